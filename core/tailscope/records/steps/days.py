"""Finer data as one value a day."""

from dataclasses import replace

import pandas as pd

from tailscope.records.daily import DAILY, daily_values
from tailscope.records.record import Record, Rows
from tailscope.records.settings import Selection


def take_daily_values(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    if not chosen.daily and record.y is None:
        return record
    statistics = (chosen.daily or chosen.daily_y or "", chosen.daily_y or chosen.daily or "")
    results = []
    for axis, column, statistic in zip(record.axes, record.series.columns, statistics, strict=False):
        days, values, incomplete = daily_values(
            record.series.stamps, column, statistic, kind=chosen.kind, calendar=record.calendar
        )
        results.append(values)
        if len(days) < record.rows:
            dropped = f" Days with too few values, counted as missing: {incomplete:,}." if incomplete else ""
            record = record.noted(f"{axis.name} is the daily {DAILY[statistic]}.{dropped}", "daily")
    if len(days) == record.rows:
        same = "The data has no more than one row a day, so its daily values are the data itself."
        record = record.noted(same, "daily")
    return replace(record, series=Rows(pd.DatetimeIndex(days), tuple(results)))
