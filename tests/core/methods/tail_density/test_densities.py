import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import stats

from tailscope import FitError, InputError
from tailscope.methods.tail_density import fit_tail_density


def skewed_pairs(count, seed=0):
    shared, first, second = np.random.default_rng(seed).gamma(2, size=(3, count))
    return np.array([shared + first, shared + 2 * second])


def origins(data):
    return data.min(axis=-1) - 0.05 * np.ptp(data, axis=-1)


def test_densities_agree_with_ks(paper_data, reference):
    newlyn = paper_data("newlyn_wave_surge")
    for key, columns in {"first_column": ["wave"], "both_columns": ["wave", "surge"]}.items():
        tail = reference("ks_newlyn")[key]["tail"]
        fit = fit_tail_density(*(newlyn[name] for name in columns), selector=tail["selector"])
        assert fit.pdf(tail["points"], tail["threshold"]) == pytest.approx(tail["density"], rel=1e-3)


@pytest.mark.parametrize(("count", "tolerance"), [(400, 1e-9), (30_000, 2e-3)])
def test_one_variable_is_equation_1_even_far_out(count, tolerance):
    x = skewed_pairs(count)[0]
    fit, origin = fit_tail_density(x), origins(x)
    points = np.append(np.linspace(7, x.max(), 9), origin + (x.max() - origin) * np.exp(12 * fit.bandwidth))
    kernels = stats.norm(np.log(x - origin), fit.bandwidth)
    mass = kernels.sf(np.log(7 - origin)).mean()
    slow = kernels.pdf(np.log(points - origin)[:, None]).mean(axis=1) / (points - origin) / mass
    assert 0 < slow[-1] < 1e-30
    assert fit.pdf(points, 7) == pytest.approx(slow, rel=tolerance, abs=0)
    assert fit.sf(7) == pytest.approx(mass, rel=tolerance)
    assert fit.pdf([-1e9, 6.99], 7).tolist() == [0, 0]


@pytest.mark.parametrize(("count", "tolerance"), [(400, 1e-9), (30_000, 2e-3)])
def test_two_variables_are_equation_1(count, tolerance):
    data = skewed_pairs(count)
    fit, origin = fit_tail_density(*data), origins(data)
    points = np.array([[6, 9], [8, 10], [7, 15], [11, 14]])
    kernel = stats.multivariate_normal(cov=fit.bandwidth)
    logs = np.log(data.T - origin)
    slow = [kernel.pdf(np.log(point) - logs).mean() / point.prod() for point in points - origin]
    assert fit.pdf(points, (5, 8)) * fit.sf((5, 8)) == pytest.approx(slow, rel=tolerance)
    assert fit.pdf((4, 9), (5, 8)) == 0


@pytest.mark.parametrize("slope", [-1, 0, 1, 20])
def test_joint_tail_density_integrates_to_one(slope):
    x, noise = np.random.default_rng(1).normal(size=(2, 200))
    fit = fit_tail_density(x, (slope * x + noise) / np.hypot(slope, 1), origin=2)
    axis = -0.2 + (np.arange(200) + 0.5) * 0.03
    points = np.stack(np.meshgrid(axis, axis), axis=-1)
    assert fit.pdf(points, (-0.2, -0.2)).sum() * 0.03**2 == pytest.approx(1, abs=2e-3)


def test_curves_recover_an_exponential_tail():
    fit = fit_tail_density(np.random.default_rng(2).exponential(size=200_000))
    threshold = fit.threshold_at(0.9)
    curves = fit.curves(threshold)
    assert (curves.exceedances, curves.notes) == (20_000, ())
    assert curves.probability == pytest.approx(0.1, rel=0.01)
    assert len(curves.grid) < 600
    for density, error in [(curves.log_kernel, 0.04), (curves.plain_kernel, 0.1), (curves.gpd, 0.02)]:
        assert np.trapezoid(np.abs(density - np.exp(threshold - curves.grid)), curves.grid) < error
    plot = fit.qq(threshold)
    truth = threshold - np.log(plot.probabilities)
    common = plot.probabilities > 0.005
    for quantiles in (plot.observed, plot.log_kernel, plot.plain_kernel, plot.gpd, plot.histogram):
        assert quantiles[common] == pytest.approx(truth[common], rel=0.03)


def test_qq_plot_inverts_the_kernel():
    fit = fit_tail_density(np.random.default_rng(3).pareto(3, 2000))
    threshold = fit.threshold_at(0.95)
    plot = fit.qq(threshold)
    assert fit.sf(plot.log_kernel[:-1]) / fit.sf(threshold) == pytest.approx(
        plot.probabilities[:-1], rel=0.01
    )


def test_histogram_has_scotts_width():
    x = skewed_pairs(3000)[0]
    tail, curves = x[x > 7], fit_tail_density(x).curves(7)
    assert curves.edges[1] - 7 == pytest.approx(3.4908 * tail.std(ddof=1) * len(tail) ** (-1 / 3), rel=1e-4)
    assert curves.heights == pytest.approx(np.histogram(tail, curves.edges, density=True)[0])


def test_histogram_of_rounded_values_has_no_false_gaps():
    x = np.round(np.random.default_rng(4).exponential(size=100_000) * 3) / 10
    curves = fit_tail_density(x).curves(0.3)
    assert (np.diff(curves.heights[:10]) < 0).all()


def test_scaling_and_moving_the_origin():
    x, y = skewed_pairs(1000)
    fit, joint = fit_tail_density(x), fit_tail_density(x, y)
    assert fit.scaled(2).scaled(1.5).bandwidth == pytest.approx(3 * fit.bandwidth)
    assert joint.scaled(2).bandwidth == pytest.approx(4 * joint.bandwidth)
    assert fit.scaled(2).with_origin(0.3).pdf(8, 7) == fit_tail_density(x, origin=0.3).scaled(2).pdf(8, 7)
    assert fit.scaled(0.2).curves(7).plain_kernel.max() > fit.curves(7).plain_kernel.max()
    assert any("weight of" in note for note in fit.scaled(10).curves(8).notes)
    assert any("beyond everything" in note for note in joint.scaled(5).contours((6, 9)).notes)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_results_scale_with_the_units(unit):
    x, y = skewed_pairs(2000)
    curves, scaled = fit_tail_density(x).curves(7), fit_tail_density(x * unit).curves(7 * unit)
    for name in ("log_kernel", "plain_kernel", "gpd", "heights"):
        assert getattr(scaled, name) * unit == pytest.approx(getattr(curves, name), rel=1e-5)
    contours = fit_tail_density(x, y).contours((6, 9)).log_kernel[0.5]
    assert fit_tail_density(x * unit, y).contours((6 * unit, 9)).log_kernel[0.5] / [unit, 1] == pytest.approx(
        contours, rel=1e-4, nan_ok=True
    )


def test_contours_of_a_known_density():
    # On the contours of independent exponentials, the two excesses sum to a gamma quantile.
    fit = fit_tail_density(*np.random.default_rng(5).exponential(size=(2, 5000)))
    for share, line in fit.contours_of(lambda x, y: np.exp(-x - y), (1, 2)).items():
        assert line.sum(axis=1) - 3 == pytest.approx(stats.gamma(2).ppf(share), rel=0.01)


@pytest.mark.parametrize("outlier", [1, 30])
def test_kernel_contours_hold_their_share_of_the_tail(outlier):
    data = skewed_pairs(60_000)
    data[:, 0] *= outlier
    fit = fit_tail_density(*data).scaled(3)
    result = fit.contours((6, 9))
    assert result.exceedances == np.sum((data[0] > 6) & (data[1] > 9))
    assert result.probability == pytest.approx(fit.sf((6, 9)), rel=0.01)

    def drawn_from(origin):
        noise = np.random.default_rng(7).multivariate_normal(
            [0, 0], fit.with_origin(origin).bandwidth, 60_000
        )
        start = data.min(axis=1) - origin * np.ptp(data, axis=1)
        draws = start + (data.T - start) * np.exp(noise)
        return draws[(draws > (6, 9)).all(axis=1)]

    # With a remote origin the logarithm is a straight line, which gives the plain kernel.
    for contours, draws in [(result.log_kernel, drawn_from(0.05)), (result.plain_kernel, drawn_from(1000))]:
        for share in (0.25, 0.5, 0.75):
            inside = Path([*contours[share], (6, 9)]).contains_points(draws)
            assert inside.mean() == pytest.approx(share, abs=0.02)
    for share in (0.25, 0.5, 0.75):
        heights = fit.pdf(result.log_kernel[share] + 1e-9, (6, 9))
        assert heights == pytest.approx(heights.mean(), rel=0.02)


def test_return_periods_count_years_and_stop_at_the_record():
    x = np.random.default_rng(6).exponential(size=36_525)
    dated = pd.Series(x, pd.date_range("1900", periods=len(x)))
    fit = fit_tail_density(dated)
    assert fit.return_period(np.log(365.25)) == pytest.approx(1, rel=0.15)
    assert pickle.loads(pickle.dumps(fit)).sf(3) == fit.sf(3)
    with pytest.raises(FitError, match="cannot extrapolate"):
        fit.return_period(x.max() + 0.1)
    with pytest.raises(InputError, match="observations per year"):
        fit_tail_density(x).return_period(3)
    joint = fit_tail_density(x, x[::-1], per_year=100)
    assert joint.return_period((2, 2)) == pytest.approx(np.exp(4) / 100, rel=0.1)
    with pytest.raises(FitError, match="cannot extrapolate"):
        joint.sf((8, 8))


def test_no_return_period_where_the_kernel_spills_over_a_hard_limit():
    fit = fit_tail_density(np.random.default_rng(8).uniform(size=20_000), per_year=100)
    assert fit.return_period(0.5) == pytest.approx(0.02, rel=0.03)
    with pytest.raises(FitError, match="far too short"):
        fit.return_period(0.999)


def test_missing_values_are_left_out():
    x, y = skewed_pairs(500)
    fit = fit_tail_density([*x, np.nan, 1e3], [*y, 1e3, np.nan])
    assert fit.observations == 500
    assert fit.bandwidth == pytest.approx(fit_tail_density(x, y).bandwidth)
    assert fit.threshold_at(0.9) == pytest.approx(np.quantile([x, y], 0.9, axis=1))
