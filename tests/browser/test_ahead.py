"""Tabs that were made ready before their first visit, and work that nobody waits for."""

import psutil
import pytest
from driver import serving

WATCH = """() => {
  window.seen = new Set()
  const watch = () => {
    for (const view of Bokeh.index.all_views()) seen.add(view.markup_el?.textContent)
    requestAnimationFrame(watch)
  }
  watch()
}"""
CLICK_AT_ONCE = """() => {
  const views = [...(window.Bokeh?.index?.all_views?.() ?? [])]
  const tab = views.map(view => view.shadow_el?.getElementById("summary")).find(Boolean)
  return tab && (tab.click() ?? true)
}"""


@pytest.fixture(scope="module")
def server():
    with serving() as running:
        yield running


def test_no_tab_opens_on_the_data_that_was_shown_before(visit):
    """One has been visited, and the other only made ready."""
    window = visit("page.tab=thresholds").ready().opens("Thresholds").opens("Return levels").settled()
    window.page.wait_for_timeout(2000)
    window.choose("Data", "Simulation").lacks("m³/s").page.evaluate(WATCH)
    window.tab("Summary").sees("How rare was this?").ready()
    window.opens("Thresholds")
    assert not [text for text in window.page.evaluate("[...seen]") if text and "m³/s" in text]


def test_a_band_comes_unasked_until_the_server_is_crowded(visit):
    first = visit("page.tab=curves").ready().sees("95% band").sees("Hide uncertainty")
    for _ in range(3):
        visit("page.tab=density").ready()
    first.slider("Return period").press("ArrowRight")
    first.sees("Show uncertainty").lacks("95% band").press("Show uncertainty").sees("95% band")


def test_a_closed_window_stops_its_band(visit, server):
    window = visit("v=2&page.tab=curves&curves.band=true&resampling.resamples=2000").ready()
    window.sees("refits so far").context.close()
    process = psutil.Process(server.process.pid)
    assert any(process.cpu_percent(1) < 10 for _ in range(6))


def test_a_click_before_the_page_is_complete_counts(visit):
    window = visit()
    window.page.wait_for_function(CLICK_AT_ONCE)
    window.says("Both come together").ready().press("Duration").sees("Over the duration")
