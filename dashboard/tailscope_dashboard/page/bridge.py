"""What only the browser can do: save a file, hear keys, and steady the widgets."""

import base64
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent


class Bridge(JSComponent):
    listening = param.Boolean(doc="Whether the arrow keys are passed on. Escape always is.")

    _esm = """
    const KEYS = {ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back", Escape: "leave"}
    const OPENERS = ["Enter", " ", "ArrowDown", "ArrowUp"]
    const ECHO_MS = 3000

    // A Material widget writes back each value that it is sent. If a newer one has come meanwhile, the
    // server would take the old one for the user's choice, and a slider would leave Auto by itself.
    function dropEchoes() {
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
                dispatchEvent(new CustomEvent("tailscope-edit", {detail: {widget: this, value}}))
              }
            }
          }
        }
        setv.call(this, changes, options)
      }
    }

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
      dropEchoes()
      let lastFocus = null
      model.on("msg:custom", ({name, content}) => {
        const text = atob(content), bytes = new Uint8Array(text.length)
        for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
        const href = URL.createObjectURL(new Blob([bytes], {type: "application/octet-stream"}))
        Object.assign(document.createElement("a"), {href, download: name}).click()
        setTimeout(() => URL.revokeObjectURL(href), 60_000)
      })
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
    """

    def __init__(self, on_key: Callable[[str], None]) -> None:
        super().__init__(width=0, height=0, margin=0)  # type: ignore[no-untyped-call]
        self._on_key = on_key

    def download(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})

    def _handle_msg(self, data: Any) -> None:
        self._on_key(str(data))
