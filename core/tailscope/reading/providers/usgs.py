"""The U.S. Geological Survey: its Water Data tables, the older tab-delimited RDB, and WATSTORE cards."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.reading import limits
from tailscope.reading.cells import RawTable, as_text, matches
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Flag, Provider, find_column, is_named
from tailscope.reading.text.splitting import is_comment, split_lines, to_columns

_PEAK_CARD = rb"3\d{8}[\d ]{7}(1[5-9]|20)\d\d[\d ]{4}[\d .]{7}"
# Where a peak's card holds its station, date, discharge, codes and gage height.
_CARD_FIELDS = {
    "site_no": slice(1, 16),
    "peak_dt": slice(16, 24),
    "discharge": slice(24, 31),
    "peak_cd": slice(31, 43),
    "gage height": slice(43, 51),
}
_HEADER = rb'\n"?agency_cd"?([\t,;])"?site_no'
_FLOW = "peak_va|discharge"
# Each with its old code, under the qualifier that Water Data has for it.
_PEAK_FLAGS = {
    "HISTORIC": Flag("7", "unusual", "Historic peaks, known only because they were large"),
    "DAMFAILURE": Flag("3", "unusual", "Peaks caused by a dam failure"),
    "OPPORTUNISTIC": Flag("O", "unusual", "Opportunistic peaks, from outside the systematic record"),
    "LESSTHAN": Flag("4", "censored", "Peaks that were less than the value given, which is used", _FLOW),
    "GREATERTHAN": Flag(
        "8", "censored", "Peaks that were greater than the value given, which is used", _FLOW
    ),
    "REGULATED": Flag("6", "regulated", "Peaks affected by regulation or diversion"),
    "UNKNOWNREGULATION": Flag(
        "5", "regulated", "Peaks affected to an unknown degree by regulation or diversion"
    ),
    "URBAN": Flag("C", "regulated", "Peaks affected by urbanisation or other changes to the basin"),
    "MAXDAILYMEAN": Flag(
        "1", "daily_mean", "Peaks that are a daily mean, and so understate the flood", _FLOW
    ),
}
_API_COLUMNS = "x|y|monitoring_location_id|parameter_code|time|value|unit_of_measure|qualifiers?"
_API_FACTS = ("monitoring_location_id", "parameter_code", "statistic_id", "time", "water_year", "qualifier")


def _read_cards(data: bytes, _: Reading) -> RawTable | None:
    lines = (line.strip('"') for line in data.decode().split("\n"))
    cards = [line.rstrip('",;').ljust(51) for line in lines if line.startswith("3")]
    rows = [[card[field] for field in _CARD_FIELDS.values()] for card in cards]
    for row in rows:
        # An unknown month or day is left blank.
        row[1] = "-".join((row[1][:4], row[1][4:6], row[1][6:])).replace(" ", "0")
    return RawTable.named([*_CARD_FIELDS], to_columns(rows)) if rows else None


def _read_sites(data: bytes, _: Reading) -> RawTable | None:
    """Each site of a download has a header of its own, in which the names begin with its series' numbers."""
    headers = list(re.finditer(_HEADER, b"\n" + data))
    starts = [header.start() for header in headers]
    if len({data[start : data.find(b"\n", start)] for start in starts}) < 2:
        return None
    sites = []
    for start, end in zip(starts, [*starts[1:], len(data)], strict=True):
        lines = (line for line in data[start:end].decode().split("\n") if line and not is_comment(line))
        header, *rows = split_lines(lines, headers[0][1].decode())
        names = [re.sub(r"^\d+_(?=\d{5})", "", name) for name in header]
        if rows := [row for row in rows if any(row) and not re.fullmatch(r"\d+s", row[0])]:
            columns = to_columns([*rows, [""] * len(names)])[: len(names)]
            sites.append(pa.table(RawTable.named(names, [column[:-1] for column in columns]).columns))
    every = dict.fromkeys(n for site in sites for n in site.column_names if not n.startswith("Column "))
    limits.check_shape(data.count(b"\n"), len(every))
    joined = pa.concat_tables(sites, promote_options="default") if sites else {}
    return RawTable({name: joined[name].combine_chunks() for name in every})


def _in_water_years(cells: RawTable, reading: Reading) -> RawTable:
    if find_column(cells, "peak_dt"):
        reading.attrs["year_start"] = 10
    return cells


def _needed_columns(cells: RawTable, reading: Reading) -> RawTable:
    """Of a Water Data download, what the general reader takes for a long table, with the flow first."""
    columns = {name: cells.columns[name] for name in cells.columns if is_named(_API_COLUMNS, name)}
    found = {key: as_text(cells.columns[name]) for key in _API_FACTS if (name := find_column(cells, key))}
    if "parameter_code" not in found:
        return cells
    parameters = found["parameter_code"].fill_null("")
    flow = matches(parameters, "^0*60$")
    if "water_year" in found:
        reading.attrs["year_start"] = 10
        columns = {name: column for name, column in columns.items() if name not in ("x", "y")}
        for code, name in (("60", "discharge"), ("65", "gage height")):
            parameters = pc.replace_substring_regex(parameters, f"^0*{code}$", name)
    if {"water_year", "qualifier", "time", "monitoring_location_id"} <= found.keys():
        # A historic flood is marked only on its discharge, but its stage is no more ordinary.
        floods = pc.binary_join_element_wise(found["monitoring_location_id"], found["time"], " ")
        historic = pc.is_in(floods, floods.filter(matches(found["qualifier"], "HISTORIC")))
        columns[find_column(cells, "qualifier")] = pc.if_else(historic, "HISTORIC", found["qualifier"])
    if "statistic_id" in found:
        series = pc.binary_join_element_wise(parameters, found["statistic_id"].fill_null(""), "_")
        parameters = series if len(series.unique()) > len(parameters.unique()) else parameters
    columns[find_column(cells, "parameter_code")] = parameters
    if "time" in found and matches(found["time"], r"^\d+(\.\d+)?$").all():
        # Only under the name of a date do the day numbers of a spreadsheet count before 1955.
        columns["date"] = columns.pop(find_column(cells, "time"))
    order = np.argsort(~flow, kind="stable")
    return replace(cells, columns={name: column.take(order) for name, column in columns.items()})


USGS = Provider(
    "U.S. Geological Survey",
    signature=("agency_cd|peak_cd", "site_no|peak_va"),
    readers={_PEAK_CARD: _read_cards, rb'agency_cd"?[\t,;]': _read_sites},
    prepare=_in_water_years,
    codes="year_last_pk|ag_dt|ag_tm|peak_tm",
    units={
        rf"{_FLOW}|(.*_)?00060(_\d+)?": "ft³/s",
        r"(ag_)?gage_(ht|height)|(.*_)?00065(_\d+)?": "ft",
        r"(.*_)?00010(_\d+)?": "°C",
    },
    missing={".*": (-999999,)},
    flag_column="peak_cd",
    flags=tuple(_PEAK_FLAGS.values()),
)

WATER_DATA = Provider(
    "U.S. Geological Survey, Water Data",
    signature=("monitoring_location_id", "parameter_code", "time", "value"),
    prepare=_needed_columns,
    missing={"value": (-999999,)},
    flag_column="qualifiers?",
    flags=tuple(replace(flag, pattern=rf"\b{word}\b", columns="value") for word, flag in _PEAK_FLAGS.items()),
)
