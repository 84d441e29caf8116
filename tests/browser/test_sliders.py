"""The live plots: sliders, the drag, and bands."""

import re

from playwright.sync_api import expect


def test_simulation_sliders_redraw_the_estimate_beside_the_truth(show):
    window = show("page.tab=isolines")
    window.choose("Data", "Simulation").sees("Choose a Y in the sidebar").choose("Family", "Logistic").sees(
        "Truth"
    )
    sliders = window.settled().page.get_by_role("navigation").get_by_role("slider").all()
    assert sliders
    for slider in sliders:
        with window.plots_change():
            slider.press("ArrowRight")
        window.settled()


def test_plots_follow_a_drag_with_still_axes_and_end_on_the_last_value(show):
    window = show("page.tab=curves")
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


def test_zoom_survives_a_slider_and_hover_gives_the_date(show):
    window = show("page.tab=isolines", bands=True)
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
    window.page.evaluate("plots()[0].reset()")
    window.until("plots()[0].model.x_range.end > 3100")


def test_a_setting_that_cannot_be_fitted_says_so_and_recovers(show):
    window = show("data.source=new_york&page.tab=curves")
    before = window.sentence
    expect(window.slider("Polynomial degree")).to_have_count(0)
    window.slider("Threshold").press("End")
    window.sees(re.compile("a tail fit needs 10"))
    window.slider("Threshold").press("Home")
    window.lacks(re.compile("a tail fit needs 10")).says("bold curve").ready()
    assert window.sentence.rpartition(" for ")[2] == before.rpartition(" for ")[2]


def test_a_period_can_be_typed_and_the_slider_goes_back_to_round_ones(show):
    window = show("v=1&page.tab=curves").says("in 27 years").sees("p = 0.0001")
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


def test_auto_brings_back_the_automatic_value(show):
    window = show("page.tab=histospline")
    automatic = window.sentence
    with window.plots_change():
        window.slider("Smoothing λ").press("End")
    window.press("Auto").says(automatic)


def has_band(window):
    return any(layer["kind"] == "Patch" and layer["x"] for layer in window.layers())


def test_a_band_firms_up_can_be_cancelled_and_never_outlives_its_settings(show):
    window = show("page.tab=isolines&resampling.resamples=2000", bands=True)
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


def test_the_suggestions_reach_the_other_tabs(show):
    window = show("page.tab=thresholds&thresholds.quantile=0.92").sees("Why these suggestions")
    window.press("Use on the other tabs").sees("Every method now uses").tab("Isolines")
    window.sees("Dependent: extremes come together")
    expect(window.slider("Threshold")).to_have_attribute("aria-valuetext", "92%")


def test_a_late_echo_of_an_automatic_value_does_not_fix_it(show):
    window = show("page.tab=isolines&data.source=simulation&simulation.family=gaussian")
    # Two values arrive, and a slow browser then writes the first one back.
    window.page.evaluate("""() => {
      const {data} = [...Bokeh.documents[0].all_models].find(each => each.data?.label == "Axis smoothing β")
      for (const value of [3, 4]) data.setv({value}, {sync: false})
      data.setv({value: 3})
    }""")
    window.slider("Return period").press("ArrowRight")
    window.address_holds("isolines.period=")
    assert "beta" not in window.page.evaluate("location.search")
