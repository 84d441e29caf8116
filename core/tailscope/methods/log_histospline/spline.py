"""Penalised Poisson regression on a natural cubic spline with a knot in every bin (Huang et al., eq. 4).

It minimises Σ (exp(g) - count · g) + λ ∫ g″², with log y in units of its standard deviation.
The unknowns are B-spline coefficients, so each Newton step is one solve with three side diagonals.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dpbsv, dpbtrf

from tailscope.arrays import Floats
from tailscope.errors import FitError
from tailscope.methods.log_histospline.histogram import LogHistogram

_AT_KNOTS = np.array([1, 4, 1]) / 6
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Spline:
    """The log of the expected count g at one value of λ."""

    histogram: LogHistogram
    smoothing: float
    coefficients: Floats
    log_counts: Floats

    @property
    def end_slope(self) -> float:
        """The slope of g in log y beyond the last knot, which is minus the tail index."""
        return float(self.coefficients[-1] - self.coefficients[-2]) / self.histogram.width

    def cross_validation(self) -> float:
        """Minus the log likelihood of each value when it is left out, to first order (O'Sullivan 1988).

        Leaving out costs trace(H⁻¹ BᵀZB), with H the Hessian and Z the counts. That is the slope of
        log det(H + ε BᵀZB) at ε = 0, which takes two banded factorisations and no inverse.
        """
        counts, expected, nudge = self.histogram.counts, np.exp(self.log_counts), 0.01
        penalty = _stiffness(self.histogram, self.smoothing) * _penalty_bands(len(counts))
        plain, nudged = (
            dpbtrf(_hessian(weights, penalty), lower=1)[0][0]
            for weights in (expected, expected + nudge * counts)
        )
        optimism = 2 * np.log(np.abs(nudged / plain)).sum() / nudge
        return float(expected.sum() - counts @ self.log_counts + optimism)


def fit_spline(
    histogram: LogHistogram, smoothing: float, start: Floats | None = None, tolerance: float = 1e-6
) -> Spline:
    """Newton's method from the coefficients `start`, until a step gains less than `tolerance`."""
    counts, stiffness = histogram.counts, _stiffness(histogram, smoothing)
    penalty = stiffness * _penalty_bands(len(counts))
    coefficients = _first_guess(counts, penalty) if start is None else start
    log_counts = _at_knots(coefficients)
    for _ in range(_MOST_STEPS):
        expected = np.exp(log_counts)
        descent = _to_coefficients(counts - expected) - stiffness * _roughness_gradient(coefficients)
        _, step, failed = dpbsv(_hessian(expected, penalty), descent, lower=1, overwrite_ab=1)
        if failed:
            break
        change = _at_knots(step)
        # The quadratic model of exp(g) holds only for small rises, except in bins that expect nothing.
        overshoot = (change / np.maximum(1, -log_counts)).max()
        length = 1 / max(1.0, overshoot)
        coefficients, log_counts = coefficients + length * step, log_counts + length * change
        if descent @ step < tolerance:
            return Spline(histogram, smoothing, coefficients, log_counts)
    raise FitError(
        "The spline did not settle on this histogram. Try another smoothing λ or fewer bins, "
        "and check for codes that stand for missing values."
    )


def _stiffness(histogram: LogHistogram, smoothing: float) -> float:
    return 2 * smoothing * math.pow(histogram.spread / histogram.width, 3)


def _first_guess(counts: Floats, penalty: Floats) -> Floats:
    """Weighted least squares on the log counts, in which empty bins have almost no say."""
    weights = counts + 1e-4
    guess = dpbsv(_hessian(weights, penalty), _to_coefficients(weights * np.log(counts + 0.1)), lower=1)[1]
    return np.asarray(np.minimum(guess, math.log(counts.max() + 1)))


def _at_knots(coefficients: Floats) -> Floats:
    """B c. With no curvature at the ends, the end values are the end coefficients."""
    values = np.correlate(coefficients, _AT_KNOTS, "same")
    values[0], values[-1] = coefficients[0], coefficients[-1]
    return values


def _to_coefficients(values: Floats) -> Floats:
    """Bᵀ v."""
    spread = np.correlate(values[1:-1], _AT_KNOTS, "full")
    spread[0] += values[0]
    spread[-1] += values[-1]
    return spread


def _roughness_gradient(coefficients: Floats) -> Floats:
    """P c, where cᵀ P c = ∫ g″² for knots one unit apart. g″ is linear between the knots."""
    curvature = np.correlate(coefficients, _SECOND_DIFFERENCE)
    return np.correlate(np.correlate(curvature, _AT_KNOTS, "same"), _SECOND_DIFFERENCE, "full")


@lru_cache(maxsize=16)
def _penalty_bands(size: int) -> Floats:
    """The diagonal of P and the three below it, as LAPACK stores them."""
    bands = np.zeros((4, size), order="F")
    # Columns seven apart do not overlap, so seven products give them all.
    for first in range(7):
        comb = np.zeros(size)
        comb[first::7] = 1
        product = np.append(_roughness_gradient(comb), np.zeros(3))
        for offset in range(4):
            bands[offset, first::7] = product[first + offset : size + offset : 7]
    return bands


def _hessian(weights: Floats, penalty: Floats) -> Floats:
    """The bands of Bᵀ W B + penalty."""
    bands, inner = penalty.copy(order="F"), weights[1:-1] / 36
    bands[0] += np.correlate(inner, (1.0, 16.0, 1.0), "full")
    bands[1, :-1] += np.correlate(inner, (4.0, 4.0), "full")
    bands[2, :-2] += inner
    bands[0, 0] += weights[0]
    bands[0, -1] += weights[-1]
    return bands
