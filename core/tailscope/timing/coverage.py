"""The time that a record covers: by its rows, and month by month."""

import numpy as np
from scipy.ndimage import median_filter

from tailscope.arrays import Flags, Floats
from tailscope.timing.calendars import (
    DAY,
    MONTH_OF_DAY,
    Stamps,
    close_of,
    day_of_leap_year,
    yearly_occurrences,
)

_NEIGHBOURS = 15
_EXTREME_SHARE, _FEWEST_EXTREMES = 0.02, 40


def local_steps(stamps: Stamps) -> Floats:
    """The usual interval in days around each of these rising times, which a gap does not change."""
    intervals = np.diff(stamps) / DAY
    rows = np.flatnonzero(intervals > 0)
    if not len(rows):
        return np.zeros(len(stamps))
    usual = median_filter(intervals[rows], min(_NEIGHBOURS, len(rows)), mode="mirror")
    # A row takes the step that led up to it.
    steps: Floats = usual[np.maximum(np.searchsorted(rows, np.arange(len(stamps))) - 1, 0)]
    return steps


def covered_days(stamps: Stamps) -> Floats:
    """The days that each row stands for: those since the row before, or one step after a gap."""
    steps, intervals = local_steps(stamps), np.append(np.inf, np.diff(stamps) / DAY)
    # A night between readings is no gap.
    return np.where(intervals <= np.maximum(1.5 * steps, 0.75), intervals, steps)


def monthly_years(stamps: Stamps, days: Floats, season: Flags, calendar: str) -> tuple[Floats, Flags]:
    """For how many years each month is covered by rows of this many days, and the dates that were counted.

    A month outside the season joins it if it was watched whole in two years or more.
    """
    lengths = yearly_occurrences(calendar)
    cells = _by_year_and_month(stamps, days)
    whole = (cells > 0.8 * np.bincount(MONTH_OF_DAY - 1, lengths)).sum(axis=0) >= 2
    absent = np.bincount(MONTH_OF_DAY - 1, season) < 15
    counted = season | (whole & absent)[MONTH_OF_DAY - 1]
    if not counted.all():
        cells = _by_year_and_month(stamps, days * counted[day_of_leap_year(stamps)])
    due = np.bincount(MONTH_OF_DAY - 1, lengths * counted)
    return np.divide(cells.sum(axis=0), due, out=np.zeros(12), where=due > 0), counted


def monthly_extremes(stamps: Stamps, values: Floats, days: Floats) -> Floats:
    """The days in each month of the year with one of the record's highest values."""
    share = min(0.2, max(_EXTREME_SHARE, _FEWEST_EXTREMES / len(values)))
    top = values > np.quantile(values, 1 - share)
    return np.asarray(_by_year_and_month(stamps, days * top).sum(axis=0))


def _by_year_and_month(stamps: Stamps, weights: Floats) -> Floats:
    first, last = stamps[[0, -1]].astype("M8[Y]")
    months = np.arange(first, close_of(last), dtype="M8[M]")
    edges = np.append(np.searchsorted(stamps.astype("M8[s]"), months.astype("M8[s]")), len(stamps))
    sums: Floats = np.diff(np.append(0, np.cumsum(weights))[edges])
    return sums.reshape(-1, 12)
