"""NOAA's GHCN-Daily, and the monthly and yearly summaries made from it.

A .dly file has a line for each month and element, with flags that touch the values. The bulk CSV files
have a row for each day and element. Both are turned into the usual layout, with a column for each element.
"""

import re
from collections.abc import Mapping
from itertools import dropwhile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, RawTable, as_text, distinct, placed, sample, tidy
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Flag, Provider, failed, find_column, lookup
from tailscope.reading.spellings import first_days
from tailscope.reading.times.dates import calendar_days

_MONTH_LINE = rb"[A-Z]{2}[A-Z0-9_-]{9}\d{6}[A-Z0-9*]{4}([ \d-]{4}\d...){27}"
_DAY = [("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")]
_LINE = np.dtype([("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DAY, 31)])
_ELEMENT_ROW = re.compile(r"[A-Z]{2}[A-Z0-9_-]{9},\d{8},[A-Z][A-Z0-9]{3},-?\d+,.?,.?,.?,\d{0,4}")
_TENTHS = {
    "PRCP|MDPR|EVAP|MDEV|WESD|WESF|THIC": "mm",
    r"TMAX|TMIN|TAVG|TAXN|TOBS|MDTN|MDTX|MNPN|MXPN|ADPT|AWBT|S[NX]\d\d": "°C",
    "AWND|WSF[125GIM]": "m/s",
    "ASLP|ASTP": "hPa",
}
_OTHER_ELEMENTS = r"SNOW|SNWD|MDSF|WDF[125GIM]|AWDR|WDMV|[TP]SUN|RH(AV|MN|MX)|GAHT|AC[MS][CH]|W[TV]\d\d"
_ONLY_IN_SUMMARIES = r"EM(XP|XT|NT|SD|SN)|D[PXT]\d[\dX]|DSN[DW]|[CH]DSD|CLDD|HTDD"
# What no download in whole units reaches, be they metric or inches, °F and mph.
_BEYOND_WHOLE_UNITS = {"°C": 140, "m/s": 160, "mm": 1000, "hPa": 2000}


def _read_month_lines(data: bytes, _: Reading) -> RawTable:
    limits.check_shape(data.count(b"\n") * 31, 4)
    try:
        bare = (line.strip(b' "') for line in data.split(b"\n"))
        # A title is short. A damaged first line is not, and must not be passed over.
        body = dropwhile(lambda line: len(line) < 200, bare)
        texts = [line.ljust(_LINE.itemsize) for line in body if line.strip()]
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


def widen_element_rows(cells: RawTable) -> RawTable:
    """A column for each element if the cells are in the bulk layout, and otherwise the cells as they are."""
    fields = list(cells.columns.values())
    first = [as_text(field[:1])[0].as_py() or "" for field in fields] if 7 <= len(fields) <= 8 else []
    bulk = _ELEMENT_ROW.fullmatch(",".join([*first, ""][:8]))
    return _by_element(*map(as_text, fields[:6])) if bulk else cells


def _by_element(station: Column, date: Column, element: Column, value: Column, *marks: Column) -> RawTable:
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
    return RawTable(columns, provider="ghcn")


def _has_ghcn_ids(cells: RawTable) -> bool:
    ids = sample(cells.columns[find_column(cells, "STATION")], 3)
    return all(re.fullmatch("(GHCND:)?[A-Z]{2}[A-Z0-9_-]{9}", text) for text in ids)


def _is_summary(cells: RawTable) -> bool:
    """Summaries share some of the daily elements' names, but not their units or the order of their flags."""
    if not _has_ghcn_ids(cells):
        return False
    dates = cells.columns[find_column(cells, "DATE")]
    texts = {*sample(dates[:5]), *sample(dates, 10)}
    short = all(re.fullmatch(r"\d{4}(-\d\d)?", text) for text in texts)
    # A spreadsheet writes a month as its first day.
    months = len(texts) > 2 and first_days(texts) is not None
    return short or months or bool(find_column(cells, _ONLY_IN_SUMMARIES))


def _in_tenths(cells: RawTable, stored: Mapping[str, Floats]) -> bool | None:
    """The archive is in tenths, but an order in the same layout is in whole metric or US units."""
    sizes = {name: np.nanmax(np.abs(values)) for name, values in stored.items()}
    too_large = any(size > _BEYOND_WHOLE_UNITS[lookup(_TENTHS, name) or "mm"] for name, size in sizes.items())
    if cells.provider or too_large:
        return True
    if any("." in text for name in stored for text in sample(cells.columns[name], 5)):
        # Tenths get a point only if another program saved them, and are then mostly above such rain.
        return None if any(lookup(_TENTHS, name) == "mm" and sizes[name] > 300 for name in sizes) else False
    # Only the archive pads its values, and has the position straight after the date.
    archive = [*cells.columns][1:3] == ["DATE", "LATITUDE"] or re.search(r'" +-?\d+"', cells.first_rows)
    return True if archive else None


DAILY = Provider(
    "NOAA GHCN-Daily",
    signature=("STATION", "DATE", "|".join([*_TENTHS, _OTHER_ELEMENTS])),
    confirm=_has_ghcn_ids,
    readers={_MONTH_LINE: _read_month_lines},
    codes=r"W[TV]\d\d|DA(PR|SF|EV|TN|TX|WM)|DWPR|PGTM|FMTM|ELEVATION",
    tenths=_TENTHS,
    in_tenths=_in_tenths,
    missing={".*": (-9999,)},
    flag_column="{}_ATTRIBUTES",
    flags=(Flag("^T", "trace", "Trace amounts read as 0"), failed("^[^,]*,[A-Z]")),
)

SUMMARIES = Provider(
    "NOAA Global Summary of the Month or Year",
    signature=("STATION", "DATE"),
    confirm=_is_summary,
    codes="DY(NT|XT|SD|SN|XP)|ELEVATION",
    missing={".*": (-9999,)},
    remark="The file does not state its units: they are those chosen for the download.",
)
