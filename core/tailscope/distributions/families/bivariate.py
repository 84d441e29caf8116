"""A pair of margins joined by a copula, with every exact curve that the methods estimate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.families.copula import Copula, ExtremeValue, survival_curve
from tailscope.distributions.families.univariate import Univariate
from tailscope.inputs import check_between

# Curves stop at this lower quantile, since a margin may have no smallest value.
_LOWEST_QUANTILE = 1e-4


@dataclass(frozen=True)
class Bivariate:
    """The distribution of (X, Y). Arguments broadcast, so a row and a column give a grid."""

    margins: tuple[Univariate, Univariate]
    copula: Copula

    def pdf(self, x: ArrayLike, y: ArrayLike) -> Floats:
        first, second = self.margins
        return first.pdf(x) * second.pdf(y) * self.copula.density(first.sf(x), second.sf(y))

    def sf(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """P(X > x, Y > y)."""
        return self.copula.sf(self.margins[0].sf(x), self.margins[1].sf(y))

    def cdf(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """P(X ≤ x, Y ≤ y)."""
        return np.maximum(1 - self.margins[0].sf(x) - self.margins[1].sf(y) + self.sf(x, y), 0)

    def curve(self, p: float) -> Floats:
        """The points where P(X > x, Y > y) = p, with x rising."""
        chances = np.exp(-self.exponential_curve(p))
        return np.column_stack([self.margins[0].isf(chances[:, 0]), self.margins[1].isf(chances[:, 1])])

    def exponential_curve(self, p: float) -> Floats:
        """`curve` on standard exponential margins."""
        p = check_between("p", p, 0, 1)
        return survival_curve(self.copula.sf, p, min(_LOWEST_QUANTILE, (1 - p) / 4))

    @property
    def spectral(self) -> ExtremeValue:
        """The spectral measure, with `pdf`, `cdf` and `pickands`: two masses at 0 and 1 if χ is 0."""
        return self.copula.limit

    @property
    def chi(self) -> float:
        return self.spectral.chi

    @property
    def eta(self) -> float:
        return 0.5 / float(self.adf(0.5))

    def adf(self, w: ArrayLike) -> Floats:
        """The angular dependence function λ(w)."""
        return self.copula.adf(np.asarray(w, dtype=float))

    def chi_at(self, quantile: ArrayLike) -> Floats:
        """χ(u) = 2 - log P(U < u, V < u) / log u."""
        above = 1 - np.asarray(quantile, dtype=float)
        return np.asarray(2 - np.log1p(self.copula.sf(above, above) - 2 * above) / np.log1p(-above))

    def chi_bar_at(self, quantile: ArrayLike) -> Floats:
        """χ̄(u) = 2 log(1 - u) / log P(U > u, V > u) - 1."""
        above = 1 - np.asarray(quantile, dtype=float)
        return np.asarray(2 * np.log(above) / np.log(np.maximum(self.copula.sf(above, above), 1e-300)) - 1)

    def sample(self, random: np.random.Generator, size: int) -> Floats:
        """Independent pairs, one in each row."""
        p, q = np.clip(self.copula.sample(random, size), 1e-300, 1 - 1e-16)
        return np.column_stack([self.margins[0].isf(p), self.margins[1].isf(q)])
