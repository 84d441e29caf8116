"""A fit cut at one threshold: the rows above it, and the paper's four estimates of their density."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Gpd
from tailscope.distributions.gpd_likelihood import gpd_mle
from tailscope.errors import FitError
from tailscope.methods.tail_density.kernel import Kernel
from tailscope.methods.tail_density.sample import Sample
from tailscope.notes import Note

_FEW_EXCEEDANCES = 25
# The kernel's mass above the threshold should be within this factor of the share of rows there.
_MASS_MISMATCH = 1.5
# It spills if it puts both this share of the tail and this many rows' weight beyond the record.
_SPILLED_SHARE, _SPILLED_ROWS = 0.05, 4


@dataclass(frozen=True, eq=False)
class Histogram:
    """Bin edges along each axis, and the density in each bin. A run of empty bins is joined into one."""

    edges: tuple[Floats, ...]
    heights: Floats

    def pdf(self, points: Floats) -> Floats:
        bins = tuple(np.searchsorted(edges, row) for edges, row in zip(self.edges, points, strict=True))
        return np.asarray(np.pad(self.heights, 1)[bins])


def tail_histogram(tail: Floats, threshold: Floats, steps: Floats) -> Histogram:
    """Bins of width 2 · 3^(1/(d+2)) · π^(d/(2d+4)) · s · m^(-1/(d+2)) from the threshold up.

    This is eq. 3 of the paper, its power of π corrected. No bin is narrower than its column's rounding step.
    """
    d, count = tail.shape
    if not np.ptp(tail, axis=1).all():
        raise FitError(
            f"All {count:,} values above the threshold are equal, so they say nothing about the tail. "
            "Lower the threshold."
        )
    widths = 2 * (3 / count) ** (1 / (d + 2)) * np.pi ** (d / (2 * d + 4)) * tail.std(axis=1, ddof=1)
    widths = np.maximum(widths, np.maximum(steps, 1e-5 * (tail.max(axis=1) - threshold)))
    edges, bins = [], []
    for column, start, width in zip(tail, threshold, widths, strict=True):
        # A rounded value on an edge belongs to the bin below, whichever way round-off falls.
        numbers = ((column - start) / width - 1e-7).astype(np.intp)
        used = np.flatnonzero(np.bincount(numbers))
        kept = np.unique(np.concatenate([[0], used, used + 1]))
        edges.append(start + width * kept)
        bins.append(np.searchsorted(kept, np.arange(kept[-1]))[numbers])
    shape = tuple(len(axis) - 1 for axis in edges)
    counts = np.bincount(np.ravel_multi_index(bins, shape), minlength=np.prod(shape)).reshape(shape)
    return Histogram(tuple(edges), counts / (count * widths.prod()))


@dataclass(frozen=True, eq=False)
class Tail:
    """`threshold` has one entry for each variable, and `rows` is (d, m)."""

    sample: Sample
    threshold: Floats
    rows: Floats

    @property
    def count(self) -> int:
        return int(self.rows.shape[1])

    @cached_property
    def histogram(self) -> Histogram:
        steps = np.array([np.ptp(ties.step) for ties in self.sample.ties])
        return tail_histogram(self.rows, self.threshold, steps)

    @cached_property
    def gpd(self) -> Gpd:
        """The fit to the excesses of one variable."""
        return Gpd(float(self.threshold[0]), *gpd_mle(self.rows[0] - self.threshold[0]))

    def mass(self, kernel: Kernel) -> float:
        return float(kernel.sf(self.threshold[:, None])[0])

    def kernel_end(self, kernel: Kernel) -> Floats:
        """Where the kernel estimate has all but ended, along each axis."""
        return kernel.shifted(self.sample.ordered[:, -1:], 4)[:, 0]

    @cached_property
    def _typical_excess(self) -> Floats:
        return np.asarray(np.median(self.rows, axis=1) - self.threshold)

    def axes(self, ends: Floats, size: int) -> Floats:
        """(d, size) values from the threshold to `ends`: even among most of the rows, geometric beyond."""
        start, unit = self.threshold[:, None], self._typical_excess[:, None]
        unit = np.maximum(unit, 1e-12 * (ends[:, None] - start))
        return np.asarray(
            start + unit * np.expm1(np.log1p((ends[:, None] - start) / unit) * np.linspace(0, 1, size))
        )

    def notes(self, mass: float, beyond: float = 0.0) -> Iterator[Note]:
        """Reasons to distrust a log-kernel with `mass` above the threshold and `beyond` past the record."""
        if self.count < _FEW_EXCEEDANCES:
            yield Note(
                f"Only {self.count} rows lie above the threshold, so the shape of the tail is uncertain. "
                "Lower the threshold to see how much it changes.",
                "few_values",
            )
        expected = mass * self.sample.columns.shape[1]
        if not 1 / _MASS_MISMATCH < expected / self.count < _MASS_MISMATCH:
            yield Note(
                f"The kernel puts the weight of {expected:,.0f} rows above the threshold, where "
                f"{self.count:,} lie. Narrow the bandwidth, or move the threshold off a much repeated value.",
                "kernel_mass",
            )
        if beyond > mass * max(_SPILLED_SHARE, _SPILLED_ROWS / self.count):
            yield Note(
                f"The kernel puts {beyond / mass:.0%} of the tail beyond everything on record, perhaps past "
                "a physical limit. Narrow the bandwidth, or for a short tail try a larger origin.",
                "kernel_spill",
            )
