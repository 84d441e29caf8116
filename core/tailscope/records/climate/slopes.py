"""How steeply a column's annual extremes follow a covariate.

Least squares, on logarithms if they scale, always has an answer, and on real records it forecasts as well
as the larger peaks of each year do. Runs of high and low years widen its error. A prior then steadies it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from tailscope.arrays import Floats
from tailscope.records.climate.priors import Prior

FEWEST_YEARS = 15
# Tails this heavy let a clear trend overrule the prior.
_PRIOR_FREEDOM = 4


@dataclass(frozen=True)
class Slope:
    """The change of a column's own values for each unit of the covariate, or if `scaled` of their logs.

    `alone`, `alone_error` and `p_value` are what the record says without the prior. Whether it has a trend
    is for `Record.trend` to say. `middle`, `lowest` and `highest` are the covariate's mean and range over its
    `years` annual extremes.
    """

    value: float
    error: float
    scaled: bool
    unit: str
    alone: float
    alone_error: float
    p_value: float
    prior: Prior | None
    years: int
    middle: float
    lowest: float
    highest: float

    def moved(self, values: ArrayLike, step: ArrayLike, *, z: float = 0.0) -> Floats:
        """Values as recorded, after a step in the covariate, with a slope z standard errors steeper."""
        values, change = np.asarray(values, dtype=float), (self.value + z * self.error) * np.asarray(step)
        return np.asarray(values * np.exp(change) if self.scaled else values + change)


def estimate_slope(
    response: Floats, covariate: Floats, scaled: bool, unit: str, prior: Prior | None
) -> Slope:
    """`response` holds the annual extremes in time order, or their logarithms if `scaled`."""
    count, centred = len(response), covariate - covariate.mean()
    slope = float(centred @ (response - response.mean()) / (centred @ centred))
    residuals = response - response.mean() - slope * centred
    squares = max(float(residuals @ residuals), 1e-200)
    # The residuals of a line are correlated by about -2 / count even if the years are independent.
    memory = float(np.clip(residuals[1:] @ residuals[:-1] / squares + 2 / count, 0, 0.8))
    shared = memory * max(float(centred[1:] @ centred[:-1] / (centred @ centred)), 0)
    scatter = math.sqrt(squares / (count - 2) / (centred @ centred) * (1 + shared) / (1 - shared))
    freedom = max((count - 2) * (1 - shared) / (1 + shared), 5)
    alone_error = scatter * math.sqrt(freedom / (freedom - 2))
    value, error = slope, alone_error
    if prior is not None and prior.spread > 1e-6 * scatter and scatter > 1e-6 * prior.spread:
        steps = np.sinh(np.linspace(-3.5, 3.5, 201))
        grid = np.sort(np.r_[slope + scatter * steps, prior.centre + prior.spread * steps])
        weights = np.gradient(grid) * _student((grid - slope) / scatter, freedom)
        weights *= _student((grid - prior.centre) / prior.spread, _PRIOR_FREEDOM)
        value = float(np.average(grid, weights=weights))
        error = math.sqrt(np.average((grid - value) ** 2, weights=weights))
    return Slope(
        value=value,
        error=error,
        scaled=scaled,
        unit=unit,
        alone=slope,
        alone_error=alone_error,
        p_value=float(2 * stdtr(freedom, -abs(slope) / scatter)),
        prior=prior,
        years=count,
        middle=float(covariate.mean()),
        lowest=float(covariate.min()),
        highest=float(covariate.max()),
    )


def _student(distance: Floats, freedom: float) -> Floats:
    return np.asarray((1 + distance**2 / freedom) ** (-(freedom + 1) / 2))
