"""The stages of a reading, in order. Each guess is recorded as a `Choice`, and each change as a note."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.reading.cells import NO_ROWS
from tailscope.reading.containers import read_binary
from tailscope.reading.containers.archives import Source, load, unpack, unpack_run
from tailscope.reading.containers.encodings import to_utf8
from tailscope.reading.containers.grids.files import is_grid, is_netcdf
from tailscope.reading.containers.grids.runs import run_files
from tailscope.reading.containers.grids.series import read_grid
from tailscope.reading.options import Reading
from tailscope.reading.providers import find_provider, ghcn, read_own_layout
from tailscope.reading.reshape import blocks, rows, stations, wide
from tailscope.reading.text import read_text
from tailscope.reading.times.row_times import fill_down, find_row_times
from tailscope.reading.units import units_in_rows
from tailscope.reading.values.measurements import read_measurements
from tailscope.reading.values.suspects import screen_outliers
from tailscope.table import Table, set_aside_rows
from tailscope.timing.provenance import Provenance

Files = list[str] | list[Path] | tuple[str | PathLike[str], ...]


def read_file(
    source: Source | Files, name: str | None, options: Mapping[str, object], every_station: bool
) -> Table:
    reading = Reading({option: str(value) for option, value in options.items() if value not in (None, "")})
    if isinstance(source, list | tuple):
        return read_grid(run_files(source), reading)
    path = Path(source) if isinstance(source, str | PathLike) else None
    if name is None:
        name = (path or Path(str(getattr(source, "name", "")))).name

    # 1. Containers and text: any kind of file becomes named columns of cells.
    if path and is_grid(path):
        return read_grid([(path, name)], reading)
    if run := unpack_run(data := load(source)):
        return read_grid(run, reading)
    data = unpack(data, reading)
    if is_netcdf(data):
        return read_grid([(data, name)], reading)
    if not (cells := read_binary(data, reading)):
        data = to_utf8(data, reading)
        cells = read_own_layout(data, reading) or read_text(data, reading)
    del data
    if not cells.height:
        raise InputError(NO_ROWS)

    # 2. Providers and reshaping: one time on each row.
    cells = blocks.align_blocks(wide.turn_upright(ghcn.widen_element_rows(cells), reading), reading)
    provider = find_provider(cells, reading)
    cells = provider.prepare(cells, reading) if provider.prepare else cells
    cells = fill_down(wide.stack_across(cells, reading), reading)

    # 3. Times, and the stations or variables that share them.
    dating = find_row_times(cells, reading)
    cells = stations.with_positions(cells, dating)
    cells = stations.with_joint_labels(cells, dating)
    station, variable = stations.find_groups(cells, dating, reading)
    groups = {column: stations.labels(cells.columns[column]) for column in (station, variable) if column}
    used = [*groups, *(dating.columns if dating else [])]

    # 4. Values.
    places = groups[station].codes if station else np.zeros(cells.height, dtype=np.int8)
    frame, units = read_measurements(
        cells, used, places.astype(np.int64), provider, reading, every_station and not groups
    )

    # 5. Rows: those of the chosen station, in order of time.
    if dating:
        keep = rows.dated_rows(dating, cells, frame, reading)
    else:
        keep = rows.rows_without_totals(cells, used, reading)
    if not station:
        stations.check_only_station(cells, reading)
    elif chosen := stations.choose_station(groups[station][keep], station, every_station, reading):
        keep &= np.asarray(groups.pop(station) == chosen)
    aside = rows.report_flagged(keep, dating, [*groups.values()], frame.shape[1], reading)
    if variable:
        # A value that is set aside makes no row of its own among the other variables' values.
        keep[[row for flagged in reading.flagged if flagged.reason for row in flagged.rows]] = False
    values = [name for name in frame.columns if frame.shape[1] == 1 or name.lower() == "value"]
    times, keys = dating.times[keep] if dating else None, [group[keep] for group in groups.values()]
    frame, sources = rows.arrange(frame if keep.all() else frame[keep], times, keys, reading)
    empty = np.searchsorted(np.flatnonzero(keep), cells.empty_rows)
    frame = rows.with_empty_rows(frame, empty, cells.empty_is_missing and not (dating or station), reading)
    frame = rows.without_empty_series(frame) if station and not every_station else frame

    # 6. A last look at each finished series.
    aside += screen_outliers(frame, reading)
    frame.attrs.update(reading.attrs.items())
    stated = units_in_rows(cells, variable)
    units = {own: units[sources[own]] for own in frame.columns}
    for own in (own for own in frame.columns if sources[own] in values and not units[own]):
        units[own] = next((stated[key] for key in (*own.split(": "), "") if key in stated), "")
    units = {own: unit for own, unit in units.items() if unit}
    set_aside = pd.concat(aside, ignore_index=True) if aside else set_aside_rows()
    known = _under_own_names(frame, sources, len(groups) > 1) if station in groups else {}
    notes, choices = reading.all_notes(sources), tuple(reading.choices.values())
    return Table(frame, units, notes, name, choices, set_aside, known)


def _under_own_names(frame: pd.DataFrame, sources: dict[str, str], variables: bool) -> dict[str, Provenance]:
    """A station's id does not tell what it measures, so each column keeps the name that it has alone."""
    names = {own: own.partition(": ")[2] if variables else sources[own] for own in frame.columns}
    known = {name: replace(Provenance.of(frame.attrs), name=name) for name in set(names.values())}
    return {own: known[name] for own, name in names.items()}
