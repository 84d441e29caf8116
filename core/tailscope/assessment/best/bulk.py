"""What a record's commoner values look like. None of it depends on their scale."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats
from tailscope.assessment.best.watched import Watched, months_of
from tailscope.distributions.lmoments import sample_lmoments
from tailscope.timing.calendars import YEAR_DAYS

_TOP_SHARE = 0.05
_FEWEST_AT_TOP = 100
_PARTS_OF_YEAR = 36


@dataclass(frozen=True, eq=False)
class Bulk:
    """Features of each day's highest value. A spread is the second L-moment."""

    watched: Watched

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.watched.daily_highs)

    @cached_property
    def days(self) -> float:
        """The days watched, with those that a list of events leaves out."""
        watched = self.watched
        return YEAR_DAYS * watched.record_years if watched.kind == "events" else len(self.ordered)

    @property
    def all_year(self) -> bool:
        """Whether there is a value for about every day of the year."""
        seasons = self.watched.kind != "events" or np.ptp(np.unique(months_of(self.watched.days))) == 11
        return bool(seasons and self.days > 330 * self.watched.record_years)

    @cached_property
    def spread_and_skewness(self) -> tuple[float, float]:
        return _spread_and_skewness(self.ordered)

    @property
    def variation(self) -> float:
        """The spread over the mean, or 0 if any value is negative."""
        return self.spread_and_skewness[0] / float(self.ordered.mean()) if self.ordered[0] >= 0 else 0.0

    @property
    def wet_skewness(self) -> float:
        return _spread_and_skewness(self.ordered[self.ordered > self.ordered[0]])[1]

    @property
    def top_spread(self) -> float:
        return _spread_and_skewness(self.ordered[-int(_TOP_SHARE * self.days) :])[0]

    @cached_property
    def annual_cycle(self) -> float:
        """The share of the variance that the time of year explains, beyond what chance would."""
        highs, months = self.watched.daily_highs, months_of(self.watched.days[self.watched.day_starts])
        counts = np.bincount(months)
        explained = np.bincount(months, highs - highs.mean()) ** 2 @ (1 / np.maximum(counts, 1))
        return float(explained / highs.var() - 25) / len(highs)

    @property
    def memory(self) -> float:
        """The correlation of one day with the next."""
        highs = self.watched.daily_highs
        return 1 - float(np.diff(highs).var() / highs.var()) / 2

    @property
    def wet_memory(self) -> float:
        """The same for the logarithms of wet days that follow each other."""
        highs, days = self.watched.daily_highs, self.watched.days[self.watched.day_starts]
        wet = highs > self.ordered[0]
        logs = np.log(highs[wet] - self.ordered[0])
        steps = np.diff(logs)[np.diff(days[wet]) == 1]
        return 1 - float(steps.var() / logs.var()) / 2 if len(steps) > 1 and np.ptp(logs) else 0.0

    def without_cycle(self) -> "Bulk":
        """Each day's departure from the mean of its time of year, over the usual departure then."""
        watched, starts = self.watched, self.watched.day_starts
        days = watched.days[starts]
        parts = (days % YEAR_DAYS * (_PARTS_OF_YEAR / YEAR_DAYS)).astype(np.intp)
        counts = np.maximum(np.bincount(parts), 1)
        departures = watched.daily_highs - (np.bincount(parts, watched.daily_highs) / counts)[parts]
        usual = np.bincount(parts, np.abs(departures)) / counts
        values = departures / np.maximum(usual, 1e-3 * self.spread_and_skewness[0])[parts]
        years, per_year = watched.years[starts], len(days) / watched.record_years
        return Bulk(
            replace(watched, values=values, days=days, years=years, per_year=per_year, row_years=None)
        )

    def dry_share_and_spells(self) -> tuple[float, float]:
        """The share of days at the lowest value, and the correlation of one wet day with the next."""
        highs, wet = self.watched.daily_highs, self.watched.days[self.watched.day_starts]
        wet = wet if self.watched.kind == "events" else wet[highs > self.ordered[0]]
        dry = 1 - len(wet) / self.days
        return dry, (float(np.mean(np.diff(wet) == 1)) - (1 - dry)) / max(dry, 1e-9)

    @cached_property
    def top_shape(self) -> tuple[float, float] | None:
        """The shape of the top twentieth of days by L-moments, and its error, if they outnumber the peaks."""
        ordered = self.ordered
        count = int(min(_TOP_SHARE * self.days, np.count_nonzero(ordered > ordered[0]) / 4))
        if count < max(_FEWEST_AT_TOP, 4 * self.watched.record_years):
            return None
        # Equal values are spread evenly over their rounding interval.
        firsts = np.flatnonzero(np.append(True, ordered[1:] > ordered[:-1]))
        edges = np.append((ordered[firsts] + ordered[np.maximum(firsts - 1, 0)]) / 2, ordered[-1])
        ranks = len(ordered) - count + np.append(0, np.arange(count) + 0.5)
        top = np.interp(ranks, np.append(firsts, len(ordered)), edges)
        mean, spread, _ = sample_lmoments(top[1:] - top[0])
        if not spread > 0:
            return None
        events = max(int(np.count_nonzero(self.watched.separate_peaks[0] >= top[0])), 1)
        return float(np.clip(2 - mean / spread, -0.8, 0.8)), 1.5 / events**0.5


def _spread_and_skewness(ordered: Floats) -> tuple[float, float]:
    """By L-moments. The skewness is 0 if symmetric, and 1/3 for the exponential distribution."""
    if len(ordered) < 3 or ordered[0] == ordered[-1]:
        return 0.0, 0.0
    _, spread, third = sample_lmoments(ordered)
    return float(spread), float(third / spread)
