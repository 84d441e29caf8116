"""Return levels, return periods and their intervals, shared by every one-variable model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.arrays import Floats, Indices, shaped
from tailscope.distributions.bounds import UNBOUNDED, Bounds, cut_notes
from tailscope.drift import NO_DRIFT, Drift
from tailscope.errors import InputError
from tailscope.inputs import as_column, check_between, check_count, flat, require_per_year, resolve_per_year
from tailscope.intervals import Interval
from tailscope.notes import Note
from tailscope.resampling import Bootstrap, Refit, Replicates

LONGEST_PERIOD = 1e9
RECORDS_AHEAD = 4
_ABSURD_MULTIPLE = 3


class LevelRefits(NamedTuple):
    """How a model refits its levels. All but `limits` are those of a `Bootstrap`."""

    refit: Refit
    limits: Callable[[Floats, Floats], Floats]
    """From the refits and the two tail probabilities to the lower and the upper limit of each level."""
    batch: int
    watched: Indices | None = None
    one_stream: bool = False


class ReturnLevels(ABC):
    """What a fitted distribution says in years. A model supplies its tail and a way to resample itself."""

    name: ClassVar[str]
    per_year: float | None
    notes: tuple[Note, ...]
    bounds: Bounds = UNBOUNDED
    """The physical bounds, at which levels and their limits are cut off."""
    _record: Floats
    _drift: Drift = NO_DRIFT

    @abstractmethod
    def _sf(self, values: Floats) -> Floats: ...

    @abstractmethod
    def _isf(self, probabilities: Floats) -> Floats: ...

    @abstractmethod
    def _pdf(self, values: Floats) -> Floats: ...

    @abstractmethod
    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits: ...

    def _bounded_sf(self, values: Floats) -> Floats:
        """At the upper bound itself, this is the chance of reaching it."""
        return np.where(
            values > self.bounds[1], 0.0, np.where(values < self.bounds[0], 1.0, self._sf(values))
        )

    def _years(self, probabilities: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / (probabilities * require_per_year(self.per_year))

    def with_drift(self, drift: Drift) -> Self:
        """The same fit, with intervals that allow for `Record.drift`: the doubt in a move of climate."""
        if drift == self._drift:
            return self
        fit = copy(self)
        object.__setattr__(fit, "_drift", drift)
        return fit

    @property
    def values(self) -> Floats:
        """The values that were fitted, in time order, with NaN for missing."""
        return self._record

    @cached_property
    def observations(self) -> int:
        """The number of values that are not missing."""
        return len(self._record) - int(np.count_nonzero(np.isnan(self._record)))

    @property
    def record_years(self) -> float:
        """The years of data, not counting gaps."""
        return self.observations / require_per_year(self.per_year)

    @overload
    def pdf(self, value: float) -> float: ...
    @overload
    def pdf(self, value: ArrayLike) -> Floats: ...
    def pdf(self, value: ArrayLike) -> float | Floats:
        """The density of one observation."""
        values = flat(value, "value")
        return shaped(np.where(values == values.clip(*self.bounds), self._pdf(values), 0.0), np.shape(value))

    @overload
    def sf(self, value: float) -> float: ...
    @overload
    def sf(self, value: ArrayLike) -> Floats: ...
    def sf(self, value: ArrayLike) -> float | Floats:
        """The probability that one observation exceeds `value`."""
        return shaped(self._bounded_sf(flat(value, "value")), np.shape(value))

    @overload
    def isf(self, probability: float) -> float: ...
    @overload
    def isf(self, probability: ArrayLike) -> Floats: ...
    def isf(self, probability: ArrayLike) -> float | Floats:
        """The level that one observation exceeds with this probability. It needs no dates."""
        asked = flat(probability, "probability")
        for extreme in (asked.min(), asked.max()):
            check_between("probability", float(extreme), 0, 1)
        return shaped(self._isf(asked).clip(*self.bounds), np.shape(probability))

    @overload
    def return_level(self, years: float) -> float: ...
    @overload
    def return_level(self, years: ArrayLike) -> Floats: ...
    def return_level(self, years: ArrayLike) -> float | Floats:
        """The level that is exceeded once in `years` years, on average."""
        return shaped(self._isf(self._checked_probabilities(years)).clip(*self.bounds), np.shape(years))

    @overload
    def return_period(self, value: float) -> float: ...
    @overload
    def return_period(self, value: ArrayLike) -> Floats: ...
    def return_period(self, value: ArrayLike) -> float | Floats:
        """The mean number of years between exceedances of `value`: infinite past a fitted end point."""
        return shaped(self._years(self._bounded_sf(flat(value, "value"))), np.shape(value))

    def interval(
        self, years: ArrayLike, *, level: float = 0.95, resamples: int = 1000, seed: int = 0, block: int = 1
    ) -> Interval:
        """Confidence limits of the return level. Give `block`, in rows, if neighbouring rows are alike."""
        return self.interval_job(years, level=level, resamples=resamples, seed=seed, block=block).run()

    def period_interval(
        self, value: ArrayLike, *, level: float = 0.95, resamples: int = 1000, seed: int = 0, block: int = 1
    ) -> Interval:
        """Confidence limits of the return period, in years. The upper one is infinite if the data allows."""
        return self.period_interval_job(value, level=level, resamples=resamples, seed=seed, block=block).run()

    def interval_job(
        self, years: ArrayLike, *, level: float = 0.95, resamples: int = 1000, seed: int = 0, block: int = 1
    ) -> Bootstrap[Interval]:
        """`interval` as a job to step through."""
        probabilities = self._checked_probabilities(years)
        return self._job(probabilities, None, years, level, resamples, block, seed)

    def period_interval_job(
        self, value: ArrayLike, *, level: float = 0.95, resamples: int = 1000, seed: int = 0, block: int = 1
    ) -> Bootstrap[Interval]:
        """`period_interval` as a job to step through: the periods whose level's interval holds `value`."""
        values = flat(value, "value")
        estimates = self._bounded_sf(values)
        seen = np.count_nonzero(self._record >= values.min())
        commonest = min(max(4 * estimates.max(), (10 * seen + 50) / self.observations), 1 - 1e-9)
        rarest = 1 / (LONGEST_PERIOD * require_per_year(self.per_year))
        # Even steps in log(-log(1 - p)) resolve both ends; squaring puts most of them near the record.
        ends = np.log(-np.log1p(-np.array([commonest, rarest])))
        grid = ends[0] + (ends[1] - ends[0]) * np.linspace(0, 1, 120) ** 2

        # Levels stay at an upper bound once they reach it, and the first period to do so counts.
        reached = np.where(values == self.bounds[1], np.nextafter(values, -np.inf), values)

        def periods(limits: Floats) -> Floats:
            crossings = [
                np.interp(reached, np.maximum.accumulate(limit), grid, right=-np.inf)
                for limit in limits[::-1]
            ]
            shortest, longest = -np.expm1(-np.exp(crossings))
            shortest = np.maximum(np.maximum(shortest, rarest), estimates)
            return self._years(np.array([shortest, np.minimum(longest, estimates)]))

        return self._job(-np.expm1(-np.exp(grid)), periods, value, level, resamples, block, seed)

    def cautions(self, years: ArrayLike) -> tuple[Note, ...]:
        """Reasons to distrust the level for the longest of these periods."""
        uncut = self._isf(self._checked_probabilities(years))
        longest = float(np.max(np.asarray(years, dtype=float)))
        highest = float(uncut.clip(*self.bounds).max())
        far = far_level_notes(highest, longest, self._record, self.record_years)
        return (*far, *cut_notes(uncut, self.bounds))

    def _checked_probabilities(self, years: ArrayLike) -> Floats:
        asked, shortest = flat(years, "years"), float(self._years(np.ones(1))[0])
        asked = with_once_a_year(asked) if shortest == 1 else asked
        if asked.min() <= shortest:
            raise InputError(
                f"A return period of {asked.min():g} years is too short for this record. "
                f"Give a number of years above {shortest:.3g}."
            )
        return 1 / (asked * require_per_year(self.per_year))

    def _job(
        self,
        probabilities: Floats,
        to_periods: Callable[[Floats], Floats] | None,
        question: ArrayLike,
        level: float,
        resamples: int,
        block: int,
        seed: int,
    ) -> Bootstrap[Interval]:
        level = check_between("level", level, 0, 1)
        check_count("block", block, 1)
        refit, limits, batch, watched, shared = self._level_refits(probabilities, block)
        notes = _clustering_notes(self._record) if block == 1 else ()

        def summarise(refits: Replicates) -> Interval:
            low, high = limits(refits.values, np.array([1 - level, 1 + level]) / 2)
            uncut = self._drift.widened(self._isf(probabilities), low, high, level)
            found, cut = uncut.clip(*self.bounds), cut_notes(uncut, self.bounds, "confidence limit")
            if to_periods:
                found, cut = to_periods(found), ()
            lower, upper = (shaped(limit, np.shape(question)) for limit in found)
            return Interval(
                lower, upper, level, refits.resamples, refits.failed, (*refits.notes, *notes, *cut)
            )

        return Bootstrap(self.observations, refit, summarise, resamples, block, seed, batch, watched, shared)


def far_level_notes(level: float, period: float, values: Floats, record_years: float) -> Iterator[Note]:
    """Does the level of this period lie far beyond the record, in years or in size?"""
    if period > RECORDS_AHEAD * record_years:
        yield Note(
            f"The {wording.period(period)}-year level lies far beyond the "
            f"{wording.counted(record_years, 'year')} of data, "
            "so it rests on the model more than on the record. Read its interval, not the single figure.",
            "extrapolation",
        )
    # Measured from the median, the multiple does not depend on where the units put zero.
    largest = float(np.nanmax(values))
    least_middle = largest - (level - largest) / (_ABSURD_MULTIPLE - 1)
    # Counting is quicker than finding the median, and nearly always settles it.
    if np.count_nonzero(values >= least_middle) < np.count_nonzero(values < least_middle):
        return
    middle = float(np.nanmedian(values))
    multiple = (level - middle) / (largest - middle) if largest > middle else 0.0
    if multiple > _ABSURD_MULTIPLE:
        yield Note(
            f"The {wording.period(period)}-year level is {wording.number(multiple, 2)} times as far "
            "from a typical value as the most extreme one on record, which may be physically impossible. "
            "Compare other methods before you use it.",
            "implausible",
        )


def _clustering_notes(record: Floats) -> tuple[Note, ...]:
    """A warning for intervals that treat rows as independent when the top 2% come in runs."""
    high = record > np.nanquantile(record, 0.98)
    count, followers = np.count_nonzero(high), np.count_nonzero(high[1:] & high[:-1])
    if followers < max(5, count / 5):
        return ()
    text = (
        f"The extremes come in runs: {followers / count:.0%} of them follow another. This range treats rows "
        "as independent, so it is too narrow."
    )
    return (Note(text, "clustering", advice="Set a block length that spans an event, or decluster."),)


@dataclass(frozen=True, eq=False)
class ObservedPeriods:
    """The largest values, rising, with their empirical return periods and their rows in the record."""

    years: Floats
    values: Floats
    rows: Indices


def observed_return_periods(x: ArrayLike, per_year: float | None = None, most: int = 400) -> ObservedPeriods:
    """Weibull plotting positions: the i-th largest of n values is exceeded with probability i / (n + 1)."""
    per_year = require_per_year(resolve_per_year(x, per_year)[0])
    column = as_column(x)
    rows = np.flatnonzero(~np.isnan(column))
    count = len(rows)
    if count > check_count("most", most, 1):
        rows = np.sort(rows[np.argpartition(column[rows], -most)[-most:]])
    rows = rows[np.argsort(column[rows], kind="stable")]
    return ObservedPeriods((count + 1) / np.arange(len(rows), 0, -1) / per_year, column[rows], rows)


def plotted_ranks(count: int, most: int = 400) -> Indices:
    """Up to `most` ranks, where 1 is the largest, falling: all of the top ones, and ever fewer below."""
    if count <= most:
        return np.arange(count, 0, -1)
    thinned = np.geomspace(most // 2, count, most // 2).round().astype(np.intp)
    return np.union1d(np.arange(1, most // 2), thinned)[::-1]


def with_once_a_year(years: Floats) -> Floats:
    """Where periods count years, 1 stands for the level passed once a year on average, as 63% of years do."""
    return np.where(years == 1, -1 / np.expm1(-1), years)
