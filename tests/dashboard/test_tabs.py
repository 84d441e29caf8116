"""What the tabs say and draw, apart from any browser."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailscope as ts
import tailscope_data
from tailscope.batch import BatchResults
from tailscope.distributions.families import FAMILIES
from tailscope_dashboard.plots.chart import Chart, Remark
from tailscope_dashboard.plots.results import map_places
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import UNEXPECTED, draw
from tailscope_dashboard.tabs.groups import GROUPS

TAB = {tab.key: tab for tab in TABS}
DAYS = pd.date_range("1981", "2010-12-31", name="date")


def daily(**columns):
    return pd.DataFrame(columns, index=DAYS)


def layer(chart, name):
    return next(each for each in chart.layers if each.name == name)


def exhibit(drawing, title):
    """Only the exhibit that is asked for is worked out, if its detail has the same title."""
    details = {name: each for name, each in drawing.view.details.items() if name.startswith(title)}
    view = replace(drawing.view, details=details or drawing.view.details)
    return next(each for each in replace(drawing, view=view).exhibits() if each.title.startswith(title))


def assert_no_fault(scene):
    for tab in TABS:
        drawing = draw(tab, scene)
        exhibits = drawing.exhibits()
        words = [
            drawing.problem,
            *(text for each in exhibits if isinstance(each, Remark) for text in each.paragraphs),
        ]
        assert UNEXPECTED not in words, tab.title
        if drawing.view is not None:
            assert not re.search(
                r"\bnan\b|\binf\b", " ".join([drawing.view.sentence, *drawing.view.notes])
            ), tab.title
            for chart in (each for each in exhibits if isinstance(each, Chart)):
                assert np.isfinite(chart.limits()).all(), chart.title


@pytest.mark.parametrize("example", tailscope_data.EXAMPLES)
@pytest.mark.parametrize(
    "query", ["", "data.decluster=true", "data.low_x=true&data.low_y=true&density.columns=xy"]
)
def test_every_tab_copes_with_every_example(scene_of, example, query):
    assert_no_fault(scene_of(f"data.source={example}&density.compare=columns&{query}"))


RANDOM = np.random.default_rng(0)
AWKWARD = {
    "constant": daily(a=1.0, b=2.0),
    "tiny": daily(a=RANDOM.random(len(DAYS)), b=1.0).iloc[:3],
    "tied": daily(a=RANDOM.integers(3, size=len(DAYS)), b=RANDOM.integers(2, size=len(DAYS))),
    "huge": daily(a=1e90 * RANDOM.pareto(2, len(DAYS)), b=1e-90 * RANDOM.pareto(2, len(DAYS))),
    "never together": daily(
        a=np.where(DAYS.year < 1995, RANDOM.pareto(3, len(DAYS)), np.nan),
        b=np.where(DAYS.year > 1995, RANDOM.pareto(3, len(DAYS)), np.nan),
    ),
    "undated": pd.DataFrame({"a": RANDOM.normal(size=500), "b": RANDOM.normal(size=500)}),
    "identical": daily(a=(twin := RANDOM.pareto(3, len(DAYS))), b=twin),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_gives_a_result_or_a_reason(scene_of, name):
    assert_no_fault(scene_of("density.compare=families&record.log=true", AWKWARD[name]))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_tab_draws_the_truth_of_a_simulation(scene_of, family):
    scene = scene_of(f"data.source=simulation&simulation.family={family}&simulation.size=2000")
    keys = ["levels", "thresholds", "density", "histospline", "summary"]
    for key in keys + ["spectral", "isolines", "curves"] * (FAMILIES[family].dimension == 2):
        view = draw(TAB[key], scene).view
        assert np.isfinite(layer(view.main, "Truth").y).any(), key


def test_the_truth_is_withheld_once_the_selection_changes_the_values(scene_of):
    view = draw(TAB["density"], scene_of("data.source=simulation&data.low_x=true")).view
    assert "Truth" not in [each.name for each in view.main.layers]


def test_low_extremes_are_drawn_and_told_in_real_units(scene_of):
    cold = stats.norm(10, 5).rvs((len(DAYS), 2), random_state=0)
    scene = scene_of("data.low_x=true&curves.p=0.001", daily(frost=cold[:, 0], wind=cold[:, 1]))
    levels = draw(TAB["histospline"], scene).view
    assert "frost is below −" in levels.sentence
    curve = layer(levels.main, "GPD")
    assert np.interp(10, curve.x, curve.y) == pytest.approx(stats.norm(10, 5).ppf(1 / 3652.5), abs=1)
    joint = draw(TAB["curves"], scene).view
    drawn = np.column_stack(layer(joint.main, "Return curves").outline())
    turned = ts.fit_return_curves(-cold[:, 0], cold[:, 1]).curve(0.001) * [-1, 1]
    assert np.abs(drawn[:, None] - turned).max(axis=2).min(axis=1).max() < 1e-9
    # About 11 pairs lie beyond the curve, so sampling alone moves its true chance by 30%.
    true_chances = stats.norm(10, 5).cdf(drawn[:, 0]) * stats.norm(10, 5).sf(drawn[:, 1])
    assert np.median(true_chances) == pytest.approx(0.001, rel=0.3)


def test_a_level_below_zero_is_cut_off_for_data_that_cannot_be_negative(scene_of):
    flow = daily(flow=stats.norm(10, 2.4).rvs(len(DAYS), random_state=3))
    assert flow["flow"].min() > 0
    notes = draw(TAB["histospline"], scene_of("data.low_x=true&histospline.period=10000", flow)).view.notes
    assert any("cut off there, at zero" in note for note in notes)


def test_annual_maxima_get_a_gev_and_the_other_methods_say_why_not(scene_of):
    peaks = pd.DataFrame(
        {"year": range(1931, 2011), "peak": stats.gumbel_r(500, 100).rvs(80, random_state=0)}
    )
    scene = scene_of(frame=peaks)
    shape, location, scale = stats.genextreme.fit(peaks["peak"], 0, loc=500, scale=100)
    table = exhibit(draw(TAB["levels"], scene), "What should").numbers.set_index("Return period (years)")
    assert table.loc[100, "GEV"] == pytest.approx(
        stats.genextreme(shape, location, scale).isf(0.01), rel=1e-3
    )
    assert table.loc[100, "Chance within 50 years"] == pytest.approx(1 - 0.99**50)
    assert draw(TAB["histospline"], scene).view.sentence.startswith("By the GEV")
    assert "one maximum a year" in draw(TAB["density"], scene).problem


def test_the_page_and_a_batch_give_the_same_levels_and_the_usual_gev(scene_of, tmp_path):
    flow = daily(flow=stats.genpareto(0.1).rvs(len(DAYS), random_state=0))
    flow.to_csv(tmp_path / "flow.csv")
    table = exhibit(draw(TAB["levels"], scene_of(frame=flow)), "What should").numbers
    row = ts.run_batch(tmp_path / "flow.csv", years=[2], workers=1).frame.iloc[0]
    assert table.loc[0, ["GPD", "GEV", "Log-histospline"]].tolist() == pytest.approx(
        row[["gpd_level_2", "gev_level_2", "log_histospline_level_2"]].tolist()
    )
    maxima = flow["flow"].groupby(DAYS.year).max()
    fitted = stats.genextreme.fit(maxima, 0, loc=maxima.mean())
    assert table.loc[0, "GEV"] == pytest.approx(stats.genextreme.median(*fitted), rel=1e-3)


def test_a_fit_that_ends_at_the_largest_value_gives_no_design_levels(scene_of):
    flow = tailscope_data.load("delaware")["Delaware at Port Jervis"][:"1952"]
    peaks = flow.groupby(flow.index.year.rename("year")).max().to_frame()
    table = exhibit(draw(TAB["levels"], scene_of(frame=peaks)), "What should")
    assert "GEV" not in table.numbers
    assert "says nothing of rarer levels" in table.caption


def test_low_flows_are_told_as_low(scene_of):
    scene = scene_of("data.low_x=true&data.y=(none)")
    assert re.search(r"falls to [\d.]+ m³/s once in", draw(TAB["summary"], scene).view.sentence)
    levels = draw(TAB["levels"], scene).view
    assert "100-year low" in levels.sentence
    assert "going below it" in levels.sentence
    assert "low extremes of Delaware" in levels.context


def test_a_candidate_in_another_unit_is_remarked(scene_of):
    heat = np.random.default_rng(0).normal(20, 5, len(DAYS))
    query = 'density.compare=columns&density.others_x=["b (degF)"]'
    scene = scene_of(query, daily(**{"a (degC)": heat, "b (degF)": 1.8 * heat + 32}))
    assert any("convert one first" in note for note in draw(TAB["density"], scene).view.notes)


@pytest.mark.parametrize(
    ("given", "drawn"),
    [
        ([0, 5, 350, 355], [0, 5, -10, -5]),
        ([-175, 170, 175], [185, 170, 175]),
        ([0, 120, 240], [0, 120, 240]),
    ],
)
def test_a_region_stays_in_one_piece_on_the_map(given, drawn):
    frame = pd.DataFrame(
        {"file": "", "series": "", "location": "", "lat": 50.0, "lon": given, "status": "ok"}
    )
    assert map_places(BatchResults(frame))["lon"].tolist() == drawn


def test_undated_data_is_never_given_years(scene_of):
    scene = scene_of(frame=pd.DataFrame(np.random.default_rng(0).pareto(4, (3000, 2)), columns=["a", "b"]))
    for tab in set(TABS) - {TAB["trend"], TAB["risk"]}:
        view = draw(tab, scene).view
        assert "year" not in view.sentence, tab.title
    assert "per year" in draw(TAB["risk"], scene).problem
    assert "10,000 observations" in draw(TAB["histospline"], scene).view.sentence


def test_the_page_says_what_a_return_period_counts(scene_of):
    for query, counted in (("", "counts every day"), ("data.decluster=true", "count events")):
        for key in ("density", "histospline", "isolines", "curves"):
            assert counted in draw(TAB[key], scene_of(query)).view.main.caption


def test_a_trend_is_warned_of_on_every_method_tab(scene_of):
    rising = np.random.default_rng(0).pareto(6, (len(DAYS), 2)) * np.linspace(1, 3, len(DAYS))[:, None]
    scene = scene_of(frame=daily(a=rising[:, 0], b=rising[:, 1]))
    warning = scene.data.record.trend().warning
    assert warning
    assert all(warning in draw(tab, scene).view.notes for tab in TABS if tab.key != "trend")


def test_summary_intervals_hold_the_true_period_of_a_typed_value(scene_of):
    scene = scene_of(
        "data.source=simulation&simulation.family=gpd&summary.x=40&resampling.resamples=100", bands=True
    )
    true_period = 1 / (365.25 * stats.genpareto(0.25).sf(40))
    rows = exhibit(draw(TAB["summary"], scene), "Return period by").numbers.set_index("Method")
    for method in ("GPD", "GEV", "Log-histospline"):
        assert (
            rows.loc[method, "Lower 95% limit (years)"]
            < true_period
            < rows.loc[method, "Upper 95% limit (years)"]
        )


def test_a_pin_is_drawn_as_it_was(scene_of):
    before = draw(TAB["curves"], scene_of("data.end=1984&curves.p=0.001")).view
    after = draw(TAB["curves"], scene_of("data.start=1985&pin.data.end=1984&pin.curves.p=0.001")).view
    assert after.pinned == f"Pinned (1945–1984; Probability p: 0.001): {before.sentence}"
    np.testing.assert_array_equal(layer(after.main, "Pinned").y[:-1], layer(before.main, "Return curves").y)


def test_moving_p_refits_nothing(scene_of):
    scene = scene_of()
    fits = [TAB["isolines"](p=p).fit(Scene(scene.analysis, scene.library).data) for p in (1e-3, 1e-4)]
    assert fits[0] is fits[1]


def test_a_long_record_sends_few_points_and_keeps_its_extremes(scene_of):
    scene = scene_of("data.source=simulation&simulation.family=gaussian&simulation.size=300000")
    x, y = scene.data.pair()
    for key in ("record", "curves"):
        view = draw(TAB[key], scene).view
        for chart in filter(None, (view.main, view.beside)):
            assert sum(each.x.size for each in chart.layers) < 3000
    markers = next(each for each in view.main.layers if each.text)
    assert {*np.argsort(x)[-20:], *np.argsort(y)[-20:]} <= set(markers.rows)


def test_the_page_and_a_script_agree_on_the_opening_example(scene_of):
    flow = tailscope_data.load("delaware")["Delaware at Port Jervis"]
    answer = layer(draw(TAB["histospline"], scene_of()).view.main, "Asked")
    assert answer.y[0] == pytest.approx(ts.fit_log_histospline(flow).return_level(100))


def test_every_control_has_a_name_and_a_line_of_help():
    for group in GROUPS.values():
        for name in set(group.names()) - set(getattr(group, "unlisted", ())):
            assert group.param[name].label
            assert len(group.param[name].doc) > 10, name


def test_files_of_different_steps_pair_once_a_daily_value_is_chosen():
    hours = pd.date_range("2001", periods=24 * 400, freq="h", name="time")
    surge = pd.DataFrame({"surge": np.arange(len(hours)) % 24.0}, index=hours)
    rain = pd.DataFrame({"rain": np.arange(400.0)}, index=hours[::24])
    files = tuple(DataFile(f"{frame.columns[0]}.csv", frame.to_csv().encode()) for frame in (surge, rain))
    apart = Scene(Analysis({"data.source": "file", "pairing.by_day": False}, files), Library())
    assert any("different time steps" in note for note in draw(TAB["record"], apart).view.notes)
    x, y = Scene(Analysis({"data.source": "file", "data.daily": "max"}, files), Library()).data.pair()
    np.testing.assert_array_equal([x, y], [np.full(400, 23), np.arange(400)])


def test_kelvins_keep_their_tenths(scene_of):
    scene = scene_of(frame=daily(heat=stats.norm(285, 4).rvs(len(DAYS), random_state=0)))
    assert re.search(r"above \d{3}\.\d ", draw(TAB["histospline"], scene).view.sentence)
