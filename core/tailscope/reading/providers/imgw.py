"""Poland's IMGW: river records without a header, dated by a hydrological year that starts in November."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tailscope.reading.cells import RawTable, matches, plain_numbers
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Provider
from tailscope.reading.times.row_times import with_whole_years

_STATISTICS = {3: "max", 2: "mean", 1: "min"}


def _has_both_months(cells: RawTable) -> bool:
    """The fifth column counts the months from November, and the tenth from January."""
    columns = [column[:50] for column in cells.columns.values()] if len(cells.columns) == 10 else []
    if not columns or not matches(columns[0], r"^(\d{3}\D?){3}$").all():
        return False
    return bool(np.mean(np.isin(plain_numbers(columns[4]) - plain_numbers(columns[9]), (2, -10))) > 0.9)


def _in_calendar_years(cells: RawTable, reading: Reading) -> RawTable:
    if not _has_both_months(cells):
        return cells
    station, _, _, year, position, day, stage, flow, temperature, _ = with_whole_years(cells).columns.values()
    reading.attrs["year_start"] = 11
    if encoding := reading.choices.get("encoding"):
        # Only the names have accents, and they are left out.
        reading.choices["encoding"] = replace(encoding, uncertain=False, reason="")
    positions, days = (np.clip(plain_numbers(column), -1, 99) for column in (position, day))
    years, months = plain_numbers(year) - (positions <= 2), (positions + 9) % 12 + 1
    columns = {"station id": station, "year": pa.array(years), "month": pa.array(months), "day": day}
    columns |= {"stage": stage, "flow": flow, "water temperature": temperature}
    if len(days) > 3 and np.isin(days, [*_STATISTICS]).all():
        # In a file of months, the day's place tells which statistic the row holds.
        del columns["day"]
        columns["parameter"] = pa.array([_STATISTICS[int(code)] for code in days])
        columns = {name: column.take(np.argsort(-days, kind="stable")) for name, column in columns.items()}
    return RawTable(columns)


IMGW = Provider(
    "IMGW",
    confirm=_has_both_months,
    prepare=_in_calendar_years,
    units={"stage": "cm", "flow": "m³/s", "water_temperature": "°C"},
    missing={"stage": (9999,), "flow": (99999.999,), "water_temperature": (99.9,)},
)
