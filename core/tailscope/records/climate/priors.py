"""How a column is taken to change, judged by its unit and its values, before its own trend is seen."""

import math
import re
from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.bounds import is_temperature
from tailscope.records.climate.covariates import Covariate

_CELSIUS = re.compile(r"([°º]|deg(rees?)?)?[ _]?(c|k|celsius|kelvin)|℃", re.IGNORECASE)
_FAHRENHEIT = re.compile(r"([°º]|deg(rees?)?)?[ _]?(f|fahrenheit)|℉", re.IGNORECASE)
_RAIN = re.compile(r"(mm|in|inch(es)?|kg[ /]m\^?-?[2²])([ /].*)?", re.IGNORECASE)
_FLOW = re.compile(r"(m|ft)\^?[3³].*|cfs|cms|cumecs|m?l/[sd].*", re.IGNORECASE)
_HEIGHT = re.compile(r"m|ft|feet|met(re|er)s", re.IGNORECASE)


@dataclass(frozen=True)
class Prior:
    """A Student t for the slope of the column's own values, or of their logarithms."""

    centre: float
    spread: float
    reason: str


def degrees_per_celsius(unit: str) -> float | None:
    """None unless the unit is one of temperature."""
    return 1.0 if _CELSIUS.fullmatch(unit) else 1.8 if _FAHRENHEIT.fullmatch(unit) else None


def judged_unit(unit: str, name: str, values: Floats) -> str:
    """The unit, or the likeliest one for a column that is only named as a temperature."""
    if unit or not is_temperature(name):
        return unit
    return "°F" if 60 < values.max() < 200 else "°C"


def grows_in_proportion(values: Floats, maxima: Floats, unit: str) -> bool:
    """Whether to scale, as for rain and flow, and not to shift. Both arrays hold values as recorded."""
    if degrees_per_celsius(unit) or _HEIGHT.fullmatch(unit) or values.min() < 0:
        return False
    if _FLOW.fullmatch(unit):
        return True
    if len(values) <= 10 * len(maxima):
        return bool(maxima.std() > 0.18 * maxima.mean())
    return bool(np.mean((values - values.mean()) ** 3) > values.std() ** 3)


def prior_for(
    values: Floats, unit: str, *, low: bool, scaled: bool, covariate: Covariate, steepest: float
) -> Prior:
    """`steepest` is the slope that would explain all the variation of the annual extremes."""
    if covariate.is_warming:
        if (degrees := degrees_per_celsius(unit)) and not scaled:
            if low:
                return Prior(2.0 * degrees, 1.5 * degrees, "cold extremes have warmed faster than the globe")
            return Prior(0.75 * degrees, 1.5 * degrees, "hot extremes have nearly kept pace with the globe")
        rain = _RAIN.fullmatch(unit) or (not unit and np.mean(values == 0) > 0.2)
        if scaled and rain and not low:
            return Prior(math.log(1.07), math.log(1.07), "warmer air holds more water")
        if scaled:
            return Prior(0.0, math.log(1.2), "it may go either way")
    return Prior(0.0, steepest / 2, "it may go either way")
