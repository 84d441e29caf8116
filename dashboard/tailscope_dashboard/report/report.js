// The brief's slider picks among versions that were worked out beforehand, so it needs no server.
(() => {
  // The height of a Letter page inside its margins, in pixels, less a little. A4 is taller.
  const PAGE = 945
  const brief = document.querySelector(".brief"), slider = document.getElementById("slider")
  const frames = JSON.parse(document.getElementById("frames").textContent)
  const table = brief.querySelector(".design")

  function showText(stop) {
    for (const part of brief.querySelectorAll(".moving"))
      [...part.children].forEach((version, number) => { version.hidden = number != stop })
    const row = table?.dataset.rows.split(" ")[stop]
    table?.querySelectorAll("tbody tr").forEach((each, number) => each.classList.toggle("chosen", number == row))
    slider.setAttribute("aria-valuetext", slider.nextElementSibling.children[stop].textContent)
  }

  function showPicture(stop) {
    const plot = window.Bokeh?.documents[0]?.get_model_by_name("moving")
    if (!plot) return setTimeout(() => showPicture(slider.valueAsNumber), 100)
    const {layers, limits} = frames[stop]
    for (const [place, columns] of Object.entries(layers)) {
      const entries = Object.entries(columns).map(([name, values]) => [name, values.map(each => each ?? NaN)])
      plot.renderers[place].data_source.data = Object.fromEntries(entries)
    }
    plot.x_range.setv({start: limits[0][0], end: limits[0][1]})
    plot.y_range.setv({start: limits[1][0], end: limits[1][1]})
  }

  // Long names and many caveats shrink the brief a little, so that it stays one page.
  function fitPage() {
    const width = brief.offsetWidth, controls = slider?.parentElement.offsetHeight ?? 0
    let fit = 1
    while (fit > 0.5 && (brief.offsetHeight - controls) * fit > PAGE) {
      fit -= 0.01
      brief.style.width = `${width / fit}px`
    }
    brief.style.width = ""
    brief.style.setProperty("--fit", fit)
  }

  if (slider) {
    slider.parentElement.hidden = false
    showText(slider.valueAsNumber)
    slider.addEventListener("input", () => {
      showText(slider.valueAsNumber)
      showPicture(slider.valueAsNumber)
      fitPage()
    })
  }
  fitPage()
  // A figure stays on one line with its range, unless that makes its table wider than the page.
  for (const each of document.querySelectorAll("article table")) {
    each.classList.add("roomy")
    each.classList.toggle("roomy", each.offsetWidth <= each.parentElement.offsetWidth)
  }
})()
