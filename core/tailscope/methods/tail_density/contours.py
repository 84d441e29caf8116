"""Highest-density contours: the smallest regions that hold given shares of a tail's mass."""

import numpy as np
from contourpy import LineType, contour_generator

from tailscope.arrays import Floats
from tailscope.errors import FitError

SHARES = (0.25, 0.5, 0.75, 0.99)

# For each share, (m, 2) vertices, with a row of NaN between separate pieces.
Contours = dict[float, Floats]


def grid_points(axes: Floats | list[Floats]) -> Floats:
    """Every combination of the axes' values as a (d, m) array, the last axis changing fastest."""
    return np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(axes), -1)


def highest_density_contours(axes: Floats, density: Floats) -> Contours:
    """Contours of a density given at `grid_points(axes)`. It need not be normalised."""
    if not (np.isfinite(density).all() and density.max() > 0):
        raise FitError("This density has no mass above the threshold that can be drawn. Lower the threshold.")
    density = density / density.max()
    widths = [np.convolve(np.diff(axis), [0.5, 0.5]) for axis in axes]
    order = np.flatnonzero(density > 0)
    order = order[np.argsort(-density[order])]
    enclosed = np.cumsum((density * np.outer(*widths).ravel())[order])
    heights = np.interp(np.multiply(SHARES, enclosed[-1]), enclosed, density[order])
    # Kernels fall like Gaussians, which a straight line between grid points follows better after a root.
    surface = np.sqrt(np.sqrt(np.maximum(density, 0))).reshape(len(axes[0]), -1).T
    generator = contour_generator(axes[0], axes[1], surface, line_type=LineType.ChunkCombinedNan)
    contours = {}
    for share, height in zip(SHARES, heights, strict=True):
        vertices = generator.lines(height**0.25)[0][0]
        contours[share] = np.empty((0, 2)) if vertices is None else np.asarray(vertices, dtype=float)
    return contours
