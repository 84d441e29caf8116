"""Delimited or aligned text to cells."""

import re

import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.aligned import read_aligned
from tailscope.reading.body import build_cells
from tailscope.reading.cells import Cells, Column
from tailscope.reading.encodings import to_utf8
from tailscope.reading.ghcn import is_month_lines, read_month_lines
from tailscope.reading.headers import HEAD_ROWS, find_layout, given_header, names_and_units
from tailscope.reading.options import Reading
from tailscope.reading.separators import (
    GAP,
    choose_separator,
    is_comment,
    split_columns,
    split_line,
    split_lines,
    text_lines,
    to_columns,
    usual_width,
)
from tailscope.reading.spellings import Kind, kind_of

_HEAD_BYTES = 2_000_000
_OTHER_FORMATS = {
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
    rb"%PDF": "a PDF document",
}


def read_text(data: bytes, reading: Reading) -> Cells:
    data = to_utf8(data, reading)
    if not data or data.isspace():
        raise InputError("The file is empty. Check that it was saved or downloaded in full.")
    for pattern, description in _OTHER_FORMATS.items():
        if re.match(pattern, data[:1000]):
            raise InputError(f"The file is {description}, not a table. Save or download it as CSV.")
    line_count = data.count(b"\n")
    limits.check_shape(line_count - 1, 1)
    limits.check_line_lengths(data)
    if is_month_lines(data):
        return read_month_lines(data)
    declared = re.match(rb'"?sep=([ -~\t])"?\n', data)
    skipped, offset = _skip(data, given_header(reading) or int(bool(declared)))
    lines, ends = _head(data, offset)
    if _rows_are_quoted(lines):
        data = (
            (b"\n" + data.rstrip() + b"\n")
            .replace(b'"\n', b"\n")
            .replace(b'\n"', b"\n")
            .replace(b'""', b'"')[1:]
        )
        skipped, offset = _skip(data, skipped)
        lines, ends = _head(data, offset)
    separator = choose_separator(lines, declared[1].decode() if declared else "", reading)
    lines = lines if separator == " " else _join_quoted_lines(lines, separator)
    limits.check_shape(1, max((line.count(separator) for line in lines if separator.strip(" ")), default=0))
    rows = [split_line(line, separator) for line in lines]
    layout = find_layout(rows, skipped, reading, spaced=separator == " ")
    width = usual_width(rows[layout.start :])
    limits.check_shape(line_count - skipped - layout.start, width)
    body = memoryview(data)[ends[layout.start] :]
    first_line = skipped + layout.start + 1
    if separator == " ":
        names, units, columns = read_aligned(body, lines, layout, first_line)
    else:
        names, units = names_and_units(rows, layout)
        columns = split_columns(body, separator, max(width, 1), first_line, reading)
        if separator != GAP and data.find(b'"', ends[layout.start]) >= 0:
            columns = _checked_quotes(columns, body, separator, first_line)
    preamble = data[: ends[layout.start]][-100_000:].decode(errors="ignore")
    cells = build_cells(names, units, columns, preamble, first_line, reading)
    if len(cells.empty_rows):
        no_values = separator * (width - 1) or '""'
        # One column has no separator to mark an empty cell, so a blank line is one, unless all are spaced.
        rows_read = len(next(iter(cells.columns.values())))
        spaced = len(set(cells.empty_rows.tolist())) >= 0.9 * (rows_read - 1) > 1
        one_column = len(cells.columns) == 1 and not spaced
        cells.empty_is_missing = one_column or f"\n{no_values}\n".encode() in data
    return cells


def _rows_are_quoted(lines: list[str]) -> bool:
    """True if a spreadsheet took each row of a CSV file for one cell, and saved it in quotes."""
    rows = [line for line in lines[:50] if line]
    whole = all(re.fullmatch('"([^"]|"")*"', row) and re.search("[,;\t]", row) for row in rows)
    return whole and len(rows) > 1 and kind_of(rows[-1][1:-1]) is Kind.TEXT


def _skip(data: bytes, count: int) -> tuple[int, int]:
    offset = 0
    for skipped in range(count):
        end = data.find(b"\n", offset)
        if end < 0:
            return skipped, offset
        offset = end + 1
    return count, offset


def _head(data: bytes, offset: int) -> tuple[list[str], list[int]]:
    """Enough lines to see where the table starts, and the offset at which each begins."""
    lines: list[str] = []
    starts = [offset]
    counted = 0
    while offset < len(data) and counted < HEAD_ROWS and len(lines) < 50 * HEAD_ROWS:
        end = data.find(b"\n", offset)
        end = len(data) if end < 0 else end
        lines.append(data[offset:end].decode())
        starts.append(offset := end + 1)
        counted += bool(re.search(r"\d", lines[-1])) and not is_comment(lines[-1])
        if offset - starts[0] > _HEAD_BYTES and len(lines) > 8:
            break
    return lines or [""], starts + [offset] * (not lines)


def _join_quoted_lines(lines: list[str], separator: str) -> list[str]:
    """Put a row whose quoted cells hold line breaks on its first line, leaving blanks to keep the count."""
    joined = list(lines)
    opened = re.compile(rf'(^|{re.escape(separator)}) ?"[^"]*$')
    for k in range(min(len(lines), 100)):
        for later in range(k + 1, min(k + 60, len(lines))):
            closes = any('"' in line for line in joined[later : later + 3])
            if not (joined[k].count('"') % 2 and opened.search(joined[k]) and closes):
                break
            joined[k], joined[later] = f"{joined[k]} {joined[later]}", ""
    return joined


def _checked_quotes(columns: list[Column], body: memoryview, separator: str, first_line: int) -> list[Column]:
    """Refuse a stray quotation mark, which would silently swallow the rows after it."""
    if any(pc.any(pc.starts_with(column, '"')).as_py() for column in columns):
        columns = to_columns(split_lines(text_lines(body), separator))
    mark = f"\\x{ord(separator):02x}"
    swallowed = rf"\n[^\n]*\d{mark}[^\n]*\d|\n[-\d.,]+(\n|$)"
    for column in columns:
        if pc.any(pc.match_substring(column, "\n")).as_py():
            row = pc.index(pc.match_substring_regex(column, swallowed), True).as_py()
            if row >= 0:
                raise InputError(f"A quotation mark near line {first_line + row} is never closed. Remove it.")
    return columns
