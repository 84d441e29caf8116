"""The fitted model in standard units, and resamples of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.families.univariate import gumbel_variate
from tailscope.distributions.gev_likelihood import moved, trend_mle
from tailscope.distributions.gpd_likelihood import shape_exp, shape_exp_slope, shape_log
from tailscope.distributions.model_resampling import ranks_from_top
from tailscope.resampling import Refit

# A refit stops at a step that promises less log likelihood than this. Taking it leaves far less still.
_REFIT_GAIN = 0.05
_VALUES_PER_BATCH = 90_000


@dataclass(frozen=True, eq=False)
class StandardTrend:
    """Values are `origin + unit · standard value`. Covariates are centred, with unit variance, in rows.

    Methods take parameters as rows, so they serve the fit and its refits alike. `at` is a standard covariate.
    """

    values: Floats
    covariates: Floats
    scaled: bool
    origin: float
    unit: float
    parameters: Floats
    covariance: Floats

    def steady(self, at: Floats) -> Floats:
        """The standard values, moved to `at`."""
        return moved(self.values, self.parameters[0, 3:] @ (at[:, None] - self.covariates), self.scaled)

    def levels(self, parameters: Floats, reduced: Floats, at: Floats) -> Floats:
        """The standard levels at these Gumbel variates."""
        location, scale, shape = parameters.T[:3, :, None]
        change = (parameters[:, 3:] @ at)[:, None]
        return moved(location + scale * shape_exp(reduced, shape), change, self.scaled)

    def chances(self, parameters: Floats, values: Floats, at: Floats) -> Floats:
        """The yearly chances of passing these values, which are in their own units."""
        location, scale, shape = parameters.T[:3, :, None]
        steady = moved((values - self.origin) / self.unit, -(parameters[:, 3:] @ at)[:, None], self.scaled)
        with np.errstate(over="ignore"):
            return -np.expm1(-np.exp(-shape_log((steady - location) / scale, shape)))

    def errors(self, parameters: Floats, covariances: Floats, reduced: Floats, at: Floats) -> Floats:
        """Delta-method standard errors of `levels`."""
        location, scale, shape = parameters.T[:3, :, None]
        growth = scale * shape_exp(reduced, shape)
        lever = location + growth if self.scaled else np.ones_like(growth)
        gradient = np.stack(
            [np.ones_like(growth), growth, scale * shape_exp_slope(reduced, shape), *(g * lever for g in at)],
            axis=1,
        )
        errors = np.sqrt((gradient * (covariances @ gradient)).sum(axis=1))
        return np.asarray(errors * np.exp(parameters[:, 3:] @ at)[:, None] if self.scaled else errors)

    @property
    def batch(self) -> int:
        return max(1, _VALUES_PER_BATCH // len(self.values))

    def refit(self, statistics: Callable[[Floats, Floats], Floats]) -> Refit:
        """What gives `statistics(parameters, covariances)` of resamples, with the slopes fitted anew.

        As for the plain GEV, each drawn year is redrawn from the slice of the model that its rank stands
        for. The covariates stay in place, so with blocks of one year this is the parametric bootstrap.
        """
        count = len(self.values)
        ranks = ranks_from_top(self.steady(np.zeros(len(self.covariates))))
        location, scale, shape = self.parameters[0, :3]
        change = self.parameters[0, 3:] @ self.covariates

        def refit(drawn: Sequence[Indices]) -> Floats:
            slices = ranks[np.array(drawn)]
            chances = (slices + np.random.default_rng(drawn[0][:8]).uniform(1e-12, 1, slices.shape)) / count
            steady = location + scale * shape_exp(gumbel_variate(chances), shape)
            start = np.repeat(self.parameters, len(drawn), axis=0)
            samples = moved(steady, change, self.scaled)
            return statistics(*trend_mle(samples, self.covariates, start, self.scaled, _REFIT_GAIN / count))

        return refit
