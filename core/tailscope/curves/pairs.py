"""Two columns, with the sorting that every later stage reuses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Flags, Floats, Indices
from tailscope.distributions.dependence import (
    FEWEST_PAIRS,
    DependenceSuggestion,
    require_pairs,
    suggest_dependence,
)
from tailscope.distributions.margins import Margin, fit_margin, uniform_scores
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_columns, complete_pairs, present
from tailscope.notes import COLUMN, Note

Margins = tuple[Margin, Margin]

# One over the gap between two smaller values could overflow.
_UNDERFLOW = 1e-280
_HEAP_SHARE = 0.02
_HEAP_COUNT = 10
# Multiples of these fill the unit square evenly (Roberts' sequence, from the plastic number).
_EVEN_STEPS = 0.7548776662466927, 0.5698402909980532


@dataclass(frozen=True, eq=False, repr=False)
class Pairs:
    """Two columns in time order, with NaN for missing values. Make one with `Pairs.checked`."""

    x: Floats
    y: Floats

    @classmethod
    def checked(cls, x: ArrayLike, y: ArrayLike) -> "Pairs":
        first, second = as_columns(x, y)
        # This also copies, so that a band computed later cannot see changes to the caller's arrays.
        pairs = cls(*(np.where(np.abs(column) < _UNDERFLOW, 0.0, column) for column in (first, second)))
        require_pairs(pairs.count)
        for name, span in zip("xy", pairs.span, strict=True):
            if not span:
                raise InputError(
                    f"The values of {COLUMN[name]} are constant, or all but zero.", "Choose another."
                )
        return pairs

    def __repr__(self) -> str:
        return f"{self.count:,} complete pairs in {len(self.x):,} rows"

    @cached_property
    def complete(self) -> tuple[Floats, Floats]:
        return complete_pairs(self.x, self.y)

    @property
    def count(self) -> int:
        return len(self.complete[0])

    @cached_property
    def ordered(self) -> tuple[Floats, Floats]:
        """Each column of the complete pairs, in rising order."""
        return np.sort(self.complete[0]), np.sort(self.complete[1])

    @cached_property
    def ordered_columns(self) -> tuple[Floats, Floats]:
        """All the values of each column, paired or not, in rising order."""
        if self.count == len(self.x):
            return self.ordered
        return np.sort(present(self.x)), np.sort(present(self.y))

    @property
    def corner(self) -> Floats:
        return np.array([column[0] for column in self.ordered])

    @cached_property
    def span(self) -> Floats:
        return np.array([np.ptp(column) for column in self.complete])

    @cached_property
    def suggestion(self) -> DependenceSuggestion:
        return suggest_dependence(*self.complete)

    def clearly(self, dependence: str) -> bool:
        """Does the data leave little doubt that it belongs to this dependence class?"""
        try:
            return self.suggestion.clear and self.suggestion.dependence == dependence
        except FitError:
            return False

    def converted(self, axis: int, function: Callable[[Floats], Floats]) -> Floats:
        """A function that treats each value alone, of one column of the complete pairs."""
        return function(self.complete[axis])

    def pareto_scores(self, axis: int) -> Floats:
        """1 / (1 - mid-rank / (n + 1)) of one column of the complete pairs."""
        return 1 / (1 - uniform_scores(self.complete[axis]))

    @cached_property
    def _levels(self) -> list[tuple[Floats, Indices]]:
        """Each column's different values, rising with any NaN last, and each row's place among them."""
        return [np.unique(column, return_inverse=True) for column in (self.x, self.y)]

    def take(self, rows: Indices) -> "Pairs":
        resample = Resample(self.x[rows], self.y[rows], self, rows)
        if resample.count < FEWEST_PAIRS // 2:
            raise InputError("Too few rows of this resample have both values. Use a longer record.")
        return resample

    def fit_margins(self, quantile: float, *, blend_to: float | None = None) -> Margins:
        """The margins of the complete pairs."""
        x, y = self.ordered
        margin = partial(fit_margin, quantile=quantile, blend_to=blend_to)
        return margin(x), margin(y, name="y")

    def scores(self, margins: Margins) -> tuple[Floats, Floats]:
        """The complete pairs on the exponential scale, with heaps below the thresholds spread out.

        A heap of equal values, such as dry days, would otherwise leave a gap that reads as a heavy tail.
        """
        scores = []
        for axis, (margin, (rows, offsets)) in enumerate(zip(margins, self._heaps, strict=True)):
            score = self.converted(axis, margin.to_exponential)
            body = self.complete[axis][rows] <= margin.threshold
            survival = np.exp(-score[rows[body]]) + offsets[body]
            score[rows[body]] = -np.log(np.clip(survival, margin.rate, 1.0))
            scores.append(score)
        return scores[0], scores[1]

    @cached_property
    def _heaps(self) -> list[tuple[Indices, Floats]]:
        """For each column, the rows in heaps, and offsets in probability that fill each heap's share."""
        heaps = []
        for axis, ordered in enumerate(self.ordered):
            own, other = self.complete[axis], self.complete[1 - axis]
            least = max(_HEAP_COUNT, int(_HEAP_SHARE * self.count))
            heaped = ordered[least:][ordered[least:] == ordered[:-least]]
            rows = np.flatnonzero(np.isin(own, np.unique(heaped))) if len(heaped) else np.arange(0)
            # In the order of the other column, the spread is independent of it, and of the rows' order.
            rows = rows[np.lexsort((other[rows], own[rows]))]
            counts = np.unique(own[rows], return_counts=True)[1]
            places = (np.arange(len(rows)) * _EVEN_STEPS[axis] + 0.5) % 1 - 0.5
            heaps.append((rows, places * np.repeat(counts, counts) / (self.count + 1)))
        return heaps


@dataclass(frozen=True, eq=False, repr=False)
class Resample(Pairs):
    """Some `rows` of a `source`. Its values' order is known, so counting replaces sorts and searches."""

    source: Pairs
    rows: Indices

    @cached_property
    def complete(self) -> tuple[Floats, Floats]:
        return self.x[self._paired], self.y[self._paired]

    @cached_property
    def ordered(self) -> tuple[Floats, Floats]:
        x, y = (np.repeat(levels, counts) for levels, _, counts in self._tallies)
        return x, y

    def converted(self, axis: int, function: Callable[[Floats], Floats]) -> Floats:
        levels, places, _ = self._tallies[axis]
        return function(levels)[places]

    def pareto_scores(self, axis: int) -> Floats:
        _, places, counts = self._tallies[axis]
        ranks = np.cumsum(counts) - (counts - 1) / 2
        return np.asarray(1 / (1 - ranks / (self.count + 1)))[places]

    @cached_property
    def _paired(self) -> Flags | slice:
        whole = self.source.count == len(self.source.x)
        return slice(None) if whole else ~(np.isnan(self.x) | np.isnan(self.y))

    @cached_property
    def _tallies(self) -> list[tuple[Floats, Indices, Indices]]:
        """For each column: the source's values, each complete pair's place among them, and their counts."""
        rows, tallies = self.rows[self._paired], []
        for levels, of_source in self.source._levels:
            counts = np.bincount(places := of_source[rows])
            tallies.append((levels[: len(counts)], places, counts))
        return tallies


def margin_notes(margins: Margins) -> tuple[Note, ...]:
    return (*margins[0].notes(column="x"), *margins[1].notes(column="y"))
