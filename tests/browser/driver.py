"""A Chromium window that uses Tailscope as a person would. Every wait is for a condition, not for a time."""

import contextlib
import json
import re
from pathlib import Path
from urllib.parse import urlparse

from install_programs import find_chromium
from playwright.sync_api import expect
from servers import PATIENCE_SECONDS, page_content, serving

from tailscope_dashboard import tabs

__all__ = ["HELPERS", "METHODS", "PATIENCE", "TABS", "Window", "launch", "page_content", "serving"]

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # No other host can be reached. Refusing requests one by one would turn off the browser's cache.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE = 1000 * PATIENCE_SECONDS
METHODS = ["Tail density", "Log-histospline", "Spectral measure", "Isolines", "Return curves"]
TABS = [tab.title for tab in tabs.in_page_order(tabs.TABS)]

HELPERS = """
window.plots = () => [...(window.Bokeh?.index?.all_views?.() ?? [])].filter(view =>
  view.model.type == "Plot" && view.el.checkVisibility() && view.el.getBoundingClientRect().width > 0)
window.layers = view => view.model.renderers.filter(each => each.visible).map(each => {
  const data = each.data_source.data
  const column = name => Array.from((data instanceof Map ? data.get(name) : data[name]) ?? [])
  return {kind: each.glyph.type, x: column("x"), y: column("y"), text: column("text")}
})
window.opacity = el =>
  el ? getComputedStyle(el).opacity * opacity(el.parentElement ?? el.getRootNode().host) : 1
window.drawn = () => JSON.stringify(plots().map(layers))
"""


SETTLING = """{
  let socket = null, changes = 0, answered = null
  const hear = data => {
    const header = typeof data == "string" && data.length < 200 ? data : ""
    if (header.includes("PATCH-DOC")) changes++
    if (header.includes("SERVER-INFO-REPLY")) answered?.()
  }
  const {send} = WebSocket.prototype
  WebSocket.prototype.send = function (data) {
    if (!socket) (socket = this).addEventListener("message", event => hear(event.data))
    if (socket == this) hear(data)
    send.call(this, data)
  }
  // The answer comes behind all that was on its way, in either direction.
  const roundTrip = () => new Promise((done, failed) => {
    answered = done
    socket.addEventListener("close", failed, {once: true})
    if (socket.readyState != WebSocket.OPEN) failed(new Error("The connection is lost"))
    for (const part of ['{"msgid": "0", "msgtype": "SERVER-INFO-REQ"}', "{}", "{}"]) send.call(socket, part)
  })
  const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)))
  window.settled = async () => {
    for (let before; before !== changes; ) {
      before = changes
      await roundTrip()
      if (!(await fetch("idle")).ok) throw new Error("The server did not come to rest")
      await roundTrip()
      do await frame()
      while (!plots().every(view => view.has_finished()))
      await frame()
    }
  }
}"""

expect.set_options(timeout=PATIENCE)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)


class Window:
    """`faults` collects console errors, dialogs and requests to other hosts.

    `watched` says that the address is that of a `watched_server`.
    """

    def __init__(self, browser, url, size=(1366, 768), watched=False):
        self.faults, self._watched = [], watched
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.context.set_default_timeout(PATIENCE)
        self.context.on("request", self._note_if_outside)
        self.page = page = self.context.new_page()
        page.add_init_script(HELPERS + SETTLING)
        page.on("console", lambda message: _is_fault(message) and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: (self.faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.goto(url)
        if watched:
            # Fades and ripples still run, but end at once: each of their frames is painted by the processor.
            self.context.new_cdp_session(page).send("Animation.setPlaybackRate", {"playbackRate": 1000})

    def _note_if_outside(self, request):
        if _is_outside(request.url):
            self.faults.append(f"outside request: {request.url}")

    def until(self, condition, argument=None):
        self.page.wait_for_function(condition, arg=argument, polling=100)
        return self

    def address_holds(self, text):
        return self.until("text => location.search.includes(text)", text)

    def ready(self):
        self.until("plots().length && plots().every(view => view.has_finished())")
        expect(self.page.locator("#loader")).to_be_hidden()
        # The header and the sidebar follow the first plot. A report has neither.
        if not self.page.url.startswith("file:"):
            self.page.locator("button", has_text="Lessons").first.wait_for(state="attached")
        return self

    def settled(self):
        """Wait until the server has no work left, not even a band, and the page has drawn all of it."""
        if self._watched:
            self.page.evaluate("settled()")
            return self
        # The command itself does not tell, so it must do that the plots stand still for a moment.
        before = None
        while before != (before := self.page.evaluate("drawn()")):
            self.page.wait_for_timeout(500)
        return self

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self

    def opens(self, name):
        """Open a tab, and wait for its answer and all its details."""
        self.tab(name).settled()
        self.page.get_by_role("tabpanel", name=name, exact=True).locator("p.sentence").wait_for()
        return self.lacks("Fitting…")

    def text(self, wanted):
        return self.page.get_by_text(wanted).filter(visible=True)

    def sees(self, wanted):
        expect(self.text(wanted).first).to_be_visible()
        return self

    def lacks(self, unwanted):
        expect(self.text(unwanted)).to_have_count(0)
        return self

    @property
    def sentence(self):
        return self.page.locator("p.sentence").filter(visible=True).inner_text()

    def says(self, wanted):
        expect(self.page.locator("p.sentence").filter(visible=True)).to_contain_text(wanted)
        return self

    def layers(self, plot=0):
        # JSON gives every NaN as one object, so equal lists compare as equal.
        return json.loads(json.dumps(self.page.evaluate("plot => layers(plots()[plot])", plot)))

    def button(self, name):
        return (
            self.page.get_by_role("button", name=re.compile(f"^{re.escape(name)}")).filter(visible=True).last
        )

    def press(self, name):
        self.button(name).click()
        return self

    def log_in(self, name, password):
        self.page.get_by_label("Name", exact=True).fill(name)
        self.page.get_by_label("Password").fill(password)
        return self.press("Log in")

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=re.compile(rf"^{re.escape(label)}( |$)")).first.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        return self

    def switch(self, label):
        self.page.get_by_label(label).filter(visible=True).first.click()
        return self

    def type(self, label, text):
        field = self.page.get_by_role("textbox", name=re.compile(f"^{re.escape(label)}"))
        field.fill(text)
        field.press("Enter")
        return self

    def upload(self, name, content, second=False):
        content = content.encode() if isinstance(content, str) else content
        chooser = self.page.locator("input[type=file]").nth(int(second))
        chooser.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
        return self

    def download(self, name):
        with self.page.expect_download(timeout=3 * PATIENCE) as arrival:
            self.press(name)
        return arrival.value.suggested_filename, Path(arrival.value.path()).read_bytes()

    @contextlib.contextmanager
    def plots_change(self):
        before = self.page.evaluate("drawn()")
        yield
        self.until("before => drawn() != before", before)

    def pixel(self, x, y, plot=0):
        """Where a point of a plot lies in the window."""
        return self.page.evaluate(
            """([x, y, plot]) => {
              const view = plots()[plot], box = view.canvas_view.el.getBoundingClientRect()
              return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
            }""",
            [x, y, plot],
        )

    def axes(self):
        return self.page.evaluate(
            "({x_range: x, y_range: y} = plots()[0].model, [x.start, x.end, y.start, y.end])"
        )


def _is_fault(message):
    """A page whose server has stopped keeps asking for it, which is no fault."""
    return message.type == "error" and not message.location["url"].endswith("?reconnect")


def _is_outside(url):
    parts = urlparse(url)
    return parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1"
