"""Reasons to doubt one curve of a fit that is sound as a whole."""

from collections.abc import Iterator

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.curves.counts import CountCheck
from tailscope.distributions.margins import Margin
from tailscope.distributions.rounding import heap_at_top
from tailscope.notes import COLUMN, Note

_FAR_BEYOND = 10
# In binomial standard errors. Many points are checked, and extremes cluster, so the bar is high.
_STRAY = 5.0
_HARMLESS_RATIO = 1.5


def misfit(check: CountCheck) -> Iterator[Note]:
    """Is some count so far from its expectation that the method does not suit the data?"""
    roots = np.sqrt(check.counts / check.expected)
    count = check.counts[np.argmax(np.abs(roots - 1))]
    errors = 2 * abs(count**0.5 - check.expected**0.5)
    if errors >= _STRAY and not 1 / _HARMLESS_RATIO < count / check.expected < _HARMLESS_RATIO:
        yield Note(
            f"The fit strays from the data: {count:,} pairs lie beyond a point of one curve, where "
            f"{check.expected:,.0f} are expected. Events in that direction are "
            f"{'more common' if count > check.expected else 'rarer'} than the curves say. Try other "
            "settings, or another method.",
            "strays",
        )


def beyond_record(p: float, pairs: int) -> Iterator[Note]:
    if p * pairs * _FAR_BEYOND < 1:
        yield Note(
            f"A record {wording.number(1 / (p * pairs), 2)} times as long would hold one such event, "
            "so the curve rests on the model more than on the data. Check its band, and compare methods.",
            "extrapolation",
        )


def beyond_bounds(column: str, furthest: float, ordered: Floats, margin: Margin) -> Iterator[Note]:
    """Does a curve that reaches `furthest` cross what looks like a physical limit of the column?"""
    name, smallest, largest = COLUMN[column], ordered[0], ordered[-1]
    stop = "If that is a physical limit, read the curve as stopping there."
    if largest <= 0 < furthest:
        yield Note(f"The curve takes {name} across zero, which the record never crosses. {stop}", "bound")
    elif furthest > largest and (repeats := heap_at_top(ordered)):
        found = f"The most extreme value of {name} occurs {repeats:,} times, and the curve goes past it."
        yield Note(f"{found} {stop}", "bound")
    elif smallest >= 0 and 90 <= largest <= 100 < furthest and margin.shape < 0:
        yield Note(f"The curve takes {name} above 100, which a percentage never passes. {stop}", "bound")
    elif margin.shape < 0 and margin.end_point - furthest < 0.01 * (margin.end_point - margin.threshold):
        yield Note(
            f"The curve has reached the end of the fitted tail of {name}, so rarer curves cannot move "
            "further that way. That end is an estimate: check the band, or try a lower threshold.",
            "end_point",
        )
