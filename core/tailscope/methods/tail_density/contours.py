"""Highest-density contours: the smallest regions that hold given shares of a tail's mass."""

import numpy as np
from contourpy import LineType, contour_generator

from tailscope.arrays import Floats
from tailscope.errors import FitError

SHARES = (0.25, 0.5, 0.75, 0.99)
_HEIGHT_STEPS = 4000

# For each share, (m, 2) vertices, with a row of NaN between separate pieces.
Contours = dict[float, Floats]


def grid_points(axes: Floats | list[Floats]) -> Floats:
    """Every combination of the axes' values as a (d, m) array, the last axis changing fastest."""
    return np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(axes), -1)


def grid_masses(axes: Floats, density: Floats) -> Floats:
    """The mass round each of `grid_points(axes)`, by the trapezoid rule."""
    widths = [np.convolve(np.diff(axis), [0.5, 0.5]) for axis in axes]
    return np.asarray(density * np.outer(widths[0], widths[1]).ravel())


def highest_density_contours(axes: Floats, density: Floats) -> Contours:
    """Contours of a density given at `grid_points(axes)`. It need not be normalised."""
    if not (np.isfinite(density).all() and density.max() > 0):
        raise FitError("This density has no mass above the threshold that can be drawn. Lower the threshold.")
    # Kernels fall like Gaussians, which a straight line between grid points follows better after a root.
    surface = np.sqrt(np.sqrt(np.maximum(density, 0) / density.max()))
    lower = np.cumsum(
        np.bincount(np.ceil(surface * _HEIGHT_STEPS).astype(np.intp), grid_masses(axes, density))
    )
    heights = np.interp(1 - np.array(SHARES), lower / lower[-1], np.arange(len(lower)) / _HEIGHT_STEPS)
    surface = surface.reshape(len(axes[0]), -1).T
    generator = contour_generator(axes[0], axes[1], surface, line_type=LineType.ChunkCombinedNan)
    contours = {}
    for share, height in zip(SHARES, heights, strict=True):
        vertices = generator.lines(height)[0][0]
        contours[share] = np.empty((0, 2)) if vertices is None else np.asarray(vertices, dtype=float)
    return contours
