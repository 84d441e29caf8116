"""The variables of a NetCDF or Zarr file that run along time."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.containers.grids.times import Times, read_times
from tailscope.reading.containers.grids.values import Storage

if TYPE_CHECKING:
    import xarray as xr


def _time_of(variable: "xr.DataArray") -> "xr.DataArray | None":
    """The coordinate that holds the variable's times: by its units or, failing that, its name."""
    axes: list[xr.DataArray] = [axis for axis in variable.coords.values() if axis.ndim == 1]
    timed = [axis for axis in axes if " since " in str(axis.attrs.get("units", ""))]
    if timed:
        return max(timed, key=lambda axis: (axis.size, axis.name in axis.dims))
    named = [dim for dim in variable.dims if str(dim).lower() in ("time", "t", "year", "day", "date")]
    return variable[named[0]] if named else None


def _bounds_of(time: "xr.DataArray", dataset: "xr.Dataset") -> "xr.DataArray | None":
    for name in (str(time.attrs.get("bounds")), f"{time.name}_bnds", f"{time.name}_bounds"):
        if (
            name in dataset.variables
            and time.dims[0] in dataset[name].dims
            and dataset[name].size == 2 * time.size
        ):
            return dataset[name].transpose(time.dims[0], ...)
    return None


def series_variables(dataset: "xr.Dataset", name: str) -> dict[str, str]:
    """The numeric variables that run along time, largest first, with a label for each."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    found = [
        variable
        for key, variable in dataset.data_vars.items()
        if variable.dtype.kind in "fiu"
        and variable.size
        and key not in bounds
        and not str(key).endswith(("_bnds", "_bounds"))
        and " since " not in str(variable.attrs.get("units", ""))
        and _time_of(variable) is not None
    ]
    if not found:
        raise InputError(f"{name} has no numeric variable along time. Give it a time coordinate with units.")
    found.sort(key=lambda variable: -variable.size)
    labels = {str(variable.name): variable.attrs.get("long_name") for variable in found}
    return {key: f"{key} ({label})" if label else key for key, label in labels.items()}


@dataclass(frozen=True, eq=False)
class Field:
    """One variable of an open dataset: a series for each cell of its other dimensions."""

    variable: "xr.DataArray"
    time: "xr.DataArray"
    bounds: "xr.DataArray | None"

    @classmethod
    def of(cls, dataset: "xr.Dataset", name: str, key: str) -> "Field":
        time = _time_of(dataset[key]) if key in (variables := series_variables(dataset, name)) else None
        if time is None:
            raise InputError(
                f"{name} has no variable {key!r} along time. Choose one of: {', '.join(variables)}."
            )
        return cls(dataset[key], time, _bounds_of(time, dataset))

    @property
    def sizes(self) -> dict[str, int]:
        return {str(dim): size for dim, size in self.variable.sizes.items() if dim != self.time.dims[0]}

    @property
    def unit(self) -> str:
        return str(self.variable.attrs.get("units", ""))

    @property
    def storage(self) -> Storage:
        return Storage(self.variable.dtype.newbyteorder("="), self.variable.attrs)

    def times(self) -> Times:
        instants = re.search(
            rf"{re.escape(str(self.time.name))}: *point", str(self.variable.attrs.get("cell_methods"))
        )
        return read_times(self.time, None if instants else self.bounds)

    def read(self, block: dict[str, slice]) -> np.ndarray:
        """The block as stored, with one row for each cell."""
        values = self.variable.variable.isel(block).to_numpy()
        along_time = np.moveaxis(values, self.variable.dims.index(self.time.dims[0]), -1)
        return np.ascontiguousarray(along_time).reshape(-1, self.time.size)
