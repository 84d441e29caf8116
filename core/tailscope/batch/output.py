"""Writing results as CSV, Parquet or NetCDF. The file appears whole or not at all."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from tailscope.batch.columns import LEVEL, TEXT, coordinate_column
from tailscope.errors import InputError
from tailscope.reading.containers.grids.files import require_grids
from tailscope.reading.containers.grids.locations import Layout
from tailscope.spreadsheets import write_csv

FORMATS = (".csv", ".parquet", ".nc")
SETTINGS_KEY = "tailscope_settings"
COLUMNS_KEY = "tailscope_columns"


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


def write_results(frame: pd.DataFrame, path: Path, settings: dict[str, Any], layout: Layout | None) -> None:
    """`layout` is the grid that the rows fill in order, if they fill one."""
    unfinished = path.with_name(f".{path.name}.writing")
    try:
        if path.suffix.lower() == ".csv":
            write_csv(frame, unfinished)
        elif path.suffix.lower() == ".parquet":
            labelled = frame.copy(deep=False)
            labelled.attrs = {SETTINGS_KEY: json.dumps(settings)}
            labelled.to_parquet(unfinished, index=False)
        else:
            _write_netcdf(frame, unfinished, settings, layout)
        with unfinished.open("rb+") as file:
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). "
            "Close it if it is open, and run again: the fits are kept."
        ) from None
    finally:
        unfinished.unlink(missing_ok=True)


def _write_netcdf(frame: pd.DataFrame, path: Path, settings: dict[str, Any], layout: Layout | None) -> None:
    import xarray as xr

    sizes, coordinates = {"row": len(frame)}, {}
    if layout is not None and layout.sizes:
        sizes = {coordinate_column(dim): size for dim, size in layout.sizes.items()}
        coordinates = {
            coordinate_column(name): (tuple(map(coordinate_column, axis.dims)), axis.values, axis.attributes)
            for name, axis in layout.coordinates.items()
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
