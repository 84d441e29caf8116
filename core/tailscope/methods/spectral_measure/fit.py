"""The smoothed spectral measure, and everything that follows from it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.curves import JointCurve
from tailscope.distributions.families.links import AsymmetricLogistic
from tailscope.distributions.margins import exponential_to_frechet
from tailscope.drift import NO_DRIFT, Drift
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between
from tailscope.intervals import Band
from tailscope.methods.spectral_measure.angles import WeightedAngles, polar_sample, weigh_angles
from tailscope.methods.spectral_measure.bands import SpectralBands, bands_job
from tailscope.methods.spectral_measure.joint import SpectralJointCurve
from tailscope.methods.spectral_measure.kernel import (
    CONCENTRATIONS,
    PLOTTED_ANGLES,
    BetaMixture,
    SpectralCurves,
)
from tailscope.notes import Note, percent
from tailscope.resampling import Bootstrap

_STEPS = 400


@dataclass(frozen=True, eq=False, repr=False)
class SpectralMeasure:
    """The distribution H of the angle w = x / (x + y) among the largest pairs, on a common scale.

    Mass near ½ means that extremes come together; near 1, x alone is extreme, and near 0, y alone.
    """

    name: ClassVar[str] = SpectralJointCurve.name
    quantile: float
    estimator: str
    margins: str
    threshold: float
    angles: Floats
    weights: Floats
    concentration: float
    notes: tuple[Note, ...]
    _weighted: WeightedAngles
    _mixture: BetaMixture
    _drifts: tuple[Drift, Drift] = (NO_DRIFT, NO_DRIFT)

    def __repr__(self) -> str:
        summary = (
            f"Spectral measure of {len(self.angles):,} angles beyond the {percent(self.quantile)} quantile "
            f"({self.estimator} weights): concentration {self.concentration:.4g}, χ {self.chi:.2f}"
        )
        return "\n".join([summary, *self.notes])

    def pdf(self, w: ArrayLike) -> Floats:
        """The density h(w) = Σ pᵢ β(w; ν wᵢ, ν (1 - wᵢ)) between 0 and 1, and 0 elsewhere."""
        angles = _numbers(w)
        return self._mixture.pdf(angles.ravel()).reshape(angles.shape)[()]

    def cdf(self, w: ArrayLike) -> Floats:
        """The smoothed distribution H(w). `steps` is the unsmoothed one."""
        angles = np.clip(_numbers(w), 0, 1)
        return self._mixture.cdf_and_pickands(angles.ravel())[0].reshape(angles.shape)[()]

    def pickands(self, w: ArrayLike) -> Floats:
        """A(w) = 1 - w + 2 ∫₀ʷ H: 1 for independent extremes, max(w, 1 - w) for identical ones."""
        angles = _numbers(w)
        if ((angles < 0) | (angles > 1)).any():
            raise InputError("The Pickands function has no value outside 0 to 1. Give angles in that range.")
        return self._mixture.cdf_and_pickands(angles.ravel())[1].reshape(angles.shape)[()]

    @property
    def curves(self) -> SpectralCurves:
        """`pdf`, `cdf` and `pickands` on a grid for plotting."""
        return self._mixture.curves

    @property
    def steps(self) -> Floats:
        """The unsmoothed H at up to 400 of its jumps, as (w, H(w)) from (0, 0) to (1, 1)."""
        order = np.argsort(self.angles)
        shown = np.linspace(0, len(order) - 1, min(len(order), _STEPS)).round().astype(np.intp)
        jumps = np.column_stack([self.angles[order], np.cumsum(self.weights[order])])[shown]
        return np.vstack([[0, 0], jumps, [1, 1]])

    @property
    def chi(self) -> float:
        """χ = 2 ∫ min(w, 1 - w) dH: the chance that one column is extreme, given that the other is."""
        return float(np.clip(3 - 2 * self.angles @ self.weights - 2 * self.pickands(0.5), 0, 1))

    @property
    def rows(self) -> Indices:
        """The position in the input of the pair behind each angle."""
        return self._weighted.sample.rows[self._weighted.beyond]

    @property
    def asymmetric_logistic(self) -> AsymmetricLogistic:
        """That model fitted above the same quantile, with its own `pdf`, `cdf`, `pickands` and `chi`."""
        return self._weighted.asymmetric_logistic

    def bands(
        self, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> SpectralBands:
        """Pointwise limits for `curves`, from resamples made of runs of `block` pairs."""
        return self.bands_job(level=level, resamples=resamples, block=block, seed=seed).run()

    def bands_job(
        self, *, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Bootstrap[SpectralBands]:
        """`bands`, as a job to step through."""
        return bands_job(self._weighted, self.concentration, self.curves, level, resamples, block, seed)

    def extreme_value_cdf(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """G(x, y) = exp(-(1/x + 1/y) A(x / (x + y))), on unit Fréchet margins (eq. 13)."""
        a, b = np.broadcast_arrays(*(1 / np.clip(_numbers(each), 1e-100, 1e100) for each in (x, y)))
        _, pickands = self._valid_mixture.cdf_and_pickands(np.ravel(b / (a + b)))
        return np.asarray(np.exp(-(a + b) * pickands.reshape(a.shape)))[()]

    def contour(self, level: float) -> Floats:
        """The curve on which `extreme_value_cdf` equals `level`, with x rising."""
        radii = self._valid_mixture.curves.pickands / -math.log(check_between("level", level, 0, 1))
        x, y = radii / (1 - PLOTTED_ANGLES), radii / PLOTTED_ANGLES
        return np.column_stack([np.maximum.accumulate(x), np.minimum.accumulate(y)])

    @property
    def frechet_points(self) -> Floats:
        """Every input row on the unit Fréchet scale, as (n, 2), with NaN for incomplete pairs."""
        return self._weighted.sample.frechet

    @property
    def frechet_threshold(self) -> Floats:
        """The line beyond which pairs give an angle, on the scale of `frechet_points`."""
        sample, radius = self._weighted.sample, max(self.threshold, 1e-290)
        lowest = max(min(sample.x.min(), sample.y.min()), radius * 1e-12)
        half = np.geomspace(lowest, radius / 2, 60)
        x = np.concatenate([half, radius - half[-2::-1]])
        return sample.on_frechet_scale(np.column_stack([x, x[::-1]]))

    def to_frechet(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Any values on the scale of `frechet_points`. Beyond the record they follow the fitted tails."""
        points = np.stack(np.broadcast_arrays(_numbers(x), _numbers(y)), axis=-1)
        if self.margins == "given":
            return points
        for column, ordered in enumerate(self._weighted.sample.pairs.ordered):
            values = points[..., column]
            ranks = (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1) / 2
            scores = np.where(np.isnan(values), np.nan, -np.log1p(-ranks / (len(ordered) + 1)))
            if (beyond := values > ordered[-1]).any():
                with suppress(FitError):
                    fitted = self._weighted.margins[column].to_exponential(values)
                    scores = np.where(beyond, np.maximum(scores, fitted), scores)
            points[..., column] = exponential_to_frechet(scores)
        return points

    @cached_property
    def joint(self) -> JointCurve:
        """Joint probabilities in the data's units, with the same checks as the other joint methods."""
        return SpectralJointCurve.of(self._weighted, self.concentration, self.notes).with_drift(*self._drifts)

    def with_drift(self, x: Drift, y: Drift) -> "SpectralMeasure":
        """As for `joint`. The angles rest on ranks, which a shared error leaves alone."""
        return self if (x, y) == self._drifts else replace(self, _drifts=(x, y))

    def curve(self, p: float) -> Floats:
        """The points (x, y) with P(X > x, Y > y) = p, as an (m, 2) array with x rising."""
        return self.joint.curve(p)

    def probability(self, x: ArrayLike, y: ArrayLike) -> float | Floats:
        """P(X > x, Y > y), which is 0 past the end of a fitted tail."""
        return self.joint.probability(x, y)

    def band(
        self, p: float, level: float = 0.95, resamples: int = 250, block: int = 1, seed: int = 0
    ) -> Band:
        """Pointwise limits for `curve`."""
        return self.joint.band(p, level, resamples, block, seed)

    @cached_property
    def _valid_mixture(self) -> BetaMixture:
        weights = self._weighted.valid_weights
        return self._mixture if weights is self.weights else replace(self._mixture, weights=weights)


def _numbers(values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("This takes numbers or arrays of numbers. Remove any text.") from None


def smooth_angles(weighted: WeightedAngles, *, concentration: float | None = None) -> SpectralMeasure:
    """Smooth the weighted angles with Beta kernels. Without a `concentration`, cross-validate it."""
    notes = (*weighted.sample.notes, *weighted.notes())
    if concentration is not None:
        concentration = check_between("concentration", concentration, 0.01, 1e7, closed=True)
    elif (concentration := weighted.cross_validated) >= CONCENTRATIONS[1]:
        bunched = (
            "The angles are too tightly bunched to choose the smoothing, so the least is used. Check that "
            "one column is not a copy of the other."
        )
        notes += (Note(bunched, "bunched_angles"),)
    mixture = BetaMixture(weighted.angles, weighted.weights, concentration)
    settings = weighted.quantile, weighted.estimator, weighted.sample.margins, weighted.threshold
    return SpectralMeasure(
        *settings, weighted.angles, weighted.weights, concentration, notes, weighted, mixture
    )


def fit_spectral_measure(
    x: ArrayLike,
    y: ArrayLike,
    *,
    quantile: float = 0.95,
    estimator: str = "euclidean",
    margins: str = "ranks",
    concentration: float | None = None,
) -> SpectralMeasure:
    """Estimate how the extremes of two columns are shared (de Carvalho, Oumow, Segers and Warchoł 2013).

    The columns are put on the unit Pareto scale by their "ranks", or taken as "given". Pairs whose sum
    lies above its `quantile` each give an angle. The "euclidean" and "empirical_likelihood" estimators
    weigh the angles to have mean ½, and "empirical" weighs them equally. Beta kernels smooth the result,
    the less the higher their `concentration` ν, which is cross-validated by default.

    >>> from tailscope.distributions.simulation import simulate
    >>> sample = simulate("logistic", size=20_000, alpha=0.4)
    >>> fit = fit_spectral_measure(sample.frame["X"], sample.frame["Y"])
    >>> round(fit.chi, 1), round(sample.truth.chi, 1)
    (0.7, 0.7)
    """
    weighted = weigh_angles(polar_sample(x, y, margins=margins), quantile=quantile, estimator=estimator)
    return smooth_angles(weighted, concentration=concentration)
