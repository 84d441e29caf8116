"""The Beta kernel's concentration ν, by likelihood cross-validation."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from tailscope.arrays import Floats
from tailscope.methods.spectral_measure.kernel import EDGE, EXACT_ANGLES, beta_kernels, condense, kernel_cells

CONCENTRATIONS = (1.0, 100_000.0)
_LADDER = np.geomspace(*CONCENTRATIONS, 13)


def cross_validate(angles: Floats, weights: Floats) -> float:
    """The ν that maximises Σ log h₋ᵢ(wᵢ), where h₋ᵢ leaves angle i out and is divided by 1 - pᵢ.

    Copies of an angle are left out with it. Otherwise they would reward ever narrower kernels.
    """
    distinct, first, copies = np.unique(
        np.clip(angles, EDGE, 1 - EDGE), return_index=True, return_counts=True
    )
    if np.ptp(distinct) < 1e-9:
        return CONCENTRATIONS[1]
    tally = distinct, np.maximum(weights[first], 0), copies.astype(float)
    losses: list[float] = []
    for rung in _LADDER:
        losses.append(_loss(*tally, rung)(math.log(rung)))
        best = int(np.argmin(losses))
        if len(losses) - best > 2:
            break
    if best == len(_LADDER) - 1:
        return CONCENTRATIONS[1]
    bracket = math.log(_LADDER[max(best - 1, 0)]), math.log(_LADDER[best + 1])
    loss = _loss(*tally, _LADDER[best + 1])
    return math.exp(
        scipy.optimize.minimize_scalar(loss, bounds=bracket, method="bounded", options={"xatol": 1e-4}).x
    )


def _loss(angles: Floats, weights: Floats, copies: Floats, finest: float) -> Callable[[float], float]:
    """Minus the criterion as a function of log ν, up to `finest`, from a bounded number of points."""
    points, counts, left_out = angles, copies, copies
    if len(angles) > EXACT_ANGLES:
        cells = kernel_cells(angles, finest, 1.0)
        points, counts, homes = condense(angles, copies, cells)
        members = np.bincount(cells)[homes]
        # A cell of one angle has two points in one place, which must not stand in for each other.
        counts = counts * np.where(members == 1, np.repeat([2, 0], len(points) // 2), 1)
        typical_copies = np.bincount(cells, copies**2)[homes] / np.bincount(cells, copies)[homes]
        left_out = np.where(members <= 2, counts, np.minimum(typical_copies, counts))
    each = np.interp(points, angles, weights)
    masses, kept = each * counts, each * (counts - left_out)

    def loss(log_concentration: float) -> float:
        kernels = beta_kernels(points, points, math.exp(log_concentration))
        own = kernels.diagonal() * kept
        np.fill_diagonal(kernels, 0)
        # The divisors 1 - pᵢ do not depend on ν.
        return -float(counts @ np.log(np.maximum(kernels @ masses + own, 1e-300)))

    return loss
