"""A fit cut at one threshold: the rows above it, and the paper's four estimates of their density."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Gpd
from tailscope.distributions.gpd_likelihood import gpd_mle
from tailscope.methods.tail_density.histogram import Histogram, tail_histogram
from tailscope.methods.tail_density.kernel import Kernel
from tailscope.methods.tail_density.sample import Sample
from tailscope.notes import Note

_FEW_EXCEEDANCES = 25
# The kernel's mass above the threshold should be within this factor of the share of rows there.
_MASS_MISMATCH = 1.5
# It spills if it puts both this share of the tail and this many rows' weight beyond the record.
_SPILLED_SHARE, _SPILLED_ROWS = 0.05, 4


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
