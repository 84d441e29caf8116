"""The link between two variables, apart from their margins."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from tailscope.arrays import Floats

if TYPE_CHECKING:
    from tailscope.distributions.families.extreme_value import ExtremeValue

# Closer together on the diagonal and near the axes, where curves bend most.
_EVEN = np.linspace(0, 1, 201)
_RAYS = np.clip(_EVEN - 0.8 * np.sin(4 * np.pi * _EVEN) / (4 * np.pi), 0, 1)


class Copula(ABC):
    """Its arguments p = P(X > x) and q = P(Y > y) keep their digits far into the upper tail."""

    @abstractmethod
    def sf(self, p: Floats, q: Floats) -> Floats:
        """P(X > x, Y > y)."""

    @abstractmethod
    def density(self, p: Floats, q: Floats) -> Floats:
        """The joint density over the product of the marginal densities."""

    @abstractmethod
    def sample(self, random: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """p and q of independent pairs."""

    @property
    @abstractmethod
    def limit(self) -> "ExtremeValue":
        """The extreme-value model that the componentwise maxima approach."""

    def adf(self, w: Floats) -> Floats:
        """The angular dependence function λ(w) of Wadsworth and Tawn (2013)."""
        return np.maximum(w, 1 - w) if self.limit.chi > 0 else np.ones_like(w)


def survival_curve(sf: Callable[[Floats, Floats], Floats], p: float, corner: float = 0.0) -> Floats:
    """Where a copula's `sf` equals p, on standard exponential margins, along rays from (corner, corner)."""
    depth = -math.log(p)
    directions = np.array([_RAYS, 1 - _RAYS]) / np.maximum(_RAYS, 1 - _RAYS)

    def overshoot(radius: Floats) -> Floats:
        first, second = np.exp(-corner - radius * directions)
        return np.asarray(-np.log(np.maximum(sf(first, second), 5e-324)) / depth - 1)

    # The Illinois method on all rays at once.
    other, radius = np.zeros(len(_RAYS)), np.full(len(_RAYS), depth)
    other_miss, miss = overshoot(other), overshoot(radius)
    for _ in range(60):
        going = (np.abs(miss) > 1e-10) & (miss * other_miss < 0)
        if not going.any():
            break
        trial = radius - going * miss * (radius - other) / np.where(going, miss - other_miss, 1)
        trial_miss = overshoot(trial)
        crossed = trial_miss * miss < 0
        other, other_miss = np.where(crossed, radius, other), np.where(crossed, miss, other_miss / 2)
        radius, miss = trial, trial_miss
    x, y = corner + radius * directions
    return np.column_stack([np.maximum.accumulate(x), np.minimum.accumulate(y)])
