"""What is assumed about the tail: a family's usual shape, the record's own, and a little of anything."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best.bulk import Bulk
from tailscope.assessment.best.families import (
    TEMPERATURE,
    Belief,
    family_of_unit,
    family_of_values,
    usual_rise,
    within,
)
from tailscope.assessment.best.peaks import Peaks, find_peaks
from tailscope.assessment.best.posterior import Posterior, fit_posterior
from tailscope.assessment.best.watched import Watched
from tailscope.notes import Note

OPEN = Belief(0.1, 0.45, "Little is assumed about the tail, only that it is not extremely short or heavy")
_OWN = "The rarest values are taken to thin out much as the record's commoner large values do"
_OPEN_SHARE = 0.03
# Tails such as the normal's and Student's look heavier further out.
_OWN_SHIFT, _OWN_DEVIATION = 0.02, 0.09
_RISE_DEVIATION, _RISE_SHARE = 0.25, 0.9
_FEWEST_A_YEAR = 10
# In standard errors from the family's shape. It gives way sooner on the side where it would be unsafe.
_AGREEMENT = -4.5, -3, 1.5, 3
# Over these days, a total or a mean stops being one storm's.
_STORM_DAYS = 10, 30
# Longer windows of rain and flow have a lighter tail, and rise less: per unit of log days.
_LIGHTER, _FLATTER = 0.03, 0.12


@dataclass(frozen=True)
class TailPrior:
    """Beliefs about the shape: a family's, weighted by the record's `likeness` to it, and the record's own.

    `rise` is the step from the 1.6-year to the 55-year level that the family expects.
    """

    likeness: float
    family: Belief
    own: Belief
    rise: float = 0.0
    settled: tuple[float, ...] = (0.0, 0.0, 0.0)
    """The shares of family, own and open belief that are decided already. The peaks decide the rest."""

    def fit(self, peaks: Peaks) -> tuple[Posterior, Note]:
        """The posterior, whose limits give even odds that no family applies, and the prior in words."""
        found, parts, shares = self.weigh(peaks)
        # Without a family, a tenth is open.
        wary = np.array([0, 0.9, 0.1]) @ parts
        weights = shares @ (parts / parts.sum(axis=1, keepdims=True))
        posterior = replace(found, weights=weights, limit_weights=(weights + wary / wary.sum()) / 2)
        return posterior, self._note(shares)

    def weigh(self, peaks: Peaks) -> tuple[Posterior, Floats, Floats]:
        """The tails, their weights under each belief (rows), and the beliefs' posterior shares."""

        def densities(shapes: Floats) -> Floats:
            return np.array([_density(shapes, belief) for belief in (self.family, self.own, OPEN)])

        def either(shapes: Floats) -> Floats:
            return np.tensordot([self.likeness, 0.9, 0.1], densities(shapes), 1)

        found = fit_posterior(peaks, lambda shapes: np.log(either(shapes)))
        parts = densities(found.shapes) * found.weights / either(found.shapes) + 1e-300
        parts[0] *= self._fits_rise(found)
        rest = 1 - _OPEN_SHARE
        shares = parts.sum(axis=1) * [rest * self.likeness, rest * (1 - self.likeness), _OPEN_SHARE]
        return found, parts, self.settled + (1 - sum(self.settled)) * shares / shares.sum()

    def _fits_rise(self, found: Posterior) -> Floats | float:
        """Above 1 near the expected rise. Far from it, the family loses most of its weight."""
        if not self.rise:
            return 1.0
        low, high = found.levels(np.array([[0.0], [4.0]]))
        misses = np.log((high - low) / self.rise) / _RISE_DEVIATION
        return np.asarray(2 * _RISE_SHARE * np.exp(-0.5 * misses**2) + 1 - _RISE_SHARE)

    def _note(self, borne_out: Floats) -> Note:
        """The main belief in words, and whether the posterior bears it out."""
        main = int(self.likeness < 0.25)
        belief = self.own if main else self.family
        outcome = (
            "That steadies the estimate, and gives way if the extremes disagree."
            if belief is OPEN or borne_out[main] > 0.2
            else "The extremes disagree, so the estimate follows them instead."
        )
        weight = f", with weight {self.likeness:.0%}" if not main and self.likeness < 0.95 else ""
        text = (
            f"{belief.words} (a prior shape of {wording.shape(belief.mean)} ± {belief.deviation:.2f}{weight})"
        )
        if self.rise and not main:
            text += ", and to keep its usual proportion to the commoner values"
        return Note(f"{text}. {outcome}", "prior", "info")


def choose_prior(watched: Watched, unit: str) -> TailPrior:
    bulk = Bulk(watched.whole_years())
    if watched.per_year < _FEWEST_A_YEAR:
        return TailPrior(*family_of_unit(bulk, unit), OPEN)
    likeness, family = family_of_values(bulk, unit)
    if not (found := bulk.top_shape):
        return TailPrior(likeness, family, OPEN)
    agreement = within((found[0] + _OWN_SHIFT - family.mean) / found[1], *_AGREEMENT)
    rise = usual_rise(bulk, family) if likeness and bulk.all_year else 0.0
    return TailPrior(likeness * agreement, family, _own(bulk), rise)


def prior_for_windows(windows: Watched, days: float, unwindowed: Watched, unit: str) -> TailPrior:
    """The values that the windows were made of choose and weigh the family, so that all durations agree."""
    if windows.per_year < _FEWEST_A_YEAR:
        return choose_prior(windows, unit)
    plain, bulk = choose_prior(unwindowed, unit), Bulk(windows.whole_years())
    storms = plain.family is not TEMPERATURE
    kept = 1 - storms * within(days, *_STORM_DAYS)
    # With no family at all, each duration has only its own commoner values to go by.
    held = kept * min(1, 4 * plain.likeness + bool(plain.rise))
    if not held or not (peaks := find_peaks(unwindowed)):
        return TailPrior(0.0, plain.family, _own(bulk))
    length = max(days, 1) if storms else 1
    lighter, own = _LIGHTER * math.log(length), _own(bulk)
    own = Belief(
        held * (plain.own.mean - lighter) + (1 - held) * own.mean,
        held * plain.own.deviation + (1 - held) * own.deviation,
        own.words,
    )
    family = plain.family._replace(mean=plain.family.mean - lighter)
    rise = plain.rise and usual_rise(bulk, plain.family) * length**-_FLATTER
    return TailPrior(kept * plain.likeness, family, own, rise, tuple(held * plain.weigh(peaks)[2]))


def _own(bulk: Bulk) -> Belief:
    if not bulk.top_shape:
        return OPEN
    shape, error = bulk.top_shape
    # A strong annual cycle hides a heavy tail, which the departures from it still show.
    if (seasonal := within(bulk.annual_cycle, 0.2, 0.4)) and (bare := bulk.without_cycle().top_shape):
        shape += seasonal * within(bare[0], 0, 0.1) * max(bare[0] - shape, 0)
    shape += _OWN_SHIFT
    # A heavy tail's shape is less sure, and owes more to the very peaks that are fitted.
    return Belief(shape, float(np.hypot(_OWN_DEVIATION, error * (1 + 2.7 * max(shape, 0)))), _OWN)


def _density(shapes: Floats, belief: Belief) -> Floats:
    """Up to a constant."""
    return np.asarray(np.exp(-0.5 * ((shapes - belief.mean) / belief.deviation) ** 2) / belief.deviation)
