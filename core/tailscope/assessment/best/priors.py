"""What is assumed about the tail: the usual shape of its kind, the record's own, and a little of anything."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import tuned
from tailscope.assessment.best.bulk import Bulk
from tailscope.assessment.best.peaks import Peaks, find_peaks
from tailscope.assessment.best.posterior import Posterior, fit_posterior
from tailscope.assessment.best.region import Region
from tailscope.assessment.best.watched import Watched
from tailscope.notes import Note
from tailscope.records.record import Axis


class Belief(NamedTuple):
    """A normal distribution of the shape, and what it means to a lay reader."""

    mean: float
    deviation: float
    words: str

    def density(self, shapes: Floats) -> Floats:
        """Up to a constant."""
        return np.asarray(np.exp(-0.5 * ((shapes - self.mean) / self.deviation) ** 2) / self.deviation)


OPEN = Belief(
    *tuned.ANY_TAIL[:2], "Little is assumed about the tail, only that it is not extremely short or heavy"
)
_OWN = "The rarest values are taken to thin out much as the record's commoner large values do"
_NOUNS = {"rain": "rainfall", "flow": "river flow"}
_RISE_VARIATES = np.array([[0.0], [4.0]])


@dataclass(frozen=True)
class TailPrior:
    """Beliefs about the shape: the record's `own`, and the `usual` one for its kind, with a `weight`.

    `rise` is the step from the 1.6-year to the 55-year level that is usual, or 0 if none is.
    """

    own: Belief
    usual: Belief = OPEN
    weight: float = 0.0
    rise: float = 0.0
    settled: tuple[float, ...] = (0.0, 0.0, 0.0)
    """The shares of usual, own and open belief that are decided already. The peaks decide the rest."""

    def fit(self, peaks: Peaks, region: Region | None = None) -> tuple[Posterior, Note, float]:
        """The posterior, the prior in words, and the probability that the site is like its `region`."""
        found, parts, shares = self.weigh(peaks)
        wary = _wary_shares() @ parts
        weights = shares @ (parts / parts.sum(axis=1, keepdims=True))
        limits, agreement = (weights + wary / wary.sum()) / 2, 0.0
        if region:
            deviations = np.sqrt(region.between + region.doubts)
            likelihood = parts[2] / OPEN.density(found.shapes)
            alike = likelihood * Belief(region.means[0], deviations[0], "").density(found.shapes)
            alike *= Belief(region.means[1], deviations[1], "").density(region.dispersions(found))
            odds = (1 / tuned.UNLIKE - 1) * tuned.ANY_DISPERSION * alike.sum() / parts[2].sum()
            agreement, alike = float(odds / (1 + odds)), alike / max(alike.sum(), 1e-300)
            weights, limits = (agreement * alike + (1 - agreement) * each for each in (weights, limits))
        return replace(found, weights=weights, limit_weights=limits), self._note(shares), agreement

    def weigh(self, peaks: Peaks) -> tuple[Posterior, Floats, Floats]:
        """The tails, their weights under each belief (rows), and the beliefs' posterior shares."""

        def densities(shapes: Floats) -> Floats:
            return np.array([belief.density(shapes) for belief in (self.usual, self.own, OPEN)])

        def either(shapes: Floats) -> Floats:
            return np.tensordot(_wary_shares(self.weight), densities(shapes), 1)

        found = fit_posterior(peaks, lambda shapes: np.log(either(shapes)))
        parts = densities(found.shapes) * found.weights / either(found.shapes) + 1e-300
        parts[0] *= self._fits_rise(found)
        rest = 1 - tuned.ANY_TAIL.weight
        shares = parts.sum(axis=1) * [rest * self.weight, rest * (1 - self.weight), 1 - rest]
        return found, parts, self.settled + (1 - sum(self.settled)) * shares / shares.sum()

    def _fits_rise(self, found: Posterior) -> Floats | float:
        """Above 1 near the usual rise. Far from it, the kind loses most of its weight."""
        if not self.rise:
            return 1.0
        misses = np.log(rises(found) / self.rise) / tuned.RISE_DEVIATION
        return np.asarray(2 * tuned.RISE_SHARE * np.exp(-0.5 * misses**2) + 1 - tuned.RISE_SHARE)

    def _note(self, borne_out: Floats) -> Note:
        """The main belief in words, and whether the posterior bears it out."""
        main = int(self.weight < tuned.NAMED_WEIGHT)
        belief = self.own if main else self.usual
        outcome = (
            "That steadies the estimate, and gives way if the extremes disagree."
            if belief is OPEN or borne_out[main] > tuned.BORNE_OUT
            else "The extremes disagree, so the estimate follows them instead."
        )
        weight = f", with weight {self.weight:.0%}" if not main and round(self.weight, 1) < 1 else ""
        text = (
            f"{belief.words} (a prior shape of {wording.shape(belief.mean)} ± {belief.deviation:.2f}{weight})"
        )
        if self.rise and not main:
            text += ", and to keep its usual proportion to the commoner values"
        return Note(f"{text}. {outcome}", "prior", "info")


def rises(posterior: Posterior) -> Floats:
    """The step from the 1.6-year to the 55-year level under each tail."""
    return np.asarray(np.diff(posterior.levels(_RISE_VARIATES), axis=0)[0])


def choose_prior(watched: Watched, axis: Axis) -> TailPrior:
    bulk, kind, guessed = Bulk(watched.whole_years()), axis.quantity.kind, axis.quantity.told_by == "values"
    sparse = watched.per_year < tuned.FEWEST_A_YEAR
    own = OPEN if sparse else _own(bulk)
    if kind not in tuned.TAILS or (axis.sign < 0 and kind != "temperature"):
        return TailPrior(own)
    shape, deviation, weight = tuned.TAILS[kind]
    what = f"{'looks like' if guessed else 'is of'} {_NOUNS.get(kind, kind)}"
    tail = "be somewhat heavy" if shape > 0 else "level off"
    usual = Belief(shape, deviation, f"The record {what}, so its tail is taken to {tail}")
    if sparse:
        return TailPrior(own, usual, weight * tuned.MAXIMA_WEIGHT)
    if watched.kind == "regular":
        weight *= _of_one_storm(float(np.median(np.diff(watched.days))), kind)
    if not (top := bulk.top_shape):
        return TailPrior(own, usual, weight)
    agreement = _ramp((top[0] + tuned.OWN_SHIFT - shape) / top[1], tuned.AGREEMENT)
    return TailPrior(own, usual, weight * agreement, _usual_rise(bulk, kind))


def prior_for_windows(windows: Watched, days: float, unwindowed: Watched, axis: Axis) -> TailPrior:
    """The values that the windows were made of weigh the beliefs, so that all durations agree."""
    if windows.per_year < tuned.FEWEST_A_YEAR:
        return choose_prior(windows, axis)
    plain, bulk, kind = choose_prior(unwindowed, axis), Bulk(windows.whole_years()), axis.quantity.kind
    kept, own = _of_one_storm(days, kind), _own(bulk)
    # Where the kind tells nothing, each duration has only its own commoner values to go by.
    held = kept * min(1, plain.weight / tuned.NAMED_WEIGHT + bool(plain.rise))
    if not held or not (peaks := find_peaks(unwindowed)):
        return TailPrior(own)
    length = 1 if kind == "temperature" else max(days, 1)
    lighter = tuned.LIGHTER * math.log(length)
    own = own._replace(
        mean=held * (plain.own.mean - lighter) + (1 - held) * own.mean,
        deviation=held * plain.own.deviation + (1 - held) * own.deviation,
    )
    usual = plain.usual._replace(mean=plain.usual.mean - lighter)
    rise = plain.rise and _usual_rise(bulk, kind) * length**-tuned.FLATTER
    return TailPrior(own, usual, kept * plain.weight, rise, tuple(held * plain.weigh(peaks)[2]))


def _of_one_storm(days: float, kind: str) -> float:
    """How far a total or a mean of so many days has the tail of its kind."""
    return 1.0 if kind == "temperature" else 1 - _ramp(days, tuned.STORM_DAYS)


def _usual_rise(bulk: Bulk, kind: str) -> float:
    if kind == "rain" and bulk.all_year:
        return tuned.RAIN_RISE * bulk.top_spread
    if kind != "temperature" or not bulk.all_year or bulk.annual_cycle < tuned.RISE_CYCLE:
        return 0.0
    spread, skewness = bulk.spread_and_skewness
    multiple = np.interp(skewness, tuned.RISE_SKEWNESS, tuned.TEMPERATURE_RISES)
    return float(multiple * np.sqrt(spread * bulk.top_spread))


def _own(bulk: Bulk) -> Belief:
    if not bulk.top_shape:
        return OPEN
    shape, error = bulk.top_shape
    # A strong annual cycle hides a heavy tail, which the departures from it still show.
    if (seasonal := _ramp(bulk.annual_cycle, tuned.HIDING_CYCLE)) and (
        bare := bulk.without_cycle().top_shape
    ):
        shape += seasonal * _ramp(bare[0], tuned.HIDDEN_SHAPE) * max(bare[0] - shape, 0)
    shape += tuned.OWN_SHIFT
    error *= 1 + tuned.HEAVY_DOUBT * max(shape, 0)
    return Belief(shape, math.hypot(tuned.OWN_DEVIATION, error), _OWN)


def _wary_shares(usual: float = 0.0) -> Floats:
    return np.array([usual, 1 - tuned.ANY_TAIL_IN_LIMITS, tuned.ANY_TAIL_IN_LIMITS])


def _ramp(value: float, corners: tuple[float, ...]) -> float:
    """Rises from 0 to 1 between the first two corners, and falls again between any others."""
    return float(np.interp(value, corners, [0, 1, 1, 0][: len(corners)]))
