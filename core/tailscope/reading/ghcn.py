"""GHCN-Daily's two layouts with elements down the rows, turned into its layout with one column each.

A .dly file has a line for each month and element, with flags that touch the values. The bulk CSV files
have a row for each day and element.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Cells, as_text, distinct, tidy
from tailscope.reading.dates import calendar_days

_START = re.compile(rb"\s*[A-Z]{2}[A-Z0-9_-]{9}\d{6}[A-Z0-9*]{4}([ \d-]{4}\d...){27}")
_DAY = [("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")]
_LINE = np.dtype([("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DAY, 31)])


_ELEMENT_ROW = re.compile(r"[A-Z]{2}[A-Z0-9_-]{9},\d{8},[A-Z][A-Z0-9]{3},-?\d+,.?,.?,.?,\d{0,4}")
IN_TENTHS = "GHCN-Daily in tenths"


def is_month_lines(data: bytes) -> bool:
    return bool(_START.match(data[:1000]))


def read_month_lines(data: bytes) -> Cells:
    limits.check_shape(data.count(b"\n") * 31, 4)
    try:
        texts = [line.ljust(_LINE.itemsize) for line in data.split(b"\n") if line.strip()]
        lines = np.array(texts, dtype=f"S{_LINE.itemsize}").view(_LINE)
        days = calendar_days(
            lines["year"].astype(int)[:, None], lines["month"].astype(int)[:, None], np.arange(1, 32)
        )
        values = lines["days"]["value"].astype(float)
        return _by_element(lines, days, values)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            "A line of this GHCN-Daily file is damaged or cut short. Download it again."
        ) from error


def _by_element(lines: np.ndarray, days: np.ndarray, values: np.ndarray) -> Cells:
    _, first, month_of_line = np.unique(
        lines[["station", "year", "month"]], return_index=True, return_inverse=True
    )
    exists = ~np.isnat(days[first])
    elements = dict.fromkeys(lines["element"].tolist())
    limits.check_shape(int(exists.sum()), 2 * len(elements))
    columns = {
        "STATION": pa.array(np.repeat(lines["station"][first], exists.sum(axis=1)).astype(str)),
        "DATE": pa.array(days[first][exists]),
    }
    for element in elements:
        own = lines["element"] == element
        grid = np.full(exists.shape, np.nan)
        grid[month_of_line[own]] = values[own]
        flags = np.zeros(exists.shape, dtype=_DAY)
        flags[month_of_line[own]] = lines["days"][own]
        marks = (tidy(pa.array(flags[part][exists].astype(str))) for part in ("measurement", "quality"))
        columns[element.decode()] = pa.array(grid[exists], from_pandas=True)
        columns[f"{element.decode()}_ATTRIBUTES"] = pc.binary_join_element_wise(
            *marks, ",", null_handling="replace"
        )
    return Cells(columns, preamble=IN_TENTHS)


def widen_element_rows(cells: Cells) -> Cells:
    """A column for each element if the cells are in the bulk layout, and otherwise the cells as they are."""
    fields = list(cells.columns.values())
    if not 7 <= len(fields) <= 8:
        return cells
    first = [as_text(field[:1])[0].as_py() or "" for field in fields]
    if not _ELEMENT_ROW.fullmatch(",".join([*first, ""][:8])):
        return cells
    station, date, element, value, measurement, quality = map(as_text, fields[:6])
    flags = pc.binary_join_element_wise(measurement, quality, ",", null_handling="replace")
    _, days = distinct(pc.binary_join_element_wise(station, date, " "))
    elements, kinds = distinct(element)
    firsts = np.unique(days, return_index=True)[1]
    limits.check_shape(len(firsts), 2 * len(elements))
    columns = {"STATION": station.take(firsts), "DATE": date.take(firsts)}
    for kind, name in enumerate(elements.to_pylist()):
        source = np.full(len(firsts), -1)
        source[days[kinds == kind]] = np.flatnonzero(kinds == kind)
        rows = pa.array(source, mask=source < 0)
        columns[name], columns[f"{name}_ATTRIBUTES"] = value.take(rows), flags.take(rows)
    return Cells(columns, preamble=IN_TENTHS)
