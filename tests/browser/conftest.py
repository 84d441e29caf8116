"""Take `show` for a test of the page, and `visit` only if it is about a page that has just been loaded.

Either fails its test on any console error, outside request or server error. What is said or plotted for
given settings needs no browser: see `scene_of` in tests/dashboard.
"""

import numpy as np
import pandas as pd
import pytest
from driver import Window, launch
from playwright.sync_api import sync_playwright
from servers import watched_server
from shared_window import NO_BANDS, SharedWindow

FAILED = pytest.StashKey[bool]()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    item.stash[FAILED] = report.failed or item.stash.get(FAILED, False)
    return report


@pytest.fixture(scope="package")
def browser():
    # Not for the session, because Playwright's event loop would be in the way of other tests.
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def server():
    with watched_server() as running:
        yield running


@pytest.fixture(scope="package")
def kept_windows(browser):
    """Holds the shared window, once a test has asked for it."""
    return []


@pytest.fixture
def shared_window(request, browser, server, kept_windows):
    """The shared window as the last test left it. After a failure the next test gets a new one."""
    window = kept_windows.pop() if kept_windows else SharedWindow(browser, server.url)
    yield window
    try:
        check_for_faults([window], server)
        if not request.node.stash[FAILED]:
            kept_windows.append(window)
    finally:
        if not kept_windows:
            window.context.close()


@pytest.fixture
def show(shared_window):
    """Shows a link's settings, and `files` by name as frames or bytes.

    Bands are off unless the query or `bands` asks for them. All is drawn on return, unless `wait` is off.
    """

    def start(query="", files=None, bands=False, wait=True):
        shared_window.tidy()
        shared_window.start_on(query if bands else f"{NO_BANDS}&{query}", files or {})
        return shared_window.settled() if wait else shared_window

    return start


@pytest.fixture
def visit(browser, server):
    """Loads the page in a new window with nothing stored."""
    windows = []

    def open_window(query="", url=None, **options):
        windows.append(Window(browser, url or f"{server.url}?{query}", watched=True, **options))
        return windows[-1]

    yield open_window
    try:
        check_for_faults(windows, server)
    finally:
        for window in windows:
            window.context.close()


def check_for_faults(windows, server):
    faults = [*(fault for window in windows for fault in window.faults), *filter(None, [server.errors()])]
    assert not faults, "\n".join(faults)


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
