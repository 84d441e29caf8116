"""Reasons to doubt one curve of a fit that is sound as a whole."""

import numpy as np

from tailscope.arrays import Floats
from tailscope.curves.counts import CountCheck
from tailscope.distributions.margins import Margin

_FAR_BEYOND = 10
# In binomial standard errors. Many points are checked, and extremes cluster, so the bar is high.
_STRAY = 5.0
_HARMLESS_RATIO = 1.5


def misfit(check: CountCheck) -> list[str]:
    """Is some count so far from its expectation that the method does not suit the data?"""
    roots = np.sqrt(check.counts / check.expected)
    count = check.counts[np.argmax(np.abs(roots - 1))]
    errors = 2 * abs(count**0.5 - check.expected**0.5)
    if errors < _STRAY or 1 / _HARMLESS_RATIO < count / check.expected < _HARMLESS_RATIO:
        return []
    return [
        f"The fit strays from the data: {count:,} pairs lie beyond one point of the curve for "
        f"p = {check.p:.2g}, where {check.expected:,.0f} are expected. Events in that direction are "
        f"{'more common' if count > check.expected else 'rarer'} than the curves say. Try other settings, "
        "or another method."
    ]


def beyond_record(p: float, pairs: int) -> list[str]:
    if p * pairs * _FAR_BEYOND >= 1:
        return []
    return [
        f"A record {float(f'{1 / (p * pairs):.2g}'):,.0f} times as long as this one would hold one such "
        "event, so the curve rests on the model more than on the data. Check its band, and compare methods."
    ]


def beyond_bounds(name: str, furthest: float, ordered: Floats, margin: Margin) -> list[str]:
    """Does a curve that reaches `furthest` cross what looks like a physical limit of the column?"""
    smallest, largest = ordered[0], ordered[-1]
    if largest <= 0 < furthest:
        return [
            f"The curve takes {name} across zero, which the record never crosses. If zero is a physical "
            "limit, read the curve as stopping there."
        ]
    if furthest > largest and (repeats := _heap_at_top(ordered)):
        return [
            f"The most extreme value of {name} occurs {repeats:,} times, as at a physical limit, and the "
            "curve goes past it. If that limit is real, read the curve as stopping there."
        ]
    if smallest >= 0 and 90 <= largest <= 100 < furthest and margin.shape < 0:
        return [
            f"The curve takes {name} above 100, which the record never passes. If {name} is a percentage, "
            "read the curve as stopping there."
        ]
    if margin.shape < 0 and margin.end_point - furthest < 0.01 * (margin.end_point - margin.threshold):
        return [
            f"The curve has reached the end of the fitted tail of {name}, so rarer curves cannot move "
            "further that way. That end is an estimate: check the band, or try a lower threshold."
        ]
    return []


def _heap_at_top(ordered: Floats) -> int:
    """How often the largest value occurs, if more often than rounding explains, and otherwise 0."""
    below = int(np.searchsorted(ordered, ordered[-1]))
    repeats = len(ordered) - below
    next_repeats = below - int(np.searchsorted(ordered, ordered[below - 1]))
    return repeats if repeats >= 4 and repeats > next_repeats else 0
