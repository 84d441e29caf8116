"""Tables whose dates run across the columns, or that stand side by side, brought to one time per row."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Cells, as_text, distinct, placed, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import DATE_NAME, PART_NAMES
from tailscope.reading.spellings import Kind, kind_of, runs_through_time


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
