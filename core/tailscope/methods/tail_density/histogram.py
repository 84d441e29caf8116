"""The histogram of a tail, with the normal-scale bin width (eq. 3 of the paper, its power of π corrected)."""

from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats
from tailscope.errors import FitError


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

    No bin is narrower than the step to which its column is rounded.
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
