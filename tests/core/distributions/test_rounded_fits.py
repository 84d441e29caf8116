import numpy as np
import pytest
from scipy import stats

import tailscope as ts
from tailscope.distributions.rounding import recording_step


def draw(model, size, seed=0):
    return model.isf(np.random.default_rng(seed).random(size))


def intervals(values, step):
    return stats.CensoredData.interval_censored(values - step / 2, values + step / 2)


def test_the_step_is_found_through_a_change_of_units_and_not_in_exact_values():
    exact = draw(stats.norm(90, 4), 200)
    celsius = (exact.round() - 32) / 1.8
    for values in (celsius, celsius.round(1), np.append(celsius[:100].round(1), celsius[100:].round(2))):
        assert recording_step(values) == pytest.approx(1 / 1.8, rel=0.06)
    assert recording_step(exact) == recording_step(np.repeat(exact, 3)) == recording_step(np.ones(9)) == 0
    assert ts.fit_gev(exact).recording_step is ts.fit_gev(exact.round(1)).recording_step is None


@pytest.mark.parametrize("shape", [-0.3, 0.2])
def test_both_fits_are_scipys_for_interval_censored_values(shape):
    values = draw(stats.genextreme(-shape, 30, 1.5), 100).round()
    fit, theirs = ts.fit_gev(values), stats.genextreme.fit(intervals(values, 1), 0, loc=30, scale=1.5)
    assert (-fit.shape, fit.location, fit.scale) == pytest.approx(theirs, abs=1e-3)
    values = draw(stats.genpareto(shape, 30, 3), 400).round()
    fit = ts.fit_gpd(values, threshold=31)
    theirs = stats.genpareto.fit(intervals(values[values > 31], 1), 0, floc=31.5, scale=3)
    assert (fit.shape, fit.threshold, fit.scale) == pytest.approx(theirs, abs=1e-3)


def test_a_threshold_just_under_a_heap_gives_no_absurd_level():
    """Thirty years of hot spells in New York, whose fit once gave 837 °C."""
    peaks = [33.89, 34.39, 34.44, 35, 35.56, 35.61, 36.11, 36.67, 37.22, 37.78, 38.89, 39.44, 40]
    values = np.repeat(peaks, [30, 1, 27, 11, 7, 1, 10, 6, 2, 3, 1, 2, 1])
    fits = [ts.fit_gpd(values, threshold=each, per_year=3.4) for each in (33.89, 34.2, 34.415)]
    assert all(40 < fit.return_level(100) < 44 for fit in fits)
    assert fits[2].interval(100, resamples=50).failed == 0


@pytest.mark.parametrize("counts", [[14, 6, 7, 2, 1], [9, 16, 5]])
def test_warm_nights_with_few_different_values_are_fitted(counts):
    values = np.repeat([27.78, 28.33, 28.89, 29.44, 30][: len(counts)], counts)
    fit = ts.fit_gev(values)
    limits = fit.interval(100, resamples=100)
    assert limits.lower < fit.return_level(100) < limits.upper
    assert fit.return_level(100) == pytest.approx(values.max(), abs=2.5)


def test_errors_and_intervals_allow_for_the_rounding():
    model = stats.genpareto(-0.1, 30, 1.5)
    fits = [ts.fit_gpd(draw(model, 600, seed).round(), threshold=30, per_year=20) for seed in range(150)]
    assert np.mean([fit.shape for fit in fits]) == pytest.approx(-0.1, abs=0.02)
    for name in ("scale", "shape"):
        typical = np.median([getattr(fit, f"{name}_se") for fit in fits])
        assert typical == pytest.approx(np.std([getattr(fit, name) for fit in fits]), rel=0.15)
    assert fits[0].rate_se == pytest.approx(np.std([fit.rate for fit in fits]), rel=0.15)
    limits = [fit.interval(100, resamples=39, seed=seed) for seed, fit in enumerate(fits[:60])]
    assert np.mean([each.lower < model.isf(1 / 2000) < each.upper for each in limits]) >= 0.88
    band, observed = fits[0].qq_band_job(resamples=100).run(), fits[0].qq()[:, 1]
    assert np.mean((band.lower[:, 1] <= observed) & (observed <= band.upper[:, 1])) > 0.8


def test_rounded_values_under_a_cap_still_end_at_the_bound():
    values = np.minimum(draw(stats.norm(92, 5), 2000), 100).round()
    for fit in (ts.fit_gpd(values, quantile=0.7), ts.fit_gev(values.reshape(-1, 10).max(axis=1))):
        assert fit.notes[0].kind == "shape_at_bound"


def test_a_record_that_mixes_whole_degrees_with_tenths_takes_the_coarser_step():
    for seed in range(60):
        exact = draw(stats.norm(28, 3), 1200, seed)
        fit = ts.fit_gpd(np.append(exact[:800].round(), exact[800:].round(1)), threshold=31.95, per_year=40)
        assert (fit.recording_step, fit.threshold) == pytest.approx((1, 31.5))
        assert fit.return_level(100) == pytest.approx(stats.norm.isf(1 / 4000, 28, 3), abs=3.5)
