import numpy as np
import pytest
from scipy import optimize, stats

import tailscope as ts
from tailscope.distributions.simulation import simulate
from tailscope.methods.return_curves import angular
from tailscope.methods.return_curves.angular import conditional_slope
from tailscope.methods.return_curves.projections import ray_excesses

FORMS = {
    "hill": {},
    "hill_constrained": {"constrained": True},
    "composite": {"method": "composite"},
    "composite_constrained": {"method": "composite", "constrained": True},
}


def exponential(family="gaussian", size=3000, seed=0, **parameters):
    return simulate(family, size=size, seed=seed, margins="exponential", **parameters).frame.to_numpy().T


@pytest.mark.parametrize("form", FORMS)
def test_marylebone_matches_the_r_package(form, paper_data, reference):
    data, figures = paper_data("marylebone_air"), reference("return_curves_marylebone")
    fit, expected = ts.fit_return_curves(data.nox, data.pm10, **FORMS[form]), figures[form]
    step = (expected["rays"] - 1) // 20
    np.testing.assert_allclose(fit.rays[::step], expected["w"])
    np.testing.assert_allclose(fit.interval, expected["interval"], atol=0.001)
    np.testing.assert_allclose(fit.adf[::step], expected["adf"], atol=0.002)
    error = fit.curve(figures["p"])[::step] - np.column_stack([expected["x"], expected["y"]])
    assert np.abs(error / fit.pairs.span).max() < 0.001
    for name in ("threshold", "scale", "shape"):
        np.testing.assert_allclose([getattr(m, name) for m in fit.margins], figures[name], rtol=0.005)
    np.testing.assert_allclose(
        fit.to_exponential(data.nox[:6], data.pm10[:6]), figures["exponential_head"], 0.05
    )


@pytest.mark.parametrize("rho", [-0.9, 0, 0.95])
@pytest.mark.parametrize("decimals", [1, 12])
@pytest.mark.parametrize("quantile", [0.5, 0.95])
def test_pruned_excesses_equal_projecting_every_pair_on_every_ray(rho, decimals, quantile):
    x, y = np.round(exponential(rho=rho, size=2001), decimals) + 0.01
    found = ray_excesses(x, y, np.arange(301) / 300, quantile)
    projections = np.array([y, *(np.minimum(x / w, y / (1 - w)) for w in found.rays[1:-1]), x])
    thresholds = np.quantile(projections, quantile, axis=1)
    excesses = projections - thresholds[:, None]
    np.testing.assert_allclose(found.thresholds, thresholds, rtol=1e-12)
    np.testing.assert_array_equal(found.counts, (excesses > 1e-9).sum(axis=1))
    np.testing.assert_allclose(found.sums, np.maximum(excesses, 0).sum(axis=1), rtol=1e-9)


@pytest.mark.parametrize(("rho", "degree"), [(0.6, 7), (-0.5, 4), (0.9, 12)])
def test_composite_likelihood_is_at_least_as_high_as_a_general_optimisers(rho, degree):
    excesses = ray_excesses(*exponential(rho=rho), np.arange(101) / 100, 0.95)
    basis = stats.binom.pmf(np.arange(degree + 1), degree, excesses.rays[:, None])

    def misfit(adf):
        return excesses.sums @ adf - excesses.counts @ np.log(adf)

    best = optimize.minimize(
        lambda free: misfit(basis @ [1, *free, 1]),
        np.ones(degree - 1),
        bounds=[(0, None)] * (degree - 1),
        tol=1e-13,
    )
    adf = angular.composite(excesses, (0, 1), degree)
    assert misfit(adf) <= best.fun + 1e-6
    np.testing.assert_allclose(adf, basis @ [1, *best.x, 1], atol=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_conditional_slope_is_the_best_of_many_starts(seed):
    x, y = exponential(rho=0.6, seed=seed)
    given, other = x[x > np.quantile(x, 0.95)], y[x > np.quantile(x, 0.95)]

    def misfit(parameters):
        slope, power, mean, deviation = parameters
        spread = deviation * given**power
        return np.sum(np.log(spread) + ((other - slope * given - mean * given**power) / spread) ** 2 / 2)

    bounds = [(0, 1), (0, 1), (None, None), (0.01, None)]
    fits = [optimize.minimize(misfit, [a, b, 0, 1], bounds=bounds) for a in (0.1, 0.9) for b in (0.1, 0.8)]
    assert conditional_slope(x, y, 0.95) == pytest.approx(min(fits, key=lambda fit: fit.fun).x[0], abs=0.005)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rho", [-0.5, 0.6])
def test_adf_is_valid_and_the_curve_ends_at_the_marginal_levels(form, rho):
    fit = ts.fit_return_curves(*exponential(rho=rho), **FORMS[form])
    assert (fit.adf >= fit.lower_bound - 1e-12).all()
    assert fit.adf[0] == fit.adf[-1] == 1
    assert (np.diff(fit.rays / fit.adf) >= -1e-12).all()
    assert (np.diff((1 - fit.rays) / fit.adf) <= 1e-12).all()
    outside = (fit.rays < fit.interval[0]) | (fit.rays > fit.interval[1])
    np.testing.assert_allclose(fit.adf[outside], fit.lower_bound[outside])
    np.testing.assert_allclose(fit.exponential_curve(1e-4)[[0, -1]], np.log(1e4) * np.array([[0, 1], [1, 0]]))


@pytest.mark.parametrize("form", FORMS)
def test_a_known_adf_is_recovered(form):
    # The inverted logistic has λ(w) = (w² + (1 - w)²)^½ at every level.
    x, y = 1 / simulate("logistic", size=50_000, alpha=0.5, margins="frechet").frame.to_numpy().T
    fit = ts.fit_return_curves(x, y, **FORMS[form])
    np.testing.assert_allclose(fit.adf, np.hypot(fit.rays, 1 - fit.rays), atol=0.04)
    np.testing.assert_allclose(np.hypot(*fit.curve(0.001).T), np.log(1000), rtol=0.04)


def test_ray_quantiles_follow_the_diagonal_within_their_limits():
    fit = ts.fit_return_curves(*exponential(rho=0, size=20_000), method="composite")
    plot = fit.ray_quantiles_job(0.304, resamples=100).run()
    assert (plot.ray, plot.exceedances) == (0.3, 1000)
    assert len(plot.model) <= 200
    assert plot.model[-1] == pytest.approx(np.log(1001))
    assert np.mean((plot.lower <= plot.model) & (plot.model <= plot.upper)) > 0.8
    median = np.searchsorted(plot.model, np.log(2))
    assert (plot.upper - plot.lower)[median] == pytest.approx(3.92 / np.sqrt(1000), rel=0.35)
    np.testing.assert_array_equal(fit.ray_quantiles(0.3).empirical, plot.empirical)


def test_values_without_a_partner_help_the_margin_only_if_they_are_like_the_rest():
    x, y = exponential()
    y = np.where(np.arange(3000) < 1500, np.nan, y)
    alike = ts.fit_return_curves(x, y)
    assert (alike.margins[0].exceedances, alike.notes) == (150, ())
    unlike = ts.fit_return_curves(np.where(np.isnan(y), 3 * x, x), y)
    np.testing.assert_allclose(unlike.curve(0.001), ts.fit_return_curves(x[1500:], y[1500:]).curve(0.001))
    assert "1,500 values of column X without a partner" in unlike.notes[0]


@pytest.mark.parametrize(
    "change", [{"degree": 3}, {"method": "hill"}, {"constrained": True}, {"quantile": 0.9}]
)
def test_changing_an_option_equals_a_fresh_fit_and_reuses_the_margins(change):
    x, y = exponential(rho=0.5)
    first = ts.fit_return_curves(x, y, method="composite")
    changed, fresh = (
        first.with_options(**change),
        ts.fit_return_curves(x, y, **{"method": "composite", **change}),
    )
    np.testing.assert_array_equal(changed.curve(0.001), fresh.curve(0.001))
    assert not np.array_equal(changed.adf, first.adf)
    assert (changed.margins is first.margins) == ("quantile" not in change)


def test_a_fading_link_is_cautioned_when_the_extremes_stay_together():
    fit = ts.fit_return_curves(*exponential("logistic", size=30_000, alpha=0.7))
    assert not fit.cautions(0.01)
    assert "lets their link fade" in fit.cautions(1e-5)[0]


@pytest.mark.parametrize(
    "option", [{"method": "cl"}, {"constrained": "no"}, {"degree": 1.5}, {"quantile": 95}]
)
def test_bad_options_are_named(option):
    with pytest.raises(ts.InputError, match=next(iter(option))):
        ts.fit_return_curves(*exponential(), **option)
