"""A batch run from start to end: plan, skip what is done, fit the rest, write the output."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, fields
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from tqdm import tqdm

from tailscope.batch.chunks import FEW_FILES, Chunk, TableChunk, failed_rows, fit_chunk, plan_file, signature
from tailscope.batch.cluster import SOURCE_DIGEST
from tailscope.batch.fitting import Row, reasons_to
from tailscope.batch.inputs import File, input_files, is_file_name, labels
from tailscope.batch.journal import Journal
from tailscope.batch.reference import Reference, read_reference
from tailscope.batch.results import BatchResults, check_output, typed, write_results
from tailscope.batch.settings import IDENTITY, Settings, coordinate_column, result_columns
from tailscope.batch.workers import Task, run_on_cluster, run_on_processes, usable_cores
from tailscope.errors import InputError
from tailscope.inputs import check_count
from tailscope.reading.containers.grids.files import require_extra
from tailscope.reading.containers.grids.locations import Grid
from tailscope.reading.containers.grids.runs import find_runs

Files = tuple[Path, ...]
"""One file, or those into which a grid is split by time."""

_CRASHED = "The worker died on this chunk, perhaps short of memory. Run again, or use smaller chunks."


def run_batch(
    files: File | Iterable[File],
    output: File | None = None,
    *,
    reference: File | ArrayLike | None = None,
    reference_series: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    chunk: int | None = None,
    progress: bool = False,
    **options: Any,
) -> BatchResults:
    """Fit every column of tables, or every cell of NetCDF or Zarr variables, and return a row for each.

    `output` ends in .csv, .parquet or .nc. If a run with an output is interrupted, the same call resumes
    it. A series that cannot be fitted gets its reason. `workers` local processes, by default one for each
    core, or the Dask cluster at `scheduler` take `chunk` series at a time.

    `reference` is a sample, or a file with `reference_series` as its column or location, to which the
    distance of each tail is measured, in the unit of each series.
    The other options, with their defaults:

    - `selection=Selection()`, `read_options={}`, `series=()`: as for `select` and `read_table`, and the
      names of the series to keep.
    - `methods=("gpd", "gev", "log_histospline", "best")`, `years=(10, 50, 100)`, `quantile=0.95`,
      `prior=True`.
    - `smoothing`, `bins`, `extension`, `lower_bound`, `rounding`, `tail_check`: as for `fit_log_histospline`.
    - `intervals=False`, `level=0.95`, `resamples=250`, `seed=0`, and `block=None`, which suits the block
      length to each series' clusters.
    """
    if unknown := options.keys() - {field.name for field in fields(Settings)}:
        raise TypeError(f"run_batch() got an unexpected keyword argument {min(unknown)!r}")
    settings, paths = Settings(**options), input_files(files)
    workers = usable_cores() if workers is None else check_count("workers", workers, 1, 1024)
    chunk = None if chunk is None else check_count("chunk", chunk, 1)
    target = None if output is None else Path(output)
    if target is not None:
        check_output(target, [*paths, *([Path(reference).resolve()] if is_file_name(reference) else [])])
    if scheduler is not None:
        require_extra("cluster", "A Dask scheduler", "distributed")
    sample = None if reference is None else read_reference(reference, reference_series, settings)
    runs = find_runs(paths)
    journal, finished = Journal(target and target.with_name(f"{target.name}.resume")), False
    try:
        with tqdm(total=len(runs), unit=" series", disable=not progress, smoothing=0.05, delay=np.inf) as bar:
            run = _Run(runs, settings, sample, journal, bar)
            tasks = run.tasks(chunk)
            done = run_on_processes(tasks, workers) if scheduler is None else run_on_cluster(tasks, scheduler)
            with closing(done):
                for (source, piece), rows in done:
                    run.finish(source, piece, rows)
        results = run.results()
        if target is not None:
            write_results(results.frame, target, results.settings, run.grid(len(results.frame)))
        finished = not run.crashed
    finally:
        journal.close(finished=finished)
    return results


class _Run:
    """The state of one run: which rows are in, and under which keys the journal holds them."""

    def __init__(
        self,
        runs: list[Files],
        settings: Settings,
        reference: Reference | None,
        journal: Journal,
        bar: "tqdm[Any]",
    ) -> None:
        self.settings, self.journal, self.bar = settings, journal, bar
        self.reference = reference
        if reference is not None:
            reference.fit()  # One that cannot be fitted stops the run now.
        self.signatures = {files: signature(files) for files in runs}
        self.parts: dict[Files, list[pd.DataFrame]] = {files: [] for files in runs}
        self.grids: dict[Files, Grid] = {}
        self.resumed, self.crashed = 0, False
        self.described = json.loads(
            json.dumps(asdict(settings) | {"version": version("tailscope")}, default=float)
        )
        sample = b"" if reference is None else reference.sample().tobytes() + reference.unit.encode()
        self.fingerprint = hashlib.sha256(
            json.dumps([self.described, SOURCE_DIGEST], sort_keys=True).encode() + sample
        ).hexdigest()

    def tasks(self, size: int | None) -> Iterator[Task[tuple[Files, Chunk], list[Row]]]:
        for files in self.parts:
            reasons: list[str] = []
            with reasons_to(reasons):
                plan = plan_file(files, self.settings, size, split_tables=len(self.parts) <= FEW_FILES)
            if reasons and len(self.parts) == 1:
                raise InputError(reasons[0])
            if reasons:
                whole = TableChunk(files[0])
                self._keep(files, whole, failed_rows(whole, reasons[0]))
                continue
            if plan.grid is not None:
                self.grids[files] = plan.grid
            self._expect(sum(len(chunk.identities) for chunk in plan.chunks) - 1)
            for chunk in plan.chunks:
                if (rows := self.journal.find(self._key(files, chunk))) is None:
                    yield (files, chunk), partial(fit_chunk, chunk, self.settings, self.reference)
                else:
                    self.resumed += len(rows)
                    self._keep(files, chunk, rows)

    def finish(self, files: Files, chunk: Chunk, rows: list[Row] | None) -> None:
        if rows is None:
            self.crashed, rows = True, failed_rows(chunk, _CRASHED)
        else:
            self.journal.add(self._key(files, chunk), rows)
        self._keep(files, chunk, rows)

    def _key(self, files: Files, chunk: Chunk) -> str:
        return f"{self.fingerprint} {self.signatures[files]} {chunk.key}"

    def _keep(self, files: Files, chunk: Chunk, rows: list[Row]) -> None:
        self.parts[files].append(pd.DataFrame(rows))
        self._expect(len(rows) - len(chunk.identities))
        self.bar.update(len(rows))

    def _expect(self, more: int) -> None:
        """A file counts as one series until it has been looked into, so the bar waits for the first."""
        self.bar.delay = 0
        if more:
            self.bar.total = (self.bar.total or 0) + more
            self.bar.refresh()

    def results(self) -> BatchResults:
        frames = []
        coordinates: dict[str, None] = {}
        for (files, parts), label in zip(self.parts.items(), labels(list(self.parts)), strict=True):
            if not all(map(Path.exists, files)) or signature(files) != self.signatures[files]:
                raise InputError(
                    f"{label} changed during the run. Run again: the other files' fits are kept."
                )
            frame = pd.concat(parts).sort_values("order", ignore_index=True).assign(file=label)
            if (grid := self.grids.get(files)) is not None and grid.sizes:
                cells = np.transpose(np.unravel_index(frame.pop("order"), [*grid.sizes.values()])).tolist()
                places = pd.DataFrame(map(grid.at, cells)).rename(columns=coordinate_column)
                coordinates |= dict.fromkeys(places.columns)
                frame = frame.assign(location=[grid.name(cell) for cell in cells]).join(places)
            frames.append(frame)
        findings = result_columns(self.settings, reference=self.reference is not None)
        table = typed(
            pd.concat(frames, ignore_index=True).reindex(columns=[*IDENTITY, *coordinates, *findings])
        )
        # Files can label one coordinate with numbers and with text.
        mixed = [name for name in coordinates if table[name].dtype == object]
        return BatchResults(table.astype(dict.fromkeys(mixed, "str")), self.described, self.resumed)

    def grid(self, rows: int) -> Grid | None:
        """The input's grid, if it has only one and the rows fill it."""
        grid = next(iter(self.grids.values())) if len(self.parts) == len(self.grids) == 1 else None
        return grid if grid and np.prod(list(grid.sizes.values())) == rows else None
