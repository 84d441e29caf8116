"""The fine histogram of log y that the spline smooths, with rounded values spread over their intervals."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tailscope.arrays import Floats

# Values this close, relative to their size, differ only by arithmetic such as a change of units.
SAME = 1e-9
_LEAST_TIED_SHARE = 0.05
_PAIRS_SAMPLED = 10_000
_FEWEST_TIED_GAPS = 3
_NEIGHBOURS = 5
# Converted and rounded again, a steady step turns uneven: 0.01 inch becomes 0.2 mm or 0.3 mm.
_UNEVENNESS = 1.6


@dataclass(frozen=True, eq=False)
class Rounding:
    """The number of values below any point, once each is spread evenly over its interval.

    It is linear between `points`. `step` is the recording step that is typical of the values.
    """

    points: Floats
    below: Floats
    step: float


def detect_rounding(rising: Floats) -> Rounding | None:
    """The rounding of sorted positive values, or None if they have too few ties to show any.

    The step is the usual gap between neighbouring values that both repeat. It is found locally, because
    it grows with the value in a record kept to significant figures.
    """
    stride = 1 + len(rising) // _PAIRS_SAMPLED
    if np.mean(rising[1::stride] <= (1 + SAME) * rising[:-1:stride]) < _LEAST_TIED_SHARE:
        return None
    rises = rising[1:] > (1 + SAME) * rising[:-1]
    bounds = np.concatenate([[0], np.flatnonzero(rises) + 1, [len(rising)]])
    distinct, counts = rising[bounds[:-1]], np.diff(bounds)
    gaps = np.diff(distinct)
    tied = np.flatnonzero((counts[:-1] > 1) & (counts[1:] > 1))
    if len(tied) < _FEWEST_TIED_GAPS:
        return None
    nearby = sliding_window_view(np.pad(gaps[tied], _NEIGHBOURS // 2, mode="reflect"), _NEIGHBOURS)
    steps = np.interp(np.arange(len(gaps)), tied, np.sort(nearby)[:, _NEIGHBOURS // 2])
    half_widths = np.where(gaps < _UNEVENNESS * steps, gaps, np.minimum(gaps, steps)) / 2
    lower = distinct - np.concatenate([[min(half_widths[0], distinct[0] / 2)], half_widths])
    upper = distinct + np.concatenate([half_widths, half_widths[-1:]])
    middle = min(int(np.searchsorted(bounds[1:], len(rising) / 2)), len(steps) - 1)
    return Rounding(
        points=np.maximum.accumulate(np.column_stack([lower, upper]).ravel()),
        below=np.column_stack([bounds[:-1], bounds[1:]]).ravel().astype(float),
        step=float(f"{steps[middle]:.4g}"),
    )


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
