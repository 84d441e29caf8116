import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tailscope import FitError, InputError, select
from tailscope.assessment.best import best_estimate, best_joint_estimate

DAYS = pd.date_range("1980", "2019-12-31")


def normal_pair(correlation, memory=0.0, seed=0, size=None):
    noise = np.random.default_rng(seed).normal(size=(2, size or len(DAYS)))
    first, other = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    return first, correlation * first + np.sqrt(1 - correlation**2) * other


def record(x, y, **options):
    return select(pd.DataFrame({"a": x, "b": y}, DAYS), x="a", y="b", **options)


def diagonal(curve):
    return np.interp(0, curve[:, 0] - curve[:, 1], curve[:, 0])


@pytest.fixture(scope="module")
def both():
    return best_joint_estimate(record(*normal_pair(0.6)))


def test_independent_columns_give_the_product_of_their_chances():
    ratios = []
    for seed in range(6):
        points = best_joint_estimate(record(*normal_pair(0, seed=seed))).curve(20)[10:-10]
        ratios.append(20 * (1 - (1 - stats.norm.sf(points).prod(axis=1)) ** 365.25))
    assert np.mean(ratios, axis=0) == pytest.approx(1, abs=0.3)


def test_spells_count_as_one_year():
    days = np.minimum(*normal_pair(0.7, 0.95, seed=99, size=3000 * 365)).reshape(3000, 365)
    fits = [best_joint_estimate(record(*normal_pair(0.7, 0.95, seed))) for seed in range(8)]
    beyond = [days > diagonal(fit.curve(10)) for fit in fits]
    assert np.mean([each.any(axis=1) for each in beyond]) == pytest.approx(0.1, abs=0.03)
    assert np.mean([each.sum(axis=1) for each in beyond]) > 0.2


def test_a_column_paired_with_itself_gives_its_own_level():
    x, _ = normal_pair(0)
    same = best_joint_estimate(record(x, x))
    assert diagonal(same.curve(50)) == pytest.approx(same.x.return_level(50), rel=0.01)


@pytest.mark.parametrize("years", [1.5, 2, 10, 100, 1e4])
def test_curves_agree_with_periods_and_end_at_each_columns_own_level(both, years):
    curve = both.curve(years)
    assert both.return_period(*curve.T) == pytest.approx(years, rel=0.01)
    assert curve.max(axis=0) == pytest.approx(
        [both.x.return_level(years), both.y.return_level(years)], rel=1e-3
    )
    assert (np.diff(curve[:, 0]) >= 0).all()
    assert (np.diff(curve[:, 1]) <= 0).all()


def test_curves_nest(both):
    assert (np.diff([both.curve(years) for years in np.geomspace(1.05, 1e6, 50)], axis=0) >= 0).all()


def test_periods_are_finite_rise_and_are_never_commoner_than_one_column(both):
    x, y = np.meshgrid(*[np.append(np.linspace(-6, 7, 40), 1e30)] * 2)
    periods = both.return_period(x, y)
    assert np.isfinite(periods).all()
    assert periods.min() >= 1
    for axis in (0, 1):
        assert np.diff(np.log(periods), axis=axis).min() > -1e-6
    for column, values in (("x", x), ("y", y)):
        own = best_estimate(record(*normal_pair(0.6)), column=column)
        assert (periods >= own.return_period(values)).all()


def test_units_order_and_low_extremes_do_not_matter(both):
    x, y = normal_pair(0.6)
    turned = best_joint_estimate(record(-1e6 * x, 1e-6 * y, low_x=True))
    assert turned.curve(30) == pytest.approx(both.curve(30) * [-1e6, 1e-6], rel=1e-4)
    assert turned.return_period(-3e6, 2.5e-6) == pytest.approx(both.return_period(3, 2.5), rel=1e-4)
    assert turned.band(30, resamples=20).upper == pytest.approx(
        both.band(30, resamples=20).upper * [-1e6, 1e-6], rel=1e-3
    )
    swapped = best_joint_estimate(record(y, x))
    assert swapped.return_period(2.5, 3) == pytest.approx(both.return_period(3, 2.5), rel=0.02)


def test_the_band_holds_the_curve_and_can_be_stepped_through(both):
    job = both.band_job(50, resamples=100, block=5)
    band = job.summary([job.refits(batch) for batch in job.batches])
    assert np.array_equal(band.upper, both.band(50, resamples=100).upper)
    assert band.failed == 0
    assert (both.return_period(*band.lower.T) < 50).all()
    assert (both.return_period(*band.upper.T) > 50).all()
    own = both.x.interval(50)
    assert [band.lower[-1, 0], band.upper[-1, 0]] == pytest.approx([own.lower, own.upper], rel=0.06)


def test_the_periods_interval_agrees_with_the_band(both):
    edge = diagonal(both.band(50).lower)
    limits = both.period_interval([edge, 9], [edge, 9])
    assert limits.upper[0] == pytest.approx(50, rel=0.3)
    assert limits.lower[0] < both.return_period(edge, edge) < limits.upper[0]
    assert np.isfinite(limits.upper).all()
    assert limits.notes[0].kind == "end_point"


def test_dry_days_gaps_events_and_annual_pairs():
    x, y = (np.maximum(np.exp(column) - 1.5, 0).round(1) for column in normal_pair(0.7))
    days = pd.DataFrame({"a": x, "b": np.where(DAYS.year < 1990, np.nan, y)}, DAYS)
    for table, options in ((days, {}), (days, {"decluster": True}), (days["1990":].resample("YS").max(), {})):
        chosen = select(table, x="a", y="b", **options)
        fit = best_joint_estimate(chosen)
        curve = fit.curve(4)
        level = diagonal(curve)
        years = chosen.times.year[(chosen.x > level) & (chosen.y > level)].nunique()
        assert curve.min() >= 0
        assert 4 <= years <= 11
        assert fit.record_years == pytest.approx(30, abs=1)


def test_a_dry_river_stops_at_zero():
    x, y = normal_pair(-0.5, 0.9)
    fit = best_joint_estimate(record(np.maximum(np.exp(x) - 0.05, 0), y, low_x=True))
    assert fit.curve(100)[:, 0].min() == 0 == fit.band(100, resamples=20).upper[:, 0].min()


def test_refusals_name_their_cause(both):
    x, y = normal_pair(0.5)
    with pytest.raises(InputError, match="second column"):
        best_joint_estimate(select(pd.DataFrame({"a": x}, DAYS)))
    with pytest.raises(FitError, match="overlap for only 1 year"):
        best_joint_estimate(
            record(np.where(DAYS.year > 2001, np.nan, x), np.where(DAYS.year < 2001, np.nan, y))
        )
    with pytest.raises(InputError, match="different lengths"):
        both.return_period([1, 2], [1, 2, 3])
    with pytest.raises(InputError, match="one number"):
        both.curve([10, 100])


def test_an_unsure_trend_widens_the_band():
    moved = record(*normal_pair(0.6), warming=3.0, trend="shift")
    bands = [best_joint_estimate(each).band(10, resamples=60) for each in (moved, record(moved.x, moved.y))]
    unsure, sure = (diagonal(band.upper) - diagonal(band.lower) for band in bands)
    assert unsure > 1.5 * sure
