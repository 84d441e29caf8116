import numpy as np
import pytest
from scipy import stats

from tailscope import FitError, fit_isolines, fit_return_curves
from tailscope.distributions.margins import (
    exponential_to_frechet,
    fit_margin,
    frechet_to_exponential,
    mid_ranks,
    sorted_quantile,
)


def column(kind, size=4000):
    random = np.random.default_rng(3)
    values = {
        "normal": random.normal(size=size),
        "heavy": random.pareto(2, size),
        "bounded": random.beta(2, 2, size),
        "rounded": np.round(3 * random.gumbel(size=size)),
        "dry days": np.round(random.exponential(8, size), 1) * (random.random(size) < 0.3),
        "desert": random.exponential(8, size) * (random.random(size) < 0.02),
    }[kind]
    return np.sort(values)


KINDS = ["normal", "heavy", "bounded", "rounded", "dry days", "desert"]


def test_ranks_and_quantiles_match_scipy_and_numpy():
    values = np.random.default_rng(0).integers(30, size=500).astype(float)
    np.testing.assert_array_equal(mid_ranks(values), stats.rankdata(values))
    levels = [0, 0.013, 0.5, 0.97, 1]
    np.testing.assert_allclose(sorted_quantile(column("heavy"), levels), np.quantile(column("heavy"), levels))


def test_switched_margin_is_ranks_below_and_scipys_gpd_above():
    values = column("heavy")
    margin = fit_margin(values, 0.95)
    threshold = np.quantile(values, 0.95)
    body, tail = values[values <= threshold], values[values > threshold]
    shape, _, scale = stats.genpareto.fit(tail - threshold, floc=0)
    np.testing.assert_allclose(margin.sf(body), 1 - np.arange(1, len(body) + 1) / (len(values) + 1))
    np.testing.assert_allclose(
        margin.sf(tail), 0.05 * stats.genpareto.sf(tail, shape, threshold, scale), 2e-3
    )


def test_blended_margin_follows_the_sine_weight():
    values = column("normal")
    margin = fit_margin(values, 0.9, blend_to=0.97)
    start, end = np.quantile(values, [0.9, 0.97])
    points = np.linspace(start, end, 50)
    weight = (np.sin(np.pi * (points - start) / (end - start) - np.pi / 2) + 1) / 2
    empirical = 1 - np.interp(points, values, np.arange(1, 4001) / 4001)
    fitted = 0.1 * stats.genpareto.sf(points, margin.shape, start, margin.scale)
    np.testing.assert_allclose(margin.sf(points), (1 - weight) * empirical + weight * fitted, rtol=0.01)


@pytest.mark.parametrize("blend_to", [None, 0.98])
@pytest.mark.parametrize("kind", KINDS)
def test_margin_rises_strictly_and_inverts_exactly(kind, blend_to):
    values = column(kind)
    margin = fit_margin(values, 0.95, blend_to=blend_to)
    points = np.linspace(values[0], values[-1], 5001)
    scores = margin.to_exponential(points)
    assert (np.diff(scores) > 0).all()
    np.testing.assert_allclose(margin.from_exponential(scores), points, atol=1e-9 * np.ptp(values))


@pytest.mark.parametrize("kind", KINDS)
def test_units_do_not_matter(kind):
    values = column(kind)
    levels = fit_margin(values, 0.95, blend_to=0.98).isf([0.3, 0.04, 1e-4])
    for factor in (1e-6, 1e6):
        scaled = fit_margin(values * factor, 0.95, blend_to=0.98)
        np.testing.assert_allclose(scaled.isf([0.3, 0.04, 1e-4]), levels * factor, rtol=1e-6)


def test_rate_is_counted_when_the_quantile_falls_on_dry_days():
    values = column("desert")
    assert fit_margin(values, 0.95).rate == pytest.approx(np.mean(values > 0), rel=0.03)


def test_values_outside_the_support_and_missing_values():
    margin = fit_margin(column("bounded"), 0.9)
    np.testing.assert_array_equal(margin.sf([-np.inf, -1, 5, np.inf, np.nan]), [1, 1, 0, 0, np.nan])
    assert margin.isf(0.0) == pytest.approx(margin.end_point)


@pytest.mark.parametrize("kind", ["normal", "heavy", "rounded", "dry days"])
def test_a_long_column_keeps_few_knots_and_stays_close_to_its_ranks(kind):
    values = column(kind, 300_000)
    margin = fit_margin(values, 0.95)
    assert len(margin.knots) < 10_000
    body = values <= margin.threshold
    np.testing.assert_allclose(margin.sf(values[body]), 1 - mid_ranks(values)[body] / 300_001, rtol=0.002)


def test_advice_for_too_few_exceedances_works():
    values = column("normal", 100)
    with pytest.raises(FitError, match=r"Only 3 of the 100 values of column Y .* to the 89\.8% quantile"):
        fit_margin(values, 0.97, name="y")
    assert "rests on only 11 values" in fit_margin(values, 0.898).notes("y")[0]


@pytest.mark.parametrize("method", [fit_isolines, fit_return_curves])
def test_a_margins_notes_take_any_name_as_in_the_first_release(method):
    fit = method(*np.random.default_rng(0).normal(size=(2, 400)), quantile=0.95)
    advice = "rests on only 20 values. A lower threshold gives a steadier fit."
    assert fit.margins[0].notes(name="rain") == (f"The tail of rain {advice}",)
    assert fit.margins[1].notes("y")[0] == f"The tail of y {advice}"
    assert f"The tail of column Y {advice}" in fit.notes


def test_frechet_scale_keeps_its_digits_far_in_the_tail():
    scores = np.array([0.01, 1, 5, 300])
    frechet = exponential_to_frechet(scores)
    np.testing.assert_allclose(frechet, [*(-1 / np.log(stats.expon.cdf(scores[:3]))), np.exp(300)])
    np.testing.assert_allclose(frechet_to_exponential(frechet), scores)
    np.testing.assert_array_equal(exponential_to_frechet([0, np.inf]), [0, np.inf])
