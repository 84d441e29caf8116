"""What a row near the top of a table is, if not data: a ruled line, units, or other facts."""

import re

from tailscope.reading.cells import words
from tailscope.reading.roles import names_a_time
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.text.separators import is_comment
from tailscope.reading.units import is_unit

COLUMNS_JUDGED = 60
_RULER = re.compile(r"[-=_+:*~#]*")
# The statistic that a data logger took, on a line of its own under the units.
_FORMAT = re.compile(r"avg|smp|tot|max|min|std|wvc|tmx|tmn|", re.IGNORECASE)
_METADATA_KEY = re.compile(
    r"(station|site|series|name|id|lat|latitude|lon|longitude|elevation|altitude|parameter|variable)( \w+)?"
)
_NEVER_A_COLUMN = re.compile(r"units?|time ?zone|interval|source|reference|missing|comment")


def is_metadata(row: list[str], above: list[str], width: int, *, spaced: bool) -> bool:
    """True for a key and its value, such as 'Unit: cm' or '_STATION Oslo', above rows of `width` cells."""
    cells = [cell for cell in row[:COLUMNS_JUDGED] if cell]
    if len(cells) < 2 or any(map(names_a_time, cells)):
        return False
    if spaced and sum(cell.endswith((":", "=")) for cell in cells[:-1]) == 1:
        return True
    short = min(width, COLUMNS_JUDGED) - len(cells)
    if short <= 0 or not row[0] or (len(row) >= width and is_unit_row(row)):
        return False
    if cells[0][0] in "_@$" or cells[0].endswith(":") or _NEVER_A_COLUMN.fullmatch(words(cells[0])):
        return True
    # R's header, too, is one name short, and so it takes a second such row to tell.
    paired = sum(map(bool, above)) == len(cells) == 2 and bool(above[0]) and not is_comment(above[0])
    if short == 1:
        return paired and not spaced
    return paired or kind_of(cells[-1]) is Kind.NUMBER or bool(_METADATA_KEY.fullmatch(words(cells[0])))


def uncommented(row: list[str], *, spaced: bool = False) -> list[str]:
    """A header row without the # that some providers put before it."""
    if not row or not is_comment(row[0]):
        return row
    first = row[0].lstrip("#%/! ")
    if row[0][0] != "#" and first and not row[0].startswith(("% ", "// ")):
        return row
    return row[1:] if spaced and not first else [first, *row[1:]]


def is_fact_row(row: list[str]) -> bool:
    """True for 'latitude, 51.5, 52.5' or a data row with a spoilt date, but not for station ids."""
    numbers = [cell for cell in row[1:COLUMNS_JUDGED] if kind_of(cell) is Kind.NUMBER]
    return not names_a_time(row[0]) and 2 * len(numbers) >= len(row[1:COLUMNS_JUDGED]) > 0


def is_filler(row: list[str]) -> bool:
    """True for an empty row, a ruled line, or the column widths of a USGS file."""
    return all(_RULER.fullmatch(cell) and len(cell) != 1 for cell in row) or (
        sum(bool(re.fullmatch(r"\d+[sdn]", cell)) for cell in row) > 0.7 * len(row)
    )


def has_units(row: list[str]) -> bool:
    cells = [cell for cell in uncommented(row) if cell]
    if any(kind_of(cell) in (Kind.DATE, Kind.NUMBER) and cell != "1" for cell in cells[:COLUMNS_JUDGED]):
        return False
    units = [cell for cell in cells if is_unit(cell)]
    others = [cell for cell in cells if cell not in units and not re.fullmatch(r"(?i)units?:?|ts|rn", cell)]
    return any(cell not in ("-", "1") for cell in units) and len(units) > len(others) - (len(others) == 1)


def is_unit_row(row: list[str]) -> bool:
    statistics = not any(row[:1]) and all(map(_FORMAT.fullmatch, row))
    return statistics or set(row) <= {"-", ""} or has_units(row)
