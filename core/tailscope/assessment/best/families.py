"""Whether a record is like rain, river flow or temperature, judged from its commoner values and its unit.

The figures were chosen on half of the stations of the backtest: see docs/methods/best-estimate.md.
"""

import re
from typing import NamedTuple

import numpy as np

from tailscope.assessment.best.bulk import Bulk


class Belief(NamedTuple):
    """A normal distribution of the shape, and what it means to a lay reader."""

    mean: float
    deviation: float
    words: str


RAIN = Belief(0.115, 0.06, "The record looks like rainfall, so its tail is taken to be a little heavy")
FLOW = Belief(0.17, 0.08, "The record looks like river flow, so its tail is taken to be fairly heavy")
TEMPERATURE = Belief(-0.17, 0.06, "The record looks like temperature, so its tail is taken to level off")
# Maxima alone can hardly overrule a family, so a unit must not weigh much.
_UNIT_LIKENESS = 0.35
_DEGREES = re.compile(r".*([°º℃℉]|deg|celsius|fahrenheit|kelvin).*|[cfk]", re.IGNORECASE)
_DISCHARGE = re.compile(r"(m|ft)(³|\^?3)(/s| ?s-1)|l/s|ml/d(ay)?|cfs|cms|cumecs", re.IGNORECASE)
_DEPTH = re.compile(
    r"(in )?([\d.,/]+ ?|\w+ths of (an? )?)?"
    r"(mm|(milli|centi)met(re|er)s?|cm(?!\W*s)|in$|in(?=/| [dh])|inch(es)?|(kg|l)\W*m\W*[2²])(?![a-z³3]).*",
    re.IGNORECASE,
)
# Weather models give rain in metres, but maxima in metres are more often of waves or water levels.
_METRES = re.compile(r"m(/d(ay)?| of water.*)?")


def family_of_values(bulk: Bulk, unit: str) -> tuple[float, Belief]:
    """The most like, and how like, from 0 to 1. The edges are ramps, so a small change moves little."""
    skewness = bulk.spread_and_skewness[1]
    flow = within(skewness, 0.28, 0.36) * within(bulk.annual_cycle, 0.02, 0.05)
    if unit:
        heat = float(bool(_DEGREES.fullmatch(unit)))
    else:
        amount = within(bulk.variation, 0.2, 0.25) * within(skewness, 0.05, 0.1)
        heat = within(bulk.annual_cycle, 0.15, 0.3) * (1 - amount)
    return max(
        (_like_rain(bulk, unit), RAIN),
        (flow and 0.7 * flow * within(bulk.memory, 0.4, 0.5), FLOW),
        (heat * within(skewness, -0.35, -0.25, 0.22, 0.3), TEMPERATURE),
    )


def _like_rain(bulk: Bulk, unit: str) -> float:
    if unit and not (_DEPTH.fullmatch(unit) or _METRES.fullmatch(unit)):
        return 0.0
    dry, spells = bulk.dry_share_and_spells()
    if not (showers := within(dry, 0.05, 0.15) * within(spells, 0.04, 0.1)):
        return 0.0
    # A river that runs dry has spells too, but it recedes smoothly.
    return showers * within(bulk.wet_skewness, 0.39, 0.42) * (1 - within(bulk.wet_memory, 0.55, 0.7))


def family_of_unit(bulk: Bulk, unit: str) -> tuple[float, Belief]:
    """Maxima alone have no commoner values to go by, only their unit."""
    if _DEGREES.fullmatch(unit):
        return _UNIT_LIKENESS, TEMPERATURE
    # Amounts vary by a good share of their size, as water levels in the same units do not.
    amount = _UNIT_LIKENESS * within(bulk.variation, 0.07, 0.11)
    if _DISCHARGE.fullmatch(unit):
        return amount, FLOW
    return amount * bool(_DEPTH.fullmatch(unit)), RAIN


def usual_rise(bulk: Bulk, family: Belief) -> float:
    """0 where there is no rule. Temperatures rise further on the side to which their days are skewed."""
    if family is RAIN:
        return 12.2 * bulk.top_spread
    if family is not TEMPERATURE or bulk.annual_cycle < 0.3:
        return 0.0
    spread, skewness = bulk.spread_and_skewness
    return float((2.15 + 1.15 * within(skewness, -0.02, 0.03)) * np.sqrt(spread * bulk.top_spread))


def within(value: float, *corners: float) -> float:
    """Rises from 0 to 1 between the first two corners, and falls again between any others."""
    return float(np.interp(value, corners, [0, 1, 1, 0][: len(corners)]))
