"""The Return levels tab, and the best estimate on Summary."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailscope as ts
import tailscope_data
from tailscope_dashboard.storage.opening import open_paths
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

TAB = {tab.key: tab for tab in TABS}
RIVERS = tailscope_data.load("delaware")
JERVIS = RIVERS["Delaware at Port Jervis"]


def exhibit(drawing, title):
    """Only the exhibit that is asked for is worked out, if its detail has the same title."""
    details = {name: each for name, each in drawing.view.details.items() if name.startswith(title)}
    view = replace(drawing.view, details=details or drawing.view.details)
    return next(each for each in replace(drawing, view=view).exhibits() if each.title.startswith(title))


def test_the_best_estimate_leads_with_its_band_unasked(scene_of):
    best = ts.best_estimate(JERVIS)
    drawing = draw(TAB["levels"], scene_of("levels.period=50"))
    layers = {each.name: each for each in drawing.view.main.layers}
    bold, band = layers["Best estimate"], layers["95% range"]
    np.testing.assert_allclose(bold.y, best.return_level(bold.x))
    np.testing.assert_allclose(band.upper[1], best.interval(bold.x).upper)
    assert all(layers[name].size < bold.size / 2 for name in ("GPD", "GEV", "Log-histospline"))
    in_table = exhibit(drawing, "What should").cells.set_index("Return period (years)").loc["50"]
    level, limits = re.fullmatch(r"(\S+) \((.*)\)", in_table["Best estimate (m³/s)"]).groups()
    assert f"is {level} m³/s (95% range {limits})" in drawing.view.sentence
    assert "2% in any one year, and 64% within 50 years" in drawing.view.sentence


def test_each_other_model_has_a_switch(scene_of):
    drawing = draw(TAB["levels"], scene_of("levels.gpd=false&levels.gumbel=true"))
    names = [each.name.removesuffix(" (set aside)") for each in drawing.view.main.layers]
    assert ("Gumbel" in names, "GPD" in names) == (True, False)


def test_a_fit_that_strays_from_the_waves_is_set_aside_in_the_plot(scene_of):
    scene = scene_of("data.source=waves&data.y=(none)")
    drawing = draw(TAB["levels"], scene)
    assert "GPD (set aside)" in [each.name for each in drawing.view.main.layers]
    assert "GPD does not suit" in exhibit(drawing, "What should").caption
    assert "GPD" not in draw(TAB["summary"], scene).view.sentence


def test_a_runaway_model_does_not_flatten_the_answer(scene_of):
    peaks = [100, 101, 102, 104, 107, 112, 125, 150, 230, 420, 700]
    chart = draw(
        TAB["levels"], scene_of(frame=pd.DataFrame({"year": range(2001, 2012), "peak": peaks}))
    ).view.main
    bold, gev = (
        next(each for each in chart.layers if each.name.startswith(name)) for name in ("Best", "GEV")
    )
    assert np.interp(200, gev.x, gev.y) > chart.limits()[1][1]
    assert chart.limits()[1][1] < 2.5 * bold.y.max()


def test_a_winters_level_stands_beside_the_whole_years(scene_of):
    view = draw(TAB["levels"], scene_of("data.months=[12,1,2]")).view
    whole = re.search(r"is (\S+ m³/s)", draw(TAB["levels"], scene_of()).view.sentence)[1]
    assert f"This counts December to February only. With all months it is {whole}." in view.warnings()[0]


def test_return_curves_are_not_dismissed_where_extremes_come_together(scene_of):
    assert "set aside" not in draw(TAB["curves"], scene_of()).view.sentence


def test_an_exported_plot_states_its_own_answer(scene_of):
    drawing = draw(TAB["levels"], scene_of("data.end=2000&pin.data.source=delaware"))
    assert drawing.view.sentence in drawing.exhibits()[0].context


def test_the_prior_is_stated_and_can_be_switched_off(scene_of):
    stated = next(note for note in ts.best_estimate(JERVIS).notes if note.kind == "prior")
    assert len(exhibit(draw(TAB["levels"], scene_of()), "What the best").paragraphs) > 1
    drawing = draw(TAB["levels"], scene_of("levels.prior=false"))
    assert stated not in exhibit(drawing, "What the best").paragraphs
    asked = next(each for each in drawing.view.main.layers if each.name == "Asked")
    assert asked.y[0] == pytest.approx(ts.best_estimate(JERVIS, prior=False).return_level(100))


def test_a_record_too_short_for_a_best_estimate_says_so(scene_of):
    view = draw(TAB["levels"], scene_of("data.source=new_york")).view
    assert view.sentence.startswith("There is no best estimate")
    assert any(note.startswith("No best estimate") for note in view.notes)


def test_each_model_is_scored_on_years_that_it_never_saw(scene_of):
    maxima = JERVIS[:"2024"].groupby(JERVIS[:"2024"].index.year).max()
    level = ts.fit_gpd(JERVIS[:"1984"]).return_level(10)
    table = exhibit(draw(TAB["levels"], scene_of()), "How each model")
    row = table.cells.set_index("Model").loc["GPD"]
    assert float(row.iloc[0].split()[0].replace(",", "")) == pytest.approx(level, abs=5)
    assert row.iloc[1] == f"{(maxima.loc[1985:] > level).sum()} of 40"
    fewest, most = stats.binom(40, 0.1).interval(0.95)
    assert f"from {fewest:.0f} to {most:.0f} of these years" in table.caption


@pytest.mark.parametrize(("query", "sign"), [("", 1), ("data.low_x=true", -1)])
def test_a_level_that_a_changed_record_outgrew_is_told(scene_of, query, sign):
    peaks = np.random.default_rng(0).gumbel(100, 10, 60) + 40 * (np.arange(60) >= 30)
    frame = pd.DataFrame({"year": range(1951, 2011), "peak": sign * peaks})
    table = exhibit(draw(TAB["levels"], scene_of(query, frame)), "How each model").cells
    assert table["Outcome"].str.startswith("Passed too often").all()


def test_annual_maxima_open_on_return_levels(tmp_path):
    JERVIS.groupby(JERVIS.index.year.rename("year")).max().to_csv(tmp_path / "peaks.csv")
    assert open_paths([tmp_path / "peaks.csv"], {}).analysis.values["page.tab"] == "levels"


def test_a_second_column_does_not_hide_the_first(scene_of):
    alone, paired = (draw(TAB["summary"], scene_of(query)) for query in ("data.y=(none)", ""))
    assert paired.view.sentence.startswith(alone.view.sentence)
    assert re.search(r"Port Jervis reaches .* Flat Brook reaches .* Both come together", paired.view.sentence)
    methods = exhibit(paired, "Return period by").cells["Method"].tolist()
    assert "Both: Return curves" in methods


def test_the_papers_methods_say_what_they_count(scene_of):
    assert "on 18 days a year" in draw(TAB["density"], scene_of()).view.sentence
    assert "hours a year" in draw(TAB["density"], scene_of("data.source=waves")).view.sentence
    assert "on 1 day in 100 years" in draw(TAB["histospline"], scene_of()).view.sentence
    assert "once in 100 years" in draw(TAB["histospline"], scene_of("data.decluster=true")).view.sentence


def test_the_spectral_claim_stands_beside_the_records_count(scene_of):
    pair = RIVERS[["Delaware at Port Jervis", "Flat Brook"]]
    beyond = pair > pair.quantile(1 - 1 / 3652.5)
    sentence = draw(TAB["spectral"], scene_of()).view.sentence
    assert "assumes" in sentence
    assert f"on {beyond.all(axis=1).sum()} of {beyond.iloc[:, 0].sum()} such days" in sentence
