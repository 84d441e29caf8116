"""Tables whose time runs across the columns, or that stand side by side, brought to one time per row."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Cells, as_text, distinct, matches, placed, plain_numbers, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import DATE_NAME, PART_NAMES, STATION_NAME, VARIABLE_NAME
from tailscope.reading.spellings import MONTH_NUMBERS, Kind, kind_of, runs_through_time
from tailscope.reading.times.date_parts import calendar_years, part_values
from tailscope.reading.times.dates import calendar_days
from tailscope.timing.calendars import MONTH_NAMES

_SEASON = r"^(\d{4}) ?[-/] ?\d\d(\d\d)?$"


def stack_spread(cells: Cells, reading: Reading) -> Cells:
    """The table with one value on each row, if its months or days run across; otherwise as it is."""
    if not 13 <= len(cells.columns) <= 80:
        return cells
    given, cells = cells, _with_calendar_names(cells)
    labels = {name: words(name) for name in cells.columns}
    found = {
        part: next((name for name, label in labels.items() if PART_NAMES[part].fullmatch(label)), None)
        for part in ("year", "month", "day")
    }
    months = {name: MONTH_NUMBERS[label] for name, label in labels.items() if label in MONTH_NUMBERS}
    numbered = {
        name: re.fullmatch(r"(?:d|day|dia|tag|value)? ?(\d\d?)", label) for name, label in labels.items()
    }
    days = {name: int(number[1]) for name, number in numbered.items() if number}
    if found["year"] and found["month"] and not found["day"] and list(days.values()) == list(range(1, 32)):
        part, across = "day", days
    elif found["year"] and not found["month"] and sorted(months.values()) == list(range(1, 13)):
        part, across = "month", months
    else:
        return cells
    rules = {"stack": "Stack into one series", "keep": "Keep as columns"}
    if reading.choose("spread", f"One column for each {part}", "stack", rules) == "keep":
        return given
    height = len(cells.columns[found["year"]])
    rows = np.repeat(np.arange(height), len(across))
    positions = np.tile(np.arange(len(across)), height)
    keys = [
        name
        for name, label in labels.items()
        if name in found.values() or STATION_NAME.fullmatch(label) or VARIABLE_NAME.fullmatch(label)
    ]
    columns = {name: cells.columns[name].take(rows) for name in keys}
    columns[part] = pa.array(np.array(list(across.values()), dtype=float)[positions])
    pieces = [cells.columns[name] for name in across]
    if len({piece.type for piece in pieces}) > 1:
        pieces = [as_text(piece) for piece in pieces]
    columns["Value"] = pa.concat_arrays(pieces).take(positions * height + rows)
    year_name, month = found["year"], part_values("month", columns[found["month"] or "month"])
    if matches(columns[year_name], _SEASON).mean() > 0.8:
        seasons = as_text(columns.pop(year_name))
        columns[year_name := "season"] = pc.replace_substring_regex(seasons, _SEASON, r"\1")
    year = plain_numbers(columns[year_name])
    if (year > 1000).any():
        year = calendar_years(year_name, year, month, reading)
        columns[year_name] = pa.array(year, from_pandas=True)
    if day := found["day"] or (part == "day" and part):
        # The cells for 30 February are padding. A month that cannot be read is left for the dates to judge.
        real = ~np.isnat(calendar_days(year % 400 + 2000, month, plain_numbers(columns[day])))
        columns = {name: column.filter(real | np.isnan(month)) for name, column in columns.items()}
    rest = [name for name in cells.columns if name not in keys and name not in across]
    reading.note(
        f"The {len(across)} columns of {part}s were stacked into one series."
        + (f" Left out: {listed(rest)}." if rest else ""),
        "reshaped",
    )
    return Cells(columns, preamble=cells.preamble)


def _with_calendar_names(cells: Cells) -> Cells:
    """Names for a table without a header that has the year, the days 1 to 31, and twelve months across."""
    columns = list(cells.columns.values())
    if len(columns) != 14 or len(cells.unnamed) < 13:
        return cells
    years, days = plain_numbers(columns[0]), plain_numbers(columns[1])
    if len(days) < 31 or (days != np.arange(len(days)) % 31 + 1).any() or not (years > 1000).all():
        return cells
    return Cells.named(["year", "day", *MONTH_NAMES], columns, preamble=cells.preamble)


def turn_upright(cells: Cells, reading: Reading) -> Cells:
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
    return Cells.named(titles, [pa.array(times), *series], preamble=cells.preamble)


def align_blocks(cells: Cells, reading: Reading) -> Cells:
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
    return Cells(columns, cells.units, cells.preamble, cells.unnamed)
