"""From a question to an answer, and taking it away."""

import io
import re

import pandas as pd
from driver import TABS
from playwright.sync_api import expect

import tailscope as ts
from tailscope_dashboard.lessons import LESSONS


def period_by(window, method):
    row = window.page.get_by_role("row").filter(has=window.page.get_by_role("cell", name=method, exact=True))
    return float(row.get_by_role("cell").nth(1).inner_text().replace(",", "").removesuffix(" years"))


def test_an_event_after_the_fitted_period_is_judged_and_marked(show, flood_record):
    expected = ts.fit_gpd(flood_record.loc[:"2018", "flow"]).return_period(1500)
    window = show("page.tab=summary", {"river.csv": flood_record[["flow"]]}, bands=True).says("flow reaches")
    window.press("Period and season").type("To", "2018").sees("1990–2018")
    window.type("Date to ask about", "July 2019").type("Name of the event", "The July flood")
    window.says("The July flood (4 Jul 2019): flow reaches 1,500").says("95% range").sees("Hide uncertainty")
    assert period_by(window, "GPD") in (float(f"{expected:.2g}"), float(f"{expected:.1g}"))
    window.sees("far beyond the record").sees("Chance within 50 years")
    window.press("Mark on all plots")
    for tab in ("Data", "Log-histospline"):
        window.tab(tab).until("drawn().includes('The July flood')")


def test_a_clicked_point_a_typed_pair_and_a_date_without_data(show):
    window = show("page.tab=summary").says("19 Aug 1955")
    points = next(layer for layer in window.layers(1) if len(layer["text"]) > 100)
    row = next(row for row, text in enumerate(points["text"]) if text.startswith("28 Jun 2006"))
    window.page.mouse.click(*window.pixel(points["x"][row], points["y"][row], plot=1))
    window.says("28 Jun 2006").type("Date to ask about", "1850").sees(re.compile("1850"))
    window.type("Or a value of X", "2000").type("And a value of Y", "50").says("Flat Brook reaches 50 m³/s")
    window.sees("The joint curves against the record")


def test_a_saved_analysis_reopens_whole(show, flood_record):
    window = show("page.tab=isolines", {"river.csv": flood_record}).says("and rain is above")
    with window.plots_change():
        window.slider("Bandwidth").press("End")
    saved = window.download("Save analysis")
    sentence, layers = window.settled().sentence, window.layers()
    show("page.tab=record").lacks("river.csv").upload(*saved).says(sentence).sees("File: river.csv")
    assert window.settled().layers() == layers


def test_a_plot_leaves_as_png_svg_and_csv_and_the_code_as_a_script(show):
    window = show("page.tab=curves", bands=True)
    curve = next(layer for layer in window.layers() if layer["kind"] == "Line")
    window.press("Export")
    assert window.download("PNG")[1].startswith(b"\x89PNG")
    assert b"<svg" in window.download("SVG")[1]
    numbers = pd.read_csv(io.BytesIO(window.download("CSV")[1])).query("Series == 'Return curves'")
    assert len(curve["y"]) > 100
    assert pd.Series(curve["y"]).round(6).isin(numbers["Flat Brook (m³/s)"].round(6)).all()
    window.page.keyboard.press("Escape")
    window.press("Show the code").sees("ts.fit_return_curves(")
    script = window.download("Download the script")[1]
    assert b"period = 100\n" in script
    assert b"fit.curve(p)" in script


def test_presenting_shows_one_plot_and_one_slider_and_follows_the_arrow_keys(show):
    window = show("page.tab=isolines").press("Present")
    expect(window.page.get_by_role("main").get_by_role("slider").filter(visible=True)).to_have_count(1)
    window.until("plots().length == 1")
    assert (
        window.page.locator("p.sentence").evaluate("each => parseFloat(getComputedStyle(each).fontSize)")
        >= 24
    )
    window.page.keyboard.press("ArrowRight")
    window.sees("Return curve").lacks("Isolines, taking it")
    window.page.keyboard.press("ArrowLeft")
    window.sees("Isolines, taking it")
    window.page.keyboard.press("Escape")
    window.sees("Base probability").sees("On the Fréchet scale")
    assert window.slider("Base probability").evaluate("each => each.currentCSSZoom") == 1


def test_plots_that_were_dimmed_during_a_slow_fit_come_back(show):
    window = show("page.tab=thresholds&data.source=simulation&simulation.family=gaussian", bands=True)
    window.sees("refits, 0 failed")
    window.slider("Sample size n").press("End")
    opacities = "plots().map(view => opacity(view.el))"
    window.until(f"Math.min(...{opacities}) < 1")
    window.until(f"Math.min(...{opacities}) == 1")


def test_a_lesson_runs_to_its_end_and_gives_the_analysis_back(show):
    """This one changes its tab. tests/dashboard/test_lessons.py takes every lesson through the same steps."""
    window, lesson = show("page.tab=curves&curves.quantile=0.9"), LESSONS[-1]
    own = window.sentence
    window.press("Lessons")
    for each in LESSONS:
        expect(window.button(each.title)).to_be_visible()
    window.press(lesson.title)
    for number, step in enumerate(lesson.steps):
        window.sees(step.task).sees("Truth")
        if number == 1:
            window.press("Draw again").sees("Other samples")
        window.press("Finish" if step is lesson.steps[-1] else "Next")
    window.says(own)


def test_a_lesson_can_be_presented(show):
    window, lesson = show("page.tab=curves&page.presenting=true"), LESSONS[0]
    window.press("Lessons").press(lesson.title).sees(lesson.steps[0].task).lacks("Your analysis is kept")
    expect(window.slider("Bandwidth")).to_be_visible()
    window.page.keyboard.press("PageDown")
    window.sees(lesson.steps[1].task).sees("Sample size n").press("Leave")
    window.says("bold curve").sees("Stop presenting").lacks("Polynomial degree")


def test_tabs_and_lists_work_by_keyboard(show):
    window = show()
    window.page.get_by_role("tab", name=TABS[0]).focus()
    for key in (*["ArrowRight"] * TABS.index("Tail density"), "Enter"):
        window.page.keyboard.press(key)
    window.says("The plot shows how")
    window.page.get_by_role("combobox", name="Columns").press("Enter")
    expect(window.page.get_by_role("option", name="X alone")).to_be_focused()
    for key in ("ArrowDown", "Enter"):
        window.page.keyboard.press(key)
    window.sees("Joint tail density")
    window.page.get_by_role("combobox", name="Columns").press("Enter")
    expect(window.page.get_by_role("option", name="X and Y together")).to_be_focused()
    window.page.keyboard.press("Enter")
    # The list takes the focus back once it has closed.
    expect(window.page.get_by_role("option", include_hidden=True)).to_have_count(0)
    window.button("Export").press("Enter")
    expect(window.page.get_by_role("dialog")).to_be_visible()
    window.page.keyboard.press("Escape")
    expect(window.page.get_by_role("dialog")).to_be_hidden()
    window.page.keyboard.press("Tab")
    expect(window.button("Show the code")).to_be_focused()
    window.page.locator("summary", has_text="How it works").press("Enter")
    window.sees("The rule that picks the kernel's width from the data.")
