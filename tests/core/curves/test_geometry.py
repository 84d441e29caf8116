import numpy as np
import pytest
from scipy import stats

from tailscope.curves import Pairs, thin
from tailscope.curves.binning import Binned
from tailscope.curves.counts import binomial_interval
from tailscope.curves.geometry import on_rays, radius_at_angle
from tailscope.curves.inversion import probability_from_curves


def test_rays_meet_segments_exactly_and_the_ends_run_on_to_the_axes():
    rays = np.array([0, 0.1, 0.5, 0.9, 1])
    met = on_rays(rays, radius_at_angle(np.array([[1.0, 4], [3, 1]]), rays))
    np.testing.assert_allclose(met, [[0, 4], [4 / 9, 4], [2.2, 2.2], [3, 1 / 3], [3, 0]])


def test_a_curve_along_the_axes_is_met_at_its_outermost_points():
    curve = np.array([[0.0, 5], [0, 2], [2, 0], [6, 0]])
    np.testing.assert_allclose(radius_at_angle(curve, np.array([0, 0.5, 1])), [5, 2, 6])


def test_thinning_keeps_the_ends_and_the_shape():
    angles = np.linspace(0, 1, 5000) ** 3 * np.pi / 2
    curve = np.column_stack([1e6 * np.sin(angles), np.cos(angles)])
    few = thin(curve, 60)
    assert len(few) <= 60
    np.testing.assert_array_equal(few[[0, -1]], curve[[0, -1]])
    rays = np.linspace(0, 1, 500)
    np.testing.assert_allclose(
        np.hypot(*on_rays(rays, radius_at_angle(few / [1e6, 1], rays)).T), 1, atol=1e-3
    )


def test_thinning_keeps_a_corner_between_long_arms():
    x = np.geomspace(1e-3, 1e3, 2000)
    few = thin(np.column_stack([x, 1 / x]), 150)
    assert np.interp(1, *few.T) == pytest.approx(1, abs=0.02)


def test_inversion_recovers_a_known_survival_function():
    def curve(p):
        return -np.log(p) * np.array([[0.0, 1], [1, 0]])

    points = np.random.default_rng(0).exponential(6, (300, 2))
    np.testing.assert_allclose(probability_from_curves(curve, points), np.exp(-points.sum(axis=1)), rtol=1e-9)


@pytest.mark.parametrize(("trials", "p"), [(3902, 0.001), (8963, 0.0005), (100, 1e-7), (2000, 0.3)])
def test_binomial_interval_is_the_shortest_with_enough_probability(trials, p):
    lower, upper = binomial_interval(trials, p, 0.95)
    cumulative = stats.binom.cdf(np.arange(-1, trials + 1), trials, p)
    assert cumulative[upper + 1] - cumulative[lower] >= 0.95
    shorter = upper - lower
    assert not shorter or (cumulative[shorter:] - cumulative[:-shorter]).max() < 0.95


def test_binned_contour_matches_counting_despite_a_huge_value():
    x, y = np.random.default_rng(0).pareto(1, (2, 20_000))
    x[0] = 1e30
    pairs = Pairs.checked(x, y)
    contour = Binned.of(pairs).empirical.contour(0.02)
    levels = [
        np.quantile(column, -np.expm1(-scores)) for column, scores in zip((x, y), contour.T, strict=True)
    ]
    shares = [np.mean((x > a) & (y > b)) for a, b in zip(*levels, strict=True)]
    np.testing.assert_allclose(shares, 0.02, rtol=0.04)


def test_dry_days_are_spread_into_independent_exponential_scores():
    random = np.random.default_rng(0)
    pairs = Pairs.checked(*(random.exponential(size=(2, 5000)) * (random.random((2, 5000)) < 0.2)))
    x, y = pairs.scores(pairs.fit_margins(0.95))
    assert stats.kstest(x, "expon").statistic < 0.01
    assert stats.kstest(np.minimum(x, y), "expon", (0, 0.5)).statistic < 0.01
