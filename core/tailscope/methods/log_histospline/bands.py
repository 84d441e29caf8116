"""Banded algebra for a natural cubic spline with knots one unit apart, in B-spline coefficients c.

The values at the knots are B c, and the curvatures at the inner knots are the second differences D c.
Symmetric matrices are held as LAPACK holds them: the diagonal, then the three below it.
"""

from functools import lru_cache

import numpy as np

from tailscope.arrays import Floats

_AT_KNOTS = np.array([1, 4, 1]) / 6
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])


def at_knots(coefficients: Floats) -> Floats:
    """B c. With no curvature at the ends, the end values are the end coefficients."""
    values = np.correlate(coefficients, _AT_KNOTS, "same")
    values[0], values[-1] = coefficients[0], coefficients[-1]
    return values


def from_knots(values: Floats) -> Floats:
    """Bᵀ v."""
    spread = np.correlate(values[1:-1], _AT_KNOTS, "full")
    spread[0] += values[0]
    spread[-1] += values[-1]
    return spread


def curvatures(coefficients: Floats) -> Floats:
    """D c."""
    return np.correlate(coefficients, _SECOND_DIFFERENCE)


def from_curvatures(values: Floats) -> Floats:
    """Dᵀ v."""
    return np.correlate(values, _SECOND_DIFFERENCE, "full")


def integrated(curvature: Floats) -> Floats:
    """R γ, where γᵀ R γ = ∫ g″² because g″ is linear between the knots."""
    return np.correlate(curvature, _AT_KNOTS, "same")


def hessian(weights: Floats, stiffness: float, extra: Floats) -> Floats:
    """The bands of Bᵀ diag(weights) B + stiffness · Dᵀ (R + diag(extra)) D."""
    inner, own = weights[1:-1] / 36, stiffness * (extra + 2 / 3)
    bands = np.empty((4, len(weights)), order="F")
    bands[0] = np.correlate(inner + own, (1.0, 4.0, 1.0), "full")
    bands[0, 1:-1] += 12 * inner
    bands[0, 0] += weights[0]
    bands[0, -1] += weights[-1]
    bands[1, :-1] = np.correlate(4 * inner - 2 * own, (1.0, 1.0), "full")
    bands[2, :-2] = inner + own
    bands[1, -1] = bands[2, -2:] = bands[3] = 0
    return bands + stiffness * _neighbour_bands(len(weights))


@lru_cache(maxsize=16)
def _neighbour_bands(size: int) -> Floats:
    """The part of Dᵀ R D that comes from R's side diagonals."""
    side = np.full(size - 3, 1 / 6)
    bands = np.zeros((4, size), order="F")
    for offset, pattern in enumerate(((0, -4, -4, 0), (1, 5, 1), (-2, -2), (1,))):
        bands[offset, : size - offset] = np.convolve(side, pattern)
    return bands
