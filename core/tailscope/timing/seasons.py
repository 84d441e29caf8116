"""Which part of the year a record covers, and for how many years, whatever its gaps."""

import numpy as np

from tailscope.arrays import Flags
from tailscope.timing.calendars import (
    DAY,
    MONTH_OF_DAY,
    YEAR_DAYS,
    Stamps,
    day_of_leap_year,
    yearly_occurrences,
)

_SHORTEST_OFF_SEASON = 20
# A silence in which this many events were due is no chance, even if events come in clusters.
_EVENTS_DUE = 15


def whole_year() -> Flags:
    return np.ones(366, dtype=bool)


def regular_season(days: Stamps, step: float) -> Flags:
    """The dates of the year on which a regular series is observed, given its distinct days."""
    if step > 100:
        return whole_year()
    if step > 27:
        seen = np.bincount(days.astype("M8[M]").astype(np.intp) % 12, minlength=12)
        if step > 32 or seen.max() < 2:
            return whole_year()
        months: Flags = (seen > seen.max() / 4)[MONTH_OF_DAY - 1]
        return months
    gaps = np.diff(days).astype(np.intp)
    if gaps.sum() >= 366 and gaps.max() <= 14:
        return whole_year()
    # Each row stands for the days up to the next, unless a long gap follows.
    reach = np.append(np.where(gaps <= max(14, 2.5 * step), gaps, max(1, round(step))), max(1, round(step)))
    covered = np.repeat(days, reach) + (np.arange(reach.sum()) - np.repeat(np.cumsum(reach) - reach, reach))
    years = np.bincount(day_of_leap_year(covered), minlength=366)
    years[59] = min(years[58], years[60]) if years[60] else years[58]
    season = years > years.max() / 4
    if np.count_nonzero(~season) < _SHORTEST_OFF_SEASON:
        return whole_year()
    typical = float(np.median(years[season]))
    if typical < 2 and not _whole_months(days):
        return whole_year()
    return np.asarray(years >= typical / 2)


def _whole_months(days: Stamps) -> bool:
    """Whether a record of under a year was cut to whole months, as a single season would be."""
    first, after = days[0], days[-1] + DAY
    return bool(
        after - first < 340 * DAY and first == first.astype("M8[M]") and after == after.astype("M8[M]")
    )


def event_season(days: Stamps) -> Flags:
    """The whole year, less the longest stretch in which no event ever falls, if that is no chance."""
    season = whole_year()
    seen = np.unique(day_of_leap_year(days))
    gaps = np.diff(seen, append=seen[0] + 366) - 1
    longest = int(gaps.argmax())
    recurs = days[-1] - days[0] > 366 * DAY
    if recurs and gaps[longest] >= _SHORTEST_OFF_SEASON and len(days) * gaps[longest] / 366 > _EVENTS_DUE:
        season[(seen[longest] + 1 + np.arange(gaps[longest])) % 366] = False
    return season


def season_years(first: np.datetime64, last: np.datetime64, season: Flags) -> float:
    """The number of seasons from the start of one day to the start of another."""
    days = yearly_occurrences() * season
    passed = (np.cumsum(days) - days) / days.sum()
    ends = np.array([first, last], dtype="M8[D]")
    return float(np.diff(ends.astype("M8[Y]").astype(float) + passed[day_of_leap_year(ends)])[0])


def watched_years(spans: Stamps, season: Flags) -> float:
    """The number of seasons in spans of time, given as (n, 2)."""
    return sum(season_years(first, last, season) for first, last in spans)


def covered_years(stamps: Stamps, season: Flags) -> tuple[float, int]:
    """The years that a list of events covers, and the whole years inside it that are taken as missing."""
    gaps = np.diff(stamps) / DAY / YEAR_DAYS
    span = float(gaps.sum()) if season.all() else season_years(stamps[0], stamps[-1] + DAY, season)
    long = gaps[gaps >= 1]
    busy = span - np.floor(long).sum()
    rate = (len(gaps) - len(long)) / busy if busy > 0 else 0.0
    missing = int(np.floor(long[np.floor(long) * rate > _EVENTS_DUE]).sum())
    # n events have n - 1 intervals between them, so the record is one interval longer than their span.
    return max(span - missing, 1e-12) * len(stamps) / len(gaps), missing
