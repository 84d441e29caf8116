"""Tables with the same columns as one record, joined in time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading.containers.grids.runs import run_name, undated_name
from tailscope.reading.limits import check_shape
from tailscope.reading.options import Reading, listed
from tailscope.reading.values.suspects import screen_outliers
from tailscope.table import ColumnNote, Table, set_aside_rows
from tailscope.timing.calendars import MONTH_NAMES, YEAR_DAYS, step_name, wall_clock
from tailscope.timing.model_dates import time_text
from tailscope.timing.provenance import Provenance
from tailscope.timing.years import find_sampling
from tailscope.wording import counted

# Of the shorter file's rows. Beyond it, two files that disagree are two records.
_LARGEST_OVERLAP = 0.2
# Of the values that are not zero. A later download of one record may have revised the rest.
_LEAST_AGREEMENT = 0.8
# One decade may be missing. Two periods further apart are meant to be compared.
_LONGEST_GAP = pd.Timedelta(days=11 * YEAR_DAYS)
_OVERLAP_RULES = {
    "first": "Keep the earlier file's",
    "last": "Keep the later file's",
    "mean": "Take the mean",
    "max": "Take the largest",
    "min": "Take the smallest",
    "sum": "Add them up",
    "keep": "Keep every row",
}
_MONTH = "|".join(name[:length].lower() for length in (None, 3) for name in MONTH_NAMES)


def join_tables(tables: Sequence[Table], reading: Reading) -> Table:
    """One table from its parts, in any order, or an InputError that says why they are not one record.

    The option `repeats` settles the times that several parts hold. Given, it also allows any overlap.
    """
    if fault := why_apart(tables, any_overlap="repeats" in reading.options):
        raise InputError(fault)
    parts = sorted(tables, key=lambda table: (_times(table)[0], _times(table)[-1], table.name))
    columns = list(_widest(parts).frame.columns)
    check_shape(sum(len(part.frame) for part in parts), len(columns))
    _merge_choices(parts, reading)
    reading.note(f"Joined {len(parts):,} files in time, from {parts[0].name} to {parts[-1].name}.", "joined")
    frame = _without_overlaps(pd.concat([part.frame for part in parts])[columns], parts, reading)
    frame.attrs = _merged_attrs(parts)
    _note_differences(parts, columns, reading)
    aside = [part.set_aside for part in parts if len(part.set_aside)]
    # A flood that stands out in its year need not do so in the whole record.
    if reading.choices.pop("outliers", None) or "outliers" in reading.options:
        aside += screen_outliers(frame, reading)
    names = {column: part.provenance(column).name for part in parts for column in part.frame.columns}
    return Table(
        frame,
        {column: unit for part in parts for column, unit in part.units.items()},
        (*reading.all_notes({column: column for column in columns}), *_merged_notes(parts)),
        run_name([part.name for part in parts]),
        tuple(reading.choices.values()),
        pd.concat(aside, ignore_index=True).drop_duplicates() if aside else set_aside_rows(),
        {column: replace(Provenance.of(frame.attrs), name=name) for column, name in names.items() if name},
    )


def find_records(tables: Sequence[Table]) -> list[list[int]]:
    """The positions of each record's tables, among some of which nobody has said that they are one."""
    kinds: list[list[int]] = []
    for place in sorted(range(len(tables)), key=lambda place: -tables[place].frame.shape[1]):
        if alike := next((kind for kind in kinds if are_alike(tables[kind[0]], tables[place])), None):
            alike.append(place)
        else:
            kinds.append([place])

    def are_one(places: list[int]) -> bool:
        parts = [tables[place] for place in places]
        return not (why_apart(parts) or _are_two_periods(parts))

    records = []
    for kind in kinds:
        # The yearly files of two gauges can only be told apart by their names.
        namesakes = defaultdict(list)
        for place in kind:
            namesakes[_dateless_name(tables[place])].append(place)
        for group in [kind] if kind[1:] and are_one(kind) else namesakes.values():
            records += [group] if not group[1:] or are_one(group) else [[place] for place in group]
    return sorted(map(sorted, records))


def are_alike(one: Table, other: Table) -> bool:
    """Whether both have dates and the same columns. A column that is empty for a year may be absent."""
    columns, others = set(one.frame.columns), set(other.frame.columns)
    return is_dated(one) and is_dated(other) and (columns <= others or others <= columns)


def is_dated(table: Table) -> bool:
    return isinstance(table.frame.index, pd.DatetimeIndex) and len(table.frame) > 0


def why_apart(tables: Sequence[Table], any_overlap: bool = False) -> str:
    """Why these are not the parts of one record, with the next step. Empty if they may be."""
    for table in tables:
        if not is_dated(table):
            return f"{table.name} has no dates, so it cannot be joined to other files. Give it alone."
    widest, measured = _widest(tables), dict[str, Table]()
    for table in tables:
        if not are_alike(widest, table):
            own, others = (listed(each.frame.columns) for each in (table, widest))
            return _apart(table, widest, f"one has the columns {own}, and the other {others}", "Pair them")
        if _calendar(table) != _calendar(widest):
            return _apart(table, widest, "their calendars differ", "Read them one at a time")
        for column, unit in table.units.items():
            other = measured.setdefault(column, table)
            if unit != other.units[column]:
                cause = f"{column} is in {other.units[column]} in one, and in {unit} in the other"
                return _apart(other, table, cause, "Convert one of them")
    steps = _distinct_steps(tables)
    # Finer readings may follow coarser ones, but an hour's value and a day's are different things.
    if len(steps) > 1 and max(steps) > 0.95:
        (fine, one), (coarse, other) = min(steps.items()), max(steps.items())
        cause = f"one has steps of {step_name(fine)}, and the other of {step_name(coarse)}"
        return _apart(one, other, cause, "Bring them to one step")
    spans = [(_times(table)[0], _times(table)[-1], table) for table in tables]
    for (start, end, one), (other_start, other_end, other) in combinations(spans, 2):
        if not any_overlap and start <= other_end and other_start <= end and _contradict(one, other):
            advice = "Pair them, or say with the option repeats whose values to keep"
            return _apart(one, other, "they cover the same dates with other values", advice)
    return ""


def _apart(one: Table, other: Table, cause: str, advice: str) -> str:
    return f"{one.name} and {other.name} are not parts of one record: {cause}. {advice}."


def _times(table: Table) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(table.frame.index)


def _widest(tables: Sequence[Table]) -> Table:
    return max(tables, key=lambda table: table.frame.shape[1])


def _calendar(table: Table) -> str:
    return Provenance.of(table.frame.attrs).calendar


def _distinct_steps(tables: Sequence[Table]) -> dict[float, Table]:
    """The distinct steps in days, each with a table that has it. A list of events has none."""
    steps: dict[float, Table] = {}
    for table in tables:
        found = find_sampling(wall_clock(_times(table)), calendar=_calendar(table))
        if found and found.kind == "regular" and all(abs(np.log(found.step / each)) > 0.2 for each in steps):
            steps[found.step] = table
    return steps


def _contradict(one: Table, other: Table) -> bool:
    start, end = max(_times(one)[0], _times(other)[0]), min(_times(one)[-1], _times(other)[-1])
    frames = [table.frame.loc[start:end] for table in (one, other)]
    # Empty rows that pad a file claim nothing.
    frames = [frame[~frame.index.duplicated()].dropna(how="all") for frame in frames]
    if min(map(len, frames)) <= _LARGEST_OVERLAP * min(len(one.frame), len(other.frame)):
        return False
    values, others = (frame.to_numpy() for frame in frames[0].align(frames[1], join="inner"))
    known = ~np.isnan(values + others)
    # Any two rain gauges agree on most dry days.
    telling = known & ((values != 0) | (others != 0))
    return not known.any() or bool((values == others)[telling].sum() < _LEAST_AGREEMENT * telling.sum())


def _are_two_periods(tables: Sequence[Table]) -> bool:
    times = sorted(map(_times, tables), key=lambda each: each[0])
    return len(times) == 2 and times[1][0] - times[0][-1] > _LONGEST_GAP


def _dateless_name(table: Table) -> str:
    """The file's name without its own dates and small numbers, but with a station's number."""
    if not is_dated(table):
        return undated_name(table.name)
    years = "|".join(map(str, range(_times(table)[0].year - 1, _times(table)[-1].year + 2)))
    dates = rf"(?<!\d)(({years})(\d\d){{0,4}}|\d\d?)(?!\d)|(?<![a-z])({_MONTH})(?![a-z])|[\W_]"
    return re.sub(dates, "", table.name.lower())


def _without_overlaps(frame: pd.DataFrame, parts: Sequence[Table], reading: Reading) -> pd.DataFrame:
    """One row for each time that several files hold. Events that share a time within one file all stay."""
    turns = np.concatenate([part.frame.groupby(level=0).cumcount().to_numpy() for part in parts])
    rows = frame.set_axis(pd.MultiIndex.from_arrays([frame.index, turns]))
    shared = rows.index.duplicated(keep=False)
    if not shared.any():
        reading.note("No two of the files hold the same time.", "overlap")
        return frame.sort_index(kind="stable")
    groups = rows[shared].groupby(level=[0, 1])
    differs = (groups.max() > groups.min()).any(axis=1)
    times = differs.index.get_level_values(0)
    first = time_text((times[differs] if differs.any() else times)[0].to_datetime64(), _calendar(parts[0]))
    found = f"The files overlap at {counted(len(times), 'time')}"
    rule = reading.options.get("repeats", "first")
    if differs.any() or rule in ("sum", "keep"):
        found += f", and differ at {differs.sum():,} of them, first at {first}." if differs.any() else "."
        doubt = f"{found} The earlier file's values were kept."
        rule = reading.choose("repeats", "Where files overlap", "first", _OVERLAP_RULES, doubt=doubt)
        if "repeats" in reading.options:
            reading.note(f"{found} Rule: {_OVERLAP_RULES[rule].lower()}.", "overlap")
    else:
        reading.note(f"{found}, first at {first}. They agree there, so each counts once.", "overlap")
    if rule != "keep":
        rows = pd.concat([rows[~shared], groups.sum(min_count=1) if rule == "sum" else groups.agg(rule)])
    return rows.sort_index(kind="stable").droplevel(1).rename_axis("time")


def _merge_choices(parts: Sequence[Table], reading: Reading) -> None:
    """Each guess once: a doubt if any file raises one, or else the longest file's."""
    for part in sorted(parts, key=lambda part: -len(part.frame)):
        for choice in part.choices:
            known = reading.choices.get(choice.option)
            if known is None or (choice.uncertain and not known.uncertain):
                reason = f"{part.name}: {choice.reason}" if choice.uncertain else choice.reason
                reading.choices[choice.option] = replace(choice, reason=reason)


def _merged_attrs(parts: Sequence[Table]) -> dict[Any, Any]:
    attrs = {name: value for part in parts for name, value in part.frame.attrs.items()}
    known = [Provenance.of(part.frame.attrs) for part in parts]
    periods = sorted(each.period for each in known if each.period)
    gaps = [gap for each in known for gap in each.gaps]
    attrs.pop("period", None)
    if len(periods) == len(parts):
        # Nobody was watching between one file's period and the next.
        watched_until = periods[0][1]
        for start, end in periods[1:]:
            gaps += [(watched_until, start)] if start > watched_until else []
            watched_until = max(watched_until, end)
        attrs["period"] = periods[0][0], watched_until
    return attrs | ({"gaps": tuple(gaps)} if gaps else {})


def _note_differences(parts: Sequence[Table], columns: list[str], reading: Reading) -> None:
    for one, later in pairwise(parts):
        if _dateless_name(one) != _dateless_name(later):
            names = f"The names {one.name} and {later.name} differ in more than their dates."
            reading.note(
                f"{names} They were joined, so check that they are one station.", "joined", "caution"
            )
            break
    if len(steps := _distinct_steps(parts)) > 1:
        told = listed((f"{step_name(step)} in {part.name}" for step, part in steps.items()), quote=False)
        reading.note(f"The step changes: {told}. Finer steps catch higher peaks.", "joined", "caution")
    for column in columns:
        if lacking := [part.name for part in parts if column not in part.frame]:
            reading.note(f"{column} is missing from {listed(lacking)}.", "joined", "caution", [column])


def _merged_notes(parts: Sequence[Table]) -> list[Note]:
    """The files' own notes. Of those that differ only in their numbers, the first stands for all."""
    alike = defaultdict(list)
    for part in parts:
        for note in (each if isinstance(each, Note) else Note(each) for each in part.notes):
            if note.kind != "doubt":
                alike[note.kind, re.sub(r"\d[\d,.]*", "", note)].append((part.name, note))
    notes = []
    for (name, note), *others in alike.values():
        if len(others) + 1 < len(parts) or any(other != note for _, other in others):
            more = f" Likewise in {counted(len(others), 'other file')}." if others else ""
            by_column = {key: f"{name}: {text}{more}" for key, text in getattr(note, "by_column", {}).items()}
            note = note.reworded(f"{name}: {note}{more}")
            note = ColumnNote.about(note, by_column) if by_column else note
        notes.append(note)
    return notes
