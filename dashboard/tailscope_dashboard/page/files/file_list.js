function button(label, properties) {
  return Object.assign(document.createElement("button"), {textContent: label}, properties)
}

// The names of one agency's files differ at their ends, so a long one loses its middle.
const shortened = name => name.length > 38 ? `${name.slice(0, 23)}…${name.slice(-14)}` : name

export function render({model}) {
  const list = Object.assign(document.createElement("ul"), {ariaLabel: "Your files"})

  function row({digest, name, state, actions}) {
    const item = Object.assign(document.createElement("li"), {className: state})
    const press = action => ({id: `${action}-${digest}`, onclick: () => model.send_msg({action, digest})})
    item.append(
      button(shortened(name), {
        ...press("Show"), className: "name", title: name, ariaLabel: name, ariaCurrent: String(state == "shown"),
      }),
      ...Object.entries(actions).map(([action, title]) =>
        button(action == "Remove" ? "×" : action, {
          ...press(action), className: action, title, ariaLabel: `${action} ${name}`,
        })),
    )
    return item
  }

  function build() {
    const focused = list.getRootNode().activeElement?.id
    list.replaceChildren(...model.rows.map(row))
    list.hidden = !model.rows.length
    if (focused) list.getRootNode().getElementById(focused)?.focus()
    const shown = list.querySelector(".shown")
    if (shown) list.scrollTop = shown.offsetTop - (list.clientHeight - shown.offsetHeight) / 2
  }

  model.on("rows", build)
  model.on("after_render", build)
  build()
  return list
}
