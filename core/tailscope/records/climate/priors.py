"""How a column is taken to change, judged by its quantity, before its own trend is seen."""

import math
from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats
from tailscope.records.climate.covariates import Covariate
from tailscope.records.quantity import Quantity


@dataclass(frozen=True)
class Prior:
    """A Student t for the slope of the column's own values, or of their logarithms."""

    centre: float
    spread: float
    reason: str


def crosses_zero(values: Floats) -> bool:
    """By more than a regridded rain or an unsteady gauge does."""
    return bool(values.min() < -0.01 * values.max())


def grows_in_proportion(values: Floats, maxima: Floats, quantity: Quantity) -> bool:
    """Whether to scale, as for rain and flow, and not to shift. Both arrays hold values as recorded."""
    # Heights and depths of water may be measured from any datum.
    if quantity.kind in ("temperature", "sea level") or quantity.is_level or crosses_zero(values):
        return False
    if quantity.kind in ("rain", "flow", "snow"):
        return True
    if len(values) <= 10 * len(maxima):
        return bool(maxima.std() > 0.18 * maxima.mean())
    return bool(np.mean((values - values.mean()) ** 3) > values.std() ** 3)


def prior_for(
    values: Floats, quantity: Quantity, *, low: bool, scaled: bool, covariate: Covariate, steepest: float
) -> Prior:
    """`steepest` is the slope that would explain all the variation of the annual extremes."""
    if covariate.is_warming:
        if (degrees := quantity.degrees_per_celsius(values)) and not scaled:
            if low:
                return Prior(2.0 * degrees, 1.5 * degrees, "cold extremes have warmed faster than the globe")
            return Prior(0.75 * degrees, 1.5 * degrees, "hot extremes have nearly kept pace with the globe")
        if scaled and quantity.kind == "rain" and not low:
            return Prior(math.log(1.07), math.log(1.07), "warmer air holds more water")
        if scaled:
            return Prior(0.0, math.log(1.2), "it may go either way")
    return Prior(0.0, steepest / 2, "it may go either way")
