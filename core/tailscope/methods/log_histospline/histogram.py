"""The fine histogram of log y that the spline smooths."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats
from tailscope.methods.log_histospline.rounding import Rounding


@dataclass(frozen=True, eq=False)
class LogHistogram:
    """Counts in bins of equal `width` in log y, from `start` upwards. Rounding makes them fractional."""

    start: float
    width: float
    counts: Floats

    @cached_property
    def edges(self) -> Floats:
        return self.start + self.width * np.arange(len(self.counts) + 1.0)

    @cached_property
    def centres(self) -> Floats:
        return self.edges[:-1] + self.width / 2

    @cached_property
    def total(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def spread(self) -> float:
        """The standard deviation of log y, which is the unit of length for the penalty."""
        centred = self.centres - self.counts @ self.centres / self.total
        return math.sqrt(self.counts @ centred**2 / self.total + self.width**2 / 12)

    def passed_by(self, count: float) -> float:
        """The value of log y that `count` values exceed, with each bin's values spread evenly over it."""
        above = np.cumsum(self.counts[::-1])
        place = int(np.searchsorted(above, count))
        return float(self.edges[-2 - place] + self.width * (above[place] - count) / self.counts[-1 - place])

    def excesses(self, threshold: float) -> Floats:
        """The mean amount by which a value in each bin exceeds a value of log y."""
        squares = np.maximum(self.edges - threshold, 0) ** 2
        return np.diff(squares) / (2 * self.width)

    def mean_excess(self, count: float) -> float:
        """Hill's estimate of 1 / tail index from the `count` largest values."""
        return float(self.counts @ self.excesses(self.passed_by(count))) / count


def log_histogram(
    rising: Floats, lowest: float, bins: int, extension: float, rounding: Rounding | None = None
) -> LogHistogram:
    """`bins` bins from `lowest` to the largest of the sorted values, then `extension` times as many empty."""
    highest = rising[-1] if rounding is None else rounding.points[-1]
    start, end = math.log(lowest), math.log(highest)
    edges = np.exp(np.linspace(start, end, bins + 1))
    edges[0] = lowest
    if rounding is None:
        below = np.searchsorted(rising, edges).astype(float)
    else:
        below = np.interp(edges, rounding.points, rounding.below)
    below[-1] = len(rising)
    counts = np.concatenate([np.diff(below), np.zeros(round(extension * bins))])
    return LogHistogram(start, (end - start) / bins, counts)
