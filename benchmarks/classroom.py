"""Twenty browser windows on one server: errors, leaks between them, and memory after they close."""

import statistics
import time

import psutil
from common import table
from driver import Window, launch, serving
from playwright.sync_api import sync_playwright
from timer import TIME_THE_CURVE

from tailscope_dashboard.tabs.common import PERIODS

WINDOWS, MOVES = 20, 6
CLASSES = {"Without bands": "", "All ask for bands": "&isolines.band=true&curves.band=true"}
# Each window moves its slider about this often, in seconds. The server drops a closed one after 35.
PACE, LINGER = 2.0, 45


def run() -> str:
    rows = []
    with sync_playwright() as playwright, serving() as server:
        browser, process = launch(playwright), psutil.Process(server.process.pid)

        def megabytes() -> str:
            return f"{process.memory_info().rss / 1e6:.0f}"

        Window(browser, f"{server.url}?page.tab=isolines").ready().context.close()
        for name, bands in CLASSES.items():
            before = megabytes()
            # Every window starts on its own tab and period, so a leak would show in its sentence.
            seats = [(tab, step) for step in range(WINDOWS // 2) for tab in ("isolines", "curves")]
            queries = [f"v=2&page.tab={tab}&{tab}.period={PERIODS[step]}{bands}" for tab, step in seats]
            windows = [Window(browser, f"{server.url}?{query}").ready() for query in queries]
            waits = []
            for _ in range(MOVES):
                for window in windows:
                    window.page.evaluate(TIME_THE_CURVE)
                    window.slider("Return period").press("ArrowRight")
                    time.sleep(PACE / WINDOWS)
                waits += [window.page.evaluate("timed") for window in windows]
            for window, (_, step) in zip(windows, seats, strict=True):
                window.says(f"in {PERIODS[step + MOVES]:,} years.")
            during, faults = megabytes(), sum(len(window.faults) for window in windows)
            for window in windows:
                window.context.close()
            time.sleep(LINGER)
            rows.append(
                (
                    name,
                    f"{len(windows)} of {WINDOWS}",
                    faults + bool(server.errors()),
                    f"{statistics.median(waits):.0f}",
                    before,
                    during,
                    megabytes(),
                )
            )
    return table(
        ("Class", "Own answers", "Errors", "Move (ms)", "Server before (MB)", "During", "After closing"),
        rows,
    )
