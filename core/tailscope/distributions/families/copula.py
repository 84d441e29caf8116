"""The link between two variables, apart from their margins."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from tailscope.arrays import Floats

if TYPE_CHECKING:
    from tailscope.distributions.families.extreme_value import ExtremeValue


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
