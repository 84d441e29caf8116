"""The load in the years to come: a few years are fitted, and the others lie between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.assessment.best import BestEstimate
from tailscope.assessment.best.chances import chance, variate
from tailscope.assessment.risk.allowances import Allowance
from tailscope.assessment.risk.formula import COLUMNS
from tailscope.assessment.risk.loads import TOP_ROWS, Load, Move, as_line
from tailscope.errors import InputError

MOST_KNOTS = 7
# A year's largest loads may on average miss those between its knots by this share of their deviation.
_TOLERANCE = 0.02
_PERIODS = 1 / chance(np.linspace(-2.5, 20, 46))
# Limits are slow to find, and so smooth that this many heights give them for a whole life.
_LIMIT_HEIGHTS = 7


@dataclass(frozen=True, eq=False)
class Knot:
    """A year whose loads are `factor` times those of the `fit`, plus `amount`. All here is oriented."""

    fit: BestEstimate
    factor: float = 1.0
    amount: float = 0.0

    def levels(self, years: Floats) -> Floats:
        return self._from_fit(self.fit.return_level(years))

    def level_limits(self, years: Floats, level: float) -> Floats:
        limits = self.fit.interval(years, level=level)
        return np.sort(self._from_fit(np.array([limits.lower, limits.upper])), axis=0)

    def chances(self, heights: Floats) -> Floats:
        return 1 / self.fit.return_period(self._to_fit(heights))

    def chance_limits(self, heights: Floats, level: float) -> Floats:
        """Lower above upper."""
        asked = np.unique(heights)
        if len(asked) > _LIMIT_HEIGHTS:
            asked = np.linspace(asked[0], asked[-1], _LIMIT_HEIGHTS)
        limits = self.fit.period_interval(self._to_fit(asked), level=level)
        found = 1 / np.array([limits.upper, limits.lower])
        return np.array([chance(np.interp(heights, asked, variate(each))) for each in found])

    @cached_property
    def table(self) -> Floats:
        return self.levels(_PERIODS)

    def _from_fit(self, real: Floats) -> Floats:
        return self.fit.axis.oriented(self.factor * real + self.amount)

    def _to_fit(self, heights: Floats) -> Floats:
        return (self.fit.axis.real(heights) - self.amount) / self.factor


@dataclass(frozen=True, eq=False)
class Stretch:
    """Years between two knots. Each one's levels lie its share of the way from the first's to the last's."""

    first: Knot
    last: Knot
    shares: Floats

    def levels(self, answer: Callable[[Knot], Floats]) -> Floats:
        """The knots' levels or limits, mixed for each year along a new first axis."""
        first = answer(self.first)
        if not self.shares.any():
            return np.broadcast_to(first, (len(self.shares), *first.shape))
        return np.asarray(first + np.multiply.outer(self.shares, answer(self.last) - first))

    def chances(self, heights: Floats) -> Floats:
        """Of each height (columns) in each year (rows)."""
        found, late = np.empty((len(self.shares), len(heights))), self.shares > 0.5
        for knot, years in ((self.first, ~late), (self.last, late)):
            if years.any():
                found[years] = knot.chances(self._as_rare(heights, knot, years))
        return found

    def chance_limits(self, height: float, level: float) -> Floats:
        """The lower and the upper limit (rows) in each year (columns)."""

        def at(knot: Knot) -> Floats:
            return knot.chance_limits(self._as_rare(np.array([height]), knot)[:, 0], level)

        if self.first.fit is self.last.fit:
            return at(self.first)
        return chance((1 - self.shares) * variate(at(self.first)) + self.shares * variate(at(self.last)))

    def _as_rare(self, heights: Floats, knot: Knot, years: Flags | slice = slice(None)) -> Floats:
        """The heights that are as rare at the knot as these are in each year."""
        if self.first is self.last:
            return np.tile(heights, (len(self.shares[years]), 1))
        # `np.interp` in every year's table at once.
        tables = self._tables[years]
        above = np.count_nonzero(tables[:, None] < heights[:, None], axis=2).clip(1, len(_PERIODS) - 1)
        rows, below = np.arange(len(tables))[:, None], above - 1
        low, high = tables[rows, below], tables[rows, above]
        way = (heights.clip(low, high) - low) / np.where(high > low, high - low, 1)
        return np.asarray(heights + (1 - way) * (knot.table[below] - low) + way * (knot.table[above] - high))

    @cached_property
    def _tables(self) -> Floats:
        return self.levels(lambda knot: knot.table)


class Future:
    """`base` is the fit to the record as it is. With `trend`, columns without an allowance follow theirs."""

    def __init__(
        self, load: Load, base: BestEstimate, allowances: Sequence[Allowance], trend: bool, prior: bool
    ) -> None:
        self.load, self.base, self.allowances, self._prior = load, base, allowances, prior
        self.trending = [
            trend and not allowance and column in load.formula.columns
            for column, allowance in zip(COLUMNS, allowances, strict=False)
        ]
        self.changes = any(allowances) or any(self.trending)
        self._knots: dict[tuple[Move, ...], Knot] = {load.unmoved: Knot(base)}
        if trend and (load.record.climate is None or load.record.climate.covariate.means is not None):
            raise InputError(
                "To carry the trend forward, the record must be moved to one climate along global warming "
                "or the year. Select it with climate='today'."
            )

    def moves(self, year: int) -> tuple[Move, ...]:
        climate, moves = self.load.record.climate, []
        for number, still in enumerate(self.load.unmoved):
            factor, amount, _ = self._move(number, year)
            drift = climate.of_year(year).drift(number) if climate and self.trending[number] else still.drift
            moves.append(Move(float(factor), float(amount), drift))
        return tuple(moves)

    def loads(self, year: int) -> Floats:
        """The real load on each row, had it come in this year."""
        if (moves := self.moves(year)) == self.load.unmoved:
            return self.load.values
        return self.load.of(self.load.moved(self.load.columns, moves))

    def knot(self, year: int) -> Knot:
        """A year that only shifts or scales the load needs no fit of its own."""
        if (moves := self.moves(year)) not in self._knots:
            values = self.loads(year)
            line = None if any(self.trending) else as_line(values, self.load.values)
            fit = self.base if line else self.load.fit(values, self.load.drift(moves), self._prior)
            self._knots[moves] = Knot(fit, *line or ())
        return self._knots[moves]

    def stretches(self, years: Indices) -> list[Stretch]:
        """These years in order, with enough knots for each year's largest loads to lie between two."""
        if not self.changes or len(years) == 1:
            knot = self.knot(int(years[0]))
            return [Stretch(knot, knot, np.zeros(len(years)))]
        tops = self._largest_loads(years)
        # The doubt in a slope grows with the years, which the loads do not show.
        places = sorted({0, len(years) // 2 * any(self.trending), len(years) - 1})
        while True:
            parts = [_between(tops[first : last + 1]) for first, last in pairwise(places)]
            misses = np.concatenate([miss[:-1] for _, miss in parts])
            if misses.max() <= _TOLERANCE * tops[0].std() or len(places) == MOST_KNOTS:
                break
            places = sorted({*places, int(misses.argmax())})
        knots = [self.knot(int(years[place])) for place in places]
        # Each stretch leaves its last year to the next.
        shares = [share[:-1] for share, _ in parts[:-1]] + [parts[-1][0]]
        return [Stretch(*ends, share) for ends, share in zip(pairwise(knots), shares, strict=True)]

    def _largest_loads(self, years: Indices) -> Floats:
        """A row for each year, in order of size."""
        load = self.load
        rows = np.union1d(*(load.top_rows(self.loads(int(year)), 2 * TOP_ROWS) for year in years[[0, -1]]))
        moves = [self._move(number, years[:, None]) for number in range(len(load.columns))]
        loads = load.of(load.moved([column[rows] for column in load.columns], moves))
        return np.sort(load.axis.sign * loads, axis=1)[:, -TOP_ROWS:]

    def _move(self, number: int, years: int | Indices) -> Move:
        if self.trending[number] and (climate := self.load.record.climate):
            steps, slope = climate.covariate.at(years) - climate.value, climate.slopes[number]
            return Move(slope.moved(1, steps)) if slope.scaled else Move(amount=slope.moved(0, steps))
        return Move(*self.allowances[number].at(years))


def _between(tops: Floats) -> tuple[Floats, Floats]:
    """How far each row has come from the first to the last, and by how much it misses the line between."""
    steps = (tops - tops[0]) / (scale := np.abs(tops).max() or 1.0)
    shares = np.clip(steps @ steps[-1] / (steps[-1] @ steps[-1] or 1.0), 0, 1)
    shares[-1] = 1
    return shares, scale * np.abs(steps - np.outer(shares, steps[-1])).mean(axis=1)
