"""What is assumed about the tail, judged from the record's commoner values and its unit.

The figures were chosen on half of the stations of the backtest: see docs/methods/best-estimate.md.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best.bulk import Bulk
from tailscope.assessment.best.peaks import Peaks
from tailscope.assessment.best.posterior import Posterior, fit_posterior
from tailscope.assessment.best.timeline import Timeline
from tailscope.notes import Note


class Belief(NamedTuple):
    """A normal distribution of the shape, and what it means to a lay reader."""

    mean: float
    deviation: float
    words: str


RAIN = Belief(0.115, 0.04, "The record looks like rainfall, so its tail is taken to be a little heavy")
FLOW = Belief(0.17, 0.08, "The record looks like river flow, so its tail is taken to be fairly heavy")
TEMPERATURE = Belief(-0.17, 0.04, "The record looks like temperature, so its tail is taken to level off")
OPEN = Belief(0.1, 0.45, "Little is assumed about the tail, only that it is not extremely short or heavy")
_OWN = "The rarest values are taken to thin out much as the record's commoner large values do"
_OPEN_SHARE = 0.03
# Tails such as the normal's and Student's look heavier further out.
_OWN_SHIFT, _OWN_DEVIATION = 0.02, 0.09
_RISE_DEVIATION, _RISE_SHARE = 0.25, 0.9
_FEWEST_A_YEAR = 10
_UNIT_LIKENESS = 0.9
_DEGREES = re.compile(r".*([°º℃℉]|deg|celsius|fahrenheit|kelvin).*|[cfk]", re.IGNORECASE)
_DISCHARGE = re.compile(r"(m|ft)(³|\^?3)(/s| ?s-1)|l/s|ml/d(ay)?|cfs|cms|cumecs", re.IGNORECASE)
_DEPTH = re.compile(r"(mm|in|inch|inches)(/(d|day|h|hr))?")


@dataclass(frozen=True)
class Prior:
    """A mixture of beliefs about the shape, with their weights. The open one lets a record overrule the rest.

    `rise` is the expected step from the 1.6-year to the 55-year level, held as firmly as the first belief.
    """

    parts: tuple[tuple[float, Belief], ...]
    rise: float = 0.0

    def posterior(self, peaks: Peaks) -> Posterior:
        found = fit_posterior(peaks, lambda shapes: np.log(self._densities(shapes).sum(axis=0)))
        if not self.rise:
            return found
        low, high = found.levels(np.array([[0.0], [4.0]]))
        misses, share = np.log((high - low) / self.rise), _RISE_SHARE * self.parts[0][0]
        # The wide part is flat, so that a record far from the expected rise is left alone.
        weights = found.weights * (share * _normal(misses, _RISE_DEVIATION) + 1 - share)
        return replace(found, weights=weights / weights.sum())

    def note(self, posterior: Posterior) -> Note:
        """The main belief in words, and whether the posterior bears it out."""
        main = int(np.argmax([weight for weight, _ in self.parts]))
        belief, densities = self.parts[main][1], self._densities(posterior.shapes)
        outcome = (
            "That steadies the estimate, and gives way if the extremes disagree."
            if (densities[main] / densities.sum(axis=0)) @ posterior.weights > 0.25
            else "The extremes disagree, so the estimate follows them instead."
        )
        text = f"{belief.words} (a prior shape of {wording.shape(belief.mean)} ± {belief.deviation:.2f})"
        if self.rise and not main:
            text += ", and to keep its usual proportion to the commoner values"
        return Note(f"{text}. {outcome}", "prior", "info")

    def _densities(self, shapes: Floats) -> Floats:
        return np.array([weight * _normal(shapes - mean, sd) for weight, (mean, sd, _) in self.parts])


def choose_prior(timeline: Timeline, unit: str) -> Prior:
    bulk, own, rise = Bulk(timeline.whole_years()), OPEN, 0.0
    if timeline.per_year < _FEWEST_A_YEAR:
        likeness, family = _family_of_unit(bulk, unit)
    else:
        likeness, family = _family(bulk, unit)
        if found := bulk.top_shape():
            shape, error = found[0] + _OWN_SHIFT, found[1]
            likeness *= _within((shape - family.mean) / error, -6, -4.5, 2.4, 3.4)
            # A heavy tail's shape is less sure, and owes more to the very peaks that are fitted.
            own = Belief(shape, float(np.hypot(_OWN_DEVIATION, error * (1 + 2.7 * max(shape, 0)))), _OWN)
            rise = _usual_rise(bulk, family) if likeness and bulk.all_year else 0.0
    rest = 1 - _OPEN_SHARE
    return Prior(((rest * likeness, family), (rest * (1 - likeness), own), (_OPEN_SHARE, OPEN)), rise)


def _family(bulk: Bulk, unit: str) -> tuple[float, Belief]:
    """The most like, and how like, from 0 to 1. The edges are ramps, so a small change moves little."""
    (dry, spells), skewness = bulk.dry_share_and_spells(), bulk.spread_and_skewness[1]
    rain = _within(dry, 0.05, 0.15) * _within(spells, 0.04, 0.1)
    flow = _within(skewness, 0.28, 0.36) * _within(bulk.annual_cycle, 0.02, 0.05)
    if unit:
        heat = float(bool(_DEGREES.fullmatch(unit)))
    else:
        amount = _within(bulk.variation, 0.2, 0.25) * _within(skewness, 0.05, 0.1)
        heat = _within(bulk.annual_cycle, 0.15, 0.3) * (1 - amount)
    return max(
        (rain and rain * _within(bulk.wet_skewness, 0.39, 0.42), RAIN),
        (flow and 0.7 * flow * _within(bulk.memory, 0.4, 0.5), FLOW),
        (heat * _within(skewness, -0.35, -0.25, 0.22, 0.3), TEMPERATURE),
    )


def _family_of_unit(bulk: Bulk, unit: str) -> tuple[float, Belief]:
    """Maxima alone have no commoner values to go by, only their unit."""
    if _DEGREES.fullmatch(unit):
        return _UNIT_LIKENESS, TEMPERATURE
    # Amounts vary by a good share of their size, as water levels in the same units do not.
    amount = _UNIT_LIKENESS * _within(bulk.variation, 0.07, 0.11)
    if _DISCHARGE.fullmatch(unit):
        return 0.7 * amount, FLOW
    return amount * bool(_DEPTH.fullmatch(unit)), RAIN


def _usual_rise(bulk: Bulk, family: Belief) -> float:
    """0 where there is no rule. Temperatures rise further on the side to which their days are skewed."""
    if family is RAIN:
        return 12.2 * bulk.top_spread
    if family is not TEMPERATURE or bulk.annual_cycle < 0.3:
        return 0.0
    spread, skewness = bulk.spread_and_skewness
    return float((2.15 + 1.15 * _within(skewness, -0.02, 0.03)) * np.sqrt(spread * bulk.top_spread))


def _within(value: float, *corners: float) -> float:
    """Rises from 0 to 1 between the first two corners, and falls again between any others."""
    return float(np.interp(value, corners, [0, 1, 1, 0][: len(corners)]))


def _normal(offsets: Floats, deviation: float) -> Floats:
    """The density, up to a constant."""
    return np.asarray(np.exp(-0.5 * (offsets / deviation) ** 2) / deviation)
