"""The files of a batch run, their labels, and the reference sample."""

import glob
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeGuard

import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.batch.settings import Settings
from tailscope.errors import InputError
from tailscope.inputs import as_column, present
from tailscope.reading import read_series_table
from tailscope.reading.containers.grids import read_grid_table
from tailscope.reading.containers.grids.files import is_grid, require_grids
from tailscope.records.selection import select

File = str | os.PathLike[str]


def is_file_name(value: object) -> TypeGuard[File]:
    return isinstance(value, str | os.PathLike)


def input_files(files: File | Iterable[File]) -> list[Path]:
    """Absolute paths, each once. Patterns are expanded here because the shells of Windows do not."""
    paths: dict[Path, None] = {}
    for file in [files] if isinstance(files, str | os.PathLike) else files:
        if not is_file_name(file):
            raise InputError(
                "A batch run takes the names of files. Save the data as Parquet or NetCDF first."
            )
        matches = [file] if os.path.exists(file) else sorted(glob.glob(os.fspath(file)))
        if not matches:
            raise InputError(f"There is no file {os.fspath(file)}. Check its name.")
        paths |= dict.fromkeys(Path(match).resolve() for match in matches)
    if not paths:
        raise InputError("There are no files to fit. Name at least one.")
    for path in paths:
        if not os.access(path, os.R_OK):
            raise InputError(f"{path} may not be read. Check its permissions.")
        if is_grid(path):
            require_grids()
        elif path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it, as in {path.name}/*.csv.")
    return list(paths)


def labels(paths: list[Path]) -> list[str]:
    """File names, with as many of their folders as it takes to tell them apart."""
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(paths):
        depth += 1
    names = Counter(path.name for path in paths)
    return [path.name if names[path.name] == 1 else "/".join(path.parts[-depth:]) for path in paths]


def reference_values(
    reference: File | ArrayLike, series: str | None, settings: Settings
) -> tuple[Floats, str]:
    """The reference sample, oriented, and its unit. With dates, it gets the selection of every series."""
    selection = settings.selection
    if isinstance(reference, pd.Series) and isinstance(reference.index, pd.DatetimeIndex):
        return present(select(reference.to_frame("The reference"), selection).x), ""
    if not isinstance(reference, str | os.PathLike):
        return present(as_column(reference, "reference")) * (-1 if selection.low_x else 1), ""
    path = input_files(reference)[0]
    if is_grid(path):
        table = read_grid_table(
            path, path.name, variable=settings.read_options.get("variable"), location=series
        )
        ambiguous, series = any(choice.uncertain for choice in table.choices), None
    else:
        options = {
            key: value for key, value in settings.read_options.items() if key not in ("variable", "location")
        }
        table = read_series_table(path, **options)
        table = replace(table, frame=table.frame.dropna(axis=1, how="all"))
        series = series or next((name for name in settings.series if name in table.frame), None)
        ambiguous = series is None and len(table.frame.columns) > 1
    if ambiguous:
        raise InputError(f"The reference {path.name} has several series. Name one with --reference-series.")
    record = select(table, replace(selection, x=series))
    return present(record.x), record.x_axis.unit
