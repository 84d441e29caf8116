import numpy as np
import pytest
from scipy.optimize import brentq

from tailscope.methods.spectral_measure.weights import empirical_likelihood_weights, euclidean_weights

ANGLES = [np.random.default_rng(0).beta(a, 2, 60) for a in (0.5, 2, 6)] + [
    np.append(np.full(50, 0.9), 0.4999)
]


@pytest.mark.parametrize("angles", ANGLES)
def test_euclidean_weights_are_the_nearest_to_equal_with_mean_one_half(angles):
    constraints, equal = np.array([np.ones_like(angles), angles]), np.full(len(angles), 1 / len(angles))
    correction = np.linalg.lstsq(constraints, [1, 0.5] - constraints @ equal)[0]
    assert euclidean_weights(angles) == pytest.approx(equal + correction)


@pytest.mark.parametrize("angles", ANGLES)
def test_empirical_likelihood_weights_solve_the_papers_equation(angles):
    offsets = angles - 0.5
    ends = -0.999999 / offsets.max(), -0.999999 / offsets.min()
    multiplier = brentq(lambda value: np.sum(offsets / (1 + value * offsets)), *ends)
    weights = empirical_likelihood_weights(angles)
    assert weights == pytest.approx(1 / (len(angles) * (1 + multiplier * offsets)))
    assert weights @ angles == pytest.approx(0.5, abs=1e-10)
