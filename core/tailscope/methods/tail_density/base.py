"""What the tail densities of one and of two variables share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.margins import sorted_quantile
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between, numbers, require_per_year
from tailscope.methods.tail_density.kernel import Kernel
from tailscope.methods.tail_density.sample import Sample
from tailscope.methods.tail_density.tail import Tail
from tailscope.notes import Note

DEFAULT_ORIGIN = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class KernelFit:
    """A kernel estimate of the whole record, from which the density above any threshold is read."""

    name: ClassVar[str] = "Tail density"
    selector: str
    origin: float
    """How far u₀ lies below the minimum, as a share of the range."""
    factor: float
    """The kernel's standard deviations, as multiples of the selected ones."""
    per_year: float | None
    notes: tuple[Note, ...]
    _sample: Sample
    _selected: Kernel

    @property
    def columns(self) -> Floats:
        """The complete rows that were fitted, as a (d, n) array. A single column is sorted."""
        return self._sample.columns

    @property
    def observations(self) -> int:
        """The number of complete rows."""
        return int(self.columns.shape[1])

    @property
    def suggested_origin(self) -> float:
        """The paper's origin, or a power of ten near a fiftieth of the bulk if a few values set the range."""
        share = _bulk_share(self._sample)
        return DEFAULT_ORIGIN if share >= 2 * DEFAULT_ORIGIN else 10.0 ** max(round(np.log10(share / 50)), -9)

    def scaled(self, factor: float) -> Self:
        """The same fit with the kernel's standard deviations times `factor`. Nothing is selected again."""
        factor = check_between("factor", factor, 1e-3, 1e3, closed=True)
        return replace(self, factor=check_between("factor", self.factor * factor, 1e-3, 1e3, closed=True))

    def with_origin(self, origin: float) -> Self:
        """The fit for another origin. The bandwidth is selected again, since the log scale changes."""
        kernel, notes = select_log_kernel(self._sample, origin)
        return replace(self, origin=float(origin), notes=notes, _selected=kernel)

    @cached_property
    def _log_kernel(self) -> Kernel:
        return self._selected.scaled(self.factor)

    @cached_property
    def _plain_kernel(self) -> Kernel:
        return self._sample.plain_kernel.scaled(self.factor)

    def _quantiles(self, quantile: float) -> Floats:
        quantile = check_between("quantile", quantile, 0, 1, closed=True)
        return np.array([sorted_quantile(column, quantile) for column in self._sample.ordered])

    def _threshold(self, threshold: ArrayLike) -> Floats:
        values, dimension = numbers(threshold, "threshold").ravel(), len(self._sample.columns)
        if len(values) != dimension:
            wanted = "one number" if dimension == 1 else "a pair of numbers, one for x and one for y"
            raise InputError(f"threshold has {len(values)} entries. Give {wanted}.")
        return values

    def _tail(self, threshold: ArrayLike) -> Tail:
        values = self._threshold(threshold)
        return Tail(self._sample, values, self._sample.above(values))

    def _pdf(self, points: Floats, threshold: ArrayLike) -> Floats:
        corner = self._threshold(threshold)[:, None]
        self._require_on_record(corner, "The threshold", "Lower it")
        above = (points >= corner).all(axis=0)
        density = np.zeros(points.shape[1])
        density[above] = self._log_kernel.pdf(points[:, above]) / self._log_kernel.sf(corner)
        return density

    def _sf(self, points: Floats) -> Floats:
        self._require_on_record(
            points, "This value", "Use a method with a model of the tail, such as the GPD"
        )
        return self._log_kernel.sf(points)

    def _years(self, points: Floats) -> Floats:
        per_year, probabilities = require_per_year(self.per_year), self._sf(points)
        expected, seen = probabilities * self.observations, self._sample.count_beyond(points)
        excess = expected - (1.5 * seen + 4 * np.sqrt(seen))
        if (excess > 0).any():
            worst = excess.argmax()
            raise FitError(
                f"The kernel puts the weight of {expected[worst]:,.0f} rows beyond this value, where the "
                f"record has {seen[worst]:,}, so its return period would be far too short. Narrow the "
                "bandwidth, or use the GPD."
            )
        return 1 / (per_year * probabilities)

    def _require_on_record(self, points: Floats, subject: str, advice: str) -> None:
        if not self._sample.count_beyond(points).all():
            raise FitError(
                f"{subject} lies beyond everything on record, and a kernel cannot extrapolate. {advice}."
            )


def select_log_kernel(sample: Sample, origin: float) -> tuple[Kernel, tuple[Note, ...]]:
    origin = check_between("origin", origin, 1e-9, 1e3, closed=True)
    kernel, notes = sample.kernel(origin)
    if _bulk_share(sample) < 2 * min(origin, DEFAULT_ORIGIN):
        note = (
            "A few extreme values set the range, which puts the origin too far from the rest for the "
            "logarithm to smooth the tail. Try an origin ten or a hundred times smaller."
        )
        return kernel, (*notes, Note(note, "far_origin"))
    return kernel, notes


def _bulk_share(sample: Sample) -> float:
    """The least share of a column's range that its lower 95% spans."""
    shares = [
        (sorted_quantile(column, 0.95) - column[0]) / (column[-1] - column[0]) for column in sample.ordered
    ]
    return float(min((share for share in shares if share > 0), default=1))
