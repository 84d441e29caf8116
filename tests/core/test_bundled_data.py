"""Each method on the bundled records, against SciPy or its paper's formulas written out slowly."""

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

import tailscope as ts
import tailscope_data
from tailscope.distributions.dependence import tail_dependence


@pytest.fixture(scope="module")
def rivers():
    """Two columns, with their ties broken so that every convention for ranks agrees."""
    frame = tailscope_data.load("delaware").iloc[:6000, :2].dropna()
    return (frame * np.random.default_rng(0).uniform(0.999, 1.001, frame.shape)).to_numpy().T


def uniform(column):
    return stats.rankdata(column) / (len(column) + 1)


def survival(column, quantile):
    """Ranks in the body, and SciPy's GPD above the quantile."""
    threshold = np.quantile(column, quantile)
    tail = stats.genpareto(*stats.genpareto.fit(column[column > threshold], 0.1, floc=threshold))
    return np.where(column > threshold, (1 - quantile) * tail.sf(column), 1 - uniform(column)), tail


def test_gpd_is_scipys(rivers):
    fit, (_, tail) = ts.fit_gpd(rivers[0], quantile=0.98, per_year=365.25), survival(rivers[0], 0.98)
    assert (fit.shape, fit.threshold, fit.scale) == pytest.approx(tail.args, rel=2e-3)
    assert fit.return_level(100) == pytest.approx(tail.isf(1 / (36_525 * fit.rate)), rel=1e-3)


def test_gev_is_scipys():
    column = tailscope_data.load("rain")["Indiana"]
    maxima = column.groupby(column.index.year).max()
    theirs = stats.genextreme(*stats.genextreme.fit(maxima, 0, loc=maxima.mean(), scale=maxima.std()))
    assert ts.fit_gev(maxima).return_level([2, 100]) == pytest.approx(theirs.isf([0.5, 0.01]), rel=1e-3)


def test_chi_and_chi_bar_are_the_plain_counts(rivers):
    u, v = map(uniform, rivers)
    found = tail_dependence(*rivers, [0.9, 0.98])
    for level, chi, chi_bar in zip(found.quantiles, found.chi, found.chi_bar, strict=True):
        assert chi == pytest.approx(2 - np.log(np.mean((u < level) & (v < level))) / np.log(level))
        assert chi_bar == pytest.approx(
            2 * np.log(1 - level) / np.log(np.mean((u > level) & (v > level))) - 1
        )


@pytest.mark.parametrize("dimension", [1, 2])
def test_tail_density_is_scipys_kernel_estimate_of_the_logarithms(rivers, dimension):
    columns = rivers[:dimension]
    origin = columns.min(axis=1, keepdims=True) - 0.05 * np.ptp(columns, axis=1, keepdims=True)
    kernel = stats.gaussian_kde(np.log(columns - origin), "silverman")
    points = np.quantile(columns, [0.9, 0.92, 0.97, 0.995], axis=1).T
    density = kernel(np.log(points - origin)) / (points - origin).prod(axis=0)
    fit = ts.fit_tail_density(*columns, selector="normal")
    ours = np.ravel(fit.pdf(points.T, points[:, 0]))
    assert ours * fit.sf(points[:, 0]) == pytest.approx(density, rel=0.01)
    mass = kernel.integrate_box(np.log(points - origin)[:, 0], np.full(dimension, 20.0))
    assert fit.sf(points[:, 0]) == pytest.approx(mass, rel=0.01)


def test_log_histospline_is_the_penalised_poisson_spline_of_equation_4(rivers):
    flow, smoothing = rivers[0], 0.05
    fit = ts.fit_log_histospline(flow, smoothing=smoothing, bins=60, rounding=False, tail_check=False)
    counts, edges = np.histogram(np.log(flow), 60)
    counts, width = np.append(counts, np.zeros(20)), edges[1] - edges[0]
    centres = edges[0] + width * (np.arange(80) + 0.5)
    knots = centres / np.log(flow).std()
    fine, step = np.linspace(knots[0], knots[-1], 4000, retstep=True)
    bends = CubicSpline(knots, np.eye(80), bc_type="natural")(fine, 2)
    penalty, g = 2 * smoothing * step * bends.T @ bends, np.log(counts + 0.5)
    for _ in range(50):
        g -= np.linalg.solve(np.diag(np.exp(g)) + penalty, np.exp(g) - counts + penalty @ g)
    density = np.exp(g - centres) / (len(flow) * width)
    assert fit.pdf(np.exp(centres)) == pytest.approx(density, rel=0.01)


def test_spectral_measure_is_equations_6_and_9(rivers):
    x, y = (1 / (1 - uniform(column)) for column in rivers)
    angles = (x / (x + y))[x + y > np.quantile(x + y, 0.95)]
    weights = (1 - (angles.mean() - 0.5) * (angles - angles.mean()) / angles.var()) / len(angles)
    fit, w = ts.fit_spectral_measure(*rivers, concentration=40), np.linspace(0.05, 0.95, 10)
    kernels = stats.beta(40 * angles, 40 * (1 - angles))
    assert fit.pdf(w) == pytest.approx(kernels.pdf(w[:, None]) @ weights)
    assert fit.cdf(w) == pytest.approx(kernels.cdf(w[:, None]) @ weights, rel=1e-3)


def test_isolines_are_the_kernel_contour_scaled_on_frechet_margins(rivers):
    widths = [1.06 * min(v.std(ddof=1), stats.iqr(v) / 1.34) * len(v) ** -0.2 for v in rivers]
    tails = [survival(column, 0.97)[1] for column in rivers]

    def excess(point):
        kernels = [stats.norm.cdf((v - at) / h) for v, at, h in zip(rivers, point, widths, strict=True)]
        return np.mean(kernels[0] * kernels[1]) - 0.01

    fit = ts.fit_isolines(*rivers, dependence="dependent")
    for ratio in (0.8, 1, 1.25):
        chance = brentq(lambda c, r=ratio: excess([tails[0].isf(c * r), tails[1].isf(c / r)]), 0.05, 0.8)
        frechet = -1 / np.log1p(-0.03 * chance * np.array([ratio, 1 / ratio]))
        chances = -np.expm1(-1 / (20 * frechet))
        point = [tail.isf(each / 0.03) for tail, each in zip(tails, chances, strict=True)]
        assert fit.probability(*point) == pytest.approx(0.01 / 20, rel=0.05)


def test_return_curves_are_hills_estimate_ray_by_ray(rivers):
    x, y = (-np.log(survival(column, 0.95)[0]) for column in rivers)
    fit = ts.fit_return_curves(*rivers)
    for w in (0.3, 0.5, 0.7):
        projected = np.minimum(x / w, y / (1 - w))
        threshold = np.quantile(projected, 0.95)
        mean_excess = (projected[projected > threshold] - threshold).mean()
        radius = threshold + mean_excess * np.log(0.05 / 1e-4)
        assert fit.adf[round(1000 * w)] == pytest.approx(1 / mean_excess, rel=0.01)
        assert fit.exponential_curve(1e-4)[round(1000 * w)] == pytest.approx(
            [w * radius, (1 - w) * radius], rel=0.01
        )
