"""What neighbouring stations say of a site's tail: its shape, and how much its extremes vary.

Both come from m(k), the expected largest of k years. For a GEV, m(4) - m(2) is 2^shape times m(2) - m(1).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from tailscope.arrays import Flags, Floats
from tailscope.assessment.best import tuned
from tailscope.assessment.best.posterior import Posterior

_GROUPS = 16
_SIZES = np.array([1, 2, 4])


@dataclass(frozen=True, eq=False)
class Region:
    """`maxima` has a row for each year, and a column for each station, nearest first.

    Each result is a pair: for the shape, and for the log of the dispersion. That is m(2) - m(1), the second
    L-moment, over the mean m(1) if `by_ratio`.
    """

    maxima: Floats
    by_ratio: bool
    line: tuple[float, float] = (1.0, 0.0)
    """The factor and the shift that made the fitted values from the site's, as a load's allowance does."""

    @cached_property
    def years(self) -> Floats:
        return np.asarray(np.count_nonzero(~np.isnan(self.maxima), axis=0), float)

    @cached_property
    def weights(self) -> Floats:
        weights = self.years / (tuned.NEAREST + np.arange(len(self.years)))
        return np.asarray(weights / weights.sum())

    @cached_property
    def _estimates(self) -> tuple[Floats, Floats]:
        """Each station's pair, and the jackknife's errors in it, one for each group of years left out.

        All stations lose the same years, so a storm that they share moves them all together.
        """
        count = min(_GROUPS, len(self.maxima))
        left_out = np.arange(len(self.maxima)) % count == np.arange(-1, count)[:, None]
        first, second, third = _expected_largest(np.where(left_out[:, None], np.nan, self.maxima.T))
        tiny = 1e-9 * np.nanstd(self.maxima, axis=0)
        shapes = np.log2((np.maximum(third - second, 0) + tiny) / (np.maximum(second - first, 0) + tiny))
        pairs = np.array([np.clip(shapes, -1, 1), self._dispersion(first, np.maximum(second, first + tiny))])
        others = pairs[:, 1:]
        return pairs[:, 0], (others - others.mean(axis=1, keepdims=True)) * np.sqrt(1 - 1 / count)

    @cached_property
    def means(self) -> Floats:
        return np.asarray(self._estimates[0] @ self.weights)

    @cached_property
    def errors(self) -> Floats:
        """The variances of `means` that come from having seen only these years."""
        return np.asarray(((self._estimates[1] @ self.weights) ** 2).sum(axis=1))

    @cached_property
    def year_variances(self) -> Floats:
        """The variance of one station's pair, times its years."""
        return np.asarray((self._estimates[1] ** 2).sum(axis=1) * self.years @ self.weights)

    @cached_property
    def between(self) -> Floats:
        """The variances between stations that chance does not explain, leaning on the usual ones."""
        pairs, errors = self._estimates
        seen = (pairs - self.means[:, None]) ** 2 @ self.weights
        by_chance = (errors**2).sum(axis=1) @ self.weights - self.errors
        stations = 1 / (self.weights @ self.weights)
        usual = tuned.USUAL_STATIONS * np.square(tuned.BETWEEN_STATIONS)
        return np.asarray(
            (stations * np.maximum(seen - by_chance, 0) + usual) / (stations - 1 + tuned.USUAL_STATIONS)
        )

    @property
    def doubts(self) -> Floats:
        """The variances of `means` as estimates for the whole region."""
        return np.asarray(self.between * (self.weights @ self.weights) + self.errors)

    @property
    def out_of_place(self) -> Flags:
        """The stations that lie far from the median one, for the length of their records."""
        pairs = self._estimates[0]
        misses = np.abs(pairs - np.median(pairs, axis=1, keepdims=True))
        chance = self.year_variances[:, None] / self.years + np.square(tuned.BETWEEN_STATIONS)[:, None]
        usual = np.maximum(np.sqrt(chance), np.median(misses, axis=1, keepdims=True) / 0.6745)
        return np.asarray((misses > tuned.OUT_OF_PLACE * usual).any(axis=0) & (len(self.years) > 2))

    def dispersions(self, tails: Posterior) -> Floats:
        """The log dispersion under each of the site's possible tails."""
        # From a shape of 1 on, a tail has no mean.
        shapes = np.minimum(tails.shapes, 0.9)
        first, second = tails.levels(np.log(_SIZES[:2, None]) + gammaln(1 - shapes) / shapes)
        factor, shift = self.line
        return self._dispersion((first - shift) / factor, (second - shift) / factor)

    def _dispersion(self, first: Floats, second: Floats) -> Floats:
        size = np.abs(first) if self.by_ratio else 1.0
        return np.asarray(np.log(np.maximum(second - first, 1e-300)) - np.log(np.maximum(size, 1e-300)))


def _expected_largest(samples: Floats) -> list[Floats]:
    """m(k) for each size, without bias, along the last axis: probability-weighted moments, times k."""
    ordered, count = np.nan_to_num(np.sort(samples)), np.count_nonzero(~np.isnan(samples), axis=-1)
    terms, divisor, found = ordered, count.astype(float), []
    for size in range(1, _SIZES[-1] + 1):
        if size in _SIZES:
            found.append(size * terms.sum(axis=-1) / divisor)
        terms, divisor = (
            terms * (np.arange(ordered.shape[-1]) - size + 1),
            divisor * np.maximum(count - size, 1),
        )
    return found
