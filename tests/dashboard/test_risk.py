"""The Risk tab, and the brief that leads with its options."""

import html
import re
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
import tailscope_data
from tailscope import wording
from tailscope_dashboard.report import write_report
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.state.data_settings import Data
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.isolines import Isolines
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.return_curves import ReturnCurves
from tailscope_dashboard.tabs.risk import LOADS, RiskTab, telling
from tailscope_dashboard.tabs.spectral import SpectralMeasure
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.workspace import Workspace

HARBOUR = tailscope_data.load("harbour")["1990":]
WALLS = {"height_1": 2.6, "height_2": 3.1, "allowance_x": "+50 cm by 2075"}
WEIGHTED = {**WALLS, "load": "weighted", "weight": 0.01, "allowance_y": "+20% by 2075"}


def link(prefix="", **settings):
    values = {"data.source": "harbour", "data.start": "1990"} | {f"risk.{n}": v for n, v in settings.items()}
    return urlencode({prefix + name: value for name, value in values.items()})


def layer(chart, name):
    return next(each for each in chart.layers if each.name == name)


def test_the_sentence_the_picture_and_the_table_give_the_librarys_chances(scene_of):
    view = draw(RiskTab, scene_of(link(**WALLS, called="Old wall"))).view
    risk = ts.risk(ts.select(HARBOUR, x="Sea level"), add={"x": {2025: 0, 2075: 0.5}})
    old, new = chances = risk.lifetime_chance([2.6, 3.1])
    assert re.match(
        rf"Within 50 years Old wall \(2.6 m\) has an? {wording.chance(old)} chance of being overtopped, "
        rf"and the 3.1 m wall {wording.chance(new)}\.",
        view.sentence,
    )
    assert layer(view.main, "3.1 m").xy[[0, -1]].ravel() == pytest.approx([2025, 0, 2075, 100 * new])
    table = view.details[telling.OPTIONS]().numbers
    assert table["Chance within 50 years"].tolist() == pytest.approx(chances)
    maxima = HARBOUR["Sea level"].groupby(HARBOUR.index.year).max()
    assert table["Years on record that passed it"].tolist() == [(maxima > each).sum() for each in (2.6, 3.1)]
    assert any("allowance's own doubt" in note for note in view.notes)


@pytest.mark.parametrize("query", ["", "levels.prior=false", "data.low_x=true", "data.source=colorado"])
def test_it_opens_on_the_numbers_of_return_levels(scene_of, query):
    scene = scene_of(query)
    level = re.search(r" is (\S+ \S+) \(", draw(ReturnLevels, scene).view.sentence)[1]
    assert re.search(
        rf"a 39% chance of \w+ (above|below) {re.escape(level)}\.", draw(RiskTab, scene).view.sentence
    )


@pytest.mark.parametrize(
    "settings",
    [
        WEIGHTED | {"share": 0.5, "start": 2030},
        {"load": "either", "limit_x": 2.5, "allowance_y": "2050 +10% 2100 +30%"},
        {"load": "formula", "formula": "4 - x - sqrt(y) / 20", "height_1": 0.5, "load_name": "Freeboard"},
        {"trend": "true", "height_3": 3},
    ],
)
def test_the_script_gives_every_number_of_the_sentence(scene_of, settings):
    scene, names = scene_of(link(**settings)), {}
    exec(write_script(RiskTab, scene), names)
    for figure, decimals, percent in re.findall(
        r"(−?\d+(?:\.(\d+))?)(%?)", draw(RiskTab, scene).view.sentence
    ):
        found = np.array(names["numbers"]) * (100 if percent else 1)
        assert np.abs(found - float(figure.replace("−", "-"))).min() <= 0.5 * 10.0 ** -len(decimals), figure


def test_either_limit_counts_the_years_in_which_either_was_passed(scene_of):
    frame = HARBOUR.dropna()
    passed = ((frame["Sea level"] > 1.7) | (frame["Stream flow"] < 0.25)).groupby(frame.index.year).any()
    view = draw(RiskTab, scene_of(link(load="either", limit_x=1.7, limit_y=0.25) + "&data.low_y=true")).view
    assert "Sea level goes above 1.7 m or Stream flow goes below 0.25 m³/s" in view.sentence
    assert view.details[telling.OPTIONS]().cells["Passed on record"][0] == f"in {passed.sum()} of 30 years"


def test_a_boundary_is_where_the_load_has_the_options_height(scene_of):
    chart = draw(RiskTab, scene_of(link(**WEIGHTED))).view.beside
    now, later, event = (layer(chart, name) for name in ("2.6 m", "2.6 m, in 2074", "Design event, 2.6 m"))
    for loads in (now.x + 0.01 * now.y, later.x + 0.49 + 0.01 * 1.196 * later.y, event.x + 0.01 * event.y):
        assert np.nanmin(loads) == pytest.approx(2.6) == np.nanmax(loads)
    loads = HARBOUR["Sea level"] + 0.01 * HARBOUR["Stream flow"]
    assert len(layer(chart, "Beyond 2.6 m").x) == loads.between(2.6, 3.1).sum()
    assert len(layer(chart, "Beyond 3.1 m").x) == (loads > 3.1).sum() > 0


def test_a_height_from_the_joint_curve_is_shown_to_be_passed_too_often(scene_of):
    table = draw(RiskTab, scene_of(link(**WEIGHTED))).view.details[telling.JOINT]().numbers
    middle, worst, own = table["Return period (years)"]
    assert middle <= worst < own == pytest.approx(100)


@pytest.mark.parametrize("tab", [Isolines, ReturnCurves, SpectralMeasure])
def test_a_joint_tab_says_what_its_curve_is_not_for(scene_of, tab):
    caption = draw(tab, scene_of("data.start=2000"), presenting=True).view.main.caption
    both, either = map(
        int, re.search(r"both values at once. Of 26 years, (\d+) .* and (\d+) ", caption).groups()
    )
    assert both <= either
    assert caption.endswith("use the Risk tab.")


def test_options_are_added_beyond_the_others_and_removed_from_the_end(scene_of):
    added = draw(RiskTab, scene_of(link())).view.changes["add"]
    assert added["risk.height_2"] > added["risk.height_1"]
    assert draw(RiskTab, scene_of(link(**WALLS, height_3=4))).view.changes == {
        "remove": {"risk.height_3": None}
    }


def test_a_column_without_a_unit_refuses_an_allowance_with_one(scene_of):
    scene = scene_of("risk.height_1=3&risk.allowance_x=50 cm by 2075", HARBOUR[["Sea level"]])
    assert "Give the column its unit" in draw(RiskTab, scene).problem


@pytest.mark.parametrize(("amount", "warned"), [("+500", True), ("-500", True), ("+2", False)])
def test_an_allowance_far_beyond_the_columns_range_is_a_serious_warning(scene_of, amount, warned):
    view = draw(RiskTab, scene_of(link(allowance_x=f"{amount} by 2075"))).view
    assert any("wrong unit" in note for note in view.warnings(serious_only=True)[0]) == warned


def test_no_intake_is_low_enough_for_a_river_that_runs_dry(scene_of):
    flow = (HARBOUR[["Stream flow"]] - 0.3).clip(lower=0)
    view = draw(RiskTab, scene_of("data.low_x=true&risk.height_1=0", flow)).view
    assert "No height keeps the chance to 10%" in view.sentence
    dry = (flow.groupby(flow.index.year).min() == 0).sum().item()
    assert view.details[telling.OPTIONS]().cells["Passed on record"][0] == f"in {dry} of 30 years"


def test_options_outlive_another_y_but_not_another_x():
    workspace = Workspace(Analysis({"risk.height_1": 5000, "risk.allowance_y": "+20% by 2080"}))
    workspace.live(Data).y = "Delaware at Trenton"
    assert [workspace.analysis.values[f"risk.{name}"] for name in ("height_1", "allowance_y")] == [5000, ""]
    workspace.live(Data).x = "Flat Brook"
    assert workspace.analysis.values["risk.height_1"] is None


@pytest.mark.parametrize("y", ["Stream flow", "(none)"])
@pytest.mark.parametrize("load", LOADS.values())
def test_every_slider_that_is_shown_has_stops_around_its_value(scene_of, load, y):
    scene = scene_of(f"{link(load=load)}&data.y={y}")
    drawing = draw(RiskTab, scene)
    for name in ("height_1", "weight", "limit_x", "limit_y"):
        stops = RiskTab.param[name].stops(scene)
        assert name in drawing.hidden or stops[0] < drawing.view.automatic[name] < stops[-1]


def test_a_pin_keeps_its_own_height(scene_of):
    view = draw(RiskTab, scene_of(f"{link(height_1=3)}&{link('pin.', height_1=2.6)}")).view
    assert "the 3 m wall" in view.sentence
    assert "the 2.6 m wall" in view.pinned


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"load": "formula", "formula": "x + log(x)"}, "character 5"),
        ({"allowance_x": "half a metre"}, "Sea level: “half”"),
        ({"load": "either", "limit_x": 0.1}, "half of the time"),
        ({"start": 25}, "cannot start in 25"),
    ],
)
def test_a_wrong_setting_is_told_and_stops_a_report_of_options(scene_of, settings, told):
    scene = scene_of(link(**settings, height_1=3))
    assert told in draw(RiskTab, scene).problem
    with pytest.raises(ts.InputError, match="No report was written"):
        write_report(scene.analysis)


def test_the_brief_leads_with_the_options_and_each_stop_has_the_librarys_chance(scene_of):
    scene = scene_of(link(**WALLS, called="<b>Old</b>") + "&report.appendix=none&resampling.resamples=100")
    report = write_report(scene.analysis)
    brief = re.search("<main.*</main>", report, flags=re.DOTALL)[0]
    assert "<b>Old" not in brief
    assert "<article" not in report
    assert draw(RiskTab, scene).view.sentence.startswith(
        html.unescape(re.search('"sentence">(.*?)<', brief)[1])
    )
    assert "own doubt" in brief
    assert re.search(r"takes [\d.]+ m \(95% range [\d.]+ m to [\d.]+ m\)", brief)
    risk = ts.risk(ts.select(HARBOUR, x="Sea level"), add={"x": {2025: 0, 2075: 0.5}})
    stops = re.findall(r"At ([\d.]+) m\.</b> <span>[^<]*? is ([\d.]+)%", brief)
    assert len(stops) > 10
    for height, chance in stops:
        assert float(chance) == pytest.approx(100 * risk.lifetime_chance(float(height)), rel=0.06)


def brief_of(scene):
    return html.unescape(re.search("<main.*</main>", write_report(scene.analysis), flags=re.DOTALL)[0])


def test_the_brief_names_the_worst_load_and_not_the_highest_x(scene_of):
    loads = HARBOUR["Sea level"] + 0.2 * HARBOUR["Stream flow"]
    assert loads.idxmax() != HARBOUR["Sea level"].idxmax()
    query = link(load="weighted", weight=0.2, height_1=30) + "&report.appendix=none&resampling.resamples=100"
    told = re.search(r"most extreme on record.*?A load of ([\d.]+) m(.*?)<", brief_of(scene_of(query)))
    assert float(told[1]) == pytest.approx(loads.max(), rel=0.005)
    assert f"{loads.idxmax():%Y-%m-%d}" in told[2]


def test_a_trend_outranks_a_far_option_which_is_called_by_its_height(scene_of):
    days = pd.date_range("1960", "2019-12-31", name="date")
    rising = np.random.default_rng(0).gumbel(1, 0.1, len(days)) + np.linspace(0, 0.5, len(days))
    view = draw(RiskTab, scene_of("risk.height_1=3.5", pd.DataFrame({"sea": rising}, days))).view
    assert view.warnings()[0][0].kind == "trend"
    (far,) = [note for note in view.notes if note.kind == "extrapolation"]
    assert far.startswith("The option of 3.5 lies beyond")


def test_an_audience_gets_the_range_and_the_short_record_and_no_advice(scene_of):
    scene = scene_of("data.source=harbour&data.start=2014&risk.load=weighted&risk.height_1=4")
    drawing = draw(RiskTab, scene, presenting=True)
    assert drawing.problem == ""
    view = drawing.view
    assert "The record covers only" in view.warnings()[0][0]
    assert "only a place to start" in view.warnings()[0][0]
    assert not any("Set it to" in note for note in view.notes)
    table = view.details[telling.BACKWARDS]().cells.set_index("Chance within 50 years")
    assert view.sentence.endswith(f"(95% range {table.loc['10%', '95% range']}).")


def test_without_dates_it_points_to_the_field_and_leftover_rows_make_no_year(scene_of):
    frame = pd.DataFrame({"sea": np.random.default_rng(0).gumbel(1, 0.1, 6 * 482 + 2)})
    assert "Events and years" in draw(RiskTab, scene_of("", frame)).problem
    frame.iloc[-1] = 2.1
    assert ts.risk(ts.select(frame, per_year=482)).passed(2.09) == (1, 6)


def test_a_formula_may_use_the_columns_own_names(scene_of):
    frame = HARBOUR.set_axis(["surge", "wave"], axis=1)
    named, lettered, wrong = (
        draw(
            RiskTab,
            scene_of(urlencode({"data.y": "wave", "risk.load": "formula", "risk.formula": each}), frame),
        )
        for each in ("Surge + 0.01*wave", "x + 0.01*y", "surge + waves")
    )
    assert named.view.sentence == lettered.view.sentence
    assert "character 9" in wrong.problem


def test_the_joint_plot_of_the_events_tab_points_to_risk(scene_of):
    view = draw(Summary, scene_of("data.start=2000")).view
    assert any(
        "both values at once. To size a defence, use the Risk" in each.hint
        for each in (view.main, view.beside)
        if each
    )
