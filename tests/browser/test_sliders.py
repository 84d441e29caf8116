"""The live plots: every slider, the drag, bands, and windows that share nothing."""

import re

import pytest
from driver import METHODS, TABS
from playwright.sync_api import expect

# Settings under which no slider is hidden.
ALL_ENABLED = "curves.method=composite"
# A band that firms up would pass for a slider's effect.
NO_BANDS = "&".join(
    f"{tab}.band=false" for tab in ("summary", "thresholds", "histospline", "spectral", "isolines", "curves")
)
SLIDERS = {
    "Thresholds": ["Threshold"],
    "Tail density": ["Threshold", "Bandwidth", "Origin u₀"],
    "Log-histospline": ["Smoothing λ", "Bins", "Range extension", "GPD threshold", "Return period"],
    "Spectral measure": ["Threshold", "Concentration ν", "Return period"],
    "Isolines": ["Return period", "Axis smoothing β", "Bandwidth", "Base probability", "Threshold"],
    "Return curves": ["Return period", "Threshold", "Polynomial degree", "Ray of the QQ plot w"],
    "Summary": ["Joint return period"],
}


def test_every_slider_changes_what_is_plotted(visit):
    window = visit(f"{ALL_ENABLED}&{NO_BANDS}").ready()
    assert window.page.get_by_role("tab").all_inner_texts() == TABS
    names_before = []
    for tab, names in SLIDERS.items():
        window.tab(tab)
        # Tabs share some sliders' names, so wait for the last tab's own to go.
        for name in set(names_before) - set(names):
            expect(window.slider(name)).to_have_count(0, timeout=60_000)
        names_before = names
        for name in names[:2]:
            expect(window.slider(name)).to_be_attached(timeout=60_000)
        window.lacks("Fitting…").ready()
        for slider in window.page.get_by_role("slider").all():
            box = slider.bounding_box()
            assert box["y"] + box["height"] < 768
        if tab != "Tail density":
            window.press("More settings").sees("Block length")
        shown = [each.get_attribute("aria-label") for each in window.page.get_by_role("slider").all()]
        assert [name for name in shown if name != "Block length"] == names
        window.settled()
        for name in names:
            with window.plots_change():
                window.slider(name).press("ArrowLeft")
            window.settled()


def test_simulation_sliders_redraw_the_estimate_beside_the_truth(visit):
    window = visit(f"page.tab=isolines&{NO_BANDS}").ready()
    window.choose("Data", "Simulation").sees("Choose a Y in the sidebar").choose("Family", "Logistic").sees(
        "Truth"
    )
    window.ready().settled()
    for slider in window.page.get_by_role("navigation").get_by_role("slider").all():
        with window.plots_change():
            slider.press("ArrowRight")
        window.settled()


def test_plots_follow_a_drag_with_still_axes_and_end_on_the_last_value(visit):
    window = visit("page.tab=curves&curves.band=false").ready().settled()
    axes, box, mouse = window.axes(), window.slider("Return period").bounding_box(), window.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    for distance in (40, 80):
        with window.plots_change():
            mouse.move(x + distance, y, steps=8)
    mouse.move(x + 300, y, steps=30)
    window.says("in 100,000 years").settled()
    assert window.axes() == axes
    mouse.up()
    window.until("before => plots()[0].model.x_range.end > before", axes[1])


def test_zoom_survives_a_slider_and_hover_gives_the_date(visit):
    window = visit("page.tab=isolines").ready().settled()
    mouse = window.page.mouse
    mouse.move(*window.pixel(4615.65, 178.68))
    window.sees(re.compile(r"19 Aug 1955\s+Delaware at Port Jervis: 4,616"))
    mouse.move(*window.pixel(500, 120))
    mouse.down()
    mouse.move(*window.pixel(3000, 20), steps=4)
    mouse.up()
    window.until("plots()[0].model.x_range.end < 3100")
    zoomed = window.axes()
    window.slider("Return period").press("End")
    window.says("in 100,000 years").settled()
    assert window.axes() == zoomed


def test_a_setting_that_cannot_be_fitted_says_so_and_recovers(visit):
    window = visit("data.source=new_york&page.tab=curves").ready()
    before = window.sentence
    expect(window.slider("Polynomial degree")).to_have_count(0)
    window.slider("Threshold").press("End")
    window.sees(re.compile("a tail fit needs 10"))
    window.slider("Threshold").press("Home")
    window.lacks(re.compile("a tail fit needs 10")).says("bold curve").ready()
    assert window.sentence.rpartition(" for ")[2] == before.rpartition(" for ")[2]


def test_a_period_can_be_typed_and_the_slider_goes_back_to_round_ones(visit):
    window = visit("v=1&page.tab=curves").ready().says("in 27 years").sees("p = 0.0001")
    field = window.page.get_by_role("textbox", name="Type a return period")
    for typed, words in (("p = 0.001", "in 2.7 years"), ("1,250", "in 1,250 years"), ("475", "in 475 years")):
        field.fill(typed)
        field.press("Enter")
        window.says(words)
    field.fill("soon")
    field.press("Enter")
    window.sees("Not used: type a number").says("in 475 years").settled()
    window.slider("Return period").press("ArrowRight")
    window.says("in 1,000 years").lacks("Not used")
    expect(field).to_have_value("")


def test_auto_brings_back_the_automatic_value(visit):
    window = visit(f"page.tab=histospline&{NO_BANDS}").ready()
    automatic = window.sentence
    with window.plots_change():
        window.slider("Smoothing λ").press("End")
    window.press("Auto").says(automatic)


def has_band(window):
    return any(layer["kind"] == "Patch" and layer["x"] for layer in window.layers())


def test_a_band_firms_up_can_be_cancelled_and_never_outlives_its_settings(visit):
    window = visit("page.tab=isolines&resampling.resamples=2000").ready()
    window.press("Show uncertainty").sees("95% band").sees(re.compile(r"refits so far, \d+ failed"))
    assert has_band(window)
    # Watch every frame: the new curve must never stand beside the old band.
    window.page.evaluate("""() => {
      const part = kind => JSON.stringify(layers(plots()[0]).find(each => each.kind == kind)?.x)
      const parts = () => [part("Line"), part("Patch")]
      let [curve, band] = parts()
      const watch = () => {
        const [newCurve, newBand] = parts()
        if (newCurve == curve) { band = newBand; requestAnimationFrame(watch) }
        else window.stale = newBand == band
      }
      watch()
    }""")
    window.slider("Return period").press("ArrowRight")
    window.until("window.stale !== undefined")
    assert window.page.evaluate("stale") is False
    window.sees("95% band").press("Cancel").lacks("95% band").sees("Show uncertainty")
    assert not has_band(window)


def test_the_suggestions_reach_the_other_tabs(visit):
    window = visit("page.tab=thresholds&thresholds.quantile=0.92").ready().sees("Why these suggestions")
    window.press("Use on the other tabs").sees("Every method now uses").tab("Isolines")
    window.sees("Dependent: extremes come together")
    expect(window.slider("Threshold")).to_have_attribute("aria-valuetext", "92%")


def test_a_late_echo_of_an_automatic_value_does_not_fix_it(visit):
    window = visit("page.tab=isolines&data.source=simulation&simulation.family=gaussian").ready().settled()
    # Two values arrive, and a slow browser then writes the first one back.
    window.page.evaluate("""() => {
      const {data} = [...Bokeh.documents[0].all_models].find(each => each.data?.label == "Axis smoothing β")
      for (const value of [3, 4]) data.setv({value}, {sync: false})
      data.setv({value: 3})
    }""")
    window.slider("Return period").press("ArrowRight")
    window.until("location.search.includes('isolines.period=')")
    assert "beta" not in window.page.evaluate("location.search")


def test_two_windows_share_nothing(visit):
    first, second = (visit(f"page.tab=curves&{NO_BANDS}").ready() for _ in range(2))
    before = second.sentence, second.settled().layers()
    first.slider("Return period").press("End")
    first.says("100,000 years").choose("Data", "New York heat and humidity").says("Temperature")
    assert (second.sentence, second.settled().layers()) == before
    assert visit("page.tab=curves").ready().sentence == before[0]


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_the_main_plot_fits_the_window_in_the_dark_theme(visit, size):
    window = visit("theme=dark&page.tab=density", size=size).ready()
    for tab in METHODS[:2]:
        window.opens(tab, details=False)
        boxes = window.page.evaluate("plots().map(view => view.el.getBoundingClientRect().toJSON())")
        abreast = [box for box in boxes if box["top"] == boxes[0]["top"]]
        assert all(box["bottom"] <= size[1] for box in abreast)
        assert sum(box["width"] for box in abreast) > size[0] / 2
        assert window.page.evaluate("plots()[0].model.below[0].axis_label_text_color") == "#ECEFF3"
