import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from tailscope.distributions.families.univariate import Egpd, Gev, Gpd, Normal, StudentT

CHANCES = np.array([0.999, 0.7, 0.5, 0.05, 1e-4, 1e-9])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Gev(1, 0.5, 0.25), stats.genextreme(-0.25, 1, 0.5)),
        (Gev(1, 2, -0.3), stats.genextreme(0.3, 1, 2)),
        (Gev(1.5, 3), stats.gumbel_r(1.5, 3)),
        (Gpd(2, 3, 0.25), stats.genpareto(0.25, 2, 3)),
        (Gpd(0, 1, -0.4), stats.genpareto(-0.4)),
        (Egpd(1, 3, 0.2), stats.genpareto(0.2, 0, 3)),
        (Egpd(0.8, 2, 0), stats.exponweib(0.8, 1, 0, 2)),
        (Normal(), stats.norm()),
        (StudentT(4), stats.t(4)),
    ],
)
def test_agrees_with_scipy(ours, theirs):
    values = theirs.isf(CHANCES)
    assert ours.isf(CHANCES) == pytest.approx(values, rel=1e-7)
    assert ours.sf(values) == pytest.approx(CHANCES, rel=1e-6, abs=0)
    assert ours.pdf(values) == pytest.approx(theirs.pdf(values), rel=1e-7, abs=0)
    assert ours.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert ours.pdf([-np.inf, np.inf]).tolist() == [0, 0]


def test_egpd_is_a_power_of_the_gpd():
    values = np.array([0.01, 1, 20, 300])
    assert Egpd(0.8, 8.5, 0.2).cdf(values) == pytest.approx(stats.genpareto(0.2, 0, 8.5).cdf(values) ** 0.8)


def test_tiny_egpd_values_stay_positive():
    assert Egpd(0.2, 1, 0.2).isf(1 - 1e-6) == pytest.approx(1e-30, rel=1e-3, abs=0)


@pytest.mark.parametrize("shape", [-0.4, 0, 0.25, 0.9])
def test_gpd_mean_excess_is_linear(shape):
    thresholds = np.array([0, 0.5, 2])
    expected = (1 + shape * thresholds) / (1 - shape)
    assert Gpd(0, 1, shape).mean_excess(thresholds) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("model", [Egpd(0.8, 8.5, 0.2), Gev(1, 0.5, 0.25), Normal(), StudentT(4)])
def test_mean_excess_is_the_integral_of_the_survival_function(model):
    threshold = float(model.isf(0.1))
    assert model.mean_excess(threshold) == pytest.approx(quad(model.sf, threshold, np.inf)[0] / 0.1, rel=1e-6)


def test_mean_excess_where_there_is_none():
    assert np.isnan(Gpd(0, 1, -0.4).mean_excess(3))
    assert StudentT(1).mean_excess(3) == np.inf
