"""The checks of each column, on the selected dates and before its values are summed or moved."""

from dataclasses import replace

import pandas as pd

from tailscope.records.checks.notes import Checked
from tailscope.records.record import Record
from tailscope.records.settings import Selection


def check_columns(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    rows, notes = record.series, list(record.notes)
    if rows.times is not None and (chosen.start or chosen.end):
        rows = rows.where(rows.between(chosen.start, chosen.end, record.calendar))
    for number, (axis, known) in enumerate(zip(record.axes, record.provenances, strict=True)):
        notes += Checked(rows.own(number, known), axis, "xy"[number], record.calendar, chosen).notes()
    return record if len(notes) == len(record.notes) else replace(record, notes=tuple(notes))
