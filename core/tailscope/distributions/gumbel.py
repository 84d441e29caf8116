"""Annual maxima: the Gumbel distribution, fitted by L-moments."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.distributions.annual import AnnualFit, checked_maxima, modelled_maxima
from tailscope.distributions.bounds import Bounds, checked_bounds
from tailscope.distributions.families.univariate import Gev, gumbel_variate
from tailscope.distributions.lmoments import gev_lmoment_fit, sample_lmoments
from tailscope.distributions.rounding import recording_step
from tailscope.notes import Note


@dataclass(frozen=True, eq=False, repr=False)
class GumbelFit(AnnualFit):
    """P(annual maximum ≤ x) = exp(-exp(-(x - location) / scale)): a GEV whose shape is held at 0."""

    name: ClassVar[str] = "Gumbel"
    location: float
    scale: float

    @property
    def location_se(self) -> float:
        """The location's standard error (Phien 1987)."""
        count = len(self._modelled)
        return self.scale * math.sqrt((1.1128 * count - 0.9066) / (count * (count - 1)))

    @property
    def scale_se(self) -> float:
        """The scale's standard error (Phien 1987)."""
        count = len(self._modelled)
        return self.scale * math.sqrt((0.8046 * count - 0.1855) / (count * (count - 1)))

    @property
    def _model(self) -> Gev:
        return Gev(self.location, self.scale)

    @property
    def _parameters(self) -> str:
        return f"location {self.location:.4g}, scale {self.scale:.4g}"

    def _plausible_levels(self, drawn: Floats, chances: Floats) -> Floats:
        """A level's error, in fitted scales, has one distribution whatever the location and scale."""
        locations, scales = _lmoment_fit(gumbel_variate(drawn))
        return np.asarray((gumbel_variate(chances) - locations[:, None]) / scales[:, None])

    def _in_units(self, levels: Floats) -> Floats:
        return self.location + self.scale * levels


def _lmoment_fit(maxima: Floats) -> tuple[Floats, Floats]:
    mean, spread, _ = sample_lmoments(np.sort(maxima))
    scale = spread / math.log(2)
    return mean - np.euler_gamma * scale, scale


def fit_gumbel(maxima: ArrayLike, *, bounds: Bounds | None = None) -> GumbelFit:
    """Fit a Gumbel distribution to one maximum a year, by L-moments (Hosking 1990).

    It is otherwise like `fit_gev`.

    >>> peaks = np.random.default_rng(0).gumbel(100, 10, 500)
    >>> round(fit_gumbel(peaks).return_level(100), -1)
    140.0
    """
    record = checked_maxima(maxima, GumbelFit.name)
    bounds = checked_bounds(bounds, record)
    values = modelled_maxima(record, bounds, GumbelFit.name)
    location, scale = map(float, _lmoment_fit(values))
    notes = []
    # The test of Hosking, Wallis and Wood (1985), at 5%.
    if abs(shape := gev_lmoment_fit(values)[2]) > 1.96 * math.sqrt(0.5633 / len(values)):
        tail, levels = ("heavier", "mild") if shape > 0 else ("shorter", "severe")
        found = f"The maxima have a {tail} tail than a Gumbel allows (GEV shape {wording.shape(shape)})"
        notes.append(
            Note(f"{found}, so its long return levels may be too {levels}. Compare the GEV.", "other_shape")
        )
    return GumbelFit(location, scale, bounds=bounds, _record=record)._with_notes(
        notes, recording_step(values)
    )
