"""The doubt in a moved record's slope reaches every method's intervals."""

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.assessment.change import Climates
from tailscope.assessment.models import MODELS
from tailscope.drift import Drift
from tailscope.timing.warming import warming_in

DAYS = pd.date_range("1986", "2015-12-31", name="date")
HOT = ts.simulate("warming", size=22_000, slope=2, seed=1)


@pytest.fixture(scope="module")
def frame():
    pair = ts.simulate("logistic", size=len(DAYS), shape=0.15).frame.set_axis(DAYS)
    return pair.mul(np.exp(0.3 * warming_in(DAYS.year)), axis=0)


@pytest.mark.parametrize("method", MODELS)
def test_far_from_the_record_every_interval_is_as_wide_as_the_slope_makes_it(frame, method):
    record = ts.select(frame, x="X", warming=4, trend="scale", trend_prior=False)
    (verdict,), spread = ts.assess(record, methods=[method]), record.drift().spread
    limits, level = verdict.interval(5, resamples=40), verdict.return_level(5)
    assert spread > 0.5
    assert np.log(limits.upper / limits.lower) == pytest.approx(2 * 1.96 * spread, rel=0.25)
    periods = verdict.period_interval(level, resamples=40)
    assert periods.lower < 2
    assert periods.upper > 100


@pytest.mark.parametrize("method", [ts.fit_isolines, ts.fit_return_curves, ts.fit_spectral_measure])
def test_joint_bands_widen_and_the_curve_stays(frame, method):
    fit = method(frame.X, frame.Y)
    drifting = fit.with_drift(Drift(0.3, True), Drift(0.3, True))
    np.testing.assert_array_equal(drifting.curve(1e-3), fit.curve(1e-3))
    widths = []
    for each in (fit, drifting):
        band, joint = each.band(1e-3, resamples=20), getattr(each, "joint", each)
        limits = joint.probability_job(2.5, 2.5, resamples=20).run()
        widths.append([np.log(band.upper[75] / band.lower[75]).mean(), np.log(limits.upper / limits.lower)])
    assert (np.divide(widths[1], widths[0]) > 3).all()


def test_two_normal_errors_add_in_quadrature():
    limits = Drift(4).widened(np.array([10.0]), np.array([10 - 1.96 * 3]), np.array([10 + 1.96 * 3]))
    assert limits.ravel() == pytest.approx([10 - 1.96 * 5, 10 + 1.96 * 5], abs=0.001)


def test_two_climates_differ_as_the_truth_does():
    climates = Climates(ts.Table(HOT.frame, {}), ts.Selection())
    found = climates.change(39, 1970)
    assert climates.trend.warning
    assert found.lower < HOT.truth.in_year(1970).location - HOT.truth.location < found.upper
    assert found.period_other == ts.best_estimate(ts.select(HOT.frame, climate=1970)).return_period(39)
    levels = climates.levels_by_year(1966, 2060, [2, 10])
    for year in (1980, 2025, 2040):
        assert levels.loc[year].tolist() == pytest.approx(climates.best(year).return_level([2, 10]), abs=0.03)
        limits = climates.best(year).interval(2)
        assert limits.lower < HOT.truth.in_year(year).isf(np.log(2) / 365.25) < limits.upper


def test_an_event_past_every_fit_has_a_finite_period_and_can_be_left_out():
    frame = HOT.frame.copy()
    frame.loc["2021-06-28"] = 50
    climates = Climates(ts.Table(frame, {}), ts.Selection())
    without = climates.without(2021)
    assert 2021 not in without.maxima.index
    assert climates.change(50, 1970).period_now < without.change(50, 1970).period_now < np.inf
    assert without.plain_fit().at(1.4).return_period(50) == np.inf
    assert climates.without(1900) is None


@pytest.mark.parametrize("covariate", ["warming", "Index"])
def test_a_batch_answers_in_the_chosen_climate(tmp_path, frame, covariate):
    table = frame.assign(Index=np.sin(DAYS.year) + frame.X / 100)
    table.to_parquet(tmp_path / "stations.parquet")
    selection = ts.Selection(climate=2010, covariate=covariate)
    options = {"workers": 1, "methods": ["gev"], "years": [10], "intervals": True, "resamples": 20}
    rows = ts.run_batch(tmp_path / "stations.parquet", tmp_path / "out.csv", selection=selection, **options)
    assert rows.frame["series"].tolist() == ["X", "Y", "Index"][: 2 + (covariate == "warming")]
    record, row = ts.select(table, selection, x="Y"), rows.frame.iloc[1]
    assert (row["climate"], row["climate_slope"]) == (record.climate.name, record.climate.slopes[0].value)
    expected = ts.assess(record, methods=["gev"])["gev"].interval(10, resamples=20)
    assert row["gev_level_10_upper"] == pytest.approx(expected.upper)


def test_the_best_joint_band_reaches_as_far_as_each_columns_interval(frame):
    both = ts.best_joint_estimate(ts.select(frame, x="X", y="Y", trend="scale", trend_prior=False, warming=4))
    reach = both.band(5, resamples=100).upper.max(axis=0)
    assert np.log(reach / [both.x.interval(5).upper, both.y.interval(5).upper]) == pytest.approx(0, abs=0.5)
    assert (reach > 2 * both.curve(5).max(axis=0)).all()
