"""From key press to paint for every slider, beside a page that only writes to Bokeh's sources."""

import contextlib
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from common import NO_SHARED, SHARED, seconds, table
from driver import HELPERS, TABS, serving
from playwright.sync_api import sync_playwright

# These enable the two sliders that the opening example leaves disabled.
OTHER_SLIDERS = {
    "Axis smoothing β": "page.tab=isolines&isolines.dependence=independent",
    "Polynomial degree": "page.tab=curves&curves.method=composite",
}
MILLION = "data.source=simulation&simulation.family=gaussian&simulation.size=1000000"
# A band repaints by itself, so here the clock stops only when the curve has changed.
TIME_THE_CURVE = """() => {
  const view = plots()[0], curve = () => JSON.stringify(layers(view).find(each => each.kind == "Line").x)
  const before = curve()
  window.timed = new Promise(done =>
    view.repainted.connect(() => curve() != before && done(performance.now() - __probe.key)))
}"""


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


class Timer:
    def __init__(self, latency: Any, browser: Any) -> None:
        self._latency, self._browser = latency, browser
        self.page: Any = None

    def open(self, url: str) -> float:
        """Milliseconds to the first plot."""
        if self.page is not None:
            self.page.context.close()
        self.page, self._log = self._latency.new_page(self._browser)
        self.page.add_init_script(HELPERS)
        start = time.perf_counter()
        self.page.goto(url)
        self._latency.wait_for_plots(self.page, 120)
        took = 1000 * (time.perf_counter() - start)
        self.rest()
        return took

    def rest(self) -> None:
        self.page.evaluate("__probe.idle(1500, 60000)")
        self.page.get_by_role("progressbar", name="Resampling").wait_for(state="detached", timeout=120_000)

    def visit(self, tab: str) -> float:
        before = self.page.evaluate("plots()[0].model.id")
        start = time.perf_counter()
        self._latency.open_tab(self.page, tab)
        self.page.wait_for_function(
            "id => plots()[0]?.has_finished() && plots()[0].model.id != id", arg=before
        )
        took = 1000 * (time.perf_counter() - start)
        self.rest()
        return took

    def sliders(self, only: str = "") -> dict[str, float]:
        found = {slider.evaluate(self._latency.LABEL): slider for slider in self._latency.sliders(self.page)}
        return {
            name: self._latency.time_slider(self.page, self._log, slider)["median_ms"]
            for name, slider in found.items()
            if only in ("", name)
        }

    def during_band(self) -> float:
        self.page.get_by_role("button", name="Show uncertainty").click()
        times = []
        for key in ("ArrowRight", "ArrowLeft") * 5:
            self.page.wait_for_timeout(1300)
            self.page.get_by_text("refits so far").wait_for()
            self.page.evaluate(TIME_THE_CURVE)
            self.page.get_by_role("slider", name="Threshold").press(key)
            times.append(self.page.evaluate("timed"))
        self.page.get_by_role("button", name="Cancel").click()
        self.rest()
        return statistics.median(times)

    def after_drag(self) -> tuple[float, float]:
        """Milliseconds from the end of a fast drag to the last repaint of the main plot, and of any."""
        times = []
        self.page.evaluate(
            "void plots()[0].repainted.connect(() => { window.mainPaint = performance.now() })"
        )
        for distance in (-90, 90) * 3:
            box = self.page.get_by_role("slider", name="Threshold").bounding_box()
            x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
            self.page.mouse.move(x, y)
            self.page.mouse.down()
            self.page.mouse.move(x + distance, y, steps=30)
            ended = self.page.evaluate("performance.now()")
            self.page.mouse.up()
            self.rest()
            times.append([max(at - ended, 0) for at in self.page.evaluate("[mainPaint, __probe.lastPaint]")])
        main, everything = map(statistics.median, zip(*times, strict=True))
        return main, everything


def run() -> str:
    if not SHARED.exists():
        return NO_SHARED
    import latency

    with sync_playwright() as playwright, baseline_app() as baseline_url, serving() as server:
        browser = latency.launch(playwright)
        timer, floor = Timer(latency, browser), Timer(latency, browser)
        moves: dict[str, tuple[float, float]] = {}

        def record(times: dict[str, float], label: str = "") -> None:
            # A shared machine changes speed, so the baseline is timed again beside each group.
            baseline = floor.sliders("Level")["Level"]
            moves.update({label + name: (took, baseline) for name, took in times.items()})

        waits = {
            "First plot of the baseline": floor.open(baseline_url),
            "First plot, just started": timer.open(server.url),
            "First plot, next window": timer.open(server.url),
        }
        for flags in ("--help", "--version", "batch --help"):
            command = [sys.executable, "-m", "tailscope_dashboard", *flags.split()]
            ask = partial(subprocess.run, command, stdout=subprocess.DEVNULL, check=True)
            waits[f"`tailscope {flags}`"] = 1000 * seconds(ask, 5)
        waits |= {f"First visit to {tab}": timer.visit(tab) for tab in TABS[1:]}
        for tab in TABS[:-1]:
            timer.visit(tab)
            record(timer.sliders(), f"{tab}: ")
        for name, query in OTHER_SLIDERS.items():
            timer.open(f"{server.url}?{query}")
            record(timer.sliders(name))
        timer.open(f"{server.url}?page.tab=curves&resampling.resamples=2000")
        record({"Return curves: Threshold, while a band computes": timer.during_band()})
        single, settling = timer.sliders("Threshold")["Threshold"], timer.after_drag()
        for tab, name in (
            ("isolines", "Return period"),
            ("curves", "Return period"),
            ("density", "Threshold"),
        ):
            timer.open(f"{server.url}?{MILLION}&page.tab={tab}")
            record(timer.sliders(name), f"A million rows, {tab}: ")
    main, everything = settling
    return "\n\n".join(
        [
            table(
                ("Slider", "Median (ms)", "Baseline (ms)", "Ratio"),
                (
                    (name, f"{took:.0f}", f"{base:.0f}", f"{took / base:.2f}")
                    for name, (took, base) in moves.items()
                ),
            ),
            f"After a fast drag the main plot settles in {main:.0f} ms, or {main / single:.1f} single moves, "
            f"and the diagnostics below it in {everything:.0f} ms.",
            table(("Wait", "ms"), ((name, f"{took:,.0f}") for name, took in waits.items())),
        ]
    )
