"""A column's values by day and by year, however it was recorded."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats, Indices
from tailscope.assessment.best import tuned
from tailscope.records.maxima import COMPLETE_SHARE
from tailscope.records.record import Record
from tailscope.timing.calendars import YEAR_DAYS, block_starts, wall_clock, year_blocks
from tailscope.timing.sampling import Sampling

# Sums of the same numbers in another order differ by less than this share of the range.
SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Watched:
    """The rows that have a value, with the number of each one's day and year. `kind` is the record's."""

    values: Floats
    days: Indices
    years: Indices
    per_year: float
    kind: str
    dated: bool = True
    days_apart: int = tuned.DAYS_APART
    row_years: Floats | None = None
    """The share of a year that each row stands for, where that differs from row to row."""

    @classmethod
    def of(
        cls, values: Floats, times: pd.DatetimeIndex | None, per_year: float, kind: str, first_month: int
    ) -> "Watched":
        rows = np.flatnonzero(~np.isnan(values))
        if dated := times is not None and kind != "annual":
            assert times is not None
            stamps = wall_clock(times)[rows]
            first, last = year_blocks(stamps[[0, -1]], first_month)
            days = stamps.astype("M8[D]").astype(np.intp)
            starts = block_starts(np.arange(first, last + 1), first_month).astype(np.intp)
            years = np.searchsorted(starts, days, "right")
        else:
            # A few rows a year, and no whole number of them, can only be a list of events.
            kind = "events" if per_year < tuned.FEWEST_A_YEAR and per_year % 1 else kind
            apart = YEAR_DAYS / per_year if kind == "regular" else tuned.DAYS_APART + 1
            days, years = (rows * apart).astype(np.intp), ((rows + 0.5) / per_year).astype(np.intp)
        return cls(values[rows], days, years, per_year, kind, dated)

    def as_observed(self, record: Record, values: Floats, sampling: Sampling | None) -> "Watched":
        """The same, allowing for windows that overlap, a step that changes, and uneven seasons."""
        shares = None
        if sampling and sampling.day_weights is not None and self.per_year == sampling.per_year:
            shares = sampling.row_years(record.series.stamps[~np.isnan(values)])
        return replace(self, days_apart=tuned.DAYS_APART + round(record.overlap), row_years=shares)

    @property
    def record_years(self) -> float:
        return len(self.values) / self.per_year if self.row_years is None else float(self.row_years.sum())

    @cached_property
    def year_starts(self) -> Indices:
        return _starts(self.years)

    @cached_property
    def maxima(self) -> Floats:
        """The largest value of each year that has one, also of years that were watched in part."""
        return np.maximum.reduceat(self.values, self.year_starts)

    @cached_property
    def exposures(self) -> Floats:
        """The share of each of those years that was watched. In a list of events, few rows are no gap."""
        rows = np.diff(self.year_starts, append=len(self.values))
        if self.kind == "events":
            return np.full(len(rows), min(1.0, self.record_years / len(rows)))
        if self.row_years is not None:
            return np.clip(np.add.reduceat(self.row_years, self.year_starts), 1e-3, 1)
        shares = np.minimum(rows / self.per_year, 1.0)
        if (whole := shares >= COMPLETE_SHARE).all() or self.per_year < 12:
            return np.asarray(shares)
        # A gap counts by the extremes of its season: a year without its summer says nothing about heat.
        months, high = months_of(self.days), self.values >= np.quantile(self.values, tuned.SEASON_QUANTILE)
        rates = np.bincount(months, high) / np.maximum(np.bincount(months), 1)
        risks = np.add.reduceat(rates[months], self.year_starts) / rows
        usual = risks[whole].mean() if whole.any() else rates[np.unique(months)].mean()
        return np.where(whole, shares, np.clip(shares * risks / max(usual, 1e-9), 1e-3, 1))

    @property
    def well_watched(self) -> Flags:
        return np.asarray(self.exposures >= tuned.WELL_WATCHED * np.median(self.exposures))

    @property
    def quiet_years(self) -> float:
        """The years in which a list of events has none."""
        return max(self.record_years - len(self.maxima), 0.0) if self.kind == "events" else 0.0

    @property
    def covered_years(self) -> float:
        """The years for which the maxima speak."""
        return float(self.exposures.sum()) + self.quiet_years

    @cached_property
    def day_starts(self) -> Indices:
        return _starts(self.days)

    @cached_property
    def daily_highs(self) -> Floats:
        daily = len(self.day_starts) == len(self.values)
        return self.values if daily else np.maximum.reduceat(self.values, self.day_starts)

    @cached_property
    def separate_peaks(self) -> tuple[Floats, Indices]:
        """The values that top all others within a few days, and the place of each one's year in `maxima`."""
        starts, highs = self.day_starts, self.daily_highs
        days, top = self.days[starts], np.ones(len(starts), dtype=bool)
        for lag in range(1, self.days_apart + 1):
            apart, rising = days[lag:] - days[:-lag] > self.days_apart, highs[lag:] > highs[:-lag]
            top[lag:] &= apart | rising
            top[:-lag] &= apart | ~rising
        return highs[top], np.searchsorted(self.year_starts, starts[top], "right") - 1

    def whole_years(self) -> "Watched":
        """Without the years that have more gaps than most, since gaps may favour a season."""
        rows = np.diff(self.year_starts, append=len(self.values))
        whole = rows >= COMPLETE_SHARE * np.median(rows)
        return self.only(whole) if self.kind == "regular" else self

    def only(self, years: Flags) -> "Watched":
        """The years that are flagged, in the order of `maxima`."""
        if years.all():
            return self
        kept = np.repeat(years, np.diff(self.year_starts, append=len(self.values)))
        shares = None if self.row_years is None else self.row_years[kept]
        return replace(
            self, values=self.values[kept], days=self.days[kept], years=self.years[kept], row_years=shares
        )


def months_of(days: Indices) -> Indices:
    """Twelfths of the year, which are near enough to months."""
    return np.asarray(np.floor(days * (12 / YEAR_DAYS)).astype(np.intp) % 12)


def _starts(labels: Indices) -> Indices:
    return np.flatnonzero(np.append(len(labels) > 0, labels[1:] != labels[:-1]))
