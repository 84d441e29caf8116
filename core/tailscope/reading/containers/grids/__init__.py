"""One series of a NetCDF or Zarr file, as a table."""

import math
from pathlib import Path

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.containers.grids.fields import Field, series_frame, series_variables
from tailscope.reading.containers.grids.files import open_grid
from tailscope.reading.containers.grids.locations import Cell, Layout
from tailscope.table import Choice, Table
from tailscope.timing.calendars import STRETCHED_MONTHS

_MOST_CELLS = 20_000_000
_LARGEST_STORED_CHUNK = 125_000_000


def read_grid_table(
    source: Path | bytes, name: str, *, variable: str | None = None, location: str | None = None
) -> Table:
    """The series of `variable` in the cell nearest to `location`, such as "lat=40.5, lon=-74".

    By default it is the largest variable, in the cell with data that lies nearest to the middle.
    """
    with open_grid(source, name) as dataset:
        variables = series_variables(dataset, name)
        key = variable or next(iter(variables))
        field = Field.of(dataset, name, key)
        cells = math.prod(field.sizes.values())
        stored = math.prod(field.variable.encoding.get("preferred_chunks", {}).values())
        if cells > _MOST_CELLS or stored > _LARGEST_STORED_CHUNK:
            raise InputError(f"The grid of {name}, or a chunk of it, is too large to open. Cut out a region.")
        layout = Layout.of(field)
        cell = layout.find(location) if location and layout.sizes else _central_cell(field)
        times = field.times()
        block = {dim: slice(i, i + 1) for dim, i in zip(layout.sizes, cell, strict=True)}
        frame, unit = series_frame(field.read(block)[0], key, times), field.unit
    place = layout.name(cell)
    if frame[key].isna().all():
        raise InputError(
            f"{key} has no values{place and ' at '}{place}. Choose another location or variable."
        )
    choices = [Choice("variable", "Variable", key, variables)]
    notes = []
    if layout.sizes:
        reason = f"The file has {cells:,} series of {key}. Name the one you want; the nearest is taken."
        choices.append(
            Choice("location", "Location", place, uncertain=not location and cells > 1, reason=reason)
        )
        others = [f"{axis}={value}" for axis, value in layout.at(cell).items() if axis not in layout.sizes]
        notes.append(f"This is {key} at {', '.join([place, *others])}, one of {cells:,} series.")
    if (calendar := times[2]) != "standard":
        stretched = " Each month is stretched over the real one, so a date may be two days from the file's."
        shown = stretched if calendar in STRETCHED_MONTHS else ""
        notes.append(f"The file has a {calendar} calendar, and years are counted in it.{shown}")
    if repeats := int(frame.index.duplicated().sum()):
        notes.append(f"{repeats:,} rows repeat the time of another. Check how the file was put together.")
    return Table(frame, {key: unit} if unit else {}, tuple(notes), name, tuple(choices))


def _central_cell(field: Field) -> Cell:
    shape = tuple(field.sizes.values())
    if not shape:
        return ()
    midway = field.variable.isel({field.time.dims[0]: field.time.size // 2}).to_numpy()
    filled = np.argwhere(np.abs(midway) < 1e30)
    middle = np.array(shape) // 2
    cell = filled[((filled - middle) ** 2).sum(axis=1).argmin()] if len(filled) else middle
    return tuple(cell.tolist())
