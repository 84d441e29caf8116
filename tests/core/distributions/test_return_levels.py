import numpy as np
import pandas as pd
import pytest

from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities
from tailscope.distributions.return_levels import observed_return_periods, plotted_ranks
from tailscope.errors import InputError

VALUES = np.random.default_rng(0).pareto(6, 7305)


@pytest.fixture(scope="module")
def fit():
    return fit_gpd(pd.Series(VALUES, pd.date_range("1980", periods=len(VALUES))))


def test_dates_supply_the_years(fit):
    assert fit.record_years == pytest.approx(20, rel=1e-3)
    assert fit.sf(fit.return_level(50)) == pytest.approx(1 / (50 * 365.25), rel=1e-3)
    with pytest.raises(InputError, match="observations per year"):
        fit_gpd(VALUES).return_level(50)


def test_answers_take_the_shape_of_the_question(fit):
    years = np.array([[1.0, 10], [100, 1000]])
    assert fit.return_period(fit.return_level(years)) == pytest.approx(years)
    assert isinstance(fit.return_level(10), float)
    assert isinstance(fit.interval(10, resamples=20).lower, float)
    assert fit.interval(years, resamples=20).upper.shape == (2, 2)


@pytest.mark.parametrize("years", [0, -1, 0.001, np.nan, np.inf, [], "ten"])
def test_bad_periods_are_refused(fit, years):
    with pytest.raises(InputError):
        fit.return_level(years)


def test_period_limits_invert_level_limits(fit):
    levels = fit.interval(50, resamples=200)
    periods = fit.period_interval([levels.lower, levels.upper], resamples=200)
    assert (periods.upper[0], periods.lower[1]) == pytest.approx((50, 50), rel=0.02)


def test_limits_below_the_threshold_are_those_of_a_sample_quantile(fit):
    interval = fit.interval(5 / 365.25, resamples=400)
    reach = 1.96 * np.sqrt(0.2 * 0.8 / len(VALUES))
    expected = np.quantile(VALUES, [0.8 - reach, 0.8 + reach])
    assert (interval.lower, interval.upper) == pytest.approx(expected, rel=0.015)


def test_period_is_infinite_past_the_end_point():
    bounded = fit_gpd(np.random.default_rng(0).beta(2, 3, 5000), per_year=365)
    assert bounded.return_period(5) == bounded.period_interval(5, resamples=30).upper == np.inf


def test_runs_of_extremes_get_a_warning_and_blocks_widen_the_interval(fit):
    runs = fit_gpd(np.repeat(VALUES, 5), per_year=365)
    single, blocks = (runs.interval(10, resamples=200, block=block) for block in (1, 50))
    assert "come in runs" in single.notes[0]
    assert not blocks.notes + fit.interval(10, resamples=20).notes
    assert (blocks.upper - blocks.lower) / (single.upper - single.lower) == pytest.approx(5**0.5, rel=0.3)


def test_cautions_start_far_beyond_the_record(fit):
    assert not fit.cautions(50)
    assert "far beyond the 20 years" in fit.cautions([10, 500])[0]


def test_observed_periods_are_weibull_positions():
    observed = observed_return_periods([5, np.nan, 9, 1, 7], per_year=2, most=3)
    assert (observed.values.tolist(), observed.rows.tolist()) == ([5, 7, 9], [0, 4, 2])
    assert observed.years == pytest.approx([5 / 6, 5 / 4, 5 / 2])


def test_plotted_ranks_are_bounded_and_keep_the_largest():
    ranks = plotted_ranks(10**6)
    assert len(ranks) <= 400
    assert (ranks[0], *ranks[-100:]) == (10**6, *range(100, 0, -1))


def test_redrawn_rows_stay_in_the_slice_of_their_rank():
    ranks = ranks_from_top(np.array([2.0, 8, 4, 1]))
    assert ranks.tolist() == [2, 0, 1, 3]
    assert np.ceil(4 * redrawn_probabilities(ranks, 4)).tolist() == [3, 1, 2, 4]
