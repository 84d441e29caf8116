"""Annual maxima: the generalised extreme-value distribution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.families.univariate import Gev, gumbel_variate
from tailscope.distributions.gev_likelihood import gev_covariance, gev_level_errors, gev_mle, gev_parameters
from tailscope.distributions.gpd_likelihood import shape_exp
from tailscope.distributions.lmoments import gev_lmoment_fit
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities, studentised_limits
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels, plotted_ranks
from tailscope.distributions.shape_notes import SIGN_CONVENTION, few_values_note, shape_notes
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, in_time_order, present
from tailscope.notes import Note

FEWEST_MAXIMA = 8
FEW_MAXIMA = 30


@dataclass(frozen=True, eq=False, repr=False)
class GevFit(ReturnLevels):
    """P(annual maximum ≤ x) = exp(-(1 + shape · (x - location) / scale)^(-1 / shape)).

    A positive shape is a heavy tail and a negative one a bounded tail; SciPy's `genextreme` has the
    opposite sign. The T-year level is exceeded by one annual maximum in T.
    """

    name: ClassVar[str] = "GEV"
    location: float
    scale: float
    shape: float
    lmoment_location: float
    lmoment_scale: float
    lmoment_shape: float
    notes: tuple[Note, ...]
    _record: Floats = field(repr=False)
    per_year: float = field(default=1.0, init=False)

    def __repr__(self) -> str:
        summary = (
            f"GEV of {self.observations:,} annual maxima: location {self.location:.4g}, "
            f"scale {self.scale:.4g}, shape {self.shape:.3f} ({SIGN_CONVENTION})"
        )
        return "\n".join([summary, *self.notes])

    @property
    def shape_se(self) -> float:
        """The shape's standard error from the observed information; infinite for shapes below -0.5."""
        if self.shape <= -0.5:
            return math.inf
        parameters = np.array([self.location, self.scale, self.shape])
        return math.sqrt(abs(gev_covariance(present(self._record), parameters)[2, 2]))

    @property
    def end_point(self) -> float:
        """The largest value that the fit allows."""
        return self.location - self.scale / self.shape if self.shape < 0 else math.inf

    def qq(self) -> Floats:
        """Fitted against observed quantiles of the maxima: at most 400 points, with all the largest."""
        ranks = plotted_ranks(self.observations)
        observed = np.sort(present(self._record))[-ranks]
        return np.column_stack([self._isf(ranks / (self.observations + 1)), observed])

    @cached_property
    def _model(self) -> Gev:
        return Gev(self.location, self.scale, self.shape)

    def _pdf(self, values: Floats) -> Floats:
        return self._model.pdf(values)

    def _sf(self, values: Floats) -> Floats:
        return self._model.sf(values)

    def _isf(self, probabilities: Floats) -> Floats:
        return self._model.isf(probabilities)

    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits:
        """Levels are handled in units of the fitted scale, from the fitted location."""
        count, reduced = self.observations, gumbel_variate(probabilities)
        ranks = ranks_from_top(present(self._record))

        def levels_and_errors(fits: Floats) -> tuple[Floats, Floats]:
            levels = fits[:, :1] + fits[:, 1:2] * shape_exp(reduced, fits[:, 2:])
            return levels, gev_level_errors(np.nan_to_num(fits), reduced, count)

        def refit(drawn: Sequence[Indices]) -> Floats:
            redrawn = np.array([redrawn_probabilities(ranks[rows], count) for rows in drawn])
            return np.hstack(levels_and_errors(gev_mle(shape_exp(gumbel_variate(redrawn), self.shape))))

        def limits(refits: Floats, tails: Floats) -> Floats:
            estimates, errors = levels_and_errors(np.array([[0, 1, self.shape]]))
            levels, level_errors = np.hsplit(refits, 2)
            standard = studentised_limits(estimates[0], errors[0], levels, level_errors, tails, estimates[0])
            return self.location + self.scale * standard

        return LevelRefits(refit, limits, max(1, 25_000 // (count + 70)))


def fit_gev(maxima: ArrayLike) -> GevFit:
    """Fit a generalised extreme-value distribution to one maximum a year, by maximum likelihood.

    A positive shape is a heavy tail, as in Coles (2001); SciPy's `genextreme` has the opposite sign.
    The T-year level is the 1 - 1/T quantile. For annual minima, negate them.

    >>> peaks = np.random.default_rng(0).gumbel(100, 10, 500)
    >>> round(fit_gev(peaks).return_level(100), -1)
    150.0
    """
    record = checked_maxima(maxima, GevFit.name)
    values = present(record)
    location, scale, shape = gev_parameters(values)
    if not scale > 0 or len(np.unique(values)) < 4:
        raise FitError(
            f"No GEV fits these {len(values):,} maxima: too many are equal, or a few lie far from the rest. "
            "Check for years of zeros and for codes that stand for missing values."
        )
    l_location, l_scale, l_shape = gev_lmoment_fit(values).tolist()
    notes = [*shape_notes(shape, l_shape, len(values), "Compare a fit to the peaks over a threshold.")]
    if len(values) < FEW_MAXIMA or (len(values) < 2 * FEW_MAXIMA and shape > 0.3):
        notes.append(few_values_note(f"There are only {len(values)} annual maxima"))
    return GevFit(location, scale, shape, l_location, l_scale, l_shape, tuple(notes), record)


def checked_maxima(maxima: ArrayLike, model: str) -> Floats:
    """A copy in time order, with NaN for missing years, if there are enough and only one in each year."""
    maxima = in_time_order(maxima)
    record = as_column(maxima, "maxima").copy()
    if isinstance(maxima, pd.Series) and isinstance(maxima.index, pd.DatetimeIndex):
        years = maxima.dropna().index.to_numpy(dtype="datetime64[Y]")
        # Water years can put two peaks in one calendar year, but not in most of them.
        if len(years) > 1.75 * len(np.unique(years)) + 1:
            raise InputError(
                f"There are {len(years):,} values in {len(np.unique(years)):,} years, and a {model} fit "
                "takes one maximum a year. Take the annual maxima first, or fit the peaks over a threshold."
            )
    if (count := len(present(record))) < FEWEST_MAXIMA:
        raise FitError(
            f"There are only {count} annual maxima, and a {model} fit needs {FEWEST_MAXIMA}. "
            "Use a longer record, or fit the peaks over a threshold."
        )
    return record
