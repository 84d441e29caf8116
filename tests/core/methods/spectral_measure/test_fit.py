from contextlib import nullcontext, suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from tailscope import FitError, InputError
from tailscope.distributions.simulation import simulate
from tailscope.methods.spectral_measure import fit_spectral_measure
from tailscope.methods.spectral_measure.weights import ESTIMATORS

W = np.array([0.002, 0.1, 0.37, 0.5, 0.8, 0.99])


def columns(family="bilogistic", size=4000, **options):
    return simulate(family, size=size, **options).frame.to_numpy(copy=True).T


def with_angles(angles):
    """Pairs on given margins whose largest half have exactly these angles."""
    radii = np.repeat([1.0, 100.0], len(angles))
    return np.tile(angles, 2) * radii, np.tile(1 - angles, 2) * radii


def kernels(fit, concentration=None):
    concentration = concentration or fit.concentration
    return stats.beta(concentration * fit.angles, concentration * (1 - fit.angles))


def test_beatenberg(paper_data):
    data = paper_data("beatenberg")
    fit = fit_spectral_measure(data["x"], data["y"], quantile=0.98, margins="given")
    assert fit.threshold == pytest.approx(105.83, abs=0.005)
    assert len(fit.angles) == 57
    assert fit.weights.min() > 0
    assert (fit.weights.sum(), fit.weights @ fit.angles) == pytest.approx((1, 0.5), abs=1e-12)
    assert fit.concentration == pytest.approx(163, abs=1)
    assert not fit.notes


def test_angles_come_from_pareto_ranks():
    x, y = columns()
    fit = fit_spectral_measure(x.round(2), y)
    first, second = (1 / (1 - stats.rankdata(each) / 4001) for each in (x.round(2), y))
    beyond = first + second > np.quantile(first + second, 0.95)
    assert fit.angles == pytest.approx((first / (first + second))[beyond])
    assert fit.rows.tolist() == np.flatnonzero(beyond).tolist()


@pytest.mark.parametrize("size", [1000, 10_000, 50_000])
@pytest.mark.parametrize("concentration", [3, 150, 20_000])
def test_smoothing_follows_equations_9_10_and_12(size, concentration):
    fit = fit_spectral_measure(*columns(size=size), concentration=concentration)
    assert fit.pdf(W) == pytest.approx(kernels(fit).pdf(W[:, None]) @ fit.weights, rel=1e-3, abs=1e-4)
    assert fit.cdf(W) == pytest.approx(kernels(fit).cdf(W[:, None]) @ fit.weights, abs=1e-5)
    grid = np.linspace(0, 0.6, 601)
    assert fit.pickands(0.6) == pytest.approx(0.4 + 2 * np.trapezoid(fit.cdf(grid), grid), abs=2e-4)
    assert fit.cdf([-1, 0, 1, 2]) == pytest.approx([0, 0, 1, 1])
    assert fit.pickands([0, 1]) == pytest.approx([1, 1])


@pytest.mark.parametrize(("family", "size"), [("logistic", 1000), ("logistic", 8000), ("gaussian", 8000)])
def test_concentration_maximises_the_leave_one_out_likelihood(family, size):
    fit = fit_spectral_measure(*columns(family, size, margins="frechet"), margins="given")

    def loss(log_concentration):
        terms = kernels(fit, np.exp(log_concentration)).pdf(fit.angles[:, None]) * fit.weights
        np.fill_diagonal(terms, 0)
        return -np.log(terms.sum(axis=1) / (1 - fit.weights)).sum()

    best = minimize_scalar(loss, bounds=(1, 8), method="bounded")
    assert fit.concentration == pytest.approx(np.exp(best.x), rel=0.02)


@pytest.mark.parametrize("count", [50, 600])
def test_repeated_angles_do_not_collapse_the_kernel(count):
    angles = np.random.default_rng(0).beta(3, 3, count)
    once, thrice = (
        fit_spectral_measure(*with_angles(np.tile(angles, copies)), quantile=0.5, margins="given")
        for copies in (1, 3)
    )
    assert thrice.concentration == pytest.approx(once.concentration, rel=0.01)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_recovers_an_asymmetric_truth(estimator):
    sample = simulate("bilogistic", size=100_000)
    fit = fit_spectral_measure(*sample.frame.to_numpy().T, quantile=0.99, estimator=estimator)
    truth, w = sample.truth, np.linspace(0.1, 0.9, 9)
    assert fit.cdf(w) == pytest.approx(truth.spectral.cdf(w), abs=0.04)
    assert fit.pickands(w) == pytest.approx(truth.spectral.pickands(w), abs=0.02)
    assert fit.chi == pytest.approx(truth.chi, abs=0.03)
    assert np.interp(w, *fit.steps.T) == pytest.approx(fit.cdf(w), abs=0.02)


def test_units_and_order_do_not_matter_and_swapping_mirrors():
    x, y = columns()
    fit = fit_spectral_measure(x, y)
    assert fit_spectral_measure(x[::-1] * 1e6, y[::-1] * 1e-6).cdf(W) == pytest.approx(fit.cdf(W))
    assert fit_spectral_measure(y, x).pickands(1 - W) == pytest.approx(fit.pickands(W), abs=1e-4)


def test_extreme_value_distribution_follows_equation_13():
    fit = fit_spectral_measure(*columns("logistic", 1000))
    exponent = 2 * quad(lambda w: max(w / 1.5, (1 - w) / 2.5) * fit.pdf(w), 0, 1, points=[0.375])[0]
    assert fit.extreme_value_cdf(1.5, 2.5) == pytest.approx(np.exp(-exponent), abs=1e-5)
    assert fit.extreme_value_cdf([2, 0], np.inf) == pytest.approx([np.exp(-0.5), 0])
    assert fit.extreme_value_cdf(*fit.contour(0.9).T) == pytest.approx(0.9)


@pytest.mark.parametrize("size", [20_000, 100_000])
def test_asymmetric_logistic_is_recovered(size):
    x, y = columns("asymmetric_logistic", size, psi1=0.5)
    model = fit_spectral_measure(x, y).asymmetric_logistic
    assert [model.alpha, model.psi1, model.psi2] == pytest.approx([0.3, 0.5, 0.9], abs=0.06)


def test_frechet_scale_keeps_rows_in_place():
    x, y = columns()
    x[::7] = np.nan
    fit = fit_spectral_measure(x, y)
    points, here = fit.frechet_points, ~np.isnan(x)
    assert np.isnan(points[~here]).all()
    assert points[here, 0] == pytest.approx(-1 / np.log(stats.rankdata(x[here]) / (here.sum() + 1)))
    assert fit.to_frechet(x[here], y[here]) == pytest.approx(points[here])
    assert fit.to_frechet(3 * np.nanmax(x), 1)[0] > 10 * np.nanmax(points)
    pareto_line = -1 / np.expm1(-1 / fit.frechet_threshold)
    assert pareto_line.sum(axis=1) == pytest.approx(fit.threshold)


def test_negative_weights_are_reported_and_kept_out_of_probabilities():
    angles = np.random.default_rng(0).beta(9, 4, 200)
    fit = fit_spectral_measure(*with_angles(angles), quantile=0.5, margins="given")
    assert any(f"{np.sum(fit.weights < 0)} of the 200 weights are negative" in note for note in fit.notes)
    assert fit.cdf(W) == pytest.approx(kernels(fit).cdf(W[:, None]) @ fit.weights, abs=1e-5)
    assert np.diff(fit.extreme_value_cdf(np.geomspace(0.1, 100, 50), 2)).min() > -1e-12


def test_angles_on_one_side():
    x, y = with_angles(np.linspace(0.6, 0.9, 40))
    for estimator in ("euclidean", "empirical_likelihood"):
        with pytest.raises(FitError, match="one side of ½"):
            fit_spectral_measure(x, y, quantile=0.5, margins="given", estimator=estimator)
    fit = fit_spectral_measure(x, y, quantile=0.5, margins="given", estimator="empirical")
    assert any("one side of ½" in note for note in fit.notes)


def test_a_copied_column_is_completely_dependent():
    x, _ = columns()
    fit = fit_spectral_measure(x, x)
    assert fit.chi > 0.99
    assert "copy" in fit.notes[-1]


def test_unsuitable_data_gets_a_note():
    assert "asymptotically independent" in fit_spectral_measure(*columns("gaussian", rho=0.3)).notes[0]
    assert not fit_spectral_measure(*columns("logistic")).notes
    assert "Use ranks" in fit_spectral_measure(*columns("logistic"), margins="given").notes[0]


def test_the_advice_for_too_high_a_threshold_works():
    x, y = columns(size=100)
    with pytest.raises(FitError, match=r"to the 89\.8% quantile"):
        fit_spectral_measure(x, y)
    assert len(fit_spectral_measure(x, y, quantile=0.89).angles) >= 10


@pytest.mark.parametrize(
    "options", [{"quantile": 1}, {"estimator": "best"}, {"margins": "gev"}, {"concentration": 0}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        fit_spectral_measure(*columns(), **options)


@settings(max_examples=120)
@given(
    size=st.sampled_from([0, 35, 300, 3000]),
    unit=st.sampled_from([1, 1, 1, 0, -1, 1e-300, 1e90, np.inf]),
    digits=st.sampled_from([0, 1, 9]),
    cap=st.sampled_from([3, np.inf, np.inf]),
    rho=st.sampled_from([-0.9, 0.3, 0.95]),
    quantile=st.sampled_from([0.01, 0.5, 0.95]),
    estimator=st.sampled_from(list(ESTIMATORS)),
    margins=st.sampled_from(["ranks", "given"]),
)
@example(
    size=300, unit=1e90, digits=1, cap=np.inf, rho=0.3, quantile=0.95, estimator="euclidean", margins="ranks"
)
def test_awkward_input_gives_a_fit_or_a_clear_error(
    size, unit, digits, cap, rho, quantile, estimator, margins
):
    values = columns("gaussian", 3000, rho=rho, margins="exponential")[:, :size].round(digits).clip(max=cap)
    values = (values + np.isinf(unit)) * unit
    must_succeed = size >= 300 and 1e-99 < unit < np.inf and digits > 0 and cap > 3 and rho > 0
    with nullcontext() if must_succeed else suppress(FitError, InputError):
        fit = fit_spectral_measure(*values, quantile=quantile, estimator=estimator, margins=margins)
        results = fit.curves.pdf, fit.curves.pickands, fit.frechet_threshold, fit.asymmetric_logistic.pdf(W)
        assert all(np.isfinite(each).all() for each in results)
        assert np.isfinite(fit.bands(resamples=10).cdf.upper).all()
        assert np.isfinite(fit.curve(1e-4)).all()
        assert 0 <= fit.probability(*values[:, 0]) <= 1
