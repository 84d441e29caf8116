"""Array types used throughout the core."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def shaped(answers: Floats, shape: tuple[int, ...]) -> float | Floats:
    """Answers in the shape of their question: a float for a single number."""
    return answers.reshape(shape) if shape else float(answers[0])
