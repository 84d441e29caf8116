"""Distributions of one variable. A positive `shape` is a heavy tail."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import shape_exp, shape_log

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
# The mean excess is integrated out to probabilities this many powers of e below the threshold's.
_DEPTH = 30.0


class Univariate(ABC):
    """A distribution, with the `shape` of the generalised Pareto tail that it approaches."""

    shape: float

    @abstractmethod
    def pdf(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def sf(self, x: ArrayLike) -> Floats:
        """P(X > x)."""

    @abstractmethod
    def isf(self, probability: ArrayLike) -> Floats:
        """The value that is exceeded with the given probability."""

    @property
    def margins(self) -> tuple["Univariate"]:
        """Itself, so that `margins[0]` describes X whether or not there is a Y."""
        return (self,)

    def cdf(self, x: ArrayLike) -> Floats:
        return 1 - self.sf(x)

    def mean_excess(self, threshold: ArrayLike) -> Floats:
        """E(X - u | X > u): infinite for shapes of 1 or more, and NaN where nothing exceeds u."""
        thresholds = np.asarray(threshold, dtype=float)[..., None]
        if self.shape >= 1:
            return np.full(thresholds.shape[:-1], math.inf)
        rate = self.sf(thresholds)
        rate = np.where(rate > 0, rate, np.nan)
        root = (_NODES + 1) / 2
        depths = _DEPTH * root**2
        body = (self.isf(rate * np.exp(-depths)) - thresholds) @ (_WEIGHTS * _DEPTH * root * np.exp(-depths))
        beyond = (self.isf(rate * math.exp(-_DEPTH)) - thresholds)[..., 0] / (1 - self.shape)
        return np.asarray(body + math.exp(-_DEPTH) * beyond)

    def sample(self, random: np.random.Generator, size: int) -> Floats:
        """One column of independent values."""
        return self.isf(np.exp(-random.standard_exponential((size, 1))))


@dataclass(frozen=True)
class Gev(Univariate):
    """exp(-(1 + shape · (x - location) / scale)^(-1 / shape)): Gumbel at shape 0 and Fréchet above."""

    location: float
    scale: float
    shape: float = 0.0

    def gumbel_variate(self, x: ArrayLike) -> Floats:
        """-log(-log P(X ≤ x)), cut off where the distribution has no mass left."""
        with np.errstate(over="ignore"):
            return np.maximum(shape_log((np.asarray(x, float) - self.location) / self.scale, self.shape), -50)

    def pdf(self, x: ArrayLike) -> Floats:
        variate = self.gumbel_variate(x)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(-(1 + self.shape) * variate - np.exp(-variate)) / self.scale)

    def sf(self, x: ArrayLike) -> Floats:
        return np.asarray(-np.expm1(-np.exp(-self.gumbel_variate(x))))

    def isf(self, probability: ArrayLike) -> Floats:
        return self.location + self.scale * shape_exp(gumbel_variate(probability), self.shape)


def gumbel_variate(probability: ArrayLike) -> Floats:
    """The value that a standard Gumbel variable exceeds with this probability."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(-np.log1p(-np.asarray(probability, dtype=float))))


@dataclass(frozen=True)
class Gpd(Univariate):
    """1 - (1 + shape · (x - location) / scale)^(-1 / shape)."""

    location: float
    scale: float
    shape: float = 0.0

    def pdf(self, x: ArrayLike) -> Floats:
        reduced = self._exponential_variate(x)
        outside = np.less(x, self.location) | np.isinf(reduced)
        with np.errstate(over="ignore"):
            return np.where(
                outside, 0.0, np.exp(-(1 + self.shape) * np.where(outside, 0.0, reduced)) / self.scale
            )

    def sf(self, x: ArrayLike) -> Floats:
        return np.exp(-self._exponential_variate(x))

    def isf(self, probability: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.location + self.scale * shape_exp(-np.log(probability), self.shape)

    def _exponential_variate(self, x: ArrayLike) -> Floats:
        """-log P(X > x): 0 below the location, and infinite past the end point."""
        with np.errstate(over="ignore"):
            return shape_log(np.maximum(np.asarray(x, float) - self.location, 0.0) / self.scale, self.shape)


@dataclass(frozen=True)
class Egpd(Univariate):
    """A generalised Pareto distribution function to the power κ: model (i) of Naveau et al. (2016)."""

    kappa: float
    scale: float
    shape: float = 0.0

    def pdf(self, x: ArrayLike) -> Floats:
        gpd = Gpd(0.0, self.scale, self.shape)
        below = -np.expm1(-gpd._exponential_variate(x))
        power = np.where(below > 0, below, 1.0) ** (self.kappa - 1)
        return np.where(below == 0, 0.0, self.kappa * power * gpd.pdf(x))

    def sf(self, x: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(-np.expm1(self.kappa * np.log1p(-Gpd(0.0, self.scale, self.shape).sf(x))))

    def isf(self, probability: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            log_below = np.log1p(-np.asarray(probability, dtype=float)) / self.kappa
            # Each form keeps its digits at one end: tiny values must not round to zero.
            score = np.where(log_below < -1, -np.log1p(-np.exp(log_below)), -np.log(-np.expm1(log_below)))
        return self.scale * shape_exp(score, self.shape)


@dataclass(frozen=True)
class Normal(Univariate):
    """The standard normal distribution."""

    shape: float = field(default=0.0, init=False, repr=False)

    def pdf(self, x: ArrayLike) -> Floats:
        return np.asarray(np.exp(-np.square(x) / 2) / math.sqrt(2 * math.pi))

    def sf(self, x: ArrayLike) -> Floats:
        return np.asarray(special.ndtr(-np.asarray(x, dtype=float)))

    def isf(self, probability: ArrayLike) -> Floats:
        return np.asarray(-special.ndtri(np.asarray(probability, dtype=float)))


@dataclass(frozen=True)
class StudentT(Univariate):
    """Student's t with `freedom` degrees of freedom."""

    freedom: float
    shape: float = field(default=0.0, init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", 1 / self.freedom)

    def pdf(self, x: ArrayLike) -> Floats:
        constant = math.sqrt(self.freedom) * special.beta(0.5, self.freedom / 2)
        return np.asarray((1 + np.square(x) / self.freedom) ** (-(self.freedom + 1) / 2) / constant)

    def sf(self, x: ArrayLike) -> Floats:
        return np.asarray(special.stdtr(self.freedom, -np.asarray(x, dtype=float)))

    def isf(self, probability: ArrayLike) -> Floats:
        given = np.asarray(probability, dtype=float)
        return np.asarray(np.copysign(special.stdtrit(self.freedom, given), 0.5 - given))
