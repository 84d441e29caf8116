"""Delimited or aligned text, in UTF-8, to cells."""

import io
import re
from itertools import islice

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import RawTable
from tailscope.reading.options import Reading
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.text.aligned import read_aligned
from tailscope.reading.text.body import build_cells
from tailscope.reading.text.headers import HEAD_ROWS, find_heading, given_header, names_and_units
from tailscope.reading.text.pages import has_pages, read_pages
from tailscope.reading.text.splitting import (
    GAP,
    checked_quotes,
    choose_separator,
    is_comment,
    split_columns,
    split_line,
    usual_width,
    with_header_parted_alike,
)

_HEAD_BYTES = 2_000_000
_OTHER_FORMATS = {
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
}


def read_text(data: bytes, reading: Reading) -> RawTable:
    if not data or data.isspace():
        raise InputError("The file is empty. Check that it was saved or downloaded in full.")
    for pattern, description in _OTHER_FORMATS.items():
        if re.match(pattern, data[:1000]):
            raise InputError(f"The file is {description}, not a table. Save or download it as CSV.")
    line_count = data.count(b"\n")
    limits.check_shape(line_count - 1, 1)
    limits.check_line_lengths(data)
    declared = re.match(rb'"?sep=([ -~\t])"?\n', data)
    skipped, lines, ends = _head(data, given_header(reading) or int(bool(declared)))
    if _rows_are_quoted(lines):
        data = b"\n" + data.rstrip() + b"\n"
        data = data.replace(b'"\n', b"\n").replace(b'\n"', b"\n").replace(b'""', b'"')[1:]
        skipped, lines, ends = _head(data, skipped)
    separator = choose_separator(lines, declared[1].decode() if declared else "", reading)
    lines = lines if separator == " " else _join_quoted_lines(lines, separator)
    limits.check_shape(1, max((line.count(separator) for line in lines if separator.strip(" ")), default=0))
    if has_pages(lines, separator) and (pages := read_pages(data.decode().split("\n"), separator, reading)):
        return pages
    lines = with_header_parted_alike(lines, separator)
    rows = [split_line(line, separator) for line in lines]
    heading = find_heading(rows, skipped, reading, spaced=separator == " ")
    width = usual_width(rows[heading.start :])
    limits.check_shape(line_count - skipped - heading.start, width)
    body = memoryview(data)[ends[heading.start] :]
    first_line = skipped + heading.start + 1
    if separator == " ":
        names, units, columns = read_aligned(body, lines, heading, first_line)
    else:
        names, units = names_and_units(rows, heading)
        columns = split_columns(body, separator, max(width, 1), first_line, reading)
        if separator != GAP and data.find(b'"', ends[heading.start]) >= 0:
            columns = checked_quotes(columns, body, separator, first_line)
    preamble = data[: ends[heading.start]][-100_000:].decode(errors="ignore")
    cells = build_cells(names, units, columns, preamble, first_line, reading)
    cells.first_rows = "\n".join(lines[heading.start :][:20])
    if len(cells.empty_rows):
        no_values = separator * (width - 1) or '""'
        # One column has no separator to mark an empty cell, so a blank line is one, unless all are spaced.
        spaced = len(set(cells.empty_rows.tolist())) >= 0.9 * (cells.height - 1) > 1
        one_column = len(cells.columns) == 1 and not spaced
        cells.empty_is_missing = one_column or f"\n{no_values}\n".encode() in data
    return cells


def _rows_are_quoted(lines: list[str]) -> bool:
    """True if a spreadsheet took each row of a CSV file for one cell, and saved it in quotes."""
    rows = [line for line in lines[:50] if line]
    whole = all(re.fullmatch('"([^"]|"")*"', row) and re.search("[,;\t ]", row) for row in rows)
    return whole and len(rows) > 1 and kind_of(rows[-1][1:-1]) is Kind.TEXT


def _head(data: bytes, skip: int) -> tuple[int, list[str], list[int]]:
    """The count of lines skipped, enough more to see where the table starts, and the offset of each."""
    stream = io.BytesIO(data)
    skipped = sum(1 for _ in islice(stream, skip))
    lines, starts, with_digits = [], [stream.tell()], 0
    for line in islice(stream, 50 * HEAD_ROWS):
        lines.append(line.decode().removesuffix("\n"))
        starts.append(stream.tell())
        with_digits += bool(re.search(r"\d", lines[-1])) and not is_comment(lines[-1])
        if with_digits == HEAD_ROWS or (starts[-1] - starts[0] > _HEAD_BYTES and len(lines) > 8):
            break
    return skipped, lines or [""], starts if lines else starts * 2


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
