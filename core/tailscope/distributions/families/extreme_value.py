"""Bivariate extreme-value models, parametrised as in R's evd.

Each is G = exp(-ℓ(a, b)) with a = -log P(X ≤ x) and b = -log P(Y ≤ y). Since ℓ = a ℓ₁ + b ℓ₂, and its
slopes ℓ₁ and ℓ₂ depend only on s = log(a / b), a model gives those slopes and everything else follows.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr

from tailscope.arrays import Floats
from tailscope.distributions.families.copula import Copula
from tailscope.distributions.families.univariate import StudentT

Slopes = tuple[Floats, Floats, Floats]

_TINY = 1e-305


class ExtremeValue(Copula):
    """A copula with a spectral measure H of mean ½, on the angle w = X / (X + Y) of unit Fréchet pairs."""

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


@dataclass(frozen=True)
class AsymmetricLogistic(ExtremeValue):
    """ℓ = (1 - ψ₁) a + (1 - ψ₂) b + ((ψ₁ a)^(1/α) + (ψ₂ b)^(1/α))^α (Tawn 1988). Logistic if both ψ are 1."""

    alpha: float
    psi1: float = 1.0
    psi2: float = 1.0

    def slopes(self, s: Floats) -> Slopes:
        log_odds = (s + math.log(self.psi1 / self.psi2)) / self.alpha
        share, rest = expit(log_odds), expit(-log_odds)
        linked = self.psi1 * share ** (1 - self.alpha)
        second = 1 - self.psi2 + self.psi2 * rest ** (1 - self.alpha)
        return 1 - self.psi1 + linked, second, (1 / self.alpha - 1) * linked * rest


@dataclass(frozen=True)
class AsymmetricNegativeLogistic(ExtremeValue):
    """ℓ = a + b - ((ψ₁ a)^(-r) + (ψ₂ b)^(-r))^(-1/r) (Joe 1990)."""

    r: float
    psi1: float
    psi2: float

    def slopes(self, s: Floats) -> Slopes:
        log_odds = -self.r * (s + math.log(self.psi1 / self.psi2))
        share, rest = expit(log_odds), expit(-log_odds)
        linked = self.psi1 * share ** (1 + 1 / self.r)
        return 1 - linked, 1 - self.psi2 * rest ** (1 + 1 / self.r), (1 + self.r) * linked * rest


@dataclass(frozen=True)
class Bilogistic(ExtremeValue):
    """ℓ = a q^(1-α) + b (1 - q)^(1-β), where (1 - α) a (1 - q)^β = (1 - β) b q^α (Smith 1990)."""

    alpha: float
    beta: float

    def slopes(self, s: Floats) -> Slopes:
        alpha, beta = self.alpha, self.beta
        target = s + math.log((1 - alpha) / (1 - beta))
        # Newton's method on the log odds of q cannot fail: the equation is convex or concave throughout.
        log_odds = target / np.where(target > 0, beta, alpha)
        for _ in range(50):
            log_q = np.minimum(log_odds, 0) - np.log1p(np.exp(-np.abs(log_odds)))
            slope = alpha + (beta - alpha) * np.exp(log_q)
            step = (target - (alpha - beta) * log_q - beta * log_odds) / slope
            if not np.any(np.abs(step) > 1e-10):
                break
            log_odds = log_odds + step
        first, log_rest = np.exp((1 - alpha) * log_q), log_q - log_odds
        return first, np.exp((1 - beta) * log_rest), (1 - alpha) * first * np.exp(log_rest) / slope


@dataclass(frozen=True)
class HuslerReiss(ExtremeValue):
    """ℓ = a Φ(1/r + r s/2) + b Φ(1/r - r s/2) (Hüsler and Reiss 1989)."""

    r: float

    def slopes(self, s: Floats) -> Slopes:
        z = 1 / self.r + self.r * s / 2
        return ndtr(z), ndtr(2 / self.r - z), self.r * np.exp(-(z**2) / 2) / math.sqrt(8 * math.pi)


@dataclass(frozen=True)
class ExtremalT(ExtremeValue):
    """The limit of Student's t (Demarta and McNeil 2005)."""

    rho: float
    freedom: float

    def slopes(self, s: Floats) -> Slopes:
        student, spread = StudentT(self.freedom + 1), math.sqrt((1 - self.rho**2) / (self.freedom + 1))
        power = np.exp(np.clip(s / self.freedom, -100, 100))
        z = (power - self.rho) / spread
        bend = student.pdf(z) * power / (spread * self.freedom)
        return student.sf(-z), student.sf((self.rho - 1 / power) / spread), bend
