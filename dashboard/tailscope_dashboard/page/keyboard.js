const KEYS = {ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back", Escape: "leave"}
const OPENERS = ["Enter", " ", "ArrowDown", "ArrowUp"]

// A list opens on its first option, where a second Enter would change the setting.
function focusChoice(list, frames) {
  const root = list.getRootNode(), options = [...root.querySelectorAll("[role=option]")]
  if (options.includes(root.activeElement)) {
    options.find(each => each.textContent == list.textContent)?.focus()
  } else if (frames) {
    requestAnimationFrame(() => focusChoice(list, frames - 1))
  }
}

export function render({model}) {
  let lastFocus = null
  addEventListener("keydown", event => {
    const target = event.composedPath()[0]
    const inPopup = event.composedPath().some(each => each.matches?.(".MuiModal-root"))
    if (!inPopup && target != document.body) lastFocus = target
    // Material's lists open on a click only.
    if (target.matches?.("[role=combobox]:not([aria-disabled])") && OPENERS.includes(event.key)) {
      event.preventDefault()
      event.stopPropagation()
      target.click()
      focusChoice(target, 60)
    }
    // A dialog that closes, or a button that is disabled, drops the focus to the top of the page.
    if (event.key == "Tab" && target == document.body) lastFocus?.focus()
    const inControl = target.matches?.("input, textarea") && event.key.startsWith("Arrow")
    const modified = event.altKey || event.metaKey
    const wanted = model.listening ? event.key in KEYS : event.key == "Escape"
    if (wanted && !inControl && !inPopup && !modified) {
      event.preventDefault()
      model.send_msg(KEYS[event.key])
    }
  }, true)
}
