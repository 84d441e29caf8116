"""One series of a NetCDF or Zarr file, or of a run that is split over several, as a table."""

import math
from collections.abc import Sequence

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.containers.grids.fields import Field, series_variables
from tailscope.reading.containers.grids.files import open_grid
from tailscope.reading.containers.grids.locations import Cell, Layout
from tailscope.reading.containers.grids.runs import in_order, run_name
from tailscope.reading.containers.grids.series import Block, GridFile
from tailscope.reading.options import Reading
from tailscope.reading.values.sentinels import declared_marks, is_usual_mark
from tailscope.table import Choice, Table

_MOST_CELLS = 20_000_000
_LARGEST_STORED_CHUNK = 125_000_000


def read_grid_table(files: Sequence[GridFile], reading: Reading) -> Table:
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
        layout = Layout.of(field)
        cell = layout.find(location) if location else _central_cell(field, reading)
    place = layout.name(cell)
    reading.choices["variable"] = Choice("variable", "Variable", key, variables)
    if layout.sizes:
        reason = f"The file has {cells:,} series of {key}. Name the one you want; the nearest is taken."
        uncertain = not location and cells > 1
        reading.choices["location"] = Choice("location", "Location", place, {}, uncertain, reason)
        others = [f"{axis}={value}" for axis, value in layout.at(cell).items() if axis not in layout.sizes]
        reading.note(f"This is {key} at {', '.join([place, *others])}, one of {cells:,} series.", "location")
    block = Block.read(files, key, layout.block(cell))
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
