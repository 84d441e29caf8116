"""NOAA's GHCN-Daily. Its two layouts with elements down the rows are turned into that with a column each.

A .dly file has a line for each month and element, with flags that touch the values. The bulk CSV files
have a row for each day and element.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Cells, Column, as_text, distinct, placed, tidy
from tailscope.reading.providers.provider import Provider
from tailscope.reading.times.dates import calendar_days

_START = re.compile(rb"\s*[A-Z]{2}[A-Z0-9_-]{9}\d{6}[A-Z0-9*]{4}([ \d-]{4}\d...){27}")
_DAY = [("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")]
_LINE = np.dtype([("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DAY, 31)])
_ELEMENT_ROW = re.compile(r"[A-Z]{2}[A-Z0-9_-]{9},\d{8},[A-Z][A-Z0-9]{3},-?\d+,.?,.?,.?,\d{0,4}")
IN_TENTHS = "GHCN-Daily in tenths"

PROVIDERS = {
    "ghcn": Provider(
        "NOAA GHCN-Daily",
        signature=("STATION", "DATE", "PRCP|TMAX|TMIN|TAVG|SNOW|SNWD|AWND"),
        station_ids=r"(GHCND:)?[A-Z]{2}[A-Z0-9_-]{9}",
        codes=r"W[TV]\d\d|DA(PR|SF|EV|TN|TX|WM)|DWPR|PGTM|FMTM|ELEVATION",
        tenths={
            "PRCP|MDPR|EVAP|MDEV|WESD|WESF|THIC": "mm",
            r"TMAX|TMIN|TAVG|TAXN|TOBS|MDTN|MDTX|MNPN|MXPN|ADPT|AWBT|S[NX]\d\d": "°C",
            "AWND|WSF[125GIM]": "m/s",
            "ASLP|ASTP": "hPa",
        },
        tenths_vary=True,
        missing={".*": (-9999,)},
        flags="{}_ATTRIBUTES",
        failed=r"^[^,]*,[A-Z]",
        traced="^T",
    ),
}


def read_month_lines(data: bytes) -> Cells | None:
    """The cells of a .dly file, or None for any other text."""
    if not _START.match(data[:1000]):
        return None
    limits.check_shape(data.count(b"\n") * 31, 4)
    try:
        texts = [line.ljust(_LINE.itemsize) for line in data.split(b"\n") if line.strip()]
        lines = np.array(sorted(texts, key=lambda line: line[:17]), f"S{_LINE.itemsize}").view(_LINE)
        years, months = (lines[part].astype(int)[:, None] for part in ("year", "month"))
        dates = calendar_days(years, months, np.arange(1, 32))
        line, day = np.nonzero(~np.isnat(dates))
        days = lines["days"][line, day]
        station, element = (pa.array(lines[part].astype(str)).take(line) for part in ("station", "element"))
        marks = [tidy(pa.array(days[part]).cast(pa.string())) for part in ("measurement", "quality")]
        values = pa.array(days["value"].astype(float))
    except ValueError as error:
        raise InputError("A line of this GHCN-Daily file is damaged. Download it again.") from error
    return _by_element(station, pa.array(dates[line, day]), element, values, *marks)


def widen_element_rows(cells: Cells) -> Cells:
    """A column for each element if the cells are in the bulk layout, and otherwise the cells as they are."""
    fields = list(cells.columns.values())
    first = [as_text(field[:1])[0].as_py() or "" for field in fields] if 7 <= len(fields) <= 8 else []
    bulk = _ELEMENT_ROW.fullmatch(",".join([*first, ""][:8]))
    return _by_element(*map(as_text, fields[:6])) if bulk else cells


def _by_element(station: Column, date: Column, element: Column, value: Column, *marks: Column) -> Cells:
    flags = pc.binary_join_element_wise(*marks, ",", null_handling="replace")
    dates = date.dictionary_encode("encode").indices.to_numpy()
    days, _ = pd.factorize(distinct(station)[1].astype(np.int64) * len(dates) + dates)
    elements, kinds = distinct(element)
    firsts = np.unique(days, return_index=True)[1]
    limits.check_shape(len(firsts), 2 * len(elements))
    columns = {"STATION": station.take(firsts), "DATE": date.take(firsts)}
    for kind, name in enumerate(elements.to_pylist()):
        own = np.flatnonzero(kinds == kind)
        columns[name] = placed(value.take(own), days[own], len(firsts))
        columns[f"{name}_ATTRIBUTES"] = placed(flags.take(own), days[own], len(firsts))
    return Cells(columns, preamble=IN_TENTHS)
