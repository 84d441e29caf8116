"""Where a record's rows lie on a time axis, and the dates by which a selection names them."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from tailscope.arrays import Flags, Floats, Indices
from tailscope.records.rows import Rows
from tailscope.timing.calendars import day_of_leap_year, day_starts, wall_clock
from tailscope.timing.model_dates import day_text, seconds_between, time_text
from tailscope.timing.provenance import Provenance

# A wait is a gap if it is this many times the usual one among so many around it.
GAP, AROUND = 1.5, 9


def milliseconds(times: pd.DatetimeIndex) -> Floats:
    return times.to_numpy("datetime64[ms]").astype(float)


class TimeAxis:
    """`places` are milliseconds since 1970, or without dates the rows' numbers."""

    def __init__(self, rows: Rows, calendar: str) -> None:
        self.rows, self._calendar = rows, calendar
        count = len(rows.columns[0])
        self.places = np.arange(1.0, count + 1) if rows.times is None else milliseconds(rows.times)

    @cached_property
    def days_of_year(self) -> Indices:
        return day_of_leap_year(self.rows.stamps)

    @cached_property
    def _step(self) -> float:
        return float(np.median(np.diff(self.places[:5000]))) if len(self.places) > 1 else 1.0

    @cached_property
    def _is_finer_than_days(self) -> bool:
        days = day_starts(self.rows.stamps, self._calendar)
        return bool((days[1:] == days[:-1]).any())

    def between(self, low: float, high: float) -> slice:
        return slice(int(np.searchsorted(self.places, low)), int(np.searchsorted(self.places, high, "right")))

    def extent(self, rows: slice) -> tuple[float, float]:
        """The part of the axis that these rows take up."""
        first, last = self.places[rows][[0, -1]]
        return float(first - self._step / 2), float(last + self._step / 2)

    def date(self, row: int) -> str:
        """The ISO date that stands for this row and no other."""
        assert self.rows.times is not None
        one = Rows(self.rows.times[row : row + 1], (), end_intervals=self.rows.end_intervals)
        if not self._is_finer_than_days:
            return day_text(one.stamps[0], self._calendar)
        day, _, clock = time_text(self.rows.times[row], self._calendar).partition(" ")
        return f"{day}T{clock or '00:00'}"

    def pieces(self, values: Floats, known: Provenance) -> tuple[Indices, Flags]:
        """The rows that have a value, and for each whether the next follows it without a gap."""
        times = self.rows.times
        own = np.arange(len(values)) if times is None else np.flatnonzero(known.own(times))
        present = ~np.isnan(values[own])
        joined = np.append(present[1:], False)[: len(own)]
        if times is not None and len(own) > 2:
            waits = seconds_between(wall_clock(times)[own], self._calendar)
            # Rows that share a time say nothing of the step.
            apart = np.flatnonzero(waits)
            if len(waits := waits[apart]) and waits.max() > GAP * waits.min():
                joined[apart] &= waits <= GAP * median_filter(waits, min(AROUND, len(waits)), mode="mirror")
        return own[present], joined[present]
