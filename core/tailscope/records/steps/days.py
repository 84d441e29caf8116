"""Finer data as one value a day."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.notes import Note
from tailscope.records.daily import daily_values
from tailscope.records.record import Record, Rows
from tailscope.records.settings import Selection

_ALREADY = "The data has no more than one row a day, so its daily values are the data itself."


def take_daily_values(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    if not chosen.daily and record.y is None:
        return record
    statistics = (chosen.daily or chosen.daily_y or "", chosen.daily_y or chosen.daily or "")
    found = [
        daily_values(record.series.own(number, known), axis.quantity, known, statistics[number], chosen.kind)
        for number, (axis, known) in enumerate(zip(record.axes, record.provenances, strict=True))
    ]
    starts = np.union1d(found[0].starts, found[-1].starts)
    values = np.full((len(found), len(starts)), np.nan)
    for row, days in zip(values, found, strict=True):
        row[np.searchsorted(starts, days.starts)] = days.values
    notes = [note for days in found for note in days.notes] or [Note(_ALREADY, "daily", "info")]
    return replace(
        record,
        axes=tuple(axis.measuring(days.quantity) for axis, days in zip(record.axes, found, strict=True)),
        series=Rows(pd.DatetimeIndex(starts), tuple(values)),
        notes=(*record.notes, *notes),
        provenances=tuple(
            known if known.times is None else replace(known, times=pd.DatetimeIndex(days.starts))
            for known, days in zip(record.provenances, found, strict=True)
        ),
    )
