"""What a trend fit answers: levels at given covariates, and how an event has changed between two of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from tailscope.arrays import Floats
from tailscope.distributions.families.univariate import Gev, gumbel_variate
from tailscope.distributions.gev_likelihood import moved
from tailscope.distributions.model_resampling import studentised_limits
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels
from tailscope.distributions.trends.model import StandardTrend
from tailscope.errors import InputError
from tailscope.inputs import LARGEST_VALUE, as_column, check_between
from tailscope.intervals import Interval
from tailscope.notes import Note
from tailscope.resampling import Bootstrap, Replicates

Covariates = ArrayLike | Mapping[str, float]
"""One value for each covariate: in their order, or by name."""


@dataclass(frozen=True, eq=False, repr=False)
class TrendLevels(ReturnLevels):
    """The GEV that a trend fit gives at some covariates. Its intervals allow for the slopes' uncertainty."""

    name: ClassVar[str] = "GEV with a trend"
    location: float
    scale: float
    shape: float
    notes: tuple[Note, ...]
    _model: StandardTrend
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


@dataclass(frozen=True, eq=False, repr=False)
class TrendFit:
    """A GEV whose location moves by `slopes` · G ("shift"), or which is multiplied by exp(`slopes` · G).

    `location` and `scale` hold where every covariate is 0. `p_value` is the likelihood-ratio test against
    no trend. Every interval takes `level`, `resamples`, `seed` and `block`, in years.
    """

    model: str
    names: tuple[str, ...]
    slopes: Floats
    slope_errors: Floats
    location: float
    scale: float
    shape: float
    shape_se: float
    log_likelihood: float
    likelihood_ratio: float
    """Twice the gain in log likelihood over the fit without a trend."""
    notes: tuple[Note, ...]
    _model: StandardTrend
    _centres: Floats
    _spreads: Floats

    def __repr__(self) -> str:
        each = zip(self.names, self.slopes, self.slope_errors, strict=True)
        slopes = ", ".join(f"{slope:.4g} ± {error:.2g} on {name}" for name, slope, error in each)
        summary = (
            f"GEV of {self.observations:,} annual maxima with a trend ({self.model}): slope {slopes}; "
            f"shape {self.shape:.3f}; p = {self.p_value:.2g} against no trend"
        )
        return "\n".join([summary, *self.notes])

    @property
    def observations(self) -> int:
        return len(self._model.values)

    @property
    def p_value(self) -> float:
        return float(chdtrc(len(self.slopes), self.likelihood_ratio))

    def at(self, values: Covariates) -> TrendLevels:
        """The distribution at these covariates, with `return_level`, `return_period` and their intervals."""
        model, at = self._model, self._standard(values)
        location, scale, shape = model.parameters[0, :3].tolist()
        change = float(model.parameters[0, 3:] @ at)
        lowest, highest = model.covariates.min(axis=1), model.covariates.max(axis=1)
        given, low, high = (self._centres + self._spreads * each for each in (at, lowest, highest))
        notes = tuple(
            Note(
                f"This is an extrapolation: the record has {self.names[index]} from {low[index]:.4g} to "
                f"{high[index]:.4g}, and the trend is carried on to {given[index]:.4g}.",
                "extrapolation",
            )
            for index in np.flatnonzero((at < lowest - 1e-6) | (at > highest + 1e-6))
        )
        return TrendLevels(
            location=model.origin + model.unit * float(moved(np.array(location), change, model.scaled)),
            scale=model.unit * scale * (float(np.exp(change)) if model.scaled else 1.0),
            shape=shape,
            notes=notes,
            _model=model,
            _at=at,
            _record=model.origin + model.unit * model.steady(at),
        )

    def qq(self) -> Floats:
        """Fitted against observed quantiles of the maxima, moved to the mean of the covariates."""
        levels = self.at(self._centres)
        chances = np.arange(self.observations, 0, -1) / (self.observations + 1)
        return np.column_stack([levels.isf(chances), np.sort(levels._record)])

    def interval(self, years: ArrayLike, *, at: Covariates, **options: Any) -> Interval:
        """Confidence limits of the return level at these covariates."""
        return self.at(at).interval(years, **options)

    def probability_ratio(self, value: float, *, now: Covariates, then: Covariates) -> float:
        """The chance of passing `value` now, over its chance then.

        It is infinite if the value lay past the fitted upper end then, and NaN if it does now as well.
        """
        return float(self._ratios(value, now, then)(self._model.parameters)[0, 0])

    def intensity_change(self, value: float, *, now: Covariates, then: Covariates) -> float:
        """`value` less the level that was as rare then as it is now."""
        return float(self._changes(value, now, then)(self._model.parameters)[0, 0])

    def slope_interval(self, **options: Any) -> Interval:
        """Confidence limits of the slopes."""
        return self._percentiles(lambda parameters: parameters[:, 3:] * self._per_unit, **options)

    def ratio_interval(self, value: float, *, now: Covariates, then: Covariates, **options: Any) -> Interval:
        """Confidence limits of `probability_ratio`, which may be 0 or infinite.

        A refit that puts the value past both upper ends counts as the ratio on the way there: infinite if
        its extremes have grown, and 0 if they have shrunk.
        """
        ratios, changes = self._ratios(value, now, then), self._changes(value, now, then)

        def defined(parameters: Floats) -> Floats:
            found = ratios(parameters)
            return np.where(np.isnan(found), np.where(changes(parameters) > 0, np.inf, 0.0), found)

        return _single(self._percentiles(defined, **options))

    def change_interval(self, value: float, *, now: Covariates, then: Covariates, **options: Any) -> Interval:
        """Confidence limits of `intensity_change`."""
        return _single(self._percentiles(self._changes(value, now, then), **options))

    @property
    def _per_unit(self) -> Floats:
        return (1.0 if self._model.scaled else self._model.unit) / self._spreads

    def _ratios(self, value: float, now: Covariates, then: Covariates) -> Callable[[Floats], Floats]:
        event, climates = _checked(value), (self._standard(now), self._standard(then))

        def ratios(parameters: Floats) -> Floats:
            new, old = (self._model.chances(parameters, event, at) for at in climates)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                return new / old

        return ratios

    def _changes(self, value: float, now: Covariates, then: Covariates) -> Callable[[Floats], Floats]:
        event, back = _checked(value), (self._standard(then) - self._standard(now)) * self._spreads

        def changes(parameters: Floats) -> Floats:
            change = (parameters[:, 3:] * self._per_unit) @ back
            return event - moved(event, change[:, None], self._model.scaled)

        return changes

    def _percentiles(
        self,
        statistics: Callable[[Floats], Floats],
        *,
        level: float = 0.95,
        resamples: int = 1000,
        seed: int = 0,
        block: int = 1,
    ) -> Interval:
        tail = (1 - check_between("level", level, 0, 1)) / 2

        def summarise(refits: Replicates) -> Interval:
            # Neither limit is interpolated, because ratios can be infinite.
            values = statistics(refits.values)
            lower = np.quantile(values, tail, axis=0, method="lower")
            upper = np.quantile(values, 1 - tail, axis=0, method="higher")
            return Interval(lower, upper, level, refits.resamples, refits.failed, refits.notes)

        refit, batch = self._model.refit(lambda parameters, _: parameters), self._model.batch
        return Bootstrap(self.observations, refit, summarise, resamples, block, seed, batch, None, True).run()

    def _standard(self, values: Covariates) -> Floats:
        if isinstance(values, pd.Series) and set(self.names) <= set(map(str, values.index)):
            values = {str(name): value for name, value in values.items()}
        if isinstance(values, Mapping):
            if missing := [name for name in self.names if name not in values]:
                raise InputError(f"There is no value for {missing[0]}. Give one for each covariate.")
            values = [values[name] for name in self.names]
        given = as_column(np.ravel(values), "The covariate")
        if len(given) != len(self.names) or np.isnan(given).any():
            raise InputError(f"Give one value for each covariate, in this order: {', '.join(self.names)}.")
        return (given - self._centres) / self._spreads


def _checked(value: float) -> Floats:
    return np.array([check_between("value", value, -LARGEST_VALUE, LARGEST_VALUE)])


def _single(limits: Interval) -> Interval:
    return replace(limits, lower=np.asarray(limits.lower).item(), upper=np.asarray(limits.upper).item())
