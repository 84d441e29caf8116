"""L1 and L2 distances between tail densities (eqs. 4-7 of the paper), by Gauss-Legendre quadrature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.families import Bivariate, Univariate
from tailscope.errors import FitError
from tailscope.methods.tail_density.base import KernelFit
from tailscope.methods.tail_density.bivariate import grid_points
from tailscope.methods.tail_density.kernel import Kernel
from tailscope.methods.tail_density.tail import Tail

TAIL_ESTIMATES = {
    1: ("histogram", "log_kernel", "plain_kernel", "gpd"),
    2: ("histogram", "log_kernel", "plain_kernel"),
}

# By dimension: cells along an axis within the records' extent, and beyond it, where only models have mass.
_CELLS = {1: (300, 60), 2: (70, 14)}
_FARTHEST = {1: 1e8, 2: 1e3}
_MOST_BIN_EDGES = 80
_OUTLINED_VALUES = 500


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Nodes along each axis, all their combinations as (d, m) `points`, and a weight for each point."""

    axes: list[Floats]
    points: Floats
    weights: Floats

    @classmethod
    def covering(
        cls, fits: Sequence[KernelFit], tails: Sequence[Tail], *, plain: bool = True
    ) -> "Quadrature":
        """Two nodes in each cell, with cells that end at the histograms' jumps and follow narrow kernels."""
        dimension = len(tails[0].threshold)
        within, beyond = _CELLS[dimension]
        breaks: list[list[Floats]] = [[] for _ in range(dimension)]
        for fit, tail in zip(fits, tails, strict=True):
            kernels = [fit._log_kernel, fit._plain_kernel] if plain else [fit._log_kernel]
            extent = np.max([tail.kernel_end(kernel) for kernel in kernels], axis=0)
            for axis, cells in enumerate(tail.axes(extent, within)):
                bin_edges = tail.histogram.edges[axis][: _MOST_BIN_EDGES if dimension == 2 else None]
                breaks[axis] += [cells, bin_edges]
            if dimension == 1:
                breaks[0] += [_outlines(kernel, tail, cells) for kernel in kernels]

        axes, weights = [], []
        for start, pieces in zip(tails[0].threshold, breaks, strict=True):
            edges = np.unique(np.maximum(np.concatenate(pieces), start))
            far = start + (edges[-1] - start) * np.geomspace(1.1, _FARTHEST[dimension], beyond)
            edges = np.append(edges, far)
            half = np.diff(edges)[:, None] / 2
            axes.append((edges[:-1, None] + half * (1 + np.array([-1, 1]) / math.sqrt(3))).ravel())
            weights.append(np.repeat(half, 2))
        return cls(axes, grid_points(axes), grid_points(weights).prod(axis=0))

    def distances(self, first: Floats, second: Floats) -> tuple[float, float]:
        """∫ |f - g| and ∫ (f - g)², for densities given at the points."""
        gaps = np.abs(first - second)
        masses = self.weights * gaps
        return min(float(masses.sum()), 2.0), float(masses @ gaps)

    def estimate(self, fit: KernelFit, tail: Tail, estimator: str) -> Floats:
        """One of `TAIL_ESTIMATES` at the points."""
        if estimator == "histogram":
            return tail.histogram.pdf(self.points)
        if estimator == "gpd":
            return tail.gpd.pdf(self.points[0])
        kernel = fit._log_kernel if estimator == "log_kernel" else fit._plain_kernel
        density = kernel.pdf(self.points) if len(self.axes) == 1 else kernel.raster_pdf(self.points)
        return density / tail.mass(kernel)


def model_tail_density(model: Univariate | Bivariate, threshold: Floats, axes: Sequence[Floats]) -> Floats:
    """A model's density at `grid_points(axes)`, divided by its mass above the threshold."""
    mass = float(model.sf(*threshold))
    if not mass > 1e-100:
        raise FitError("It gives no chance of exceeding the threshold.")
    return np.asarray(model.pdf(*np.ix_(*axes)) / mass).ravel()


def _outlines(kernel: Kernel, tail: Tail, cells: Floats) -> Floats:
    """Breaks one standard deviation apart round the largest values, where `cells` are wider than that."""
    largest = tail.rows[:, -_OUTLINED_VALUES:]
    narrow = kernel.shifted(largest, 1) - largest < np.interp(largest, cells[1:], np.diff(cells))
    width = math.sqrt(kernel.matrix[0, 0])
    steps = np.round(kernel.scale.forward(largest[narrow][None]) / width).T + np.arange(-4, 5)
    return np.asarray(kernel.scale.backward(width * np.unique(steps)[None])[0])
