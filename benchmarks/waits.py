"""Every wait of a user, as a ratio within one run. B is the wait for the baseline's first plot."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import batch
from common import NO_SHARED, SHARED, seconds, table
from driver import TABS, serving
from playwright.sync_api import sync_playwright
from timer import Moves, Timer, baseline_app, until_idle

from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.saved import write_analysis

LOADS, VISITS, PRESSES = 7, 3, 10
SECONDS_READING = 4
# The tabs with a band, and a slider that makes each refit.
BANDS = {
    "Log-histospline": "Bins",
    "Spectral measure": "Threshold",
    "Isolines": "Threshold",
    "Return curves": "Threshold",
}


def page_waits() -> tuple[float, dict[str, float], Moves]:
    """B, the other waits in milliseconds, and the sliders."""
    import latency

    with sync_playwright() as playwright, baseline_app() as baseline_url, serving() as server:
        browser = latency.launch(playwright)
        timer, floor, moves = Timer(latency, browser, PRESSES), Timer(latency, browser, PRESSES), Moves()
        loads: list[tuple[float, float]] = []
        visits: dict[str, list[float]] = {tab: [] for tab in TABS if tab != "Return levels"}
        for number in range(1 + LOADS):
            timer.close()
            until_idle(server)
            baseline = floor.open(baseline_url)
            floor.rest()
            loads.append((baseline, timer.open(server.url)))
            if number > LOADS - VISITS:
                timer.rest()
                timer.page.wait_for_timeout(1000 * SECONDS_READING)
                for tab, times in visits.items():
                    times.append(timer.visit(tab))
        baseline, first = map(statistics.median, zip(*loads[1:], strict=True))
        waits = {"First plot": first, "First plot, server just started": loads[0][1]}
        waits |= {f"First visit to {tab}": statistics.median(times) for tab, times in visits.items()}
        for tab in TABS:
            timer.visit(tab)
            if tab in BANDS:
                bands = (timer.band(BANDS[tab], key) for key in ("ArrowRight", "ArrowLeft", "ArrowRight"))
                waits[f"Band of {tab}"] = statistics.median(bands)
            moved = timer.sliders()
            until_idle(server)
            moves.add(moved, floor, f"{tab}: ")
    return baseline, waits, moves


def command_waits() -> Iterator[tuple[str, float]]:
    def timed(*words: object, repeats: int = 1) -> float:
        command = [sys.executable, "-m", "tailscope_dashboard", *map(str, words)]
        return 1000 * seconds(partial(subprocess.run, command, capture_output=True, check=True), repeats)

    for flag in ("--help", "--version"):
        yield f"`tailscope {flag}`", timed(flag, repeats=5)
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "delaware.tailscope")
        for name, pinned in (("", None), (", with a pin", {"data.end": "1990"})):
            saved.write_bytes(write_analysis(Analysis({}, pinned=pinned)))
            yield f"`tailscope report`{name}", timed("report", saved, "-o", Path(folder, "report.html"))


def run() -> str:
    if not SHARED.exists():
        return NO_SHARED
    baseline, waits, moves = page_waits()
    waits = {"B, the baseline's first plot": baseline, **waits, **dict(command_waits())}
    order = sorted(waits, key=lambda name: name.startswith("Band") + 2 * name.startswith("`"))
    rows = [(name, f"{waits[name]:,.0f}", f"{waits[name] / baseline:.2f} B") for name in order]
    took, base = max(moves.values(), key=lambda pair: pair[0] / pair[1])
    rows.append(("The slowest slider", f"{took:.0f}", f"{took / base:.2f} of the baseline's"))
    whole, bare = batch.gpd_rates()
    rows.append(
        ("Batch with the GPD, a series", f"{1000 / whole:.1f}", f"{whole / bare:.2f} of a bare loop's rate")
    )
    return f"{table(('Wait', 'ms', 'Ratio'), rows)}\n\n{moves}"
