"""What may be wrong with each column, or missing from it."""

import re
from dataclasses import replace

import pandas as pd

from tailscope.notes import Note
from tailscope.records.checks.notes import Checked
from tailscope.records.record import Record
from tailscope.records.settings import Selection

_PEAKS = re.compile(r"max|peak|inst|crest|highest", re.IGNORECASE)


def check_columns(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    """On the selected dates, and before any values are summed or moved."""
    rows, notes = record.series, list(record.notes)
    if rows.times is not None and (chosen.start or chosen.end):
        rows = rows.where(rows.between(chosen.start, chosen.end, record.calendar))
    for number, (axis, known) in enumerate(zip(record.axes, record.provenances, strict=True)):
        notes += Checked(rows.own(number, known), axis, "xy"[number], record.calendar, chosen).notes()
    return record if len(notes) == len(record.notes) else replace(record, notes=tuple(notes))


def note_daily_means(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    if chosen.duration or chosen.remove_cycle:
        return record
    statistics = chosen.daily or chosen.daily_y, chosen.daily_y or chosen.daily
    for axis, sampling, daily in zip(record.axes, record.series.samplings, statistics, strict=False):
        floods = axis.quantity.kind == "flow" and axis.quantity.told_by != "values" and axis.sign > 0
        by_day = sampling is not None and sampling.kind == "regular" and 0.95 < sampling.step < 1.05
        if floods and by_day and daily in (None, "mean") and not _PEAKS.search(axis.name):
            text = (
                f"{axis.name} {'is' if daily else 'seems to be'} a daily mean flow. True peaks are "
                "higher, most of all on small rivers, so a design flood needs a record of peak flows."
            )
            record = replace(record, notes=(*record.notes, Note(text, "daily_mean", column=axis.column)))
    return record
