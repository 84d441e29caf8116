"""A Gaussian kernel estimate on a transformed scale, mapped back to the data's (eq. 1 of the paper).

Every value is a sum of positive terms, so it keeps its relative accuracy however far out it lies.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from tailscope.arrays import Floats, Indices
from tailscope.methods.tail_density.binning import Raster, merged

# In kernel standard deviations: where a kernel stops mattering beside a near one, and where it underflows.
_NEAR, _FAR = 9.0, 38.0
# By dimension: longer records are merged within cells, of which this many span a standard deviation.
_MOST_UNMERGED = {1: 500, 2: 20_000}
_MERGING_CELLS = {1: 24, 2: 5}
_ANGLES, _ANGLE_WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True, eq=False)
class Scale:
    """t(x) = log(x - u₀) with u₀ = low - origin · span, or x itself if `origin` is None; in spans."""

    low: Floats
    span: Floats
    origin: float | None

    def forward(self, points: Floats) -> Floats:
        """t at (d, m) points. Those at or below u₀ land far below all the data."""
        relative = points - self.low
        relative /= self.span
        np.clip(relative, -1e30, 1e30, out=relative)
        if self.origin is None:
            return relative
        relative += self.origin
        return np.log(np.maximum(relative, 1e-100, out=relative), out=relative)

    def backward(self, points: Floats) -> Floats:
        relative = points if self.origin is None else np.exp(np.minimum(points, 30)) - self.origin
        return self.low + self.span * relative

    def density(self, transformed: Floats, density: Floats) -> Floats:
        """A density at transformed points, times the Jacobian."""
        if self.origin is not None:
            density = np.where(transformed.min(axis=0) > -200, density * np.exp(-transformed.sum(axis=0)), 0)
        return np.asarray(density / self.span.prod())


@dataclass(frozen=True, eq=False)
class Kernel:
    """Kernels of covariance `matrix` on the (d, n) transformed `data`. Points are in the data's units."""

    scale: Scale
    data: Floats
    matrix: Floats

    def scaled(self, factor: float) -> "Kernel":
        return self if factor == 1 else replace(self, matrix=self.matrix * factor**2)

    def shifted(self, points: Floats, deviations: float) -> Floats:
        """The points, moved up every axis by this many kernel standard deviations."""
        widths = np.sqrt(self.matrix.diagonal())[:, None]
        return self.scale.backward(self.scale.forward(points) + deviations * widths)

    def pdf(self, points: Floats) -> Floats:
        transformed = self.scale.forward(points)
        whitened = self._whitening @ transformed
        sums = self._sums(whitened, _NEAR)
        remote = sums < 1e-12
        sums[remote] = self._sums(whitened[:, remote], _FAR)
        peak = np.linalg.det(self._whitening) / (2 * np.pi) ** (len(points) / 2)
        return self.scale.density(transformed, peak * sums)

    def raster_pdf(self, points: Floats) -> Floats:
        """`pdf` in two dimensions to about 1% among the bulk, at a cost that ignores the record's size."""
        transformed = self.scale.forward(points)
        density = self._raster.density(self._whitening @ transformed) * np.linalg.det(self._whitening)
        return self.scale.density(transformed, density)

    def sf(self, points: Floats) -> Floats:
        """The mass above each point, in every variable."""
        transformed = self.scale.forward(points)
        if len(points) == 2:
            return np.array([self._joint_sf(point) for point in transformed.T])
        (whitened,), ((centres,), weights) = self._whitening @ transformed, self._centres
        masses = np.empty(len(whitened))
        for at, near in self._neighbourhoods(whitened, _NEAR):
            masses[at] = ndtr(centres[near] - whitened[at, None]) @ weights[near] + weights[near.stop :].sum()
        return np.minimum(masses, 1)

    @cached_property
    def _whitening(self) -> Floats:
        """The map under which every kernel is standard normal."""
        return np.linalg.inv(np.linalg.cholesky(self.matrix)).astype(float)

    @cached_property
    def _raster(self) -> Raster:
        return Raster.of(self.data, self._whitening)

    @cached_property
    def _centres(self) -> tuple[Floats, Floats]:
        """Whitened kernel centres, rising in the first coordinate, and their shares of the mass."""
        dimension, count = self.data.shape
        centres, weights = self.data, np.ones(min(count, _MOST_UNMERGED[dimension]))
        if count > len(weights):
            centres, weights = merged(self.data, self._whitening * _MERGING_CELLS[dimension])
        centres = self._whitening @ centres
        order = np.argsort(centres[0])
        return centres[:, order], weights[order] / count

    def _neighbourhoods(self, first: Floats, radius: float) -> Iterator[tuple[Indices, slice]]:
        """Small groups of points, each with the centres within `radius` along the first coordinate."""
        centres = self._centres[0][0]
        order = np.argsort(first)
        size = max(1, min(32, 2_000_000 // len(centres)))
        for start in range(0, len(order), size):
            at = order[start : start + size]
            yield at, slice(*np.searchsorted(centres, [first[at[0]] - radius, first[at[-1]] + radius]))

    def _sums(self, whitened: Floats, radius: float) -> Floats:
        centres, weights = self._centres
        sums = np.empty(whitened.shape[1])
        for at, near in self._neighbourhoods(whitened[0], radius):
            squares = np.square(centres[0, near] - whitened[0, at, None])
            if len(centres) == 2:
                squares += np.square(centres[1, near] - whitened[1, at, None])
            terms = np.exp(-0.5 * squares, out=np.zeros_like(squares), where=squares < radius**2)
            sums[at] = terms @ weights[near]
        return sums

    def _joint_sf(self, point: Floats) -> float:
        """Each kernel's mass is Φ(a) Φ(b) plus an integral over the correlation (Sheppard's formula)."""
        centres, weights = self._centres
        widths = np.sqrt(self.matrix.diagonal())
        offsets = (np.linalg.inv(self._whitening) @ centres - point[:, None]) / widths[:, None]
        near = offsets.min(axis=0) > -_NEAR
        (a, b), weights = offsets[:, near], weights[near]
        mass = weights @ (ndtr(a) * ndtr(b))
        corner = np.maximum(a, b) < _NEAR
        a, b, weights = a[corner], b[corner], weights[corner]
        half = math.asin(self.matrix[0, 1] / widths.prod()) / 2
        for angle, share in zip(half * (1 + _ANGLES), half * _ANGLE_WEIGHTS / (2 * np.pi), strict=True):
            exponents = (a * b * math.sin(angle) - (a**2 + b**2) / 2) / math.cos(angle) ** 2
            mass += share * weights @ np.exp(exponents)
        return float(np.clip(mass, 0, 1))
