"""Annual maxima or minima: log-Pearson type III, by the moments of the logarithms."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, gammaln, xlogy

from tailscope.arrays import Floats
from tailscope.distributions.annual import AnnualFit, checked_maxima, modelled_maxima
from tailscope.distributions.bounds import Bounds, checked_bounds
from tailscope.distributions.families.univariate import Univariate
from tailscope.distributions.model_resampling import turned_round
from tailscope.distributions.rounding import recording_step
from tailscope.errors import FitError, InputError
from tailscope.notes import Note

# The gamma form is 0/0 at a skew of 0. This one moves a 100-year level by 0.0002 standard deviations.
_LEAST_SKEW = 3e-4


def frequency_factor(chance: ArrayLike, skew: ArrayLike) -> Floats:
    """K: the Pearson III level with this chance of being exceeded, in standard deviations from the mean."""
    chances, skews = np.broadcast_arrays(np.asarray(chance, dtype=float), _off_zero(skew))
    order, gammas, up = 4 / skews**2, np.empty(skews.shape), skews > 0
    gammas[up], gammas[~up] = gammainccinv(order[up], chances[up]), gammaincinv(order[~up], chances[~up])
    return np.asarray((gammas - order) * skews / 2)


def _off_zero(skew: ArrayLike) -> Floats:
    return np.asarray(np.copysign(np.maximum(np.abs(skew), _LEAST_SKEW), skew))


def _moments(logs: Floats) -> Floats:
    """Mean, standard deviation and skew along the last axis, as in Bulletin 17C, equations 5 to 7."""
    count, mean, deviation = logs.shape[-1], logs.mean(axis=-1), logs.std(axis=-1, ddof=1)
    cubes = (((logs - mean[..., None]) / deviation[..., None]) ** 3).sum(axis=-1)
    return np.array([mean, deviation, cubes * count / ((count - 1) * (count - 2))])


@dataclass(frozen=True)
class _LogPearson(Univariate):
    """sign · 10^L, where L is Pearson III with these moments."""

    mean: float
    deviation: float
    skew: float
    sign: int

    def at(self, factors: Floats) -> Floats:
        """The values at frequency factors that rise with them."""
        logs = self.mean + self.sign * self.deviation * factors
        return np.asarray(self.sign * 10 ** np.minimum(logs, 250))

    def isf(self, probability: ArrayLike) -> Floats:
        return self.at(frequency_factor(probability, self.sign * self.skew))

    def sf(self, x: ArrayLike) -> Floats:
        order, gammas = self._gammas(x)
        rising = self.sign * _off_zero(self.skew) > 0
        return np.asarray((gammaincc if rising else gammainc)(order, np.maximum(gammas, 0)))

    def pdf(self, x: ArrayLike) -> Floats:
        order, gammas = self._gammas(x)
        with np.errstate(all="ignore"):
            density = np.exp(xlogy(order - 1, gammas) - gammas - gammaln(order)) * math.sqrt(order)
            return np.where(
                np.isfinite(gammas) & (gammas > 0), density / (self.deviation * math.log(10) * np.abs(x)), 0
            )

    def _gammas(self, x: ArrayLike) -> tuple[float, Floats]:
        skew = float(_off_zero(self.skew))
        with np.errstate(divide="ignore"):
            logs = np.log10(np.maximum(self.sign * np.asarray(x, dtype=float), 0))
        return 4 / skew**2, 4 / skew**2 + 2 / skew * (logs - self.mean) / self.deviation


@dataclass(frozen=True, eq=False, repr=False)
class LogPearsonFit(AnnualFit):
    """The moments are those of log₁₀ of the values that are not zero, with any negation undone."""

    name: ClassVar[str] = "Log-Pearson III"
    log_mean: float
    log_sd: float
    log_skew: float

    @property
    def log_mean_se(self) -> float:
        return self.log_sd / math.sqrt(len(self._modelled))

    @property
    def log_sd_se(self) -> float:
        return float(self._standard_errors[1])

    @property
    def log_skew_se(self) -> float:
        return float(self._standard_errors[2])

    @cached_property
    def _standard_errors(self) -> Floats:
        return np.asarray(
            _moments(self.log_sd * frequency_factor(self._simulated_chances(), self.log_skew)).std(axis=1)
        )

    @property
    def _model(self) -> _LogPearson:
        return _LogPearson(self.log_mean, self.log_sd, self.log_skew, -1 if self._zeros_on_top else 1)

    @property
    def _parameters(self) -> str:
        return f"log₁₀ has mean {self.log_mean:.4g}, deviation {self.log_sd:.4g}, skew {self.log_skew:.3f}"

    def _plausible_levels(self, drawn: Floats, chances: Floats) -> Floats:
        """As frequency factors of the fit."""

        def levels_and_errors(moments: Floats) -> tuple[Floats, Floats]:
            mean, deviation, skew = moments[..., None]
            factor = frequency_factor(chances, skew)
            slope = (frequency_factor(chances, skew + 0.01) - factor) / 0.01
            # The large-sample variance of Bobée (1973), times the number of years.
            variance = 1 + factor * skew + factor**2 * (1 + 0.75 * skew**2) / 2
            variance += 3 * factor * slope * (skew + skew**3 / 4) + 3 * slope**2 * (
                2 + 3 * skew**2 + 0.625 * skew**4
            )
            return mean + deviation * factor, deviation * np.sqrt(np.maximum(variance, 0.01))

        skew = self._model.sign * self.log_skew
        refits = _moments(frequency_factor(drawn, skew))
        return turned_round(*levels_and_errors(np.array([[0], [1], [skew]])), *levels_and_errors(refits))

    def _in_units(self, levels: Floats) -> Floats:
        return self._model.at(levels)


def fit_log_pearson3(maxima: ArrayLike, *, bounds: Bounds | None = None) -> LogPearsonFit:
    """Fit log-Pearson type III to one maximum a year, by the moments of log₁₀ with the station's own skew.

    For annual minima, such as the 7-day low flows behind 7Q10, negate them, and negate the levels.
    Years of zero count as a share of years.

    >>> lows = 10 ** np.random.default_rng(0).normal(1, 0.2, 500)  # the true 10-year low is 5.54
    >>> round(-fit_log_pearson3(-lows).return_level(10), 1)
    5.4
    """
    record = checked_maxima(maxima, LogPearsonFit.name)
    low, high = checked_bounds(bounds, record)
    if np.nanmin(record) < 0 < np.nanmax(record):
        raise InputError(
            "The values lie on both sides of zero, and log-Pearson III takes logarithms. It suits amounts "
            "such as flow. Use the GEV instead."
        )
    bounds = (0.0, high) if np.nanmax(record) > 0 else (low, 0.0)
    values = modelled_maxima(record, bounds, LogPearsonFit.name)
    logs = np.log10(np.abs(values))
    if np.ptp(logs) < 1e-9:
        raise FitError("The maxima are all but equal, so their logarithms have no skew. Use the GEV instead.")
    mean, deviation, skew = _moments(logs).tolist()
    fit = LogPearsonFit(mean, deviation, skew, bounds=bounds, _record=record)
    notes = () if fit._zeros_on_top else _low_outlier_notes((logs - mean) / deviation)
    return fit._with_notes(notes, recording_step(values))


def _low_outlier_notes(standardised: Floats) -> Iterator[Note]:
    """The Grubbs-Beck test at 10% of Bulletin 17B, with the usual formula for its table."""
    digits = math.log10(len(standardised))
    if low := np.count_nonzero(standardised < 0.9043 - 3.345 * math.sqrt(digits) + 0.4046 * digits):
        yield Note(
            f"The maxima include {low} far below the rest, which can bend the fit's upper end. Bulletin 17C "
            "would censor such years, and this fit does not: compare the GEV.",
            "low_outliers",
        )
