"""Annual maxima: the generalised extreme-value distribution, by maximum likelihood or by L-moments."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.annual import FEW_MAXIMA, AnnualFit, checked_maxima, modelled_maxima
from tailscope.distributions.bounds import Bounds, checked_bounds
from tailscope.distributions.families.univariate import Gev, gumbel_variate
from tailscope.distributions.gev_likelihood import gev_covariance, gev_level_errors, gev_mle, gev_parameters
from tailscope.distributions.gpd_likelihood import shape_exp
from tailscope.distributions.lmoments import gev_lmoment_fit
from tailscope.distributions.model_resampling import turned_round
from tailscope.distributions.rounding import Rounded, is_capped, recording_step, rounding_note, spread_out
from tailscope.distributions.shape_notes import SIGN_CONVENTION, shape_notes, tail_notes
from tailscope.errors import FitError

# A step below this many standard deviations moves the scale by under 0.05%.
_HARMLESS_STEP = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class _GevLevels(AnnualFit):
    location: float
    scale: float
    shape: float

    @abstractmethod
    def _refitted(self, samples: Floats) -> Floats:
        """The parameters of each row of maxima, which are in fitted scales from the fitted location."""

    @property
    @abstractmethod
    def _standard_errors(self) -> Floats: ...

    @property
    def location_se(self) -> float:
        return float(self._standard_errors[0])

    @property
    def scale_se(self) -> float:
        return float(self._standard_errors[1])

    @property
    def shape_se(self) -> float:
        return float(self._standard_errors[2])

    @property
    def end_point(self) -> float:
        """The largest value that the fit allows."""
        return self.location - self.scale / self.shape if self.shape < 0 else math.inf

    @property
    def _model(self) -> Gev:
        return Gev(self.location, self.scale, self.shape)

    @property
    def _parameters(self) -> str:
        shape = f"shape {self.shape:.3f} ({SIGN_CONVENTION})"
        return f"location {self.location:.4g}, scale {self.scale:.4g}, {shape}"

    def _plausible_levels(self, drawn: Floats, chances: Floats) -> Floats:
        """As asinh of the level in fitted scales, which is the logarithm far out, and always defined."""
        reduced = gumbel_variate(chances)

        def levels_and_errors(fits: Floats) -> tuple[Floats, Floats]:
            levels = fits[:, :1] + fits[:, 1:2] * shape_exp(reduced, fits[:, 2:])
            errors = gev_level_errors(np.nan_to_num(fits), reduced, drawn.shape[1])
            return np.arcsinh(levels), errors / np.hypot(1, levels)

        refits = self._refitted(shape_exp(gumbel_variate(drawn), self.shape))
        return turned_round(*levels_and_errors(np.array([[0, 1, self.shape]])), *levels_and_errors(refits))

    def _in_units(self, levels: Floats) -> Floats:
        return np.asarray(self.location + self.scale * np.sinh(levels.clip(-400, 400)))


@dataclass(frozen=True, eq=False, repr=False)
class GevFit(_GevLevels):
    """P(annual maximum ≤ x) = exp(-(1 + shape · (x - location) / scale)^(-1 / shape)).

    A positive shape is a heavy tail and a negative one a bounded tail; SciPy's `genextreme` has the
    opposite sign. Standard errors are from the observed information, and infinite for shapes below -0.5.
    """

    name: ClassVar[str] = "GEV"
    lmoment_location: float
    lmoment_scale: float
    lmoment_shape: float
    recording_step: float | None = None
    """The width of the interval that each value was taken as, if rounding was coarse enough to matter."""

    @cached_property
    def _standard_errors(self) -> Floats:
        if self.shape <= -0.5:
            return np.full(3, math.inf)
        standard, units = (self._modelled - self.location) / self.scale, np.array([self.scale, self.scale, 1])
        if self.recording_step:
            rounded = Rounded.of([standard], self.recording_step / self.scale)
            return np.asarray(units * rounded.standard_errors([0, 0, self.shape], len(standard)))
        return np.asarray(units * np.sqrt(np.abs(gev_covariance(standard, self.shape).diagonal())))

    def _refitted(self, samples: Floats) -> Floats:
        if not self.recording_step:
            return gev_mle(samples)
        step, origin = np.array([self.recording_step, np.median(self._modelled) - self.location]) / self.scale
        rounded = origin + step * np.round((samples - origin) / step)
        return Rounded.of(rounded, step).fit([0, 0, self.shape])


@dataclass(frozen=True, eq=False, repr=False)
class GevLmomentFit(_GevLevels):
    """The GEV with the first three L-moments of the maxima. Hosking's k is minus its shape."""

    name: ClassVar[str] = "GEV by L-moments"

    @cached_property
    def _standard_errors(self) -> Floats:
        return np.asarray(gev_lmoment_fit(self._model.isf(self._simulated_chances())).std(axis=0))

    def _refitted(self, samples: Floats) -> Floats:
        return gev_lmoment_fit(samples)


def fit_gev(maxima: ArrayLike, *, bounds: Bounds | None = None) -> GevFit:
    """Fit a generalised extreme-value distribution to one maximum a year, by maximum likelihood.

    A positive shape is a heavy tail, as in Coles (2001); SciPy's `genextreme` has the opposite sign.
    The T-year level is the 1 - 1/T quantile. For annual minima, negate them. Levels are cut off at
    `bounds`, a (lowest, highest) pair, which by default is read from the values.

    >>> peaks = np.random.default_rng(0).gumbel(100, 10, 500)
    >>> round(fit_gev(peaks).return_level(100), -1)
    150.0
    """
    record = checked_maxima(maxima, GevFit.name)
    bounds = checked_bounds(bounds, record)
    values = modelled_maxima(record, bounds, GevFit.name, different=3)
    if step := _step_that_matters(values):
        location, scale, shape = _fit_rounded(values, step)
        values = spread_out(np.sort(values), step)
    else:
        location, scale, shape = gev_parameters(values)
    if not scale > 0 or len(np.unique(values)) < 4:
        raise FitError(
            f"No GEV fits these {len(values):,} maxima: too many are equal, or a few lie far from the rest. "
            "Check for years of zeros and for codes that stand for missing values."
        )
    l_location, l_scale, l_shape = gev_lmoment_fit(values).tolist()
    notes = [*shape_notes(shape, l_shape, len(values), "Compare a fit to the peaks over a threshold.")]
    fit = GevFit(
        location, scale, shape, l_location, l_scale, l_shape, step or None, bounds=bounds, _record=record
    )
    return fit._with_notes(notes + [rounding_note(step)] * bool(step), step, FEW_MAXIMA * (1 + (shape > 0.3)))


def _step_that_matters(values: Floats) -> float:
    if (step := recording_step(values)) <= _HARMLESS_STEP * np.ptp(values) * np.std(values / np.ptp(values)):
        return 0.0
    return 0.0 if is_capped(np.sort(values), lambda: gev_parameters(values)[2]) else step


def _fit_rounded(values: Floats, step: float) -> tuple[float, float, float]:
    middle = float(np.median(values))
    unit = float(np.abs(values - middle).mean()) + step / 2
    samples = Rounded.of([(values - middle) / unit], step / unit)
    location, scale, shape = samples.fit([0, 0, 0])[0].tolist()
    return middle + unit * location, unit * scale, shape


def fit_gev_lmoments(maxima: ArrayLike, *, bounds: Bounds | None = None) -> GevLmomentFit:
    """Fit a GEV to one maximum a year by L-moments (Hosking 1990). It is otherwise like `fit_gev`.

    >>> peaks = np.random.default_rng(0).gumbel(100, 10, 500)
    >>> round(fit_gev_lmoments(peaks).return_level(10), -1)
    120.0
    """
    record = checked_maxima(maxima, "GEV")
    bounds = checked_bounds(bounds, record)
    values = modelled_maxima(record, bounds, "GEV")
    location, scale, shape = gev_lmoment_fit(values).tolist()
    fit = GevLmomentFit(location, scale, shape, bounds=bounds, _record=record)
    return fit._with_notes(tail_notes(shape, "Compare other models."), recording_step(values))
