"""Twenty browser windows on one server: errors, leaks between them, and memory after they close."""

import time

import psutil
from common import table
from driver import Window, launch, serving
from playwright.sync_api import sync_playwright

from tailscope.wording import once_in
from tailscope_dashboard.tabs.common import PROBABILITIES

WINDOWS, MOVES, CLASSES = 20, 6, 2
# Each window moves its slider about this often, in seconds. The server drops a closed one after 35.
PACE, LINGER = 2.0, 45


def run() -> str:
    rows = []
    with sync_playwright() as playwright, serving() as server:
        browser, process = launch(playwright), psutil.Process(server.process.pid)

        def megabytes() -> str:
            return f"{process.memory_info().rss / 1e6:.0f}"

        Window(browser, f"{server.url}?page.tab=isolines").ready().context.close()
        for number in range(1, CLASSES + 1):
            before = megabytes()
            # Every window starts on its own p, so a leak would show in its sentence.
            queries = [
                f"page.tab={('isolines', 'curves')[seat % 2]}&isolines.p={p}&curves.p={p}"
                for seat, p in enumerate(PROBABILITIES[15 : 15 + WINDOWS])
            ]
            windows = [Window(browser, f"{server.url}?{query}").ready() for query in queries]
            for _ in range(MOVES):
                for window in windows:
                    window.slider("Return period").press("ArrowRight")
                    time.sleep(PACE / WINDOWS)
            for window, p in zip(windows, PROBABILITIES[15 + MOVES :], strict=False):
                window.says(f"About {once_in(1 / (365.25 * p))},")
            during, faults = megabytes(), sum(len(window.faults) for window in windows)
            for window in windows:
                window.context.close()
            time.sleep(LINGER)
            rows.append(
                (
                    number,
                    f"{len(windows)} of {WINDOWS}",
                    faults + bool(server.errors()),
                    before,
                    during,
                    megabytes(),
                )
            )
    return table(
        ("Class", "Ended on their own answer", "Errors", "Server before (MB)", "During", "After closing"),
        rows,
    )
