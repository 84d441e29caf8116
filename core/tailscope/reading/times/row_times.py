"""Find the columns that give the date, the time of day and the zone, and join them row by row."""

import re
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.notes import Note
from tailscope.reading.cells import Column, RawTable, as_text, is_text, plain_numbers, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import CLOCK_NAME, DATE_NAME, PART_NAMES
from tailscope.reading.spellings import ZONE_HOURS, Kind, kind_of
from tailscope.reading.times.date_columns import (
    COLUMNS_SEARCHED,
    RowTimes,
    date_variety,
    from_parts,
    is_part,
    named_parts,
    part_values,
    parts_in_any_order,
    unnamed_parts,
    whole_dates,
)
from tailscope.reading.times.dates import clock_seconds, with_time_of_day

_DATE_PARTS = [PART_NAMES[part] for part in ("year", "month", "day", "day of year")]


def fill_down(cells: RawTable, reading: Reading) -> RawTable:
    """Repeat a year, month or date that is written only where it changes, as under merged cells."""
    year, month, day = (PART_NAMES[part] for part in ("year", "month", "day"))
    columns = dict(cells.columns)
    for name, finer in reversed(list(pairwise(islice(columns, 4)))):
        nested = any(
            outer.fullmatch(words(name)) and inner.fullmatch(words(finer))
            for outer, inner in ((year, month), (month, day), (DATE_NAME, CLOCK_NAME))
        )
        column = columns[name]
        sparse = column[0].is_valid and 2 * column.null_count >= len(column)
        if nested and sparse and columns[finer].null_count < 0.1 * len(column):
            columns[name] = pc.fill_null_forward(column)
            reading.tally(
                "dates", "Blank parts of the date taken from the row above", name, column.null_count
            )
    return replace(cells, columns=columns)


def with_whole_years(cells: RawTable) -> RawTable:
    """The table with its years and packed dates as they were before a spreadsheet formatted them."""
    columns = dict(cells.columns)
    for position, (name, column) in enumerate(islice(cells.columns.items(), COLUMNS_SEARCHED)):
        if re.search(r"\b(date|datum|fecha|yyyymmdd|year)\b", words(name)):
            columns[name] = _whole_numbers(column)
        elif position < 6 and (head := _whole_numbers(first := column[:200])) is not first:
            # Without such a name, only their order tells them from measurements.
            values = plain_numbers(head)
            years = ((values >= 1500) & (values <= 2300)).all() and np.sum(abs(np.diff(values)) > 1) <= len(
                values
            ) / 10
            packed = ((values >= 1500_01_01) & (values <= 2300_12_31)).all() and (np.diff(values) >= 0).all()
            columns[name] = _whole_numbers(column) if years or packed else column
    return replace(cells, columns=columns)


def find_row_times(cells: RawTable, reading: Reading) -> RowTimes | None:
    cells = replace(cells, columns=with_whole_years(cells).columns | _whole_clocks(cells))
    given = reading.options.get("dates")
    doubt = ""
    if given == "none":
        dating = None
    elif given:
        dating = _from_given(cells, reading.named_columns("dates", cells.columns), reading)
    else:
        dating, doubt = _guess(cells, reading)
    reading.record("dates", "Date columns", ",".join(dating.columns) if dating else "none", doubt=doubt)
    return dating


def _guess(cells: RawTable, reading: Reading) -> tuple[RowTimes | None, str]:
    names = list(cells.columns)[:COLUMNS_SEARCHED]
    varieties = {name: date_variety(name, cells) for name in names}
    parts = named_parts(cells, names)
    most = max(varieties.values())
    if most > 1 or (most and "year" not in parts):
        # A column such as "retrieved on" hardly varies, and "date of the gust" is seldom filled.
        name = next(name for name in names if varieties[name] >= 0.8 * most)
        times = whole_dates(name, _with_zone(cells.columns[name], cells), reading)
        return _with_clock(RowTimes(times, [name]), cells, reading), ""
    # Beside a named year, the month and the day may have names that are not known.
    finer = parts_in_any_order(cells, names)[1] if len(parts) in (1, 2) and "day of year" not in parts else {}
    if "year" in parts and not finer.items() > parts.items():
        return _with_clock(from_parts(cells, parts, reading), cells, reading), ""
    if parts := unnamed_parts(cells, names):
        doubt = f"The date ({', '.join(parts)}) was taken from {listed(parts.values())}, by the values alone."
        return _with_clock(from_parts(cells, parts, reading), cells, reading), doubt
    how = "under “Date columns”, year first and with commas between."
    if suspect := next((name for name in names if _may_hold_dates(name, cells.columns[name])), None):
        example = listed(sample(cells.columns[suspect], 1))
        return None, (
            f"No dates were found. {listed([suspect])} holds values such as {example}, which are not dates "
            f"that can be read. Write them as 2024-01-31, or name the columns that make the date {how}"
        )
    advice = f"If the file has dates, name their columns {how}"
    reading.note(Note("No dates were found, so the rows are taken in order.", advice=advice), "undated")
    return None, ""


def _may_hold_dates(name: str, column: Column) -> bool:
    """True for a column that is named like a date or a part of one, or whose values are written like one."""
    texts, label = sample(column, 20), words(name)
    if not texts or len(set(texts)) == 1 < len(texts):
        return False
    if re.search("date|datum|fecha", label) or (
        len(label) > 2 and any(part.fullmatch(label) for part in _DATE_PARTS)
    ):
        return True
    year = r"(?<![\d.,])(1[6-9]|20)\d\d"
    worded = all(kind_of(text) is Kind.TEXT and re.search(rf"{year}|\d\D+\d+\D+\d", text) for text in texts)
    return worded or (
        all(re.fullmatch(rf"{year}\d*", text) for text in texts) and texts == sorted(texts) and len(texts) > 4
    )


def _from_given(cells: RawTable, names: list[str], reading: Reading) -> RowTimes:
    first = cells.columns[names[0]]
    if is_part("year", first) and not date_variety(names[0], cells):
        parts = {"year": names[0]}
        for part, name in zip(("month", "day"), names[1:], strict=False):
            by_day = part == "month" and not is_part(part, cells.columns[name])
            if by_day or (part == "month" and PART_NAMES["day of year"].fullmatch(words(name))):
                parts["day of year"] = name
                break
            parts[part] = name
        dating = from_parts(cells, parts, reading)
    else:
        label = names[0] if DATE_NAME.fullmatch(words(names[0])) else f"the date column {names[0]}"
        dating = RowTimes(whole_dates(label, first, reading), names[:1])
    rest = [name for name in names if name not in dating.columns]
    return _add_clock(dating, cells, rest, reading) if rest else dating


def _whole_numbers(column: Column) -> Column:
    """Years or compact dates as they were before a spreadsheet formatted them: 1,950 or 20240131.0."""
    texts = sample(column, 20) if is_text(column) else []
    if texts and all(re.fullmatch(r"\d{1,3}([,.\s]\d{3})+", text) for text in texts):
        return pc.replace_substring_regex(column, r"\D", "")
    if texts and all(re.fullmatch(r"\d+[.,]0+|\d\.?\d*[eE]\+?\d+", text) for text in texts):
        return as_text(pa.array(plain_numbers(column), from_pandas=True))
    return column


def _whole_clocks(cells: RawTable) -> dict[str, Column]:
    """Clock columns with the colon that '0600 UTC' lacks, or with the AM or PM from the next column."""
    clocks = {}
    texts = [
        (name, column) for name, column in islice(cells.columns.items(), COLUMNS_SEARCHED) if is_text(column)
    ]
    for (name, column), (_, following) in pairwise(texts):
        example, after = (other[0].as_py() or "" for other in (column, following))
        if re.fullmatch(r"\d{4} ?(UTC|Z)", example):
            clocks[name] = pc.replace_substring_regex(column, r"^(\d\d)", r"\1:")
        elif after.lower() in ("am", "pm") and re.search(r":\d\d$", example):
            clocks[name] = pc.binary_join_element_wise(column, following, " ")
    return clocks


def _with_zone(column: Column, cells: RawTable) -> Column:
    """Local times with the zone that another column gives, so that no hour repeats when clocks go back."""
    for name, zones in islice(cells.columns.items(), COLUMNS_SEARCHED):
        if re.fullmatch("tz( cd)?|time ?zone", words(name)) and is_text(column) and is_text(zones):
            clocks = all(re.search(r":\d\d$", text) for text in sample(column, 5))
            if clocks and all(text.lower() in ZONE_HOURS for text in sample(zones)):
                return pc.binary_join_element_wise(column, zones, " ", null_handling="replace")
    return column


def _with_clock(dating: RowTimes, cells: RawTable, reading: Reading) -> RowTimes:
    """Add the time of day from its own columns, if the dates have none."""
    days = dating.times[~np.isnat(dating.times)]
    if (days != days.astype("M8[D]")).any():
        return dating
    names = list(cells.columns)[:COLUMNS_SEARCHED]
    for position, name in enumerate(names):
        column, label = cells.columns[name], words(name)
        follows = position > 0 and names[position - 1] in dating.columns
        named = CLOCK_NAME.fullmatch(label) or (
            PART_NAMES["hour"].fullmatch(label) and (follows or len(label) > 2)
        )
        if name in dating.columns or not (named or follows):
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
                finer = PART_NAMES[part].fullmatch(words(later)) and is_part(part, cells.columns[later])
                if written or not finer:
                    break
                clock.append(later)
            return _add_clock(dating, cells, clock, reading)
        if numeric and len(label) > 1 and len(set(sample(column))) == 1:
            return _add_clock(dating, cells, [name], reading)
    return dating


def _add_clock(dating: RowTimes, cells: RawTable, names: list[str], reading: Reading) -> RowTimes:
    column = cells.columns[names[0]]
    values = np.clip(part_values("hour", column), -1e12, 1e12)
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
        seconds = seconds + size * np.clip(part_values("minute", cells.columns[name]), -1e12, 1e12)
    seconds = np.where((seconds >= -86_400) & (seconds <= 2 * 86_400), seconds, np.nan)
    return RowTimes(with_time_of_day(dating.times, seconds, reading), dating.columns + names)
