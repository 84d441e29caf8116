"""Cells to a Table: dates, then measurements, then stations, then repeated times."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.reading.cells import Cells, Mask, as_text, matches
from tailscope.reading.date_parts import Timeline
from tailscope.reading.ghcn import widen_element_rows
from tailscope.reading.measurements import read_measurements
from tailscope.reading.options import Reading, counted, listed
from tailscope.reading.providers import Provider, find_provider, unpack_flags
from tailscope.reading.spread import align_blocks, stack_spread, turn_upright
from tailscope.reading.stations import (
    choose_station,
    find_groups,
    labels,
    settle_repeats,
    side_by_side,
    with_joint_labels,
    with_positions,
)
from tailscope.reading.timeline import fill_down, find_timeline
from tailscope.table import Choice, ChoiceNeeded, Table

_MOST_UNDATED = 0.25
_TOTAL = r"(?i)^(\S+ )?((sub)?totals?|sum)( \S+)?:?$"


def assemble(cells: Cells, name: str, reading: Reading, *, every_station: bool) -> Table:
    if not cells.columns or not len(next(iter(cells.columns.values()))):
        raise InputError("The file holds no rows of data. Check that it is the right file, and complete.")
    cells = align_blocks(turn_upright(widen_element_rows(cells), reading), reading)
    provider = find_provider(cells, reading)
    cells = stack_spread(unpack_flags(_with_provider_name(cells, provider), provider), reading)
    cells = fill_down(cells, reading)
    timeline = find_timeline(cells, reading)
    cells = with_joint_labels(with_positions(cells, timeline), timeline)
    station, variable = find_groups(cells, timeline, reading)
    groups = {column: labels(cells.columns[column]) for column in (station, variable) if column}
    used = [*groups, *(timeline.columns if timeline else [])]
    stations = len(groups[station].categories) if station else 1
    columns, units = read_measurements(
        cells, used, stations, provider, reading, keep_empty=every_station and not groups
    )
    frame = pd.DataFrame(columns)
    del columns
    keep = _dated_rows(timeline, cells, frame, reading) if timeline else _untotalled(cells, used, reading)
    if station and (chosen := choose_station(groups[station][keep], station, every_station, reading)):
        keep &= np.asarray(groups.pop(station) == chosen)
    elif not station and reading.options.get("station", "all") != "all":
        _check_only_station(cells, reading.options["station"])
    frame = frame if keep.all() else frame[keep]
    keys = [group[keep] for group in groups.values()]
    if timeline:
        times = pd.DatetimeIndex(timeline.times[keep], name="time")
        if not keys and not times.is_monotonic_increasing:
            reading.notes.append("The rows were not in order of time, and were sorted.")
        frame.index = pd.MultiIndex.from_arrays([times, *keys]) if keys else times
        frame = settle_repeats(frame, reading)
    elif keys:
        frame.index = pd.MultiIndex.from_arrays([frame.groupby(keys[0].codes).cumcount().to_numpy(), *keys])
        reading.notes.append("Without dates, the stations' rows are matched by their order alone.")
    if keys:
        frame, units = side_by_side(frame, units, reading)
    frame = frame.sort_index(kind="stable").rename_axis("time") if timeline else frame.reset_index(drop=True)
    if not timeline and _ends_in_totals(frame):
        frame = frame.iloc[:-1]
        reading.notes.append("Dropped the last row, which is the sum of those above it.")
    if len(empty := np.searchsorted(np.flatnonzero(keep), cells.empty_rows)):
        # Without dates, a row's position is its time, so a row with no values must keep its place.
        if cells.empty_is_missing and not timeline and not station:
            frame = pd.DataFrame(
                np.insert(frame.to_numpy(), empty[empty < len(frame)], np.nan, axis=0), columns=frame.columns
            )
            reading.notes.append(f"Counted {counted(len(empty), 'empty row')} as missing values.")
        else:
            reading.notes.append(f"Dropped {counted(len(empty), 'empty row')}.")
    return Table(frame, units, reading.all_notes(), name, tuple(reading.choices.values()))


def _untotalled(cells: Cells, used: list[str], reading: Reading) -> Mask:
    """The rows that are not subtotals. In a dated table these are dropped for having no date."""
    name, first = next(iter(cells.columns.items()))
    totals = matches(first, _TOTAL)
    if name in used or not 0 < totals.mean() <= _MOST_UNDATED:
        return np.ones(len(totals), dtype=bool)
    examples = listed(dict.fromkeys(first.filter(totals)[:3].to_pylist()))
    reading.notes.append(f"Dropped {counted(int(totals.sum()), 'row')} of totals: {examples}.")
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


def _check_only_station(cells: Cells, station: str) -> None:
    if not any(as_text(column[:1]).to_pylist() == [station] for column in cells.columns.values()):
        raise InputError(f"The file has no station {station!r}. Leave station out, or set station_column.")


def _with_provider_name(cells: Cells, provider: Provider) -> Cells:
    found = re.search(provider.name_line, cells.preamble) if provider.name_line else None
    if not found or "Column 2" not in cells.unnamed:
        return cells
    return replace(cells, columns={found[1] if n == "Column 2" else n: c for n, c in cells.columns.items()})


def _dated_rows(timeline: Timeline, cells: Cells, frame: pd.DataFrame, reading: Reading) -> Mask:
    """The rows that have a time. Losing many that hold values would be a misreading, so that is refused."""
    dated = (timeline.times >= np.datetime64("0001")) & (timeline.times < np.datetime64("10000"))
    if dated.all():
        return dated
    lost = ~dated & frame.notna().any(axis=1).to_numpy()
    rows = np.flatnonzero(lost if lost.any() else ~dated)[:3]
    parts = [as_text(cells.columns[name].take(rows)).to_pylist() for name in timeline.columns]
    examples = listed(
        dict.fromkeys(" ".join(filter(None, row)) or "(blank)" for row in zip(*parts, strict=True))
    )
    if not dated.any() or (
        lost.sum() > max(2, _MOST_UNDATED * len(dated)) and "date_order" not in reading.options
    ):
        message = (
            f"{int((~dated).sum()):,} of the {len(dated):,} dates in {listed(timeline.columns)} "
            f"cannot be read, such as {examples}. "
            "Correct them, name other columns in dates, or set dates to none."
        )
        raise ChoiceNeeded(
            message, Choice("dates", "Date columns", ",".join(timeline.columns), {}, True, message)
        )
    reading.notes.append(
        f"Dropped {counted(int((~dated).sum()), 'row')} without a valid date, such as {examples}; "
        f"{int(lost.sum()):,} of them held values."
    )
    return dated
