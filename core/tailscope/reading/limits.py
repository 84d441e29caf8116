"""How much the reader accepts. Each limit is checked before the memory is spent."""

from tailscope.errors import InputError

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
# A spreadsheet's cells pass through Python objects, which take ten times the room.
MAX_SHEET_CELLS = 10_000_000
MAX_LINE_BYTES = 2_000_000

_ADVICE = "Keep only the columns or years that you need, or split the file."


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB. {_ADVICE}")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. {_ADVICE}"
        )


def check_line_lengths(text: bytes) -> None:
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        start = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1) + 1
        if not start:
            raise InputError(
                f"A line is longer than the limit of {MAX_LINE_BYTES / 1e6:g} MB. "
                "Save the table with one observation on each line."
            )


def check_shape(rows: int, columns: int, *, sheet: bool = False) -> None:
    for count, limit, noun in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_SHEET_CELLS if sheet else MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The table has {count:,} {noun}, and the limit is {limit:,}. {_ADVICE}")


def check_cell_count(cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        raise InputError(f"The sheet has more than the limit of {MAX_SHEET_CELLS:,} cells. {_ADVICE}")
