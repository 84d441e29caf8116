"""Peaks over a threshold: a generalised Pareto tail above it, and the record itself below."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import (
    FEWEST_EXCEEDANCES,
    gpd_isf,
    gpd_mle,
    gpd_pdf,
    gpd_sf,
    gpd_standard_errors,
)
from tailscope.distributions.gpd_resampling import level_resampling, qq_band_job
from tailscope.distributions.lmoments import gpd_lmoment_fit
from tailscope.distributions.return_levels import Limits, ReturnLevels, plotted_ranks
from tailscope.distributions.shape_notes import SIGN_CONVENTION, shape_notes
from tailscope.errors import FitError, InputError
from tailscope.inputs import LARGEST_VALUE, as_column, check_between, in_time_order, present, resolve_per_year
from tailscope.intervals import Band
from tailscope.resampling import Bootstrap, Replicates

FEW_EXCEEDANCES = 50


@dataclass(frozen=True, eq=False, repr=False)
class GpdFit(ReturnLevels):
    """P(X > x) = rate · (1 + shape · (x - threshold) / scale)^(-1 / shape) above the threshold.

    A positive shape is a heavy tail and a negative one a bounded tail. Below the threshold, levels and
    probabilities are the record's own, and `pdf` is NaN because no density is fitted there.
    """

    threshold: float
    exceedances: int
    rate: float
    scale: float
    shape: float
    lmoment_scale: float
    lmoment_shape: float
    per_year: float | None
    notes: tuple[str, ...]
    _record: Floats = field(repr=False)
    _excesses: Floats = field(repr=False)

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
        return gpd_standard_errors(self._excesses, self.scale, self.shape)[0]

    @property
    def shape_se(self) -> float:
        """The shape's standard error, on the same terms as `scale_se`."""
        return gpd_standard_errors(self._excesses, self.scale, self.shape)[1]

    @property
    def end_point(self) -> float:
        """The largest value that the fit allows."""
        return self.threshold - self.scale / self.shape if self.shape < 0 else math.inf

    def qq(self) -> Floats:
        """Fitted against observed quantiles of the exceedances: at most 400 points, with all the largest."""
        ranks = plotted_ranks(self.exceedances)
        fitted = gpd_isf(ranks / (self.exceedances + 1), self.scale, self.shape)
        return self.threshold + np.column_stack([fitted, self._excesses[-ranks]])

    def qq_band_job(
        self, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Bootstrap[Band]:
        """The band around the diagonal in which each point of `qq` should lie if the model is right."""
        return qq_band_job(self, check_between("level", level, 0, 1), resamples, block, seed)

    @cached_property
    def _bulk(self) -> Floats:
        return np.sort(self._record[self._record <= self.threshold])

    def _pdf(self, values: Floats) -> Floats:
        density = self.rate * gpd_pdf(values - self.threshold, self.scale, self.shape)
        return np.where(values < self.threshold, np.nan, density)

    def _sf(self, values: Floats) -> Floats:
        probabilities = self.rate * gpd_sf(values - self.threshold, self.scale, self.shape)
        if (low := values < self.threshold).any():
            probabilities[low] = 1 - np.searchsorted(self._bulk, values[low], "right") / self.observations
        return probabilities

    def _isf(self, probabilities: Floats) -> Floats:
        levels = self.threshold + gpd_isf(probabilities / self.rate, self.scale, self.shape)
        if (low := probabilities > self.rate).any():
            below = np.ceil((1 - probabilities[low]) * self.observations - 1e-6).astype(np.intp)
            levels[low] = self._bulk[np.clip(below - 1, 0, len(self._bulk) - 1)]
        return levels

    def _resampling(
        self, probabilities: Floats, resamples: int, block: int, seed: int
    ) -> tuple[Bootstrap[Replicates], Limits]:
        return level_resampling(self, probabilities, resamples, block, seed)


def fit_gpd(
    x: ArrayLike, *, threshold: float | None = None, quantile: float = 0.95, per_year: float | None = None
) -> GpdFit:
    """Fit a generalised Pareto distribution to the values above a threshold, by maximum likelihood.

    The threshold is `threshold` if given, and otherwise the `quantile` of all values, zeros included.
    A positive shape is a heavy tail, as in Coles (2001) and SciPy's `genpareto`. Each exceedance counts,
    so decluster first if a return period should count events. For low extremes, negate x and the threshold.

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
        threshold = float(np.quantile(values, check_between("quantile", quantile, 0, 1)))
        named = f"the {quantile:.6g} quantile"
    else:
        threshold = check_between("threshold", threshold, -LARGEST_VALUE, LARGEST_VALUE)
        named = f"{threshold:.6g}"
    excesses = np.sort(values[values > threshold]) - threshold
    if len(excesses) < FEWEST_EXCEEDANCES:
        raise FitError(_too_few(values, len(excesses), named))
    scale, shape = gpd_mle(excesses)
    lmoment_scale, lmoment_shape = gpd_lmoment_fit(excesses)
    return GpdFit(
        threshold=threshold,
        exceedances=len(excesses),
        rate=len(excesses) / len(values),
        scale=scale,
        shape=shape,
        lmoment_scale=lmoment_scale,
        lmoment_shape=lmoment_shape,
        per_year=per_year,
        notes=doubts + _notes(excesses, shape, lmoment_shape),
        _record=record,
        _excesses=excesses,
    )


def _too_few(values: Floats, count: int, named: str) -> str:
    found = {0: "No values lie", 1: "Only 1 value lies"}.get(count, f"Only {count} values lie")
    needed = np.partition(values, -FEWEST_EXCEEDANCES)[-FEWEST_EXCEEDANCES]
    below = int(np.count_nonzero(values < needed))
    highest = math.floor(1000 * (below - 1) / (len(values) - 1)) / 1000
    advice = (
        f"Lower the threshold to the {highest:g} quantile or less."
        if highest > 0
        else "Too few values differ from the rest: use a longer record or another column."
    )
    return f"{found} above {named}, and a tail fit needs {FEWEST_EXCEEDANCES}. {advice}"


def _notes(excesses: Floats, shape: float, lmoment_shape: float) -> tuple[str, ...]:
    count = len(excesses)
    notes = shape_notes(shape, lmoment_shape, count, "Compare other thresholds.")
    if count < FEW_EXCEEDANCES:
        notes.append(
            f"Only {count} values lie beyond the threshold, so the shape is uncertain and long return levels "
            "can be far off. Read their intervals, or lower the threshold."
        )
    distinct = 1 + int(np.count_nonzero(np.diff(excesses)))
    if distinct < min(15, count / 2):
        notes.append(
            f"The {count:,} values beyond the threshold take only {distinct} different values. Such coarse "
            "rounding distorts the fit. Lower the threshold, or use a more precise record."
        )
    return tuple(notes)
