from contextlib import nullcontext, suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import genextreme, lmoment

from tailscope.distributions.gev import fit_gev
from tailscope.distributions.lmoments import sample_lmoments
from tailscope.errors import FitError, InputError


def sample(shape, size, seed=0):
    return genextreme.ppf(np.random.default_rng(seed).random(size), -shape, 10, 2)


def test_port_pirie(paper_data, reference):
    fit, expected = fit_gev(paper_data("port_pirie").SeaLevel), reference("evd")["gev"]["port_pirie"]
    assert {key: getattr(fit, key) for key in expected} == pytest.approx(expected, abs=2e-5)


def test_standard_error_and_limits_agree_with_the_profile_likelihood():
    maxima = sample(0.1, 300)
    fit = fit_gev(maxima)
    best = np.log(fit.pdf(maxima)).sum()

    def deviance(parameters, start):
        fitted = minimize(
            lambda free: genextreme.nnlf(parameters(*free), maxima), start, method="Nelder-Mead"
        )
        return 2 * (fitted.fun + best)

    def with_level(level):
        return lambda c, scale: (c, level - scale * genextreme.isf(0.01, c), scale)

    interval = fit.interval(100, resamples=400)
    for limit in (interval.lower, interval.upper):
        assert deviance(with_level(limit), [-fit.shape, fit.scale]) ** 0.5 == pytest.approx(1.96, abs=0.35)
    moved = -fit.shape - fit.shape_se
    assert deviance(lambda *free: (moved, *free), [fit.location, fit.scale]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("shape", [-0.4, 0, 0.2, 0.7])
def test_agrees_with_scipy_whose_shape_has_the_other_sign(shape):
    maxima = sample(shape, 200)
    fit, (opposite, location, scale) = fit_gev(maxima), genextreme.fit(maxima, -shape, loc=10, scale=2)
    assert (fit.location, fit.scale, fit.shape) == pytest.approx((location, scale, -opposite), abs=1e-3)
    theirs, points = genextreme(-fit.shape, fit.location, fit.scale), np.linspace(0, 30, 40)
    assert fit.pdf(points) == pytest.approx(theirs.pdf(points))
    assert fit.sf(points) == pytest.approx(theirs.sf(points))
    assert fit.return_level(50) == pytest.approx(theirs.ppf(0.98))
    assert "a positive shape is a heavy tail" in repr(fit)


@pytest.mark.parametrize("shape", [-0.3, 0, 0.3])
def test_lmoments_recover_the_truth(shape):
    maxima = sample(shape, 20_000)
    fit = fit_gev(maxima)
    assert (fit.lmoment_location, fit.lmoment_scale, fit.lmoment_shape) == pytest.approx(
        (10, 2, shape), abs=0.03
    )
    assert sample_lmoments(np.sort(maxima)) == pytest.approx(lmoment(maxima, [1, 2, 3], standardize=False))


@pytest.mark.parametrize(("factor", "shift"), [(1e-6, 0), (1e6, 0), (1, 1e6)])
def test_results_do_not_change_with_units(factor, shift):
    plain, other = fit_gev(sample(0.1, 60)), fit_gev(factor * sample(0.1, 60) + shift)
    assert other.shape == pytest.approx(plain.shape)
    upper = other.interval(100, resamples=30).upper
    assert (upper - shift) / factor == pytest.approx(plain.interval(100, resamples=30).upper)


def test_missing_years_are_not_zeros():
    assert fit_gev(np.append(sample(0.1, 60), [np.nan] * 9)).shape == fit_gev(sample(0.1, 60)).shape


def test_forty_maxima_never_give_an_absurd_level_unremarked():
    fits = [fit_gev(sample(0.3, 40, seed)) for seed in range(100)]
    absurd = [fit for fit in fits if fit.return_level(1000) > 3 * genextreme.isf(0.001, -0.3, 10, 2)]
    assert absurd
    assert all(fit.notes and fit.cautions(1000) for fit in absurd)


def test_intervals_hold_the_truth():
    truth = genextreme.isf(0.01, -0.1, 10, 2)
    intervals = [fit_gev(sample(0.1, 50, seed)).interval(100, resamples=59) for seed in range(80)]
    assert np.mean([interval.lower < truth < interval.upper for interval in intervals]) >= 0.88


def test_refusals_name_the_cause():
    with pytest.raises(InputError, match="one maximum a year"):
        fit_gev(pd.Series(sample(0, 800), pd.date_range("2000", periods=800)))
    with pytest.raises(FitError, match="only 5 annual maxima"):
        fit_gev(sample(0, 5))
    with pytest.raises(FitError, match="too many are equal"):
        fit_gev(np.ones(30))


@settings(max_examples=100)
@given(
    seed=st.integers(0, 99),
    size=st.sampled_from([0, 8, 30]),
    spread=st.sampled_from([0, 1e-14, 1, 3, 30]),
    unit=st.sampled_from([1e-300, -1, 1, 1e90]),
    rounded=st.booleans(),
    extra=st.lists(st.sampled_from([0, -1e99, 9999, 1e99, np.nan, np.inf]), max_size=2),
)
@example(seed=0, size=30, spread=1, unit=1e90, rounded=False, extra=[0, np.nan])
def test_awkward_input_never_hangs_or_crashes(seed, size, spread, unit, rounded, extra):
    values = np.random.default_rng(seed).lognormal(0, spread, size)
    must_succeed = size == 30 and spread == 1 and not rounded and not np.any(np.nan_to_num(extra))
    with nullcontext() if must_succeed else suppress(InputError, FitError):
        fit = fit_gev(np.append(unit * (values.round() if rounded else values), extra))
        level = fit.return_level(100)
        assert np.isfinite([level, fit.lmoment_shape, *fit.qq().ravel(), *fit.pdf([-1e99, 0, 1e99])]).all()
        fit.cautions(100)
        interval = fit.interval(100, resamples=10)
        assert interval.lower <= level <= interval.upper
