"""The Gaussian and Student t copulas."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.families.copula import Copula
from tailscope.distributions.families.extreme_value import AsymmetricLogistic, ExtremalT, ExtremeValue
from tailscope.distributions.families.univariate import Normal, StudentT, Univariate

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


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
