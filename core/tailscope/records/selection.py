"""From a table to the record that is analysed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailscope.columns import default_column
from tailscope.errors import InputError
from tailscope.inputs import as_column
from tailscope.records.axis import Axis
from tailscope.records.neighbours import Neighbours
from tailscope.records.record import Record
from tailscope.records.rows import Rows
from tailscope.records.settings import Selection
from tailscope.records.steps import STEPS
from tailscope.table import Table
from tailscope.timing.calendars import dates_of, wall_clock

__all__ = ["Axis", "Record", "Selection", "select"]


def select(table: Table | pd.DataFrame, selection: Selection | None = None, /, **options: Any) -> Record:
    """Take one or two columns of a table, as a `Selection` or its fields say. Options override a selection.

    >>> days = pd.date_range("1990", "2019-12-31")
    >>> table = pd.DataFrame({"temperature": np.random.default_rng(0).normal(size=len(days))}, days)
    >>> select(table, months=(12, 1, 2), low_x=True)
    Regular series of temperature: 2,707 rows, 90.25 a year
    """
    chosen = selection or Selection()
    chosen = replace(chosen, **options) if options else chosen
    table = as_table(table)
    record = _as_read(table, chosen)
    changed = {name for name, value in vars(chosen).items() if value != getattr(Selection, name)}
    for apply, wanted_by, needs_dates in STEPS:
        if wanted_by and changed.isdisjoint(wanted_by):
            continue
        if needs_dates and record.times is None:
            raise InputError(f"The data has no dates, which are needed for {needs_dates}. Switch that off.")
        record = apply(record, chosen, table.frame)
    if chosen.exclude:
        # What is left out can still be seen and asked about.
        whole = replace(chosen, exclude=(), climate=None, warming=None, decluster=False, within=None)
        record = replace(record, all_dates=select(table, whole).all_dates)
    if chosen.neighbours:
        record = replace(record, neighbours=Neighbours(table, chosen.neighbours, record, chosen))
    return record


def as_table(given: object) -> Table:
    if isinstance(given, Table):
        return given
    if isinstance(given, pd.DataFrame):
        return Table(given, {})
    if isinstance(given, Record):
        raise InputError(
            "This takes a table, and was given a record.",
            "Pass the table that the record was selected from, with the same options.",
        )
    advice = (
        "Use its to_frame()." if isinstance(given, pd.Series) else "Pass one from read_table, or a DataFrame."
    )
    raise InputError(f"This takes a table, and was given a {type(given).__name__}.", advice)


def _as_read(table: Table, chosen: Selection) -> Record:
    frame = table.frame
    available = [str(name) for name in frame.columns.tolist()]
    if frame.empty:
        raise InputError("The table has no values. Check how the file was read.")
    x = str(default_column(frame)) if chosen.x is None else chosen.x
    names = [x, *([] if chosen.y is None else [chosen.y])]
    for name in names:
        if name not in available:
            listed = ", ".join(available[:12]) + (", ..." if len(available) > 12 else "")
            raise InputError(f"There is no column {name!r}. Choose one of: {listed}.")
    columns = [as_column(_column(frame, available.index(name)), name) for name in names]
    known, times = tuple(map(table.provenance, names)), None
    if (dates := dates_of(frame.index)) is not None:
        if not (own := known[0].own(dates) | known[-1].own(dates)).all():
            dates, columns = dates[own], [column[own] for column in columns]
        if dates.hasnans:
            raise InputError("Some rows have no date. Drop them, or give them one.")
        stamps = wall_clock(dates)
        ticks = stamps.view(np.int64)
        times = dates
        if (ticks[1:] < ticks[:-1]).any():
            order = np.argsort(ticks, kind="stable")
            times, columns = pd.DatetimeIndex(stamps[order]), [column[order] for column in columns]
        elif dates.tz or dates.freq or dates.name is not None:
            times = pd.DatetimeIndex(stamps, copy=False)
    axes = tuple(Axis(name, table.units.get(name, "")) for name in names)
    rows = Rows(times, tuple(columns), end_intervals=known[0].times_end_intervals)
    calendar = known[0].calendar if known[0].calendar == known[-1].calendar else "standard"
    # Pairing may have summed a column already, which bears on every method.
    notes = tuple(note for name in names for note in table.notes_on(name) if note.kind == "summed")
    return Record(axes, rows, calendar, notes=notes, provenances=known, _selection=chosen)


def _column(frame: pd.DataFrame, place: int) -> Any:
    # A batch selects from thousands of one-column tables, and making a Series of each takes a while.
    if frame.shape[1] == 1 and (values := frame.to_numpy()).dtype == float:
        return values[:, 0]
    return frame.iloc[:, place]
