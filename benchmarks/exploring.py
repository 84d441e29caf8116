"""A zoom and a brush on a million dated pairs, beside the baseline's slider."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import NO_SHARED, SHARED
from driver import serving
from playwright.sync_api import sync_playwright
from timer import Moves, Timer, baseline_app

ROWS, DRAGS = 1_000_000, 5
X, SCATTER, SEASON = 0, 3, 4
# The plot, and the corners of the drag as shares of its frame from the bottom left.
ZOOMS = {
    "Zoom to half the time": (X, (0.2, 0.5), (0.7, 0.5)),
    "Zoom to 2% of the time": (X, (0.4, 0.5), (0.42, 0.5)),
    "Zoom to the scatter's bulk": (SCATTER, (0.02, 0.02), (0.6, 0.6)),
    "Zoom to the scatter's tail": (SCATTER, (0.5, 0.5), (0.98, 0.98)),
}
BRUSHES = {
    "Brush half the time": (X, (0.2, 0.5), (0.7, 0.5)),
    "Brush three months": (SEASON, (0.3, 0.5), (0.45, 0.5)),
    "Brush the scatter's tail": (SCATTER, (0.5, 0.5), (0.98, 0.98)),
}
PIXEL = """([plot, [across, up]]) => {
  const view = plots()[plot], {left, bottom, width, height} = view.frame.bbox
  view.el.scrollIntoView({block: "nearest"})
  const box = view.canvas_view.el.getBoundingClientRect()
  return [box.left + left + across * width, box.top + bottom - up * height]
}"""
# The probe that times the baseline's slider, started by the mouse.
ON_RELEASE = "addEventListener('pointerup', event => { __probe.key = event.timeStamp }, true)"
# On a busy machine, a drag's first move may come so late that it would pass for a long press.
NO_LONG_PRESS = "Bokeh.require('core/ui_gestures').UIGestures.press_threshold = 1e6"


def write_record(path: Path) -> None:
    """114 years of hourly values with a season, whose extremes come together."""
    random, hours = np.random.default_rng(0), pd.date_range("1910", periods=ROWS, freq="h", name="time")
    shared = random.gumbel(size=ROWS) + np.cos(2 * np.pi * hours.day_of_year.to_numpy() / 365.25)
    columns = {name: (20 + shared + random.gumbel(size=ROWS)).round(3) for name in ("sea", "wind")}
    pd.DataFrame(columns, hours).to_parquet(path)


def timed(timer: Timer, plot: int, start: tuple[float, float], end: tuple[float, float], undo: str) -> float:
    """Milliseconds from letting go until the last plot has been painted with its new points."""
    page, times = timer.page, []
    for _ in range(DRAGS):
        page.mouse.move(*page.evaluate(PIXEL, [plot, start]))
        page.mouse.down()
        page.mouse.move(*page.evaluate(PIXEL, [plot, end]), steps=2)
        page.evaluate("__probe.idle(200, 5000).then(__probe.arm)")
        page.mouse.up()
        times.append(page.evaluate("__probe.wait(10000, 400)")[1])
        page.get_by_role("button", name=undo, exact=True).click()
        page.evaluate("__probe.idle(400, 10000)")
    return round(statistics.median(times))


def run() -> str:
    if not SHARED.exists():
        return NO_SHARED
    import latency

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_record(record := Path(folder, "hourly.parquet"))
        with baseline_app() as baseline_url, serving(record) as server:
            browser = latency.launch(playwright)
            timer, floor, moves = Timer(latency, browser), Timer(latency, browser, DRAGS), Moves()
            floor.open(baseline_url)
            timer.open(f"{server.url}?page.tab=record&data.y=wind")
            timer.page.get_by_text("How hourly.parquet was read").wait_for(timeout=120_000)
            timer.rest()
            timer.page.evaluate(f"{ON_RELEASE}; {NO_LONG_PRESS}")
            for name, drag in ZOOMS.items():
                moves.add({name: timed(timer, *drag, "Zoom out")}, floor)
            timer.page.get_by_role("button", name="Drag to select").click()
            timer.rest()
            for name, drag in BRUSHES.items():
                moves.add({name: timed(timer, *drag, "Clear")}, floor)
    return str(moves)
