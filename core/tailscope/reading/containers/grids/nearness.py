"""The cell nearest to a place, or a refusal if even that one is far away."""

import numpy as np

from tailscope.arrays import Floats
from tailscope.errors import InputError

_KM_A_DEGREE = 111.2
# In degrees: how far a station, or a grid's only row, stands for; and the coarsest cells of any model.
_NEAR, _COARSEST = 1.0, 6.0
_MESH = 1000


def nearest_along(name: str, labels: np.ndarray, wanted: float, *, degrees: bool, circular: bool) -> int:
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


def nearest_on_globe(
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
