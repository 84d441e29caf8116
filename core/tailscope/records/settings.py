"""What to take from a table: plain values that can be hashed, saved and put in an address."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from tailscope.errors import InputError
from tailscope.inputs import check_between, check_choice, check_count
from tailscope.records.climate.covariates import LAST_YEAR, MOST_WARMING, WARMING, YEAR
from tailscope.records.climate.fitting import TRENDS
from tailscope.records.corrections import Adjustment, ValidRange
from tailscope.records.daily import DAILY
from tailscope.records.quantity import QUANTITIES
from tailscope.timing.dates import date_text
from tailscope.timing.durations import Duration
from tailscope.timing.years import KINDS

DURATION_BY = {"auto": "window", "sum": "total", "mean": "mean", "min": "minimum", "max": "maximum"}
_CHOICES: dict[str, Collection[str]] = {
    "quantity_x": QUANTITIES,
    "quantity_y": QUANTITIES,
    "daily": DAILY,
    "daily_y": DAILY,
    "kind": KINDS,
    "trend": TRENDS,
}


class Exclusion(NamedTuple):
    """ISO dates, both included. Without a `column`, it holds for all."""

    start: str
    end: str
    reason: str = ""
    column: str = ""

    @classmethod
    def of(cls, given: object) -> "Exclusion":
        if not isinstance(given, tuple | list) or not 2 <= len(given) <= 4:
            raise InputError(
                f"exclude holds {given!r:.60}.",
                "Give a list of first and last dates, such as [('1955-08-01', '1955-08-31')].",
            )
        start, end = date_text(given[0]), date_text(given[1])
        if start[: len(end)] > end:
            raise InputError(
                f"The dates to leave out start at {start}, after their end, {end}.", "Swap them."
            )
        return cls(start, end, *(str(each or "") for each in given[2:]))

    def __str__(self) -> str:
        dates = " to ".join(dict.fromkeys(date.replace("T", " ") for date in self[:2]))
        return dates + f" of {self.column}" * bool(self.column) + f" ({self.reason})" * bool(self.reason)

    def covers(self, column: str) -> bool:
        return self.column in ("", column)


def _listed(given: object) -> list[Any]:
    return list(given) if isinstance(given, tuple | list) else [given] * bool(given)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The options of `select`. None leaves a choice to the data."""

    x: str | None = None
    """The column to study; by default the first that holds measurements."""
    y: str | None = None
    quantity_x: str | None = None
    """What x measures: "rain", "flow", "temperature", "sea level", "wind", "snow" or "other"."""
    quantity_y: str | None = None
    name_x: str | None = None
    """What to call x, if not by the name of its column."""
    name_y: str | None = None
    unit_x: str | None = None
    """The unit that x's values are in. They are not converted."""
    unit_y: str | None = None
    start: str | None = None
    end: str | None = None
    """ISO dates, both included: end="2016" keeps all of 2016."""
    months: tuple[int, ...] = ()
    exclude: tuple[tuple[str, ...], ...] = ()
    """Pairs of first and last dates that fits take as missing. A reason and a column's name may follow."""
    differences: bool | tuple[str, ...] = ()
    """Take what each step added to a running total: of the columns with these names, or of all if True."""
    adjust: tuple[tuple[Any, ...], ...] = ()
    """First and last dates, with a factor for the values between. A shift and a column's name may follow."""
    valid: tuple[tuple[Any, ...], ...] = ()
    """Pairs of the lowest and highest values that are not missing. A column's name may follow."""
    low_x: bool = False
    low_y: bool = False
    daily: str | None = None
    """One of "max", "min", "mean" or "sum", of the values as recorded."""
    daily_y: str | None = None
    """Another daily statistic for y."""
    duration: str | None = None
    """Such as "3D" or "6 hours": each value becomes that of the window which ends at its row."""
    duration_by: str = "auto"
    """The window's "sum" or "mean", or its "min" or "max" for a level that is held at every step."""
    remove_cycle: bool = False
    decluster: bool = False
    run_length: int | None = None
    """The quiet steps that end a cluster; by default 3 days, 1 day for finer data, or 3 undated rows."""
    decluster_quantile: float = 0.95
    within: str | None = None
    """Such as "2D": x and y count as together if they are at most this far apart."""
    per_year: float | None = None
    """Rows in a complete year, after daily values and months are taken but before declustering."""
    kind: str | None = None
    """Either "regular" if absent rows are missing, "events" if nothing happened then, or "annual"."""
    year_start: int | None = None
    """The month that starts a year; by default January, unless that would split the season."""
    climate: int | str | None = None
    """Move the values to the climate of this year, or of "today"."""
    warming: float | None = None
    """Move them to this much global warming instead, in °C above 1880-1900."""
    covariate: str = WARMING
    """What the extremes follow: "warming", "year", or the yearly mean of a column."""
    trend: str = "auto"
    """Whether values "shift" with the covariate, or "scale" in proportion."""
    trend_prior: bool = True
    neighbours: tuple[str, ...] = ()
    """Other columns of x's quantity, nearest first. Each is selected like x, for its best estimate."""

    @property
    def exclusions(self) -> list[Exclusion]:
        return [Exclusion(*each) for each in self.exclude]

    @property
    def adjustments(self) -> list[Adjustment]:
        return [Adjustment(*each) for each in self.adjust]

    @property
    def valid_ranges(self) -> list[ValidRange]:
        return [ValidRange(*each) for each in self.valid]

    def takes_differences(self, column: str) -> bool:
        return self.differences if isinstance(self.differences, bool) else column in self.differences

    @property
    def moves(self) -> bool:
        """Whether the values are moved to one climate."""
        return self.climate is not None or self.warming is not None

    @property
    def covariate_column(self) -> str | None:
        return self.covariate if self.moves and self.covariate not in (WARMING, YEAR) else None

    def for_fits(self) -> "Selection":
        """The same, counting events if it has a duration: the windows of one storm overlap."""
        return replace(self, decluster=True) if self.duration else self

    def __post_init__(self) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        for name in ("x", "y", "covariate"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is not text. Give the name of a column.")
        for name in ("name_x", "name_y", "unit_x", "unit_y"):
            if not isinstance(text := getattr(self, name), str | None):
                raise InputError(f"{name} is {text!r}. Give it as text.")
            keep(name, " ".join((text or "").split()) or None)
        for name in ("low_x", "low_y", "remove_cycle", "decluster", "trend_prior"):
            if not isinstance(getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give True or False.")
            keep(name, bool(getattr(self, name)))
        for name in ("start", "end"):
            keep(name, None if getattr(self, name) in (None, "") else date_text(getattr(self, name)))
        if self.start and self.end and self.start[: len(self.end)] > self.end:
            raise InputError(f"The start, {self.start}, lies after the end, {self.end}. Swap them.")
        keep("duration", None if str(self.duration) in ("None", "") else Duration.of(self.duration).code)
        keep("within", Duration.of(self.within).code if self.within not in (None, "", 0, "0", "0D") else None)
        # Plain tuples, without what is empty, read well in a script.
        found = dict.fromkeys(map(Exclusion.of, _listed(self.exclude)))
        keep("exclude", tuple(each[: 4 if each.column else 2 + bool(each.reason)] for each in found))
        keep("adjust", tuple(dict.fromkeys(tuple(Adjustment.of(each)) for each in _listed(self.adjust))))
        keep("valid", tuple(dict.fromkeys(tuple(ValidRange.of(each)) for each in _listed(self.valid))))
        if self.differences is not True:
            if not all(isinstance(name, str) for name in _listed(self.differences)):
                raise InputError(
                    f"differences is {self.differences!r:.60}.", "Give True, or names of columns."
                )
            keep("differences", tuple(dict.fromkeys(_listed(self.differences))))
        names = _listed(np.ravel(self.neighbours).tolist() if np.ndim(self.neighbours) else self.neighbours)
        if not all(isinstance(name, str) for name in names):
            raise InputError(f"neighbours is {self.neighbours!r:.60}.", "Give a list of names of columns.")
        keep("neighbours", tuple(dict.fromkeys(names)))
        check_choice("duration_by", self.duration_by, DURATION_BY)
        months = {
            check_count("A month", month, 1, 12)
            for month in np.ravel(() if self.months is None else self.months).tolist()
        }
        keep("months", tuple(sorted(months)) if len(months) < 12 else ())
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if self.run_length is not None:
            keep("run_length", check_count("The number of quiet steps", self.run_length, 1, 1_000_000))
        if self.year_start is not None:
            keep("year_start", check_count("year_start", self.year_start, 1, 12))
        if self.per_year is not None:
            keep("per_year", check_between("The number of observations per year", self.per_year, 0, math.inf))
        keep("decluster_quantile", check_between("decluster_quantile", self.decluster_quantile, 0, 1))
        keep("covariate", self.covariate or WARMING)
        keep("trend", self.trend or "auto")
        if self.climate is not None and self.climate != "today":
            if not isinstance(self.climate, Real) or self.climate not in range(1, LAST_YEAR + 1):
                raise InputError(
                    f"The climate of {self.climate!r} is unknown. Give a year up to {LAST_YEAR}."
                )
            keep("climate", round(self.climate))
            if self.covariate == WARMING and self.climate <= MOST_WARMING:
                raise InputError(
                    f"{self.climate} is no year. For a world that much warmer, give the warming."
                )
        if self.warming is not None:
            keep("warming", check_between("Global warming", self.warming, -1, MOST_WARMING, closed=True))
            if self.climate is not None:
                raise InputError("Choose the climate by its year or by its global warming, not both.")
            if self.covariate != WARMING:
                raise InputError("This trend does not follow global warming. Choose a year for the climate.")
