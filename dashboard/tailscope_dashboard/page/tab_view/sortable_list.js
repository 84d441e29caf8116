function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

export function render({model}) {
  const heading = element("div", {className: "heading"}), table = element("table", {})
  const scroller = element("div", {className: "scroller"}, table)
  // No column means the order in which the rows came.
  let column = null, falling = true, rows = []

  function build() {
    const {title = "", hint = "", headings = [], cells = []} = model.content
    if (column >= headings.length) column = null
    heading.replaceChildren(element("h3", {}, title), element("span", {}, hint))
    table.ariaLabel = title
    const head = headings.map((name, place) =>
      element("th", {scope: "col"}, element("button", {title: `Sort by ${name}`, onclick: () => sortBy(place)}, name)))
    // The button lets a keyboard choose the row, and its click bubbles up.
    rows = cells.map(([first, ...others], row) => element(
      "tr", {onclick: () => model.send_msg(row)},
      element("td", {}, element("button", {}, first)), ...others.map(text => element("td", {}, text))))
    table.replaceChildren(element("thead", {}, element("tr", {}, ...head)), element("tbody", {}))
    order()
    light()
  }

  function sortBy(place) {
    falling = column != place || !falling
    column = place
    order()
    scroller.scrollTop = 0
  }

  function order() {
    const rank = row => column == null ? 0 : model.content.ranks[row][column] * (falling ? -1 : 1)
    table.tBodies[0].replaceChildren(...[...rows.keys()].sort((a, b) => rank(a) - rank(b)).map(row => rows[row]))
    table.querySelectorAll("th").forEach((each, place) => {
      each.ariaSort = place != column ? null : falling ? "descending" : "ascending"
    })
  }

  function light() {
    rows.forEach((row, place) => { row.ariaCurrent = place == model.chosen ? "true" : null })
    // Only the list scrolls to the row: scrollIntoView would move the page too.
    const lit = rows[model.chosen], head = table.tHead.offsetHeight
    if (lit) scroller.scrollTop = Math.min(
      lit.offsetTop - head, Math.max(scroller.scrollTop, lit.offsetTop + lit.offsetHeight - scroller.clientHeight))
  }

  model.on("content", build)
  model.on("chosen", light)
  build()
  requestAnimationFrame(light)
  return element("div", {className: "list"}, heading, scroller)
}
