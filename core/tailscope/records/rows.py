"""Columns on their times."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats
from tailscope.records.quantity import Quantity, find_quantity
from tailscope.timing.calendars import YEAR_DAYS, Stamps, calendar_stamps, wall_clock
from tailscope.timing.dates import between, span
from tailscope.timing.durations import Duration
from tailscope.timing.provenance import Provenance
from tailscope.timing.sampling import Sampling


@dataclass(frozen=True, eq=False)
class Rows:
    """Oriented columns on their times, with the sampling of each column where the times tell it."""

    times: pd.DatetimeIndex | None
    columns: tuple[Floats, ...]
    samplings: tuple[Sampling | None, ...] = (None, None)
    end_intervals: bool = False
    """Whether each time closes the interval that its row stands for, as hour 24 does."""

    @property
    def stamps(self) -> Stamps:
        """The times that say to which day, month and year each row belongs."""
        assert self.times is not None
        return calendar_stamps(self.times, self.end_intervals)

    def between(self, start: str | None, end: str | None, calendar: str) -> Flags:
        """Which rows belong to these dates. A time of day means the row that bears it."""
        assert self.times is not None
        first, last = (
            wall_clock(self.times) if "T" in (date or "") else self.stamps for date in (start, end)
        )
        return between(first, start, None, calendar) & between(last, None, end, calendar)

    def range_of(self, start: str, end: str, calendar: str) -> slice:
        """The rows of `between`, found without looking at them all."""
        assert self.times is not None
        edges = []
        for side, date in enumerate((start, end)):
            edge = span(date, calendar)[side].astype("M8[us]")
            edge += np.timedelta64(int(self.end_intervals and "T" not in date), "s")
            edges.append(int(np.searchsorted(self._microseconds, edge)))
        return slice(*edges)

    @cached_property
    def _microseconds(self) -> Stamps:
        assert self.times is not None
        return wall_clock(self.times).astype("M8[us]", copy=False)

    def nearby(self, column: int, window: Duration) -> Floats:
        """For each row, the column's largest value at most this far before or after it."""
        return self._highest(column, 2 * window.days, center=True)

    def lately(self, column: int, window: Duration) -> Floats:
        """The same for values at most this far before it. Two columns' are then at most that far apart."""
        return self._highest(column, window.days, center=False)

    def _highest(self, column: int, days: float, *, center: bool) -> Floats:
        # A second more lets in the rows that lie exactly so far apart.
        width = pd.Timedelta(days=days).round("s") + pd.Timedelta(seconds=1)
        rolling = pd.Series(self.columns[column], self.times).rolling(width, center=center, min_periods=1)
        return np.asarray(rolling.max(), dtype=float)

    def own(self, column: int, known: Provenance) -> "Rows":
        """One column, on the rows that its own file has."""
        alone = replace(self, columns=(self.columns[column],))
        return alone if known.times is None or self.times is None else alone.where(known.own(self.times))

    def quantity(
        self, name: str, unit: str, kind: str | None = None, per_year: float | None = None
    ) -> Quantity:
        """What the first column measures. Without dates, `per_year` tells how far apart its rows are."""
        seen = np.flatnonzero(~missing) if (missing := np.isnan(self.columns[0])).any() else slice(None)
        days = None
        if self.times is not None:
            days = self.stamps[seen].astype("M8[D]").view(np.intp)
        elif per_year and per_year > 1e-3:
            days = (np.arange(len(missing))[seen] * (YEAR_DAYS / per_year)).astype(np.intp)
        return find_quantity(name, unit, self.columns[0][seen], days, kind)

    def where(self, kept: Flags) -> "Rows":
        if self.times is None or kept.all():
            return self
        return replace(self, times=self.times[kept], columns=tuple(column[kept] for column in self.columns))
