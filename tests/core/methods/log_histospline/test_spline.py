"""The banded solver and its cross-validation, against the paper's formulas in dense form."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

from tailscope.methods.log_histospline.density import log_density
from tailscope.methods.log_histospline.histogram import log_histogram
from tailscope.methods.log_histospline.smoothing import (
    cross_validated,
    tail_checked,
    tail_smoothing,
    tail_z_score,
)
from tailscope.methods.log_histospline.spline import FLATTENING_COST, fit_spline


@pytest.fixture(scope="module")
def values():
    return np.sort(np.random.default_rng(1).pareto(4, 3000))


@pytest.fixture(scope="module")
def histogram(values):
    return log_histogram(values, values[0], 30, 1 / 3)


def curvature_and_penalty(histogram):
    """The map from g to g″ at the knots, and K in gᵀKg = ∫ g″², by Simpson's rule on SciPy's spline."""
    knots = histogram.centres / histogram.spread
    basis = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    at, between = basis(knots, 2), basis((knots[1:] + knots[:-1]) / 2, 2)
    return at, (at[:-1].T @ at[:-1] + 4 * between.T @ between + at[1:].T @ at[1:]) * (knots[1] - knots[0]) / 6


def test_histogram_counts_match_numpy_and_end_in_empty_bins(values, histogram):
    assert histogram.counts[:30].tolist() == np.histogram(np.log(values), 30)[0].tolist()
    assert histogram.counts[30:].tolist() == [0] * 10


@pytest.mark.parametrize("smoothing", [1e-3, 0.1, 100])
def test_fit_is_the_stationary_point_of_equation_4(histogram, smoothing):
    g = fit_spline(histogram, smoothing).log_counts
    gradient = np.exp(g) - histogram.counts + 2 * smoothing * curvature_and_penalty(histogram)[1] @ g
    assert np.abs(gradient).max() < 1e-4


def test_concave_fit_minimises_its_objective(values):
    histogram = log_histogram(np.append(values, 30 * values[-1]), values[0], 30, 1 / 3)
    curvature, penalty = curvature_and_penalty(histogram)
    tail = histogram.centres > histogram.passed_by(histogram.total / 10)
    cost = FLATTENING_COST * tail * histogram.width / histogram.spread

    def objective(g):
        upward = np.maximum(curvature @ g, 0)
        return np.exp(g).sum() - histogram.counts @ g + 0.05 * (g @ penalty @ g + cost @ upward**2)

    concave, free = fit_spline(histogram, 0.05, concave_tail=True), fit_spline(histogram, 0.05)
    assert objective(concave.log_counts) <= minimize(objective, concave.log_counts).fun + 1e-5
    assert objective(concave.log_counts) < objective(free.log_counts) - 1


def test_cross_validation_score_matches_the_dense_trace(histogram):
    spline, counts = fit_spline(histogram, 0.3), histogram.counts
    hessian = np.diag(spline.expected_counts) + 0.6 * curvature_and_penalty(histogram)[1]
    loss = spline.expected_counts.sum() - counts @ spline.log_counts
    assert spline.cross_validation() - loss == pytest.approx(
        counts @ np.diag(np.linalg.inv(hessian)), rel=0.01
    )


def test_cross_validation_finds_the_lowest_score(histogram):
    scores = [
        fit_spline(histogram, smoothing).cross_validation() for smoothing in np.geomspace(1e-3, 100, 40)
    ]
    assert cross_validated(histogram).cross_validation() < min(scores) + 0.1


def test_density_is_the_natural_spline_and_then_a_straight_line(histogram):
    spline = fit_spline(histogram, 1)
    natural, density = (
        CubicSpline(histogram.centres, spline.log_counts, bc_type="natural"),
        log_density(spline),
    )
    points = np.linspace(*histogram.centres[[0, -1]], 500)
    expected = np.exp(natural(points)) / (histogram.total * histogram.width)
    assert density.pdf(points) == pytest.approx(expected, rel=0.005)
    slope = np.diff(np.log(density.pdf(points[-1] + np.array([5.0, 6.0]))))[0]
    assert slope == pytest.approx(natural(points[-1], 1))


def test_tail_check_lowers_the_smoothing_when_the_largest_values_stop_short():
    values = np.sort(1 + np.random.default_rng(0).pareto(4, 20_000))[:-12]
    histogram = log_histogram(values, values[0], 150, 1 / 3)
    unchecked, checked = fit_spline(histogram, tail_smoothing(histogram), True), tail_checked(histogram)
    assert tail_z_score(unchecked) > 1 >= tail_z_score(checked) > 0.5
    assert checked.smoothing < unchecked.smoothing


def test_tail_z_score_matches_the_sums_written_out(values):
    spline = fit_spline(log_histogram(values, values[0], 600, 1 / 3), 30)
    density, logs = log_density(spline), np.log(values)
    observed = (logs[-20:] - logs[-21]).sum()
    fitted = len(values) * quad(lambda x: density.sf(np.array([x]))[0], logs[-21], 40, epsrel=1e-4)[0]
    assert tail_z_score(spline) == pytest.approx((fitted - observed) / (observed / 20**0.5), rel=0.05)
