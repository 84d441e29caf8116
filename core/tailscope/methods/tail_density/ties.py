"""What ties do to a bandwidth: spikes such as dry days, and the steps to which values are rounded."""

from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats

# A spike holds this share of the rows, and this many times as many as the values on either side.
_SPIKE_SHARE = 0.02
_SPIKE_RATIO = 4
_SPIKE_ROWS = 10
# Cross-validation is unbounded below once tied pairs exceed R(K) / (4 K(0) - 2 R(K)) of the rows.
_COLLAPSING_PAIRS = 0.27


@dataclass(frozen=True, eq=False)
class Ties:
    """The ties of one column.

    `spikes` are single values that hold far more rows than rounding explains. `step` is a pair of
    neighbouring recorded values, as far apart as is typical; both are equal if most values are unique.
    """

    spikes: Floats
    step: Floats
    collapse_cross_validation: bool


def find_ties(ordered: Floats) -> Ties:
    """The ties of a sorted column with at least two different values."""
    starts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
    if len(starts) == len(ordered):
        return Ties(np.empty(0), ordered[[0, 0]], False)
    values, counts = ordered[starts], np.diff(starts, append=len(ordered))
    beside = np.maximum(np.append(counts[1:], 0), np.append(0, counts[:-1]))
    spike = (counts >= max(_SPIKE_ROWS, _SPIKE_SHARE * len(ordered))) & (counts > _SPIKE_RATIO * beside)
    counts = np.where(spike, 0, counts)

    step = ordered[[0, 0]]
    if 2 * counts[counts > 1].sum() > counts.sum():
        gaps, rows = np.diff(values), np.minimum(counts[1:], counts[:-1])
        rank = np.argsort(gaps)
        gap = gaps[rank[np.searchsorted(np.cumsum(rows[rank]), rows.sum() / 2)]]
        middle = values[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
        step = np.array([middle, middle + gap])
    pairs = counts @ (counts - 1.0) / 2
    return Ties(values[spike], step, bool(pairs > _COLLAPSING_PAIRS * counts.sum()))
