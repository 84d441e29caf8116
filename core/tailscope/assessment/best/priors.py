"""What is assumed about the tail: the usual shape of its kind, or its region's, and a little of anything."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import tuned
from tailscope.assessment.best.bulk import top_shape
from tailscope.assessment.best.peaks import Peaks
from tailscope.assessment.best.posterior import Posterior, fit_posterior
from tailscope.assessment.best.region import Region
from tailscope.assessment.best.watched import Watched
from tailscope.notes import Note
from tailscope.records.record import Axis

_NOUNS = {"rain": "rainfall", "flow": "river flow"}


class Normal(NamedTuple):
    mean: float
    deviation: float

    def density(self, values: Floats) -> Floats:
        """Up to a factor that all share."""
        return np.asarray(np.exp(-0.5 * ((values - self.mean) / self.deviation) ** 2) / self.deviation)

    def updated(self, measured: float, variance: float) -> "Normal":
        gain = self.deviation**2 / (self.deviation**2 + variance)
        return Normal(self.mean + gain * (measured - self.mean), float(np.sqrt(gain * variance)))


ANY = Normal(*tuned.ANY_TAIL)


@dataclass(frozen=True)
class TailPrior:
    """`usual` is the shape of the record's kind, and `own` what its commoner large values measure."""

    usual: Normal = ANY
    own: Normal | None = None
    words: str = "Little is assumed about the tail, only that it is not extremely short or heavy"

    def fit(self, peaks: Peaks, region: Region | None = None) -> tuple[Posterior, Note, float]:
        """The posterior, the prior in words, and the probability that the site is like its `region`."""
        beliefs = [self.usual, ANY, *([self._regional(region)] if region else [])]

        def densities(shapes: Floats) -> Floats:
            return np.array([belief.density(shapes) for belief in beliefs])

        found = fit_posterior(peaks, lambda shapes: np.log(densities(shapes).sum(axis=0)))
        parts = densities(found.shapes)
        usual, anything, *regional = parts * found.weights / parts.sum(axis=0) + 1e-300
        measured = self.own.density(found.shapes) + tuned.MISLEADING if self.own else 1.0
        weights, borne_out = _mixed(usual * measured, anything * measured, tuned.UNUSUAL)
        limits, agreement = (_whole(weights) + _whole(anything * measured)) / 2, 0.0
        if region:
            # Neighbours take the place of the commoner values, so only the extremes judge between the two.
            dispersion = Normal(region.means[1], np.sqrt(region.between + region.doubts)[1])
            alike = regional[0] * dispersion.density(region.dispersions(found)) * tuned.ANY_DISPERSION
            alike /= _mixed(usual, anything, tuned.UNUSUAL)[0].sum()
            weights, agreement = _mixed(alike, _whole(weights), tuned.UNUSUAL)
            limits = _mixed(_whole(weights), limits, tuned.ALONE_IN_LIMITS)[0]
        posterior = replace(found, weights=_whole(weights), limit_weights=_whole(limits))
        return posterior, self._note(borne_out), agreement

    def _regional(self, region: Region) -> Normal:
        """Few neighbours, or few years of them, leave the region's shape near that of its kind."""
        mean, doubt = self.usual.updated(region.means[0], region.doubts[0])
        return Normal(mean, float(np.sqrt(doubt**2 + region.between[0])))

    def _note(self, borne_out: float) -> Note:
        mean, deviation = self.own if self.own and self.usual is ANY else self.usual
        outcome = (
            "That steadies the estimate, and gives way if the extremes disagree."
            if borne_out > tuned.BORNE_OUT
            else "The extremes disagree, so the estimate follows them instead."
        )
        text = f"{self.words} (a prior shape of {wording.shape(mean)} ± {deviation:.2f}). {outcome}"
        return Note(text, "prior", "info")


def choose_prior(watched: Watched, axis: Axis, window_days: float) -> TailPrior:
    kind, top = axis.quantity.kind, top_shape(watched)

    def own(shift: float, deviation: float) -> Normal | None:
        return Normal(top[0] + shift, float(np.hypot(top[1], deviation))) if top else None

    # Monthly totals and the means of long windows are made of many storms.
    sums = watched.kind == "regular" and watched.per_year >= tuned.FEWEST_A_YEAR
    days = max(window_days, float(np.median(np.diff(watched.days))) if sums else 0)
    if kind == "temperature" or (kind in tuned.TAILS and axis.sign > 0 and days <= tuned.STORM_DAYS):
        usual, told = (
            Normal(*tuned.TAILS[kind]),
            "looks like" if axis.quantity.told_by == "values" else "is of",
        )
        tail = "be somewhat heavy" if usual.mean > 0 else "level off"
        return TailPrior(
            usual,
            own(*tuned.OWN_BESIDE_KIND),
            f"The record {told} {_NOUNS.get(kind, kind)}, so its tail is taken to {tail}",
        )
    words = "The rarest values are taken to thin out much as the record's commoner large values do"
    return TailPrior(ANY, own(*tuned.OWN_ALONE), words) if top else TailPrior()


def _mixed(first: Floats, second: Floats, chance: float) -> tuple[Floats, float]:
    """The weights if the second has this prior chance, and the first's share of them."""
    weights = (1 - chance) * first + chance * second
    return weights, float((1 - chance) * first.sum() / weights.sum())


def _whole(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())
