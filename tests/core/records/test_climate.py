import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import tailscope as ts
import tailscope_data
from tailscope.timing.warming import warming_in, year_of_warming

DAYS = pd.date_range("1956", "2015-12-31")
YEARS = np.arange(1956, 2016)
WARMING = warming_in(DAYS.year)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(DAYS))


def heat(slope=3.0, seed=0):
    return pd.DataFrame({"Heat (°C)": 20 + noise(seed) + slope * WARMING}, DAYS)


def rain(slope=0.3):
    wet = np.random.default_rng(1).gamma(2, 5, len(DAYS)) * (noise() > 0.3)
    return pd.DataFrame({"Rain (mm)": wet * np.exp(slope * WARMING)}, DAYS)


def annual(values, name="Peak"):
    return pd.DataFrame({name: values}, pd.to_datetime(YEARS[-len(values) :].astype(str)))


def kinds(record):
    return [note.kind for note in record.notes]


def test_warming_keeps_to_nasas_figures_and_goes_on_at_its_pace():
    raw = tailscope_data.global_temperature()
    above = raw - raw.loc[:1900].mean()
    assert (warming_in(raw.index) - above).abs().max() < 0.3
    assert warming_in(np.arange(2011, 2021)).mean() == pytest.approx(above.loc[2011:2020].mean(), abs=0.03)
    assert (np.diff(warming_in(np.arange(1970, 2100))) > 0).all()
    assert warming_in(year_of_warming(2) - 1) < 2 <= warming_in(year_of_warming(2))


def test_the_step_is_off_unless_a_climate_is_chosen():
    record = ts.select(heat(), covariate="year", trend="shift")
    assert record.climate is None
    assert not record.drift()
    np.testing.assert_array_equal(record.x, heat().iloc[:, 0])


@pytest.mark.parametrize("low", [False, True])
@pytest.mark.parametrize(
    ("target", "warming"), [({"climate": 2020}, warming_in(2020)), ({"warming": 2.0}, 2)]
)
def test_a_shifted_record_is_the_one_that_the_climate_would_have_given(target, warming, low):
    record = ts.select(heat(), low_x=low, **target)
    assert (
        np.abs(record.x_axis.real(record.x) - (20 + noise() + 3 * warming)).max() < 3 * record.drift().spread
    )
    assert record.drift().spread < 0.4
    assert record.trend().p_value > 0.05 > ts.select(heat(), low_x=low).trend().p_value


def test_rain_is_scaled_and_stays_dry_on_dry_days():
    record = ts.select(rain(1.0), climate=2015)
    (slope,) = record.climate.slopes
    assert slope.scaled
    assert slope.value == pytest.approx(1.0, abs=2.5 * slope.error)
    np.testing.assert_array_equal(record.x == 0, rain().iloc[:, 0] == 0)
    np.testing.assert_allclose(record.x[-365:], rain(1.0).iloc[-365:, 0])


def test_without_the_prior_the_slope_is_least_squares():
    maxima = heat().iloc[:, 0].groupby(DAYS.year).max()
    expected = stats.linregress(YEARS, maxima)
    (slope,) = ts.select(heat(), climate=2000, covariate="year", trend_prior=False).climate.slopes
    assert slope.value == pytest.approx(expected.slope)
    assert expected.stderr <= slope.error < 2 * expected.stderr


def test_the_prior_steadies_a_vague_slope_and_gives_way_to_a_clear_one():
    (vague,) = ts.select(rain(0).loc["1996":], climate=2015).climate.slopes
    assert abs(vague.value - 0.07) < abs(vague.alone - 0.07) / 2
    assert vague.error < vague.alone_error / 2
    (clear,) = ts.select(heat(-10), climate=2015).climate.slopes
    assert clear.value == pytest.approx(clear.alone, rel=0.01)


@pytest.mark.parametrize("name", ["Heat (°F)", "TMAX"])
def test_the_prior_knows_fahrenheit(name):
    fahrenheit = (32 + 1.8 * heat()).set_axis([name], axis=1)
    np.testing.assert_allclose(ts.select(fahrenheit, warming=3).x, 32 + 1.8 * ts.select(heat(), warming=3).x)


@given(st.floats(1e-6, 1e6), st.integers(0, 20), st.sampled_from(["shift", "scale"]))
def test_units_do_not_matter(factor, seed, trend):
    peaks = np.random.default_rng(seed).gumbel(30, 4, 40)
    plain, other = (ts.select(annual(each), warming=2, trend=trend).x for each in (peaks, factor * peaks))
    np.testing.assert_allclose(other, factor * plain, rtol=1e-6)


@pytest.mark.parametrize("memory", [0, 0.5])
def test_a_record_without_a_trend_seldom_shows_one(memory):
    def p_value(seed):
        shocks = np.random.default_rng(seed).gumbel(size=60)
        peaks = 50 + np.convolve(shocks, memory ** np.arange(60))[:60]
        return ts.select(annual(peaks), climate=2015).climate.slopes[0].p_value

    assert np.mean([p_value(seed) < 0.05 for seed in range(100)]) < 0.1


def test_a_column_can_be_the_covariate():
    level = pd.Series(np.random.default_rng(2).normal(size=60), YEARS)
    frame = pd.DataFrame(
        {"Tide": noise() + 2 * level[DAYS.year].to_numpy(), "Mean": level[DAYS.year].to_numpy()}, DAYS
    )
    frame.loc["1970", "Mean"] = np.nan
    record = ts.select(frame, x="Tide", covariate="Mean", climate=1990)
    assert np.nanmean(record.x) == pytest.approx(2 * level[1990], abs=0.15)
    assert np.nanstd(record.x) == pytest.approx(1, abs=0.03)
    assert record.missing_x == 365
    assert "missing_covariate" in kinds(record)
    assert "Mean" in record.climate.name
    with pytest.raises(ts.InputError, match="too few values in 1970"):
        ts.select(frame, x="Tide", covariate="Mean", climate=1970)


def test_each_column_of_a_pair_has_its_own_slope_and_events_keep_their_values():
    frame = heat().join(rain())
    pair = ts.select(frame, x="Heat (°C)", y="Rain (mm)", warming=2, decluster=True)
    assert [slope.scaled for slope in pair.climate.slopes] == [False, True]
    assert pair.drift("y") == ts.select(rain(), warming=2).drift()
    seen = pair.value_at("1960", by="x")
    assert (seen.x, seen.y) == tuple(frame.loc[frame.loc["1960", "Heat (°C)"].idxmax()])
    moved = ts.select(frame, x="Heat (°C)", y="Rain (mm)", low_x=True, warming=2)
    np.testing.assert_allclose(moved.as_recorded("y"), frame["Rain (mm)"])
    np.testing.assert_allclose(moved.as_recorded(), -frame["Heat (°C)"])


def test_only_the_selected_years_set_the_slope():
    changed = heat()
    changed.loc["2001":] += 10
    first, second = (ts.select(each, end="2000", climate=2020) for each in (heat(), changed))
    np.testing.assert_array_equal(first.x, second.x)


def test_the_record_names_its_climate_and_says_what_is_doubtful():
    assert "climate of 1990" in repr(ts.select(heat(), climate=1990))
    assert "climate_extrapolation" not in kinds(ts.select(heat(), climate=1990))
    assert "climate_extrapolation" in kinds(ts.select(heat(), warming=3))
    assert "climate_few_years" in kinds(ts.select(heat().loc["1996":], climate=2010))
    assert any("not a forecast" in note for note in ts.select(heat(), climate=2060).notes)
    assert ts.select(heat(), climate="today").climate.year == tailscope_data.global_temperature().index[-1]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (heat().loc["2006":], {"climate": 2020}, "10 complete years, too few"),
        (heat().reset_index(drop=True), {"climate": 2020}, "no dates"),
        (heat(), {"climate": 2020, "warming": 2}, "not both"),
        (heat(), {"warming": 2, "covariate": "year"}, "Choose a year"),
        (heat(), {"climate": 2020, "covariate": "ENSO"}, "no column 'ENSO'"),
        (heat() - 20, {"climate": 2020, "trend": "scale"}, "Let it shift"),
        (heat(), {"climate": 1.5}, "year"),
        (heat(), {"warming": 2020}, "between"),
        (heat(), {"climate": 2020, "trend": "tilt"}, "Choose one of"),
    ],
)
def test_what_cannot_be_moved_says_why(frame, options, message):
    with pytest.raises(ts.InputError, match=message):
        ts.select(frame, **options)
