"""Timing the page in Chromium, beside a page that only writes to Bokeh's sources."""

import contextlib
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import psutil
from common import SHARED, table
from driver import HELPERS

# A band repaints by itself, so here the clock stops only when the curve has changed.
TIME_THE_CURVE = """() => {
  const view = plots()[0], curve = () => JSON.stringify(layers(view).filter(each => each.kind == "Line"))
  const before = curve(), pressed = new Promise(done => addEventListener("keydown", done, true))
  window.timed = new Promise(done => pressed.then(key =>
    view.repainted.connect(() => curve() != before && done(performance.now() - key.timeStamp))))
}"""
RESAMPLING = "[...Bokeh.index.all_views()].find(view => view.markup_el?.querySelector('progress'))?.markup_el"
# Searching the page again and again would take a core from the band.
UNTIL_COMPLETE = """counter => new Promise(done => new MutationObserver(() =>
  counter.querySelector("progress") || done(performance.now() - __probe.key)
).observe(counter, {childList: true}))"""


@contextlib.contextmanager
def baseline_app() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", str(SHARED / "tools" / "floor_app.py")]
    command += [
        "--address",
        "127.0.0.1",
        "--port",
        str(port),
        "--allow-websocket-origin",
        f"127.0.0.1:{port}",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            next(line for line in process.stdout or () if "process id" in line)
            yield f"http://127.0.0.1:{port}/floor_app"
        finally:
            process.kill()


def until_idle(server: Any) -> None:
    """Work left over from one window would slow the next that is timed, also the baseline's."""
    process = psutil.Process(server.process.pid)
    while process.cpu_percent(0.4) > 10:
        pass


class Timer:
    def __init__(self, latency: Any, browser: Any, presses: int = 10) -> None:
        self._latency, self._browser, self._presses = latency, browser, presses
        self.page: Any = None

    def close(self) -> None:
        if self.page is not None:
            self.page.context.close()
        self.page = None

    def open(self, url: str) -> float:
        """Milliseconds to the first plot, with nothing in the browser's cache."""
        self.close()
        self.page, self._log = self._latency.new_page(self._browser)
        self.page.add_init_script(HELPERS)
        start = time.perf_counter()
        self.page.goto(url)
        if not self._latency.wait_for_plots(self.page, 120):
            raise RuntimeError(f"No plot appeared at {url}.")
        return 1000 * (time.perf_counter() - start)

    def rest(self) -> None:
        self.page.evaluate("__probe.idle(700, 60000)")
        self.page.wait_for_function(f"!{RESAMPLING}", polling=200, timeout=120_000)

    def visit(self, tab: str) -> float:
        """Milliseconds from the click to the tab's main plot."""
        before = self.page.evaluate("plots()[0].model.id")
        self.page.evaluate("addEventListener('click', event => { window.clicked = event.timeStamp }, true)")
        self._latency.open_tab(self.page, tab)
        drawn = "id => plots()[0]?.has_finished() && plots()[0].model.id != id && performance.now() - clicked"
        took = float(self.page.wait_for_function(drawn, arg=before).json_value())
        self.rest()
        return took

    def sliders(self, only: str = "") -> dict[str, float]:
        found = {slider.evaluate(self._latency.LABEL): slider for slider in self._latency.sliders(self.page)}
        return {
            name: self._latency.time_slider(self.page, self._log, slider, self._presses)["median_ms"]
            for name, slider in found.items()
            if only in ("", name)
        }

    def band(self, slider: str, key: str) -> float:
        """Milliseconds from a move until its band, which nobody asked for, is complete."""
        self.page.get_by_role("slider", name=slider, exact=True).press(key)
        counter = self.page.wait_for_function(RESAMPLING, polling=40)
        return float(counter.evaluate(UNTIL_COMPLETE))


class Moves(dict[str, tuple[float, float]]):
    """Each move's median time, with that of the baseline's slider."""

    def add(self, times: dict[str, float], floor: Timer, label: str = "") -> None:
        # A shared machine changes speed, so the baseline is timed again beside each group.
        baseline = floor.sliders("Level")["Level"] if times else 0
        self.update({label + name: (took, baseline) for name, took in times.items()})

    def __str__(self) -> str:
        rows = ((name, took, base, f"{took / base:.2f}") for name, (took, base) in self.items())
        return table(("Move", "Median (ms)", "Baseline (ms)", "Ratio"), rows)
