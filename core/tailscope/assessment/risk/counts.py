"""In how many of its years the record passed something, as it was recorded."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.inputs import require_per_year
from tailscope.records.record import Record
from tailscope.timing.calendars import year_blocks


class Passed(NamedTuple):
    """So many `years` passed it, `of` those that could have."""

    years: int
    of: int


@dataclass(frozen=True, eq=False)
class RecordedYears:
    """The rows, before any declustering or move of climate, that have a value in all these `columns`."""

    record: Record
    columns: tuple[str, ...]

    @cached_property
    def values(self) -> list[Floats]:
        """The real values of every column of the record."""
        rows = replace(self.record, events=None)
        columns = [rows.as_recorded(column) for column in "xy"[: len(rows.axes)]]
        if rows.within and len(self.columns) == 2:
            columns[1] = replace(rows.series, columns=tuple(columns)).nearby(1, rows.within)
        return [axis.real(column) for axis, column in zip(rows.axes, columns, strict=True)]

    def passed(self, rows: Flags) -> Passed:
        complete, years, count = self._years
        return Passed(len(np.unique(years[rows & complete])), count)

    def passed_pair(self, x: float, y: float) -> tuple[Passed, Passed]:
        """Both of these real values at once, and either of them."""
        first, second = (
            values > limit if axis.sign > 0 else values < limit
            for axis, values, limit in zip(self.record.axes, self.values, (x, y), strict=True)
        )
        return self.passed(first & second), self.passed(first | second)

    @cached_property
    def _years(self) -> tuple[Flags, Indices, int]:
        record, per_year = self.record, require_per_year(self.record.series_per_year)
        complete = ~np.any([np.isnan(self.values["xy".index(each)]) for each in self.columns], axis=0)
        if record.series.times is None:
            years = ((np.arange(len(complete)) + 0.5) / per_year).astype(np.intp)
            # Leftover rows of under half a year belong to the last year, and make no year of their own.
            years = np.minimum(years, max(round(len(complete) / per_year), 1) - 1)
        else:
            years = year_blocks(record.series.stamps, record.year_start)
        # A list of events has no row in a quiet year.
        return complete, years, max(len(np.unique(years[complete])), round(complete.sum() / per_year))
