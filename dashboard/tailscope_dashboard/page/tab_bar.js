function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

export function render({model, view}) {
  const list = element("div", {role: "tablist", ariaLabel: "Views of the record"})
  const [strip, panel] = hooks.neighbours(view), above = [strip, view.el]
  panel.role = "tabpanel"
  const tabs = () => [...list.querySelectorAll("[role=tab]")]

  function mark(key) {
    for (const tab of tabs()) {
      const open = tab.id == key
      Object.assign(tab, {ariaSelected: String(open), tabIndex: open ? 0 : -1})
      tab.title = model.unfit[tab.id] ?? ""
      tab.classList.toggle("unfit", tab.id in model.unfit)
      if (open) {
        panel.ariaLabel = tab.textContent
        list.scrollLeft = tab.offsetLeft - (list.clientWidth - tab.offsetWidth) / 2
      }
    }
  }

  function build() {
    list.replaceChildren(...model.groups.map(([question, members], number) => {
      const id = `question-${number}`
      const buttons = members.map(([key, title]) => {
        const tab = element("button", {role: "tab", id: key, onclick: () => model.send_msg(key)}, title)
        tab.ariaControlsElements = [panel]
        tab.setAttribute("aria-describedby", id)
        return tab
      })
      return element("div", {className: "group"}, element("span", {id, ariaHidden: "true"}, question), ...buttons)
    }))
    mark(model.active)
  }

  // The arrows only move the focus, and Enter opens, because a tab may take a moment to fit.
  list.addEventListener("keydown", event => {
    const all = tabs(), at = all.indexOf(event.target)
    const next = {ArrowRight: (at + 1) % all.length, ArrowLeft: at - 1, Home: 0, End: -1}[event.key]
    if (next !== undefined && !event.altKey && !event.defaultPrevented) {
      event.preventDefault()
      all.at(next).focus()
    }
  })

  const measure = new ResizeObserver(() => {
    document.body.style.setProperty("--above", `${above[0].offsetHeight + above[1].offsetHeight}px`)
    mark(model.active)
  })
  above.forEach(each => measure.observe(each))
  const small = matchMedia(SMALL_WINDOW)
  small.addEventListener("change", () => { model.small = small.matches })
  model.small = small.matches
  model.on("groups", build)
  model.on("active", () => mark(model.active))
  model.on("unfit", () => mark(model.active))
  model.on("mode", () => { list.className = model.mode })
  list.className = model.mode
  build()
  return list
}
