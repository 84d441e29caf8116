"""Choosing λ: cross-validation, then a check that the tail is no heavier than the largest values allow."""

import math

import numpy as np

from tailscope.methods.log_histospline.histogram import LogHistogram
from tailscope.methods.log_histospline.spline import Spline, fit_spline

SMOOTHING_RANGE = (1e-5, 1e2)
CHECKED_VALUES = 20
ALLOWED_SURPLUS = 0.5

_STRIDE = math.sqrt(10)
_ROUGHLY = 0.05


def cross_validated(histogram: LogHistogram) -> Spline:
    """The first minimum of the cross-validation score on the way down from the stiffest spline."""
    lowest, highest = SMOOTHING_RANGE
    best = fit_spline(histogram, highest, tolerance=_ROUGHLY)
    scores = [best.cross_validation()]
    while best.smoothing > 1.01 * lowest:
        trial = fit_spline(histogram, best.smoothing / _STRIDE, best.coefficients, _ROUGHLY)
        scores.append(trial.cross_validation())
        if scores[-1] > scores[-2]:
            if len(scores) == 2:
                break
            stiffer, middle, looser = scores[-3:]
            vertex = (looser - stiffer) / (2 * (stiffer - 2 * middle + looser))
            return fit_spline(histogram, best.smoothing * _STRIDE**vertex, best.coefficients)
        best = trial
    return fit_spline(histogram, max(best.smoothing, lowest), best.coefficients)


def tail_surplus(spline: Spline, checked: float = CHECKED_VALUES) -> float:
    """By how many standard errors the fitted sum of log-excesses of the largest values tops the observed."""
    histogram, decay = spline.histogram, -spline.end_slope
    if decay <= 0:
        return math.inf
    checked = min(checked, histogram.total / 2)
    above = np.cumsum(histogram.counts[::-1])
    last = int(np.searchsorted(above, checked))
    threshold = histogram.edges[-1 - last] - histogram.width * (
        1 - (above[last] - checked) / histogram.counts[-1 - last]
    )
    excess = np.maximum(histogram.edges - threshold, 0)
    mean_excess = np.diff(excess**2) / (2 * histogram.width)
    beyond = math.exp(spline.log_counts[-1] - decay * histogram.width / 2) / (decay * histogram.width)
    fitted = np.exp(spline.log_counts) @ mean_excess + beyond * (excess[-1] + 1 / decay)
    return float(fitted / (histogram.counts @ mean_excess) - 1) * math.sqrt(checked)


def tail_checked(spline: Spline) -> Spline:
    """Lower λ until the tail's surplus is allowed."""
    surplus = tail_surplus(spline)
    while surplus > ALLOWED_SURPLUS and spline.smoothing > SMOOTHING_RANGE[0]:
        lower = max(spline.smoothing / 1.2, SMOOTHING_RANGE[0])
        spline = fit_spline(spline.histogram, lower, spline.coefficients)
        surplus = tail_surplus(spline)
    return spline
