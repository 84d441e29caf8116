"""Columns of dates: whole, packed into one number, or split into parts such as year, month and day."""

import re
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.arrays import Floats
from tailscope.reading.cells import (
    Column,
    RawTable,
    as_text,
    distinct,
    is_text,
    plain,
    plain_numbers,
    sample,
    words,
)
from tailscope.reading.options import Reading
from tailscope.reading.roles import DATE_NAME, PART_NAMES
from tailscope.reading.spellings import YEAR, Kind, kind_of
from tailscope.reading.times.dates import (
    LEFT_OUT,
    add_seconds,
    calendar_days,
    first_if_unknown,
    full_years,
    parse_times,
    with_time_of_day,
)
from tailscope.reading.times.headings import month_number
from tailscope.timing.calendars import MONTH_NAMES, Stamps

_COMPACT = re.compile(r"(1[5-9]|2[0-4])\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])((\d\d){0,3})")
_SEASON = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")
_RANGES = {
    **{"year": (0, 9999), "month": (1, 12), "day": (1, 31), "day of year": (1, 366)},
    **{"hour": (0, 24), "minute": (0, 59), "second": (0, 60)},
}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
COLUMNS_SEARCHED = 200


def date_variety(name: str, cells: RawTable) -> int:
    """How many different dates a sample of the column holds, or 0 if it is not a column of dates."""
    column = cells.columns[name]
    texts = sample(column, 60)
    if not pa.types.is_timestamp(column.type):
        texts = [text for text in texts if kind_of(text) is not Kind.MISSING]
        dated = sum(kind_of(text) is Kind.DATE or bool(_SEASON.fullmatch(text)) for text in texts)
        if dated and DATE_NAME.fullmatch(words(name)):
            dated += sum(bool(YEAR.fullmatch(text)) for text in texts)
        compact = sum(bool(_COMPACT.fullmatch(text)) for text in texts)
        named = DATE_NAME.fullmatch(words(name))
        if dated <= 0.5 * len(texts) and compact <= (0.5 if named else 0.95) * len(texts):
            if not named or not _numeric_form(name, column):
                return 0
        elif not dated and not named and len(set(texts)) < 2:
            return 0
    return int(np.ceil(len(set(texts)) * (1 - column.null_count / len(column))))


def _numeric_form(name: str, column: Column) -> str:
    """How a column with the name of a date spells it in one number."""
    texts = [text for text in sample(column, 60) if kind_of(text) is Kind.NUMBER]
    values = plain_numbers(pa.array(texts, pa.string()))
    if not len(values) or not np.isfinite(values).all():
        return ""
    low, high = values.min(), values.max()
    dated = bool(re.search("dat[eu]|fecha|yy|stamp| dt$", words(name)))
    # These names also go with measurements, which do not rise by even steps.
    if words(name) in ("data", "t"):
        steps = np.diff(plain_numbers(column[:50]))
        if len(steps) < 4 or not (steps > 0).all() or steps.max() > 4 * steps.min():
            return ""
    if all(
        re.fullmatch(r"(1[5-9]|2[0-4])\d\d(0[1-9]|1[0-2])", text) for text in texts
    ) and "yymmdd" not in plain(name):
        return "year and month"
    if all(re.fullmatch(r"\d{7,8}", text) for text in texts) and dated:
        return "eight digits"
    if all(re.fullmatch(r"\d{6}", text) for text in texts) and dated:
        return "six digits"
    if low >= 1500 and high <= 2400 and (dated or (words(name) == "time" and low > 1600)):
        return "years"
    if high <= 80_000 and low >= (367 if dated else 20_000):
        return "spreadsheet days"
    if (dated or re.search("time|epoch|unix", words(name))) and 1e8 <= max(high, -low) < 5e12:
        return "Unix time"
    return ""


def whole_dates(name: str, column: Column, reading: Reading) -> Stamps:
    if pa.types.is_timestamp(column.type):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    texts = sample(column, 60)
    seasons = [found for found in map(_SEASON.fullmatch, texts) if found]
    if len(seasons) > len(texts) / 2 and all((int(s[2]) - int(s[1])) % 100 == 1 for s in seasons):
        reading.note(f"Seasons such as {seasons[0][0]} are dated by their first year.", "dates")
        return calendar_days(plain_numbers(pc.utf8_slice_codeunits(column, 0, 4)), 1, 1)
    written = sum(kind_of(text) is Kind.DATE or bool(_COMPACT.fullmatch(text)) for text in texts)
    years = sum(bool(YEAR.fullmatch(text)) for text in texts) if written else 0
    form = "" if written + years > len(texts) / 2 else _numeric_form(name, column)
    if form in ("years", "spreadsheet days", "Unix time"):
        reading.note(f"The numbers in {name} were read as {form}.", "dates")
        values = plain_numbers(column)
        if form == "years":
            return _decimal_years(values)
        values = np.where(np.abs(values) < 1e15, values, np.nan)
        if form == "spreadsheet days":
            return add_seconds(calendar_days(1899, 12, 30), np.round(values * 86_400))
        return add_seconds(
            calendar_days(1970, 1, 1), values / (1000 if np.nanmax(np.abs(values)) > 1e10 else 1)
        )
    if form:
        pattern, replacement = {
            "year and month": (r"^(\d{4})(\d\d)$", r"\1-\2"),
            "six digits": (r"^(\d\d)(\d\d)(\d\d)$", r"\1/\2/\3"),
            "eight digits": (r"^(\d\d?)(\d\d)(\d{4})$", r"\1/\2/\3"),
        }[form]
        column = pc.replace_substring_regex(as_text(column), pattern, replacement)
    return parse_times(column, reading)


@dataclass(frozen=True)
class RowTimes:
    """The time of each row, NaT where it cannot be read, and the columns it came from."""

    times: Stamps
    columns: list[str]


def _decimal_years(values: Floats) -> Stamps:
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
        months = [month_number(text) or np.nan for text in texts.to_pylist()]
        return np.array(months, float)[rows]
    return np.where(np.isfinite(values), values, np.nan)


def is_part(part: str, column: Column) -> bool:
    values = part_values(part, column)
    low, high = _RANGES[part]
    if part == "year" and (values > high).any():
        return False
    fits = (values >= low) & (values <= high) & ((values % 1 == 0) | (part == "year") & (values > 1000))
    return bool(fits.sum() > 0.8 * len(values))


def named_parts(cells: RawTable, names: list[str]) -> dict[str, str]:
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


def unnamed_parts(cells: RawTable, names: list[str]) -> dict[str, str]:
    """Columns that run like years, months and days, in a file that has other columns too."""
    steady, parts = parts_in_any_order(cells, names)
    leading = (
        {} if steady else _leading_parts(cells, names) or _leading_parts(cells, names[1:], after_id=True)
    )
    if leading or not parts:
        return leading
    after = max(map(names.index, parts.values())) + 1
    return _with_finer_parts(cells, parts, names[after:-1]) if "day" in parts else parts


def parts_in_any_order(cells: RawTable, names: list[str]) -> tuple[bool, dict[str, str]]:
    """Whether some neighbouring columns go from day to day, and those that best make dates in order."""
    values = {name: part_values("month", cells.columns[name][:2000]) for name in names[:10]}
    whole = {name for name, column in values.items() if np.mean(np.floor(column) == column) > 0.95}
    best, parts = 0.0, {}
    for kinds in (("year", "month", "day"), ("year", "month")):
        runs = (names[start : start + len(kinds)] for start in range(len(values) - len(kinds) + 1))
        for run in (run for run in runs if whole >= set(run) and len(run) < len(cells.columns)):
            for order in permutations(run):
                # Scattered dates, as of floods, are believed only in a file without names.
                score = _calendar_score(
                    *(values[name] for name in order), scattered=cells.unnamed >= set(run)
                )
                if score > best:
                    best, parts = score, dict(zip(kinds, order, strict=True))
    return best > 2, parts


def _calendar_score(years: Floats, months: Floats, days: Floats | None = None, *, scattered: bool) -> float:
    """Above 2 for dates that go from day to day, less for other dates in order of time, and else 0."""
    in_full = np.mean((years >= 1500) & (years <= 2300)) > 0.95
    years = years if in_full else np.where(years < 100, years + 2000, 0)
    times = calendar_days(years, months, 1 if days is None else days)
    steps = np.diff(times[~np.isnat(times)]) / np.timedelta64(1, "D")
    if np.isnat(times).mean() > 0.05 or len(steps := steps[steps != 0]) < (4 if in_full else 32):
        return 0
    if 0.15 <= np.mean(steps > 0) <= 0.85:
        return 0
    usual = float(np.isin(np.abs(steps), (28, 29, 30, 31) if days is None else (1,)).mean())
    if usual > 0.7:
        return usual + 2 * (days is not None)
    return 0.1 if scattered and in_full and days is not None and np.nanmax(days) > 12 else 0


def _with_finer_parts(cells: RawTable, parts: dict[str, str], names: list[str]) -> dict[str, str]:
    """With those of the next columns that it takes to tell the rows apart."""
    for part, name in zip(("year", "month", "day", *_SECONDS)[len(parts) :], names, strict=False):
        keys = np.column_stack([plain_numbers(cells.columns[known][:5000]) for known in parts.values()])
        # The minutes of hourly data add nothing to the time, but are no measurement either.
        written = " ".join({*sample(cells.columns[name])})
        idle = part in ("minute", "second") and re.fullmatch(r"[0-5]?\d(\.00)?", written)
        if (len(np.unique(keys, axis=0)) == len(keys) and not idle) or not is_part(part, cells.columns[name]):
            break
        parts = parts | {part: name}
    return parts


def _leading_parts(cells: RawTable, names: list[str], *, after_id: bool = False) -> dict[str, str]:
    """A year in the first column, with whatever finer parts follow it."""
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
    parts = _with_finer_parts(cells, parts, names[1:-1])
    if len(parts) == 1 and len(names) > 2 and is_part("day of year", cells.columns[names[1]]):
        parts["day of year"] = names[1]
    return parts if len(parts) > 1 and np.mean(np.abs(steps) <= 1) > 0.9 else {}


def from_parts(cells: RawTable, parts: dict[str, str], reading: Reading) -> RowTimes:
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
        return RowTimes(_decimal_years(years), [parts["year"]])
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
    return RowTimes(times, list(parts.values()))


def _first_month(years: Floats, months: Floats) -> int:
    """The month in which the year changes, if it stays the same from December into January; otherwise 1."""
    same = years[1:] == years[:-1]
    starts = months[1:][~same]
    if not len(starts) or not (same & (months[:-1] == 12) & (months[1:] == 1)).any():
        return 1
    start = np.median(starts)
    in_order = np.isin(np.diff(months)[same], (0, 1, -11)).mean() > 0.95
    return int(start) if in_order and start in range(2, 13) and np.mean(starts == start) > 0.8 else 1


def calendar_years(
    name: str, years: Floats, months: Floats, reading: Reading, start: int | None = None
) -> Floats:
    """The calendar year of each row, where the years in the column `name` start in another month."""
    if (start := start or _first_month(years, months)) == 1:
        return years
    # Water years are named by their end. Other years, and seasons such as 1950/51, by their start.
    by_end = bool(re.fullmatch(r"water ?(year|yr)|wy", words(name)))
    reading.note(
        f"The file's years start in {MONTH_NAMES[start - 1]}, and were taken to be named by the "
        f"calendar year in which they {'end' if by_end else 'start'}.",
        "dates",
    )
    return np.asarray(years + (months < start) - by_end)
