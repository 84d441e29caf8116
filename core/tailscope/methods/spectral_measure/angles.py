"""From two columns on one scale to the angles of the pairs beyond the threshold, and their weights."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices, quantile_of
from tailscope.curves import Pairs
from tailscope.curves.pairs import Margins
from tailscope.distributions.dependence import suggest_dependence
from tailscope.distributions.families.links import AsymmetricLogistic
from tailscope.distributions.families.pair_likelihood import fit_asymmetric_logistic
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES
from tailscope.distributions.margins import exponential_to_frechet, lower_threshold_advice, uniform_scores
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_between, check_choice
from tailscope.methods.spectral_measure.kernel import cross_validate
from tailscope.methods.spectral_measure.weights import (
    ESTIMATORS,
    can_balance,
    empirical_likelihood_weights,
    require_balance,
)
from tailscope.notes import Note, percent

# More pairs than this add time, but no certainty, to the check for asymptotic independence.
_ROWS_FOR_CLASS = 1_000_000
FEWEST_ANGLES = FEWEST_EXCEEDANCES
FEW_ANGLES = 30
# The angles stand a lower threshold than the margins' generalised Pareto tails do.
_LOWEST_MARGIN_QUANTILE = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class PolarSample:
    """The complete pairs as `x` and `y`: on the unit Pareto scale by their ranks, or as given."""

    pairs: Pairs
    margins: str
    x: Floats
    y: Floats

    def __repr__(self) -> str:
        return f"{self.pairs!r}, with margins {'by ranks' if self.margins == 'ranks' else 'as given'}"

    @cached_property
    def radii(self) -> Floats:
        return self.x + self.y

    @cached_property
    def rows(self) -> Indices:
        """The position of each complete pair in the input."""
        return np.flatnonzero(~(np.isnan(self.pairs.x) | np.isnan(self.pairs.y)))

    @cached_property
    def frechet(self) -> Floats:
        """Every input row on the unit Fréchet scale, as (n, 2), with NaN for incomplete pairs."""
        points = np.full((len(self.pairs.x), 2), np.nan)
        points[self.rows] = self.on_frechet_scale(np.column_stack([self.x, self.y]))
        return points

    def on_frechet_scale(self, standardised: Floats) -> Floats:
        return exponential_to_frechet(np.log(standardised)) if self.margins == "ranks" else standardised

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes())

    def _notes(self) -> Iterator[Note]:
        with suppress(FitError):
            stride = math.ceil(self.pairs.count / _ROWS_FOR_CLASS)
            suggestion = suggest_dependence(*(column[::stride] for column in self.pairs.complete))
            if suggestion.dependence == "independent":
                yield Note(
                    f"The data looks asymptotically independent{'' if suggestion.clear else ', narrowly'}: "
                    "the link between the columns is weak or fades as the extremes get rarer. The spectral "
                    "measure then overstates how often both are extreme. Prefer isolines or return curves.",
                    "dependence_class",
                )
        if self.margins == "given" and not self._scales_agree():
            yield Note(
                "The columns do not look as if both were on the unit Fréchet or Pareto scale, so the angles "
                "reflect their units as well as their link. Use ranks for the margins.",
                "unlike_scales",
            )

    def _scales_agree(self) -> bool:
        """On either scale, the upper tenth starts about five times as high as the upper half."""
        middle, high = np.quantile([self.x, self.y], [0.5, 0.9], axis=1)
        return bool(high.max() < 2 * high.min() and (high > 2.5 * middle).all())


def polar_sample(x: ArrayLike, y: ArrayLike, *, margins: str = "ranks") -> PolarSample:
    """Standardise the complete pairs as 1 / (1 - rank / (n + 1)), or take them as "given"."""
    check_choice("margins", margins, ("ranks", "given"))
    return standardise(Pairs.checked(x, y), margins)


def standardise(pairs: Pairs, margins: str) -> PolarSample:
    x, y = pairs.complete
    if margins == "ranks":
        return PolarSample(pairs, margins, pairs.pareto_scores(0), pairs.pareto_scores(1))
    if negative := np.count_nonzero((x < 0) | (y < 0)):
        raise InputError(
            f"{negative:,} pairs hold a negative value, so they are not on a Fréchet or Pareto scale. "
            "Use ranks for the margins."
        )
    return PolarSample(pairs, margins, x, y)


@dataclass(frozen=True, eq=False, repr=False)
class WeightedAngles:
    """The discrete spectral measure. `beyond` numbers its pairs among the complete ones, in time order."""

    sample: PolarSample
    quantile: float
    estimator: str
    threshold: float
    beyond: Indices
    angles: Floats
    weights: Floats

    def __repr__(self) -> str:
        return f"{len(self.angles):,} angles beyond the {self.quantile:g} quantile, {self.estimator} weights"

    @cached_property
    def cross_validated(self) -> float:
        """The concentration ν that cross-validation chooses."""
        return cross_validate(self.angles, self.weights)

    @cached_property
    def asymmetric_logistic(self) -> AsymmetricLogistic:
        ranked, columns = self.sample.margins == "ranks", (self.sample.x, self.sample.y)
        u, v = (1 - 1 / each if ranked else uniform_scores(each) for each in columns)
        return fit_asymmetric_logistic(u, v, self.quantile)

    @cached_property
    def margins(self) -> Margins:
        pairs = self.sample.pairs
        quantile = min(max(self.quantile, _LOWEST_MARGIN_QUANTILE), 1 - FEW_ANGLES / pairs.count)
        return pairs.fit_margins(max(quantile, 0.5))

    @cached_property
    def valid_weights(self) -> Floats:
        """Probabilities need positive weights with mean ½: these, or else the empirical likelihood's."""
        if self.estimator != "empirical" and self.weights.min() >= 0:
            return self.weights
        require_balance(self.angles)
        return empirical_likelihood_weights(self.angles)

    def notes(self) -> Iterator[Note]:
        count = len(self.angles)
        if negative := np.count_nonzero(self.weights < 0):
            yield Note(
                f"{negative:,} of the {count:,} weights are negative, so the density can dip below zero. "
                "Lower the threshold, or use empirical-likelihood weights, as the joint probabilities do.",
                "negative_weights",
            )
        if not can_balance(self.angles):
            yield Note(
                "All angles lie on one side of ½, so this is not a valid spectral measure and gives no joint "
                "probabilities. Lower the threshold.",
                "unbalanced",
                "serious",
            )
        elif abs((mean := float(self.angles @ self.weights)) - 0.5) > 0.005:
            yield Note(
                f"With equal weights the mean angle is {mean:.3f}, where a spectral measure has ½. The other "
                "weightings correct this, and the joint probabilities use empirical-likelihood weights.",
                "unequal_mean",
                "info",
            )
        if count < FEW_ANGLES:
            yield Note(
                f"The estimate rests on only {count} angles. A lower threshold gives a steadier one.",
                "few_values",
            )
        elif (distinct := len(np.unique(self.angles))) < min(count / 2, FEW_ANGLES):
            yield Note(
                f"The {count:,} angles take only {distinct} different values, so the shape of the density "
                "is poorly known. Lower the threshold, or use less coarsely rounded data.",
                "coarse_rounding",
            )


def weigh_angles(
    sample: PolarSample, *, quantile: float = 0.95, estimator: str = "euclidean"
) -> WeightedAngles:
    """Weigh the angles x / (x + y) of the pairs whose radius x + y lies above its `quantile`."""
    quantile = check_between("quantile", quantile, 0, 1)
    check_choice("estimator", estimator, ESTIMATORS)
    threshold = quantile_of(sample.radii, quantile)
    beyond = np.flatnonzero(sample.radii > threshold)
    if len(beyond) < FEWEST_ANGLES:
        raise FitError(
            f"Only {len(beyond)} pairs lie beyond the {percent(quantile)} quantile of the radius, and the "
            f"spectral measure needs {FEWEST_ANGLES}. {lower_threshold_advice(np.sort(sample.radii))}"
        )
    angles = sample.x[beyond] / sample.radii[beyond]
    return WeightedAngles(sample, quantile, estimator, threshold, beyond, angles, weigh(angles, estimator))


def weigh(angles: Floats, estimator: str) -> Floats:
    if estimator != "empirical":
        require_balance(angles)
    return ESTIMATORS[estimator](angles)
