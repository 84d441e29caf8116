"""The return-curve fit, in stages that are reused when only some options change."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.curves import JointCurve, Pairs
from tailscope.curves.binning import Binned, SurvivalGrid
from tailscope.curves.geometry import on_rays, radius_at_angle
from tailscope.curves.pairs import Margins
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between, check_choice, check_count
from tailscope.methods.return_curves import angular
from tailscope.methods.return_curves.projections import RayExcesses, min_projection, ray_excesses
from tailscope.methods.return_curves.quantile_plot import RayQuantiles, RaySample
from tailscope.methods.return_curves.transform import paired_margins
from tailscope.notes import Note
from tailscope.resampling import Bootstrap

_RAY_COUNTS = {"hill": 1001, "composite": 101}
_FEWEST_ON_A_RAY = 3
_HARMLESS_FADING = 2.0


@dataclass(frozen=True)
class ReturnCurveOptions:
    """The options of `fit_return_curves`."""

    method: str
    constrained: bool
    quantile: float
    degree: int

    def __post_init__(self) -> None:
        check_choice("method", self.method, _RAY_COUNTS)
        if not isinstance(self.constrained, bool | np.bool_):
            raise InputError(f"constrained is {self.constrained!r}. Give True or False.")
        check_between("quantile", self.quantile, 0, 1)
        check_count("degree", self.degree, 2, 30)


@dataclass(frozen=True, eq=False)
class _Exponential:
    """What the threshold decides: the pairs on exponential margins, and all that is counted from them."""

    quantile: float
    margins: Margins
    scores: tuple[Floats, Floats]
    notes: tuple[Note, ...]
    _excesses: dict[int, RayExcesses] = field(default_factory=dict)

    @cached_property
    def interval(self) -> tuple[float, float]:
        return angular.constrained_interval(*self.scores, self.quantile)

    @cached_property
    def empirical(self) -> SurvivalGrid:
        return Binned.of(Pairs(*self.scores)).empirical

    def excesses(self, rays: int) -> RayExcesses:
        if rays not in self._excesses:
            self._excesses[rays] = ray_excesses(*self.scores, np.arange(rays) / (rays - 1), self.quantile)
        return self._excesses[rays]


@dataclass(frozen=True, eq=False, repr=False)
class ReturnCurves(JointCurve):
    """Return curves from the angular dependence function `adf`, which is λ(w) on each of the `rays` w.

    λ is estimated on the rays of `interval`, and follows `lower_bound` outside it.
    """

    name: ClassVar[str] = "Return curves"
    options: ReturnCurveOptions
    rays: Floats
    adf: Floats
    interval: tuple[float, float]
    _exponential: _Exponential
    _thresholds: Floats

    def __repr__(self) -> str:
        form = "constrained " * self.options.constrained + self.options.method
        title = f"Return curves of {self.pairs.count:,} pairs ({form}), λ(½) = {1 / (2 * self.eta):.2f}"
        return "\n".join([title, *self.notes])

    @property
    def lower_bound(self) -> Floats:
        """max(w, 1 - w), which λ equals if the extremes are asymptotically dependent."""
        return angular.lower_bound(self.rays)

    @property
    def eta(self) -> float:
        """The coefficient of tail dependence, 1 / (2 λ(½))."""
        return float(1 / (2 * self.adf[len(self.adf) // 2]))

    def with_options(self, **changes: Any) -> "ReturnCurves":
        """The fit with some options changed. Only the stages that they affect are redone."""
        options = replace(self.options, **changes)
        return _fit(
            self.pairs, options, self._exponential if options.quantile == self.options.quantile else None
        )

    def cautions(self, p: float) -> tuple[Note, ...]:
        general = super().cautions(p)
        if not self.underrates(p):
            return general
        underrated = (
            "The two columns' extremes keep coming together, but this fit lets their link fade, so joint "
            "extremes may be more common than the curve says. Compare it with the dependent isolines."
        )
        return (Note(underrated, "dependence_class"), *general)

    def underrates(self, p: float) -> bool:
        """Whether the fit has let a link that clearly holds fade by the time it reaches `p`."""
        # On the diagonal, this many times less likely than if the link held from the threshold on.
        fading = ((1 - self.options.quantile) / max(p, 1e-300)) ** (1 - self.eta)
        return bool(fading >= _HARMLESS_FADING and self.pairs.clearly("dependent"))

    def ray_quantiles(self, ray: float, *, thinned: bool = True) -> RayQuantiles:
        """The QQ plot of λ on the fitted ray nearest to `ray`. Its points should follow the diagonal."""
        return self._on_ray(ray).quantiles(thinned)

    def ray_quantiles_job(
        self, ray: float, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Bootstrap[RayQuantiles]:
        """`ray_quantiles` with tolerance limits, which should hold the diagonal."""
        return self._on_ray(ray).tolerance_job(check_between("level", level, 0, 1), resamples, block, seed)

    def _on_ray(self, ray: float) -> RaySample:
        index = round(check_between("ray", ray, 0, 1, closed=True) * (len(self.rays) - 1))
        excesses = min_projection(*self._exponential.scores, self.rays[index]) - self._thresholds[index]
        rows = np.flatnonzero(excesses > 0)
        return RaySample(float(self.rays[index]), self.adf[index] * excesses[rows], rows, self.pairs.count)

    def _exponential_curve(self, p: float) -> Floats:
        rate = 1 - self.options.quantile
        if p <= rate:
            radii = self._thresholds + (math.log(rate) - math.log(p)) / self.adf
        else:
            # Short of the threshold the data speaks for itself.
            counted = self._exponential.empirical.contour(p)
            radii = np.minimum(self._thresholds, radius_at_angle(counted, self.rays))
        return _valid_curve(on_rays(self.rays, radii), -math.log(p))

    def _refit(self, pairs: Pairs) -> "ReturnCurves":
        return _fit(pairs, self.options)


def fit_return_curves(
    x: ArrayLike,
    y: ArrayLike,
    *,
    method: str = "hill",
    constrained: bool = False,
    quantile: float = 0.95,
    degree: int = 7,
) -> ReturnCurves:
    """Fit return curves, on which P(X > x, Y > y) = p (André, Murphy-Barltrop and Wadsworth 2024).

    On exponential margins, T = min(X / w, Y / (1 - w)) exceeds its `quantile` u by an exponential amount
    of rate λ(w). So the curve meets the ray w at T = u + log((1 - quantile) / p) / λ(w). `method` "hill"
    estimates λ ray by ray, and "composite" as one polynomial of this `degree`. `constrained` holds λ at
    its lower bound where a conditional-extremes fit puts it there.

    >>> x, y = np.random.default_rng(1).normal(size=(2, 20_000))
    >>> fit = fit_return_curves(x, y, method="composite")
    >>> round(fit.eta, 1), round(fit.probability(1.86, 1.86), 3)
    (0.5, 0.001)
    """
    return _fit(Pairs.checked(x, y), ReturnCurveOptions(method, constrained, quantile, degree))


def _fit(pairs: Pairs, options: ReturnCurveOptions, exponential: _Exponential | None = None) -> ReturnCurves:
    if exponential is None:
        forward, back, notes = paired_margins(pairs, options.quantile)
        exponential = _Exponential(options.quantile, back, pairs.scores(forward), notes)
    excesses = exponential.excesses(_RAY_COUNTS[options.method])
    if excesses.counts.min() < _FEWEST_ON_A_RAY or not excesses.sums.min() > 0:
        raise FitError(
            f"In some directions only {excesses.counts.min()} pairs lie beyond the threshold, too few to "
            "tell how the extremes are linked. Lower the threshold quantile."
        )
    interval = exponential.interval if options.constrained else (0.0, 1.0)
    if options.method == "hill":
        adf = angular.hill(excesses, interval)
    else:
        adf = angular.composite(excesses, interval, options.degree)
    estimate = excesses.rays, angular.make_valid(excesses.rays, adf), interval
    stages = exponential, excesses.thresholds
    return ReturnCurves(pairs, exponential.margins, exponential.notes, options, *estimate, *stages)


def _valid_curve(curve: Floats, marginal: float) -> Floats:
    """Keep the curve within the marginal level, pin its ends, and stop it rising, outwards from w = ½."""
    x, y = np.clip(curve, 0, marginal).T
    x[0], y[0], x[-1], y[-1] = 0.0, marginal, marginal, 0.0
    left, right = slice(len(x) // 2, None, -1), slice(len(x) // 2, None)
    x[left], y[left] = np.minimum.accumulate(x[left]), np.maximum.accumulate(y[left])
    x[right], y[right] = np.maximum.accumulate(x[right]), np.minimum.accumulate(y[right])
    return np.column_stack([x, y])
