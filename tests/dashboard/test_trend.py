"""The Trend tab, and the page while the record is moved to one climate."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailscope as ts
import tailscope_data
from tailscope import wording
from tailscope.assessment.change import Climates
from tailscope_dashboard.cli import main
from tailscope_dashboard.plots.files import numbers
from tailscope_dashboard.scripts import write_script
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import UNEXPECTED, draw
from tailscope_dashboard.tabs.trend import YEARS, Trend

COLORADO = "data.source=colorado"
TAB = {tab.key: tab for tab in TABS}


def words(drawing):
    shown = [str(getattr(each, "cells", getattr(each, "paragraphs", ""))) for each in drawing.details()]
    return " ".join([drawing.view.sentence, *drawing.view.notes, *shown])


def figures(text):
    return [float(each.replace(",", "").replace("−", "-")) for each in re.findall(r"−?\d[\d,]*\.?\d*", text)]


@pytest.mark.parametrize(
    "query",
    [
        COLORADO,
        f"{COLORADO}&data.warming=2&trend.year=1980&levels.prior=false&levels.period=75&resampling.level=0.9",
        f"{COLORADO}&data.low_x=true&trend.when=1960&trend.year=2060",
        "data.source=simulation&simulation.family=warming&simulation.size=12000",
    ],
)
def test_the_script_and_the_csv_hold_the_sentences_numbers(scene_of, query):
    scene, names = scene_of(query), {}
    exec(write_script(Trend, scene), names)
    view, made = draw(Trend, scene).view, [*names["numbers"], 100 * names["level"]]
    for figure in figures(view.sentence):
        assert figure in [pytest.approx(each, rel=0.05) for each in made], view.sentence
    years, best, heading = names["years"], names["best"], scene.data.label()
    level = best.return_level(years)
    through_time, curves = (pd.read_csv(io.BytesIO(numbers(each))) for each in (view.main, view.beside))
    (dot,) = through_time[np.isclose(through_time[heading], level, rtol=1e-9)].dropna().to_dict("records")
    assert dot["Date"].startswith(str(names["climate"].year))
    assert f"{years:g}-year" in dot["Note"]
    curves = curves[curves["Return period (years)"] == years].set_index("Series")[heading]
    ranges = curves.filter(like=dot["Series"])
    assert sorted(ranges) == pytest.approx([names["limits"].lower, level, names["limits"].upper])
    assert f" {wording.level(level, scene.data.span())} " in view.sentence


def test_the_slider_runs_from_the_past_to_three_degrees(scene_of):
    past, ahead = (draw(Trend, scene_of(f"{COLORADO}&trend.year={year}")) for year in (1950, YEARS[-1]))
    assert re.search(r"Today a day of 30.4 °C comes .*; in 1950 it came ", past.view.sentence)
    assert re.search(r"in 1950, a day as rare as 30.4 °C differs by −\S+ °C \(", words(past))
    assert re.search(
        r"(?s)at \+3.0 °C it would be .* at \+3.0 °C it would come .* differs by \+", words(ahead)
    )
    assert any("not +3.0 °C" in note for note in ahead.view.notes)
    assert past.view.main.limits() == ahead.view.main.limits()


@pytest.mark.parametrize("prior", [True, False])
def test_the_trend_tab_follows_the_switch_for_the_prior(scene_of, prior):
    scene = scene_of(f"data.source=delaware&data.climate=2025&trend.value=5000&levels.prior={prior}".lower())
    best, sentence = ts.best_estimate(scene.data.record, prior=prior), draw(Trend, scene).view.sentence
    assert f"comes {wording.in_years(best.return_period(5000))};" in sentence
    assert f"100-year level is {scene.data.quantity(best.return_level(100))} " in sentence


def test_a_pin_is_told_and_drawn_within_both_plots(scene_of):
    then = draw(Trend, scene_of(f"{COLORADO}&data.end=1985")).view
    view = draw(Trend, scene_of(f"{COLORADO}&pin.{COLORADO}&pin.data.end=1985")).view
    assert view.pinned.endswith(then.sentence)
    for chart, pinned in ((view.main, then.main), (view.beside, then.beside)):
        drawn = np.concatenate([each.y for each in chart.layers if each.name.startswith("Pinned")])
        assert np.isin(next(e.y for e in pinned.layers if e.headline), drawn).all()
        assert chart.limits()[1][0] < np.nanmin(drawn) < np.nanmax(drawn) < chart.limits()[1][1]


def test_a_record_without_a_trend_says_how_large_a_one_it_allows(scene_of):
    scene = scene_of("data.source=delaware")
    sentence, maxima = draw(Trend, scene).view.sentence, scene.data.record.annual_maxima()
    told = re.match(r"No trend can be told in .*: they allow anything from (.*) m³/s a decade", sentence)[1]
    sen = stats.theilslopes(maxima.values, maxima.years)
    # SciPy takes the years to be independent, and this river's are not.
    low, high = np.array(figures(told)) / 10
    assert low < sen.low_slope < 0 < sen.high_slope < high
    assert high - low < 1.5 * (sen.high_slope - sen.low_slope)


def test_an_event_past_every_fit_is_never_infinitely_likelier(scene_of):
    frame = tailscope_data.load("colorado")
    frame.loc["2010-06-28", "Day temperature"] = 36
    drawing = draw(Trend, scene_of("", frame))
    assert not re.search(r"∞|\binf|\bnan\b|caused", words(drawing) + drawing.details()[0].cells.to_csv())
    assert any("with 2010 left out" in note for note in drawing.view.notes)


@pytest.mark.parametrize(("source", "why"), [("waves", "9 complete years"), ("simulation", "no dates")])
def test_a_record_that_cannot_show_a_trend_says_why(scene_of, source, why):
    assert why in draw(Trend, scene_of(f"data.source={source}")).problem


def test_a_warning_of_a_trend_offers_todays_climate_only_if_it_can_be_had(scene_of):
    def offered(query, *frame):
        return draw(TAB["levels"], scene_of(query, *frame)).view.offered_climate

    assert offered(COLORADO) == tailscope_data.global_temperature().index[-1]
    assert offered(f"{COLORADO}&data.climate=2025") is offered("data.source=delaware") is None
    days = pd.date_range("2000", "2011-12-31", name="date")
    assert (
        offered("", pd.DataFrame({"level": np.random.default_rng(0).gumbel(days.year * 3.0)}, days)) is None
    )


def test_every_tab_names_the_climate_and_events_keep_their_values(scene_of):
    scene = scene_of(f"{COLORADO}&data.start=1980&data.warming=2.5")
    for tab in TABS:
        drawing = draw(tab, scene)
        assert "2.5 °C warmer" in drawing.view.context, tab.key
        assert tab.key in ("record", "trend") or "2.5 °C warmer" in drawing.view.sentence, tab.key
        assert any("extrapolation" in note for note in drawing.view.notes), tab.key
        assert UNEXPECTED not in words(drawing), tab.key
    for key in ("record", "summary", "trend"):
        assert "30.4 °C" in draw(TAB[key], scene).view.sentence
    (hover,) = scene.data.describe(np.flatnonzero(scene.data.record.times == "2003-07-18"))
    years = next(each for each in draw(TAB["levels"], scene).view.main.layers if "highest" in each.name)
    for text in (hover, " ".join(years.text)):
        assert re.search(r"30.4 °C as recorded, drawn at 3[3-9]", text)


@pytest.mark.parametrize("key", ["spectral", "isolines", "curves"])
def test_joint_bands_on_the_page_allow_for_the_slope(scene_of, key):
    def width(climate):
        scene = scene_of(f"{COLORADO}&data.start=1990&{climate}")
        band = scene.analysis.get(TAB[key]).joint(scene.data).band(0.002, resamples=15)
        return np.mean((band.upper - band.lower)[75])

    assert width("data.warming=3") > 3 * width("data.climate=2002")


def test_batch_flags_move_the_series(tmp_path):
    days = tailscope_data.load("colorado")
    days.to_parquet(tmp_path / "days.parquet")
    flags = "--warming 2 --no-trend-prior --trend shift --methods best --years 50 --workers 1 --quiet"
    main(["batch", str(tmp_path / "days.parquet"), "-o", str(tmp_path / "out.csv"), *flags.split()])
    expected = ts.best_estimate(ts.select(days, warming=2, trend_prior=False)).return_level(50)
    assert pd.read_csv(tmp_path / "out.csv")["best_level_50"][0] == pytest.approx(expected)


@pytest.mark.parametrize("slope", [-0.01, 0, 0.03])
def test_the_ratio_goes_the_way_of_the_slope(slope):
    years = np.arange(1961, 2021)
    noise = np.random.default_rng(0).gumbel(35, 1.5, 30)
    # Mirrored noise has no slope of its own.
    heat = np.r_[noise, noise[::-1]] + slope * (years - 1990)
    table = ts.Table(pd.DataFrame({"heat": heat}, pd.to_datetime(years.astype(str))), {})
    ratio, least, most = Climates(table, ts.Selection(covariate="year")).change(39, 2085).ratios
    assert np.sign(round(1 - ratio, 6)) == np.sign(slope)
    assert least < ratio < most


def test_an_index_is_followed_in_the_selected_season():
    days, random = pd.date_range("1950", "2024-12-31"), np.random.default_rng(0)
    monthly = random.normal(size=(75, 13))
    monthly[48] = [0, 2.5, *[-1] * 11]
    index = monthly[days.year - 1950, days.month]
    frame = pd.DataFrame({"heat": 20 + index + 0.5 * random.normal(size=len(days)), "index": index}, days)
    record = ts.select(frame, covariate="index", climate=1998, months=[1])
    # The median of the highest of 31 normal values lies 2.0 standard deviations up.
    assert ts.best_estimate(record).return_level(2) == pytest.approx(20 + 2.5 + 0.5 * 2.0, abs=0.3)


@pytest.mark.parametrize(("slope", "warned"), [(1, False), (10, True), (60, False)])
def test_a_prior_that_holds_back_a_trend_says_so(slope, warned):
    globe = tailscope_data.global_temperature().loc[1961:2020]
    noise = np.random.default_rng(0).normal(35, 7, 30)
    heat = np.r_[noise, noise[::-1]] + slope * globe.to_numpy()
    frame = pd.DataFrame({"heat": heat}, pd.to_datetime(globe.index.astype(str)))
    notes = ts.select(ts.Table(frame, {"heat": "°C"}), climate=2000).notes
    assert any(note.kind == "climate_prior" for note in notes) == warned


def test_a_warming_given_as_a_year_is_refused():
    with pytest.raises(ts.InputError, match="is no year"):
        ts.Selection(climate=2.0)
