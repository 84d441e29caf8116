"""Reasons to doubt one curve of a fit that is sound as a whole."""

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.margins import Margin

_FAR_BEYOND = 10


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
