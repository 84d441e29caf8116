"""Where the table starts: titles, the header, a row of units, and the first row of data."""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from tailscope.errors import InputError
from tailscope.reading.options import Reading, counted, listed
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.text.first_row import first_data_row, header_of_numbers
from tailscope.reading.text.row_kinds import (
    COLUMNS_JUDGED,
    has_units,
    is_fact_row,
    is_filler,
    is_metadata,
    is_unit_row,
    uncommented,
)
from tailscope.reading.text.separators import is_comment
from tailscope.reading.text.splitting import usual_width

HEAD_ROWS = 400


@dataclass(frozen=True)
class Layout:
    """Positions among the first rows of a file."""

    start: int
    header: int | None
    units: int | None = None


def given_header(reading: Reading) -> int | None:
    """The position of the header, if the user gave its line."""
    given = reading.options.get("header_row", "none")
    if given == "none":
        return None
    if not re.fullmatch("[1-9][0-9]{0,8}", given):
        raise InputError(f"The line of the header must be a number from 1, or none, and not {given!r}.")
    return int(given) - 1


def find_layout(rows: list[list[str]], skipped: int, reading: Reading, *, spaced: bool = False) -> Layout:
    """Find the data from the kinds of its cells, then the header above it. `skipped` lines precede `rows`."""
    given = given_header(reading)
    if given is not None:
        named = given - skipped
        if named >= len(rows) - 1:
            raise InputError(
                f"There is no data below line {given + 1}. Choose an earlier line as the header."
            )
        start = named + 1
        while start < len(rows) - 1 and (is_filler(rows[start]) or is_unit_row(rows[start])):
            start += 1
        layout = Layout(start, named, next((k for k in range(named + 1, start) if has_units(rows[k])), None))
    elif "header_row" not in reading.options and (header := header_of_numbers(rows)) is not None:
        layout = Layout(header + 1, header)
    else:
        start = first_data_row(rows)
        layout = (
            Layout(start, None) if "header_row" in reading.options else _header_above(rows, start, spaced)
        )
    line = "none" if layout.header is None else str(layout.header + skipped + 1)
    reading.record("header_row", "Line of the header", line)
    top = layout.start if layout.header is None else layout.header
    if above := skipped + sum(any(row) for row in rows[:top]):
        reading.note(f"Lines of text above the table that were skipped: {above:,}.", "header")
    if layout.header is None:
        reading.note("No header row was found.", "header")
    elif between := [
        k for k in range(layout.header + 1, layout.start) if k != layout.units and not is_filler(rows[k])
    ]:
        examples = listed(" ".join(rows[k][:5]).strip() for k in between)
        reading.note(
            f"Skipped {counted(len(between), 'row')} between the header and the data: {examples}.", "header"
        )
    return layout


def names_and_units(rows: list[list[str]], layout: Layout) -> tuple[list[str], list[str]]:
    """The header's names, completed from a row of group names above where they are blank or repeat."""
    names, units = ([] if k is None else uncommented(rows[k]) for k in (layout.header, layout.units))
    above = rows[layout.header - 1] if layout.header else []
    if len(above) == len(names) and sum(map(bool, above)) > 1 and not is_comment(above[0]):
        groups = pd.Series([cell or None for cell in above]).ffill().fillna("")
        counts = Counter(names)
        names = [
            f"{group} {name}".strip() if name and counts[name] > 1 else name or own
            for name, own, group in zip(names, above, groups, strict=True)
        ]
    return names, units


def _header_above(rows: list[list[str]], start: int, spaced: bool) -> Layout:
    """The nearest row of names above the data, passing over rows of units and of other facts."""
    data = rows[start : start + 50]
    width = usual_width(data)
    filled = max((sum(map(bool, row)) for row in data), default=0)
    block: list[int] = []
    for k in range(start - 1, max(start - 30, -1), -1):
        row = uncommented(rows[k], spaced=spaced)
        if is_filler(row):
            continue
        if is_comment(rows[k][0]) and len(row) != width and not (spaced and len(row) == width - 1):
            if block:
                break
            continue
        if any(kind_of(cell) is Kind.DATE for cell in row[:COLUMNS_JUDGED]):
            break
        if is_metadata(row, rows[k - 1] if k else [], filled, spaced=spaced):
            break
        names = sum(map(bool, row))
        title = names == 1 < filled and (len(row) == 1 or bool(row[0]))
        if title and not block and k and len(row) == len(rows[k - 1]) > 1 and all(rows[k - 1][1:]):
            continue
        if title or (names < filled / 2 and k and not spaced and not is_unit_row(row)):
            break
        block.append(k)
    if not block:
        return Layout(start, None)
    labelled = [k for k in block if not is_unit_row(uncommented(rows[k], spaced=spaced))]
    named = [k for k in labelled if not is_fact_row(rows[k]) and len(rows[k]) == len(rows[labelled[0]])]
    # Rows of facts lie between a header and its data, so no empty row may part them.
    named = [k for k in named if all(map(any, rows[k : labelled[0]]))]
    header = (named or labelled or block[-1:])[0]
    if header != block[0] and spaced and len(rows[header]) > 2 * width:
        header = block[0]
    return Layout(
        start, header, next((k for k in reversed(block) if k > header and has_units(rows[k])), None)
    )
