"""Rijkswaterstaat's DIA files: blocks that state a series and its times, then value/quality: pairs."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Column, RawTable, tidy
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Provider, failed

_STEPS = {"s": 1, "min": 60, "uur": 3600, "d": 86_400}
_ENTRY = r"^(?:(?P<day>\d{8});(?P<clock>\d{4});)?(?P<value>[^/;]*)/(?P<quality>\d+)$"


def _read_dia(data: bytes, _: Reading) -> RawTable:
    limits.check_shape(data.count(b":"), 4)
    # A spreadsheet quotes and pads the lines, and may part them otherwise.
    text = re.sub("[,\t]", ";", data.decode().replace('"', ""))
    text = "\n".join(line.rstrip("; ") for line in text.split("\n"))
    facts: dict[str, list[str]] = {}
    blocks, series = [], set()
    try:
        heading, *parts = text.split("[WRD]")
        for part in parts:
            # A block repeats only the facts that change.
            facts |= {line[:3]: line.split(";")[1:] for line in heading.split("\n")}
            entries, _bracket, heading = part.partition("[")
            series.add((facts["PAR"][0], facts.get("EHD", ["", ""])[1]))
            blocks.append(_block(entries, facts))
        ((name, unit),) = series
    except (ValueError, LookupError, OverflowError) as error:
        raise InputError(
            "This Rijkswaterstaat DIA file is cut short, or is not a time series of one quantity. "
            "Download each quantity by itself, or as CSV."
        ) from error
    columns = [pa.concat_arrays(pieces) for pieces in zip(*blocks, strict=True)]
    return RawTable.named(["station", "time", name, "quality flag"], columns, ["", "", unit])


def _block(entries: str, facts: dict[str, list[str]]) -> list[Column]:
    texts = pa.array(re.sub(r"\s", "", entries).strip(":").split(":"))
    found = pc.extract_regex(texts, _ENTRY)
    if found.null_count:
        raise ValueError
    if found.field("day")[0].as_py():
        stamps = pc.binary_join_element_wise(found.field("day"), found.field("clock"), "")
        times = pc.strptime(stamps, "%Y%m%d%H%M", "us")
    else:
        first_day, first_clock, last_day, last_clock, count, unit = facts["TYD"]
        ends = pa.array([first_day + first_clock.zfill(4), last_day + last_clock.zfill(4)])
        first, last = pc.strptime(ends, "%Y%m%d%H%M", "us").to_numpy()
        times = pa.array(first + np.arange(len(texts)) * np.timedelta64(int(count) * _STEPS[unit], "s"))
        if times.to_numpy()[-1] != last:
            raise ValueError
    station = pa.repeat(facts.get("LOC", [""])[0], len(texts))
    return [station, times, tidy(found.field("value")), found.field("quality")]


RIJKSWATERSTAAT = Provider(
    "Rijkswaterstaat",
    readers={rb"\[IDT[;,\t]": _read_dia},
    flag_column="quality_flag",
    flags=(failed("^99$"),),
)
