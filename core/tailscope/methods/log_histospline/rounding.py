"""The interval that each recorded value stands for, read from the ties in the record."""

from dataclasses import dataclass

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
