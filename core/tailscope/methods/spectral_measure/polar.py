"""First stage: both columns on one scale, and each pair's radius x + y."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.curves import Pairs
from tailscope.distributions.dependence import suggest_dependence
from tailscope.distributions.margins import exponential_to_frechet
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_choice
from tailscope.notes import Note

# More pairs than this add time, but no certainty, to the check for asymptotic independence.
_ROWS_FOR_CLASS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class PolarSample:
    """The complete pairs as `x` and `y`: on the unit Pareto scale by their ranks, or as given."""

    pairs: Pairs
    margins: str
    x: Floats
    y: Floats

    def __repr__(self) -> str:
        return f"{self.pairs!r}, with margins {'by ranks' if self.margins == 'ranks' else 'as given'}"

    @cached_property
    def radii(self) -> Floats:
        return self.x + self.y

    @cached_property
    def rows(self) -> Indices:
        """The position of each complete pair in the input."""
        return np.flatnonzero(~(np.isnan(self.pairs.x) | np.isnan(self.pairs.y)))

    @cached_property
    def frechet(self) -> Floats:
        """Every input row on the unit Fréchet scale, as (n, 2), with NaN for incomplete pairs."""
        points = np.full((len(self.pairs.x), 2), np.nan)
        points[self.rows] = self.on_frechet_scale(np.column_stack([self.x, self.y]))
        return points

    def on_frechet_scale(self, standardised: Floats) -> Floats:
        return exponential_to_frechet(np.log(standardised)) if self.margins == "ranks" else standardised

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes())

    def _notes(self) -> Iterator[Note]:
        with suppress(FitError):
            stride = math.ceil(self.pairs.count / _ROWS_FOR_CLASS)
            suggestion = suggest_dependence(*(column[::stride] for column in self.pairs.complete))
            if suggestion.dependence == "independent":
                yield Note(
                    f"The data looks asymptotically independent{'' if suggestion.clear else ', narrowly'}: "
                    "the link between the columns is weak or fades as the extremes get rarer. The spectral "
                    "measure then overstates how often both are extreme. Prefer isolines or return curves.",
                    "dependence_class",
                )
        if self.margins == "given" and not self._scales_agree():
            yield Note(
                "The columns do not look as if both were on the unit Fréchet or Pareto scale, so the angles "
                "reflect their units as well as their link. Use ranks for the margins.",
                "unlike_scales",
            )

    def _scales_agree(self) -> bool:
        """On either scale, the upper tenth starts about five times as high as the upper half."""
        middle, high = np.quantile([self.x, self.y], [0.5, 0.9], axis=1)
        return bool(high.max() < 2 * high.min() and (high > 2.5 * middle).all())


def polar_sample(x: ArrayLike, y: ArrayLike, *, margins: str = "ranks") -> PolarSample:
    """Standardise the complete pairs as 1 / (1 - rank / (n + 1)), or take them as "given"."""
    check_choice("margins", margins, ("ranks", "given"))
    return standardise(Pairs.checked(x, y), margins)


def standardise(pairs: Pairs, margins: str) -> PolarSample:
    x, y = pairs.complete
    if margins == "ranks":
        return PolarSample(pairs, margins, pairs.pareto_scores(0), pairs.pareto_scores(1))
    if negative := np.count_nonzero((x < 0) | (y < 0)):
        raise InputError(
            f"{negative:,} pairs hold a negative value, so they are not on a Fréchet or Pareto scale. "
            "Use ranks for the margins."
        )
    return PolarSample(pairs, margins, x, y)
