"""The UK's National River Flow Archive: its CSV files, and the .AM and .PT files that WINFAP reads."""

import re

import numpy as np
import pyarrow as pa

from tailscope.errors import InputError
from tailscope.reading.cells import NO_ROWS, RawTable, plain_numbers
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Flag, Provider
from tailscope.reading.spellings import MONTH_NUMBERS
from tailscope.reading.text.splitting import split_lines, to_columns
from tailscope.reading.times.dates import calendar_days, parse_times
from tailscope.timing.calendars import Stamps

_SERIES_NAME = r"dataType\W+id\W+([\w-]+)"
_Rows = list[list[str]]


def _named(cells: RawTable, _: Reading) -> RawTable:
    found = re.search(_SERIES_NAME, cells.preamble)
    return cells.with_name("Column 2", found[1]) if found else cells


def _read_winfap(data: bytes, reading: Reading) -> RawTable:
    sections = _sections(data.decode())
    rows = sections.get("am values") or sections.get("pot values")
    if not rows:
        raise InputError(NO_ROWS)
    dates, *values = to_columns(rows)[:3]
    times = parse_times(dates, reading)
    details = {
        row[0].lower(): row[1:] for name in ("am", "pot") for row in sections.get(f"{name} details", [])
    }
    month = MONTH_NUMBERS.get("".join(details.get("year type", [])[1:2]).lower(), 10)
    reading.attrs["year_start"] = month
    rejected = _periods(sections.get("pot rejected", []), reading)
    for first, last in (_years(row) for row in sections.get("am rejected", [])):
        rejected.append(calendar_days([first, last + 1], month, 1))
    if "pot values" in sections:
        # A rejected period is no part of the record, unless its peaks are wanted.
        gaps = _periods(sections.get("pot gaps", []), reading)
        gaps += rejected if reading.options.get("peaks") != "keep" else []
        reading.attrs["gaps"] = tuple(map(_iso, gaps))
        if period := details.get("record period"):
            reading.attrs["period"] = _iso(_periods([period], reading)[0])
    inside = np.zeros(len(times), dtype=bool)
    for start, end in rejected:
        inside |= (times >= start) & (times < end)
    columns = {"date": pa.array(times), **dict(zip(("flow", "stage"), values, strict=False))}
    flags = {"rejection flag": pa.array(np.where(inside, "rejected", ""))} if inside.any() else {}
    return RawTable(columns | flags, {"flow": "m³/s", "stage": "m"})


def _sections(text: str) -> dict[str, _Rows]:
    """The rows under each [heading]."""
    separator = next((mark for mark in ";\t" if re.search(rf'\d"?{mark}', text)), ",")
    sections: dict[str, _Rows] = {}
    rows: _Rows = []
    for row in split_lines(text.split("\n"), separator):
        cells = [cell.strip() for cell in row]
        if cells and cells[0].startswith("["):
            rows = sections.setdefault(cells[0].strip("[]").lower(), [])
        elif any(cells):
            rows.append(cells)
    return sections


def _years(row: list[str]) -> tuple[float, float]:
    """The first and last of a range of water years, each named by the year in which it starts."""
    years = plain_numbers(pa.array([cell for cell in row if cell][:2], pa.string()))
    if not ((years >= 1) & (years < 9999)).all():
        raise InputError(f"The rejected years {', '.join(row)} cannot be read. Correct that line.")
    return years[0], years[-1]


def _periods(rows: _Rows, reading: Reading) -> list[Stamps]:
    """From the start of each row's first day to the end of its last."""
    if not rows:
        return []
    texts = [cell for row in rows for cell in [*row, "", ""][:2]]
    days = parse_times(pa.array(texts), Reading(reading.options)).astype("M8[D]")
    if np.isnat(days).any():
        text = texts[np.isnat(days).argmax()]
        raise InputError(f"A period in the file's heading has “{text}” for a date. Correct that line.")
    return list(days.reshape(-1, 2) + np.array([0, 1], "m8[D]"))


def _iso(period: Stamps) -> tuple[str, ...]:
    return tuple(str(day) for day in period.astype("M8[D]"))


NRFA = Provider(
    "UK National River Flow Archive",
    confirm=lambda cells: bool(re.search(_SERIES_NAME, cells.preamble)),
    readers={rb"\[(?i:(AM|POT) Values)\]": _read_winfap},
    prepare=_named,
    missing={"flow|stage": (-9999, -999)},
    flag_column="rejection_flag",
    flags=(Flag("rejected", "unusual", "Peaks in periods that the archive has rejected"),),
)
