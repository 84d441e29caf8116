"""The tail density of two variables, and its contours."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from contourpy import LineType, contour_generator
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, shaped
from tailscope.errors import FitError, InputError
from tailscope.inputs import numbers
from tailscope.methods.tail_density.base import KernelFit
from tailscope.methods.tail_density.kernel import Kernel
from tailscope.methods.tail_density.tail import Tail
from tailscope.notes import Note

_GRID_SIZE = 130
# A given density is followed to this many times the record's extent above the threshold.
_BEYOND_RECORD = 30
SHARES = (0.25, 0.5, 0.75, 0.99)
_HEIGHT_STEPS = 4000

# For each share, (m, 2) vertices, with a row of NaN between separate pieces.
Contours = dict[float, Floats]


@dataclass(frozen=True, eq=False)
class TailContours:
    """The 25, 50, 75 and 99% highest-density contours above a pair of thresholds.

    Each estimate maps the share to (m, 2) vertices, with a row of NaN between separate pieces.
    """

    threshold: tuple[float, float]
    exceedances: int
    probability: float
    """The log-kernel's mass above both thresholds, to about 1%. `sf` gives it exactly."""
    log_kernel: Contours = field(repr=False)
    plain_kernel: Contours = field(repr=False)
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False, repr=False)
class JointTailDensity(KernelFit):
    """The log-transformed kernel estimate of two variables' joint tail. See `fit_tail_density`."""

    def __repr__(self) -> str:
        first, second = np.sqrt(self.bandwidth.diagonal())
        return (
            f"JointTailDensity({self.observations:,} pairs, selector={self.selector!r}, "
            f"kernel standard deviations {first:.3g} and {second:.3g})"
        )

    @property
    def bandwidth(self) -> Floats:
        """H, the kernel's 2×2 covariance on the scale of log(x - u₀)."""
        return self._log_kernel.matrix.copy()

    def threshold_at(self, quantile: float) -> tuple[float, float]:
        """Each variable's value at this quantile, among the complete pairs."""
        first, second = self._quantiles(quantile)
        return float(first), float(second)

    def pdf(self, points: ArrayLike, threshold: ArrayLike) -> float | Floats:
        """The density at (m, 2) points, or one pair, given that both thresholds are exceeded."""
        pairs, shape = _pairs(points)
        return shaped(self._pdf(pairs, threshold), shape)

    def sf(self, points: ArrayLike) -> float | Floats:
        """The probability that one row exceeds both values. Beyond the record it is a `FitError`."""
        pairs, shape = _pairs(points)
        return shaped(self._sf(pairs), shape)

    def return_period(self, points: ArrayLike) -> float | Floats:
        """The mean number of years between rows that exceed both values."""
        pairs, shape = _pairs(points)
        return shaped(self._years(pairs), shape)

    def contours(self, threshold: ArrayLike) -> TailContours:
        """The contours of the log-kernel and of the plain kernel above the thresholds, ready to draw."""
        tail = self._tail(threshold)
        axes, density = _on_grid(self._log_kernel, tail)
        masses = grid_masses(axes, density)
        beyond = (grid_points(axes) > self._sample.ordered[:, -1:]).any(axis=0)
        return TailContours(
            threshold=(float(tail.threshold[0]), float(tail.threshold[1])),
            exceedances=tail.count,
            probability=float(masses.sum()),
            log_kernel=highest_density_contours(axes, density),
            plain_kernel=kernel_contours(self._plain_kernel, tail),
            notes=tuple(tail.notes(masses.sum(), float(masses @ beyond))),
        )

    def contours_of(self, density: Callable[[Floats, Floats], Floats], threshold: ArrayLike) -> Contours:
        """The same contours for a known `density(x, y)`, which need not be normalised to the tail."""
        axes = model_axes(self._tail(threshold))
        return highest_density_contours(axes, np.asarray(density(*grid_points(axes)), dtype=float))


def model_axes(tail: Tail) -> Floats:
    extent = tail.sample.ordered[:, -1] - tail.threshold
    return tail.axes(tail.threshold + _BEYOND_RECORD * extent, _GRID_SIZE)


def kernel_contours(kernel: Kernel, tail: Tail) -> Contours:
    return highest_density_contours(*_on_grid(kernel, tail))


def _on_grid(kernel: Kernel, tail: Tail) -> tuple[Floats, Floats]:
    axes = tail.axes(tail.kernel_end(kernel), _GRID_SIZE)
    return axes, kernel.raster_pdf(grid_points(axes))


def _pairs(points: ArrayLike) -> tuple[Floats, tuple[int, ...]]:
    values = numbers(points, "points")
    if values.shape[-1:] != (2,):
        raise InputError(f"points has shape {values.shape}. Give one (x, y) pair, or one pair in each row.")
    return values.reshape(-1, 2).T, values.shape[:-1]


def grid_points(axes: Floats | list[Floats]) -> Floats:
    """Every combination of the axes' values as a (d, m) array, the last axis changing fastest."""
    return np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(axes), -1)


def grid_masses(axes: Floats, density: Floats) -> Floats:
    """The mass round each of `grid_points(axes)`, by the trapezoid rule."""
    widths = [np.convolve(np.diff(axis), [0.5, 0.5]) for axis in axes]
    return np.asarray(density * np.outer(widths[0], widths[1]).ravel())


def highest_density_contours(axes: Floats, density: Floats) -> Contours:
    """The smallest regions that hold `SHARES` of a density at `grid_points(axes)`, normalised or not."""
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
