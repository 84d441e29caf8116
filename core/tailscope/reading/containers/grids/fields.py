"""The variables of a NetCDF or Zarr file that run along time, and their dates in any calendar."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.containers.grids.values import Storage
from tailscope.timing.calendars import Stamps, within_month

if TYPE_CHECKING:
    import xarray as xr

_CALENDARS = {
    "noleap": "noleap",
    "365_day": "noleap",
    "all_leap": "all_leap",
    "366_day": "all_leap",
    "360_day": "360_day",
}
_MIDNIGHT = {"hour": 0, "minute": 0, "second": 0, "microsecond": 0}


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """`stamps` are in the file's order, and None if it has no dates."""

    stamps: Stamps | None
    calendar: str = "standard"
    moved_to_starts: bool = False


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

    def times(self) -> TimeAxis:
        instants = re.search(
            rf"{re.escape(str(self.time.name))}: *point", str(self.variable.attrs.get("cell_methods"))
        )
        return _read_times(self.time, None if instants else self.bounds)

    def read(self, block: dict[str, slice]) -> np.ndarray:
        """The block as stored, with one row for each cell."""
        values = self.variable.variable.isel(block).to_numpy()
        along_time = np.moveaxis(values, self.variable.dims.index(self.time.dims[0]), -1)
        return np.ascontiguousarray(along_time).reshape(-1, self.time.size)


def _read_times(time: "xr.DataArray", bounds: "xr.DataArray | None") -> TimeAxis:
    """A time that ends its interval would count for the next day or month, so it gives way to the start."""
    numbers, units = _numbers(time), str(time.attrs.get("units", ""))
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    if numbers.dtype.kind == "M":
        return TimeAxis(numbers.astype("M8[us]"))
    if " since " not in units:
        years = str(time.name).lower() == "year" and numbers.dtype.kind in "iu" and numbers.min() > 0
        return TimeAxis((numbers.astype(int) - 1970).astype("M8[Y]").astype("M8[us]") if years else None)
    stamps = _decoded(numbers, units, calendar)
    starts = None if bounds is None else _starts_if_ended(stamps, bounds, units, calendar)
    dates = (stamps if starts is None else starts).astype("M8[us]")
    return TimeAxis(dates, _CALENDARS.get(calendar, "standard"), starts is not None)


def _numbers(axis: "xr.DataArray") -> np.ndarray:
    stored = axis.to_numpy()
    if stored.dtype.kind not in "fiu":
        return stored
    numbers = Storage(stored.dtype, axis.attrs).unpacked(stored)
    # Whole nanoseconds are too long for a float.
    return stored if (numbers == stored).all() else numbers


def _starts_if_ended(stamps: Stamps, bounds: "xr.DataArray", units: str, calendar: str) -> Stamps | None:
    own = str(bounds.attrs.get("units", ""))
    try:
        edges = _decoded(_numbers(bounds).ravel(), own if " since " in own else units, calendar)
    except (ValueError, OverflowError):  # Bounds that were never filled in say nothing.
        return None
    starts: Stamps = edges.reshape(-1, 2).min(axis=1)
    ends = edges.reshape(-1, 2).max(axis=1)
    ended = (ends > starts) & (np.abs(stamps - ends) <= (ends - starts) / 1000)
    # Running totals all have one start.
    distinct = ended.any() and len(np.unique(starts[ended])) == len(np.unique(stamps[ended]))
    return np.where(ended, starts, stamps) if distinct else None


def _decoded(numbers: np.ndarray, units: str, calendar: str) -> Stamps:
    """Real dates for the file's own. A month of another length is stretched over the real one."""
    import cftime

    if not np.isfinite(numbers).all():
        raise InputError("Some of the file's times are missing. Give every step a time.")
    step, origin = units.split(" since ", 1)
    if step.strip().lower() in ("months", "month", "years", "year"):
        start = cftime.num2date(0, f"days since {origin}", calendar)
        months = np.floor(numbers * (12 if step.strip().lower().startswith("y") else 1) + 1e-6).astype(int)
        return np.array((start.year - 1970) * 12 + start.month - 1 + months, "M8[M]").astype("M8[s]")
    if step.strip().lower() == "nanoseconds":
        numbers, units = numbers // 1000, f"microseconds since {origin}"
    ends = cftime.num2date(np.array([numbers.min(), numbers.max()]), units, calendar)
    if not 0 <= ends[0].year <= ends[1].year < 100_000:
        raise InputError(f"The file's years run from {ends[0].year} to {ends[1].year}. Check its time units.")
    # Only the starts of months go through cftime, which is slow.
    first, last = (12 * date.year + date.month - 1 for date in ends)
    counted = np.arange(first, last + 2)
    starts = [ends[0].replace(year=m // 12, month=m % 12 + 1, day=1, **_MIDNIGHT) for m in counted.tolist()]
    edges = np.asarray(cftime.date2num(starts, units, calendar), dtype=float)
    month = np.clip(np.searchsorted(edges, numbers, "right") - 1, 0, len(edges) - 2)
    fractions = (numbers - edges[month]) / np.diff(edges)[month]
    real = (counted - 1970 * 12).astype("M8[M]")
    if _CALENDARS.get(calendar) == "noleap":
        leap = np.diff(real.astype("M8[D]")).astype(int) == 29
        fractions = np.where(leap[month], fractions * 28 / 29, fractions)
    return within_month(real, fractions, month)
