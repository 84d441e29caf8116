"""From a family of curves to the probability of a point: find the curve that passes through it."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from tailscope.arrays import Floats
from tailscope.curves.geometry import radius_at_angle

# Values of -log p. On the exponential scale, curves move almost linearly between these rungs.
_RUNGS = np.concatenate([np.linspace(0, 12, 192, endpoint=False), np.geomspace(12, 690, 65)])


def probability_from_curves(curve: Callable[[float], Floats], points: Floats) -> Floats:
    """The p whose curve(p) holds each of the (m, 2) points, all on the exponential scale.

    Points that are bisected to the same rung share its curve, so many cost little more than a few.
    """
    probability = np.where(np.isnan(points).any(axis=1), np.nan, 0.0)
    finite = np.isfinite(points).all(axis=1)
    totals = points[finite].sum(axis=1)
    rays = points[finite, 0] / np.maximum(totals, 1e-300)
    rung = cache(lambda index: curve(math.exp(-_RUNGS[index])))
    scores = np.zeros(len(totals))
    pending = [(np.arange(len(totals)), 0, len(_RUNGS) - 1)]
    while pending:
        rows, low, high = pending.pop()
        if not len(rows):
            continue
        if high - low > 1:
            middle = (low + high) // 2
            beyond = totals[rows] > radius_at_angle(rung(middle), rays[rows])
            pending += [(rows[~beyond], low, middle), (rows[beyond], middle, high)]
            continue
        inner = radius_at_angle(rung(low), rays[rows]) if low else 0.0
        gap = np.maximum(radius_at_angle(rung(high), rays[rows]) - inner, 1e-12)
        scores[rows] = _RUNGS[low] + (_RUNGS[high] - _RUNGS[low]) * (totals[rows] - inner) / gap
    probability[finite] = np.exp(-scores)
    return probability
