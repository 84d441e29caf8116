"""Second stage: the angles of the pairs beyond the threshold, and their weights."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats, Indices, quantile_of
from tailscope.curves.pairs import Margins
from tailscope.distributions.families.links import AsymmetricLogistic
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES
from tailscope.distributions.margins import lower_threshold_advice
from tailscope.errors import FitError
from tailscope.inputs import check_between, check_choice
from tailscope.methods.spectral_measure.concentration import cross_validate
from tailscope.methods.spectral_measure.parametric import fit_asymmetric_logistic
from tailscope.methods.spectral_measure.polar import PolarSample
from tailscope.methods.spectral_measure.weights import (
    ESTIMATORS,
    can_balance,
    empirical_likelihood_weights,
    require_balance,
)
from tailscope.notes import Note, percent

FEWEST_ANGLES = FEWEST_EXCEEDANCES
FEW_ANGLES = 30
# The angles stand a lower threshold than the margins' generalised Pareto tails do.
_LOWEST_MARGIN_QUANTILE = 0.9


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
        return fit_asymmetric_logistic(self.sample, self.quantile)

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
