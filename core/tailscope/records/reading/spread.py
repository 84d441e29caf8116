"""Yearbook tables, with the months of a year or the days of a month across the columns."""

import re

import numpy as np
import pyarrow as pa

from tailscope.records.reading.cells import Cells, as_text, words
from tailscope.records.reading.dates import calendar_days
from tailscope.records.reading.numbers import plain_numbers
from tailscope.records.reading.options import Reading, listed
from tailscope.records.reading.roles import PART_NAMES, STATION_NAME, VARIABLE_NAME
from tailscope.records.reading.spellings import MONTH_NUMBERS


def stack_spread(cells: Cells, reading: Reading) -> Cells:
    """The table with one value on each row, if its months or days run across; otherwise as it is."""
    if not 13 <= len(cells.columns) <= 80:
        return cells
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
        return cells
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
    if day := found["day"] or (part == "day" and part):
        # The cells for 30 February are padding. A month written in words is left for the dates to judge.
        year, month = (plain_numbers(columns[found[key] or key]) for key in ("year", "month"))
        real = ~np.isnat(calendar_days(year % 400 + 2000, month, plain_numbers(columns[day]))) | np.isnan(
            month
        )
        columns = {name: column.filter(real) for name, column in columns.items()}
    rest = [name for name in cells.columns if name not in keys and name not in across]
    reading.notes.append(
        f"The {len(across)} columns of {part}s were stacked into one series."
        + (f" Left out: {listed(rest)}." if rest else "")
    )
    return Cells(columns, preamble=cells.preamble)
