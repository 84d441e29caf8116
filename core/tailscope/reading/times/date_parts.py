"""Dates that are split over columns: year, month and day, or year and day of the year."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tailscope.arrays import Floats
from tailscope.reading.cells import Cells, Column, distinct, is_text, plain, plain_numbers, sample, words
from tailscope.reading.options import Reading
from tailscope.reading.roles import PART_NAMES
from tailscope.reading.spellings import MONTH_NUMBERS
from tailscope.reading.times.dates import (
    LEFT_OUT,
    Times,
    add_seconds,
    calendar_days,
    first_if_unknown,
    full_years,
    with_time_of_day,
)
from tailscope.timing.calendars import MONTH_NAMES

_RANGES = {
    **{"year": (0, 9999), "month": (1, 12), "day": (1, 31), "day of year": (1, 366)},
    **{"hour": (0, 24), "minute": (0, 59), "second": (0, 60)},
}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
COLUMNS_SEARCHED = 200


@dataclass(frozen=True)
class Timeline:
    """The time of each row, NaT where it cannot be read, and the columns it came from."""

    times: Times
    columns: list[str]


def decimal_years(values: Floats) -> Times:
    years = np.floor(np.where(np.isfinite(values), values, np.nan))
    starts = calendar_days(years, 1, 1)
    length = (calendar_days(years, 12, 31) - starts) / np.timedelta64(1, "s") + 86_400
    return add_seconds(starts, np.round((values - years) * length))


def part_values(part: str, column: Column) -> Floats:
    if pa.types.is_timestamp(column.type):
        return np.full(len(column), np.nan)
    values = plain_numbers(column)
    if part == "month" and is_text(column) and np.isnan(values).all():
        texts, rows = distinct(column)
        months = [MONTH_NUMBERS.get(plain(text).strip("."), np.nan) for text in texts.to_pylist()]
        return np.array(months, float)[rows]
    return np.where(np.isfinite(values), values, np.nan)


def is_part(part: str, column: Column) -> bool:
    values = part_values(part, column)
    low, high = _RANGES[part]
    if part == "year" and (values > high).any():
        return False
    fits = (values >= low) & (values <= high) & ((values % 1 == 0) | (part == "year") & (values > 1000))
    return bool(fits.sum() > 0.8 * len(values))


def named_parts(cells: Cells, names: list[str]) -> dict[str, str]:
    parts: dict[str, str] = {}
    for part, needs in (("year", ""), ("month", "year"), ("day", "month"), ("day of year", "year")):
        if (needs and needs not in parts) or (part == "day of year" and "day" in parts):
            continue
        for name in names:
            # One letter, or "mm", is a part of the date only next to another part.
            beside = any(abs(names.index(name) - names.index(other)) <= 2 for other in parts.values())
            named = PART_NAMES[part].fullmatch(words(name)) and (beside or len(name) > 2 or part == "year")
            if named and name not in parts.values() and is_part(part, cells.columns[name]):
                parts[part] = name
                break
    return parts


def unnamed_parts(cells: Cells, names: list[str], *, after_id: bool = False) -> dict[str, str]:
    """Leading columns that run like years, months and days, in a file that has other columns too."""
    if len(names) < 2 or (after_id and names[0] not in cells.unnamed):
        return {}
    first = part_values("year", cells.columns[names[0]])
    if len(first) < 5 or not ((first >= 1500) & (first <= 2300)).all():
        return {}
    parts = {"year": names[0]}
    steps = np.diff(first)
    if (first % 1 > 0).any():
        monthly = (steps > 0).all() and abs(np.median(steps) * 12 - 1) < 0.03
        return parts if monthly and not after_id else {}
    if len(np.unique(first)) == len(first):
        return parts if np.median(np.abs(steps)) == 1 else {}
    for part, name in zip(("month", "day", *_SECONDS), names[1:-1], strict=False):
        keys = np.column_stack([plain_numbers(cells.columns[known][:5000]) for known in parts.values()])
        # The minutes of hourly data add nothing to the time, but are no measurement either.
        written = " ".join({*sample(cells.columns[name])})
        idle = part in ("minute", "second") and re.fullmatch(r"[0-5]?\d(\.00)?", written)
        if (len(np.unique(keys, axis=0)) == len(keys) and not idle) or not is_part(part, cells.columns[name]):
            break
        parts[part] = name
    if len(parts) == 1 and len(names) > 2 and is_part("day of year", cells.columns[names[1]]):
        parts["day of year"] = names[1]
    return parts if len(parts) > 1 and np.mean(np.abs(steps) <= 1) > 0.9 else {}


def from_parts(cells: Cells, parts: dict[str, str], reading: Reading) -> Timeline:
    values = {part: part_values(part, cells.columns[name]) for part, name in parts.items()}
    years = values["year"]
    known = years[~np.isnan(years)]
    # Years that count 1, 2, 3 are those of a simulation, not of the 2000s.
    counting = len(known) and known.min() == 1 and len(words(parts["year"])) > 2 and known.max() > 30
    if len(known) and known.max() < 100 and not counting:
        short = np.clip(np.nan_to_num(years, nan=-1), -1, 100).astype(np.int64)
        years = full_years(short, reading).astype(float)
    if "month" in values:
        years = calendar_years(parts["year"], years, values["month"], reading)
    if len(parts) == 1:
        return Timeline(decimal_years(years), [parts["year"]])
    if "day of year" in values:
        starts = calendar_days(years, 1, 1)
        times = add_seconds(starts, (np.clip(values["day of year"], 0, 400) - 1) * 86_400)
        times[times.astype("M8[Y]") != starts.astype("M8[Y]")] = np.datetime64("NaT", "us")
    else:
        months, days = values["month"], values.get("day", np.ones(len(years)))
        if not (days > 0).all():
            months, days = (np.nan_to_num(part, nan=LEFT_OUT) for part in (months, days))
            months, days = first_if_unknown(years, months, np.where(days == 0, LEFT_OUT, days), reading)
        times = calendar_days(years, months, days)
    if clock := [np.clip(values[part], -1e12, 1e12) * _SECONDS[part] for part in _SECONDS if part in values]:
        times = with_time_of_day(times, np.sum(clock, axis=0), reading)
    return Timeline(times, list(parts.values()))


def calendar_years(name: str, years: Floats, months: Floats, reading: Reading) -> Floats:
    """The calendar year of each row, where the column `name` keeps its year from December into January."""
    same = years[1:] == years[:-1]
    starts = months[1:][~same]
    if not len(starts) or not (same & (months[:-1] == 12) & (months[1:] == 1)).any():
        return years
    start = np.median(starts)
    in_order = np.isin(np.diff(months)[same], (0, 1, -11)).mean() > 0.95
    if not (in_order and start in range(2, 13) and np.mean(starts == start) > 0.8):
        return years
    # Water years are named by their end. Other years, and seasons such as 1950/51, by their start.
    by_end = bool(re.fullmatch(r"water ?(year|yr)|wy", words(name)))
    reading.note(
        f"The file's years start in {MONTH_NAMES[int(start) - 1]}, and were taken to be named by the "
        f"calendar year in which they {'end' if by_end else 'start'}.",
        "dates",
    )
    return np.asarray(years + (months < start) - by_end)
