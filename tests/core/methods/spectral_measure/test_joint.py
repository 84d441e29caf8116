import numpy as np
import pytest
from scipy.integrate import quad

from tailscope.distributions.simulation import simulate
from tailscope.methods.spectral_measure import fit_spectral_measure
from tailscope.methods.spectral_measure.kernel import BetaMixture


@pytest.fixture(scope="module")
def sample():
    return simulate("asymmetric_logistic", size=100_000, psi1=0.5)


@pytest.fixture(scope="module")
def fit(sample):
    return fit_spectral_measure(sample.frame["X"], sample.frame["Y"], quantile=0.98)


@pytest.mark.parametrize("family", ["logistic", "bilogistic", "husler_reiss"])
def test_curve_is_near_the_truth(family):
    sample = simulate(family, size=100_000)
    curve = fit_spectral_measure(sample.frame["X"], sample.frame["Y"], quantile=0.98).curve(1e-3)
    assert sample.truth.sf(*curve.T) == pytest.approx(1e-3, rel=0.2)


def test_masses_at_the_ends_push_the_curve_outwards(sample, fit):
    """No angle is exactly 0 or 1, so extremes that come alone seem weakly linked."""
    true = sample.truth.sf(*fit.curve(1e-3).T)
    assert 0.5e-3 < true.min() < 0.9e-3
    assert true.max() < 1.2e-3


@pytest.mark.parametrize("p", [0.5, 1e-3, 1e-12, 1e-200])
def test_probability_inverts_the_curve(fit, p):
    assert fit.probability(*fit.curve(p)[1:-1].T) == pytest.approx(p, rel=1e-6, abs=0)
    assert fit.joint.exponential_curve(p)[[0, -1]] == pytest.approx(-np.log(p) * np.array([[0, 1], [1, 0]]))


@pytest.mark.parametrize(("first", "second"), [(1e7, 1e7), (1e7, 4e7), (9e7, 1e7)])
def test_far_probabilities_are_the_spectral_integral(fit, first, second):
    kink = first / (first + second)
    integral, _ = quad(
        lambda w: min(w, (1 - w) * first / second) * fit.pdf(w), 0, 1, points=[kink], limit=200
    )
    expected = 2 * integral / first
    x, y = fit.joint.margins[0].isf(1 / first), fit.joint.margins[1].isf(1 / second)
    assert fit.probability(x, y) == pytest.approx(expected, rel=2e-3, abs=0)


def test_probability_at_the_edges(fit):
    assert fit.probability(3, -np.inf) == pytest.approx(fit.joint.margins[0].sf(3))
    assert fit.probability([-np.inf, np.inf], [-np.inf, 1]).tolist() == [1, 0]
    assert np.isnan(fit.probability(np.nan, 1))


def test_curves_scale_with_the_units():
    x, y = simulate("logistic").frame.to_numpy().T
    scaled = fit_spectral_measure(x * 1e6, y * 1e-6).curve(1e-3)
    assert scaled / [1e6, 1e-6] == pytest.approx(fit_spectral_measure(x, y).curve(1e-3))


def test_band_lies_either_side_of_the_truth():
    sample = simulate("logistic", size=3000)
    band = fit_spectral_measure(sample.frame["X"], sample.frame["Y"]).band(2e-3, resamples=60)
    assert (sample.truth.sf(*band.lower.T) > 2e-3).all()
    assert (sample.truth.sf(*band.upper.T) < 2e-3).all()


@pytest.mark.parametrize("concentration", [0.05, 3, 40, 2000, 1e5])
@pytest.mark.parametrize("spread", [0.05, 3])
def test_the_refits_table_gives_the_incomplete_beta_functions_own_values(concentration, spread):
    angles, w = np.random.default_rng(0).beta(spread, spread, 500), np.linspace(0, 1, 21) ** 3
    mixture = BetaMixture(angles, np.full(500, 1 / 500), concentration)
    assert mixture.quick_pickands(tuple(w)) == pytest.approx(mixture.cdf_and_pickands(w)[1], abs=1e-12)
