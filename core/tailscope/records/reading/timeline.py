"""Find the columns that date the rows, and join them into one time for each row."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.records.reading.cells import Cells, Column, as_text, distinct, is_text, plain, sample, words
from tailscope.records.reading.dates import (
    Times,
    add_seconds,
    calendar_days,
    clock_seconds,
    full_years,
    parse_times,
)
from tailscope.records.reading.numbers import plain_numbers, whole_numbers
from tailscope.records.reading.options import Reading, listed
from tailscope.records.reading.roles import CLOCK_NAME, DATE_NAME, PART_NAMES
from tailscope.records.reading.spellings import MONTH_NUMBERS, ZONE_HOURS, Kind, kind_of

_RANGES = {
    **{"year": (0, 9999), "month": (1, 12), "day": (1, 31), "day of year": (1, 366)},
    **{"hour": (0, 24), "minute": (0, 59), "second": (0, 60)},
}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_COMPACT = re.compile(r"(1[5-9]|2[0-4])\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])((\d\d){0,3})")
_SEASON = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")
_COLUMNS_SEARCHED = 200


@dataclass(frozen=True)
class Timeline:
    """The time of each row, NaT where it cannot be read, and the columns it came from."""

    times: Times
    columns: list[str]


def find_timeline(cells: Cells, reading: Reading) -> Timeline | None:
    undressed = {
        name: whole_numbers(column)
        for name, column in islice(cells.columns.items(), _COLUMNS_SEARCHED)
        if re.search(r"\b(date|datum|fecha|yyyymmdd|year)\b", words(name))
    }
    cells = replace(cells, columns=cells.columns | undressed)
    given = reading.options.get("dates")
    doubt = ""
    if given == "none":
        timeline = None
    elif given:
        timeline = _from_given(cells, column_list(given, cells, "dates"), reading)
    else:
        timeline, doubt = _guess(cells, reading)
    reading.record(
        "dates", "Date columns", ",".join(timeline.columns) if timeline else "none", {}, doubt=doubt
    )
    return timeline


def column_list(given: str, cells: Cells, option: str) -> list[str]:
    """The columns that an option names, with commas between. A name may itself hold commas."""
    names, pending = [], ""
    for piece in given.split(","):
        pending = f"{pending},{piece}" if pending else piece
        if pending.strip() in cells.columns:
            names.append(pending.strip())
            pending = ""
    if pending or not names:
        raise InputError(f"{option} names {pending!r}, but the columns are {listed(cells.columns, 12)}.")
    return names


def _guess(cells: Cells, reading: Reading) -> tuple[Timeline | None, str]:
    names = list(cells.columns)[:_COLUMNS_SEARCHED]
    varieties = {name: _date_variety(name, cells) for name in names}
    parts = _named_parts(cells, names)
    most = max(varieties.values())
    if most > 1 or (most and "year" not in parts):
        # A column such as "retrieved on" hardly varies, and "date of the gust" is seldom filled.
        name = next(name for name in names if varieties[name] >= 0.8 * most)
        times = _whole_dates(name, _with_zone(cells.columns[name], cells), reading)
        return _with_clock(Timeline(times, [name]), cells, reading), ""
    if "year" in parts:
        return _with_clock(_from_parts(cells, parts, reading), cells, reading), ""
    if parts := _unnamed_parts(cells, names):
        doubt = f"{listed(parts.values())} had no telling name, and was read as the {', '.join(parts)}."
        return _from_parts(cells, parts, reading), doubt
    for name in names:
        if re.search("date|datum|fecha", words(name)) and sample(cells.columns[name], 1):
            example = listed(sample(cells.columns[name], 1))
            return None, f"{name} holds values such as {example}, which are not dates. The rows are undated."
    return None, ""


def _with_zone(column: Column, cells: Cells) -> Column:
    """Local times with the zone that another column gives, so that no hour repeats when clocks go back."""
    for name, zones in islice(cells.columns.items(), _COLUMNS_SEARCHED):
        if re.fullmatch("tz( cd)?|time ?zone", words(name)) and is_text(column) and is_text(zones):
            clocks = all(re.search(r":\d\d$", text) for text in sample(column, 5))
            if clocks and all(text.lower() in ZONE_HOURS for text in sample(zones)):
                return pc.binary_join_element_wise(column, zones, " ", null_handling="replace")
    return column


def _date_variety(name: str, cells: Cells) -> int:
    """How many different dates a sample of the column holds, or 0 if it is not a column of dates."""
    column = cells.columns[name]
    texts = sample(column, 60)
    if not pa.types.is_timestamp(column.type):
        texts = [text for text in texts if kind_of(text) is not Kind.MISSING]
        dated = sum(kind_of(text) is Kind.DATE or bool(_SEASON.fullmatch(text)) for text in texts)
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
    dated = bool(re.search("dat[eu]|fecha|yy|stamp", words(name)))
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


def _whole_dates(name: str, column: Column, reading: Reading) -> Times:
    if pa.types.is_timestamp(column.type):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    texts = sample(column, 60)
    seasons = [found for found in map(_SEASON.fullmatch, texts) if found]
    if len(seasons) > len(texts) / 2 and all((int(s[2]) - int(s[1])) % 100 == 1 for s in seasons):
        reading.notes.append(f"Seasons such as {seasons[0][0]} are dated by their first year.")
        return calendar_days(plain_numbers(pc.utf8_slice_codeunits(column, 0, 4)), 1, 1)
    written = sum(kind_of(text) is Kind.DATE or bool(_COMPACT.fullmatch(text)) for text in texts)
    form = "" if written > len(texts) / 2 else _numeric_form(name, column)
    if form in ("years", "spreadsheet days", "Unix time"):
        reading.notes.append(f"The numbers in {name} were read as {form}.")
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


def _decimal_years(values: Floats) -> Times:
    years = np.floor(np.where(np.isfinite(values), values, np.nan))
    starts = calendar_days(years, 1, 1)
    length = (calendar_days(years, 12, 31) - starts) / np.timedelta64(1, "s") + 86_400
    return add_seconds(starts, np.round((values - years) * length))


def _part_values(part: str, column: Column) -> Floats:
    if pa.types.is_timestamp(column.type):
        return np.full(len(column), np.nan)
    values = plain_numbers(column)
    if part == "month" and is_text(column) and np.isnan(values).all():
        texts, rows = distinct(column)
        return np.array([MONTH_NUMBERS.get(plain(t).strip("."), np.nan) for t in texts.to_pylist()], float)[
            rows
        ]
    return np.where(np.isfinite(values), values, np.nan)


def _is_part(part: str, column: Column) -> bool:
    values = _part_values(part, column)
    low, high = _RANGES[part]
    if part == "year" and (values > high).any():
        return False
    fits = (values >= low) & (values <= high) & ((values % 1 == 0) | (part == "year") & (values > 1000))
    return bool(fits.sum() > 0.8 * len(values))


def _named_parts(cells: Cells, names: list[str]) -> dict[str, str]:
    parts: dict[str, str] = {}
    for part, needs in (("year", ""), ("month", "year"), ("day", "month"), ("day of year", "year")):
        if (needs and needs not in parts) or (part == "day of year" and "day" in parts):
            continue
        for name in names:
            # One letter, or "mm", is a part of the date only next to another part.
            beside = any(abs(names.index(name) - names.index(other)) <= 2 for other in parts.values())
            named = PART_NAMES[part].fullmatch(words(name)) and (beside or len(name) > 2 or part == "year")
            if named and name not in parts.values() and _is_part(part, cells.columns[name]):
                parts[part] = name
                break
    return parts


def _unnamed_parts(cells: Cells, names: list[str]) -> dict[str, str]:
    """Leading columns that run like years, months and days, in a file that has other columns too."""
    first = _part_values("year", cells.columns[names[0]])
    if len(names) < 2 or len(first) < 5 or not ((first >= 1500) & (first <= 2300) & (first % 1 == 0)).all():
        return {}
    parts = {"year": names[0]}
    steps = np.diff(first)
    if len(np.unique(first)) == len(first):
        return parts if np.median(np.abs(steps)) == 1 else {}
    for part, name in zip(("month", "day", "hour", "minute"), names[1:-1], strict=False):
        keys = np.column_stack([plain_numbers(cells.columns[known][:5000]) for known in parts.values()])
        if len(np.unique(keys, axis=0)) == len(keys) or not _is_part(part, cells.columns[name]):
            break
        parts[part] = name
    if len(parts) == 1 and len(names) > 2 and _is_part("day of year", cells.columns[names[1]]):
        parts["day of year"] = names[1]
    return parts if len(parts) > 1 and np.mean(np.abs(steps) <= 1) > 0.9 else {}


def _from_parts(cells: Cells, parts: dict[str, str], reading: Reading) -> Timeline:
    values = {part: _part_values(part, cells.columns[name]) for part, name in parts.items()}
    years = values["year"]
    known = years[~np.isnan(years)]
    # Years that count 1, 2, 3 are those of a simulation, not of the 2000s.
    counting = len(known) and known.min() == 1 and len(words(parts["year"])) > 2 and known.max() > 30
    if len(known) and known.max() < 100 and not counting:
        years = full_years(np.clip(np.nan_to_num(years, nan=-1), -1, 100).astype(np.int64), reading).astype(
            float
        )
    if len(parts) == 1:
        return Timeline(_decimal_years(years), [parts["year"]])
    if "day of year" in values:
        starts = calendar_days(years, 1, 1)
        times = add_seconds(starts, (np.clip(values["day of year"], 0, 400) - 1) * 86_400)
        times[times.astype("M8[Y]") != starts.astype("M8[Y]")] = np.datetime64("NaT")
    else:
        times = calendar_days(years, values["month"], values.get("day", 1))
    for part in _SECONDS.keys() & values.keys():
        times = add_seconds(times, np.clip(values[part], -1e12, 1e12) * _SECONDS[part])
    return Timeline(times, list(parts.values()))


def _from_given(cells: Cells, names: list[str], reading: Reading) -> Timeline:
    first = cells.columns[names[0]]
    if _is_part("year", first) and not _date_variety(names[0], cells):
        parts = {"year": names[0]}
        for part, name in zip(("month", "day"), names[1:], strict=False):
            by_day = part == "month" and not _is_part(part, cells.columns[name])
            if by_day or (part == "month" and PART_NAMES["day of year"].fullmatch(words(name))):
                parts["day of year"] = name
                break
            parts[part] = name
        timeline = _from_parts(cells, parts, reading)
    else:
        label = names[0] if DATE_NAME.fullmatch(words(names[0])) else f"the date column {names[0]}"
        timeline = Timeline(_whole_dates(label, first, reading), names[:1])
    rest = [name for name in names if name not in timeline.columns]
    return _add_clock(timeline, cells, rest, reading) if rest else timeline


def _with_clock(timeline: Timeline, cells: Cells, reading: Reading) -> Timeline:
    """Add the time of day from its own columns, if the dates have none."""
    days = timeline.times[~np.isnat(timeline.times)]
    if (days != days.astype("M8[D]")).any():
        return timeline
    names = list(cells.columns)[:_COLUMNS_SEARCHED]
    for position, name in enumerate(names):
        column, label = cells.columns[name], words(name)
        follows = position > 0 and names[position - 1] in timeline.columns
        named = CLOCK_NAME.fullmatch(label) or (
            PART_NAMES["hour"].fullmatch(label) and (follows or len(label) > 2)
        )
        if name in timeline.columns or not (named or follows):
            continue
        kinds = [kind_of(text) for text in sample(column, 60)]
        written = kinds.count(Kind.CLOCK) > len(kinds) / 2
        numeric = named and kinds.count(Kind.NUMBER) > len(kinds) / 2 and (follows or " " not in label)
        if not written and not numeric:
            continue
        repeated = len(np.unique(days)) < len(days)
        if repeated or (written and follows and not column.null_count and Kind.MISSING not in kinds):
            clock = [name]
            for part, later in zip(("minute", "second"), names[position + 1 :], strict=False):
                if (
                    written
                    or not PART_NAMES[part].fullmatch(words(later))
                    or not _is_part(part, cells.columns[later])
                ):
                    break
                clock.append(later)
            return _add_clock(timeline, cells, clock, reading)
        if numeric and len(label) > 1 and len(set(sample(column))) == 1:
            return _add_clock(timeline, cells, [name], reading)
    return timeline


def _add_clock(timeline: Timeline, cells: Cells, names: list[str], reading: Reading) -> Timeline:
    column = cells.columns[names[0]]
    values = np.clip(_part_values("hour", column), -1e12, 1e12)
    if np.isnan(values).mean() > 0.5:
        seconds = clock_seconds(column, reading, blank=0.0)
    elif np.nanmax(values) > 2400:
        seconds = values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    elif np.nanmax(values) > 24:
        seconds = np.where(values % 100 < 60, values // 100 * 3600 + values % 100 * 60, np.nan)
    else:
        fraction_of_day = 0 < np.nanmax(values) < 1
        seconds = np.round(values * (86_400 if fraction_of_day else 3600))
    for size, name in zip((60, 1), names[1:], strict=False):
        seconds = seconds + size * np.clip(_part_values("minute", cells.columns[name]), -1e12, 1e12)
    seconds = np.where((seconds >= -86_400) & (seconds <= 2 * 86_400), seconds, np.nan)
    return Timeline(add_seconds(timeline.times, seconds), timeline.columns + names)
