"""The U.S. Geological Survey: daily values and peaks as tab-delimited RDB, and peaks as WATSTORE cards."""

import re

import pyarrow as pa

from tailscope.reading import limits
from tailscope.reading.cells import RawTable
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Flag, Provider, find_column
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
    flags=(
        Flag("7", "unusual", "Historic peaks, known only because they were large"),
        Flag("3", "unusual", "Peaks caused by a dam failure"),
        Flag("O", "unusual", "Opportunistic peaks, from outside the systematic record"),
        Flag("4", "censored", "Peaks that were less than the value given, which is used", _FLOW),
        Flag("8", "censored", "Peaks that were greater than the value given, which is used", _FLOW),
        Flag("6", "regulated", "Peaks affected by regulation or diversion"),
        Flag("5", "regulated", "Peaks affected to an unknown degree by regulation or diversion"),
        Flag("C", "regulated", "Peaks affected by urbanisation or other changes to the basin"),
        Flag("1", "daily_mean", "Peaks that are a daily mean, and so understate the flood", _FLOW),
    ),
)
