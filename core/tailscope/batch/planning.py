"""Cutting input files into chunks, without reading more than their headers where the format allows."""

import hashlib
import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from tailscope.batch.chunks import Chunk, GridChunk, TableChunk, wanted_columns, wanted_names
from tailscope.batch.settings import Settings
from tailscope.errors import InputError
from tailscope.reading import read_series_table
from tailscope.reading.containers.grids.fields import Field, series_variables
from tailscope.reading.containers.grids.files import is_grid, open_grid
from tailscope.reading.containers.grids.locations import Layout

_SERIES_PER_CHUNK = 64
_SERIES_WITH_INTERVALS = 4
_VALUES_PER_CHUNK = 16_000_000
# With more files than this, whole files are enough to keep the workers busy.
FEW_FILES = 8


@dataclass(frozen=True, eq=False)
class Plan:
    chunks: list[Chunk]
    layout: Layout | None = None


def signature(path: Path) -> str:
    """Text that changes whenever the file, or anything in a Zarr folder, does."""
    digest = hashlib.sha256(repr(str(path)).encode())
    for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        status = file.stat()
        digest.update(repr((str(file), status.st_size, status.st_mtime_ns, status.st_ctime_ns)).encode())
    return digest.hexdigest()


def plan_file(path: Path, settings: Settings, chunk: int | None, *, split_tables: bool) -> Plan:
    size = chunk or (_SERIES_WITH_INTERVALS if settings.intervals else _SERIES_PER_CHUNK)
    if is_grid(path):
        return _plan_grid(path, settings, size, may_grow=chunk is None and not settings.intervals)
    if wide := _wide_parquet(path, settings):
        time_column, names = wide[0], wanted_names(wide[1], settings)
        starts = range(0, len(names), size)
        return Plan([TableChunk(path, i, names[i : i + size], time_column) for i in starts])
    if not split_tables:
        return Plan([TableChunk(path)])
    # Text cannot be read by columns, so it is read once, here, and each chunk carries its own.
    table = read_series_table(path, **settings.read_options)
    names = wanted_columns(table, settings)
    parts = {i: names[i : i + size] for i in range(0, len(names), size)}
    tables = {i: replace(table, frame=table.frame[list(part)]) for i, part in parts.items()}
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


def _plan_grid(path: Path, settings: Settings, size: int, *, may_grow: bool) -> Plan:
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
        layout, stored = Layout.of(field), field.variable.encoding.get("preferred_chunks", {})
        most = max(1, _VALUES_PER_CHUNK // field.time.size)
    sizes = layout.sizes
    if location := settings.read_options.get("location"):
        block = {dim: slice(i, i + 1) for dim, i in zip(sizes, layout.find(location), strict=True)}
        return Plan([GridChunk(path, key, sizes, block)], layout)
    units = {dim: min(stored.get(dim, 1), length) for dim, length in sizes.items()}
    if may_grow:
        # A stored chunk is unpacked whole however little of it is wanted, so larger blocks save reading.
        size = max(size, min(math.prod(units.values()), math.prod(sizes.values()) // 16))
    shape = _block_shape(sizes, units, min(size, most))
    cuts = [[slice(i, min(i + shape[dim], n)) for i in range(0, n, shape[dim])] for dim, n in sizes.items()]
    blocks = (dict(zip(sizes, parts, strict=True)) for parts in itertools.product(*cuts))
    return Plan([GridChunk(path, key, sizes, block) for block in blocks], layout)


def _block_shape(sizes: dict[str, int], units: dict[str, int], cells: int) -> dict[str, int]:
    """A block of at most `cells` cells that fills one stored chunk before it reaches into the next."""
    shape = dict.fromkeys(sizes, 1)
    for limits in (units, sizes):
        for dim in reversed(sizes):
            room = cells // math.prod(shape.values())
            pieces = -(-limits[dim] // shape[dim])
            shape[dim] *= -(-pieces // -(-pieces // room))
    return shape
