"""Array types and helpers used throughout the core."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_ROWS_AT_ONCE = 1 << 13


def shaped(answers: Floats, shape: tuple[int, ...]) -> float | Floats:
    """Answers in the shape of their question: a float for a single number."""
    return answers.reshape(shape) if shape else float(answers[0])


def quantile_of(values: Floats, share: float) -> float:
    """Exactly `np.quantile` of values without NaN, in a fifth of the time."""
    place = (len(values) - 1) * share
    rank = int(place)
    parted = np.partition(values, rank)
    low, beyond = float(parted[rank]), place - rank
    high = float(parted[rank + 1 :].min()) if beyond else low
    return low + (high - low) * beyond if beyond < 0.5 else high - (high - low) * (1 - beyond)


def blocks(data: Floats) -> Iterator[Floats]:
    """(d, n) data a few rows at a time, so that the work on it stays in the processor's cache."""
    return (data[:, start : start + _ROWS_AT_ONCE] for start in range(0, data.shape[1], _ROWS_AT_ONCE))


def linear_bins(positions: Iterable[Floats], shape: tuple[int, ...]) -> Floats:
    """Share each position, in blocks and in units of cells, among its corners on a grid that wraps round."""
    padded = tuple(size + 1 for size in shape)
    strides = np.array([math.prod(padded[axis + 1 :]) for axis in range(len(shape))])
    sizes = np.array(shape)[:, None]
    counts = np.zeros(math.prod(padded))
    for block in positions:
        below = np.floor(block)
        upper = block - below
        shares = (1 - upper, upper)
        if (below >= sizes).any():
            below -= sizes * np.floor(below / sizes)
        cells = strides.dot(below).astype(np.intp)
        for corner in itertools.product((0, 1), repeat=len(shape)):
            weights = math.prod(shares[side][axis] for axis, side in enumerate(corner))
            np.add.at(counts[strides @ corner :], cells, weights)
    grid = counts.reshape(padded)
    for axis in range(len(shape)):
        along = grid.swapaxes(0, axis)
        along[0] += along[-1]
    return grid[tuple(map(slice, shape))]
