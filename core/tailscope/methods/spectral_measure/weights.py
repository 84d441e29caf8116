"""Three ways to spread the spectral measure's mass over the observed angles."""

from collections.abc import Callable

import numpy as np

from tailscope.arrays import Floats
from tailscope.errors import FitError

# Angles this close to ½ differ from it only by rounding.
_ROUNDING = 1e-12


def empirical_weights(angles: Floats) -> Floats:
    """Equal masses (Einmahl, de Haan and Piterbarg 2001). Their mean need not be ½."""
    return np.full(len(angles), 1 / len(angles))


def euclidean_weights(angles: Floats) -> Floats:
    """The masses nearest to equal that give the angles mean ½ (de Carvalho et al. 2013, eq. 6)."""
    if _all_central(angles):
        return empirical_weights(angles)
    centred = angles - angles.mean()
    return np.asarray((1 - (angles.mean() - 0.5) * centred / angles.var()) / len(angles))


def empirical_likelihood_weights(angles: Floats) -> Floats:
    """The positive masses of largest product with mean ½: 1 / (k (1 + λ (w - ½))), as in eq. 7."""
    if _all_central(angles):
        return empirical_weights(angles)
    offsets, count = angles - 0.5, len(angles)
    # No mass exceeds 1, which brackets λ for Newton's method.
    low, high, multiplier = (1 / count - 1) / offsets.max(), (1 / count - 1) / offsets.min(), 0.0
    for _ in range(200):
        terms = offsets / (1 + multiplier * offsets)
        total, squares = terms.sum(), terms @ terms
        if total**2 < 1e-24 * squares:
            break
        low, high = (multiplier, high) if total > 0 else (low, multiplier)
        multiplier += total / squares
        if not low < multiplier < high:
            multiplier = (low + high) / 2
    weights = 1 / (1 + multiplier * offsets)
    return np.asarray(weights / weights.sum())


ESTIMATORS: dict[str, Callable[[Floats], Floats]] = {
    "euclidean": euclidean_weights,
    "empirical_likelihood": empirical_likelihood_weights,
    "empirical": empirical_weights,
}


def can_balance(angles: Floats) -> bool:
    """Is there a distribution on these angles with mean ½?"""
    below, above = angles.min() < 0.5 - _ROUNDING, angles.max() > 0.5 + _ROUNDING
    return bool(below == above)


def require_balance(angles: Floats) -> None:
    if not can_balance(angles):
        raise FitError(
            f"All {len(angles):,} angles lie on one side of ½, so no weights can give them the mean ½ of a "
            "spectral measure. Lower the threshold, and check that both columns are on the same scale and "
            "that neither is capped."
        )


def _all_central(angles: Floats) -> bool:
    return bool(np.abs(angles - 0.5).max() <= _ROUNDING)
