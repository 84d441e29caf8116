"""Penalised Poisson regression on a natural cubic spline with a knot in every bin (Huang et al., eq. 4).

It minimises Σ (exp(g) - count · g) + λ ∫ g″², with log y in units of its standard deviation. In B-spline
coefficients c, with knots one unit apart, g at the knots is B c and g″ at the inner knots is D c.
Symmetric matrices are held as LAPACK holds them: the diagonal, then the three below it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dpbsv, dpbtrf

from tailscope.arrays import Floats
from tailscope.errors import FitError
from tailscope.methods.log_histospline.histogram import LogHistogram

# In a concave tail, bending upwards costs this many times more, so that one huge value cannot flatten it.
FLATTENING_COST = 100
_MOST_TAIL_VALUES = 2000
_TOLERANCE = 1e-6
_MOST_STEPS = 300
_MOST_HALVINGS = 30
_AT_KNOTS = np.array([1, 4, 1]) / 6
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])


@dataclass(frozen=True, eq=False)
class Spline:
    """The log of the expected count, g, at one value of λ."""

    histogram: LogHistogram
    smoothing: float
    concave_tail: bool
    coefficients: Floats

    @property
    def log_counts(self) -> Floats:
        return _at_knots(self.coefficients)

    @property
    def expected_counts(self) -> Floats:
        return np.exp(self.log_counts)

    @property
    def end_slope(self) -> float:
        """The slope of g in log y beyond the last knot, which is minus the tail index."""
        return float(self.coefficients[-1] - self.coefficients[-2]) / self.histogram.width

    def with_smoothing(self, smoothing: float, tolerance: float = _TOLERANCE) -> "Spline":
        return fit_spline(self.histogram, smoothing, self.concave_tail, self.coefficients, tolerance)

    def cross_validation(self) -> float:
        """Minus the log likelihood of each value when it is left out, to first order.

        Leaving out costs trace(H⁻¹ BᵀZB), with H the Hessian and Z the counts. That is the slope of
        log det(H + ε BᵀZB) at ε = 0, which takes two banded factorisations and no inverse.
        """
        counts, expected, nudge = self.histogram.counts, self.expected_counts, 0.01
        stiffness, symmetric = _stiffness(self.histogram, self.smoothing), np.zeros(len(counts) - 2)
        plain, nudged = (
            dpbtrf(_hessian(weights, stiffness, symmetric), lower=1)[0][0]
            for weights in (expected, expected + nudge * counts)
        )
        optimism = 2 * np.log(np.abs(nudged / plain)).sum() / nudge
        return float(expected.sum() - counts @ self.log_counts + optimism)


def fit_spline(
    histogram: LogHistogram,
    smoothing: float,
    concave_tail: bool = False,
    start: Floats | None = None,
    tolerance: float = _TOLERANCE,
) -> Spline:
    """Damped Newton steps from the coefficients `start`, until one gains less than `tolerance`."""
    counts, stiffness = histogram.counts, _stiffness(histogram, smoothing)
    flattening = _flattening_costs(histogram) if concave_tail else np.zeros(len(counts) - 2)

    def terms(coefficients: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The objective, g, the extra cost of each curvature, and the penalty's pull on it."""
        log_counts, curvature = _at_knots(coefficients), _curvatures(coefficients)
        extra = flattening * (curvature > 0)
        pull = stiffness * (_integrated(curvature) + extra * curvature)
        return np.exp(log_counts).sum() - counts @ log_counts + curvature @ pull / 2, log_counts, extra, pull

    coefficients = _first_guess(counts, stiffness, flattening) if start is None else start
    objective, log_counts, extra, pull = terms(coefficients)
    for _ in range(_MOST_STEPS):
        expected = np.exp(log_counts)
        descent = _from_knots(counts - expected) - _from_curvatures(pull)
        _, step, failed = dpbsv(_hessian(expected, stiffness, extra), descent, lower=1, overwrite_ab=1)
        if failed:
            break
        if descent @ step < tolerance:
            return Spline(histogram, smoothing, concave_tail, coefficients + step)
        # The quadratic model of exp(g) holds only for small rises, except in bins that expect nothing.
        step /= max(1.0, (step / np.maximum(2, -log_counts)).max())
        to_beat = objective + 1e-13 * abs(objective)
        for _ in range(_MOST_HALVINGS):
            objective, log_counts, extra, pull = terms(trial := coefficients + step)
            if objective <= to_beat:
                break
            step /= 2
        coefficients = trial
    raise FitError(
        "The spline did not settle on this histogram. Try another smoothing λ or fewer bins, "
        "and check for codes that stand for missing values."
    )


def _stiffness(histogram: LogHistogram, smoothing: float) -> float:
    return 2 * smoothing * math.pow(histogram.spread / histogram.width, 3)


def _flattening_costs(histogram: LogHistogram) -> Floats:
    tail = histogram.passed_by(min(histogram.total / 10, _MOST_TAIL_VALUES))
    return np.where(histogram.centres[1:-1] > tail, float(FLATTENING_COST), 0.0)


def _first_guess(counts: Floats, stiffness: float, flattening: Floats) -> Floats:
    """Weighted least squares on the log counts, in which empty bins have almost no say."""
    weights = counts + 1e-4
    target = _from_knots(weights * np.log(counts + 0.1))
    guess = dpbsv(_hessian(weights, stiffness, flattening), target, lower=1)[1]
    return np.asarray(np.minimum(guess, math.log(counts.max()) + 3))


def _at_knots(coefficients: Floats) -> Floats:
    """B c. With no curvature at the ends, the end values are the end coefficients."""
    values = np.correlate(coefficients, _AT_KNOTS, "same")
    values[0], values[-1] = coefficients[0], coefficients[-1]
    return values


def _from_knots(values: Floats) -> Floats:
    """Bᵀ v."""
    spread = np.correlate(values[1:-1], _AT_KNOTS, "full")
    spread[0] += values[0]
    spread[-1] += values[-1]
    return spread


def _curvatures(coefficients: Floats) -> Floats:
    """D c."""
    return np.correlate(coefficients, _SECOND_DIFFERENCE)


def _from_curvatures(values: Floats) -> Floats:
    """Dᵀ v."""
    return np.correlate(values, _SECOND_DIFFERENCE, "full")


def _integrated(curvature: Floats) -> Floats:
    """R γ, where γᵀ R γ = ∫ g″² because g″ is linear between the knots."""
    return np.correlate(curvature, _AT_KNOTS, "same")


def _hessian(weights: Floats, stiffness: float, extra: Floats) -> Floats:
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
