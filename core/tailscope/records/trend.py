"""Is a column changing? This is the one verdict, which every tab, a batch and the report quote.

It goes by the ranks of the annual extremes in time, so no unit, covariate or prior can sway it, and no one
great flood.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.notes import Note

FEWEST_BLOCKS = 10
_MOST_BLOCKS = 400
_SIGNIFICANCE, _Z = 0.05, 1.959964
_all_pairs = lru_cache(maxsize=1)(lambda count: np.tril_indices(count, -1))


@dataclass(frozen=True)
class Trend:
    """A Mann-Kendall test on block maxima. `change` is Sen's estimate over the whole record, oriented."""

    p_value: float
    change: float
    blocks: int
    warning: Note
    """Empty unless the trend is significant at 5%."""
    per_decade: tuple[float, float] = (math.nan, math.nan)
    """The 95% range of the change in ten years, in the column's own values: all that the test allows."""
    finding: str = ""
    """The verdict in a sentence, whichever way it goes."""


def find_trend(
    maxima: Floats, when: Floats, name: str, sign: int, moved: bool = False, unit: str | None = None
) -> Trend | None:
    """Test block maxima for a monotonic trend, or return None if there are under 10.

    `unit` is None unless `when` counts years.
    """
    if len(maxima) < FEWEST_BLOCKS:
        return None
    groups = np.arange(0, len(maxima), -(-len(maxima) // _MOST_BLOCKS))
    if len(groups) < len(maxima):
        maxima, when = np.maximum.reduceat(maxima, groups)[:-1], when[groups][:-1]
    p_value, slope, limits = _mann_kendall(maxima, when)
    low, high = (math.nan, math.nan) if unit is None else sorted(10 * sign * each for each in limits)
    extremes, warning = f"{'highest' if sign > 0 else 'lowest'} values of {name}", ""
    if p_value < _SIGNIFICANCE:
        way = "rise" if slope * sign > 0 else "fall"
        finding = f"The {extremes} {way} {'after the move to one climate' if moved else 'over the record'}"
        risk = "higher" if slope > 0 else "lower"
        warning = f"{finding} ({p_text(p_value)})."
        warning += f" Every method assumes no trend, so today's risk may be {risk} than shown." * (not moved)
        ends = [wording.number(each, 2) for each in sorted((abs(low), abs(high)))]
        rate = f", by {' to '.join(dict.fromkeys(ends))}"
    else:
        finding = f"No trend can be told in the {extremes}"
        rate = f": they allow anything from {signed(low)} to {signed(high)}"
    if unit is not None and math.isfinite(low):
        finding += f"{wording.with_unit(rate, unit)} a decade"
    advice = "Try another covariate, or switch the slope's prior off." * bool(moved and warning)
    note = Note(warning, "trend_left" if moved else "trend", advice=advice)
    return Trend(p_value, slope * float(when[-1] - when[0]), len(maxima), note, (low, high), f"{finding}.")


def _mann_kendall(maxima: Floats, when: Floats) -> tuple[float, float, list[float]]:
    """The p-value, Sen's slope, and the least and greatest slopes that the test would not reject.

    A cluster gives a block one maximum however long it lasts. Runs of wet or dry years remain, so the
    variance is widened by the lag-one correlation of the detrended ranks.
    """
    count = len(maxima)
    later, earlier = _all_pairs(count)
    rises, waits = maxima[later] - maxima[earlier], when[later] - when[earlier]
    ties = Counter(maxima.tolist()).values()
    variance = (count * (count - 1) * (2 * count + 5) - sum(n * (n - 1) * (2 * n + 5) for n in ties)) / 18
    if variance <= 0 or not waits.any():
        return 1.0, 0.0, [math.nan, math.nan]
    slopes, repeats = np.unique(rises[waits > 0] / waits[waits > 0], return_counts=True)
    # How many slopes lie below each, less those above. Rounded values give many of zero, which count once.
    balance = 2 * np.cumsum(repeats) - repeats - repeats.sum()
    slope = float(np.interp(0, balance, slopes))
    ranks = np.argsort(np.argsort(maxima - slope * (when - when[0]))) - (count - 1) / 2
    tied = len(ties) < count / 2
    memory = 0.0 if tied else min(max(float(ranks[1:] @ ranks[:-1] / (ranks @ ranks)), 0.0), 0.9)
    spread = math.sqrt(variance * (1 + memory) / (1 - memory))
    score, reach = float(np.sign(rises[waits > 0]).sum()), _Z * spread + 1
    p_value = math.erfc(max(0, abs(score) - 1) / spread / math.sqrt(2))
    return p_value, slope, np.interp([-reach, reach], balance, slopes).tolist()


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def signed(change: float) -> str:
    return f"{'+' if change > 0 else ''}{wording.number(change, 2)}"
