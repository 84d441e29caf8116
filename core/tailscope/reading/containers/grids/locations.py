"""The cells of a grid by name, as in "lat=40.5, lon=-74", and the cell nearest to a place."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.reading.containers.grids.fields import Field
from tailscope.reading.containers.grids.values import Storage
from tailscope.reading.limits import MAX_CELLS

_LATITUDES = ("lat", "latitude", "nav_lat", "xlat")
_LONGITUDES = ("lon", "longitude", "long", "nav_lon", "xlong")

Cell = tuple[int, ...]
_KM_A_DEGREE = 111.2
# In degrees: how far a station, or a grid's only row, stands for; and the coarsest cells of any model.
_NEAR, _COARSEST = 1.0, 6.0
_MESH = 1000


@dataclass(frozen=True, eq=False)
class Coordinate:
    dims: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, str]


@dataclass(frozen=True, eq=False)
class Grid:
    """The dimensions of a variable other than time, and the coordinates along them."""

    sizes: dict[str, int]
    coordinates: dict[str, Coordinate]
    point: tuple[float, float] | None = None
    """The latitude and longitude of a file that holds one place."""

    @classmethod
    def of(cls, field: Field) -> "Grid":
        sizes = field.sizes
        coordinates = {dim: Coordinate((dim,), np.arange(size), {}) for dim, size in sizes.items()}
        for name, axis in field.variable.coords.items():
            if axis.dims and set(axis.dims) <= set(sizes):
                dims = tuple(dim for dim in sizes if dim in axis.dims)
                if axis.size > MAX_CELLS:
                    raise InputError(
                        f"The grid has {axis.size:,} cells, which is too many. Cut out a region."
                    )
                values = axis.transpose(*dims).to_numpy()
                if values.dtype.kind in "fiu":
                    real = Storage(values.dtype, axis.attrs).unpacked(values)
                    if not np.array_equal(real, values, equal_nan=True):
                        values = real.astype(np.result_type(values.dtype, np.float32))
                else:
                    text = [
                        v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values.flat
                    ]
                    values = np.char.strip(np.array(text)).reshape(values.shape)
                kept = ("units", "standard_name", "long_name", "axis")
                attributes = {key: str(axis.attrs[key]) for key in kept if key in axis.attrs}
                coordinates[str(name)] = Coordinate(dims, values, attributes)
        scalars = {str(name): axis for name, axis in field.variable.coords.items() if not axis.dims}
        north, east = geographic(name for name, axis in scalars.items() if axis.dtype.kind in "fiu")
        return cls(
            sizes, coordinates, (float(scalars[north]), float(scalars[east])) if north and east else None
        )

    def at(self, cell: Cell) -> dict[str, Any]:
        """The value of every coordinate in a cell."""
        index = dict(zip(self.sizes, cell, strict=True))
        values = {name: c.values[tuple(index[dim] for dim in c.dims)] for name, c in self.coordinates.items()}
        # Going through text keeps a 32-bit 40.1 from becoming 40.099998.
        return {name: float(str(v)) if v.dtype.kind == "f" else v.item() for name, v in values.items()}

    def block(self, cell: Cell) -> dict[str, slice]:
        return {dim: slice(i, i + 1) for dim, i in zip(self.sizes, cell, strict=True)}

    def name(self, cell: Cell) -> str:
        """Text from which `find` gives the cell back. A label that would not do so gives way to #position."""
        parts = zip(self.sizes, cell, strict=True)
        return ", ".join(
            f"{dim}={self.coordinates[dim].values[i]!s}" if self._nameable[dim] else f"{dim}=#{i}"
            for dim, i in parts
        )

    @cached_property
    def _nameable(self) -> dict[str, bool]:
        def nameable(labels: np.ndarray) -> bool:
            plain = all(
                re.fullmatch(r"[^#,;=][^,;=]*", str(label)) and str(label) != "nan" for label in labels
            )
            return plain and labels.ndim == 1 and len(np.unique(labels)) == len(labels)

        return {dim: nameable(self.coordinates[dim].values) for dim in self.sizes}

    def find(self, text: str) -> Cell:
        """The cell nearest to a location. Every dimension with more than one cell must be settled."""
        parts = self._beside_point([part for part in re.split("[,;]", text) if part.strip()])
        if not self.sizes:
            return ()
        wanted = dict(map(self._parsed, parts))
        found = {dim: 0 for dim, size in self.sizes.items() if size == 1}
        north, east = self._geographic
        if north in wanted and east in wanted and self.coordinates[north].dims == self.coordinates[east].dims:
            found |= self._cell_on_globe(north, wanted.pop(north), east, wanted.pop(east))
        for name, value in wanted.items():
            if len(dims := self.coordinates[name].dims) > 1:
                raise InputError(f"{name} alone does not settle a cell. {self._advice}")
            found[dims[0]] = self._nearest(name, value, circular=name == east)
        if unsettled := [dim for dim in self.sizes if dim not in found]:
            raise InputError(f"The location does not give {' or '.join(unsettled)}. {self._advice}")
        return tuple(found[dim] for dim in self.sizes)

    def _beside_point(self, parts: list[str]) -> list[str]:
        """The parts left once any latitude and longitude have been checked against the file's one place."""
        given = {part.partition("=")[0].strip(): part for part in parts}
        if self.point is None or not all(names := geographic(given)):
            return parts
        north, east = (self._number(name, given.pop(name).partition("=")[2]) for name in names)
        _nearest_on_globe(np.array(self.point[:1]), np.array(self.point[1:]), north, east)
        return list(given.values())

    @property
    def _advice(self) -> str:
        return f'Write it like "{self.name(tuple(size // 2 for size in self.sizes.values()))}".'

    def _parsed(self, part: str) -> tuple[str, str]:
        name, equals, value = (piece.strip() for piece in part.partition("="))
        aliases = zip(self._geographic, (_LATITUDES, _LONGITUDES), strict=True)
        matches = [name] * (name in self.coordinates)
        matches += [own for own, names in aliases if own and name.lower() in names]
        matches += [own for own in self.coordinates if own.lower() == name.lower()]
        if not (equals and matches):
            raise InputError(f"{part.strip()!r} is not a location in this file. {self._advice}")
        return matches[0], value

    def _number(self, name: str, text: str) -> float:
        try:
            if np.isfinite(number := float(text)):
                return number
        except ValueError:
            pass
        raise InputError(f"{name} is {text!r}, which is not a number. {self._advice}")

    def _nearest(self, name: str, text: str, *, circular: bool) -> int:
        labels = self.coordinates[name].values
        if re.fullmatch(r"#[0-9]{1,12}", text) and int(text[1:]) < len(labels):
            return int(text[1:])
        if len(exact := np.flatnonzero(labels.astype(str) == text)):
            return int(exact[0])
        # The station with the nearest number is not a near station.
        degrees = name in self._geographic
        identifiers = labels.dtype.kind != "f" and not (degrees or name.lower() in ("x", "y"))
        if labels.dtype.kind == "U" or identifiers or np.isnan(labels).all():
            raise InputError(
                f"There is no {name} {text!r}. Choose one such as: {', '.join(map(str, labels[:6]))}."
            )
        return _nearest_along(name, labels, self._number(name, text), degrees=degrees, circular=circular)

    def _cell_on_globe(self, north: str, latitude: str, east: str, longitude: str) -> dict[str, int]:
        places = (self.coordinates[north].values, self.coordinates[east].values)
        cell = _nearest_on_globe(*places, self._number(north, latitude), self._number(east, longitude))
        return dict(zip(self.coordinates[north].dims, cell, strict=True))

    @cached_property
    def _geographic(self) -> tuple[str, str]:
        """Latitude and longitude, by their names or else by their attributes."""

        def described(word: str, unit: str) -> str:
            said = ((name, {*axis.attributes.values()}) for name, axis in self.coordinates.items())
            return next((name for name, words in said if words & {word, unit}), "")

        north, east = geographic(self.coordinates)
        return north or described("latitude", "degrees_north"), east or described("longitude", "degrees_east")


def geographic(names: Iterable[str]) -> tuple[str, str]:
    """The names of latitude and longitude among these, each "" if there is none."""
    by_lower = {name.lower(): name for name in names}
    north, east = (
        next((by_lower[a] for a in aliases if a in by_lower), "") for aliases in (_LATITUDES, _LONGITUDES)
    )
    return north, east


def _nearest_along(name: str, labels: np.ndarray, wanted: float, *, degrees: bool, circular: bool) -> int:
    """The position on one axis. A place may lie as far from a cell as that cell's nearest neighbour does."""

    def distances_from(value: float) -> Floats:
        apart = np.abs(labels.astype(float) - value)
        apart = np.abs((apart + 180) % 360 - 180) if circular else apart
        return np.where(np.isnan(apart), np.inf, apart)

    distances = distances_from(wanted)
    nearest = int(distances.argmin())
    others = distances_from(float(labels[nearest]))
    others = np.sort(others[(others > 0) & np.isfinite(others)])
    # On an uneven axis, such as pressure levels, a place between two cells is still inside.
    inside = not degrees and np.nanmin(labels) <= wanted <= np.nanmax(labels)
    reach = others[0] if len(others) else _NEAR if degrees else 0.01 * abs(float(labels[nearest]))
    if not inside and distances[nearest] > (max(reach / 2, min(reach, _COARSEST)) if degrees else reach):
        raise InputError(
            f"{name}={wanted:g} lies outside the grid, whose nearest cell is at {name}={labels[nearest]!s}. "
            f"Give a value {_extent(labels, circular)}."
        )
    return nearest


def _extent(labels: np.ndarray, circular: bool) -> str:
    rising = np.unique(labels[~np.isnan(labels)])
    # A region across longitude 0 starts after its widest gap.
    first = int(np.diff(rising.astype(float), prepend=float(rising[-1]) - 360).argmax()) if circular else 0
    return f"near {rising[0]!s}" if len(rising) == 1 else f"from {rising[first]!s} to {rising[first - 1]!s}"


def _nearest_on_globe(
    latitudes: np.ndarray, longitudes: np.ndarray, north: float, east: float
) -> tuple[int, ...]:
    """The position among stations, or among the cells of a curved or unstructured grid."""
    if abs(north) > 90:
        raise InputError(
            f"There is no latitude {north:g}. Check that latitude and longitude are not swapped."
        )
    phis, lambdas = np.radians(latitudes.astype(float)), np.radians(longitudes.astype(float))

    def degrees_from(phi: float, lam: float) -> Floats:
        across = np.cos(phi) * np.cos(phis) * np.sin((lambdas - lam) / 2) ** 2
        haversine = np.clip(np.sin((phis - phi) / 2) ** 2 + across, 0, 1)
        return np.asarray(np.nan_to_num(np.degrees(2 * np.arcsin(np.sqrt(haversine))), nan=360))

    distances = degrees_from(*np.radians([north, east]))
    cell = np.unravel_index(distances.argmin(), distances.shape)
    others = degrees_from(phis[cell], lambdas[cell])
    if distances.ndim > 1 and distances.size > 1:
        around = others[tuple(slice(max(i - 1, 0), i + 2) for i in cell)]
        reach = around[around < 360].max()
    else:
        # Stations can be any distance apart. Only a mesh, which has many cells, is as coarse as its spacing.
        spacing = others[others > 1e-6].min(initial=360) if distances.size > _MESH else 0
        reach = max(_NEAR, min(spacing, _COARSEST / 2))
    if distances[cell] > reach:
        raise InputError(
            f"lat={north:g}, lon={east:g} lies outside the grid: its nearest cell or station, at "
            f"lat={latitudes[cell]:.5g}, lon={longitudes[cell]:.5g}, is "
            f"{distances[cell] * _KM_A_DEGREE:,.0f} km away. Check the signs, or give that place."
        )
    return tuple(map(int, cell))
