"""The conditional-extremes slope α (Heffernan and Tawn 2004), which says where λ meets its lower bound."""

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES
from tailscope.errors import FitError

_GRID = np.linspace(0, 1, 21)
_REFINEMENTS = 4


def constrained_interval(x: Floats, y: Floats, quantile: float) -> tuple[float, float]:
    """The rays between which λ may lie above max(w, 1 - w)."""
    x_given_y, y_given_x = conditional_slope(y, x, quantile), conditional_slope(x, y, quantile)
    return x_given_y / (1 + x_given_y), 1 / (1 + y_given_x)


def conditional_slope(given: Floats, other: Floats, quantile: float) -> float:
    """The maximum-likelihood α in other = α · given + given^β · Z, for large `given` and Gaussian Z.

    α and β lie in [0, 1]. For a fixed β this is a linear regression, which leaves one unknown. Its
    likelihood can have several peaks, so the whole range is searched before the best is refined.
    """
    large = given > np.quantile(given, quantile)
    if np.count_nonzero(large) < FEWEST_EXCEEDANCES // 2:
        raise FitError("Too few pairs lie above the threshold to fit the constraint. Lower the threshold.")
    log_given, other = np.log(given[large]), other[large]
    low, high = 0.0, 1.0
    for _ in range(_REFINEMENTS):
        powers = low + (high - low) * _GRID
        slopes, misfits = _regressions(log_given, other, powers)
        best = int(np.argmin(misfits))
        low, high = powers[max(best - 1, 0)], powers[min(best + 1, len(powers) - 1)]
    return float(slopes[best])


def _regressions(log_given: Floats, other: Floats, powers: Floats) -> tuple[Floats, Floats]:
    """For each β, the best α and the mean negative log likelihood, up to a constant."""
    # At β = 1 exactly, α and the mean of Z cannot be told apart.
    powers = np.minimum(powers, 1 - 1e-6)
    shrink = np.exp(-powers[:, None] * log_given)
    response, predictor = other * shrink, np.exp(log_given) * shrink
    response -= response.mean(axis=1, keepdims=True)
    predictor -= predictor.mean(axis=1, keepdims=True)
    spread = np.maximum(np.vecdot(predictor, predictor), 1e-300)
    slopes = np.clip(np.vecdot(predictor, response), 0, spread) / spread
    response -= slopes[:, None] * predictor
    return slopes, np.log(np.maximum(np.vecdot(response, response), 1e-300)) / 2 + powers * log_given.mean()
