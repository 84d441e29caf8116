import numpy as np
import pandas as pd
import pytest
from driver import Window, launch, serving
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    # By module, because Playwright's event loop must not outlive these tests.
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server():
    """Making every tab ready for every test would take minutes, so `test_ahead.py` has its own server."""
    with serving(ahead=False) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens windows, and fails the test on any console error, outside request or server error."""
    windows = []

    def open_window(query="", url=None, **options):
        windows.append(Window(browser, url or f"{server.url}?{query}", **options))
        return windows[-1]

    yield open_window
    faults = [fault for window in windows for fault in window.faults]
    for window in windows:
        window.context.close()
    assert not faults, "\n".join(faults)
    assert not (errors := server.errors()), errors


@pytest.fixture(scope="session")
def flood_record():
    """Thirty years of two linked daily columns, with a planted flood on 4 July 2019."""
    random = np.random.default_rng(1)
    days = pd.date_range("1990", "2019-12-31", name="date")
    shared = random.pareto(5, len(days))
    frame = pd.DataFrame(
        {
            name: (scale * (shared + 0.5 * random.pareto(5, len(days)))).round(2)
            for name, scale in (("flow", 100), ("rain", 20))
        },
        index=days,
    )
    frame.loc["2019-07-04"] = 1500, 250
    return frame
