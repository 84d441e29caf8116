"""The series of some cells, read from one file or from the several files of one run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from tailscope.arrays import Indices
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading.containers.grids.fields import Field, TimeAxis, series_variables
from tailscope.reading.containers.grids.files import GridFile, open_grid
from tailscope.reading.containers.grids.locations import Cell, Grid
from tailscope.reading.containers.grids.runs import in_order, run_name
from tailscope.reading.containers.grids.values import Storage, blank_undeclared
from tailscope.reading.limits import check_shape
from tailscope.reading.options import Reading, listed
from tailscope.reading.values.suspects import declared_marks, is_usual_mark, screen_outliers
from tailscope.table import Choice, Table, set_aside_rows
from tailscope.timing.calendars import DAY, Stamps
from tailscope.timing.model_dates import time_text
from tailscope.wording import counted

_MOST_CELLS = 20_000_000
_LARGEST_STORED_CHUNK = 125_000_000


def read_grid(files: Sequence[GridFile], reading: Reading) -> Table:
    """The series of the option `variable` in the cell nearest to `location`, such as "lat=40.5, lon=-74".

    By default it is the largest variable, in the cell with data that lies nearest to the middle.
    """
    files, location = in_order(files), reading.options.get("location")
    source, name = files[0]
    with open_grid(source, name) as dataset:
        variables = series_variables(dataset, name)
        key = reading.options.get("variable") or next(iter(variables))
        field = Field.of(dataset, name, key)
        cells = math.prod(field.sizes.values())
        stored = math.prod(field.variable.encoding.get("preferred_chunks", {}).values())
        if cells > _MOST_CELLS or stored > _LARGEST_STORED_CHUNK:
            raise InputError(f"The grid of {name}, or a chunk of it, is too large to open. Cut out a region.")
        grid = Grid.of(field)
        cell = grid.find(location) if location else _central_cell(field, reading)
    place = grid.name(cell)
    reading.choices["variable"] = Choice("variable", "Variable", key, variables)
    if grid.sizes:
        reason = f"The file has {cells:,} series of {key}. Name the one you want; the nearest is taken."
        uncertain = not location and cells > 1
        reading.choices["location"] = Choice("location", "Location", place, {}, uncertain, reason)
        others = [f"{axis}={value}" for axis, value in grid.at(cell).items() if axis not in grid.sizes]
        reading.note(f"This is {key} at {', '.join([place, *others])}, one of {cells:,} series.", "location")
    block = Block.read(files, key, grid.block(cell))
    table = block.table(0, reading, run_name([name for _, name in files]))
    if table.frame[key].isna().all():
        why = "".join(f" {note}" for note in table.notes_on(key) if note.kind in ("missing", "flagged"))
        raise InputError(
            f"{key} has no values{place and ' at '}{place}.{why} Choose another location or variable."
        )
    return table


def _central_cell(field: Field, reading: Reading) -> Cell:
    shape = tuple(field.sizes.values())
    if not shape:
        return ()
    stored = field.variable.isel({field.time.dims[0]: field.time.size // 2}).to_numpy()
    midway = field.storage.measurements(stored, "", Reading(reading.options))
    marked = np.isin(midway, declared_marks("", reading)) | (is_usual_mark(midway) & (np.abs(midway) >= 999))
    filled = np.argwhere((np.abs(midway) < 1e30) & ~marked)
    middle = np.array(shape) // 2
    cell = filled[((filled - middle) ** 2).sum(axis=1).argmin()] if len(filled) else middle
    return tuple(cell.tolist())


@dataclass(frozen=True, eq=False)
class _Part:
    name: str
    times: TimeAxis
    storage: Storage
    stored: np.ndarray


@dataclass(frozen=True, eq=False)
class Block:
    """Some cells of one variable, as each file stores them."""

    variable: str
    unit: str
    parts: list[_Part]

    @classmethod
    def read(cls, files: Sequence[GridFile], variable: str, block: Mapping[str, slice]) -> "Block":
        parts: list[_Part] = []
        for source, name in files:
            with open_grid(source, name) as dataset:
                field = Field.of(dataset, name, variable)
                check_shape(field.time.size + sum(part.stored.shape[1] for part in parts), 1)
                parts.append(_Part(name, field.times(), field.storage, field.read(dict(block))))
        return cls(variable, field.unit, parts)

    def table(self, cell: int, reading: Reading, name: str = "") -> Table:
        """The series in one of the cells, counted from 0."""
        key, calendar = self.variable, self.parts[0].times.calendar
        values = np.concatenate([p.storage.measurements(p.stored[cell], key, reading) for p in self.parts])
        index, rows = self._rows
        notes, values = (*self._notes, *self._overlap_notes(values)), values[rows]
        blank_undeclared(values, key, reading)
        frame = pd.DataFrame(values[:, None], index, self._columns, copy=False)
        frame.attrs = {} if calendar == "standard" else {"calendar": calendar}
        aside = screen_outliers(frame, reading)
        units, choices = {key: self.unit} if self.unit else {}, tuple(reading.choices.values())
        notes = (*reading.all_notes({key: key}), *notes)
        return Table(frame, units, notes, name, choices, aside[0] if aside else self._none_aside)

    @cached_property
    def _columns(self) -> pd.Index:
        # Arrow's strings are slow to read one by one.
        return pd.Index([self.variable], dtype=object)

    @cached_property
    def _none_aside(self) -> pd.DataFrame:
        return set_aside_rows()

    @cached_property
    def _dates(self) -> list[Stamps]:
        return [part.times.stamps for part in self.parts if part.times.stamps is not None]

    @cached_property
    def _rows(self) -> tuple[pd.Index, Indices]:
        """The rising times and their rows. Where files overlap, the earlier one counts."""
        if not self._dates:
            count = self.parts[0].stored.shape[1]
            return pd.RangeIndex(count), np.arange(count)
        pairs = pairwise(self._dates)
        new = [np.ones(len(self._dates[0]), dtype=bool), *(~np.isin(later, one) for one, later in pairs)]
        stamps, rows = np.concatenate(self._dates), np.flatnonzero(np.concatenate(new))
        rows = rows[np.argsort(stamps[rows], kind="stable")]
        return pd.DatetimeIndex(stamps[rows]), rows

    def _overlap_notes(self, values: np.ndarray) -> list[Note]:
        index, rows = self._rows
        if len(rows) == len(values):
            return []
        again = np.setdiff1d(np.arange(len(values)), rows)
        first = rows[np.searchsorted(index.to_numpy(), np.concatenate(self._dates)[again])]
        text = f"The files overlap by {counted(len(again), 'step')}, for which the earlier file counts."
        if np.allclose(values[again], values[first], rtol=1e-3, equal_nan=True):
            return [Note(text, "joined", "info")]
        return [Note(f"{text} Their values differ there: check that they belong to one run.", "joined")]

    @cached_property
    def _notes(self) -> list[Note]:
        notes, calendar = [], self.parts[0].times.calendar
        if len(self.parts) > 1:
            names = listed(part.name for part in self.parts)
            notes.append(Note(f"{len(self.parts):,} files are joined as one run: {names}.", "joined", "info"))
            step = np.median(np.diff(self._rows[0].to_numpy()) / DAY)
            ends = [(a.max(), b.min()) for a, b in pairwise(self._dates)]
            if gaps := [pair for pair in ends if (pair[1] - pair[0]) / DAY > 1.5 * step + 1]:
                spans = (" and ".join(time_text(end, calendar) for end in gap) for gap in gaps)
                text = f"The files hold nothing between {listed(spans, 3, quote=False)}. Is a file missing?"
                notes.append(Note(text, "gap"))
        if any(part.times.moved_to_starts for part in self.parts):
            text = "The file's times mark the ends of their intervals, so each value is dated by its start."
            notes.append(Note(text, "interval_ends", "info"))
        if calendar != "standard":
            text = f"The file has a {calendar} calendar, and dates and years are counted in it."
            notes.append(Note(text, "calendar", "info"))
        if repeats := int(self._rows[0].duplicated().sum()):
            text = f"{repeats:,} rows repeat the time of another. Check how the file was put together."
            notes.append(Note(text, "repeats"))
        return notes
