"""Dates as numbers: days, days of the year, year blocks, and the calendars of climate models."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailscope.arrays import Flags, Floats, Indices

Stamps = NDArray[np.datetime64]

DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
YEAR_DAYS = 365.25
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_LEAP_MONTHS = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_FIRST_DAYS = np.cumsum(_LEAP_MONTHS) - _LEAP_MONTHS
MONTH_OF_DAY = np.repeat(np.arange(1, 13), _LEAP_MONTHS)
_LEAP_DAY = 59
# These calendars hold dates that do not exist, so each of their months is stretched over the real one.
STRETCHED_MONTHS = {"360_day": np.full(12, 30), "all_leap": _LEAP_MONTHS}


def dates_of(index: pd.Index) -> pd.DatetimeIndex | None:
    """The times of an index of timestamps, periods or Python dates, and None for any other."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype != object or index.inferred_type not in ("date", "datetime"):
        return None
    try:
        return pd.DatetimeIndex(index)
    except (TypeError, ValueError):  # Several time zones.
        return None


def wall_clock(times: pd.DatetimeIndex) -> Stamps:
    """The times as a local clock shows them."""
    return (times if times.tz is None else times.tz_localize(None)).values


def calendar_stamps(times: pd.DatetimeIndex, end_intervals: bool) -> Stamps:
    """Clock times, a second early if they close intervals, so that hour 24 lies in the day that it ends."""
    stamps = wall_clock(times)
    return stamps - np.timedelta64(1, "s") if end_intervals else stamps


def day_of_leap_year(stamps: Stamps) -> Indices:
    """The date within a leap year, from 0 to 365, so that 1 March is the same in every year."""
    days = stamps.astype("M8[D]")
    if len(days) and (span := int((days.max() - days.min()) / DAY) + 1) < len(days):
        of_rows: Indices = day_of_leap_year(days.min() + np.arange(span))[(days - days.min()).astype(np.intp)]
        return of_rows
    months = days.astype("M8[M]")
    found: Indices = _FIRST_DAYS[months.astype(np.intp) % 12] + (days - months).astype(np.intp)
    return found


def yearly_occurrences(calendar: str = "standard") -> Floats:
    """How many of the calendar's days fall on each date in an average year."""
    if calendar in STRETCHED_MONTHS:
        stretched: Floats = (STRETCHED_MONTHS[calendar] / _LEAP_MONTHS)[MONTH_OF_DAY - 1]
        return stretched
    days = np.ones(366)
    days[_LEAP_DAY] = 0.0 if calendar == "noleap" else 0.25
    return days


def days_of_months(months: tuple[int, ...]) -> Flags:
    """The dates of a leap year in these months; all of them if no month is named."""
    return np.isin(MONTH_OF_DAY, months) if months else np.ones(366, dtype=bool)


def year_blocks(stamps: Stamps, first_month: int) -> Indices:
    """For each time, the calendar year in which its block of twelve months starts."""
    return (stamps.astype("M8[M]").astype(np.intp) - (first_month - 1)) // 12 + 1970


def block_starts(years: Indices, first_month: int) -> Stamps:
    return ((years - 1970) * 12 + first_month - 1).astype("M8[M]").astype("M8[D]")


def close_of(time: np.datetime64) -> np.datetime64:
    """The end of the year, day, minute or other unit in which this time is given."""
    unit: Any = np.datetime_data(time.dtype)[0]
    return time + np.timedelta64(1, unit)


def through_month(stamps: Stamps) -> tuple[Stamps, Floats]:
    """Each time's month, and the fraction of it that has passed."""
    months = stamps.astype("M8[M]")
    fractions = (stamps - months) / ((months + MONTH).astype("M8[s]") - months.astype("M8[s]"))
    return months, fractions


def within_month(months: Stamps, fractions: Floats, which: Indices | slice = slice(None)) -> Stamps:
    """The times that lie these fractions of the way through `months[which]`."""
    starts = months.astype("M8[s]")
    seconds = ((months + MONTH).astype("M8[s]") - starts).astype(float)
    stamps: Stamps = starts[which] + np.round(fractions * seconds[which]).astype("m8[s]")
    return stamps


def day_starts(stamps: Stamps, calendar: str = "standard") -> Stamps:
    """The start of the calendar's day in which each time lies."""
    if calendar not in STRETCHED_MONTHS:
        return stamps.astype("M8[D]").astype("M8[s]")
    months, fractions = through_month(stamps)
    lengths = STRETCHED_MONTHS[calendar][months.astype(np.intp) % 12]
    return within_month(months, np.floor(fractions * lengths + 1e-4) / lengths)


def season_name(season: Flags) -> str:
    """The months of a season in words, such as "December to February"."""
    inside = np.bincount(MONTH_OF_DAY - 1, season) > 0
    if inside.all():
        return "part of the year"
    names = []
    for first in np.flatnonzero(inside & ~np.roll(inside, 1)):
        last = (first + np.argmin(np.roll(inside, -first)) - 1) % 12
        names.append(MONTH_NAMES[first] + ("" if first == last else f" to {MONTH_NAMES[last]}"))
    return ", ".join(names)


def step_name(days: float) -> str:
    """A time step in words, such as "3 hours"."""
    units = (
        ("year", YEAR_DAYS),
        ("month", YEAR_DAYS / 12),
        ("day", 1),
        ("hour", 1 / 24),
        ("minute", 1 / 1440),
    )
    name, length = next((unit for unit in units if days >= 0.999 * unit[1]), ("second", 1 / 86_400))
    count = f"{days / length:.3g}"
    return f"1 {name}" if count == "1" else f"{count} {name}s"
