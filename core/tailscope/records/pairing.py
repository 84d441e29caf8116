"""Two files as one table, joined by time."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.inputs import as_column, check_choice
from tailscope.notes import Note, named
from tailscope.reading.options import listed
from tailscope.reading.units import unit_in_name
from tailscope.records.daily import DAILY, daily_values
from tailscope.records.quantity import Quantity
from tailscope.records.rows import Rows
from tailscope.records.selection import as_table
from tailscope.table import Choice, ChoiceNeeded, ColumnNote, Table, set_aside_rows
from tailscope.timing.calendars import (
    DAY,
    MONTH_NAMES,
    block_starts,
    day_starts,
    step_name,
    wall_clock,
    year_blocks,
)
from tailscope.timing.model_dates import day_text
from tailscope.timing.provenance import Provenance
from tailscope.timing.years import Sampling, annual_start, find_sampling

AUTO = "auto"


def pair_tables(
    first: Table, second: Table, *, daily: str | None = None, daily_of: Mapping[str, str] | None = None
) -> Table:
    """All rows and columns of both tables, matched by time, with NaN where one has no row.

    Times are matched to the nearest step: by date for daily data, by year for annual maxima. If the steps
    differ, `daily` ("max", "min", "mean" or "sum") says how data finer than a day becomes daily, and
    `daily_of` gives another statistic for some of the paired table's columns. With "auto", what adds up,
    such as rain, is summed, and the rest take their maximum.
    """
    first, second = as_table(first), as_table(second)
    labels = _labels(first, second)
    tables = list(map(_renamed, (first, second), paired_names(first, second), labels))
    columns = [name for table in tables for name in table.frame.columns]
    if unknown := [name for name in daily_of or {} if name not in columns]:
        raise InputError(
            f"daily_of names {listed(unknown)}.", f"Choose from the columns {listed(columns, 12)}."
        )
    calendar, other_calendar = (Provenance.of(table.frame.attrs).calendar for table in tables)
    if calendar != other_calendar and {calendar, other_calendar} != {"standard", "noleap"}:
        raise InputError(
            f"The files have different calendars, {calendar} and {other_calendar}, so their days do not "
            "match. Compare their tails instead."
        )
    samplings = [_sampling(table.frame, label, calendar) for table, label in zip(tables, labels, strict=True)]
    notes: list[str] = []
    choices: tuple[Choice, ...] = ()
    zone, other_zone = (pd.DatetimeIndex(table.frame.index).tz for table in tables)
    if (zone is None) != (other_zone is None):
        notes.append(Note("Only one file names a time zone. Both clocks are taken as they stand.", "pairing"))
    elif zone is not None:
        tables[1] = replace(tables[1], frame=tables[1].frame.tz_convert(zone))
    steps = [sampling.step for sampling in samplings]
    if not 0.95 < steps[0] / steps[1] < 1.05:
        choices = (_daily_choice(labels, steps, daily),)
        for side in (side for side, step in enumerate(steps) if step < 0.95):
            tables[side] = _to_days(tables[side], choices[0].value, daily_of or {})
        steps = [1.0, 1.0]
    frames = _on_common_times(
        [table.frame for table in tables], labels, samplings[0], steps[0], calendar, notes
    )
    shared = len(frames[0].dropna(how="all").index.intersection(frames[1].dropna(how="all").index))
    if not shared:
        spans = [" to ".join(day_text(frame.index[end], calendar) for end in (0, -1)) for frame in frames]
        raise InputError(
            f"The files have no time in common: {labels[0]} covers {spans[0]}, and {labels[1]} {spans[1]}.",
            "Choose records that overlap.",
        )
    joined = pd.concat(frames, axis=1, sort=True)
    if not joined.columns.is_unique:
        raise InputError("The files' column names clash even with the file names added. Rename one file.")
    provenances = {
        name: replace(known, times=pd.DatetimeIndex(frame.index), times_end_intervals=closing)
        for table, frame in zip(tables, frames, strict=True)
        for name, known in table._provenances.items()
        for closing in [known.times_end_intervals and steps[0] < 0.95]
    }
    joined.attrs = {"calendar": calendar} if calendar == other_calendar != "standard" else {}
    if any(each.times_end_intervals for each in provenances.values()):
        joined.attrs["times_end_intervals"] = True
    notes.append(f"Paired by time: {shared:,} of {len(joined):,} rows have values from both files.")
    if any(sampling.kind == "events" for sampling in samplings):
        notes.append("A list of events has no value between its events, so pairs exist only on its dates.")
    said = [note if isinstance(note, Note) else Note(note, "pairing", "info") for note in notes]
    aside = [table.set_aside for table in tables if len(table.set_aside)]
    return Table(
        joined,
        tables[0].units | tables[1].units,
        (*tables[0].notes, *tables[1].notes, *said),
        " + ".join(labels),
        choices,
        pd.concat(aside, ignore_index=True) if aside else first.set_aside,
        provenances,
    )


def paired_names(first: Table, second: Table) -> list[dict[str, str]]:
    """For each table, what its columns are called once paired. Names that clash get their file's name."""
    clashes = set(first.frame.columns) & set(second.frame.columns)
    return [
        {name: f"{name} ({label})" if name in clashes else name for name in table.frame.columns}
        for table, label in zip((first, second), _labels(first, second), strict=True)
    ]


def daily_statistic(quantity: Quantity, low: bool = False) -> str:
    """What keeps a day's extreme: the total of what is known to add up, and else the highest or lowest."""
    return "sum" if quantity.nature and quantity.adds_up else "min" if low else "max"


def is_finer_than_daily(table: Table) -> bool:
    return _sampling(table.frame, table.name, Provenance.of(table.frame.attrs).calendar).step < 0.95


def _labels(first: Table, second: Table) -> list[str]:
    labels = [first.name or "first file", second.name or "second file"]
    return ["first file", "second file"] if labels[0] == labels[1] else labels


def _renamed(table: Table, names: dict[str, str], label: str) -> Table:
    """Under its paired names, with notes that name the file and stay off the other file's columns."""
    notes = []
    for note in table.notes:
        own = note.by_column if isinstance(note, ColumnNote) else dict.fromkeys(names, note)
        texts = {names[name]: f"{label}: {named(text)}" for name, text in own.items() if name in names}
        notes.append(ColumnNote.about(named(note).prefixed(f"{label}: "), texts))
    units = {
        new: unit for name, new in names.items() if (unit := table.units.get(name) or unit_in_name(str(name)))
    }
    aside = table.set_aside.assign(column=table.set_aside["column"].map(names))
    known = {new: table.provenance(name) for name, new in names.items()}
    for name, new in names.items():
        known[new] = replace(known[new], set_aside=None, name=known[new].name or str(name))
    return Table(table.frame.rename(columns=names), units, tuple(notes), label, (), aside, known)


def _sampling(frame: pd.DataFrame, label: str, calendar: str) -> Sampling:
    dated = isinstance(frame.index, pd.DatetimeIndex)
    sampling = find_sampling(wall_clock(pd.DatetimeIndex(frame.index)), calendar=calendar) if dated else None
    if sampling is None:
        raise InputError(f"{label} has no dates to pair by. Put both columns in one file instead.")
    return sampling


def _daily_choice(labels: list[str], steps: list[float], daily: str | None) -> Choice:
    found = f"{labels[0]} has steps of {step_name(steps[0])} and {labels[1]} of {step_name(steps[1])}."
    if max(steps) > 1.05:
        raise InputError(f"{found} Bring them to one step first.")
    alternatives = {name: f"Daily {word}" for name, word in DAILY.items()}
    alternatives[AUTO] = "What suits each column"
    choice = Choice("daily", "Finer data becomes", daily or "max", alternatives, reason=found)
    if daily is None:
        raise ChoiceNeeded(f"{found} Choose a daily max, min, mean or sum to pair them by day.", choice)
    check_choice("daily", daily, alternatives)
    return choice


def _to_days(table: Table, daily: str, daily_of: Mapping[str, str]) -> Table:
    columns, units, notes = {}, {}, list(table.notes)
    for name, known in table._provenances.items():
        rows = Rows(pd.DatetimeIndex(table.frame.index), (as_column(table.frame[name], name),))
        quantity = rows.quantity(known.name, table.units.get(name, ""))
        statistic = daily_of.get(name, daily)
        if statistic == AUTO:
            statistic = daily_statistic(quantity)
            notes += _unsure(name, quantity, statistic)
        check_choice("daily", statistic, DAILY)
        days = daily_values(rows, replace(quantity, name=name), known, statistic)
        columns[name], units[name] = days.values, days.quantity.unit
        notes += [ColumnNote.about(note, {name: note}) for note in days.notes]
    frame = pd.DataFrame(columns, pd.DatetimeIndex(days.starts))
    # A value as it was read has no place among daily ones.
    return replace(
        table,
        frame=frame,
        units={name: unit for name, unit in units.items() if unit},
        notes=tuple(notes),
        set_aside=set_aside_rows(),
    )


def _unsure(name: str, quantity: Quantity, statistic: str) -> list[Note]:
    if quantity.nature and quantity.told_by != "values":
        return []
    text = (
        f"The file does not say whether {name} adds up as rain does. Its daily {DAILY[statistic]} was taken."
    )
    note = Note(text, "daily_guess", advice="If that is wrong, say what it measures.")
    return [ColumnNote.about(note, {name: note})]


def _on_common_times(
    frames: list[pd.DataFrame],
    labels: list[str],
    first: Sampling,
    step: float,
    calendar: str,
    notes: list[str],
) -> list[pd.DataFrame]:
    both = [wall_clock(pd.DatetimeIndex(frame.index)).astype("M8[us]") for frame in frames]
    if first.kind == "annual":
        month = annual_start(*both)
        if month is None:
            raise InputError("The files' years start in different months. Put both columns in one file.")
        keys = [block_starts(year_blocks(stamps, month), month) for stamps in both]
        notes.append(f"Values are matched by year, from {MONTH_NAMES[month - 1]}.")
    elif step > 27:
        keys = [stamps.astype("M8[M]") for stamps in both]
    elif step > 0.95:
        keys = [day_starts(stamps, calendar) for stamps in both]
    elif np.isin(both[1], both[0]).sum() > 0.9 * np.sum((both[1] >= both[0][0]) & (both[1] <= both[0][-1])):
        keys = both
    else:
        length = np.timedelta64(max(1, round(step * (DAY / np.timedelta64(1, "us")))), "us")
        origin = both[0][0]
        keys = [origin + (stamps - origin + length // 2) // length * length for stamps in both]
        notes.append(f"The files' times differ, so each is moved to the nearest step of {step_name(step)}.")
    moved = []
    for frame, key, label in zip(frames, keys, labels, strict=True):
        index = pd.DatetimeIndex(key.astype("M8[us]"))
        repeated = index.duplicated()
        if repeated.mean() > 0.05:
            raise InputError(
                f"{label} has {repeated.sum():,} rows that share a time step with another, so pairs would be "
                "ambiguous. Keep one row for each step."
            )
        if repeated.any():
            notes.append(
                f"{label}: {repeated.sum():,} rows share a step with an earlier one and are left out."
            )
        moved.append(frame.set_axis(index)[~repeated])
    return moved
