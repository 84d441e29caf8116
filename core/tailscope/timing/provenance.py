"""What a file tells of a column's years, beyond its dates and values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tailscope.arrays import Flags
from tailscope.timing.calendars import DAY, Stamps, close_of
from tailscope.timing.dates import span


@dataclass(frozen=True, eq=False)
class Provenance:
    """It stays with its column when tables are paired, so that a second file changes nothing of the first."""

    calendar: str = "standard"
    year_start: int | None = None
    """The first month of the file's water year."""
    period: tuple[str, str] | None = None
    """When watching began and ended."""
    gaps: tuple[tuple[str, str], ...] = ()
    times_end_intervals: bool = False
    """Whether each time closes the interval that its row stands for, as hour 24 does."""
    set_aside: pd.DataFrame | None = field(default=None, repr=False)
    """The column's rows of `Table.set_aside`, if it has any."""
    left_out: tuple[tuple[str, str], ...] = ()
    """The first and last dates of each stretch that the user left out."""
    times: pd.DatetimeIndex | None = field(default=None, repr=False)
    """In a paired table, the rows that the column's own file has."""
    name: str = ""
    """The column's name in its own file, if pairing or a station's id has replaced that."""

    @classmethod
    def of(cls, attrs: Mapping[Any, Any]) -> "Provenance":
        """From a DataFrame's `attrs`, in which the reader also leaves these facts for pandas to carry."""
        names = ("calendar", "year_start", "period", "gaps", "times_end_intervals")
        return cls(**{name: attrs[name] for name in names if attrs.get(name)})

    def own(self, times: pd.DatetimeIndex) -> Flags:
        """Which of these rows the column's file has. The others are no gaps of its own."""
        return np.ones(len(times), bool) if self.times is None else times.isin(self.times)

    def watched(self, start: str | None, end: str | None, rows: Stamps | None = None) -> Stamps | None:
        """The starts and ends, as (n, 2), of the period less its gaps, within the chosen dates.

        Where no period is stated, the span of any `rows` stands in for it.
        """
        if not self.period and rows is None:
            return None
        ends = self.period if self.period or rows is None else (rows[0], rows[-1] + DAY)
        first, last = np.array(ends, dtype="M8[us]")
        first = max(first, np.datetime64(start, "us")) if start else first
        last = min(last, close_of(np.datetime64(end)).astype("M8[us]")) if end else last
        left_out = [(span(a, self.calendar)[0], span(b, self.calendar)[1]) for a, b in self.left_out]
        gaps = np.array([*self.gaps, *left_out], dtype="M8[us]").reshape(-1, 2)
        edges = np.unique(np.clip(np.append(gaps, [first, last]), first, last))
        in_gap = ((edges[:-1, None] >= gaps[:, 0]) & (edges[:-1, None] < gaps[:, 1])).any(axis=1)
        spans = np.column_stack([edges[:-1], edges[1:]])[~in_gap]
        return spans if len(spans) else None
