"""Peaks over a threshold: a generalised Pareto tail above it, and the record itself below."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, quantile_of
from tailscope.distributions.bounds import UNBOUNDED, Bounds, checked_bounds
from tailscope.distributions.families.univariate import Gpd
from tailscope.distributions.gpd_likelihood import (
    FEWEST_EXCEEDANCES,
    LOWEST_SHAPE,
    gpd_mle,
    gpd_standard_errors,
)
from tailscope.distributions.gpd_resampling import GpdResampler
from tailscope.distributions.lmoments import gpd_lmoment_fit
from tailscope.distributions.margins import lower_threshold_advice
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels, plotted_ranks
from tailscope.distributions.rounding import Rounded, is_capped, recording_step, rounding_note, spread_out
from tailscope.distributions.shape_notes import SIGN_CONVENTION, few_values_note, shape_notes
from tailscope.distributions.strays import stray_notes
from tailscope.errors import FitError, InputError
from tailscope.inputs import LARGEST_VALUE, as_column, check_between, in_time_order, present, resolve_per_year
from tailscope.intervals import Band
from tailscope.notes import Note, percent
from tailscope.resampling import Bootstrap

FEW_EXCEEDANCES = 50
# A step below this share of the mean excess is fitted as it stands, as other software does.
_HARMLESS_STEP = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class GpdFit(ReturnLevels):
    """P(X > x) = rate · (1 + shape · (x - threshold) / scale)^(-1 / shape) above the threshold.

    A positive shape is a heavy tail and a negative one a bounded tail. Below the threshold, levels and
    probabilities are the record's own, and `pdf` is NaN because no density is fitted there.
    """

    name: ClassVar[str] = "GPD"
    threshold: float
    exceedances: int
    rate: float
    scale: float
    shape: float
    lmoment_scale: float
    lmoment_shape: float
    per_year: float | None
    notes: tuple[Note, ...]
    _record: Floats = field(repr=False)
    _excesses: Floats = field(repr=False)
    bounds: Bounds = UNBOUNDED
    recording_step: float | None = None
    """The width of the interval that each value was taken as, if rounding was coarse enough to matter."""

    def __repr__(self) -> str:
        yearly = f", {self.per_year:,.5g} observations a year" if self.per_year else ""
        summary = (
            f"GPD above {self.threshold:.6g} ({self.exceedances:,} exceedances{yearly}): "
            f"scale {self.scale:.4g}, shape {self.shape:.3f} ({SIGN_CONVENTION})"
        )
        return "\n".join([summary, *self.notes])

    @property
    def scale_se(self) -> float:
        """The scale's standard error if exceedances are independent; infinite for shapes below -0.5."""
        return self._standard_errors[0]

    @property
    def shape_se(self) -> float:
        """The shape's standard error, on the same terms as `scale_se`."""
        return self._standard_errors[1]

    @property
    def rate_se(self) -> float:
        """The rate's standard error, if exceedances are independent."""
        return math.sqrt(self.rate * (1 - self.rate) / self.observations)

    @cached_property
    def _standard_errors(self) -> tuple[float, float]:
        if not self.recording_step or self.shape <= -0.5:
            return gpd_standard_errors(self._excesses, self.scale, self.shape)
        rounded = Rounded.of([self._excesses / self.scale], self.recording_step / self.scale)
        of_log_scale, of_shape = rounded.standard_errors([0, self.shape], self.exceedances).tolist()
        return self.scale * of_log_scale, of_shape

    @property
    def end_point(self) -> float:
        """The largest value that the fit allows."""
        return self.threshold - self.scale / self.shape if self.shape < 0 else math.inf

    def qq(self, *, thinned: bool = True) -> Floats:
        """Fitted against observed quantiles of the exceedances: thinned to 400, with all the largest."""
        ranks = plotted_ranks(self.exceedances, 400 if thinned else self.exceedances)
        fitted = self._tail.isf(ranks / (self.exceedances + 1))
        return np.column_stack([fitted, self.threshold + self._excesses[-ranks]])

    def qq_band_job(
        self, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Bootstrap[Band]:
        """The band around the diagonal in which each point of `qq` should lie if the model is right."""
        return self._resampler.qq_band_job(check_between("level", level, 0, 1), resamples, block, seed)

    @property
    def _tail(self) -> Gpd:
        return Gpd(self.threshold, self.scale, self.shape)

    @cached_property
    def _bulk(self) -> Floats:
        return np.sort(self._record[self._record <= self.threshold])

    def _pdf(self, values: Floats) -> Floats:
        return np.where(values < self.threshold, np.nan, self.rate * self._tail.pdf(values))

    def _sf(self, values: Floats) -> Floats:
        probabilities = self.rate * self._tail.sf(values)
        if (low := values < self.threshold).any():
            probabilities[low] = 1 - np.searchsorted(self._bulk, values[low], "right") / self.observations
        return probabilities

    def _isf(self, probabilities: Floats) -> Floats:
        levels = self._tail.isf(probabilities / self.rate)
        if (low := probabilities > self.rate).any():
            below = np.ceil((1 - probabilities[low]) * self.observations - 1e-6).astype(np.intp)
            levels[low] = self._bulk[np.clip(below - 1, 0, len(self._bulk) - 1)]
        return levels

    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits:
        return self._resampler.level_refits(probabilities, self._isf(probabilities), block)

    @property
    def _resampler(self) -> GpdResampler:
        step = (self.recording_step or 0) / self.scale
        return GpdResampler(present(self._record), self._tail, self.exceedances, step)


def fit_gpd(
    x: ArrayLike,
    *,
    threshold: float | None = None,
    quantile: float = 0.95,
    per_year: float | None = None,
    bounds: Bounds | None = None,
) -> GpdFit:
    """Fit a generalised Pareto distribution to the values above a threshold, by maximum likelihood.

    The threshold is `threshold` if given, and otherwise the `quantile` of all values, zeros included.
    A positive shape is a heavy tail, as in Coles (2001) and SciPy's `genpareto`. Each exceedance counts,
    so decluster first if a return period should count events. For low extremes, negate x and the threshold.
    If the values are coarsely rounded, the threshold moves to the nearest edge of their intervals. Levels are
    cut off at `bounds`, a (lowest, highest) pair, which by default is read from the values.

    >>> rain = np.random.default_rng(0).exponential(10, 18_262)
    >>> round(fit_gpd(rain, per_year=365.25).return_level(100), -1)
    100.0
    """
    record = as_column(in_time_order(x)).copy()
    per_year, doubts = resolve_per_year(x, per_year)
    values = present(record)
    if len(values) < FEWEST_EXCEEDANCES:
        raise InputError(
            f"There are only {len(values)} values, and a tail fit needs {FEWEST_EXCEEDANCES} above its "
            "threshold. Use a longer record."
        )
    if threshold is None:
        threshold = quantile_of(values, check_between("quantile", quantile, 0, 1))
        named = f"the {percent(quantile)} quantile"
    else:
        threshold = check_between("threshold", threshold, -LARGEST_VALUE, LARGEST_VALUE)
        named = f"{threshold:.6g}"
    excesses = np.sort(values[values > threshold]) - threshold
    if len(excesses) < FEWEST_EXCEEDANCES:
        found = {0: "No values lie", 1: "Only 1 value lies"}.get(
            len(excesses), f"Only {len(excesses)} values lie"
        )
        advice = lower_threshold_advice(np.sort(values), 0.001)
        raise FitError(f"{found} above {named}, and a tail fit needs {FEWEST_EXCEEDANCES}. {advice}")
    if step := _step_that_matters(excesses):
        threshold += _nearest_edge(excesses, step)
        excesses = np.sort(values[values > threshold]) - threshold
        scale, shape = _fit_rounded(excesses, step)
    else:
        scale, shape = gpd_mle(excesses)
    lmoment_scale, lmoment_shape = gpd_lmoment_fit(spread_out(excesses, step) if step else excesses)
    fit = GpdFit(
        threshold=threshold,
        exceedances=len(excesses),
        rate=len(excesses) / len(values),
        scale=scale,
        shape=shape,
        lmoment_scale=lmoment_scale,
        lmoment_shape=lmoment_shape,
        per_year=per_year,
        notes=(),
        _record=record,
        _excesses=excesses,
        bounds=checked_bounds(bounds, values),
        recording_step=step or None,
    )
    return replace(fit, notes=(*doubts, *_notes(fit)))


def _step_that_matters(excesses: Floats) -> float:
    if (step := recording_step(excesses)) <= _HARMLESS_STEP * excesses.mean():
        return 0.0
    return 0.0 if is_capped(excesses, lambda: gpd_mle(excesses)[1]) else step


def _nearest_edge(excesses: Floats, step: float) -> float:
    distinct, counts = np.unique(excesses, return_counts=True)
    on_grid = float(distinct[np.argmax(2 * counts >= counts.max())])
    # The allowance keeps a threshold on an uneven grid from dropping a whole step.
    return on_grid - step / 2 - step * max(math.floor(on_grid / step - 0.25), 0)


def _fit_rounded(excesses: Floats, step: float) -> tuple[float, float]:
    unit = float(excesses.mean())
    scale, shape = Rounded.of([excesses / unit], step / unit).fit([0, 0])[0].tolist()
    if math.isnan(shape):
        raise FitError("No generalised Pareto tail fits values so coarsely rounded. Lower the threshold.")
    return unit * scale, shape


def _notes(fit: GpdFit) -> Iterator[Note]:
    excesses, count, step = fit._excesses, fit.exceedances, fit.recording_step or 0.0
    yield from shape_notes(fit.shape, fit.lmoment_shape, count, "Compare other thresholds.")
    if fit.shape > LOWEST_SHAPE:
        yield from stray_notes(fit, fit.threshold + excesses[-50:], step)
    if count < FEW_EXCEEDANCES:
        yield few_values_note(f"Only {count} values lie beyond the threshold")
    distinct = 1 + int(np.count_nonzero(np.diff(excesses)))
    if distinct < min(5 if step else 15, count / 2):
        yield Note(
            f"The {count:,} values beyond the threshold take only {distinct} different values. Such coarse "
            "rounding hides the tail. Lower the threshold, or use a more precise record.",
            "coarse_rounding",
        )
    elif step:
        yield rounding_note(step)
