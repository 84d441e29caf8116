"""The pieces of work. Each is small to send, and reads its own series where it runs."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from tailscope.batch.fitting import EMPTY, Reference, Row, failed, fit_series, reasons_to
from tailscope.batch.settings import Settings
from tailscope.errors import InputError
from tailscope.reading import read_series_table
from tailscope.reading.containers.grids.fields import Field, series_frame
from tailscope.reading.containers.grids.files import open_grid
from tailscope.table import Table


@dataclass(frozen=True, eq=False)
class TableChunk:
    """Columns of a table: all of a file, the named ones of a wide Parquet file, or those already read."""

    path: Path
    first: int = 0
    names: tuple[str, ...] = ()
    time_column: str | None = None
    table: Table | None = None

    @property
    def key(self) -> str:
        return f"{self.first}+{len(self.names)}"

    @property
    def identities(self) -> list[Row]:
        return [{"order": self.first + i, "series": name} for i, name in enumerate(self.names or ("",))]

    def series(self, settings: Settings) -> Iterator[tuple[Row, Table | None]]:
        table = self.table or self._read(settings)
        names = self.names or wanted_columns(table, settings)
        for i, name in enumerate(names):
            one = (
                Table(table.frame[[name]], table.units, table.notes_on(name)) if name in table.frame else None
            )
            yield {"order": self.first + i, "series": name}, one

    def _read(self, settings: Settings) -> Table:
        if self.time_column is None:
            return read_series_table(self.path, **settings.read_options)
        part = io.BytesIO()
        with pq.ParquetFile(self.path) as file:
            pq.write_table(file.read([self.time_column, *self.names]), part, compression="none")
        part.seek(0)
        return read_series_table(part, name=self.path.name, **settings.read_options)


@dataclass(frozen=True, eq=False)
class GridChunk:
    """A block of cells of one variable."""

    path: Path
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
        with open_grid(self.path, self.path.name) as dataset:
            field = Field.of(dataset, self.path.name, self.variable)
            times, values, units = field.times(), field.read(self.block), {self.variable: field.unit}
        for identity, cell in zip(self.identities, values, strict=True):
            yield identity, Table(series_frame(cell, self.variable, times), units, ())


Chunk = TableChunk | GridChunk


def wanted_columns(table: Table, settings: Settings) -> tuple[str, ...]:
    return wanted_names([str(name) for name in table.frame.columns], settings)


def wanted_names(names: list[str], settings: Settings) -> tuple[str, ...]:
    """The series asked for. A long table's "STATION: column" answers to either of its parts."""
    asked = set(settings.series)
    wanted = tuple(name for name in names if not asked or asked & {name, *name.split(": ", 1)})
    if not wanted:
        raise InputError(
            f"The file has no series {', '.join(settings.series)}. It has: {', '.join(names[:12])}."
        )
    return wanted


def fit_chunk(chunk: Chunk, settings: Settings, reference: Reference | None) -> list[Row]:
    """A row for each series of the chunk. This is all that a worker does."""
    if getattr(chunk, "table", None) is None and not chunk.path.exists():
        raise InputError(
            f"A worker cannot find {chunk.path}. Every worker must see the input under the same path."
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
