"""What ties do to a bandwidth: spikes such as dry days, and the steps to which values are rounded."""

from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats

# Spikes are a few values that each hold this share of the rows, and several times as many as any other.
_MOST_SPIKES = 3
_SPIKE_SHARE = 0.02
_SPIKE_RATIO = 4
_SPIKE_ROWS = 10
# With fewer different values than this, the commonest are just the middle of a coarse scale.
_FINE_SCALE = 20


@dataclass(frozen=True, eq=False)
class Ties:
    """The ties of one column.

    `spikes` are single values that hold far more rows than rounding explains. `step` is a pair of
    neighbouring recorded values, as far apart as is typical; both are equal if most values are unique.
    """

    spikes: Floats
    step: Floats


def find_ties(ordered: Floats) -> Ties:
    """The ties of a sorted column with at least two different values."""
    changes = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    if np.count_nonzero(changes) > (1 - _SPIKE_SHARE / 2) * len(ordered):
        return Ties(np.empty(0), ordered[[0, 0]])
    starts = np.flatnonzero(changes)
    values, counts = ordered[starts], np.diff(starts, append=len(ordered))
    top = np.sort(counts)[::-1][: _MOST_SPIKES + 1]
    apart = (top[:-1] > _SPIKE_RATIO * top[1:]) & (len(values) >= _FINE_SCALE)
    apart &= top[:-1] >= max(_SPIKE_ROWS, _SPIKE_SHARE * len(ordered))
    spike = counts >= top[:-1][apart].min(initial=len(ordered))
    counts = np.where(spike, 0, counts)

    step = ordered[[0, 0]]
    if 2 * counts[counts > 1].sum() > counts.sum():
        gaps, rows = np.diff(values), np.minimum(counts[1:], counts[:-1])
        rank = np.argsort(gaps)
        gap = gaps[rank[np.searchsorted(np.cumsum(rows[rank]), rows.sum() / 2)]]
        middle = values[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
        step = np.array([middle, middle + gap])
    return Ties(values[spike], step)
