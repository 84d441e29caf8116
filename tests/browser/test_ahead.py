"""Tabs that were made ready before their first visit, and a page that is still being sent."""

from servers import watched_server
from shared_window import NO_BANDS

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


def test_no_tab_opens_on_the_data_that_was_shown_before(visit):
    """One has been visited, and the other only made ready."""
    with watched_server(ahead=True) as server:
        window = visit(url=f"{server.url}?page.tab=thresholds&data.start=2005&{NO_BANDS}").ready()
        window.opens("Thresholds").opens("Return levels")
        window.choose("Data", "Simulation").lacks("m³/s").page.evaluate(WATCH)
        window.tab("Events").sees("How rare was this?").ready()
        window.tab("Thresholds").sees("Why these suggestions")
        assert not [text for text in window.page.evaluate("[...seen]") if text and "m³/s" in text]
        assert not server.errors()
        window.page.close()


def test_a_click_before_the_page_is_complete_counts(visit):
    window = visit(NO_BANDS)
    window.page.wait_for_function(CLICK_AT_ONCE)
    window.says("Both come together").ready().press("Duration").sees("Over the duration")
