"""The body of a delimited file to columns, in the fastest way that is safe."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, tidy
from tailscope.reading.options import Reading, counted
from tailscope.reading.text.separators import GAP, is_comment, split_lines


def split_columns(
    body: bytes | memoryview, separator: str, width: int, first_line: int, reading: Reading
) -> list[Column]:
    """One text column for each field, with a row for every line, however many fields the line has."""
    if separator != GAP:
        names = [str(position) for position in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(body),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
                pyarrow.csv.ParseOptions(
                    delimiter=separator, ignore_empty_lines=False, newlines_in_values=True
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            pass
        else:
            columns = table.columns
            del table
            return [tidy(columns.pop(0)).combine_chunks() for _ in names]
    return to_columns(_uneven_rows(body, separator, width, first_line, reading))


def _uneven_rows(
    body: bytes | memoryview, separator: str, width: int, first_line: int, reading: Reading
) -> Iterator[list[str]]:
    """The rows of a file in which some have more or fewer cells than the usual `width`."""
    short = []
    for line, row in enumerate(split_lines(text_lines(body), separator), first_line):
        if len(row) > width:
            limits.check_shape(line - first_line, len(row))
            # An unquoted 1,200 shifts the rest of its row, unseen if the last cell is empty.
            if (
                separator == ","
                and not row[-1]
                and re.search(r"(^|,)-?\d{1,3},\d{3}(\.\d+)?,", ",".join(row))
            ):
                raise InputError(
                    f"Line {line} has more cells than the others, perhaps from a comma between thousands. "
                    "Remove the comma, or put the number in quotes."
                )
        elif 1 < len(row) < width and not is_comment(row[0]):
            short.append(line)
        yield row
    if short:
        reading.note(
            f"{counted(len(short), 'row')} had too few cells, first on line {short[0]}. "
            "The last ones were taken as missing.",
            "short_rows",
            "caution",
        )


def text_lines(body: bytes | memoryview) -> Iterator[str]:
    return io.TextIOWrapper(io.BufferedReader(pa.BufferReader(pa.py_buffer(body))), "utf-8", newline="\n")


def to_columns(rows: Iterable[list[str]]) -> list[Column]:
    """Rows of any lengths as text columns, a batch at a time so that few Python strings are alive."""
    chunks: list[list[Column]] = []
    count, remaining = 0, iter(rows)
    while batch := list(islice(remaining, 100_000 // len(chunks) + 20 if chunks else 20)):
        width = max(len(chunks), *map(len, batch), 1)
        limits.check_shape(count + len(batch), width)
        chunks += [[pa.nulls(count, pa.string())] for _ in range(width - len(chunks))]
        for chunk, cells in zip_longest(chunks, zip_longest(*batch), fillvalue=[None] * len(batch)):
            chunk.append(pa.array(cells, pa.string()))
        count += len(batch)
    return [tidy(pa.concat_arrays(chunks.pop(0))) for _ in range(len(chunks))]


def usual_width(rows: Iterable[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if any(row))
    return widths.most_common(1)[0][0] if widths else 0


def checked_quotes(columns: list[Column], body: memoryview, separator: str, first_line: int) -> list[Column]:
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
