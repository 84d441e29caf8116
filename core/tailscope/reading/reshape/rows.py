"""Measurements to a frame: which rows stay, one row for each time, and one column for each series."""

from collections import Counter
from typing import cast

import numpy as np
import pandas as pd

from tailscope.arrays import Flags
from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.cells import Integers, RawTable, as_text, matches
from tailscope.reading.options import Reading, listed
from tailscope.reading.times.date_columns import RowTimes
from tailscope.table import Choice, ChoiceNeeded, set_aside_rows
from tailscope.timing.calendars import Stamps
from tailscope.wording import counted

_MOST_UNDATED = 0.25
_TOTAL = r"(?i)^(\S+ )?((sub)?totals?|sum)( \S+)?:?$"
_REPEATS = {
    "first": "Keep the first",
    "last": "Keep the last",
    "mean": "Take the mean",
    "max": "Take the largest",
    "min": "Take the smallest",
    "sum": "Add them up",
    "keep": "Keep every row",
}


def dated_rows(dating: RowTimes, cells: RawTable, frame: pd.DataFrame, reading: Reading) -> Flags:
    """The rows that have a time. Losing many that hold values would be a misreading, so that is refused."""
    dated = (dating.times >= np.datetime64("0001")) & (dating.times < np.datetime64("10000"))
    if dated.all():
        return dated
    lost = ~dated & frame.notna().any(axis=1).to_numpy()
    rows = np.flatnonzero(lost if lost.any() else ~dated)[:3]
    parts = [as_text(cells.columns[name].take(rows)).to_pylist() for name in dating.columns]
    examples = listed(
        dict.fromkeys(" ".join(filter(None, row)) or "(blank)" for row in zip(*parts, strict=True))
    )
    if not dated.any() or (
        lost.sum() > max(2, _MOST_UNDATED * len(dated)) and "date_order" not in reading.options
    ):
        message = (
            f"{int((~dated).sum()):,} of the {len(dated):,} dates in {listed(dating.columns)} "
            f"cannot be read, such as {examples}. "
            "Correct them, or choose other date columns, or none."
        )
        raise ChoiceNeeded(
            message, Choice("dates", "Date columns", ",".join(dating.columns), {}, True, message)
        )
    reading.note(
        f"Dropped {counted(int((~dated).sum()), 'row')} without a valid date, such as {examples}; "
        f"{int(lost.sum()):,} of them held values.",
        "undated_rows",
        "caution" if lost.any() else "info",
    )
    return dated


def rows_without_totals(cells: RawTable, used: list[str], reading: Reading) -> Flags:
    """The rows that are not subtotals. In a dated table these are dropped for having no date."""
    name, first = next(iter(cells.columns.items()))
    totals = matches(first, _TOTAL)
    if name in used or not 0 < totals.mean() <= _MOST_UNDATED:
        return np.ones(len(totals), dtype=bool)
    examples = listed(dict.fromkeys(first.filter(totals)[:3].to_pylist()))
    reading.note(f"Dropped {counted(int(totals.sum()), 'row')} of totals: {examples}.", "left_out")
    return ~totals


def _ends_in_totals(frame: pd.DataFrame) -> bool:
    """A sum under a spreadsheet's column has no label, and would pass for the largest value on record."""
    values = frame.to_numpy()
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.nansum(values[:-1], axis=0)
        equal = np.isclose(values[-1], sums, rtol=1e-9, atol=0) & (
            np.count_nonzero(values[:-1], axis=0) >= 10
        )
        return bool(equal.any() and (equal | np.isnan(values[-1]))[sums != 0].all() and sums[equal].all())


def arrange(
    frame: pd.DataFrame, times: Stamps | None, keys: list["pd.Categorical[str]"], reading: Reading
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows in order of time with a column for each of `keys`, and the source of each column."""
    sources = {name: name for name in frame.columns}
    if times is not None:
        index = pd.DatetimeIndex(times, name="time")
        if not keys and not index.is_monotonic_increasing:
            reading.note("The rows were not in order of time, and were sorted.", "reshaped")
        frame.index = pd.MultiIndex.from_arrays([index, *keys]) if keys else index
        frame = _settle_repeats(frame, reading)
    elif keys:
        frame.index = pd.MultiIndex.from_arrays([frame.groupby(keys[0].codes).cumcount().to_numpy(), *keys])
        reading.note(
            "Without dates, the stations' rows are matched by their order alone.",
            "matched_by_order",
            "caution",
        )
    if keys:
        frame, sources = _side_by_side(frame, reading)
    if times is not None:
        return frame.sort_index(kind="stable").rename_axis("time"), sources
    if _ends_in_totals(frame):
        frame = frame.iloc[:-1]
        reading.note("Dropped the last row, which is the sum of those above it.", "left_out")
    return frame.reset_index(drop=True), sources


def with_empty_rows(frame: pd.DataFrame, before: Integers, missing: bool, reading: Reading) -> pd.DataFrame:
    """Without dates, a row's position is its time, so a row of `missing` values must keep its place."""
    if len(before) and missing:
        reading.note(f"Counted {counted(len(before), 'empty row')} as missing values.", "missing")
        values = np.insert(frame.to_numpy(), before[before < len(frame)], np.nan, axis=0)
        return pd.DataFrame(values, columns=frame.columns)
    if len(before):
        reading.note(f"Dropped {counted(len(before), 'empty row')}.", "left_out")
    return frame


def _settle_repeats(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """One row for each entry of the index, which holds the time and any station or variable."""
    if frame.index.is_unique:
        return frame
    levels = list(range(frame.index.nlevels))
    extra = frame.index.duplicated()
    shared = frame.index.duplicated(keep=False)
    involved = frame[shared]
    whole_rows = involved.set_axis(range(frame.shape[1]), axis=1).reset_index(names=[f"k{k}" for k in levels])
    differing = int(extra.sum() - whole_rows.duplicated().sum())
    # Many different values under one time are separate events, or finer data that has lost its clock.
    crowded = differing > 0.2 * len(frame) and frame.index.nlevels == 1
    events = bool(differing) and frame.index.nlevels == 1 and _lists_events(frame.index.to_numpy())
    when = str(frame.index.get_level_values(0)[extra][0]).removesuffix(" 00:00:00")
    summary = f"Repeated timestamps: {counted(int(extra.sum()), 'row')}, first at {when}"
    fate = "Every row was kept" if crowded else "The first value at each time was kept"
    doubt = f"{summary}; {differing:,} with other values than the earlier row. {fate}."
    rules = {rule: text for rule, text in _REPEATS.items() if rule != "keep" or frame.index.nlevels == 1}
    guess, sure = "keep" if crowded or events else "first", not differing or (events and not crowded)
    rule = reading.choose("repeats", "Rows with the same time", guess, rules, doubt="" if sure else doubt)
    if not reading.choices["repeats"].uncertain:
        exact = not differing and rule not in ("keep", "sum")
        reading.note(
            f"{summary}. "
            + ("These exact duplicates were dropped." if exact else f"Rule: {_REPEATS[rule].lower()}."),
            "repeats",
        )
    if rule == "keep":
        return frame
    groups = involved.groupby(level=levels if len(levels) > 1 else 0, observed=True)
    return pd.concat([frame[~shared], groups.sum(min_count=1) if rule == "sum" else groups.agg(rule)])


def _lists_events(times: Stamps) -> bool:
    """True for times that lie days apart and keep to no step. Yearly peaks have a loose step."""
    steps = np.diff(np.unique(times)) / np.timedelta64(1, "D")
    if len(steps) < 3 or (usual := np.median(steps)) < 1:
        return False
    return bool(np.mean(np.abs(steps - usual) <= (0.4 if usual > 300 else 0.11) * usual) < 0.6)


def _side_by_side(frame: pd.DataFrame, reading: Reading) -> tuple[pd.DataFrame, dict[str, str]]:
    """One column for each station or variable in the index, whose first level is the time."""
    rows, times = pd.factorize(frame.index.get_level_values(0), sort=True)
    groups, keys = pd.factorize(cast(pd.MultiIndex, frame.index).droplevel(0))
    limits.check_shape(len(times), len(keys) * frame.shape[1])
    wide = np.full((len(keys), frame.shape[1], len(times)), np.nan)
    wide[groups, :, rows] = frame.to_numpy()
    parts = [key if isinstance(key, tuple) else (str(key),) for key in keys]
    sources = {_series_name(key, name, frame.shape[1]): name for key in parts for name in frame.columns}
    if len(sources) < wide.shape[0] * wide.shape[1]:
        raise InputError("Two series would get the same name. Rename the stations, or read one at a time.")
    reading.note(f"The long table was spread into {counted(len(sources), 'column')}.", "reshaped")
    spread = pd.DataFrame(wide.reshape(len(sources), -1).T, index=times, columns=list(sources), copy=False)
    return spread, sources


def without_empty_series(frame: pd.DataFrame) -> pd.DataFrame:
    """Less what only the file's other stations measure."""
    filled = frame.notna().any()
    return frame.loc[:, filled] if filled.any() else frame


def report_flagged(
    keep: Flags, dating: RowTimes | None, keys: list["pd.Categorical[str]"], width: int, reading: Reading
) -> list[pd.DataFrame]:
    """Count the flagged values of each series that is read, and list those set aside."""
    aside = []
    for column, rows, values, note, reason in reading.flagged:
        kept = rows[keep[rows]]
        names = [column] * len(kept)
        if keys:
            names = [_series_name(key, column, width) for key in zip(*(k[kept] for k in keys), strict=True)]
        for name, count in Counter(names).items():
            reading.tally(note.kind, note, name, count, note.severity)
        if reason and len(kept):
            times = dating.times[kept] if dating else np.cumsum(keep)[kept] - 1
            aside.append(set_aside_rows(times, names, values[keep[rows]], reason))
    return aside


def _series_name(key: tuple[str, ...], column: str, width: int) -> str:
    return ": ".join(key if width == 1 else (*key, column))
