"""χ(u), χ̄(u) and the Hill plot of η, with bands."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.curves import Pairs
from tailscope.diagnostics.estimates import Estimates, errors_spanned
from tailscope.distributions.dependence import FEWEST_JOINT, tail_dependence

_QUANTILES = 30


@dataclass(frozen=True, eq=False, repr=False)
class DependenceStability:
    """If the extremes come together, χ stays above 0 as the quantile rises, and χ̄ and η approach 1."""

    quantiles: Floats
    chi: Estimates
    chi_bar: Estimates
    eta: Estimates
    level: float

    def __repr__(self) -> str:
        return f"χ, χ̄ and η with {self.level:.0%} limits at {len(self.quantiles)} quantiles"


def dependence_stability(x: ArrayLike, y: ArrayLike, *, level: float = 0.95) -> DependenceStability:
    """χ(u), χ̄(u) and Hill's η at quantiles u from the median upwards.

    The pairs should be in time order: the limits widen where extremes come in clusters.

    >>> x, y = np.random.default_rng(0).normal(size=(2, 20_000))
    >>> round(float(dependence_stability(x, y).eta.value[15]), 1)
    0.5
    """
    z, pairs = errors_spanned(level), Pairs.checked(x, y)
    highest_share = min(max(2 * FEWEST_JOINT / pairs.count, 1e-4), 0.2)
    # Inside a heap of smallest values, such as dry days, the ranks say nothing.
    heap = max(float(np.mean(column == column.min())) for column in pairs.complete)
    lowest_share = min(0.5, max(1 - heap, 2 * highest_share))
    found = tail_dependence(*pairs.complete, 1 - np.geomspace(lowest_share, highest_share, _QUANTILES))

    def with_limits(value: Floats, error: Floats, low: float, high: float) -> Estimates:
        lower, upper = np.maximum(value - z * error, low), np.minimum(value + z * error, high)
        return Estimates(value, np.minimum(lower, value), np.maximum(upper, value))

    return DependenceStability(
        found.quantiles,
        with_limits(found.chi, found.chi_error, -np.inf, 1),
        with_limits(found.chi_bar, found.chi_bar_error, -1, 1),
        with_limits(found.eta, found.eta_error, 0, np.inf),
        level,
    )
