"""What a row near the top of a table is, if not data: a ruled line, units, or other facts."""

import re

from tailscope.reading.cells import words
from tailscope.reading.roles import DATE_NAME, PART_NAMES
from tailscope.reading.spellings import Kind, kind_of
from tailscope.reading.text.separators import is_comment
from tailscope.reading.units import is_unit

COLUMNS_JUDGED = 60
_RULER = re.compile(r"[-=_+:*~#]*")
# The statistic that a data logger took, on a line of its own under the units.
_FORMAT = re.compile(r"avg|smp|tot|max|min|std|wvc|tmx|tmn|", re.IGNORECASE)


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
    dates = DATE_NAME.fullmatch(words(row[0])) or PART_NAMES["year"].fullmatch(words(row[0]))
    return not dates and 2 * len(numbers) >= len(row[1:COLUMNS_JUDGED]) > 0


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
