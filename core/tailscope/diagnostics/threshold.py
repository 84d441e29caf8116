"""A threshold from which the tail looks generalised Pareto."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.diagnostics.tails import LOWEST_REGULAR_SHAPE, TailFit, checked_values, tails_above
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE
from tailscope.errors import FitError
from tailscope.notes import COLUMN, Note, percent
from tailscope.records.clusters import extremal_index

_LADDER = tuple(
    each / 1000
    for each in (500, 600, 700, 800, 850, 900, 930, 950, 960, 970, 980, 985, 990, 993, 995, 997, 998, 999)
)
_LOWEST_QUANTILE = 0.8
_ENOUGH_VALUES = 50
_ENOUGH_CLUSTERS = 30
_FEWEST_COMPARED = 25
_TRUSTED = 100
# Set by simulation: the drift, in standard errors, that counts as real, and how much of the tail to keep.
_CRITICAL = 2.75
_KEPT_SHARE = 0.5
# A drift among the last few values is mostly a run of luck, and following it lowers long return levels.
_RESERVE = 150


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdSuggestion:
    """A quantile and the evidence for it. `stable` is False unless the shape was seen to settle."""

    quantile: float
    exceedances: int
    stable: bool
    reason: Note

    def __repr__(self) -> str:
        return f"The {percent(self.quantile)} quantile: {self.reason}"


def suggest_threshold(x: ArrayLike, y: ArrayLike | None = None) -> ThresholdSuggestion:
    """Suggest a threshold quantile, and say why. The values should be in time order.

    The search finds the lowest threshold whose GPD shape agrees with that at every higher one, allowing
    for clusters (after Lepski 1990). Some drift always goes unseen, so it then keeps the upper half of
    that tail. Of two columns, the one that needs the higher quantile decides.

    >>> import numpy as np
    >>> suggest_threshold(np.random.default_rng(0).exponential(size=5000)).quantile
    0.9
    """
    if y is None:
        return _suggest(x, "x", "the tail")
    found = _suggest(x, "x", f"the tail of {COLUMN['x']}"), _suggest(y, "y", f"the tail of {COLUMN['y']}")
    return max(found, key=lambda each: (each.quantile, not each.stable))


def _suggest(column: ArrayLike, name: str, subject: str) -> ThresholdSuggestion:
    values = checked_values(column, name)
    rungs = _rungs(values, name)
    enough = max(_ENOUGH_VALUES, _ENOUGH_CLUSTERS / (extremal_index(values) or 1))
    usable = [rung for rung in rungs if rung.count >= enough and rung.shape > LOWEST_SHAPE] or rungs[:1]
    usable = usable[: usable.index(_nearest(usable, max(_RESERVE, enough))) + 1]
    testable = [rung for rung in usable if rung.comparable(rungs[-1])]
    start = next((rung for rung in testable if not any(map(rung.drifts_to, rungs))), None)
    if start is None:
        chosen = usable[-1]
        finding = (
            f"The shape of {subject} keeps drifting as the threshold rises, so compare results at several."
            if testable
            else f"There are too few different extremes to check the shape of {subject}."
        )
        merit = "is a compromise. It "
    else:
        chosen = _nearest(usable, _KEPT_SHARE * start.count)
        finding = (
            f"From the {percent(start.quantile)} quantile up, the shape of {subject} changes no more "
            "than chance allows."
        )
        merit = "" if chosen is start else "adds a margin, and "
    reason = f"{finding} The {percent(chosen.quantile)} quantile {merit}leaves {chosen.count:,} values."
    note = Note(reason, "threshold", "caution" if start is None else "info")
    return ThresholdSuggestion(chosen.quantile, chosen.count, start is not None, note)


def _nearest(rungs: list["_Rung"], count: float) -> "_Rung":
    return min(rungs, key=lambda rung: abs(math.log(rung.count / count)))


def _rungs(values: Floats, name: str) -> list["_Rung"]:
    """The fits worth comparing. A short record starts lower down."""
    wanted = max(_LADDER[0], min(_LOWEST_QUANTILE, 1 - _ENOUGH_VALUES / len(values)))
    quantiles = _LADDER[bisect_right(_LADDER, wanted) - 1 :]
    rungs = [_Rung.of(fit) for tail in tails_above(values, quantiles) if (fit := tail.fit())]
    if not rungs:
        raise FitError(
            f"No threshold leaves enough different values of {COLUMN[name]} to fit a tail. Use a longer "
            "record, or less coarsely rounded data."
        )
    return [rung for rung in rungs if rung.count >= _FEWEST_COMPARED] or rungs[:1]


@dataclass(frozen=True, eq=False)
class _Rung:
    quantile: float
    count: int
    shape: float
    error: float

    @classmethod
    def of(cls, fit: TailFit) -> "_Rung":
        return cls(
            fit.tail.quantile, len(fit.tail.excesses), fit.shape, fit.error(0, 1, fit.independent_counts()[1])
        )

    def comparable(self, higher: "_Rung") -> bool:
        return higher.count <= 0.7 * self.count

    def drifts_to(self, other: "_Rung") -> bool:
        """The lower fit includes the higher one's values, so only their difference in variance is noise."""
        # Below the regular shapes a standard error means little, and a short tail lands there by chance.
        if not self.comparable(other) or (other.shape < LOWEST_REGULAR_SHAPE and other.count < _TRUSTED):
            return False
        growth = (1 + max(self.shape, other.shape, LOWEST_REGULAR_SHAPE)) / (
            1 + max(other.shape, LOWEST_REGULAR_SHAPE)
        )
        error = other.error * growth * math.sqrt(1 - other.count / self.count)
        return abs(other.shape - self.shape) > _CRITICAL * error
