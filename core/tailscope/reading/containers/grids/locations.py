"""The cells of a grid by name, as in "lat=40.5, lon=-74", and back."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.containers.grids.fields import Field

_LATITUDES = ("lat", "latitude", "nav_lat", "xlat")
_LONGITUDES = ("lon", "longitude", "long", "nav_lon", "xlong")

Cell = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Coordinate:
    dims: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, str]


@dataclass(frozen=True, eq=False)
class Layout:
    """The dimensions of a variable other than time, and the coordinates along them."""

    sizes: dict[str, int]
    coordinates: dict[str, Coordinate]

    @classmethod
    def of(cls, field: Field) -> "Layout":
        sizes = field.sizes
        coordinates = {dim: Coordinate((dim,), np.arange(size), {}) for dim, size in sizes.items()}
        for name, axis in field.variable.coords.items():
            if axis.dims and set(axis.dims) <= set(sizes):
                dims = tuple(dim for dim in sizes if dim in axis.dims)
                values = axis.transpose(*dims).to_numpy()
                if values.dtype.kind not in "fiu":
                    text = [
                        v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values.flat
                    ]
                    values = np.char.strip(np.array(text)).reshape(values.shape)
                kept = ("units", "standard_name", "long_name", "axis")
                attributes = {key: str(axis.attrs[key]) for key in kept if key in axis.attrs}
                coordinates[str(name)] = Coordinate(dims, values, attributes)
        return cls(sizes, coordinates)

    def at(self, cell: Cell) -> dict[str, Any]:
        """The value of every coordinate in a cell."""
        index = dict(zip(self.sizes, cell, strict=True))
        values = {name: c.values[tuple(index[dim] for dim in c.dims)] for name, c in self.coordinates.items()}
        # Going through text keeps a 32-bit 40.1 from becoming 40.099998.
        return {name: float(str(v)) if v.dtype.kind == "f" else v.item() for name, v in values.items()}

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
        wanted = dict(self._parsed(part) for part in re.split("[,;]", text) if part.strip())
        found = {dim: 0 for dim, size in self.sizes.items() if size == 1}
        north, east = geographic(self.coordinates)
        if north in wanted and east in wanted and self.coordinates[north].dims == self.coordinates[east].dims:
            found |= self._nearest_on_globe(north, wanted.pop(north), east, wanted.pop(east))
        for name, value in wanted.items():
            if len(dims := self.coordinates[name].dims) > 1:
                raise InputError(f"{name} alone does not settle a cell. {self._advice}")
            found[dims[0]] = self._nearest(name, value, circular=name == east)
        if unsettled := [dim for dim in self.sizes if dim not in found]:
            raise InputError(f"The location does not give {' or '.join(unsettled)}. {self._advice}")
        return tuple(found[dim] for dim in self.sizes)

    @property
    def _advice(self) -> str:
        return f'Write it like "{self.name(tuple(size // 2 for size in self.sizes.values()))}".'

    def _parsed(self, part: str) -> tuple[str, str]:
        name, equals, value = (piece.strip() for piece in part.partition("="))
        aliases = next(
            (names for names in (_LATITUDES, _LONGITUDES) if name.lower() in names), (name.lower(),)
        )
        matches = (
            [name] if name in self.coordinates else [c for c in self.coordinates if c.lower() in aliases]
        )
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
        identifiers = labels.dtype.kind != "f" and not (circular or name.lower() in (*_LATITUDES, "x", "y"))
        if labels.dtype.kind == "U" or identifiers or np.isnan(labels).all():
            raise InputError(
                f"There is no {name} {text!r}. Choose one such as: {', '.join(map(str, labels[:6]))}."
            )
        distances = np.abs(labels - self._number(name, text))
        if circular:
            distances = np.abs((distances + 180) % 360 - 180)
        spacing = np.nanmedian(np.abs(np.diff(labels.astype(float)))) if len(labels) > 1 else np.inf
        if np.nanmin(distances) > spacing:
            raise InputError(
                f"{name}={text} lies outside the grid. "
                f"Give a value from {np.nanmin(labels)!s} to {np.nanmax(labels)!s}."
            )
        return int(np.nanargmin(distances))

    def _nearest_on_globe(self, north: str, latitude: str, east: str, longitude: str) -> dict[str, int]:
        latitudes, longitudes = (
            np.radians(self.coordinates[name].values.astype(float)) for name in (north, east)
        )

        def degrees_from(phi: float, lam: float) -> np.ndarray:
            across = np.cos(phi) * np.cos(latitudes) * np.sin((longitudes - lam) / 2) ** 2
            haversine = np.clip(np.sin((latitudes - phi) / 2) ** 2 + across, 0, 1)
            return np.asarray(np.nan_to_num(np.degrees(2 * np.arcsin(np.sqrt(haversine))), nan=360))

        distances = degrees_from(*np.radians([self._number(north, latitude), self._number(east, longitude)]))
        cell = np.unravel_index(distances.argmin(), distances.shape)
        neighbours = degrees_from(latitudes[cell], longitudes[cell])
        if distances[cell] > max(1, 2 * neighbours[neighbours > 0].min(initial=360)):
            raise InputError(f"{north}={latitude}, {east}={longitude} lies outside the grid. {self._advice}")
        return dict(zip(self.coordinates[north].dims, map(int, cell), strict=True))


def geographic(names: Iterable[str]) -> tuple[str, str]:
    """The names of latitude and longitude among these, each "" if there is none."""
    by_lower = {name.lower(): name for name in names}
    north, east = (
        next((by_lower[a] for a in aliases if a in by_lower), "") for aliases in (_LATITUDES, _LONGITUDES)
    )
    return north, east
