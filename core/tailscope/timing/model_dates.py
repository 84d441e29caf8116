"""Dates as a climate model's file has them, such as 30 February.

Timestamps cannot hold those, so each month is stretched over the real one. Whatever shows a date, or takes
one from the user, passes through here.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailscope.arrays import Floats
from tailscope.timing.calendars import (
    DAY,
    MONTH,
    STRETCHED_MONTHS,
    Stamps,
    close_of,
    through_month,
    within_month,
)

_DAY_SECONDS = 86_400


def _into_month(stamps: Stamps, calendar: str) -> tuple[Stamps, Floats]:
    """Each time's month, and the calendar's own seconds since that began."""
    months, fractions = through_month(stamps)
    seconds = fractions * STRETCHED_MONTHS[calendar][months.astype(np.intp) % 12] * _DAY_SECONDS
    # Stretching rounded to the second, which must not show as 11:59:59.
    on_minute = np.abs((seconds + 30) % 60 - 30) < 0.6
    return months, np.where(on_minute, 60 * np.round(seconds / 60), np.round(seconds))


def seconds_between(stamps: Stamps, calendar: str = "standard") -> Floats:
    """From each time to the next, counting only the days that the calendar has."""
    if calendar in STRETCHED_MONTHS:
        months, seconds = _into_month(stamps, calendar)
        lengths, (years, month) = STRETCHED_MONTHS[calendar], np.divmod(months.astype(np.intp), 12)
        days = years * lengths.sum() + (np.cumsum(lengths) - lengths)[month]
        return np.asarray(np.diff(days * _DAY_SECONDS + seconds))
    steps: Floats = np.diff(stamps) / np.timedelta64(1, "s")
    if calendar == "noleap":
        months = stamps.astype("M8[M]")
        februaries = (
            np.arange(months[0].astype("M8[Y]"), months[-1] + MONTH, 12 * MONTH, dtype="M8[M]") + MONTH
        )
        leap = februaries[(februaries + MONTH).astype("M8[D]") - februaries.astype("M8[D]") == 29 * DAY]
        steps -= np.diff(np.searchsorted(leap, months)) * _DAY_SECONDS
    return steps


def _texts(stamps: Stamps, calendar: str = "standard") -> NDArray[np.str_]:
    """Each time in the calendar's own terms, as "2050-02-30 12:00:00"."""
    if calendar not in STRETCHED_MONTHS:
        return np.char.replace(np.datetime_as_string(stamps, unit="s"), "T", " ")
    months, seconds = _into_month(stamps, calendar)
    # January has room for the days of any month.
    in_january = np.datetime_as_string(np.datetime64("2000-01-01", "s") + seconds.astype("m8[s]"))
    pairs = zip(np.datetime_as_string(months).tolist(), in_january.tolist(), strict=True)
    return np.array([f"{month}-{time[8:10]} {time[11:]}" for month, time in pairs], dtype=str)


def column_texts(stamps: Stamps, calendar: str = "standard") -> NDArray[np.str_]:
    """Times for a column of a file: dates alone if all are at midnight."""
    texts = _texts(stamps, calendar)
    if calendar not in STRETCHED_MONTHS and (stamps != stamps.astype("M8[s]")).any():
        return np.char.replace(np.datetime_as_string(stamps, unit="ms"), "T", " ")
    return np.char.replace(texts, " 00:00:00", "") if np.char.endswith(texts, " 00:00:00").all() else texts


def time_text(time: pd.Timestamp | np.datetime64, calendar: str = "standard") -> str:
    """One time, without seconds or a time of day if they are zero."""
    stamp = time if isinstance(time, np.datetime64) else time.tz_localize(None).to_datetime64()
    text = _texts(np.array([stamp]), calendar)[0] if calendar in STRETCHED_MONTHS else stamp.astype("M8[s]")
    return str(text).replace("T", " ").removesuffix(":00").removesuffix(" 00:00")


def day_text(time: pd.Timestamp | np.datetime64, calendar: str = "standard") -> str:
    return time_text(time, calendar).partition(" ")[0]


def exact_text(time: pd.Timestamp, calendar: str = "standard") -> str:
    """Text with which a user could ask for just this time."""
    if calendar in STRETCHED_MONTHS:
        return str(_texts(np.array([time.to_datetime64()]), calendar)[0]).removesuffix(" 00:00:00")
    return time.isoformat(" ").removesuffix(" 00:00:00")


def stretched_span(date: str, calendar: str) -> tuple[np.datetime64, np.datetime64]:
    """Where an ISO day, or a time in it, begins and ends. A day that the month lacks is its close."""
    month, in_january = np.array([date[:7]], "M8[M]"), np.datetime64(f"2000-01{date[7:]}")
    days = (np.array([in_january, close_of(in_january)]) - np.datetime64("2000-01-01")) / DAY
    fractions = days / STRETCHED_MONTHS[calendar][month.astype(np.intp) % 12]
    first, last = within_month(month, np.minimum(fractions, 1))
    return first, last
