"""Tables whose days, months or dates run across the columns, or that stand side by side: one time per row."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import (
    Column,
    RawTable,
    as_text,
    distinct,
    matches,
    placed,
    plain_numbers,
    sample,
    words,
)
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import DATE_NAME, PART_NAMES, STATION_NAME, VARIABLE_NAME
from tailscope.reading.spellings import MONTH_NUMBERS, Kind, first_days, kind_of, runs_through_time
from tailscope.reading.times.date_columns import calendar_years, part_values
from tailscope.reading.times.dates import calendar_days
from tailscope.timing.calendars import MONTH_NAMES

_SEASON = r"^(\d{4}) ?[-/] ?\d\d(\d\d)?$"
_PLAIN_DAY = re.compile(r"(d|day|dia|tag|value)?")


def stack_across(cells: RawTable, reading: Reading) -> RawTable:
    """The table with one value on each row, if its months or days run across; otherwise as it is."""
    if not 13 <= len(cells.columns) <= 200:
        return cells
    given, cells = cells, _with_calendar_names(cells)
    series = _numbered_as_days(cells)
    cells = _with_year_and_month(cells) if series else cells
    labels = {name: words(name) for name in cells.columns}
    year, month, day = (
        next((name for name, label in labels.items() if PART_NAMES[part].fullmatch(label)), "")
        for part in ("year", "month", "day")
    )
    months = {name: MONTH_NUMBERS[label] for name, label in labels.items() if label in MONTH_NUMBERS}
    if year and month and not day and series and _are_days(series, cells, month):
        part, numbers = "day", list(range(1, 32))
    elif year and not month and sorted(months.values()) == list(range(1, 13)):
        part, numbers, series = "month", list(months.values()), {"Value": list(months)}
    else:
        return given
    rules = {"stack": "Stack into one series", "keep": "Keep as columns"}
    if reading.choose("spread", f"One column for each {part}", "stack", rules) == "keep":
        return given
    rows, positions = np.divmod(np.arange(cells.height * len(numbers)), len(numbers))
    keys = [
        name
        for name, label in labels.items()
        if name in (year, month, day) or STATION_NAME.fullmatch(label) or VARIABLE_NAME.fullmatch(label)
    ]
    columns = {name: cells.columns[name].take(rows) for name in keys}
    columns[part] = pa.array(np.array(numbers, dtype=float)[positions])
    for stem, names in series.items():
        pieces = [cells.columns[name] for name in names]
        if len({piece.type for piece in pieces}) > 1:
            pieces = [as_text(piece) for piece in pieces]
        columns[stem] = pa.concat_arrays(pieces).take(positions * cells.height + rows)
    columns = _on_real_days(columns, year, month or "month", "day" if part == "day" else day, reading)
    stacked = {name for names in series.values() for name in names}
    rest = [name for name in cells.columns if name not in keys and name not in stacked]
    left_out = f" Left out: {listed(rest)}." if rest else ""
    reading.note(f"The {len(numbers)} columns of {part}s were stacked into one series.{left_out}", "reshaped")
    return RawTable(columns, preamble=cells.preamble)


def _numbered_as_days(cells: RawTable) -> dict[str, list[str]]:
    """The sets of columns numbered 1 to 31, such as Rain01 and Rain01Status, under what their names share."""
    sets: dict[str, dict[int, str]] = defaultdict(dict)
    for name in cells.columns:
        if name not in cells.unnamed and (found := re.fullmatch(r"(\D*?)[ _.]?(\d\d?)(\D*)", name)):
            stem = found[1] + found[3]
            sets["Value" if _PLAIN_DAY.fullmatch(words(stem)) else stem.strip()][int(found[2])] = name
    return {stem: list(days.values()) for stem, days in sets.items() if list(days) == list(range(1, 32))}


def _are_days(series: dict[str, list[str]], cells: RawTable, month: str) -> bool:
    """Thirty-one stations or model runs, unlike days, have values on the 31st of a short month."""
    if "Value" in series:
        return True
    short = np.isin(part_values("month", cells.columns[month]), (2, 4, 6, 9, 11))
    padding = cells.columns[next(iter(series.values()))[-1]].filter(short)
    return len(distinct(padding)[0]) <= min(2, 1 + len(padding) / 5)


def _with_year_and_month(cells: RawTable) -> RawTable:
    """A column of dates that stand for whole months, as a year and a month."""
    name = next(
        (name for name in cells.columns if DATE_NAME.fullmatch(words(name).removesuffix(" hora"))), ""
    )
    if not name or any(PART_NAMES["year"].fullmatch(words(other)) for other in cells.columns):
        return cells
    texts, rows = distinct(cells.columns[name])
    if (dates := first_days(texts.to_pylist())) is None:
        return cells
    years, months, _ = np.array(dates, dtype=float)[rows].T
    rest = {other: column for other, column in cells.columns.items() if other != name}
    return replace(cells, columns={"year": pa.array(years), "month": pa.array(months)} | rest)


def _on_real_days(
    columns: dict[str, Column], year: str, month: str, day: str, reading: Reading
) -> dict[str, Column]:
    """With calendar years, and without the cells for 30 February and the like, which are padding."""
    months = part_values("month", columns[month])
    if matches(columns[year], _SEASON).mean() > 0.8:
        seasons = as_text(columns.pop(year))
        columns[year := "season"] = pc.replace_substring_regex(seasons, _SEASON, r"\1")
    years = part_values("year", columns[year])
    if (years > 1000).any():
        years = calendar_years(year, years, months, reading)
        columns[year] = pa.array(years, from_pandas=True)
    if not day:
        return columns
    real = ~np.isnat(calendar_days(years % 400 + 2000, months, part_values("day", columns[day])))
    # A month that cannot be read is left for the dates to judge.
    return {name: column.filter(real | np.isnan(months)) for name, column in columns.items()}


def _with_calendar_names(cells: RawTable) -> RawTable:
    """Names for a table without a header that has the year, the days 1 to 31, and twelve months across."""
    columns = list(cells.columns.values())
    if len(columns) != 14 or len(cells.unnamed) < 13:
        return cells
    years, days = plain_numbers(columns[0]), plain_numbers(columns[1])
    if len(days) < 31 or (days != np.arange(len(days)) % 31 + 1).any() or not (years > 1000).all():
        return cells
    return RawTable.named(["year", "day", *MONTH_NAMES], columns, preamble=cells.preamble)


def turn_upright(cells: RawTable, reading: Reading) -> RawTable:
    """A table with a series on each row and dates or years for names, turned to a series in each column."""
    names = list(cells.columns)
    first = next((j for j, name in enumerate(names[:8]) if kind_of(name) in (Kind.DATE, Kind.NUMBER)), 0)
    if not first or not runs_through_time(names[first:]):
        return cells
    label = cells.columns[names[0]]
    dated = any(kind_of(text) is Kind.DATE for text in sample(label, 5))
    if dated or any(pattern.fullmatch(words(names[0])) for pattern in (DATE_NAME, *PART_NAMES.values())):
        return cells
    rules = {"stack": "Read each row as a series", "keep": "Keep as columns"}
    if reading.choose("spread", "Dates across the columns", "stack", rules) == "keep":
        return cells
    times, height = names[first:], len(label)
    limits.check_shape(len(times), height)
    values = pa.concat_arrays([as_text(cells.columns[name]) for name in times])
    series = [values.take(np.arange(row, len(values), height)) for row in range(height)]
    reading.note(
        f"Time runs across the columns, so each row became a series, named by {names[0]}.", "reshaped"
    )
    titles = ["year" if times[0].isdigit() else "date", *as_text(label).fill_null("").to_pylist()]
    return RawTable.named(titles, [pa.array(times), *series], preamble=cells.preamble)


def align_blocks(cells: RawTable, reading: Reading) -> RawTable:
    """Series that stand side by side, each with its own dates, matched by date and not by row."""
    names = list(cells.columns)
    stems = [words(name).rstrip(" 0123456789") for name in names]
    starts = [j for j, stem in enumerate(stems) if stem == stems[0]]
    blocks = list(pairwise([*starts, len(names)]))
    if len(blocks) < 2 or any(end - start < 2 for start, end in blocks):
        return cells
    dates = [as_text(cells.columns[names[j]]) for j in starts]
    timed = PART_NAMES["year"].fullmatch(words(names[0])) or all(
        kind_of(text) is Kind.DATE for column in dates for text in sample(column, 3)
    )
    if not timed or all(column.equals(dates[0]) for column in dates):
        return cells
    every, positions = distinct(pa.concat_arrays(dates))
    limits.check_shape(len(every), len(names))
    filled = np.array([text != "" for text in every.to_pylist()])
    columns = {names[0]: every}
    for (start, end), own in zip(blocks, np.split(positions, len(starts)), strict=True):
        if (np.bincount(own[filled[own]], minlength=1) > 1).any():
            raise InputError(
                f"The series have their own date columns, and dates repeat in {listed([names[start]])}, "
                "so the series cannot be matched. Save each in a file of its own."
            )
        columns |= {name: placed(cells.columns[name], own, len(every)) for name in names[start + 1 : end]}
    reading.note(f"{len(starts)} series have their own date columns, and were matched by date.", "reshaped")
    columns = {name: column.filter(filled) for name, column in columns.items()}
    return RawTable(columns, cells.units, cells.preamble, cells.unnamed)
