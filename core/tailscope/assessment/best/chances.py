"""The chance that a year passes a value: under each possible tail, and averaged over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaincinv

from tailscope.arrays import Floats
from tailscope.assessment.best.posterior import EVEN, Posterior

# A trace of a very heavy tail, so that nothing is impossible.
_DOUBT = 1e-9
_COMMONEST = -3.5
_FAR = np.append(np.geomspace(0.03, 100, 26), [300, 1e3, 1e4, 1e100])


def variate(chances: Floats) -> Floats:
    """The Gumbel variate of a yearly chance, which is about the logarithm of the return period."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.maximum(-np.log(-np.log1p(-np.clip(chances, 1e-300, 1))), _COMMONEST))


def chance(variates: Floats) -> Floats:
    return np.asarray(-np.expm1(-np.exp(-np.clip(variates, _COMMONEST, 690))))


@dataclass(frozen=True, eq=False)
class Chances:
    """In oriented values. Of `years` years, `years_at_bound` reached `bound`, as a river that ran dry does.

    Those count as a share of years, and the posterior speaks of the others.
    """

    posterior: Posterior
    bound: float = np.inf
    years_at_bound: int = 0
    years: int = 0

    def average(self, values: Floats) -> Floats:
        """The predictive chance of each value."""
        heights, variates = self._table
        found = chance(np.interp(self._height(values), heights, variates))
        return np.where(values > self.bound, np.minimum(found, _DOUBT), found)

    def level(self, chances: Floats) -> Floats:
        """The inverse of `average`."""
        heights, variates = self._table
        excesses = np.sinh(np.interp(variate(chances), variates, heights))
        found = self.posterior.threshold + self.posterior.spread * excesses
        if not self.years_at_bound:
            return found
        return np.where(chances <= self.years_at_bound / self.years, self.bound, found)

    def each(self, values: Floats) -> Floats:
        """The chance of each value (rows) under each tail (columns)."""
        chances = self.posterior.chances(values)
        if self.years_at_bound:
            shares, beyond = self._at_bound
            chances = shares + (1 - shares) * np.maximum(chances - beyond, 0) / (1 - beyond)
        return chances

    def each_level(self, chances: Floats) -> Floats:
        """The inverse of `each`."""
        if not self.years_at_bound:
            return self.posterior.levels(variate(chances)[:, None])
        shares, beyond = self._at_bound
        others = np.maximum(chances[:, None] - shares, 0) / np.maximum(1 - shares, 1e-12)
        levels = self.posterior.levels(variate(beyond + (1 - beyond) * others))
        return np.where(others > 0, np.minimum(levels, self.bound), self.bound)

    def quantiles(self, answers: Floats, asked: Floats) -> Floats:
        """`[quantile, row]` of answers that have a column for each tail."""
        order = np.argsort(answers, axis=1)
        wary = self.posterior.limit_weights
        weights = (self.posterior.weights if wary is None else wary)[order]
        shares = np.cumsum(weights, axis=1) - weights / 2
        rows = zip(shares, np.take_along_axis(answers, order, axis=1), strict=True)
        return np.array([np.interp(asked, *row) for row in rows]).T

    @cached_property
    def _at_bound(self) -> tuple[Floats, Floats]:
        """For each tail: the share of years at the bound, and the part of the tail that lies beyond it."""
        others = max(self.years - self.years_at_bound, 1e-3)
        shares = betaincinv(self.years_at_bound, others, EVEN[: len(self.posterior.weights), 2])
        return shares, np.minimum(self.posterior.chances(np.array([self.bound]))[0], 1 - 1e-9)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Rising heights and their variates. Both directions read it, so they are exact inverses."""
        posterior = self.posterior
        likely = posterior.levels(np.linspace(_COMMONEST, 8, 36)[:, None]) @ posterior.weights
        middle = np.median(posterior.levels(np.array([[5.0]])))
        far = middle + posterior.spread * _FAR
        values = np.sort(np.concatenate([likely, far]))
        if self.years_at_bound:
            values = np.append(values[values < self.bound], self.bound)
        heights = self._height(values)
        chances = self.each(values) @ posterior.weights
        if self.years_at_bound:
            share = self.years_at_bound / self.years
            chances = share + (1 - share) * (chances - chances[-1]) / max(1 - chances[-1], 1e-12)
        else:
            chances += (1 - chances) * _DOUBT / np.cosh(np.maximum(heights, 0))
        return heights, np.maximum.accumulate(variate(chances))

    def _height(self, values: Floats) -> Floats:
        """A scale on which both short and long tails are nearly straight."""
        return np.asarray(np.arcsinh((values - self.posterior.threshold) / self.posterior.spread))
