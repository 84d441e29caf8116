import numpy as np
import pytest
from scipy.stats import genextreme, gumbel_r, lmoment

from tailscope.distributions.gumbel import fit_gumbel
from tailscope.errors import FitError


def sample(size, seed=0, shape=0):
    return genextreme.ppf(np.random.default_rng(seed).random(size), -shape, 10, 2)


def test_moose_river_agrees_with_lmom(paper_data):
    fit = fit_gumbel(paper_data("bulletin_17c/peaks_moose").lower_cfs)
    assert (fit.location, fit.scale) == pytest.approx((1897.88204701, 606.86922563))
    assert fit.return_level([2, 100, 500]) == pytest.approx([2120.30745931, 4689.57104604, 5668.72907572])


def test_the_fit_has_the_samples_lmoments_and_scipys_curves():
    fit = fit_gumbel(np.append(sample(60), np.nan))
    theirs, points = gumbel_r(fit.location, fit.scale), np.linspace(0, 30, 40)
    spread = theirs.expect(lambda value: value * (2 * theirs.cdf(value) - 1), lb=-10, ub=100)
    assert [theirs.mean(), spread] == pytest.approx(lmoment(sample(60), [1, 2]))
    assert fit.pdf(points) == pytest.approx(theirs.pdf(points))
    assert fit.return_period(points) == pytest.approx(1 / theirs.sf(points))


def test_standard_errors_and_intervals_match_repeated_samples():
    fits = [fit_gumbel(sample(30, seed)) for seed in range(600)]
    for name in ("location", "scale"):
        estimates, errors = np.array([(getattr(fit, name), getattr(fit, f"{name}_se")) for fit in fits]).T
        assert errors.mean() == pytest.approx(estimates.std(), rel=0.08)
    intervals = [fit.interval(100, resamples=39, seed=seed) for seed, fit in enumerate(fits[:200])]
    covered = np.mean([each.lower < gumbel_r.isf(0.01, 10, 2) < each.upper for each in intervals])
    assert covered == pytest.approx(0.95, abs=0.035)


def test_another_shape_is_noted_and_equal_values_refused():
    assert not fit_gumbel(sample(200)).notes
    assert "too mild" in fit_gumbel(sample(200, shape=0.3)).notes[0]
    assert "too severe" in fit_gumbel(sample(200, shape=-0.3)).notes[0]
    with pytest.raises(FitError, match="equal"):
        fit_gumbel(np.ones(30))
