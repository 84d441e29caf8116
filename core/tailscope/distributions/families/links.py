"""The papers' copulas: extreme-value models, parametrised as in R's evd, the Gaussian and Student's t."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from tailscope.arrays import Floats
from tailscope.distributions.families.copula import Copula, ExtremeValue, Slopes
from tailscope.distributions.families.univariate import Normal, StudentT, Univariate

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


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


@dataclass(frozen=True)
class Elliptical(Copula):
    """The copula of a pair whose density is constant on ellipses of correlation `rho`."""

    rho: float

    @property
    @abstractmethod
    def margin(self) -> Univariate: ...

    @abstractmethod
    def _outside(self, squared_radius: Floats) -> Floats:
        """The probability outside an ellipse."""

    @abstractmethod
    def _height(self, squared_radius: Floats) -> Floats:
        """2π times the density of the uncorrelated pair."""

    def sf(self, p: Floats, q: Floats) -> Floats:
        """Plackett's (1954) integral over the correlation, from -1 so that nothing cancels."""
        x, y = self._values(p), self._values(q)
        along, across = (x + y) ** 2 / 4, (x - y) ** 2 / 4
        arc, root = math.acos(-self.rho), (_NODES + 1) / 2
        total = np.maximum(p + q - 1, 0)
        for share, weight in zip(np.sin(arc * root**2 / 2) ** 2, _WEIGHTS * arc * root, strict=True):
            total = total + weight / (2 * math.pi) * self._outside(along / share + across / (1 - share))
        return np.minimum(total, np.minimum(p, q))

    def density(self, p: Floats, q: Floats) -> Floats:
        x, y = self._values(p), self._values(q)
        height = self._height(x**2 + (y - self.rho * x) ** 2 / (1 - self.rho**2))
        return height / (2 * math.pi * math.sqrt(1 - self.rho**2) * self.margin.pdf(x) * self.margin.pdf(y))

    def _values(self, p: Floats) -> Floats:
        return self.margin.isf(np.clip(p, 1e-40, 1 - 1e-16))

    def _normal_pairs(self, random: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        x, noise = random.standard_normal((2, size))
        return x, self.rho * x + math.sqrt(1 - self.rho**2) * noise


@dataclass(frozen=True)
class Gaussian(Elliptical):
    """Asymptotically independent, with η = (1 + ρ) / 2."""

    @property
    def margin(self) -> Univariate:
        return Normal()

    @property
    def limit(self) -> ExtremeValue:
        return AsymmetricLogistic(1.0)

    def adf(self, w: Floats) -> Floats:
        larger, root = np.maximum(w, 1 - w), np.sqrt(w * (1 - w))
        return np.where(
            root > max(self.rho, 0) * larger, (1 - 2 * self.rho * root) / (1 - self.rho**2), larger
        )

    def sample(self, random: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        x, y = self._normal_pairs(random, size)
        return self.margin.sf(x), self.margin.sf(y)

    def _outside(self, squared_radius: Floats) -> Floats:
        return np.exp(-squared_radius / 2)

    def _height(self, squared_radius: Floats) -> Floats:
        return self._outside(squared_radius)


@dataclass(frozen=True)
class Student(Elliptical):
    """Asymptotically dependent at every correlation."""

    freedom: float

    @property
    def margin(self) -> Univariate:
        return StudentT(self.freedom)

    @property
    def limit(self) -> ExtremeValue:
        return ExtremalT(self.rho, self.freedom)

    def adf(self, w: Floats) -> Floats:
        return np.maximum(w, 1 - w)

    def sample(self, random: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        x, y = self._normal_pairs(random, size)
        spread = np.sqrt(self.freedom / random.chisquare(self.freedom, size))
        return self.margin.sf(x * spread), self.margin.sf(y * spread)

    def _outside(self, squared_radius: Floats) -> Floats:
        return np.asarray((1 + squared_radius / self.freedom) ** (-self.freedom / 2))

    def _height(self, squared_radius: Floats) -> Floats:
        return self._outside(squared_radius) / (1 + squared_radius / self.freedom)
