"""Choosing λ: by cross-validation as in the paper, or from the shape of the tail.

Cross-validation listens to the bulk, where nearly all the values are. It leaves a curved tail too straight,
and so too heavy, and it collapses when observers favour round numbers.
"""

import math

from tailscope.methods.log_histospline.histogram import LogHistogram
from tailscope.methods.log_histospline.spline import Spline, fit_spline

SMOOTHING_RANGE = (1e-5, 1e2)
CHECKED_VALUES = 20
ALLOWED_Z_SCORE = 1.0

# Set by simulation on thirteen distributions. The study in benchmarks/ tries them on others too.
_STRAIGHT_TAIL_SMOOTHING = 20
_BEND_POWER = 6
_SHOULDER_VALUES = 2000
_TAIL_SHARE = 0.15

_STRIDE = math.sqrt(10)
_ROUGHLY = 0.01


def smoothed(histogram: LogHistogram, smoothing: float | None, tail_check: bool) -> Spline:
    """The spline at the given λ, or at the automatic one."""
    if smoothing is not None:
        return fit_spline(histogram, smoothing, concave_tail=tail_check)
    return tail_checked(histogram) if tail_check else cross_validated(histogram)


def cross_validated(histogram: LogHistogram) -> Spline:
    """The first minimum of the cross-validation score on the way down from the stiffest spline."""
    lowest, highest = SMOOTHING_RANGE
    best = fit_spline(histogram, highest, tolerance=_ROUGHLY)
    scores = [best.cross_validation()]
    while best.smoothing > 1.01 * lowest:
        trial = best.with_smoothing(best.smoothing / _STRIDE, _ROUGHLY)
        scores.append(trial.cross_validation())
        if scores[-1] > scores[-2]:
            if len(scores) == 2:
                break
            stiffer, middle, looser = scores[-3:]
            vertex = (looser - stiffer) / (2 * (stiffer - 2 * middle + looser))
            return best.with_smoothing(best.smoothing * _STRIDE**vertex)
        best = trial
    return best.with_smoothing(max(best.smoothing, lowest))


def tail_smoothing(histogram: LogHistogram) -> float:
    """λ = 20 (tail / sd)³ (tail / shoulder)⁶, from the mean log-excesses of the 300 and 2,000 largest values.

    Under a power law the two means are equal and stiffness costs nothing. The faster they shrink outwards,
    the more the spline has to bend. The cube turns λ from the tail's own length into the penalty's.
    """
    count = min(_SHOULDER_VALUES, histogram.total / 3)
    shoulder, tail = histogram.mean_excess(count), histogram.mean_excess(_TAIL_SHARE * count)
    straight = _STRAIGHT_TAIL_SMOOTHING * (tail / histogram.spread) ** 3
    lowest, highest = SMOOTHING_RANGE
    return min(max(straight * min(tail / shoulder, 1) ** _BEND_POWER, lowest), highest)


def tail_checked(histogram: LogHistogram) -> Spline:
    """The spline at the tail's own λ, lowered if need be until the largest values allow its tail."""
    spline = fit_spline(histogram, tail_smoothing(histogram), concave_tail=True)
    z_score = tail_z_score(spline)
    while z_score > ALLOWED_Z_SCORE and spline.smoothing > SMOOTHING_RANGE[0]:
        looser = spline.with_smoothing(max(spline.smoothing / 1.5, SMOOTHING_RANGE[0]))
        # Without empty bins, a looser spline can turn up towards the last value instead.
        if (remaining := tail_z_score(looser)) >= z_score:
            break
        spline, z_score = looser, remaining
    return spline


def tail_z_score(spline: Spline) -> float:
    """By how many standard errors the fitted sum of log-excesses of the largest values tops the observed."""
    histogram, decay = spline.histogram, -spline.end_slope
    if decay <= 0:
        return math.inf
    count = min(CHECKED_VALUES, histogram.total / 2)
    threshold = histogram.passed_by(count)
    excesses = histogram.excesses(threshold)
    beyond = math.exp(spline.log_counts[-1] - decay * histogram.width / 2) / (decay * histogram.width)
    fitted = spline.expected_counts @ excesses + beyond * (histogram.edges[-1] - threshold + 1 / decay)
    return float(fitted / (histogram.counts @ excesses) - 1) * math.sqrt(count)
