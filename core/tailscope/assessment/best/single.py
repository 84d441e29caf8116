"""The best estimate for one column."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, shaped
from tailscope.assessment.best import remarks, tuned
from tailscope.assessment.best.calm import calm_years
from tailscope.assessment.best.chances import Chances
from tailscope.assessment.best.peaks import Peaks, find_peaks
from tailscope.assessment.best.pooling import NOT_OF_THE_SITE, Pooling, line_from_site, pooling_of, region_of
from tailscope.assessment.best.posterior import Posterior, fit_posterior
from tailscope.assessment.best.priors import TailPrior, choose_prior
from tailscope.assessment.best.watched import Watched
from tailscope.distributions.bounds import Bounds, cut_notes
from tailscope.distributions.return_levels import LONGEST_PERIOD, with_once_a_year
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between, flat, require_per_year
from tailscope.intervals import Interval
from tailscope.notes import Note
from tailscope.records.maxima import COMPLETE_SHARE
from tailscope.records.neighbours import Neighbours
from tailscope.records.record import Axis, Record
from tailscope.records.selection import as_table, select
from tailscope.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class BestEstimate:
    """Levels and periods in the column's own values. A period of T years is a chance of 1 / T in any year."""

    name: ClassVar[str] = "Best estimate"
    axis: Axis
    record_years: float
    notes: tuple[Note, ...]
    _chances: Chances
    _bounds: Bounds
    _timeline: Watched
    _steadied: Peaks | None = None
    """The peaks, if a prior had a say in their fit."""
    pooling: Pooling | None = None
    """What was taken from neighbours, if any were given."""

    def __repr__(self) -> str:
        limits = self.interval(100)
        level = f"{self.return_level(100):.4g} {self.axis.unit}".strip()
        title = (
            f"Best estimate for {self.axis.name} from {self.record_years:,.0f} years: the 100-year level is "
            f"{level} ({limits.lower:.4g} to {limits.upper:.4g})"
        )
        return "\n".join([title, *self.notes])

    @overload
    def return_level(self, years: float) -> float: ...
    @overload
    def return_level(self, years: ArrayLike) -> Floats: ...
    def return_level(self, years: ArrayLike) -> float | Floats:
        """The level that any one year passes with a chance of 1 / `years`."""
        levels = np.clip(self._chances.level(yearly_chances(years)), *self._bounds)
        return shaped(self.axis.real(levels), np.shape(years))

    @overload
    def return_period(self, value: float) -> float: ...
    @overload
    def return_period(self, value: ArrayLike) -> Floats: ...
    def return_period(self, value: ArrayLike) -> float | Floats:
        """One over the chance that a year reaches `value`: at least 1, and always finite."""
        return shaped(1 / self._chances.average(self.axis.oriented(flat(value, "value"))), np.shape(value))

    def interval(self, years: ArrayLike, *, level: float = 0.95) -> Interval:
        """Limits between which the true level lies with this probability. They hold the estimate."""
        chances, tails = yearly_chances(years), _tails(level)
        estimate = self._chances.level(chances)
        lower, upper = self._chances.quantiles(self._chances.each_level(chances), tails)
        limits = np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])
        lower, upper = np.sort(self.axis.real(np.clip(limits, *self._bounds)), axis=0)
        notes = cut_notes(limits, self._bounds, "limit")
        return Interval(shaped(lower, np.shape(years)), shaped(upper, np.shape(years)), level, 0, 0, notes)

    def period_interval(self, value: ArrayLike, *, level: float = 0.95) -> Interval:
        """Limits of the return period. Where the record sets no upper one, it stops at a billion years."""
        values, tails = self.axis.oriented(flat(value, "value")), _tails(level)
        estimate = self._chances.average(values)
        rarest, commonest = self._chances.quantiles(self._chances.each(values), tails) * (
            values <= self._bounds[1]
        )
        notes = (remarks.NO_LONGEST_PERIOD,) if rarest.min() < 1 / LONGEST_PERIOD else ()
        shortest = 1 / np.maximum(commonest, estimate)
        longest = 1 / np.minimum(np.maximum(rarest, 1 / LONGEST_PERIOD), estimate)
        shape = np.shape(value)
        return Interval(shaped(shortest, shape), shaped(longest, shape), level, 0, 0, notes)

    def cautions(self, years: ArrayLike) -> tuple[Note, ...]:
        """Reasons to distrust the levels for these periods. Doubts about the whole fit are in `notes`."""
        chances, span = yearly_chances(years), float(np.ptp(self._timeline.values))
        pooled = bool(self.pooling and self.pooling.used)
        return (
            *remarks.on_period(self._chances, self._timeline, chances),
            *(
                remarks.on_prior(self._chances, self._alone, self.axis, span, chances, pooled)
                if self._alone
                else ()
            ),
            *cut_notes(self._chances.level(chances), self._bounds),
        )

    @cached_property
    def _alone(self) -> Chances | None:
        """What the record gives without the prior."""
        if self._steadied is None:
            return None
        posterior = fit_posterior(self._steadied, np.zeros_like)
        return replace(self._chances, posterior=replace(posterior, drift=self._chances.posterior.drift))


def best_estimate(
    record: Record | pd.Series,
    *,
    column: str = "x",
    prior: bool = True,
    neighbours: Table | pd.DataFrame | None = None,
) -> BestEstimate:
    """The level that a year passes with a chance of 1 / T, allowing for what the record leaves unsure.

    A generalised Pareto tail is fitted to about four separate peaks a year and to the annual maxima. The
    chance of passing a level is averaged over all the tails that the record allows, and then inverted.
    `prior` leans the tail's shape towards that of records like this one; the notes say how.
    `neighbours` holds other stations as dated columns, nearest first, in place of any that were selected.

    >>> days = pd.date_range("1970", "2019-12-31")
    >>> rain = pd.Series(np.random.default_rng(0).exponential(10, len(days)), days)
    >>> limits = best_estimate(rain).interval(100)
    >>> limits.lower < 105 < limits.upper  # The true level.
    True
    """
    record = as_record(record)
    if not isinstance(prior, bool | np.bool_):
        raise InputError(f"prior is {prior!r}. Give True or False.")
    number = record._number(column)
    axis, rows = record.axis(column), record.series
    per_year = require_per_year(record.series_per_year_of(column))
    kind = sampling.kind if (sampling := rows.samplings[number]) else record.kind
    watched = Watched.of(rows.columns[number], rows.times, per_year, kind, record.year_start)
    watched = watched.as_observed(record, rows.columns[number], sampling)
    if watched.record_years < tuned.FEWEST_YEARS - 1 + COMPLETE_SHARE:
        length = f"{watched.record_years:.2g}"
        raise FitError(
            f"{axis.name} covers {length} year{'s' * (length != '1')}, and the chance in a year cannot be "
            f"told from fewer than {tuned.FEWEST_YEARS}. Use a longer record."
        )
    bounds = axis.bounds
    notes = list(record.faults(column))
    at_bound = int(np.count_nonzero(watched.maxima >= bounds[1]))
    short = watched.only(watched.maxima < bounds[1])
    fitted, peaks = _without_calm_years(short, axis)
    others = _neighbours(record, column, neighbours)
    line = line_from_site(others, rows.columns[number]) if others else None
    if others and not line:
        others = None
        notes.append(NOT_OF_THE_SITE)
    region, agreement = region_of(others, line) if others and line and peaks else None, 0.0
    if peaks and (prior or region):
        days = record.duration.days if record.duration else 0
        beliefs = choose_prior(fitted, axis, days) if prior else TailPrior()
        posterior, note, agreement = beliefs.fit(peaks, region)
        notes += [note] if prior and agreement < tuned.BORNE_OUT else []
    elif peaks:
        posterior = fit_posterior(peaks, np.zeros_like)
    elif at_bound and np.ptp(watched.values):
        posterior = _up_to_bound(watched, bounds[1])
    else:
        raise FitError(
            f"{axis.name} has too few different extremes for a best estimate, which needs seven annual "
            "maxima or separate peaks. Use a longer record, or one that is rounded less coarsely."
        )
    if fitted is not short:
        posterior = replace(posterior, rates=posterior.rates * fitted.covered_years / short.covered_years)
        notes.append(remarks.on_calm_years(len(short.maxima) - len(fitted.maxima), len(watched.maxima), axis))
    years = max(round(watched.covered_years), at_bound)
    chances = Chances(posterior, bounds[1], at_bound, years)
    notes += remarks.on_fit(chances, watched, axis)
    if peaks and (drift := record.drift(column)):
        chances = replace(chances, posterior=replace(posterior, drift=drift))
    steadied = peaks if prior or region else None
    pooling = pooling_of(others, region, agreement, watched, axis) if others else None
    notes += pooling.notes if pooling else ()
    return BestEstimate(axis, watched.record_years, tuple(notes), chances, bounds, watched, steadied, pooling)


def _neighbours(record: Record, column: str, given: Table | pd.DataFrame | None) -> Neighbours | None:
    if given is None:
        return record.neighbours if column == "x" else None
    if not isinstance(given, Table | pd.DataFrame):
        raise InputError(
            f"neighbours is a {type(given).__name__}.",
            "Give a table with a dated column for each station, or give their names to select.",
        )
    table = as_table(given)
    names = tuple(map(str, table.frame.columns.tolist()))
    if len(set(names)) < len(names):
        raise InputError("Two of the neighbours have the same name.", "Give each column its own.")
    return Neighbours(table, names, record, record._selection, column)


def _without_calm_years(watched: Watched, axis: Axis) -> tuple[Watched, Peaks | None]:
    """The years that shape the tail, and their peaks. Calm years stay if too few others would."""
    if not len(watched.values):
        return watched, None
    rough = watched.only(~calm_years(watched, axis.quantity.kind not in ("temperature", "sea level")))
    return (rough, peaks) if (peaks := find_peaks(rough)) else (watched, find_peaks(watched))


def as_record(data: Record | pd.Series) -> Record:
    if isinstance(data, Record):
        return data
    if getattr(data, "ndim", 0) == 1 and hasattr(data, "to_series") and hasattr(data, "coords"):
        data = data.to_series()
    if not isinstance(data, pd.Series):
        raise InputError(
            f"The data is a {type(data).__name__}. Give a record from select, or a dated Series."
        )
    return select(data.to_frame("the series" if data.name is None else str(data.name)))


def yearly_chances(years: ArrayLike) -> Floats:
    asked = with_once_a_year(flat(years, "years"))
    if asked.min() <= 1:
        raise InputError(
            f"A return period of {asked.min():g} years would be a chance of 100% or more in a year. "
            "Give a number of years above 1."
        )
    return 1 / asked


def _tails(level: float) -> Floats:
    level = check_between("level", level, 0, 1)
    return np.array([(1 - level) / 2, (1 + level) / 2])


def _up_to_bound(watched: Watched, bound: float) -> Posterior:
    """Where nearly all years reach the bound, the few others are spread between it and their mildest."""
    short = watched.maxima[watched.maxima < bound]
    start = float(short.min() if len(short) else watched.values[watched.values < bound].max())
    one = np.ones(256)
    return Posterior(start, bound - start, one / len(one), -one, one, 2 * one)
