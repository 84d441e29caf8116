"""A Tailscope server on loopback, and a Chromium window that uses it as a person would."""

import asyncio
import contextlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlparse

import psutil
from playwright.sync_api import expect
from tornado.httpclient import HTTPRequest
from tornado.websocket import websocket_connect

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 60_000
METHODS = ["Tail density", "Log-histospline", "Spectral measure", "Isolines", "Return curves"]
TABS = ["Return levels", "Summary", "Trend", "Thresholds", *METHODS, "Data"]
NOTHING_AHEAD = """
from tailscope_dashboard import cli
from tailscope_dashboard.page.tab_view import hidden_tabs
hidden_tabs.IDLE_SECONDS = 3600
cli.main()
"""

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


def launch(playwright):
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


class Server:
    def __init__(self, process, url, log):
        self.process, self.url, self._log = process, url, log

    @property
    def port(self):
        sockets = psutil.Process(self.process.pid).net_connections()
        return next(each.laddr.port for each in sockets if each.status == "LISTEN")

    def errors(self):
        """What the server has logged since it was last asked, if that holds an error."""
        text = self._log.read()
        return text if re.search("Traceback|ERROR", text) else ""


@contextlib.contextmanager
def serving(*arguments, port=0, ahead=True):
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        command = [
            sys.executable,
            *(["-m", "tailscope_dashboard"] if ahead else ["-c", NOTHING_AHEAD]),
            *map(str, arguments),
            "--no-browser",
            "--port",
            str(port),
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process:
            try:
                found = re.search(r"http\S+", process.stdout.readline())
                assert found, Path(log.name).read_text()
                with Path(log.name).open(encoding="utf-8", errors="replace") as reader:
                    yield Server(process, found[0], reader)
            finally:
                process.kill()


def page_content(url, html, cookies=()):
    """The whole document that a browser would ask for after this page, as JSON."""

    async def pull():
        token = re.search(r'"token":"([^"]+)"', html.decode())[1]
        headers = {"Cookie": "; ".join(f"{each.name}={each.value}" for each in cookies)}
        request = HTTPRequest(f"{url.replace('http', 'ws', 1)}ws", headers=headers)
        socket = await websocket_connect(request, subprotocols=["bokeh", token])

        async def received():
            header, _, content = [await socket.read_message() for _ in range(3)]
            return json.loads(header)["msgtype"], content

        assert (await received())[0] == "ACK"
        for part in ('{"msgid": "1", "msgtype": "PULL-DOC-REQ"}', "{}", "{}"):
            await socket.write_message(part)
        kind, content = await received()
        socket.close()
        assert kind == "PULL-DOC-REPLY"
        return content

    return asyncio.run(asyncio.wait_for(pull(), PATIENCE / 1000))


class Window:
    """`faults` collects console errors, dialogs and requests to other hosts."""

    def __init__(self, browser, url, size=(1366, 768)):
        self.faults = []
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.context.set_default_timeout(PATIENCE)
        self.context.route(_is_outside, self._refuse)
        self.page = page = self.context.new_page()
        page.add_init_script(HELPERS)
        page.on("console", lambda message: _is_fault(message) and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: (self.faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.goto(url)

    def _refuse(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def until(self, condition, argument=None):
        self.page.wait_for_function(condition, arg=argument, polling=50)

    def ready(self):
        self.until("plots().length && plots().every(view => view.has_finished())")
        expect(self.page.locator("#loader")).to_be_hidden(timeout=PATIENCE)
        # The header and the sidebar follow the first plot. A report has neither.
        if not self.page.url.startswith("file:"):
            self.page.locator("button", has_text="Lessons").first.wait_for(state="attached")
        return self

    def settled(self):
        """Wait until the plots have stood still for a moment."""
        before = None
        while before != (before := self.page.evaluate("drawn()")):
            self.page.wait_for_timeout(500)
        return self

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self

    def opens(self, name, details=True):
        """Open a tab, and wait for its answer and, unless there are none, for the first of its details."""
        if self.page.get_by_role("tab", selected=True).inner_text() != name:
            leaving = self.page.get_by_role("tabpanel").get_by_role("status").first.element_handle()
            self.tab(name).until("leaving => !leaving.isConnected", leaving)
        panel = self.page.get_by_role("tabpanel", name=name, exact=True)
        expect(panel).to_be_visible(timeout=PATIENCE)
        panel.locator("p.sentence").wait_for()
        self.lacks("Fitting…").ready()
        if details and name != "Batch":
            panel.locator("h3").nth(2).wait_for()
        return self

    def text(self, wanted):
        return self.page.get_by_text(wanted).filter(visible=True)

    def sees(self, wanted):
        expect(self.text(wanted).first).to_be_visible(timeout=PATIENCE)
        return self

    def lacks(self, unwanted):
        expect(self.text(unwanted)).to_have_count(0, timeout=PATIENCE)
        return self

    @property
    def sentence(self):
        return self.page.locator("p.sentence").filter(visible=True).inner_text()

    def says(self, wanted):
        expect(self.page.locator("p.sentence").filter(visible=True)).to_contain_text(wanted, timeout=PATIENCE)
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
