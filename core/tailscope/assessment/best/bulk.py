"""What a record's commoner values look like. None of it depends on their scale."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats
from tailscope.assessment.best import tuned
from tailscope.assessment.best.watched import SAME, Watched, months_of
from tailscope.distributions.lmoments import sample_lmoments
from tailscope.timing.calendars import YEAR_DAYS

_PARTS_OF_YEAR = 36
# Chance alone passes this chi-squared of twelve months once in a hundred records.
_BY_CHANCE = 25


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
        return bool(seasons and self.days > tuned.RISE_DAYS * self.watched.record_years)

    @cached_property
    def spread_and_skewness(self) -> tuple[float, float]:
        return _spread_and_skewness(self.ordered)

    @property
    def top_spread(self) -> float:
        return _spread_and_skewness(self.ordered[-int(tuned.TOP_SHARE * self.days) :])[0]

    @cached_property
    def annual_cycle(self) -> float:
        """The share of the variance that the time of year explains, beyond what chance would."""
        highs, months = self.watched.daily_highs, months_of(self.watched.days[self.watched.day_starts])
        counts = np.bincount(months)
        explained = np.bincount(months, highs - highs.mean()) ** 2 @ (1 / np.maximum(counts, 1))
        return float(explained / highs.var() - _BY_CHANCE) / len(highs)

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

    @cached_property
    def top_shape(self) -> tuple[float, float] | None:
        """The shape of the top twentieth of days by L-moments, and its error, if they outnumber the peaks."""
        ordered = self.ordered
        wet = np.count_nonzero(ordered > ordered[0] + SAME * np.ptp(ordered))
        count = int(min(tuned.TOP_SHARE * self.days, tuned.MOST_OF_WET_DAYS * wet))
        if count < max(tuned.FEWEST_AT_TOP, tuned.PEAKS_A_YEAR * self.watched.record_years):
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
        return float(
            np.clip(2 - mean / spread, -tuned.TOP_LIMIT, tuned.TOP_LIMIT)
        ), tuned.TOP_ERROR / events**0.5


def _spread_and_skewness(ordered: Floats) -> tuple[float, float]:
    """By L-moments. The skewness is 0 if symmetric, and 1/3 for the exponential distribution."""
    if len(ordered) < 3 or ordered[0] == ordered[-1]:
        return 0.0, 0.0
    _, spread, third = sample_lmoments(ordered)
    return float(spread), float(third / spread)
