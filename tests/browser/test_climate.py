"""From a warning of a trend to an answer in today's climate, and the Trend tab's slider."""

from playwright.sync_api import expect


def test_one_click_moves_every_tab_to_todays_climate(show):
    window = show("data.source=colorado&page.tab=levels").sees("rise over the record")
    before = window.sentence
    window.press("Answer in today's climate").sees("moved to the climate of 2025")
    window.lacks("rise over the record")
    assert window.sentence != before
    expect(window.button("Answer in today's climate")).to_have_count(0)

    window.tab("Trend").says("in 1950 it came").settled()
    with window.plots_change():
        window.slider("Compare with").press("End")
    window.says("at +3.0 °C it would come")
    window.press("Climate").choose("The trend follows", "The year").says("in 20")
    window.type("Climate of the year", "").lacks("moved to the climate")
