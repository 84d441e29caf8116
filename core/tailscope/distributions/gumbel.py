"""Annual maxima: the Gumbel distribution, fitted by L-moments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.families.univariate import Gev, gumbel_variate
from tailscope.distributions.gev import FEW_MAXIMA, checked_maxima
from tailscope.distributions.lmoments import gev_lmoment_fit, sample_lmoments
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels, plotted_ranks
from tailscope.distributions.shape_notes import few_values_note
from tailscope.errors import FitError
from tailscope.inputs import present
from tailscope.notes import Note


@dataclass(frozen=True, eq=False, repr=False)
class GumbelFit(ReturnLevels):
    """P(annual maximum ≤ x) = exp(-exp(-(x - location) / scale)): a GEV whose shape is held at 0."""

    name: ClassVar[str] = "Gumbel"
    location: float
    scale: float
    notes: tuple[Note, ...]
    _record: Floats = field(repr=False)
    per_year: float = field(default=1.0, init=False)

    def __repr__(self) -> str:
        fitted = f"location {self.location:.4g}, scale {self.scale:.4g}"
        return "\n".join([f"Gumbel of {self.observations:,} annual maxima: {fitted}", *self.notes])

    @property
    def location_se(self) -> float:
        """The location's standard error (Phien 1987)."""
        count = self.observations
        return self.scale * math.sqrt((1.1128 * count - 0.9066) / (count * (count - 1)))

    @property
    def scale_se(self) -> float:
        """The scale's standard error (Phien 1987)."""
        count = self.observations
        return self.scale * math.sqrt((0.8046 * count - 0.1855) / (count * (count - 1)))

    def qq(self) -> Floats:
        """Fitted against observed quantiles of the maxima: at most 400 points, with all the largest."""
        ranks = plotted_ranks(self.observations)
        observed = np.sort(present(self._record))[-ranks]
        return np.column_stack([self._isf(ranks / (self.observations + 1)), observed])

    def _pdf(self, values: Floats) -> Floats:
        return Gev(self.location, self.scale).pdf(values)

    def _sf(self, values: Floats) -> Floats:
        return Gev(self.location, self.scale).sf(values)

    def _isf(self, probabilities: Floats) -> Floats:
        return Gev(self.location, self.scale).isf(probabilities)

    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits:
        """A level's error, in fitted scales, has one distribution whatever the location and scale."""
        count, reduced = self.observations, gumbel_variate(probabilities)
        ranks = ranks_from_top(present(self._record))

        def refit(drawn: Sequence[Indices]) -> Floats:
            redrawn = np.array([redrawn_probabilities(ranks[rows], count) for rows in drawn])
            locations, scales = _lmoment_fit(gumbel_variate(redrawn))
            return np.asarray((reduced - locations[:, None]) / scales[:, None])

        def limits(refits: Floats, tails: Floats) -> Floats:
            lower, upper = np.quantile(refits, tails, axis=0, method="weibull")
            limits = np.minimum(lower, reduced), np.maximum(upper, reduced)
            return np.asarray(self.location + self.scale * np.array(limits))

        return LevelRefits(refit, limits, max(1, 50_000 // (count + 70)))


def _lmoment_fit(maxima: Floats) -> tuple[Floats, Floats]:
    mean, spread, _ = sample_lmoments(np.sort(maxima))
    scale = spread / math.log(2)
    return mean - np.euler_gamma * scale, scale


def fit_gumbel(maxima: ArrayLike) -> GumbelFit:
    """Fit a Gumbel distribution to one maximum a year, by L-moments (Hosking 1990).

    The T-year level is the 1 - 1/T quantile. For annual minima, negate them.

    >>> peaks = np.random.default_rng(0).gumbel(100, 10, 500)
    >>> round(fit_gumbel(peaks).return_level(100), -1)
    140.0
    """
    record = checked_maxima(maxima, GumbelFit.name)
    values = present(record)
    location, scale = map(float, _lmoment_fit(values))
    if not scale > 0 or len(np.unique(values)) < 4:
        raise FitError(
            f"Too many of these {len(values):,} maxima are equal to fit. Check for years of zeros."
        )
    notes = [few_values_note(f"There are only {len(values)} annual maxima")] * (len(values) < FEW_MAXIMA)
    # The test of Hosking, Wallis and Wood (1985), at 5%.
    if abs(shape := gev_lmoment_fit(values)[2]) > 1.96 * math.sqrt(0.5633 / len(values)):
        tail, levels = ("heavier", "low") if shape > 0 else ("shorter", "high")
        found = f"The maxima have a {tail} tail than a Gumbel allows (GEV shape {shape:.2f})"
        notes.append(
            Note(f"{found}, so its long return levels may be too {levels}. Compare the GEV.", "other_shape")
        )
    return GumbelFit(location, scale, tuple(notes), record)
