// The address bar holds the analysis, so to reconnect is to load it again once the server answers.

const TICK_MS = 1000
// A connection that died while the computer slept does not close. It only falls silent.
const TICKS_TO_ASK = 10, TICKS_TO_DOUBT = 15, TICKS_TO_GIVE_UP = 30
const LOST = "The connection to Tailscope is lost, so the results do not follow the controls. "
  + "This page reconnects by itself as soon as Tailscope runs."

function banner() {
  const element = Object.assign(document.createElement("p"), {id: "lost", role: "alert"})
  element.style.cssText = "position: fixed; inset: 0 0 auto; z-index: 9998; margin: 0; font: 16px/1.4 system-ui;"
    + "background: #b3261e; color: #fff; text-align: center"
  document.body.append(element)
  return text => {
    if (element.textContent != text) element.textContent = text
    element.style.padding = text ? "15px" : "0"
  }
}

// Changes that the address does not hold yet, which outlast a reload of this tab.
function journal(owner) {
  const key = `tailscope ${location.pathname} ${owner}`
  return {
    read() {
      try {
        const {search, edits} = JSON.parse(sessionStorage.getItem(key))
        return search == location.search ? edits : []
      } catch {
        return []
      }
    },
    write(edits) {
      try {
        if (edits.length) sessionStorage.setItem(key, JSON.stringify({search: location.search, edits}))
        else sessionStorage.removeItem(key)
      } catch {}
    },
  }
}

async function serverAnswers() {
  // A script needs no login and opens no window on the server.
  const script = document.querySelector("script[src*='bokeh']").src.split("?")[0] + "?reconnect"
  try {
    return (await fetch(script, {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000)})).ok
  } catch {
    return false
  }
}

export function render({model}) {
  const say = banner(), stored = journal(model.owner)
  let edits = stored.read().map(edit => ({...edit, number: 1})), number = 1
  let silent = 0, unsent = 0, leaving = false, pause = null

  const {socket} = hooks
  socket.addEventListener("message", () => { silent = 0 })
  const isClosed = () => socket.readyState > WebSocket.OPEN
  const ask = () => isClosed() || model.send_msg({number})

  addEventListener("tailscope-edit", ({detail: {name, value}}) => {
    edits = [...edits.filter(edit => edit.name != name), {name, value, number: ++number}]
    leaving = false
    stored.write(edits)
    clearTimeout(pause)
    pause = setTimeout(ask, 200)
  })

  model.on("msg:custom", ({query, heard}) => {
    // Replacing, not pushing, keeps a drag from flooding the Back button.
    if (query) history.replaceState(null, "", `${location.pathname}?${query}`)
    edits = edits.filter(edit => edit.number > heard)
    // A reload that has begun has taken the old address with it.
    if (!leaving) stored.write(edits)
  })
  addEventListener("beforeunload", () => { leaving = true })
  model.send_msg({number, edits})

  async function tick() {
    // A large upload holds up all that follows it.
    if (socket.bufferedAmount < unsent) silent = 0
    unsent = socket.bufferedAmount
    if (++silent == TICKS_TO_ASK) ask()
    const lost = isClosed() || silent > TICKS_TO_ASK + TICKS_TO_GIVE_UP
    say(lost ? LOST : silent > TICKS_TO_ASK + TICKS_TO_DOUBT ? "Waiting for Tailscope to answer…" : "")
    // Tabs in the background wait their turn, so a restarted server need not draw them all at once.
    if (lost && !document.hidden && await serverAnswers() && (isClosed() || silent)) {
      location.reload()
      // Once is enough, unless the load is stopped.
      setTimeout(tick, TICKS_TO_GIVE_UP * TICK_MS)
    } else {
      setTimeout(tick, TICK_MS)
    }
  }
  setTimeout(tick, TICK_MS)
  // Back may bring a page out of the browser's cache, whose window the server has dropped.
  addEventListener("pageshow", event => event.persisted && location.reload())
}
