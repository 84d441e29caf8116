"""Measure a zipped workbook before it is opened, since a few kilobytes can describe billions of cells."""

import io
import re
import struct
import zipfile
from xml.parsers import expat

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.containers.archives import DAMAGE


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


def check_old_workbook(data: bytes) -> None:
    """Raise InputError if a sheet of an .xls file declares too many cells in its DIMENSIONS record."""
    for found in re.finditer(rb"\x00\x02\x0e\x00(.{12})\x00\x00", data, re.DOTALL):
        top, bottom, left, right = struct.unpack("<IIHH", found[1])
        if top < bottom <= 65_536 and left < right <= 256:
            limits.check_shape(bottom - top, right - left, sheet=True)


def check_workbook(data: bytes) -> None:
    """Raise InputError if opening the workbook would pass a limit."""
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
