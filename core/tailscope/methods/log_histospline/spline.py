"""Penalised Poisson regression on a natural cubic spline with a knot in every bin (Huang et al., eq. 4).

It minimises Σ (exp(g) - count · g) + λ ∫ g″², with log y in units of its standard deviation.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpbsv, dpbtrf

from tailscope.arrays import Floats
from tailscope.errors import FitError
from tailscope.methods.log_histospline import bands
from tailscope.methods.log_histospline.histogram import LogHistogram

# In a concave tail, bending upwards costs this many times more, so that one huge value cannot flatten it.
FLATTENING_COST = 100
_MOST_TAIL_VALUES = 2000
_TOLERANCE = 1e-6
_MOST_STEPS = 300
_MOST_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Spline:
    """The log of the expected count, g, at one value of λ."""

    histogram: LogHistogram
    smoothing: float
    concave_tail: bool
    coefficients: Floats

    @property
    def log_counts(self) -> Floats:
        return bands.at_knots(self.coefficients)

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
            dpbtrf(bands.hessian(weights, stiffness, symmetric), lower=1)[0][0]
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
        log_counts, curvature = bands.at_knots(coefficients), bands.curvatures(coefficients)
        extra = flattening * (curvature > 0)
        pull = stiffness * (bands.integrated(curvature) + extra * curvature)
        return np.exp(log_counts).sum() - counts @ log_counts + curvature @ pull / 2, log_counts, extra, pull

    coefficients = _first_guess(counts, stiffness, flattening) if start is None else start
    objective, log_counts, extra, pull = terms(coefficients)
    for _ in range(_MOST_STEPS):
        expected = np.exp(log_counts)
        descent = bands.from_knots(counts - expected) - bands.from_curvatures(pull)
        _, step, failed = dpbsv(bands.hessian(expected, stiffness, extra), descent, lower=1, overwrite_ab=1)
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
    target = bands.from_knots(weights * np.log(counts + 0.1))
    guess = dpbsv(bands.hessian(weights, stiffness, flattening), target, lower=1)[1]
    return np.asarray(np.minimum(guess, math.log(counts.max()) + 3))
