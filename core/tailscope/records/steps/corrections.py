"""The changes that mend an unsound record: differences of a running total, a new unit or datum, a range."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.records.checks.readings import Readings
from tailscope.records.checks.running_totals import (
    amounts,
    find_partial_totals,
    find_schedule,
    is_running_total,
)
from tailscope.records.quantity import Quantity
from tailscope.records.record import Record
from tailscope.records.settings import Selection
from tailscope.timing.calendars import wall_clock


def take_differences(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    rows, provenances = record.series, list(record.provenances)
    columns, stamps = list(rows.columns), None if rows.times is None else wall_clock(rows.times)
    for number, axis in enumerate(record.axes):
        if not chosen.takes_differences(axis.column):
            continue
        readings = Readings.of(columns[number], stamps, Quantity(), chosen.per_year)
        if len(readings) < 3:
            raise InputError(f"{axis.name} has too few values to take differences.", "Take it as it is.")
        schedule = find_schedule(readings)
        columns[number] = np.full(len(columns[number]), np.nan)
        columns[number][readings.rows] = amounts(readings, schedule)
        if readings.stamps is not None and readings.step < 0.95:
            # An amount came before its time, so 00:00 closes a day, unless the total starts again with it.
            starts = readings.stamps[schedule.first] if schedule else readings.stamps[:0]
            closes = not (starts == starts.astype("M8[D]")).any() or provenances[number].times_end_intervals
            provenances[number] = replace(provenances[number], times_end_intervals=closes)
        resets = f", which starts again each {schedule.cycle}" if schedule else ""
        text = f"{axis.name} is what each step added to a running total{resets}."
        if lost := np.count_nonzero(np.isnan(columns[number][readings.rows[1:]])):
            text += f" Steps after a gap or a reset whose amount is unknown, and so missing: {lost:,}."
        notes = [Note(text, "differences", "info", column=axis.column)]
        if find_partial_totals(readings):
            text = (
                f"Only a part of {axis.name} looks like a running total, so the rest's differences are wrong."
            )
            advice = "Take it as it is, and leave that part out."
            notes.append(Note(text, "differences", "serious", advice=advice, column=axis.column))
        elif not is_running_total(readings):
            text = f"{axis.name} does not look like a running total, so its differences may mean nothing."
            notes.append(Note(text, "differences", "serious", advice="Take it as it is.", column=axis.column))
        record = replace(record, notes=(*record.notes, *notes))
    rows = replace(rows, columns=tuple(columns), end_intervals=provenances[0].times_end_intervals)
    return replace(record, series=rows, provenances=tuple(provenances))


def adjust_values(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    rows, notes = record.series, list(record.notes)
    columns = tuple(column.copy() for column in rows.columns)
    for axis, values in zip(record.axes, columns, strict=True):
        own = [
            each._replace(column=axis.name) for each in chosen.adjustments if each.column in ("", axis.column)
        ]
        for each in own:
            inside = rows.between(each.start or None, each.end or None, record.calendar)
            values[inside] = values[inside] * each.factor + each.shift
        if own:
            more = [wording.counted(len(own) - 2, "more span")] * (len(own) > 2)
            text = f"Adjusted: {wording.listed([*map(str, own[:2]), *more])}."
            notes.append(Note(text, "adjusted", column=axis.column))
    return replace(record, series=replace(rows, columns=columns), notes=tuple(notes))


def keep_valid_values(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    columns, notes = list(record.series.columns), list(record.notes)
    for number, axis in enumerate(record.axes):
        for each in chosen.valid_ranges:
            if each.column in ("", axis.column):
                low, high = (
                    -np.inf if each.low is None else each.low,
                    np.inf if each.high is None else each.high,
                )
                beyond = (columns[number] < low) | (columns[number] > high)
                columns[number] = np.where(beyond, np.nan, columns[number])
                text = f"{each._replace(column=axis.name)}: {wording.counted(int(beyond.sum()), 'value')}."
                notes.append(Note(text, "invalid", column=axis.column))
    return replace(record, series=replace(record.series, columns=tuple(columns)), notes=tuple(notes))
