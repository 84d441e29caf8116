"""The base of the joint methods. A method gives its curve on the exponential scale, and a way to refit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices, shaped
from tailscope.curves.cautions import beyond_bounds, beyond_record, misfit
from tailscope.curves.counts import CountCheck, FitByAngle, binomial_interval, count_spans, spans_beyond
from tailscope.curves.geometry import never_rising, on_rays, radius_at_angle
from tailscope.curves.inversion import probability_from_curves
from tailscope.curves.limits import outer_limit_factor, pointwise_limits, probability_limits
from tailscope.curves.pairs import Margins, Pairs
from tailscope.distributions.margins import exponential_to_frechet
from tailscope.drift import NO_DRIFT, Drift, drawn_error
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between
from tailscope.intervals import Band, Interval
from tailscope.notes import Note
from tailscope.resampling import Bootstrap, Replicates
from tailscope.shared_refits import SharedRefit

# Rays at equal angles, from the y axis to the x axis, as w = x / (x + y) on range-scaled axes.
_ANGLES = np.linspace(90, 0, 151)
_RAYS = 1 - 1 / (1 + np.tan(np.radians(90 - _ANGLES)))
_CHECKED_COUNT = 30
_ROWS_PER_BATCH = 60_000


def held_limits(refits: Floats, estimate: Floats, level: float, factor: float = 1.0) -> Floats:
    """The lower limit, median and upper limit, which hold the estimate.

    Where refits fall short of it, the upper limit moves out by as much. `factor` stretches it further.
    """
    lower, median, upper = pointwise_limits(refits, level)
    outer = np.maximum(median, estimate) + factor * (upper - median)
    return np.array([np.minimum(lower, estimate), median, outer])


def band_summary(
    estimate: Floats, curve: Callable[[Floats], Floats], level: float, factor: float = 1.0
) -> Callable[[Replicates], Band]:
    """From refitted radii to the band around the `estimate`'s. `curve` turns radii into points."""
    return lambda refits: refits.band(curve, level, *held_limits(refits.values, estimate, level, factor))


@dataclass(frozen=True, eq=False, repr=False)
class JointCurve(ABC):
    """An estimate of P(X > x, Y > y) in the tail, drawn as curves of equal probability p per observation."""

    name: ClassVar[str]
    pairs: Pairs
    margins: Margins
    notes: tuple[Note, ...]
    _drifts: tuple[Drift, Drift] = field(default=(NO_DRIFT, NO_DRIFT), kw_only=True)

    @abstractmethod
    def _exponential_curve(self, p: float) -> Floats:
        """The curve on standard exponential margins, for any 0 < p < 1, with x rising and y falling."""

    @abstractmethod
    def _refit(self, pairs: Pairs) -> Self:
        """The whole fit again, with the same settings, on a resample."""

    def _exponential_probability(self, points: Floats) -> Floats:
        return probability_from_curves(self._exponential_curve, points)

    def with_drift(self, x: Drift, y: Drift) -> Self:
        """The same fit, with bands that allow for `Record.drift`: the doubt in a move of climate."""
        return self if (x, y) == self._drifts else replace(self, _drifts=(x, y))

    def _drifted(self, x: ArrayLike, y: ArrayLike, rows: Indices, sign: int = 1) -> tuple[Floats, Floats]:
        """The resample's one error serves both columns, which is the widest case."""
        z = sign * drawn_error(rows) if any(self._drifts) else 0.0
        return self._drifts[0].apply(x, z), self._drifts[1].apply(y, z)

    def curve(self, p: float) -> Floats:
        """The points (x, y) with P(X > x, Y > y) = p, as an (m, 2) array with x rising."""
        scores = self.exponential_curve(p)
        curve = np.column_stack([m.from_exponential(s) for m, s in zip(self.margins, scores.T, strict=True)])
        if not np.abs(curve).max() < 1e300:
            raise FitError("The fitted tails are too heavy for so rare a curve.", "Choose a commoner one.")
        return never_rising(curve)

    def exponential_curve(self, p: float) -> Floats:
        """The same curve with each coordinate as -log P(X > x)."""
        return self._exponential_curve(check_between("p", p, 0, 1))

    def frechet_curve(self, p: float) -> Floats:
        """The same curve with each coordinate as -1 / log P(X ≤ x)."""
        return exponential_to_frechet(self.exponential_curve(p))

    def to_exponential(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Points on the scale of `exponential_curve`, with the two coordinates along the last axis."""
        try:
            columns = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        except (TypeError, ValueError, OverflowError):
            raise InputError("x and y must be numbers, or arrays of numbers of the same length.") from None
        return np.stack([m.to_exponential(c) for m, c in zip(self.margins, columns, strict=True)], axis=-1)

    def to_frechet(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Points on the scale of `frechet_curve`, with the two coordinates along the last axis."""
        return exponential_to_frechet(self.to_exponential(x, y))

    def probability(self, x: ArrayLike, y: ArrayLike) -> float | Floats:
        """P(X > x, Y > y): the p of the curve through each point, and 0 past the end of a fitted tail."""
        points = self.to_exponential(x, y)
        return shaped(self._exponential_probability(points.reshape(-1, 2)), points.shape[:-1])

    def cautions(self, p: float) -> tuple[Note, ...]:
        """Reasons to doubt the curve at this p. Doubts about the whole fit are in `notes`."""
        furthest = self.curve(p).max(axis=0)
        found = list(beyond_record(p, self.pairs.count))
        for column in zip("xy", furthest, self.pairs.ordered, self.margins, strict=True):
            found += beyond_bounds(*column)
        return (*found, *self._misfit)

    @cached_property
    def _misfit(self) -> list[Note]:
        """Checked once, at about the rarest curve that still has enough pairs beyond it to count."""
        return [*misfit(self.count_check(min(max(_CHECKED_COUNT / self.pairs.count, 0.001), 0.05)))]

    def count_check(self, p: float, *, level: float = 0.95) -> CountCheck:
        """The number of pairs beyond points of the curve, against the binomial (Cooley et al. 2019, §5)."""
        level = check_between("level", level, 0, 1)
        points = self._checked_points(p)
        _, first, last = spans_beyond(*self.pairs.complete, points)
        counts, pairs = count_spans(first, last, len(points)), self.pairs.count
        return CountCheck(p, points, _ANGLES[1:-1], counts, pairs, *binomial_interval(pairs, p, level), level)

    def band(
        self, p: float, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Band:
        """Pointwise limits for the curve, from refits to resamples made of runs of `block` rows.

        They are taken along rays from the data's lower-left corner, with both axes scaled by their range.
        The outer limit is widened for the skew of fitted tails, and the band always holds the estimate.
        """
        return self.band_job(p, level=level, resamples=resamples, block=block, seed=seed).run()

    def band_job(
        self, p: float, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Bootstrap[Band]:
        """`band`, as a job to step through."""
        level = check_between("level", level, 0, 1)
        estimate = self._radii(self.curve(p))

        def statistics(refitted: JointCurve, rows: Indices) -> Floats:
            x, y = refitted.curve(p).T
            return self._radii(np.column_stack(self._drifted(x, y, rows)))

        factor = outer_limit_factor(self.margins, p, level)
        summarise = band_summary(estimate, self._from_radii, level, factor)
        refit = SharedRefit(self, self._resampled, statistics, len(_RAYS))
        return Bootstrap(len(self.pairs.x), refit, summarise, resamples, block, seed, self._batch)

    def probability_job(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        level: float = 0.95,
        resamples: int = 250,
        block: int = 1,
        seed: int = 0,
    ) -> Bootstrap[Interval]:
        """Limits for `probability`. The lower is 0 if enough refits end a tail short of the point."""
        level = check_between("level", level, 0, 1)
        estimate = np.asarray(self.probability(x, y))
        if np.isnan(estimate).any():
            raise InputError("A value is missing. Give both values of each point.")

        def statistics(refitted: JointCurve, rows: Indices) -> Floats:
            point = self._drifted(x, y, rows, -1)
            return np.ravel(refitted.probability(*point))

        def summarise(refits: Replicates) -> Interval:
            limits = probability_limits(refits.values, estimate.ravel(), self.margins, level)
            lower, upper = (shaped(limit, estimate.shape) for limit in limits)
            return Interval(lower, upper, level, refits.resamples, refits.failed, refits.notes)

        refit = SharedRefit(self, self._resampled, statistics, estimate.size)
        return Bootstrap(len(self.pairs.x), refit, summarise, resamples, block, seed, self._batch)

    def fit_by_angle_job(
        self, p: float, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Bootstrap[FitByAngle]:
        """The share of resampled pairs beyond each point of the fixed curve (André et al. 2024, §4.2)."""
        level = check_between("level", level, 0, 1)
        points, pairs = self._checked_points(p), self.pairs.count
        rows, first, last = spans_beyond(*self.pairs.complete, points)
        few = "Fewer than five pairs are expected beyond this curve, too few to check it. Try a commoner one."
        notes = (Note(few, "few_values"),) if p * pairs < 5 else ()

        def refit(drawn: Sequence[Indices]) -> Floats:
            return np.array([count_spans(first[each], last[each], len(points)) / pairs for each in drawn])

        def summarise(shares: Replicates) -> FitByAngle:
            lower, median, upper = pointwise_limits(shares.values, level)
            return FitByAngle(p, _ANGLES[1:-1], median, lower, upper, level, shares.resamples, 0, notes)

        return Bootstrap(pairs, refit, summarise, resamples, block, seed, 20 * self._batch, rows)

    def _resampled(self, rows: Indices) -> "JointCurve":
        return self._refit(self.pairs.take(rows))

    @property
    def _batch(self) -> int:
        return max(1, min(8, _ROWS_PER_BATCH // len(self.pairs.x)))

    def _radii(self, curve: Floats) -> Floats:
        return radius_at_angle((curve - self.pairs.corner) / self.pairs.span, _RAYS)

    def _from_radii(self, radii: Floats) -> Floats:
        return never_rising(self.pairs.corner + self.pairs.span * on_rays(_RAYS, radii))

    def _checked_points(self, p: float) -> Floats:
        # The rays along the axes are left out: there, a count depends on ties at the smallest value.
        return self._from_radii(self._radii(self.curve(p)))[1:-1]
