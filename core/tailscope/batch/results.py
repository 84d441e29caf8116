"""The results of a batch run, and their files: CSV, Parquet or NetCDF."""

import io
import json
import math
import os
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailscope.assessment.models import MODELS
from tailscope.batch.settings import FINDINGS, IDENTITY, LEVEL, REMARKS, TEXT, coordinate_column
from tailscope.errors import InputError
from tailscope.reading.containers.grids.files import is_netcdf, open_grid, require_grids
from tailscope.reading.containers.grids.locations import Grid, geographic
from tailscope.reading.limits import check_file_size, check_shape
from tailscope.spreadsheets import original_text, write_csv

_FAULTS = (pa.ArrowException, ValueError, KeyError, TypeError, OSError, RecursionError)
FORMATS = (".csv", ".parquet", ".nc")
SETTINGS_KEY = "tailscope_settings"
COLUMNS_KEY = "tailscope_columns"


@dataclass(frozen=True)
class SeriesSource:
    """Where a row's series came from. `file` is a label to match with known files, never a path to open."""

    file: str
    series: str
    """The column of `read_series_table`, or the variable of a grid."""
    location: str


@dataclass(frozen=True, eq=False, repr=False)
class BatchResults:
    """One row of `frame` for each series. A CSV file does not keep the `settings`."""

    frame: pd.DataFrame
    settings: dict[str, Any] = field(default_factory=dict)
    resumed: int = 0
    """The series that an interrupted run had finished."""

    def __repr__(self) -> str:
        counts = self.frame["status"].value_counts()
        words = {"ok": "fitted", "partial": "fitted in part", "failed": "failed"}
        parts = [f"{counts[status]:,} {word}" for status, word in words.items() if status in counts]
        return f"{len(self.frame):,} series: {', '.join(parts)}"

    @property
    def levels(self) -> dict[str, str]:
        """The columns that hold return levels, each with a label."""
        matches = filter(None, map(LEVEL.fullmatch, self.frame.columns))
        return {match[0]: f"{float(match[2]):,.10g}-year level, {MODELS[match[1]].name}" for match in matches}

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The columns that hold the coordinates of gridded input."""
        columns = list(self.frame.columns)
        return tuple(columns[len(IDENTITY) : columns.index(FINDINGS[0])])

    @property
    def map_axes(self) -> tuple[str, str] | None:
        """The coordinates to draw across and up a map: longitude and latitude if there are such."""
        numeric = [name for name in self.coordinates if self.frame[name].dtype.kind in "fiu"]
        north, east = geographic(numeric)
        if north and east:
            return east, north
        varying = [name for name in numeric if self.frame[name].nunique() > 1]
        return (varying[-1], varying[-2]) if len(varying) > 1 else None

    def commonest_reasons(self) -> list[str]:
        """Why series were not fully fitted. Reasons that differ only in their figures count as one."""
        reasons = self.frame.loc[self.frame["status"] != "ok", "reason"]
        alike = reasons.groupby(reasons.str.replace(r"\d[\d,.]*", "", regex=True))
        groups = sorted((group for _, group in alike), key=len, reverse=True)[:3]
        return [
            f"{len(group):,} series{', such as' * (group.nunique() > 1)}: {group.iloc[0]}" for group in groups
        ]

    def source(self, row: int) -> SeriesSource:
        return SeriesSource(*(str(self.frame[name].iloc[row]) for name in IDENTITY))


def is_result(name: str, content: bytes) -> bool:
    """Whether a file was written by a batch run. Only its header is examined."""
    try:
        if is_netcdf(content):
            with open_grid(content, name) as dataset:
                return COLUMNS_KEY in dataset.attrs
        if content.startswith(b"PAR1"):
            return _has_result_columns(pq.read_schema(io.BytesIO(content)).names)
    except _FAULTS:
        return False
    header = content[:100_000].decode("utf-8-sig", "replace").partition("\n")[0]
    return _has_result_columns(header.strip().replace('"', "").split(","))


def _has_result_columns(names: list[str]) -> bool:
    return tuple(names[: len(IDENTITY)]) == IDENTITY and {*FINDINGS, *REMARKS} <= set(names)


def read_results(source: str | PathLike[str] | bytes, name: str | None = None) -> BatchResults:
    """Read back the CSV, Parquet or NetCDF file that `run_batch` wrote."""
    name = name or ("The file" if isinstance(source, bytes) else Path(source).name)
    try:
        check_file_size(len(source) if isinstance(source, bytes) else Path(source).stat().st_size)
        content = source if isinstance(source, bytes) else Path(source).read_bytes()
        if not is_result(name, content):
            raise InputError(f"{name} is not a batch result. Choose the output of `tailscope batch`.")
        read = _from_netcdf if is_netcdf(content) else _from_csv
        frame, settings = _from_parquet(content) if content.startswith(b"PAR1") else read(content)
        if frame.empty or not frame.columns.is_unique or not _has_result_columns(list(frame.columns)):
            raise ValueError("rows or columns are missing")
        return BatchResults(typed(frame), dict(json.loads(settings)))
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"{name} cannot be read as a batch result ({error}). Run the batch again.") from None


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Text columns as text, with "" for none, and figures as floats. Coordinates stay as they are."""
    figures = frame.columns[list(frame.columns).index(FINDINGS[0]) :].difference(list(TEXT))
    text = [name for name in TEXT if name in frame]
    frame = frame.astype(dict.fromkeys(figures, float) | dict.fromkeys(text, "str"))
    frame.attrs = {}
    return frame.fillna(dict.fromkeys(TEXT, ""))


def _from_csv(content: bytes) -> tuple[pd.DataFrame, str]:
    check_shape(content.count(b"\n"), content.partition(b"\n")[0].count(b",") + 1)
    frame = pd.read_csv(
        io.BytesIO(content),
        dtype=dict.fromkeys(TEXT, "str"),
        keep_default_na=False,
        na_values=[""],
    )
    for name, dtype in frame.dtypes.items():
        if dtype == "str":
            frame[name] = frame[name].map(original_text, na_action="ignore")
    return frame, "{}"


def _from_parquet(content: bytes) -> tuple[pd.DataFrame, str]:
    header = pq.read_metadata(io.BytesIO(content))
    check_shape(header.num_rows, header.num_columns)
    frame = pd.read_parquet(io.BytesIO(content))
    return frame, frame.attrs.get(SETTINGS_KEY, "{}")


def _from_netcdf(content: bytes) -> tuple[pd.DataFrame, str]:
    with open_grid(content, "The file") as dataset:
        columns = list(json.loads(dataset.attrs[COLUMNS_KEY]))
        check_shape(math.prod(dataset.sizes.values()), len(dataset.variables))
        frame = dataset.to_dataframe(list(dataset["status"].dims)).reset_index()[columns]
        for name in frame.select_dtypes("float32"):
            frame[name] = frame[name].to_numpy().astype(str).astype(float)
        return frame, dataset.attrs.get(SETTINGS_KEY, "{}")


def check_output(path: Path, inputs: list[Path]) -> None:
    """Refuse now what would otherwise fail after all the work."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"The output {path.name} has no known format. End it in {', '.join(FORMATS)}.")
    if path.suffix.lower() == ".nc":
        require_grids()
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
    if path.resolve() in inputs:
        raise InputError(f"{path.name} is both an input and the output. Write the results elsewhere.")


def write_results(frame: pd.DataFrame, path: Path, settings: dict[str, Any], grid: Grid | None) -> None:
    """The file appears whole or not at all. `grid` is the one that the rows fill in order, if any."""
    unfinished = path.with_name(f".{path.name}.writing")
    try:
        if path.suffix.lower() == ".csv":
            write_csv(frame, unfinished)
        elif path.suffix.lower() == ".parquet":
            labelled = frame.copy(deep=False)
            labelled.attrs = {SETTINGS_KEY: json.dumps(settings)}
            labelled.to_parquet(unfinished, index=False)
        else:
            _write_netcdf(frame, unfinished, settings, grid)
        with unfinished.open("rb+") as file:
            os.fsync(file.fileno())
        unfinished.replace(path)
    # The NetCDF library reports a full disk as a RuntimeError.
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{path} cannot be written ({getattr(error, 'strerror', None) or error}). "
            "Free some disk space, or close the file if it is open, and run again: the fits are kept."
        ) from None
    finally:
        unfinished.unlink(missing_ok=True)


def _write_netcdf(frame: pd.DataFrame, path: Path, settings: dict[str, Any], grid: Grid | None) -> None:
    import xarray as xr

    sizes, coordinates = {"row": len(frame)}, {}
    if grid is not None and grid.sizes:
        sizes = {coordinate_column(dim): size for dim, size in grid.sizes.items()}
        coordinates = {
            coordinate_column(name): (tuple(map(coordinate_column, axis.dims)), axis.values, axis.attributes)
            for name, axis in grid.coordinates.items()
        }
    units = set(frame["unit"]) - {""}
    unit = {"units": units.pop()} if len(units) == 1 else {}
    variables = {}
    for name in frame.columns.drop(list(coordinates)):
        values = frame[name].to_numpy(dtype=object if name in TEXT else None)
        variables[name] = (
            tuple(sizes),
            values.reshape(tuple(sizes.values())),
            unit if LEVEL.match(name) else {},
        )
    attributes = {SETTINGS_KEY: json.dumps(settings), COLUMNS_KEY: json.dumps(list(frame.columns))}
    xr.Dataset(variables, coordinates, attributes).to_netcdf(path, engine="netcdf4")
