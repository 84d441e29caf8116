"""The distribution of the annual maximum at given covariates."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Gev, gumbel_variate
from tailscope.distributions.model_resampling import studentised_limits
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels
from tailscope.distributions.trends.model import Model
from tailscope.notes import Note


@dataclass(frozen=True, eq=False, repr=False)
class TrendLevels(ReturnLevels):
    """The GEV that a trend fit gives at some covariates. Its intervals allow for the slopes' uncertainty."""

    name: ClassVar[str] = "GEV with a trend"
    location: float
    scale: float
    shape: float
    notes: tuple[Note, ...]
    _model: Model
    _at: Floats
    _record: Floats
    per_year: float = field(default=1.0, init=False)

    def __repr__(self) -> str:
        summary = f"GEV with location {self.location:.4g}, scale {self.scale:.4g}, shape {self.shape:.3f}"
        return "\n".join([summary, *self.notes])

    def _pdf(self, values: Floats) -> Floats:
        return Gev(self.location, self.scale, self.shape).pdf(values)

    def _sf(self, values: Floats) -> Floats:
        return Gev(self.location, self.scale, self.shape).sf(values)

    def _isf(self, probabilities: Floats) -> Floats:
        return Gev(self.location, self.scale, self.shape).isf(probabilities)

    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits:
        """Levels are handled in units of the fitted scale, from the fitted location."""
        model, reduced = self._model, gumbel_variate(probabilities)

        def levels_and_errors(parameters: Floats, covariances: Floats) -> Floats:
            levels = model.origin + model.unit * model.levels(parameters, reduced, self._at)
            errors = model.unit * model.errors(parameters, covariances, reduced, self._at)
            return np.hstack([levels - self.location, errors]) / self.scale

        def limits(refits: Floats, tails: Floats) -> Floats:
            estimates, errors = np.hsplit(levels_and_errors(model.parameters, model.covariance)[0], 2)
            levels, level_errors = np.hsplit(refits, 2)
            standard = studentised_limits(estimates, errors, levels, level_errors, tails, estimates)
            return self.location + self.scale * standard

        return LevelRefits(model.refit(levels_and_errors), limits, model.batch, one_stream=True)
