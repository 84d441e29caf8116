"""Confidence limits from refits, corrected for the skew that fitted tails give them."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from tailscope.arrays import Floats
from tailscope.curves.pairs import Margins

# Four nodes integrate the cube of a quadratic exactly over a standard exponential excess.
_EXCESSES, _WEIGHTS = np.polynomial.laguerre.laggauss(4)
_LARGEST_FACTOR = 1.75


def pointwise_limits(values: Floats, level: float) -> Floats:
    """The lower limit, median and upper limit. Positions (B + 1) q keep the level true for few refits."""
    return np.quantile(values, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0, method="weibull")


def probability_limits(
    values: Floats, estimate: Floats, margins: Margins, level: float
) -> tuple[Floats, Floats]:
    """Limits of each flat `estimate`. Refits may be 0, so the factor moves the percentile instead."""
    lower, upper = np.empty((2, estimate.size))
    for point, p in enumerate(estimate.flat):
        outer = ndtr(outer_limit_factor(margins, p, level) * ndtri((1 + level) / 2))
        lower[point], upper[point] = np.quantile(values[:, point], [(1 - level) / 2, outer], method="weibull")
    return np.minimum(lower, estimate), np.maximum(upper, estimate)


def outer_limit_factor(margins: Margins, p: float, level: float) -> float:
    """The factor 1 / (1 - a z) by which the outer limit must move away from the median (Efron 1987).

    A sample whose tail is too short also has too little spread among its refits, so plain percentiles
    leave the truth beyond the outer limit too often. The acceleration a is the skewness of an excess's
    influence on the level exceeded with probability p, over 6 √k, for a fitted tail of shape near 0.
    """
    margin = min(margins, key=lambda margin: margin.exceedances)
    rarity = max(math.log(margin.rate) - math.log(max(p, 1e-300)), 0.0)
    by_scale, by_shape = _EXCESSES - 1, _EXCESSES**2 / 2 - _EXCESSES
    influence = 1 + rarity * (2 * by_scale - by_shape) + rarity**2 / 2 * (by_shape - by_scale)
    skewness = float(_WEIGHTS @ influence**3 / (_WEIGHTS @ influence**2) ** 1.5)
    acceleration = max(skewness, 0.0) / (6 * math.sqrt(margin.exceedances))
    return 1 / max(1 - acceleration * float(ndtri((1 + level) / 2)), 1 / _LARGEST_FACTOR)
