"""Columns on their times."""

from dataclasses import dataclass, replace

import pandas as pd

from tailscope.arrays import Flags, Floats
from tailscope.timing.calendars import Stamps, calendar_stamps, wall_clock
from tailscope.timing.dates import between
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

    def where(self, kept: Flags) -> "Rows":
        if self.times is None or kept.all():
            return self
        return replace(self, times=self.times[kept], columns=tuple(column[kept] for column in self.columns))
