"""`tailscope report` on two Delaware gauges, over the wait for the baseline's first plot in the same run."""

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import NO_SHARED, SHARED, seconds, table
from driver import launch
from page import Timer, baseline_app
from playwright.sync_api import sync_playwright

from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.saved import write_analysis

PAIR = {"data.source": "delaware"}
CASES = {"With bands": None, "With bands, and the years to 1990 pinned": {**PAIR, "data.end": "1990"}}


def run() -> str:
    if not SHARED.exists():
        return NO_SHARED
    import latency

    with sync_playwright() as playwright, baseline_app() as url:
        timer = Timer(latency, launch(playwright))
        baseline = statistics.median(timer.open(url) for _ in range(3)) / 1000
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        saved, output = Path(folder, "pair.tailscope"), Path(folder, "report.html")
        command = [sys.executable, "-m", "tailscope_dashboard", "report", str(saved), "-o", str(output)]
        for name, pinned in CASES.items():
            saved.write_bytes(write_analysis(Analysis(PAIR, pinned=pinned)))
            took = seconds(partial(subprocess.run, command, stdout=subprocess.DEVNULL, check=True), 3)
            size = output.stat().st_size / 1e6
            rows.append((name, f"{took:.1f}", f"{baseline:.2f}", f"{took / baseline:.1f}", f"{size:.1f}"))
    return table(("`tailscope report`", "Seconds", "Baseline's first plot (s)", "Ratio", "MB"), rows)
