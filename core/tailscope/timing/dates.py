"""Dates that users type. A year, a month or a day stands for all of it."""

import datetime
import re

import numpy as np

from tailscope.arrays import Flags
from tailscope.errors import InputError
from tailscope.timing.calendars import MONTH_NAMES, STRETCHED_MONTHS, Stamps, close_of
from tailscope.timing.model_dates import stretched_span

Date = str | int | datetime.date | np.datetime64

WIDEST = "360_day"
_ISO = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d{1,9})?)?)?)?)?)?")


def _as_iso(text: str) -> str:
    """Spellings that can mean only one date, such as "26 August 2017", "Jun 2015" or "2017/8/26"."""
    if numbers := re.fullmatch(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?", text):
        return "-".join(number.zfill(2) for number in numbers.groups() if number)
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    months = [
        place + 1
        for place, name in enumerate(MONTH_NAMES)
        for word in words
        if name.lower().startswith(word) and len(word) > 2
    ]
    years = [word for word in words if word.isdigit() and len(word) == 4]
    days = [word.zfill(2) for word in words if word.isdigit() and len(word) < 3]
    if len(months) == len(years) == 1 and len(words) == 2 + len(days) <= 3:
        return "-".join([years[0], f"{months[0]:02}", *days])
    return text


def date_text(date: Date, calendar: str = WIDEST) -> str:
    """The date in ISO form, as precise as it was given. A time of midnight stands for its day.

    While the record's calendar is unknown, any date passes that some calendar has.
    """
    if isinstance(date, datetime.datetime):
        text = date.replace(tzinfo=None).isoformat().removesuffix("T00:00:00")
    else:
        text = f"{date:04d}" if isinstance(date, int) else _as_iso(str(date).strip())
    try:
        if _ISO.fullmatch(text) and calendar in STRETCHED_MONTHS and text[4:10] in ("-02-29", "-02-30"):
            return text[:7] + str(np.datetime64(f"2000-01{text[7:26]}"))[7:]
        if _ISO.fullmatch(text):
            return str(np.datetime64(text[:26]))
    except ValueError:
        pass
    raise InputError(
        f"{date!r} is not a date. Write it as 2017, August 2017, 2017-08-26 or 2017-08-26 14:00."
    )


def span(date: str, calendar: str) -> tuple[np.datetime64, np.datetime64]:
    """Where a date in ISO form begins and closes."""
    if calendar in STRETCHED_MONTHS and len(date) > len("2000-01"):
        return stretched_span(date, calendar)
    first = np.datetime64(date_text(date, calendar))
    return first, close_of(first)


def between(stamps: Stamps, start: str | None, end: str | None, calendar: str = "standard") -> Flags:
    """Which times lie from the beginning of `start` to the close of `end`."""
    # Microseconds reach every four-digit year; nanoseconds would overflow without a word.
    stamps = stamps.astype("M8[us]", copy=False)
    inside = np.ones(len(stamps), dtype=bool)
    if start is not None:
        inside &= stamps >= span(start, calendar)[0]
    if end is not None:
        inside &= stamps < span(end, calendar)[1]
    return inside
