"""The pieces of work. Each is small to send, and reads its own series where it runs."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from tailscope.batch.fitting import EMPTY, Row, failed, fit_series, reasons_to
from tailscope.batch.reference import Reference
from tailscope.batch.series import chosen_series, with_covariate
from tailscope.batch.settings import Settings
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading import read_series_table
from tailscope.reading.containers.grids.series import Block
from tailscope.reading.options import Reading
from tailscope.table import Table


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
            one = Table(frame, table.units, notes) if name in table.frame else None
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
