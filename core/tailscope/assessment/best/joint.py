"""The best estimate for a pair of columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, shaped
from tailscope.assessment.best import remarks, tuned
from tailscope.assessment.best.chances import chance, variate
from tailscope.assessment.best.reach import RAYS, YearlyReach, fit_methods
from tailscope.assessment.best.scores import Scores
from tailscope.assessment.best.single import BestEstimate, best_estimate, yearly_chances
from tailscope.assessment.best.surface import Surface, Surfaces
from tailscope.assessment.best.watched import Watched
from tailscope.curves.geometry import never_rising, on_rays, radius_at_angle
from tailscope.curves.joint import band_summary, held_limits
from tailscope.curves.pairs import Pairs
from tailscope.distributions.return_levels import LONGEST_PERIOD
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between, check_count, flat, require_per_year
from tailscope.intervals import Band, Interval
from tailscope.notes import Note
from tailscope.records.maxima import COMPLETE_SHARE
from tailscope.records.record import Record
from tailscope.resampling import Bootstrap, Replicates
from tailscope.shared_refits import SharedRefit

Summary = TypeVar("Summary")


@dataclass(frozen=True, eq=False, repr=False)
class BestJointEstimate:
    """How rare it is for a year to have a day on which both columns pass given values, in their own units.

    `x` and `y` are the columns' own best estimates, and no pair is commoner than either of them says.
    """

    name: ClassVar[str] = "Best estimate"
    x: BestEstimate
    y: BestEstimate
    record_years: float
    notes: tuple[Note, ...]
    _surfaces: Surfaces

    def __repr__(self) -> str:
        names = f"{self.x.axis.name} and {self.y.axis.name}"
        return "\n".join([f"Best estimate for {names} from {self.record_years:,.0f} years", *self.notes])

    def curve(self, years: float) -> Floats:
        """The (m, 2) points that a year passes with a chance of 1 / `years`, from ordinary x to extreme x."""
        return self._real(self._surfaces.estimate.curve(_variate(years)))

    def return_period(self, x: ArrayLike, y: ArrayLike) -> float | Floats:
        """One over the chance that a year has a day beyond both values: at least 1, and always finite."""
        first, second, shape = self._points(x, y)
        return shaped(self._periods(first, second), shape)

    def cautions(self, years: float) -> tuple[Note, ...]:
        """Reasons to distrust the curve for this period. Doubts about the whole fit are in `notes`."""
        _variate(years)
        return remarks.on_columns(
            (self.x.axis, self.x.cautions(years)), (self.y.axis, self.y.cautions(years))
        )

    def band(
        self, years: float, *, level: float = 0.95, resamples: int = 250, seed: int = 0, block: int = 1
    ) -> Band:
        """Pointwise limits of the curve: `lower` is the milder one, and `upper` the more extreme.

        Whole years are resampled, so `block`, in rows, matters only if it is longer than a year.
        """
        return self.band_job(years, level=level, resamples=resamples, seed=seed, block=block).run()

    def band_job(
        self, years: float, *, level: float = 0.95, resamples: int = 250, seed: int = 0, block: int = 1
    ) -> Bootstrap[Band]:
        """`band`, as a job to step through."""
        rarity, level = _variate(years), check_between("level", level, 0, 1)
        corner = np.array([margin.values[0] for margin in self._surfaces.margins])
        span = np.array([np.ptp(margin.values) for margin in self._surfaces.margins])
        span = np.maximum(span, self._surfaces.estimate.curve(rarity).max(axis=0) - corner)

        def radii(surface: Surface) -> Floats:
            return radius_at_angle((surface.curve(rarity) - corner) / span, RAYS)

        def curve(radii: Floats) -> Floats:
            bounds = [margin.chances.bound for margin in self._surfaces.margins]
            return self._real(np.minimum(never_rising(corner + span * on_rays(RAYS, radii)), bounds))

        summarise = band_summary(radii(self._surfaces.estimate), curve, level)
        return self._job(radii, len(RAYS), summarise, resamples, seed, block)

    def period_interval(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        level: float = 0.95,
        resamples: int = 250,
        seed: int = 0,
        block: int = 1,
    ) -> Interval:
        """Limits of the return period. Where the record sets no upper one, it stops at a billion years."""
        return self.period_interval_job(x, y, level=level, resamples=resamples, seed=seed, block=block).run()

    def period_interval_job(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        level: float = 0.95,
        resamples: int = 250,
        seed: int = 0,
        block: int = 1,
    ) -> Bootstrap[Interval]:
        """`period_interval`, as a job to step through."""
        (first, second, shape), level = self._points(x, y), check_between("level", level, 0, 1)

        def summarise(refits: Replicates) -> Interval:
            estimate = self._periods(first, second)
            # A refit that reaches further gives a shorter period, so the variates' sign is turned.
            longest, _, shortest = 1 / chance(-held_limits(-refits.values, -variate(1 / estimate), level))
            notes = (remarks.NO_LONGEST_PERIOD,) if longest.max() > LONGEST_PERIOD else ()
            limits = np.minimum(shortest, estimate), np.maximum(np.minimum(longest, LONGEST_PERIOD), estimate)
            lower, upper = (shaped(limit, shape) for limit in limits)
            return Interval(lower, upper, level, refits.resamples, refits.failed, notes)

        return self._job(
            lambda each: each.variates(first, second), len(first), summarise, resamples, seed, block
        )

    def _job(
        self,
        statistics: Callable[[Surface], Floats],
        size: int,
        summarise: Callable[[Replicates], Summary],
        resamples: int,
        seed: int,
        block: int,
    ) -> Bootstrap[Summary]:
        surfaces = self._surfaces
        years = math.ceil(check_count("block", block, 1) / max(surfaces.reach.watched.per_year, 1))

        refit = SharedRefit(surfaces, surfaces.resampled, lambda surface, _: statistics(surface), size)
        return Bootstrap(surfaces.years, refit, summarise, resamples, min(years, surfaces.years // 2), seed)

    def _periods(self, x: Floats, y: Floats) -> Floats:
        own = [
            margin.chances.average(values)
            for margin, values in zip(self._surfaces.margins, (x, y), strict=True)
        ]
        return np.asarray(1 / np.min([chance(self._surfaces.estimate.variates(x, y)), *own], axis=0))

    def _points(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats, tuple[int, ...]]:
        first, second = flat(x, "x").reshape(np.shape(x)), flat(y, "y").reshape(np.shape(y))
        try:
            first, second = np.broadcast_arrays(first, second)
        except ValueError:
            raise InputError("x and y have different lengths. Give one y for each x.") from None
        return self.x.axis.oriented(first.ravel()), self.y.axis.oriented(second.ravel()), first.shape

    def _real(self, curve: Floats) -> Floats:
        return np.column_stack([self.x.axis.real(curve[:, 0]), self.y.axis.real(curve[:, 1])])


def best_joint_estimate(record: Record, *, prior: bool = True) -> BestJointEstimate:
    """The pairs of values that a year passes together, on one day, with a chance of 1 / T.

    Each column follows its own `best_estimate`. The link between them is an average of the return curves,
    the isolines and the spectral measure, each tied to the share of years that the record itself shows.
    """
    if not isinstance(record, Record) or record.y is None:
        raise InputError("A joint estimate needs a record of two columns. Select a second column.")
    x, y = (best_estimate(record, column=column, prior=prior) for column in "xy")
    across, up = record.x, record.y
    if record.within:
        # Were only Y's extremes repeated over the window, the link would seem weaker than it is.
        across, up = (record.series.lately(column, record.within) for column in (0, 1))
    first, second = Pairs.checked(across, up).complete
    paired = np.where(np.isnan(up), np.nan, across)
    watched = Watched.of(
        paired, record.times, require_per_year(record.per_year), record.kind, record.year_start
    ).as_observed(record, paired, None if record.declustering else record.series.samplings[0])
    if min(watched.record_years, len(watched.maxima)) < tuned.FEWEST_YEARS - 1 + COMPLETE_SHARE:
        raise FitError(
            f"{x.axis.name} and {y.axis.name} overlap for only {watched.record_years:.2g} years, and a "
            f"joint estimate needs {tuned.FEWEST_YEARS}. Use records that share more years."
        )
    if not (methods := fit_methods(first, second)):
        raise FitError(
            f"None of the joint methods can be fitted to these {len(first):,} pairs: too few of their "
            "extremes differ. Use a longer record, or read each column's own estimate."
        )
    margins = Scores.of(x._chances, first), Scores.of(y._chances, second)
    reach = YearlyReach.of(methods, (margins[0].score(first), margins[1].score(second)), watched)
    notes = (*remarks.on_link(reach.names, record), *remarks.on_columns((x.axis, x.notes), (y.axis, y.notes)))
    return BestJointEstimate(x, y, watched.record_years, notes, Surfaces(margins, reach))


def _variate(years: float) -> float:
    if np.ndim(years):
        raise InputError("A curve belongs to one return period. Give one number of years.")
    return float(variate(yearly_chances(years))[0])
