"""GHCN-Daily's .dly layout: a line for each month and element, with flags that touch the values."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.records.reading import limits
from tailscope.records.reading.cells import Cells, tidy
from tailscope.records.reading.dates import calendar_days

_START = re.compile(rb"\s*[A-Z]{2}[A-Z0-9_-]{9}\d{6}[A-Z0-9*]{4}([ \d-]{4}\d...){27}")
_DAY = [("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")]
_LINE = np.dtype([("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DAY, 31)])


def is_month_lines(data: bytes) -> bool:
    return bool(_START.match(data[:1000]))


def read_month_lines(data: bytes) -> Cells:
    """The same columns as the agency's CSV layout, so that one description serves both."""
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
    return Cells(columns, preamble="GHCN-Daily in tenths")
