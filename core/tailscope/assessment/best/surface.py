"""The yearly chance of every pair of values, as a family of curves, and how far off that family may be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tailscope.arrays import Floats, Indices
from tailscope.assessment.best import tuned
from tailscope.assessment.best.reach import RAYS, YearlyReach, between_margins
from tailscope.assessment.best.scores import Scores
from tailscope.curves.geometry import never_rising, on_rays

_VARIATES = np.concatenate([np.arange(-3.5, 0, 0.25), np.arange(0, 8, 0.5), [8, 10, 12, 15, 20, 30, 690]])
_ERROR_VARIATES = np.array([0, 1, 2, 3, 4, 5, 6, 8, 11, 15.0])
_ERROR_SHARES = ndtr(np.linspace(-3, 3, 25))


@dataclass(frozen=True, eq=False)
class Surface:
    """`radii[variate, ray]` is the x + y, in scores, of the curve of each of a fixed set of Gumbel variates.

    `errors` move each column's scores, and are 0 for the estimate itself.
    """

    margins: tuple[Scores, Scores]
    radii: Floats
    errors: tuple[Floats, Floats] = (0 * _ERROR_VARIATES, 0 * _ERROR_VARIATES)

    def curve(self, variate: float) -> Floats:
        """Oriented points with x rising."""
        place = float(np.interp(variate, _VARIATES, np.arange(len(_VARIATES))))
        rung = min(int(place), len(_VARIATES) - 2)
        radii = self.radii[rung] + (place - rung) * (self.radii[rung + 1] - self.radii[rung])
        columns = []
        for margin, moved, scores in zip(self.margins, self._moved, on_rays(RAYS, radii).T, strict=True):
            scores = np.minimum(scores, margin.at_variate(np.array([variate])))
            columns.append(margin.value(np.interp(scores, *moved)))
        return never_rising(np.column_stack(columns))

    def variates(self, x: Floats, y: Floats) -> Floats:
        """The variate of the curve through each oriented point."""
        first, second = (
            np.interp(margin.score(values), *moved[::-1])
            for margin, moved, values in zip(self.margins, self._moved, (x, y), strict=True)
        )
        totals = first + second
        rays = first / np.maximum(totals, 1e-300)
        # Along a straight piece of a curve, 1 / (x + y) is linear in the ray.
        radii = np.array([1 / np.interp(rays, RAYS, 1 / rung) for rung in self.radii])
        rung, points = np.clip((radii < totals).sum(axis=0) - 1, 0, len(radii) - 2), np.arange(len(totals))
        inner, outer = radii[rung, points], radii[rung + 1, points]
        along = np.clip((totals - inner) / np.maximum(outer - inner, 1e-300), 0, 1)
        return np.asarray(_VARIATES[rung] + along * np.diff(_VARIATES)[rung])

    @cached_property
    def _moved(self) -> list[tuple[Floats, Floats]]:
        pairs = zip(self.margins, self.errors, strict=True)
        return [margin.moved(_ERROR_VARIATES, errors) for margin, errors in pairs]


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The estimate, and its like for any resample of the record's years."""

    margins: tuple[Scores, Scores]
    reach: YearlyReach

    @cached_property
    def estimate(self) -> Surface:
        return Surface(self.margins, between_margins(self._radii, *self._ends))

    @property
    def years(self) -> int:
        return len(self._roughness)

    def resampled(self, years: Indices) -> Surface:
        """A resample of rough years takes one of each column's higher tails, so the two go together."""
        shares = ndtr(self._roughness[years].sum(axis=0) / np.sqrt(len(years)))
        x, y = (
            np.array([np.interp(share, _ERROR_SHARES, row) for row in errors])
            for share, errors in zip(shares, self._errors, strict=True)
        )
        radii = self._radii * (self.reach.resampled_radii(_VARIATES, years) / self._radii) ** tuned.WIDENING
        return Surface(self.margins, between_margins(radii, *self._ends), (x, y))

    @cached_property
    def _radii(self) -> Floats:
        return self.reach.radii(_VARIATES)

    @cached_property
    def _ends(self) -> list[Floats]:
        return [np.maximum(margin.at_variate(_VARIATES), 1e-9) for margin in self.margins]

    @cached_property
    def _errors(self) -> list[Floats]:
        return [margin.errors(_ERROR_VARIATES, _ERROR_SHARES) for margin in self.margins]

    @cached_property
    def _roughness(self) -> Floats:
        """`[year, column]`: standard normal scores of the annual maxima."""
        ranks = pd.DataFrame(self.reach.rarities[0][:, [-1, 0]]).rank().to_numpy()
        normal = ndtri(ranks / (len(ranks) + 1))
        return np.asarray((normal - normal.mean(axis=0)) / np.maximum(normal.std(axis=0), 1e-9))
