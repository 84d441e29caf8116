// It runs before anything is drawn. The page's other scripts may use what stands at the top level here.
const SMALL_WINDOW = "(max-width: 1099px)"

function blobOf(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return new Blob([bytes], {type: "application/octet-stream"})
}

const hooks = {
  socket: null,
  texts: new WeakMap(),

  // The tab bar tells a screen reader which element it controls, and the plot how much height is left.
  neighbours(view) {
    const siblings = view.parent.child_views, place = siblings.indexOf(view)
    return [siblings[place - 1].el, siblings[place + 1].el]
  },

  // Setting a Div's own text would lay out every plot again, and the plot would jump during a drag.
  rewrite(div, text) {
    div.setv({text}, {silent: true, sync: false})
    // Finding the element means a walk through the whole page.
    if (!hooks.texts.get(div)?.isConnected) hooks.texts.set(div, Bokeh.index.find_one(div)?.markup_el)
    const shown = hooks.texts.get(div)
    if (shown) {
      // The plot takes the height that is left, so under a dragging hand no text may shrink and grow again.
      shown.style.minHeight = document.body.matches(":active") ? `${shown.offsetHeight}px` : ""
      shown.innerHTML = text
    }
  },
}

function installHooks(materialBundle) {
  const models = Bokeh.require("base").default_resolver
  const component = models.get("panel.models.esm.ReactiveESM").prototype
  const plot = models.get("Plot").prototype.default_view.prototype

  // Bokeh keeps its socket to itself, and the page must say when the connection is lost.
  const {send} = WebSocket.prototype
  WebSocket.prototype.send = function (data) {
    hooks.socket ??= this
    send.call(this, data)
  }

  // The server would close a small window's sidebar too, but only after it had been seen.
  const {initialize} = component
  component.initialize = function () {
    initialize.call(this)
    if (this.class_name == "Page" && matchMedia(SMALL_WINDOW).matches) this.data.setv({sidebar_open: false})
  }

  dropEchoes()
  redrawWhenResized(plot)
  fetchEarly(materialBundle)
  skipStyleLookups(plot)
  skipLayouts(component.default_view.prototype)
}

// A Material widget writes back each value that it is sent. If a newer one has come meanwhile, the
// server would take the old one for the user's choice, and a slider would leave Auto by itself.
function dropEchoes() {
  const ECHO_MS = 3000
  const {prototype} = Bokeh.require("core/has_props").HasProps, {setv} = prototype
  const awaited = new WeakMap()
  prototype.setv = function (changes, options) {
    if (this.properties.esm_constants) {
      if (!awaited.has(this)) awaited.set(this, {})
      const sent = awaited.get(this), now = performance.now(), entries = Object.entries(changes)
      for (const [name, value] of entries) {
        const recent = (sent[name] ?? []).filter(each => now - each.time < ECHO_MS)
        const echo = recent.findIndex(each => each.value === value)
        if (options?.sync === false) {
          sent[name] = [...recent, {value, time: now}]
        } else {
          sent[name] = echo < 0 ? [] : recent.slice(echo + 1)
          if (echo >= 0 && entries.length == 1) return
          if (name == "value" && echo < 0 && JSON.stringify(value) != JSON.stringify(this.value)) {
            announceEdit(this, value)
          }
        }
      }
    }
    setv.call(this, changes, options)
  }
}

// So that a change outlasts a lost connection. A control's tag is the name of its setting.
const settingOf = new WeakMap()
function announceEdit(widget, value) {
  if (!settingOf.has(widget)) {
    settingOf.set(widget, [...widget.document.all_models].find(each => each.data == widget)?.tags[0])
  }
  const name = settingOf.get(widget)
  if (typeof name == "string") dispatchEvent(new CustomEvent("tailscope-edit", {detail: {name, value}}))
}

// A plot whose new size was first noticed by a part around it would keep its old drawing.
function redrawWhenResized(plot) {
  const {after_resize} = plot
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
}

// For the first plot. Panel would fetch Material only once the page had arrived, and scan all of it for
// imports. It has none.
function fetchEarly(materialBundle) {
  const material = import(new URL(materialBundle, document.baseURI)), shim = importShim
  window.importShim = Object.assign(url => (url == materialBundle ? material : shim(url)), shim)
  // A plot that is drawn before its font has come is drawn twice.
  document.fonts.load("12px Roboto")
}

// For a tab's first visit. At every paint, each line and label would ask the page for CSS variables, of
// which we set none, and for its font size, which we give in pixels.
function skipStyleLookups(plot) {
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  Object.defineProperty(plot, "base_font_size", {value: null})
}

// For the sidebar's arrival. A widget would claim to have moved whenever it is asked, and have the whole
// page laid out again.
function skipLayouts(view) {
  view._update_bbox = Bokeh.require("models/ui/ui_element").UIElementView.prototype._update_bbox
}
