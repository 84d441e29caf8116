"""The distribution of one column: its ranks in the body, and a generalised Pareto tail."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gpd_likelihood import (
    FEWEST_EXCEEDANCES,
    LOWEST_SHAPE,
    gpd_mle,
    shape_exp,
    shape_log,
)
from tailscope.errors import FitError
from tailscope.notes import COLUMN, Note, percent

_BLEND = np.linspace(0, 1, 33)[1:]
_SINE_WEIGHT = (1 - np.cos(np.pi * _BLEND)) / 2
LONG_COLUMN = 50_000
_TABLE_STEPS = 8000


def mid_ranks(values: Floats) -> Floats:
    """Ranks from 1 to n, where equal values share the mean of their ranks. None may be missing."""
    order = np.argsort(values)
    starts, ends = _runs(values[order])
    ranks = np.empty(len(values))
    ranks[order] = np.repeat((starts + ends + 1) / 2, ends - starts)
    return ranks


def uniform_scores(values: Floats) -> Floats:
    """Mid-ranks over n + 1, which lie strictly between 0 and 1."""
    return mid_ranks(values) / (len(values) + 1)


def quick_scores(column: Floats) -> Floats:
    """`uniform_scores`, but for a long column by a look-up, which is quicker than ranking every value."""
    if len(column) <= LONG_COLUMN:
        return uniform_scores(column)
    levels, ranks = rank_table(np.sort(column))
    # The slope between two values that have all but underflowed can be infinite.
    scores: Floats = np.interp(column, levels, ranks)
    scores.clip(1, len(column), out=scores)
    scores /= len(column) + 1
    return scores


def sorted_quantile(ordered: Floats, probability: ArrayLike) -> Floats:
    """`np.quantile` of values that are already in order, without a pass through them."""
    position = np.asarray(probability) * (len(ordered) - 1)
    below = position.astype(np.intp)
    low, high = ordered[below], ordered[np.minimum(below + 1, len(ordered) - 1)]
    return np.asarray(low + (position - below) * (high - low))


def rank_table(ordered: Floats) -> tuple[Floats, Floats]:
    """The different values of a column that is in order, and their mid-ranks.

    A long column gives a few thousand of them to interpolate between, dense in both tails and with the
    neighbours of its ties. That keeps look-ups quick, and probabilities right to about 0.1%.
    """
    count = len(ordered)
    if count <= LONG_COLUMN:
        starts, ends = _runs(ordered)
        return ordered[starts], (starts + ends + 1) / 2
    shares = expit(np.linspace(-1, 1, _TABLE_STEPS) * math.log(2 * count))
    levels = np.unique(ordered[(count * shares).astype(np.intp)])
    starts, ends = np.searchsorted(ordered, levels), np.searchsorted(ordered, levels, side="right")
    tied = ends - starts > 1
    levels = np.union1d(levels, ordered.take(np.append(starts[tied] - 1, ends[tied]), mode="clip"))
    return levels, (np.searchsorted(ordered, levels) + np.searchsorted(ordered, levels, side="right") + 1) / 2


def _runs(ordered: Floats) -> tuple[Indices, Indices]:
    """Where each run of equal values starts and ends."""
    changes = np.ones(len(ordered) + 1, dtype=bool)
    changes[1:-1] = ordered[1:] != ordered[:-1]
    edges = np.flatnonzero(changes)
    return edges[:-1], edges[1:]


@dataclass(frozen=True, eq=False, repr=False)
class Margin:
    """A continuous, strictly rising map from a column to the standard exponential scale, -log P(X > x).

    It is linear between the `knots` and their `scores`, and generalised Pareto above them. A share
    `rate` of the values lies above `threshold`.
    """

    knots: Floats
    scores: Floats
    threshold: float
    rate: float
    scale: float
    shape: float
    exceedances: int
    distinct_exceedances: int

    def __repr__(self) -> str:
        return f"Margin with {self.exceedances:,} values in a tail of shape {self.shape:.3f}"

    @property
    def end_point(self) -> float:
        return self.threshold - self.scale / self.shape if self.shape < 0 else math.inf

    def to_exponential(self, values: ArrayLike) -> Floats:
        """-log P(X > value): 0 below the smallest value, and infinite past the end point."""
        given = np.asarray(values, dtype=float)
        flat = given.ravel()
        scores = np.interp(flat, self.knots, self.scores, left=0.0)
        tail = flat > self.knots[-1]
        with np.errstate(over="ignore"):
            standardised = (flat[tail] - self.threshold) / self.scale
        scores[tail] = shape_log(standardised, self.shape) - math.log(self.rate)
        return np.asarray(scores).reshape(given.shape)

    def from_exponential(self, scores: ArrayLike) -> Floats:
        """The exact inverse of `to_exponential`."""
        given = np.asarray(scores, dtype=float)
        with np.errstate(over="ignore"):
            tail = self.threshold + self.scale * shape_exp(given + math.log(self.rate), self.shape)
        body = np.interp(given, self.scores, self.knots)
        return np.asarray(np.where(given > self.scores[-1], np.maximum(tail, body), body))

    def sf(self, values: ArrayLike) -> Floats:
        return np.exp(-self.to_exponential(values))

    def isf(self, probability: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return self.from_exponential(-np.log(probability))

    def notes(self, name: str = "", *, column: str = "x") -> tuple[Note, ...]:
        """Reasons to doubt the fitted tail. They call it by its `name`, or else as column "x" or "y"."""
        return tuple(self._notes(name or COLUMN[column]))

    def _notes(self, name: str) -> Iterator[Note]:
        if self.exceedances < 30:
            yield Note(
                f"The tail of {name} rests on only {self.exceedances} values. "
                "A lower threshold gives a steadier fit.",
                "few_values",
            )
        elif self.distinct_exceedances < 6:
            yield Note(
                f"The tail of {name} has only {self.distinct_exceedances} different values, so its shape "
                "is poorly known. Lower the threshold, or use less coarsely rounded data.",
                "coarse_rounding",
            )
        if self.shape <= LOWEST_SHAPE:
            yield Note(
                f"The fitted tail of {name} stops at the largest value seen, so it allows nothing larger. "
                "Unless that is a real limit, try a lower threshold.",
                "shape_at_bound",
                "serious",
            )
        elif self.shape > 1:
            yield Note(
                f"The tail of {name} is extremely heavy (shape {self.shape:.1f}), so rare levels are very "
                "uncertain. Check the largest values for errors.",
                "heavy_tail",
            )


def fit_margin(ordered: Floats, quantile: float, *, blend_to: float | None = None, name: str = "x") -> Margin:
    """Fit a column, given in rising order with nothing missing.

    The margin switches from mid-ranks over n + 1 to the tail at `quantile` (Coles and Tawn 1991), or
    blends into it with a sine weight from there up to the quantile `blend_to` (Cooley et al. 2019).
    """
    count = len(ordered)
    threshold, body = threshold_at(ordered, quantile)
    if (exceedances := count - body) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Only {exceedances} of the {count:,} values of {COLUMN[name]} lie above its {percent(quantile)} "
            f"quantile, and a tail fit needs {FEWEST_EXCEEDANCES}. {lower_threshold_advice(ordered)}"
        )
    try:
        scale, shape = gpd_mle(ordered[body:] - threshold)
    except FitError as error:
        raise FitError(f"The tail of {COLUMN[name]} cannot be fitted. {error}") from None
    # Ties can leave far fewer values above the threshold than the quantile promises.
    rate = min(max(1 - quantile, (exceedances - 1) / (count + 1)), (exceedances + 1) / (count + 1))

    levels, ranks = rank_table(ordered)
    survival, below = 1 - ranks / (count + 1), int(np.searchsorted(ranks, body, side="right"))
    top = threshold if blend_to is None else max(threshold, float(sorted_quantile(ordered, blend_to)))
    joint = threshold + (top - threshold) * _BLEND
    tail = rate * np.exp(-shape_log((joint - threshold) / scale, shape))
    blended = (1 - _SINE_WEIGHT) * np.interp(joint, levels, survival) + _SINE_WEIGHT * tail
    # Where the blend would rise, or a value repeats, the line runs straight on to the next knot.
    later = np.append(np.maximum.accumulate(blended[::-1])[-2::-1], 0.0)
    kept = (blended > later) & (blended < survival[below - 1]) & (joint > levels[below - 1])
    kept[:-1] &= joint[:-1] < joint[1:]
    knots = np.concatenate([levels[:below], joint[kept]])
    scores = -np.log(np.concatenate([survival[:below], blended[kept]]))
    distinct = 1 + int(np.count_nonzero(np.diff(ordered[body:])))
    return Margin(knots, scores, threshold, rate, scale, shape, exceedances, distinct)


def lower_threshold_advice(ordered: Floats, lowest: float = 0.5) -> str:
    """What to do when a threshold leaves too few of these rising values. Below `lowest` is no tail."""
    below = int(np.searchsorted(ordered, ordered[max(len(ordered) - FEWEST_EXCEEDANCES, 0)]))
    highest = math.floor(1000 * (below - 1) / (len(ordered) - 1)) / 1000
    if highest < lowest:
        return "Too few values differ from the rest: use a longer record or another column."
    return f"Lower the threshold to the {percent(highest)} quantile or less."


def threshold_at(ordered: Floats, quantile: float) -> tuple[float, int]:
    """The threshold, and the number of these rising values at or below it."""
    threshold = float(sorted_quantile(ordered, quantile))
    body = int(np.searchsorted(ordered, threshold, side="right"))
    if 1 < body < len(ordered) and ordered[body - 1] == ordered[body - 2]:
        # A rounded value stands for everything up to half way to the next one.
        threshold = float(ordered[body - 1] + (ordered[body] - ordered[body - 1]) / 2)
    return threshold, body


def exponential_to_frechet(scores: ArrayLike) -> Floats:
    """From -log P(X > x) to the unit Fréchet scale, -1 / log P(X ≤ x)."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(-1 / np.log1p(-np.exp(-np.asarray(scores, dtype=float))))


def frechet_to_exponential(values: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.abs(np.log(-np.expm1(-1 / np.asarray(values, dtype=float)))))
