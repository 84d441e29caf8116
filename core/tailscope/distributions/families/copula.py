"""The link between two variables, apart from their margins, and its extreme-value limit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats

# Closer together on the diagonal and near the axes, where curves bend most.
_EVEN = np.linspace(0, 1, 201)
_RAYS = np.clip(_EVEN - 0.8 * np.sin(4 * np.pi * _EVEN) / (4 * np.pi), 0, 1)
Slopes = tuple[Floats, Floats, Floats]

_TINY = 1e-305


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


class ExtremeValue(Copula):
    """A copula with a spectral measure H of mean ½, on the angle w = X / (X + Y) of unit Fréchet pairs.

    It is G = exp(-ℓ(a, b)) with a = -log P(X ≤ x) and b = -log P(Y ≤ y). Since ℓ = a ℓ₁ + b ℓ₂, and its
    slopes ℓ₁ and ℓ₂ depend only on s = log(a / b), a model gives those slopes and everything else follows.
    """

    @abstractmethod
    def slopes(self, s: Floats) -> Slopes:
        """ℓ₁, ℓ₂ and dℓ₁/ds."""

    @property
    def limit(self) -> "ExtremeValue":
        return self

    @property
    def chi(self) -> float:
        chi = 2 - 2 * float(self.pickands(0.5))
        return chi if chi > 1e-14 else 0.0

    def pickands(self, w: ArrayLike) -> Floats:
        """A(w) = ℓ(1 - w, w), so that -log G(x, y) = (1/x + 1/y) A(x / (x + y)) on unit Fréchet margins."""
        angles = np.asarray(w, dtype=float)
        return self._exponent(1 - angles, angles)

    def cdf(self, w: ArrayLike) -> Floats:
        """The spectral distribution H(w), with any masses at 0 and 1."""
        angles = np.asarray(w, dtype=float)
        first, second, _ = self.slopes(_log_ratio(1 - angles, angles))
        return np.where(angles >= 1, 1.0, np.where(angles < 0, 0.0, (1 + second - first) / 2))

    def pdf(self, w: ArrayLike) -> Floats:
        """The spectral density h(w) between 0 and 1."""
        angles = np.clip(np.asarray(w, dtype=float), 1e-12, 1 - 1e-12)
        _, _, bend = self.slopes(_log_ratio(1 - angles, angles))
        return np.asarray(bend / (2 * angles**2 * (1 - angles)))

    def sf(self, p: Floats, q: Floats) -> Floats:
        return extreme_value_sf(p, q, self._shared)

    def density(self, p: Floats, q: Floats) -> Floats:
        a, b = _minus_log_cdf(p), _minus_log_cdf(q)
        return np.exp(a + b + self.log_density(a, b))

    def log_density(self, a: Floats, b: Floats) -> Floats:
        """The log of the joint density of a and b, which are standard exponential."""
        first, second, bend = self.slopes(_log_ratio(a, b))
        return np.log(np.maximum(first * second + bend / b, _TINY)) - a * first - b * second

    def sample(self, random: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """After Ghoudi, Khoudraji and Rivest (1998).

        s has the distribution function a ℓ₁ / ℓ, and given s, ℓ is a sum of one or two exponentials.
        """
        grid = np.sinh(np.linspace(-4.5, 4.5, 10_001))
        first, second, _ = self.slopes(grid)
        log_odds = np.maximum.accumulate(grid + _log_ratio(first, second))
        s = np.interp(random.logistic(size=size), log_odds, grid)
        first, second, bend = self.slopes(s)
        ratio = np.exp(s)
        per_b = ratio * first + second
        twice = random.random(size) * (first * second + bend * per_b) < first * second
        b = (random.standard_exponential(size) + twice * random.standard_exponential(size)) / per_b
        return -np.expm1(-ratio * b), -np.expm1(-b)

    def _exponent(self, a: Floats, b: Floats) -> Floats:
        first, second, _ = self.slopes(_log_ratio(a, b))
        return a * first + b * second

    def _shared(self, a: Floats, b: Floats) -> Floats:
        first, second, _ = self.slopes(_log_ratio(a, b))
        return a * (1 - first) + b * (1 - second)


def extreme_value_sf(p: Floats, q: Floats, shared: Callable[[Floats, Floats], Floats]) -> Floats:
    """The joint survival function, given shared(a, b) = a + b - ℓ = 2 ∫ min(a w, b (1 - w)) dH(w)."""
    a, b = _minus_log_cdf(p), _minus_log_cdf(q)
    excess = np.expm1(np.clip(shared(a, b), 0, np.minimum(a, b)))
    return np.minimum(p * q + (1 - p) * (1 - q) * excess, np.minimum(p, q))


def _minus_log_cdf(p: Floats) -> Floats:
    return -np.log1p(-np.clip(p, _TINY, 1 - 1e-16))


def _log_ratio(a: Floats, b: Floats) -> Floats:
    return np.log(np.maximum(a, _TINY)) - np.log(np.maximum(b, _TINY))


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
