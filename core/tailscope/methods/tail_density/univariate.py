"""The tail density of one variable, and what is drawn from it."""

import math
from dataclasses import dataclass, field
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, shaped
from tailscope.distributions.return_levels import plotted_ranks
from tailscope.inputs import numbers
from tailscope.methods.tail_density.base import KernelFit
from tailscope.methods.tail_density.kernel import Kernel
from tailscope.methods.tail_density.tail import Tail
from tailscope.notes import Note

_GRID_SIZE = 250
_OUTLINED_VALUES = 40


@dataclass(frozen=True, eq=False)
class TailCurves:
    """Four estimates of the density above a threshold: three on `grid`, and a histogram."""

    threshold: float
    exceedances: int
    probability: float
    """The log-kernel's mass above the threshold."""
    grid: Floats = field(repr=False)
    log_kernel: Floats = field(repr=False)
    plain_kernel: Floats = field(repr=False)
    gpd: Floats = field(repr=False)
    edges: Floats = field(repr=False)
    heights: Floats = field(repr=False)
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class TailQuantiles:
    """Observed tail values, rising, and the quantiles that each estimate gives in their place."""

    threshold: float
    probabilities: Floats = field(repr=False)
    """The chance of exceeding each value, given that the threshold is exceeded."""
    observed: Floats = field(repr=False)
    log_kernel: Floats = field(repr=False)
    plain_kernel: Floats = field(repr=False)
    gpd: Floats = field(repr=False)
    histogram: Floats = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class TailDensity(KernelFit):
    """The log-transformed kernel estimate of one variable's tail. See `fit_tail_density`."""

    def __repr__(self) -> str:
        return (
            f"TailDensity({self.observations:,} values, selector={self.selector!r}, "
            f"bandwidth={self.bandwidth:.3g})"
        )

    @property
    def bandwidth(self) -> float:
        """h, the kernel's standard deviation on the scale of log(x - u₀)."""
        return math.sqrt(self._log_kernel.matrix[0, 0])

    def threshold_at(self, quantile: float) -> float:
        """The record's value at this quantile."""
        return float(self._quantiles(quantile)[0])

    @overload
    def pdf(self, points: float, threshold: float) -> float: ...
    @overload
    def pdf(self, points: ArrayLike, threshold: float) -> Floats: ...
    def pdf(self, points: ArrayLike, threshold: float) -> float | Floats:
        """The density given that the threshold is exceeded: zero below it, and integrating to 1 above."""
        values = numbers(points, "points")
        return shaped(self._pdf(values.reshape(1, -1), threshold), values.shape)

    @overload
    def sf(self, value: float) -> float: ...
    @overload
    def sf(self, value: ArrayLike) -> Floats: ...
    def sf(self, value: ArrayLike) -> float | Floats:
        """The probability that one observation exceeds `value`. Beyond the record it is a `FitError`."""
        values = numbers(value, "value")
        return shaped(self._sf(values.reshape(1, -1)), values.shape)

    @overload
    def return_period(self, value: float) -> float: ...
    @overload
    def return_period(self, value: ArrayLike) -> Floats: ...
    def return_period(self, value: ArrayLike) -> float | Floats:
        """The mean number of years between exceedances of `value`. Beyond the record it is a `FitError`."""
        values = numbers(value, "value")
        return shaped(self._years(values.reshape(1, -1)), values.shape)

    def curves(self, threshold: float) -> TailCurves:
        """The log-kernel, plain kernel, GPD and histogram above the threshold, ready to draw."""
        tail = self._tail(threshold)
        histogram, mass = tail.histogram, tail.mass(self._log_kernel)
        grid = self._grid(tail, np.maximum(tail.rows[:, -1], histogram.edges[0][-1]))
        return TailCurves(
            threshold=float(tail.threshold[0]),
            exceedances=tail.count,
            probability=mass,
            grid=grid[0],
            log_kernel=self._log_kernel.pdf(grid) / mass,
            plain_kernel=self._plain_kernel.pdf(grid) / tail.mass(self._plain_kernel),
            gpd=tail.gpd.pdf(grid[0]),
            edges=histogram.edges[0],
            heights=histogram.heights,
            notes=tuple(tail.notes(mass, self._log_kernel.sf(tail.rows[:, -1:])[0])),
        )

    def qq(self, threshold: float, *, thinned: bool = True) -> TailQuantiles:
        """The tail QQ plot: the i-th largest of m exceedances, against each estimate at i / (m + 1)."""
        tail = self._tail(threshold)
        ranks = plotted_ranks(tail.count, 200 if thinned else tail.count)
        probabilities = ranks / (tail.count + 1)
        (edges,), heights = tail.histogram.edges, tail.histogram.heights
        return TailQuantiles(
            threshold=float(tail.threshold[0]),
            probabilities=probabilities,
            observed=tail.rows[0, -ranks],
            log_kernel=self._kernel_quantiles(self._log_kernel, tail, probabilities),
            plain_kernel=self._kernel_quantiles(self._plain_kernel, tail, probabilities),
            gpd=tail.gpd.isf(probabilities),
            histogram=np.interp(1 - probabilities, np.append(0, np.cumsum(heights * np.diff(edges))), edges),
        )

    def _grid(self, tail: Tail, end: Floats) -> Floats:
        """(1, m) values from the threshold to `end`, with more round the largest ones if kernels need it."""
        (grid,) = tail.axes(end, _GRID_SIZE)
        largest = tail.rows[:, -_OUTLINED_VALUES:]
        spacing = np.interp(largest, grid[1:], np.diff(grid))
        narrow = largest[self._plain_kernel.shifted(largest, 1) - largest < 1.5 * spacing][None]
        outlines = [
            self._plain_kernel.shifted(narrow, shift)[0] for shift in (-3, -1.8, -0.8, 0, 0.8, 1.8, 3)
        ]
        return np.unique(np.clip(np.concatenate([grid, *outlines]), grid[0], grid[-1]))[None]

    def _kernel_quantiles(self, kernel: Kernel, tail: Tail, probabilities: Floats) -> Floats:
        grid = self._grid(tail, tail.kernel_end(kernel))
        rarity = np.maximum.accumulate(-np.log(np.maximum(kernel.sf(grid), 1e-300)))
        return np.asarray(np.interp(rarity[0] - np.log(probabilities), rarity, grid[0]))
