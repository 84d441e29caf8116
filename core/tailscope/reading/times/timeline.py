"""Find the columns that date the rows, and join them into one time for each row."""

import re
from dataclasses import replace
from itertools import islice, pairwise

import pyarrow as pa
import pyarrow.compute as pc

from tailscope.reading.cells import Cells, Column, as_text, is_text, plain_numbers, sample, words
from tailscope.reading.options import Reading, listed
from tailscope.reading.roles import CLOCK_NAME, DATE_NAME, PART_NAMES
from tailscope.reading.times.clocks import add_clock, whole_clocks, with_clock, with_zone
from tailscope.reading.times.date_columns import date_variety, whole_dates
from tailscope.reading.times.date_parts import (
    COLUMNS_SEARCHED,
    Timeline,
    from_parts,
    is_part,
    named_parts,
    unnamed_parts,
)


def fill_down(cells: Cells, reading: Reading) -> Cells:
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


def find_timeline(cells: Cells, reading: Reading) -> Timeline | None:
    repaired = {
        name: _whole_numbers(column)
        for name, column in islice(cells.columns.items(), COLUMNS_SEARCHED)
        if re.search(r"\b(date|datum|fecha|yyyymmdd|year)\b", words(name))
    }
    cells = replace(cells, columns=cells.columns | repaired | whole_clocks(cells))
    given = reading.options.get("dates")
    doubt = ""
    if given == "none":
        timeline = None
    elif given:
        timeline = _from_given(cells, reading.named_columns("dates", cells.columns), reading)
    else:
        timeline, doubt = _guess(cells, reading)
    reading.record("dates", "Date columns", ",".join(timeline.columns) if timeline else "none", doubt=doubt)
    return timeline


def _guess(cells: Cells, reading: Reading) -> tuple[Timeline | None, str]:
    names = list(cells.columns)[:COLUMNS_SEARCHED]
    varieties = {name: date_variety(name, cells) for name in names}
    parts = named_parts(cells, names)
    most = max(varieties.values())
    if most > 1 or (most and "year" not in parts):
        # A column such as "retrieved on" hardly varies, and "date of the gust" is seldom filled.
        name = next(name for name in names if varieties[name] >= 0.8 * most)
        times = whole_dates(name, with_zone(cells.columns[name], cells), reading)
        return with_clock(Timeline(times, [name]), cells, reading), ""
    if "year" in parts:
        return with_clock(from_parts(cells, parts, reading), cells, reading), ""
    if parts := unnamed_parts(cells, names) or unnamed_parts(cells, names[1:], after_id=True):
        doubt = f"The date ({', '.join(parts)}) was taken from {listed(parts.values())}, by the values alone."
        return from_parts(cells, parts, reading), doubt
    for name in names:
        if re.search("date|datum|fecha", words(name)) and sample(cells.columns[name], 1):
            example = listed(sample(cells.columns[name], 1))
            return None, f"{name} holds values such as {example}, which are not dates. The rows are undated."
    return None, ""


def _from_given(cells: Cells, names: list[str], reading: Reading) -> Timeline:
    first = cells.columns[names[0]]
    if is_part("year", first) and not date_variety(names[0], cells):
        parts = {"year": names[0]}
        for part, name in zip(("month", "day"), names[1:], strict=False):
            by_day = part == "month" and not is_part(part, cells.columns[name])
            if by_day or (part == "month" and PART_NAMES["day of year"].fullmatch(words(name))):
                parts["day of year"] = name
                break
            parts[part] = name
        timeline = from_parts(cells, parts, reading)
    else:
        label = names[0] if DATE_NAME.fullmatch(words(names[0])) else f"the date column {names[0]}"
        timeline = Timeline(whole_dates(label, first, reading), names[:1])
    rest = [name for name in names if name not in timeline.columns]
    return add_clock(timeline, cells, rest, reading) if rest else timeline


def _whole_numbers(column: Column) -> Column:
    """Years or compact dates as they were before a spreadsheet formatted them: 1,950 or 20240131.0."""
    texts = sample(column, 20) if is_text(column) else []
    if texts and all(re.fullmatch(r"\d{1,3}([,.\s]\d{3})+", text) for text in texts):
        return pc.replace_substring_regex(column, r"\D", "")
    if texts and all(re.fullmatch(r"\d+[.,]0+|\d\.?\d*[eE]\+?\d+", text) for text in texts):
        return as_text(pa.array(plain_numbers(column), from_pandas=True))
    return column
