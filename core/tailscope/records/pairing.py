"""Two files as one table, joined by time."""

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.inputs import check_choice
from tailscope.notes import Note, named
from tailscope.records.daily import DAILY, daily_values
from tailscope.table import Choice, ChoiceNeeded, Table
from tailscope.timing.calendars import (
    DAY,
    MONTH_NAMES,
    block_starts,
    calendar_stamps,
    day_starts,
    step_name,
    wall_clock,
    year_blocks,
)
from tailscope.timing.model_dates import day_text
from tailscope.timing.years import Sampling, annual_start, find_sampling


def pair_tables(first: Table, second: Table, *, daily: str | None = None) -> Table:
    """All rows and columns of both tables, matched by time, with NaN where one has no row.

    Times are matched to the nearest step: by date for daily data, by year for annual maxima. If the steps
    differ, `daily` ("max", "min", "mean" or "sum") says how data finer than a day becomes daily.
    """
    tables = (first, second)
    labels = [first.name or "first file", second.name or "second file"]
    if labels[0] == labels[1]:
        labels = ["first file", "second file"]
    calendar, other_calendar = (str(table.frame.attrs.get("calendar", "standard")) for table in tables)
    if calendar != other_calendar and {calendar, other_calendar} != {"standard", "noleap"}:
        raise InputError(
            f"The files have different calendars, {calendar} and {other_calendar}, so their days do not "
            "match. Compare their tails instead."
        )
    frames = [table.frame for table in tables]
    samplings = [_sampling(frame, label, calendar) for frame, label in zip(frames, labels, strict=True)]
    notes: list[str] = [named(note).prefixed(f"{labels[i]}: ") for i in (0, 1) for note in tables[i].notes]
    choices: tuple[Choice, ...] = ()
    if len({pd.DatetimeIndex(frame.index).tz is None for frame in frames}) > 1:
        notes.append(Note("Only one file names a time zone. Both clocks are taken as they stand.", "pairing"))
    elif (zone := pd.DatetimeIndex(frames[0].index).tz) is not None:
        frames[1] = frames[1].tz_convert(zone)
    steps = [sampling.step for sampling in samplings]
    if not 0.95 < steps[0] / steps[1] < 1.05:
        choices = (_daily_choice(labels, steps, daily),)
        for side in (side for side, step in enumerate(steps) if step < 0.95):
            frames[side] = _to_days(frames[side], choices[0].value, calendar)
            notes.append(f"{labels[side]} is taken as the daily {DAILY[choices[0].value]}.")
        steps = [1.0, 1.0]
    frames = _on_common_times(frames, labels, samplings[0], steps[0], calendar, notes)

    clashes = set(first.frame.columns) & set(second.frame.columns)
    units: dict[str, str] = {}
    for side, (table, label) in enumerate(zip(tables, labels, strict=True)):
        names = {name: f"{name} ({label})" if name in clashes else name for name in table.frame.columns}
        frames[side] = frames[side].rename(columns=names)
        units |= {names[name]: unit for name, unit in table.units.items() if name in names}
    shared = len(frames[0].dropna(how="all").index.intersection(frames[1].dropna(how="all").index))
    if not shared:
        spans = [" to ".join(day_text(frame.index[end], calendar) for end in (0, -1)) for frame in frames]
        raise InputError(
            f"The files have no time in common: {labels[0]} covers {spans[0]}, and {labels[1]} {spans[1]}. "
            "Choose records that overlap."
        )
    joined = pd.concat(frames, axis=1, sort=True)
    if not joined.columns.is_unique:
        raise InputError("The files' column names clash even with the file names added. Rename one file.")
    joined.attrs = {"calendar": calendar} if calendar == other_calendar != "standard" else {}
    if steps[0] < 0.95 and any(table.frame.attrs.get("times_end_intervals") for table in tables):
        joined.attrs["times_end_intervals"] = True
    notes.append(f"Paired by time: {shared:,} of {len(joined):,} rows have values from both files.")
    if any(sampling.kind == "events" for sampling in samplings):
        notes.append("A list of events has no value between its events, so pairs exist only on its dates.")
    said = tuple(note if isinstance(note, Note) else Note(note, "pairing", "info") for note in notes)
    return Table(joined, units, said, " + ".join(labels), choices)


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
    choice = Choice("daily", "Finer data becomes", daily or "max", alternatives, reason=found)
    if daily is None:
        raise ChoiceNeeded(f"{found} Choose a daily max, min, mean or sum to pair them by day.", choice)
    check_choice("daily", daily, DAILY)
    return choice


def _to_days(frame: pd.DataFrame, statistic: str, calendar: str) -> pd.DataFrame:
    stamps = calendar_stamps(pd.DatetimeIndex(frame.index), bool(frame.attrs.get("times_end_intervals")))
    daily = {
        name: daily_values(stamps, frame[name].to_numpy(), statistic, calendar=calendar) for name in frame
    }
    days = next(iter(daily.values()))[0]
    return pd.DataFrame({name: values for name, (_, values, _) in daily.items()}, pd.DatetimeIndex(days))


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
