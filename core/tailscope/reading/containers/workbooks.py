"""Excel and OpenDocument sheets to cells, if they are within the limits."""

import datetime
import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from xml.parsers import expat

import python_calamine as calamine

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import RawTable
from tailscope.reading.containers.archives import DAMAGE
from tailscope.reading.containers.encodings import to_utf8
from tailscope.reading.options import Reading, listed
from tailscope.reading.providers import own_readers, read_own_layout
from tailscope.reading.text import read_text
from tailscope.reading.text.body import build_cells
from tailscope.reading.text.headers import HEAD_ROWS, find_heading, given_header, names_and_units
from tailscope.reading.text.pages import has_pages, read_pages
from tailscope.reading.text.splitting import to_columns

_SHEETS_COMPARED = 30


def read_workbook(data: bytes, reading: Reading) -> RawTable:
    if data.startswith(b"PK"):
        _check_workbook(data)
    else:
        _check_old_workbook(data)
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


def _read_sheet(sheet: calamine.CalamineSheet, reading: Reading) -> RawTable:
    skipped = given_header(reading) or 0
    rows = islice(_rows(sheet), skipped, None)
    head = list(islice(rows, HEAD_ROWS))
    if not any(map(any, head)):
        raise InputError(
            f"The sheet {listed([sheet.name])} is empty there. Choose another sheet or header line."
        )
    whole_lines = sum(bool(re.search(r"\d[;\t]|,.*[,.]|-\d\d,", row[-1])) for row in head)
    if own_readers(_as_lines(head)) and (cells := read_own_layout(_as_lines(_rows(sheet)), reading)):
        return cells
    if sheet.width == 1 and whole_lines > len(head) / 2:
        # A CSV file that was opened with the wrong separator has whole lines in its first column.
        return read_text(to_utf8("\n".join(row[-1] for row in _rows(sheet)).encode(), reading), reading)
    if has_pages(_as_lines(head).decode().split("\n"), "\t"):
        lines = _as_lines(_rows(sheet)).decode().split("\n")
        if cells := read_pages(lines, "\t", reading):
            return cells
    heading = find_heading(head, skipped, reading)
    names, units = names_and_units(head, heading)
    preamble = "\n".join(",".join(row).strip(",") for row in head[: heading.start])
    columns = to_columns(chain(head[heading.start :], rows))
    cells = build_cells(names, units, columns, preamble, skipped + heading.start + 1, reading)
    cells.empty_is_missing = True
    return cells


class _Survey:
    """Follows the XML of each part, checking the extent of its cells and the text that they repeat."""

    def __init__(self) -> None:
        self.string_sizes: list[int] = []
        self.text_size = 0
        self.inside = ""
        self.start_sheet()

    def start_sheet(self) -> None:
        self.row = self.column = self.height = self.width = 0
        self.row_copies = self.copies = 1
        self.shared = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            place = attributes.get("r", "")
            letters = place.rstrip("0123456789")
            self.row = int(place[len(letters) :] or self.row)
            self.column = _column_number(letters) if letters else self.column + 1
            self.shared = attributes.get("t") == "s"
        elif tag in ("v", "is"):
            self.filled()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "si":
            self.string_sizes.append(0)
        elif tag in ("sheetData", "table"):
            self.start_sheet()
        elif tag == "table-row":
            self.row_copies = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.row_copies, 0
        elif tag in ("table-cell", "covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            self.column, self.copies = self.column + columns, columns * self.row_copies
            if "office:value-type" in attributes:
                self.filled()

    def filled(self) -> None:
        if self.row > self.height or self.column > self.width:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            limits.check_shape(self.height, self.width, sheet=True)

    def text(self, text: str) -> None:
        if self.inside == "v" and self.shared:
            self.text_size += self.string_sizes[int(text)]
            limits.check_unpacked_size(self.text_size)
        elif self.inside == "t" and self.string_sizes and not self.row:
            self.string_sizes[-1] += len(text)
        elif self.inside in ("p", "span"):
            self.text_size += len(text) * self.copies
            limits.check_unpacked_size(self.text_size)

    def closed(self, _: str) -> None:
        self.inside = ""


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + ord(letter) - 64
    return number


def _refuse_entities(*_: object) -> None:
    raise ValueError("it declares XML entities")


def _check_large_part(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a huge sheet without following its XML, which would take a minute."""
    # A small sheet may declare a huge range, for the sake of its formatting.
    if archive.getinfo(name).file_size < len("<c><v>1</v></c>") * limits.MAX_SHEET_CELLS:
        return
    with archive.open(name) as part:
        block, cells = part.read(1 << 20), 0
        if found := re.search(rb'dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,7})"', block):
            limits.check_shape(int(found[2]), _column_number(found[1].decode()), sheet=True)
        while block:
            cells += block.count(b"</v>") + block.count(b"office:value-type=")
            limits.check_cell_count(cells)
            block = part.read(1 << 20)


def _check_old_workbook(data: bytes) -> None:
    """Raise InputError if a sheet of an .xls file declares too many cells in its DIMENSIONS record."""
    for found in re.finditer(rb"\x00\x02\x0e\x00(.{12})\x00\x00", data, re.DOTALL):
        top, bottom, left, right = struct.unpack("<IIHH", found[1])
        if top < bottom <= 65_536 and left < right <= 256:
            limits.check_shape(bottom - top, right - left, sheet=True)


def _check_workbook(data: bytes) -> None:
    """Measure a zipped workbook before it is opened, since a few kilobytes can describe billions of cells."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("Binary workbooks (.xlsb) cannot be read. Save it as .xlsx or CSV.")
    parts = [*filter(re.compile(r"(?i:sheet|strings).*\.xml$|^content\.xml$").search, archive.namelist())]
    survey = _Survey()
    try:
        for name in parts:
            _check_large_part(archive, name)
        for name in sorted(parts, key=lambda name: "strings" not in name.lower()):
            parser = expat.ParserCreate()
            parser.buffer_text = True
            parser.StartElementHandler, parser.EndElementHandler = survey.opened, survey.closed
            parser.CharacterDataHandler, parser.EntityDeclHandler = survey.text, _refuse_entities
            with archive.open(name) as part:
                parser.ParseFile(part)
    except InputError:
        raise
    except (*DAMAGE, expat.ExpatError, ValueError, LookupError, RuntimeError) as error:
        raise InputError(f"The workbook is damaged ({error}). Save it again, or as CSV.") from error
