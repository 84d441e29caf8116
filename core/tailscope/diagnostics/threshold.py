"""A threshold from which the tail looks generalised Pareto."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from tailscope.diagnostics.tails import TailFit, checked_values, tails_above
from tailscope.errors import FitError

_LADDER = (
    0.5,
    0.6,
    0.7,
    0.8,
    0.85,
    0.9,
    0.93,
    0.95,
    0.96,
    0.97,
    0.98,
    0.985,
    0.99,
    0.993,
    0.995,
    0.997,
    0.998,
    0.999,
)
_LOWEST_QUANTILE = 0.8
_ENOUGH = 50
_FEWEST_COMPARED = 25
# Set by simulation: the drift, in standard errors, that counts as real, and how much of the tail to keep.
_CRITICAL = 2.5
_KEPT_SHARE = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdSuggestion:
    """A quantile and the evidence for it. `stable` is False if the shape never settles."""

    quantile: float
    exceedances: int
    stable: bool
    reason: str

    def __repr__(self) -> str:
        return f"The {self.quantile:g} quantile: {self.reason}"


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
    found = _suggest(x, "x", "the tail of x"), _suggest(y, "y", "the tail of y")
    return max(found, key=lambda each: (each.quantile, not each.stable))


def _suggest(column: ArrayLike, name: str, subject: str) -> ThresholdSuggestion:
    values = checked_values(column, name)
    lowest = max(
        each for each in _LADDER if each <= max(0.5, min(_LOWEST_QUANTILE, 1 - _ENOUGH / len(values)))
    )
    rungs = [
        _Rung.of(fit) for tail in tails_above(values, _LADDER[_LADDER.index(lowest) :]) if (fit := tail.fit())
    ]
    if not rungs:
        raise FitError(
            f"No threshold leaves enough different values of {name} to fit a tail. Use a longer record, or "
            "less coarsely rounded data."
        )
    rungs = [rung for rung in rungs if rung.count >= _FEWEST_COMPARED] or rungs[:1]
    usable = [rung for rung in rungs if rung.count >= _ENOUGH] or rungs[:1]
    start = next((rung for rung in usable if not any(map(rung.drifts_to, rungs))), None)
    chosen = usable[-1]
    if start is not None:
        chosen = min(usable, key=lambda rung: abs(math.log(rung.count / (_KEPT_SHARE * start.count))))
    leaves = f"leaves {chosen.count:,} values, with shape {chosen.shape:.2f} ± {1.96 * chosen.error:.2f}"
    if start is None:
        reason = (
            f"The shape of {subject} keeps drifting as the threshold rises. The {chosen.quantile:g} quantile "
            f"is the highest that is usable; it {leaves}. Compare results at other thresholds."
        )
    elif len(usable) == 1:
        reason = (
            f"There are too few extremes to compare thresholds. The {chosen.quantile:g} quantile {leaves}."
        )
    else:
        reason = f"From the {start.quantile:g} quantile up, the shape of {subject} changes no more than chance allows. "
        reason += (
            f"That {leaves}."
            if chosen is start
            else f"The {chosen.quantile:g} quantile adds a margin and {leaves}."
        )
    return ThresholdSuggestion(chosen.quantile, chosen.count, start is not None, reason)


@dataclass(frozen=True, eq=False)
class _Rung:
    quantile: float
    count: int
    shape: float
    error: float

    @classmethod
    def of(cls, fit: TailFit) -> "_Rung":
        return cls(fit.tail.quantile, len(fit.tail.excesses), fit.shape, fit.error(0, 1, fit.influences()))

    def drifts_to(self, other: "_Rung") -> bool:
        """The lower fit includes the higher one's values, so only their difference in variance is noise."""
        if other.count > 0.7 * self.count:
            return False
        growth = (1 + max(self.shape, other.shape, -0.45)) / (1 + max(other.shape, -0.45))
        error = other.error * growth * math.sqrt(1 - other.count / self.count)
        return abs(other.shape - self.shape) > _CRITICAL * error
