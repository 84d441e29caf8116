"""The page on a laptop, a projector, a tablet and a phone."""

from driver import METHODS, TABS
from playwright.sync_api import expect

from tailscope_dashboard.lessons import LESSONS


def box(locator):
    found = locator.filter(visible=True).first.bounding_box()
    return found | {"right": found["x"] + found["width"], "bottom": found["y"] + found["height"]}


def plot_box(window):
    return window.page.evaluate("plots()[0].el.getBoundingClientRect().toJSON()")


def in_view(window, found):
    size = window.page.viewport_size
    return (
        min(found["x"], found["y"]) >= 0
        and found["right"] <= size["width"]
        and found["bottom"] <= size["height"]
    )


def fills_its_place(window):
    window.until(
        "plots().length && plots().every(({el, canvas_view: {primary: {canvas}}}) => "
        "Math.hypot(canvas.width - el.clientWidth, canvas.height - el.clientHeight) < 3)"
    )
    return window


def sliders(window):
    return window.page.get_by_role("tabpanel").get_by_role("slider").filter(visible=True)


def test_a_phone_and_a_tablet_show_the_sentence_the_plot_and_the_slider_in_one_column(visit):
    window = visit(size=(390, 844)).ready().says("The 100-year level").lacks("Upload a file")
    for width, height in ((390, 844), (820, 1180)):
        window.page.set_viewport_size({"width": width, "height": height})
        window.until(f"Math.abs(plots()[0].el.clientWidth - {width}) < 50")
        sentence, plot = box(window.page.locator("p.sentence")), plot_box(window)
        slider = box(window.slider("Return period"))
        assert sentence["bottom"] <= plot["y"] < plot["y"] + 250 < plot["bottom"] <= slider["y"]
        assert all(in_view(window, each) for each in (sentence, plot, slider))
        for name in ("Open drawer", "Lessons", "Present", "Report", "Save analysis", "Toggle theme"):
            assert in_view(window, box(window.button(name))), name
    window.page.set_viewport_size({"width": 390, "height": 844})
    window.until("getComputedStyle(plots()[0].canvas_view.events_el).touchAction == 'auto'")
    window.slider("Return period").press("End")
    window.says("The 10,000-year level").press("Open drawer").choose("X", "Flat Brook").says("of Flat Brook")


def test_a_projector_shows_the_warning_the_context_and_a_whole_lesson(show):
    window = show("data.source=colorado&data.months=[6,7,8]")
    window.page.set_viewport_size({"width": 1280, "height": 720})
    window.settled()
    assert window.page.get_by_role("tab").all_inner_texts() == TABS
    assert all(in_view(window, box(tab)) for tab in window.page.get_by_role("tab").all())
    window.press("Present").sees("Stop presenting")
    for tab, slider in (("Return levels", "Return period"), ("Trend", "Compare with")):
        window.opens(tab)
        expect(sliders(window)).to_have_count(1)
        expect(sliders(window)).to_have_accessible_name(slider)
        context = window.page.locator("p.context")
        expect(context).to_contain_text("Jun")
        for part in (context, window.page.locator("ul.warnings"), sliders(window)):
            assert in_view(window, box(part))
        assert in_view(fills_its_place(window), plot_box(window))

    window.opens("Events").sees("once in 100 years")
    with window.plots_change():
        window.slider("Return period").press("ArrowRight")
    window.sees("once in 150 years").press("Answer in today's climate").sees("climate of 2025")
    window.slider("Climate").press("Home")
    window.sees("climate of 1880")

    lesson = LESSONS[1]
    window.press("Lessons").press(lesson.title).sees(lesson.steps[0].task).sees("Truth").settled()
    assert plot_box(fills_its_place(window))["height"] >= 350
    assert in_view(window, plot_box(window))
    assert all(in_view(window, box(each)) for each in sliders(window).all())
    strip = box(window.text(lesson.steps[0].notice))
    window.page.get_by_role("tabpanel").locator("label svg").first.hover()
    expect(window.page.get_by_role("tooltip")).to_be_visible()
    assert box(window.page.locator(".MuiTooltip-tooltip"))["y"] >= strip["bottom"]


def test_the_main_plot_fits_the_window_in_the_dark_theme(visit):
    window = visit("theme=dark&page.tab=density&histospline.band=false").ready()
    for tab in METHODS[:2]:
        window.opens(tab)
        for width, height in ((1920, 1080), (1366, 768)):
            window.page.set_viewport_size({"width": width, "height": height})
            fills_its_place(window.settled())
            boxes = window.page.evaluate("plots().map(view => view.el.getBoundingClientRect().toJSON())")
            abreast = [box for box in boxes if box["top"] == boxes[0]["top"]]
            assert all(box["bottom"] <= height for box in abreast)
            assert sum(box["width"] for box in abreast) > width / 2
            assert window.page.evaluate("plots()[0].model.below[0].axis_label_text_color") == "#ECEFF3"
