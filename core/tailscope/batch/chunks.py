"""Cutting files into pieces of work, by their headers where the format allows.

Each chunk is small to send, and reads its own series where it runs.
"""

import hashlib
import io
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tailscope.batch.fitting import EMPTY, Row, failed, fit_series, reasons_to
from tailscope.batch.inputs import chosen_series, describes, passed_over, wanted_names, with_covariate
from tailscope.batch.reference import Reference
from tailscope.batch.settings import Settings
from tailscope.columns import measurement_columns
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading import read_series_table
from tailscope.reading.containers.grids.fields import Field, series_variables
from tailscope.reading.containers.grids.files import is_grid, open_grid
from tailscope.reading.containers.grids.locations import Grid
from tailscope.reading.containers.grids.series import Block
from tailscope.reading.options import Reading
from tailscope.table import Table

_SERIES_PER_CHUNK = 64
_SERIES_WITH_INTERVALS = 4
_CELLS_PER_OPENING = 256
_VALUES_PER_CHUNK = 16_000_000
# With more files than this, whole files are enough to keep the workers busy.
FEW_FILES = 8


@dataclass(frozen=True, eq=False)
class TableChunk:
    """Columns of a table: all of a file, the named ones of a wide Parquet file, or those already read."""

    path: Path
    first: int = 0
    names: tuple[str, ...] = ()
    time_column: str | None = None
    table: Table | None = None
    notes: tuple[Note, ...] = ()

    @property
    def paths(self) -> tuple[Path, ...]:
        """What the worker must be able to open."""
        return () if self.table else (self.path,)

    @property
    def key(self) -> str:
        return f"{self.first}+{len(self.names)}"

    @property
    def identities(self) -> list[Row]:
        return [{"order": self.first + i, "series": name} for i, name in enumerate(self.names or ("",))]

    def series(self, settings: Settings) -> Iterator[tuple[Row, Table | None]]:
        table, names = (self.table, self.names) if self.table else self._read(settings)
        for i, name in enumerate(names):
            notes = (*table.notes_on(name), *self.notes)
            frame = with_covariate(table, [name], settings)
            one = replace(table, frame=frame, notes=notes) if name in table.frame else None
            yield {"order": self.first + i, "series": name}, one

    def _read(self, settings: Settings) -> tuple[Table, tuple[str, ...]]:
        if self.time_column is None:
            return chosen_series(read_series_table(self.path, **settings.read_options), settings)
        part = io.BytesIO()
        with pq.ParquetFile(self.path) as file:
            pq.write_table(file.read([self.time_column, *self.names]), part, compression="none")
        part.seek(0)
        return read_series_table(part, name=self.path.name, **settings.read_options), self.names


@dataclass(frozen=True, eq=False)
class GridChunk:
    """A block of cells of one variable, in one file or in each file of a run."""

    paths: tuple[Path, ...]
    variable: str
    sizes: dict[str, int]
    block: dict[str, slice]

    @property
    def key(self) -> str:
        return f"{self.variable} {[(part.start, part.stop) for part in self.block.values()]}"

    @property
    def identities(self) -> list[Row]:
        cells = np.zeros(1, dtype=int)
        for dim, size in self.sizes.items():
            cells = np.add.outer(cells * size, np.arange(self.block[dim].start, self.block[dim].stop)).ravel()
        return [{"order": cell, "series": self.variable} for cell in cells.tolist()]

    def series(self, settings: Settings) -> Iterator[tuple[Row, Table | None]]:
        block = Block.read([(path, path.name) for path in self.paths], self.variable, self.block)
        for cell, identity in enumerate(self.identities):
            yield identity, block.table(cell, Reading(settings.read_options))


Chunk = TableChunk | GridChunk


def fit_chunk(chunk: Chunk, settings: Settings, reference: Reference | None) -> list[Row]:
    """A row for each series of the chunk. This is all that a worker does."""
    if lost := [path for path in chunk.paths if not path.exists()]:
        raise InputError(
            f"A worker cannot find {lost[0]}. Every worker must see the input under the same path."
        )
    reasons: list[str] = []
    with reasons_to(reasons):
        empty = failed(EMPTY)
        return [
            identity | (empty if table is None else fit_series(table, settings, reference))
            for identity, table in chunk.series(settings)
        ]
    return failed_rows(chunk, reasons[0])


def failed_rows(chunk: Chunk, reason: str) -> list[Row]:
    return [identity | failed(reason) for identity in chunk.identities]


@dataclass(frozen=True, eq=False)
class Plan:
    chunks: list[Chunk]
    grid: Grid | None = None


def signature(run: tuple[Path, ...]) -> str:
    """Text that changes whenever one of the files, or anything in a Zarr folder, does."""
    digest = hashlib.sha256(repr([str(path) for path in run]).encode())
    inside = (sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path] for path in run)
    for file in itertools.chain.from_iterable(inside):
        status = file.stat()
        digest.update(repr((str(file), status.st_size, status.st_mtime_ns, status.st_ctime_ns)).encode())
    return digest.hexdigest()


def plan_file(run: tuple[Path, ...], settings: Settings, chunk: int | None, *, split_tables: bool) -> Plan:
    """`run` is one file, or the files into which a grid is split by time."""
    path = run[0]
    size = chunk or (_SERIES_WITH_INTERVALS if settings.intervals else _SERIES_PER_CHUNK)
    if is_grid(path):
        return _plan_grid(run, settings, size, may_grow=chunk is None and not settings.intervals)
    if not settings.selection.covariate_column and (wide := _wide_parquet(path, settings)):
        time_column, labels = wide[0], set() if settings.series else _labels(path, *wide)
        names = wanted_names([name for name in wide[1] if name not in labels], settings)
        starts = range(0, len(names), size)
        return Plan(
            [TableChunk(path, i, names[i : i + size], time_column, None, passed_over(labels)) for i in starts]
        )
    if not split_tables:
        return Plan([TableChunk(path)])
    # Text cannot be read by columns, so it is read once, here, and each chunk carries its own.
    table, names = chosen_series(read_series_table(path, **settings.read_options), settings)
    parts = {i: names[i : i + size] for i in range(0, len(names), size)}
    tables = {i: replace(table, frame=with_covariate(table, part, settings)) for i, part in parts.items()}
    return Plan([TableChunk(path, i, part, table=tables[i]) for i, part in parts.items()])


def _wide_parquet(path: Path, settings: Settings) -> tuple[str, list[str]] | None:
    """The time column and the others, if the file is Parquet with one column of times and many of floats."""
    try:
        schema = pq.read_schema(path)
    except (pa.ArrowException, OSError):
        return None
    times = [
        field.name for field in schema if pa.types.is_timestamp(field.type) or pa.types.is_date(field.type)
    ]
    floats = [field.name for field in schema if pa.types.is_floating(field.type)]
    plain = len({name.strip() for name in floats} & set(floats)) == len(schema) - 1
    wide = (
        len(times) == 1
        and plain
        and len(floats) > _SERIES_PER_CHUNK
        and "columns" not in settings.read_options
    )
    return (times[0], floats) if wide else None


def _labels(path: Path, time_column: str, names: list[str]) -> set[str]:
    """The columns of a wide Parquet file that are no stations. Only those with such a name are read."""
    found = set()
    for name in filter(describes, names):
        frame = pq.read_table(path, columns=[name]).to_pandas(ignore_metadata=True)
        # Alone, any column counts as measured. An empty one beside it always does.
        found |= {name} - {*measurement_columns(frame.assign(**{time_column: math.nan}))}
    return found if len(found) < len(names) else set()


def _plan_grid(run: tuple[Path, ...], settings: Settings, size: int, *, may_grow: bool) -> Plan:
    path = run[0]
    with open_grid(path, path.name) as dataset:
        variables = series_variables(dataset, path.name)
        named = [name for name in settings.series if name in variables] or settings.series
        key = settings.read_options.get("variable") or next(iter(named or variables))
        field = Field.of(dataset, path.name, key)
        rivals = [
            name
            for name in named or variables
            if name in variables and dataset[name].size == field.variable.size
        ]
        if len(rivals) > 1 and "variable" not in settings.read_options:
            raise InputError(
                f"{path.name} has several variables: {', '.join(rivals)}. Name one with --variable."
            )
        grid, stored = Grid.of(field), field.variable.encoding.get("preferred_chunks", {})
        steps = field.time.size
    for later in run[1:]:
        with open_grid(later, later.name) as dataset:
            steps += Field.of(dataset, later.name, key).time.size
    most = max(1, _VALUES_PER_CHUNK // steps)
    sizes = grid.sizes
    if location := settings.read_options.get("location"):
        return Plan([GridChunk(run, key, sizes, grid.block(grid.find(location)))], grid)
    units = {dim: min(stored.get(dim, 1), length) for dim, length in sizes.items()}
    if may_grow:
        # Each block opens the file and unpacks whole stored chunks, so larger blocks save reading.
        wanted = max(_CELLS_PER_OPENING, math.prod(units.values()))
        size = max(size, min(wanted, math.prod(sizes.values()) // 16))
    shape = _block_shape(sizes, units, min(size, most))
    cuts = [[slice(i, min(i + shape[dim], n)) for i in range(0, n, shape[dim])] for dim, n in sizes.items()]
    blocks = (dict(zip(sizes, parts, strict=True)) for parts in itertools.product(*cuts))
    return Plan([GridChunk(run, key, sizes, block) for block in blocks], grid)


def _block_shape(sizes: dict[str, int], units: dict[str, int], cells: int) -> dict[str, int]:
    """A block of at most `cells` cells that fills one stored chunk before it reaches into the next."""
    shape = dict.fromkeys(sizes, 1)
    for limits in (units, sizes):
        for dim in reversed(sizes):
            room = cells // math.prod(shape.values())
            pieces = -(-limits[dim] // shape[dim])
            shape[dim] *= -(-pieces // -(-pieces // room))
    return shape
