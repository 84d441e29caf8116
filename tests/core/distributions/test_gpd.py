import math
from contextlib import nullcontext, suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.stats import genpareto

from tailscope.distributions.families.univariate import Gpd
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.gpd_likelihood import gpd_mle
from tailscope.errors import FitError, InputError
from tailscope.resampling import one_by_one


def sample(shape, size, seed=0):
    return genpareto.ppf(np.random.default_rng(seed).random(size), shape)


def noted(notes, words):
    return any(words in note for note in notes)


@pytest.fixture(scope="module")
def houston(paper_data):
    table = paper_data("houston_hobby")
    return pd.Series(table.prcp_mm.to_numpy(), pd.to_datetime(table.date))[:"2016"]


def test_houston(houston):
    fit = fit_gpd(houston, threshold=35.306)
    assert fit.exceedances == 685
    assert (fit.scale, fit.shape) == pytest.approx((20.488, 0.2227), abs=1e-3)
    assert fit.return_level(68) == pytest.approx(337, abs=0.5)
    assert fit.return_period(306.58) == pytest.approx(47.2, abs=0.1)


def test_agrees_with_evd(houston, paper_data, reference):
    records = {"houston_wet_days_to_2016": houston, "sw_england_rain": paper_data("sw_england_rain").rain}
    for name, expected in reference("evd")["gpd"].items():
        fit = fit_gpd(records[name], threshold=expected["threshold"])
        assert {key: getattr(fit, key) for key in expected} == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("shape", [-0.6, -0.2, 0, 0.3, 1.5])
def test_functions_and_fit_agree_with_scipy(shape):
    points, chances = np.linspace(-1, 9, 30), np.geomspace(1e-9, 1, 10)
    assert Gpd(0, 2, shape).sf(points) == pytest.approx(genpareto.sf(points, shape, scale=2))
    assert Gpd(0, 2, shape).pdf(points) == pytest.approx(genpareto.pdf(points, shape, scale=2))
    assert Gpd(0, 2, shape).isf(chances) == pytest.approx(genpareto.isf(chances, shape, scale=2))
    excesses = sample(shape, 300)
    theirs, _, their_scale = genpareto.fit(excesses, floc=0)
    assert gpd_mle(excesses) == pytest.approx((their_scale, theirs), abs=1e-3)


def test_a_failed_fit_in_a_batch_is_nan():
    _, shapes = one_by_one(gpd_mle, 2)([np.ones(30), sample(0.2, 30)]).T
    assert np.isnan(shapes).tolist() == [True, False]


@pytest.mark.parametrize("shape", [-0.3, 0.3])
def test_a_positive_shape_is_a_heavy_tail_and_the_summary_says_so(shape):
    fit = fit_gpd(sample(shape, 100_000))
    assert (fit.shape, fit.lmoment_shape) == pytest.approx((shape, shape), abs=0.04)
    assert fit.lmoment_scale == pytest.approx(fit.scale, rel=0.03)
    assert fit.end_point == pytest.approx(math.inf if shape > 0 else -1 / shape, rel=0.05)
    assert "a positive shape is a heavy tail" in repr(fit)
    assert not fit.notes


def test_forty_peaks_never_give_an_absurd_level_unremarked():
    fits = [fit_gpd(sample(0.3, 40, seed), threshold=0, per_year=1) for seed in range(100)]
    assert all(noted(fit.notes, "Only 40 values") for fit in fits)
    absurd = [fit for fit in fits if fit.return_level(1000) > 4 * genpareto.isf(1 / 1000, 0.3)]
    beyond = [fit for fit in fits if fit.return_level(1000) > 4 * fit.qq()[-1, 1]]
    assert absurd
    assert beyond
    assert all(noted(fit.notes, "absurdly large") for fit in absurd)
    assert all(noted(fit.cautions(1000), "physically impossible") for fit in beyond)


@pytest.mark.parametrize(("factor", "shift"), [(1e-6, 0), (1e6, 0), (1.8, 32)])
def test_results_do_not_change_with_units(factor, shift):
    values = sample(0.2, 4000)
    plain, other = (fit_gpd(x, per_year=365) for x in (values, factor * values + shift))
    assert other.shape == pytest.approx(plain.shape)
    assert (other.return_level(100) - shift) / factor == pytest.approx(plain.return_level(100))
    first, second = (fit.interval(100, resamples=30) for fit in (plain, other))
    assert (np.array([second.lower, second.upper]) - shift) / factor == pytest.approx(
        [first.lower, first.upper]
    )


def test_missing_values_are_not_zeros():
    values = sample(0.2, 4000)
    plain = fit_gpd(values, per_year=365)
    gappy = np.append(values, np.full(4000, np.nan))
    for record in (
        gappy,
        pd.Series(gappy, dtype="Float64"),
        np.ma.array(np.nan_to_num(gappy), mask=np.isnan(gappy)),
    ):
        fit = fit_gpd(record, per_year=365)
        assert (fit.threshold, fit.rate, fit.return_level(50)) == (
            plain.threshold,
            0.05,
            plain.return_level(50),
        )


def test_nothing_above_the_threshold_gets_advice_that_works():
    values = sample(0.2, 1001)
    with pytest.raises(FitError, match=r"No values lie above 1e\+06.*to the 99% quantile"):
        fit_gpd(values, threshold=1e6)
    assert fit_gpd(values, quantile=0.99).exceedances == 10


def test_notes_on_a_shape_at_its_bound_coarse_rounding_and_a_poor_model():
    assert noted(fit_gpd(np.sqrt(np.arange(200.0)), threshold=0).notes, "lower bound of -1")
    assert noted(fit_gpd(np.round(sample(0, 5000) / 2)).notes, "different values")
    clustered = np.random.default_rng(0).normal(5, 0.5, 300)
    assert noted(fit_gpd(np.append(clustered, 20), threshold=0).notes, "L-moments give")


def test_below_the_threshold_the_record_speaks():
    fit = fit_gpd(np.append(np.arange(1.0, 951), 950 + 50 * sample(0.1, 50)), threshold=950)
    assert fit.sf([100, 500.5]) == pytest.approx([0.9, 0.5])
    assert fit.isf(0.3) == 700
    assert np.isnan(fit.pdf(100))


@pytest.mark.parametrize(("shape", "size"), [(-0.3, 800), (0.3, 800), (0, 4000)])
def test_intervals_hold_the_truth(shape, size):
    truth = genpareto.isf(1 / 10_000, shape)
    fits = (fit_gpd(sample(shape, size, seed), per_year=100) for seed in range(100))
    limits = np.array([(i.lower, i.upper) for i in (fit.interval(100, resamples=59) for fit in fits)])
    assert np.mean((limits[:, 0] < truth) & (truth < limits[:, 1])) >= 0.88


def test_interval_from_many_peaks_is_as_wide_as_the_sampling_spread():
    fits = [fit_gpd(sample(0.1, 5000, seed), threshold=0, per_year=10) for seed in range(200)]
    interval = fits[0].interval(100, resamples=400)
    spread = np.std([fit.return_level(100) for fit in fits])
    assert interval.upper - interval.lower == pytest.approx(2 * 1.96 * spread, rel=0.2)


def test_qq_band_holds_a_true_model_and_rejects_a_wrong_one():
    def inside(values):
        fit = fit_gpd(values, threshold=0)
        band, observed = fit.qq_band_job(resamples=100).run(), fit.qq()[:, 1]
        return np.mean((band.lower[:, 1] <= observed) & (observed <= band.upper[:, 1]))

    assert inside(sample(0.2, 300)) > 0.85
    assert inside(np.random.default_rng(0).gamma(5, size=300)) < 0.4


@settings(max_examples=150)
@given(
    seed=st.integers(0, 99),
    size=st.sampled_from([0, 3, 25, 300]),
    spread=st.sampled_from([0, 1e-14, 1, 30]),
    unit=st.sampled_from([1e-300, -1, 1, 1e90]),
    rounded=st.booleans(),
    extra=st.lists(st.sampled_from([0, -1e99, 9999, 1e99, np.nan, np.inf]), max_size=2),
)
@example(seed=0, size=300, spread=1, unit=1, rounded=True, extra=[9999, np.nan])
def test_awkward_input_never_hangs_or_crashes(seed, size, spread, unit, rounded, extra):
    values = np.random.default_rng(seed).lognormal(0, spread, size)
    must_succeed = size == 300 and spread == 1 and unit > 1e-99 and not np.any(np.abs(extra) > 1e4)
    must_succeed &= unit == 1 or not rounded
    with nullcontext() if must_succeed else suppress(InputError, FitError):
        fit = fit_gpd(
            np.append(unit * (values.round() if rounded else values), extra), quantile=0.5, per_year=365
        )
        level = fit.return_level(100)
        assert level >= fit.threshold
        assert not np.isnan([fit.lmoment_shape, fit.shape_se, fit.scale_se, *fit.qq().ravel()]).any()
        assert 0 <= fit.sf(1e99) <= 1
        assert fit.pdf(1e100) >= 0
        fit.cautions(100)
        interval = fit.interval(100, resamples=10)
        assert interval.lower <= level <= interval.upper
        periods = fit.period_interval(fit.threshold, resamples=10)
        assert periods.lower <= periods.upper
