"""What is assumed about the tail: a family's usual shape, the record's own, and a little of anything."""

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
from tailscope.assessment.best.peaks import Peaks
from tailscope.assessment.best.posterior import Posterior, fit_posterior
from tailscope.assessment.best.timeline import Timeline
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
class Prior:
    """Beliefs about the shape: a family's, weighted by the record's `likeness` to it, and the record's own.

    `rise` is the step from the 1.6-year to the 55-year level that the family expects.
    """

    likeness: float
    family: Belief
    own: Belief
    rise: float = 0.0

    def fit(self, peaks: Peaks) -> tuple[Posterior, Note]:
        """The posterior, whose limits give even odds that the family does not apply, and the prior in words."""

        def either(shapes: Floats) -> Floats:
            return self.likeness * _density(shapes, self.family) + self._without_family(shapes)

        found = fit_posterior(peaks, lambda shapes: np.log(either(shapes)))
        likelihood = found.weights / either(found.shapes)
        shares = (1 - _OPEN_SHARE) * np.array([self.likeness, 1 - self.likeness])
        beliefs = self.family, self.own, OPEN
        parts = np.array([likelihood * _density(found.shapes, belief) for belief in beliefs])
        parts *= np.append(shares, _OPEN_SHARE)[:, None]
        parts[0] *= self._fits_rise(found)
        parts /= parts.sum()
        weights, wary = parts.sum(axis=0), likelihood * self._without_family(found.shapes)
        posterior = replace(found, weights=weights, limit_weights=(weights + wary / wary.sum()) / 2)
        return posterior, self._note(parts.sum(axis=1))

    def _without_family(self, shapes: Floats) -> Floats:
        return 0.9 * _density(shapes, self.own) + 0.1 * _density(shapes, OPEN)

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
        text = f"{belief.words} (a prior shape of {wording.shape(belief.mean)} ± {belief.deviation:.2f}{weight})"
        if self.rise and not main:
            text += ", and to keep its usual proportion to the commoner values"
        return Note(f"{text}. {outcome}", "prior", "info")


def choose_prior(timeline: Timeline, unit: str, unwindowed: Timeline | None = None, days: float = 0) -> Prior:
    """With windows of `days`, the values that they were made of choose, so that all durations agree."""
    bulk = Bulk(timeline.whole_years())
    if timeline.per_year < _FEWEST_A_YEAR:
        return Prior(*family_of_unit(bulk, unit), OPEN)
    plain = Bulk(unwindowed.whole_years()) if unwindowed else bulk
    likeness, family = family_of_values(plain, unit)
    if family is not TEMPERATURE:
        likeness *= 1 - within(days, *_STORM_DAYS)
    if not (found := plain.top_shape):
        return Prior(likeness, family, _own(bulk))
    own = _own(bulk)
    if unwindowed and likeness:
        mean, deviation = likeness * np.array(_own(plain)[:2]) + (1 - likeness) * np.array(own[:2])
        own = Belief(float(mean), float(deviation), _OWN)
    likeness *= within((found[0] + _OWN_SHIFT - family.mean) / found[1], *_AGREEMENT)
    rise = usual_rise(bulk, family) if likeness and bulk.all_year else 0.0
    if family is not TEMPERATURE and days > 1:
        family = family._replace(mean=family.mean - _LIGHTER * float(np.log(days)))
        rise *= days**-_FLATTER
    return Prior(likeness, family, own, rise)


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
