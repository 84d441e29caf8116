"""Excel and OpenDocument sheets to cells."""

import datetime
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import python_calamine as calamine

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Cells
from tailscope.reading.containers.encodings import to_utf8
from tailscope.reading.containers.workbook_sizes import check_old_workbook, check_workbook
from tailscope.reading.options import Reading, listed
from tailscope.reading.providers import has_own_layout, read_own_layout
from tailscope.reading.text import read_text
from tailscope.reading.text.body import build_cells
from tailscope.reading.text.headers import HEAD_ROWS, find_layout, given_header, names_and_units
from tailscope.reading.text.splitting import to_columns

_SHEETS_COMPARED = 30


def read_workbook(data: bytes, reading: Reading) -> Cells:
    if data.startswith(b"PK"):
        check_workbook(data)
    else:
        check_old_workbook(data)
    try:
        return _read_sheet(_choose_sheet(calamine.load_workbook(io.BytesIO(data)), reading), reading)
    except calamine.PasswordError as error:
        raise InputError("The workbook is protected by a password. Save a copy without one.") from error
    except BaseException as error:
        # A panic in the Rust library arrives as a BaseException that cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if panic or isinstance(error, calamine.CalamineError | OSError | OverflowError):
            raise InputError(f"The workbook cannot be read ({error}). Save it again, or as CSV.") from error
        raise


def _choose_sheet(book: calamine.CalamineWorkbook, reading: Reading) -> calamine.CalamineSheet:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if "sheet" in reading.options or len(names) == 1:
        return book.get_sheet_by_name(reading.choose("sheet", "Sheet", next(iter(names), ""), names))
    shown = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible] or names
    numbers = {name: _count_numbers(book.get_sheet_by_name(name)) for name in shown[:_SHEETS_COMPARED]}
    if not numbers:
        raise InputError("The workbook has no sheets of cells. Check that it is the right file.")
    # A cover sheet holds a few numbers too, so take the first that holds a fair share.
    guess = next(name for name, count in numbers.items() if count >= max(numbers.values()) / 3)
    others = [name for name, count in numbers.items() if name != guess and count >= 5]
    doubt = f"Only the sheet {listed([guess])} was read. There are numbers in {listed(others)} too."
    return book.get_sheet_by_name(reading.choose("sheet", "Sheet", guess, names, doubt=doubt * bool(others)))


def _rows(sheet: calamine.CalamineSheet) -> Iterator[list[str]]:
    if not sheet.height or not sheet.width:
        return iter([])
    limits.check_shape(sheet.height, sheet.width, sheet=True)
    return ([_as_text(cell) for cell in row] for row in sheet.iter_rows())


def _count_numbers(sheet: calamine.CalamineSheet) -> int:
    return sum(bool(re.match(r"[-+]?\d", cell)) for row in islice(_rows(sheet), 100) for cell in row[:20])


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a thousand among numbers stored as text.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.datetime) and cell.microsecond > 990_000:
        # A spreadsheet's times are fractions of a day, so noon may come back as 11:59:59.999.
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell).strip()


def _as_lines(rows: Iterable[list[str]]) -> bytes:
    return "\n".join("\t".join(row).rstrip("\t") for row in rows).encode()


def _read_sheet(sheet: calamine.CalamineSheet, reading: Reading) -> Cells:
    skipped = given_header(reading) or 0
    rows = islice(_rows(sheet), skipped, None)
    head = list(islice(rows, HEAD_ROWS))
    if not any(map(any, head)):
        raise InputError(
            f"The sheet {listed([sheet.name])} is empty there. Choose another sheet or header line."
        )
    whole_lines = sum(bool(re.search(r"\d[;\t]|,.*[,.]|-\d\d,", row[-1])) for row in head)
    if has_own_layout(_as_lines(head)) and (cells := read_own_layout(_as_lines(_rows(sheet)), reading)):
        return cells
    if sheet.width == 1 and whole_lines > len(head) / 2:
        # A CSV file that was opened with the wrong separator has whole lines in its first column.
        return read_text(to_utf8("\n".join(row[-1] for row in _rows(sheet)).encode(), reading), reading)
    layout = find_layout(head, skipped, reading)
    names, units = names_and_units(head, layout)
    preamble = "\n".join(",".join(row).strip(",") for row in head[: layout.start])
    columns = to_columns(chain(head[layout.start :], rows))
    cells = build_cells(names, units, columns, preamble, skipped + layout.start + 1, reading)
    cells.empty_is_missing = True
    return cells
