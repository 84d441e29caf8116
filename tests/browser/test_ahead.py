"""Tabs that were made ready before their first visit."""

WATCH = """() => {
  window.seen = new Set()
  const watch = () => {
    for (const view of Bokeh.index.all_views()) seen.add(view.markup_el?.textContent)
    requestAnimationFrame(watch)
  }
  watch()
}"""


def test_a_tab_made_ready_never_opens_on_the_data_that_was_shown_before(visit):
    window = visit("page.tab=levels").ready().settled()
    window.page.wait_for_timeout(2000)
    window.choose("Data", "Simulation").lacks("m³/s").page.evaluate(WATCH)
    window.tab("Summary").sees("How rare was this?").ready()
    assert not [text for text in window.page.evaluate("[...seen]") if text and "m³/s" in text]
