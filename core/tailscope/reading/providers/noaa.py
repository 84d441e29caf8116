"""NOAA's summaries of the day, hourly observations and tide gauges. See also `ghcn` and `ndbc`."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from tailscope.reading.cells import Cells, as_text, sample
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Provider, failed, find_column, is_named


def _has_hourly_ids(cells: Cells) -> bool:
    ids = sample(cells.columns[find_column(cells, "STATION")], 3)
    # A spreadsheet shortens an id to 7.25E+10.
    return all(re.fullmatch(r"[A-Z\d]\d{9,10}|\d[.,]\d+E\+\d+", text) for text in ids)


def _unpack_flags(cells: Cells, _: Reading) -> Cells:
    """Part '+0123,1' into a value and a column of flags. Left whole, it would read as a decimal."""
    columns = dict(cells.columns)
    for name in (name for name in cells.columns if is_named("TMP|DEW|SLP", name)):
        text = as_text(columns[name])
        columns[name] = pc.replace_substring_regex(text, ",.*", "")
        columns[f"{name}_FLAG"] = pc.replace_substring_regex(text, "^[^,]*,?", "")
    return replace(cells, columns=columns)


SUMMARY_OF_THE_DAY = Provider(
    "NOAA Global Summary of the Day",
    signature=("STATION", "DATE", "MXSPD", "FRSHTT"),
    codes="FRSHTT",
    units={"TEMP|DEWP|MAX|MIN": "°F", "WDSP|MXSPD|GUST": "kt", "PRCP|SNDP": "in", "SLP": "hPa"},
    missing={
        "TEMP|DEWP|SLP|MAX|MIN": (9999.9,),
        "STP|VISIB|WDSP|MXSPD|GUST|SNDP": (999.9,),
        "PRCP": (99.99,),
    },
)

HOURLY = Provider(
    "NOAA Integrated Surface Database",
    signature=("STATION", "DATE", "TMP|DEW|SLP", "WND|REPORT_TYPE"),
    confirm=_has_hourly_ids,
    prepare=_unpack_flags,
    codes=r"SOURCE|ELEVATION|WND|CIG|VIS|[A-Z]{2}\d",
    tenths={"TMP|DEW": "°C", "SLP": "hPa"},
    missing={"TMP|DEW": (9999,), "SLP": (99999,)},
    flag_column="{}_FLAG",
    flags=(failed("^[2367]"),),
)

TIDES = Provider(
    "NOAA Tides and Currents",
    signature=("Date_Time", "Water_Level", "Sigma"),
    codes=r"[OFRLIT]|O_or_I.*",
    remark="The file states no unit, datum or time zone: they are those chosen for the download.",
)
