import math

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist
from scipy.special import eval_hermitenorm

from tailscope.methods.tail_density import SELECTORS, fit_tail_density


def log_scale(*columns):
    return np.array([np.log(column - column.min() + 0.05 * np.ptp(column)) for column in columns])


def skewed_pairs(count, seed=0):
    shared, first, second = np.random.default_rng(seed).gamma(2, size=(3, count))
    return shared + first, shared + 2 * second


def deviations(fit):
    return np.sqrt(np.diag(fit.bandwidth)) if np.ndim(fit.bandwidth) else np.array([fit.bandwidth])


def width_ratios(ours, theirs):
    """Ratios of kernel standard deviations along the two directions in which they differ most."""
    return np.sqrt(np.linalg.eigvals(np.linalg.solve(theirs, ours)).real)


@pytest.mark.parametrize(
    ("selector", "tolerance"), [("normal", 1e-6), ("plugin", 1e-3), ("ucv", 0.05), ("scv", 0.05)]
)
def test_one_variable_agrees_with_ks(paper_data, reference, selector, tolerance):
    fit = fit_tail_density(paper_data("newlyn_wave_surge")["wave"], selector=selector)
    assert fit.bandwidth == pytest.approx(reference("ks_newlyn")["first_column"][selector], rel=tolerance)
    assert not fit.notes


@pytest.mark.parametrize(
    ("selector", "name", "tolerance"),
    [
        ("normal", "normal", 1e-5),
        ("plugin", "plugin", 0.002),
        ("ucv", "ucv", 0.1),
        ("scv", "scv_scalar_pilot", 0.05),
    ],
)
def test_two_variables_agree_with_ks(paper_data, reference, selector, name, tolerance):
    newlyn = paper_data("newlyn_wave_surge")
    fit = fit_tail_density(newlyn["wave"], newlyn["surge"], selector=selector)
    ratios = width_ratios(fit.bandwidth, reference("ks_newlyn")["both_columns"][name])
    assert ratios == pytest.approx([1, 1], rel=tolerance)


def test_normal_scale_is_the_formula():
    x, y = skewed_pairs(500)
    assert fit_tail_density(x, y, selector="normal").bandwidth == pytest.approx(
        500 ** (-1 / 3) * np.cov(log_scale(x, y))
    )
    assert fit_tail_density(x, selector="normal").bandwidth == pytest.approx(
        (4 / 1500) ** 0.2 * log_scale(x).std(ddof=1)
    )


def slow_pilot_and_functional(values):
    """Wand and Jones's two stages, with sums over all pairs."""
    count, gaps = len(values), pdist(values[:, None])
    spread = min(values.std(ddof=1), np.ptp(np.quantile(values, [0.25, 0.75])) / 1.349)

    def psi(order, g):
        terms = eval_hermitenorm(order, gaps / g) * np.exp(-((gaps / g) ** 2) / 2)
        mean = (2 * terms.sum() + count * eval_hermitenorm(order, 0)) / count**2
        return mean / (math.sqrt(2 * math.pi) * g ** (order + 1))

    psi8 = 105 / (32 * math.sqrt(math.pi) * spread**9)
    psi6 = psi(6, (30 / (math.sqrt(2 * math.pi) * psi8 * count)) ** (1 / 9))
    pilot = (-6 / (math.sqrt(2 * math.pi) * psi6 * count)) ** (1 / 7)
    return pilot, psi(4, pilot)


@pytest.mark.parametrize("power", [0.25, 1, 2])
def test_plug_in_matches_sums_over_pairs_however_heavy_the_tail(power):
    x = np.random.default_rng(1).exponential(size=700) ** -power
    _, psi4 = slow_pilot_and_functional(log_scale(x)[0])
    assert fit_tail_density(x).bandwidth == pytest.approx(
        (2 * math.sqrt(math.pi) * psi4 * 700) ** -0.2, rel=0.005
    )


def pair_kernels(data, matrix):
    gaps = np.linalg.solve(
        np.linalg.cholesky(matrix), (data[:, :, None] - data[:, None]).reshape(len(data), -1)
    )
    return np.exp(-(gaps**2).sum(axis=0) / 2) / np.sqrt(np.linalg.det(2 * np.pi * matrix))


def slow_minimum(criterion, start):
    lower = np.tril_indices(len(start))

    def matrix(entries):
        move = np.eye(len(start))
        move[lower] += entries
        root = np.linalg.cholesky(start) @ move
        return root @ root.T

    return matrix(minimize(lambda entries: 1e3 * criterion(matrix(entries)), np.full(len(lower[0]), 0.1)).x)


@pytest.mark.parametrize("dimension", [1, 2])
def test_unbiased_cross_validation_minimises_its_criterion(dimension):
    columns = skewed_pairs(250)[:dimension]
    data = log_scale(*columns)

    def criterion(matrix):
        kernels = pair_kernels(data, matrix)
        return pair_kernels(data, 2 * matrix).mean() - 2 * (kernels.sum() - 250 * kernels[0]) / (250 * 249)

    bandwidth = fit_tail_density(*columns, selector="ucv").bandwidth
    ours = bandwidth if dimension == 2 else np.array([[bandwidth**2]])
    assert width_ratios(ours, slow_minimum(criterion, ours)) == pytest.approx(1, rel=0.005)


def test_smoothed_cross_validation_minimises_its_criterion():
    x, _ = skewed_pairs(250)
    data = log_scale(x)
    pilot = slow_pilot_and_functional(data[0])[0] ** 2

    def criterion(matrix):
        bias = pair_kernels(data, 2 * matrix + pilot) - 2 * pair_kernels(data, matrix + pilot)
        return bias.mean() + 1 / (250 * np.sqrt(4 * np.pi * matrix[0, 0]))

    ours = np.array([[fit_tail_density(x, selector="scv").bandwidth ** 2]])
    assert slow_minimum(criterion, ours) == pytest.approx(ours, rel=0.005)


@pytest.mark.parametrize("selector", ["plugin", "scv"])
def test_finds_the_optimal_matrix_for_log_normal_pairs(selector):
    covariance = np.array([[0.3, -0.2], [-0.2, 0.25]])
    x, y = np.exp(np.random.default_rng(2).multivariate_normal([0, 0], covariance, 50_000).T)
    origin = min(column.min() / np.ptp(column) for column in (x, y))
    fit = fit_tail_density(x, y, selector=selector, origin=origin)
    assert width_ratios(fit.bandwidth, 50_000 ** (-1 / 3) * covariance) == pytest.approx([1, 1], rel=0.07)


@pytest.mark.parametrize("selector", SELECTORS)
def test_ignores_units_and_the_order_of_rows_and_columns(selector):
    x, y = skewed_pairs(1500)
    matrix = fit_tail_density(x, y, selector=selector).bandwidth
    rescaled = fit_tail_density(1e6 * x[::-1] - 3e6, 1e-6 * y[::-1], selector=selector).bandwidth
    assert rescaled == pytest.approx(matrix, rel=1e-5)
    swapped = fit_tail_density(y, x, selector=selector).bandwidth
    assert width_ratios(swapped[::-1, ::-1], matrix) == pytest.approx([1, 1], rel=0.005)


@pytest.mark.parametrize("selector", SELECTORS)
@pytest.mark.parametrize("step", [0.1, 0.5])
def test_rounding_leaves_the_kernel_sound(selector, step):
    x, y = skewed_pairs(5000)
    rounded = np.round(x / step) * step
    for others in ([], [y]):
        fit = fit_tail_density(rounded, *others, selector=selector)
        ratios = deviations(fit) / deviations(fit_tail_density(x, *others))
        assert ratios == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("selector", SELECTORS)
def test_coarse_rounding_draws_no_comb(selector):
    fit = fit_tail_density(np.round(np.random.default_rng(3).gumbel(size=100_000)), selector=selector)
    assert (np.diff(fit.pdf(np.linspace(1, 6, 200), 1)) < 0).all()
    assert any("rounded" in note for note in fit.notes)


def test_a_collapse_of_cross_validation_is_reported():
    x, y = np.round(np.array(skewed_pairs(5000)) * 2)
    fit = fit_tail_density(x, y, selector="ucv")
    assert any("collapses" in note for note in fit.notes)
    assert fit.bandwidth == pytest.approx(fit_tail_density(x, y, selector="scv").bandwidth)


def test_dry_days_do_not_set_the_bandwidth():
    wet = np.append(np.random.default_rng(4).gamma(2, size=2000), 0)
    fit = fit_tail_density(np.append(wet, np.zeros(5999)))
    assert fit.bandwidth == pytest.approx(fit_tail_density(wet).bandwidth, rel=0.02)
    assert "6,000 rows repeat" in fit.notes[0]
    assert fit.scaled(0.01).sf(4.0) == pytest.approx(np.sum(wet > 4) / 8000, rel=0.01)


@pytest.mark.parametrize("selector", SELECTORS)
def test_santa_ana_gets_a_proper_matrix(paper_data, selector):
    frame = paper_data("santa_ana")
    x, y = frame["windspeeds"], frame["neg_relHum"]
    normal = fit_tail_density(x, y, selector="normal").bandwidth
    assert width_ratios(fit_tail_density(x, y, selector=selector).bandwidth, normal).min() > 0.4


def test_beatenberg_is_resolved_although_one_value_sets_the_range(paper_data):
    x = paper_data("beatenberg")["x"].to_numpy()
    _, psi4 = slow_pilot_and_functional(log_scale(x)[0])
    fit = fit_tail_density(x)
    assert fit.bandwidth == pytest.approx((2 * math.sqrt(math.pi) * psi4 * len(x)) ** -0.2, rel=0.005)
    assert any("origin" in note for note in fit.notes)
