"""What is assumed about the tail's shape, judged from the record's commoner values and its unit.

The figures were chosen on half of the stations of the backtest: see docs/methods/best-estimate.md.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailscope.arrays import Floats
from tailscope.assessment.best.timeline import Timeline, months_of
from tailscope.distributions.lmoments import sample_lmoments
from tailscope.notes import Note
from tailscope.timing.calendars import YEAR_DAYS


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
_OWN_RISE, _OWN_DEVIATION = 0.02, 0.09
_FEWEST_IN_BULK = 100
_FEWEST_A_YEAR = 10
_UNIT_LIKENESS = 0.9
_DEGREES = re.compile(r"([°º]|deg(rees?)?)[ _]?(c|f|celsius|fahrenheit)|[℃℉cfk]|kelvin", re.IGNORECASE)
_DISCHARGE = re.compile(r"(m|ft)(³|\^?3)(/s| ?s-1)|l/s|ml/d(ay)?|cfs|cms|cumecs", re.IGNORECASE)
_DEPTH = re.compile(r"(mm|in|inch|inches)(/(d|day|h|hr))?")


@dataclass(frozen=True)
class Prior:
    """A mixture of beliefs with their weights. The open one lets a record overrule the others."""

    parts: tuple[tuple[float, Belief], ...]

    def __call__(self, shapes: Floats) -> Floats:
        """The log density, up to a constant."""
        return np.asarray(np.log(self._densities(shapes).sum(axis=0)))

    def note(self, shapes: Floats, weights: Floats) -> Note:
        """The main belief in words, and whether these weighted shapes of the posterior bear it out."""
        main = int(np.argmax([weight for weight, _ in self.parts]))
        belief, densities = self.parts[main][1], self._densities(shapes)
        share = (densities[main] / densities.sum(axis=0)) @ weights
        outcome = (
            "That steadies the estimate, and gives way if the extremes disagree."
            if share > 0.25
            else "The extremes disagree, so the estimate follows them instead."
        )
        text = f"{belief.words} (a prior shape of {belief.mean:z.2f} ± {belief.deviation:.2f}). {outcome}"
        return Note(text, "prior", "info")

    def _densities(self, shapes: Floats) -> Floats:
        return np.array(
            [w / sd * np.exp(-0.5 * ((shapes - mean) / sd) ** 2) for w, (mean, sd, _) in self.parts]
        )


def choose_prior(timeline: Timeline, unit: str) -> Prior:
    ordered = np.sort(timeline.daily_highs)
    if timeline.per_year < _FEWEST_A_YEAR:
        own, (likeness, family) = OPEN, _family_of_unit(unit, ordered)
    else:
        own, (likeness, family) = OPEN, _family(timeline, ordered, unit)
        if found := _own_shape(timeline, ordered):
            shape, error = found
            likeness *= _within((shape - family.mean) / error, -6, -4.5, 2.4, 3.4)
            # A heavy tail's shape is less sure, and owes more to the very peaks that are fitted.
            own = Belief(shape, float(np.hypot(_OWN_DEVIATION, error * (1 + 2.7 * max(shape, 0)))), _OWN)
    rest = 1 - _OPEN_SHARE
    return Prior(((rest * likeness, family), (rest * (1 - likeness), own), (_OPEN_SHARE, OPEN)))


def _family_of_unit(unit: str, ordered: Floats) -> tuple[float, Belief]:
    """Maxima alone have no commoner values to go by, only their unit."""
    if _DEGREES.fullmatch(unit):
        return _UNIT_LIKENESS, TEMPERATURE
    # Amounts vary by a good share of their size, as water levels in the same units do not.
    mean, spread, _ = sample_lmoments(ordered)
    amount = _UNIT_LIKENESS * _within(float(spread / mean), 0.07, 0.11) if ordered[0] >= 0 else 0.0
    if _DISCHARGE.fullmatch(unit):
        return 0.7 * amount, FLOW
    return amount * bool(_DEPTH.fullmatch(unit)), RAIN


def _own_shape(timeline: Timeline, ordered: Floats) -> tuple[float, float] | None:
    """The shape of the top twentieth of days by L-moments, and its error, if they outnumber the peaks."""
    days = YEAR_DAYS * timeline.record_years if timeline.kind == "events" else len(ordered)
    count = int(min(days / 20, np.count_nonzero(ordered > ordered[0]) / 4))
    if count < max(_FEWEST_IN_BULK, 4 * timeline.record_years):
        return None
    distinct, ties = np.unique(ordered, return_counts=True)
    # Equal values are spread evenly over their rounding interval.
    edges = np.concatenate([distinct[:1], (distinct[1:] + distinct[:-1]) / 2, distinct[-1:]])
    ranks = len(ordered) - count + np.append(0, np.arange(count) + 0.5)
    cut, *top = np.interp(ranks, np.append(0, np.cumsum(ties)), edges)
    mean, spread, _ = sample_lmoments(np.array(top) - cut)
    if not spread > 0:
        return None
    events = max(int(np.count_nonzero(timeline.separate_peaks[0] >= cut)), 1)
    shape = float(np.clip(2 - mean / spread + _OWN_RISE, -0.8, 0.8))
    return shape, 1.5 / events**0.5


def _family(timeline: Timeline, ordered: Floats, unit: str) -> tuple[float, Belief]:
    """The most like, and how like, from 0 to 1. The edges are ramps, so a small change moves little."""
    skewness, cycle = _skewness(ordered), _annual_cycle(timeline)
    highs = timeline.daily_highs
    smooth = _within(1 - float(np.diff(highs).var() / highs.var()) / 2, 0.4, 0.5)
    return max(
        (_showers(timeline) * _within(_skewness(ordered[ordered > ordered[0]]), 0.39, 0.42), RAIN),
        (0.7 * _within(skewness, 0.28, 0.36) * _within(cycle, 0.02, 0.05) * smooth, FLOW),
        (
            max(_within(cycle, 0.15, 0.3), bool(_DEGREES.fullmatch(unit)))
            * _within(skewness, -0.35, -0.25, 0.22, 0.3),
            TEMPERATURE,
        ),
    )


def _within(value: float, *corners: float) -> float:
    """Rises from 0 to 1 between the first two corners, and falls again between any others."""
    return float(np.interp(value, corners, [0, 1, 1, 0][: len(corners)]))


def _skewness(ordered: Floats) -> float:
    """By L-moments: 0 if symmetric, and 1/3 for the exponential distribution."""
    if len(ordered) < 3 or ordered[0] == ordered[-1]:
        return 0.0
    _, spread, third = sample_lmoments(ordered)
    return float(third / spread)


def _annual_cycle(timeline: Timeline) -> float:
    """The share of the variance that the time of year explains, beyond what chance would."""
    highs = timeline.daily_highs
    months = months_of(timeline.days[timeline.day_starts])
    means = np.bincount(months, highs) / np.maximum(np.bincount(months), 1)
    return float(means[months].var() / highs.var()) - 25 / len(highs)


def _showers(timeline: Timeline) -> float:
    """Whether many days are dry, and the wet ones come in spells."""
    highs, days = timeline.daily_highs, timeline.days[timeline.day_starts]
    if timeline.kind == "events":
        wet, share = days, len(days) / (YEAR_DAYS * timeline.record_years)
    else:
        wet, share = days[highs > highs.min()], float(np.mean(highs > highs.min()))
    if len(wet) < 2:
        return 0.0
    persistence = (np.mean(np.diff(wet) == 1) - share) / max(1 - share, 1e-9)
    return _within(1 - share, 0.05, 0.15) * _within(float(persistence), 0.04, 0.1)
