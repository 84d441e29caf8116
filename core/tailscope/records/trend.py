"""Do the extremes drift with time? Every method assumes that they do not."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailscope.arrays import Floats, quantile_of
from tailscope.notes import Note

FEWEST_BLOCKS = 10
_MOST_BLOCKS = 400
_SIGNIFICANCE = 0.05
_all_pairs = lru_cache(maxsize=1)(lambda count: np.tril_indices(count, -1))


@dataclass(frozen=True)
class Trend:
    """A Mann-Kendall test on block maxima. `change` is Sen's estimate over the whole record, oriented."""

    p_value: float
    change: float
    blocks: int
    warning: Note
    """Empty unless the trend is significant at 5%."""


def find_trend(maxima: Floats, when: Floats, name: str, sign: int, moved: bool = False) -> Trend | None:
    """Test block maxima for a monotonic trend, or return None if there are under 10.

    A cluster gives a block one maximum however long it lasts. Runs of wet or dry years remain, so the
    variance is widened by the lag-one correlation of the detrended ranks.
    """
    if len(maxima) < FEWEST_BLOCKS:
        return None
    groups = np.arange(0, len(maxima), -(-len(maxima) // _MOST_BLOCKS))
    if len(groups) < len(maxima):
        maxima, when = np.maximum.reduceat(maxima, groups)[:-1], when[groups][:-1]
    count = len(maxima)
    later, earlier = _all_pairs(count)
    rises, waits = maxima[later] - maxima[earlier], when[later] - when[earlier]
    ties = Counter(maxima.tolist()).values()
    variance = (count * (count - 1) * (2 * count + 5) - sum(n * (n - 1) * (2 * n + 5) for n in ties)) / 18
    if variance <= 0 or not waits.any():
        return Trend(1.0, 0.0, count, Note(""))
    slope = quantile_of(rises[waits > 0] / waits[waits > 0], 0.5)
    ranks = np.argsort(np.argsort(maxima - slope * (when - when[0]))) - (count - 1) / 2
    tied = len(ties) < count / 2
    memory = 0.0 if tied else min(max(float(ranks[1:] @ ranks[:-1] / (ranks @ ranks)), 0.0), 0.9)
    score = float(np.sign(rises).sum())
    p_value = math.erfc(max(0, abs(score) - 1) / math.sqrt(2 * variance * (1 + memory) / (1 - memory)))
    warning = ""
    if p_value < _SIGNIFICANCE:
        chance = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
        which, moves = "highest" if sign > 0 else "lowest", "rise" if score * sign > 0 else "fall"
        warning = (
            f"The {which} values of {name} {moves} "
            f"over the record ({chance}). Every method assumes no trend, so today's risk may be "
            f"{'higher' if score > 0 else 'lower'} than shown."
        )
        if moved:
            warning = (
                f"The {which} values of {name} still {moves} after the move to one climate ({chance}). Try "
                "another covariate, or switch the slope's prior off."
            )
    return Trend(
        p_value, slope * float(when[-1] - when[0]), count, Note(warning, "trend_left" if moved else "trend")
    )
