// Spares the browser work that Bokeh and Panel do for pages unlike ours. It runs before anything is drawn.
const SMALL_WINDOW = "(max-width: 1099px)"

function quicken(materialBundle) {
  // Panel would fetch Material only once the page had arrived, and scan all of it for imports. It has none.
  const material = import(new URL(materialBundle, document.baseURI)), shim = importShim
  window.importShim = Object.assign(url => (url == materialBundle ? material : shim(url)), shim)
  // A plot that is drawn before its font has come is drawn twice.
  document.fonts.load("12px Roboto")

  // Each line and label would look for CSS variables that restyle it, at every paint. We set none.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

  const models = Bokeh.require("base").default_resolver
  const esm = models.get("panel.models.esm.ReactiveESM").prototype, component = esm.default_view.prototype
  // Panel would translate our components from TypeScript, and they are plain JavaScript.
  esm.compile = function () { return this.esm }
  // The server would close a small window's sidebar too, but only after it had been seen.
  const {initialize} = esm
  esm.initialize = function () {
    initialize.call(this)
    if (this.class_name == "Page" && matchMedia(SMALL_WINDOW).matches) this.data.setv({sidebar_open: false})
  }
  // A widget would claim to have moved whenever it is asked, and have the whole page laid out again.
  component._update_bbox = Bokeh.require("models/ui/ui_element").UIElementView.prototype._update_bbox

  // A plot whose new size was first noticed by a part around it would keep its old drawing.
  const plot = models.get("Plot").prototype.default_view.prototype, {after_resize} = plot
  plot.after_resize = function () {
    after_resize.call(this)
    queueMicrotask(() => {
      const drawn = this.layout?.bbox, {width, height} = this.bbox
      if (!drawn || this.is_destroyed || !width || (drawn.width == width && drawn.height == height)) return
      this.measure_layout()
      this._compute_layout()
      this.after_layout()
    })
  }

  // Each label would ask the page for its font size, and wait for the styles. Ours are given in pixels.
  Object.defineProperty(plot, "base_font_size", {value: null})

  // Each part that changes would lay out the whole page. Once, before the next paint, serves them all.
  const {compute_layout} = component, waiting = new Map()
  function layOutSoon(view, restyle) {
    if (!waiting.size) queueMicrotask(layOut)
    waiting.set(view, restyle || waiting.get(view))
  }
  function layOut() {
    const views = [...waiting]
    waiting.clear()
    for (const [view, restyle] of views) {
      if (view.is_destroyed) continue
      if (restyle) view.update_layout()
      compute_layout.call(view)
      if (view.is_root) view.notify_finished()
    }
  }
  for (const name of ["compute_layout", "invalidate_layout"]) {
    const atOnce = component[name]
    component[name] = function () {
      this.is_managed ? atOnce.call(this) : layOutSoon(this, name == "invalidate_layout")
    }
  }
}
