"""Array types and helpers used throughout the core."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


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
