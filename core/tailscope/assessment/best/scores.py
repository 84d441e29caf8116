"""A column on the exponential scale of the joint methods: counted where values are common, fitted beyond."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats
from tailscope.assessment.best.chances import Chances, chance, variate

_KNOTS = 200


@dataclass(frozen=True, eq=False)
class Scores:
    """A rising map from oriented values to -log of the share of rows beyond them, and back.

    From the last of `values`, which 63% of years pass, the score grows as the best estimate's variate.
    """

    chances: Chances
    values: Floats
    scores: Floats

    @classmethod
    def of(cls, chances: Chances, values: Floats) -> "Scores":
        distinct, counts = np.unique(values, return_counts=True)
        scores = -np.log1p(-(np.cumsum(counts) - counts / 2) / len(values))
        scores[0] = 0.0
        join = float(np.clip(chances.level(chance(np.zeros(1)))[0], distinct[1], distinct[-1]))
        top = float(np.interp(join, distinct, scores))
        kept = np.unique(np.searchsorted(scores, np.linspace(0, top, _KNOTS, endpoint=False)))
        kept = kept[distinct[kept] < join]
        return cls(chances, np.append(distinct[kept], join), np.append(scores[kept], top))

    def score(self, values: Floats) -> Floats:
        fitted = self.variate(values) + self._offset
        return np.where(values > self.values[-1], fitted, np.interp(values, self.values, self.scores))

    def value(self, scores: Floats) -> Floats:
        fitted = self.level(scores - self._offset)
        return np.where(scores > self.scores[-1], fitted, np.interp(scores, self.scores, self.values))

    def at_variate(self, variates: Floats) -> Floats:
        """The scores of the column's own return levels, also past a bound that cuts those off."""
        fitted = variates + self._offset
        if fitted.min() > self.scores[-1]:
            return fitted
        return np.where(fitted > self.scores[-1], fitted, self.score(self.level(variates)))

    def variate(self, values: Floats) -> Floats:
        return variate(self.chances.average(values))

    def level(self, variates: Floats) -> Floats:
        return np.minimum(self.chances.level(chance(variates)), self.chances.bound)

    def errors(self, variates: Floats, shares: Floats) -> Floats:
        """`[variate, share]`: how far the true level's score may lie from the estimate's, as quantiles."""
        levels = self.chances.quantiles(self.chances.each_level(chance(variates)), shares)
        return (
            self.variate(np.minimum(levels.T, self.chances.bound))
            - self.variate(self.level(variates))[:, None]
        )

    def moved(self, variates: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """Rising scores, without and with these errors, which fade out among the common values."""
        scores = np.concatenate([[0], np.maximum(variates + self._offset, 0), [1e3]])
        return scores, np.maximum.accumulate(scores + np.concatenate([[0], errors, errors[-1:]]))

    @cached_property
    def _offset(self) -> float:
        return float(self.scores[-1] - self.variate(self.values[-1:])[0])
