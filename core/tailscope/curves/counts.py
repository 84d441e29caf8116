"""How many observations lie beyond each point of a curve, against the number that should."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from tailscope.arrays import Floats, Indices
from tailscope.notes import Note


@dataclass(frozen=True, eq=False, repr=False)
class CountCheck:
    """The pairs beyond each of `points`, and the shortest binomial interval for that count.

    `angles` are in degrees from the x axis, seen from the data's lower-left corner with both axes scaled
    by their range. The interval assumes independent rows, so clustered extremes stray from it more often.
    """

    p: float
    points: Floats
    angles: Floats
    counts: Indices
    pairs: int
    lower: int
    upper: int
    level: float

    @property
    def expected(self) -> float:
        return self.p * self.pairs

    @property
    def share_inside(self) -> float:
        return float(np.mean((self.lower <= self.counts) & (self.counts <= self.upper)))

    def __repr__(self) -> str:
        return (
            f"{self.counts.min()} to {self.counts.max()} pairs lie beyond points of the curve; "
            f"{self.expected:.3g} are expected ({self.lower} to {self.upper})"
        )


@dataclass(frozen=True, eq=False, repr=False)
class FitByAngle:
    """The share of pairs beyond each point of a curve, with bootstrap limits that should hold p."""

    p: float
    angles: Floats
    median: Floats
    lower: Floats
    upper: Floats
    level: float
    resamples: int
    failed: int
    notes: tuple[Note, ...] = ()

    @property
    def share_inside(self) -> float:
        return float(np.mean((self.lower <= self.p) & (self.p <= self.upper)))

    def __repr__(self) -> str:
        return (
            f"p = {self.p:.3g} lies within the {self.level:.0%} limits at {self.share_inside:.0%} of angles"
        )


def spans_beyond(x: Floats, y: Floats, curve: Floats) -> tuple[Indices, Indices, Indices]:
    """The rows that lie beyond some point of the curve, and for each the first and the past-last such point.

    The curve never rises, so the points that a row exceeds are neighbours.
    """
    # Two cheap cuts at the curve's middle leave few rows to search for.
    middle_x, middle_y = curve[len(curve) // 2]
    rows = np.flatnonzero((x > middle_x) | (y > middle_y))
    first = np.searchsorted(-curve[:, 1], -y[rows], side="right")
    last = np.searchsorted(curve[:, 0], x[rows], side="left")
    beyond = first < last
    return rows[beyond], first[beyond], last[beyond]


def count_spans(first: Indices, last: Indices, size: int, weights: Floats | None = None) -> NDArray[Any]:
    """How many of the spans hold each of `size` positions, or the sum of their `weights`."""
    return np.cumsum(np.bincount(first, weights, size + 1) - np.bincount(last, weights, size + 1))[:-1]


def binomial_interval(trials: int, p: float, level: float) -> tuple[int, int]:
    """The shortest run of counts that holds at least `level` of the binomial probability."""
    mean = trials * p
    width = 9 * math.sqrt(mean * (1 - p)) + 20
    counts = np.arange(max(0, int(mean - width)), min(trials, int(mean + width)) + 1)
    log_mass = counts * (math.log(p) - math.log1p(-p)) - gammaln(counts + 1) - gammaln(trials - counts + 1)
    mass = np.exp(log_mass - log_mass.max())
    order = np.argsort(-mass)
    chosen = counts[order[: np.searchsorted(np.cumsum(mass[order]), level * mass.sum()) + 1]]
    return int(chosen.min()), int(chosen.max())
