"""Joint probabilities in the data's own units, from the spectral measure and two fitted margins."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.special import expit

from tailscope.arrays import Floats
from tailscope.curves import JointCurve, Pairs
from tailscope.curves.pairs import margin_notes
from tailscope.distributions.families.copula import extreme_value_sf, survival_curve
from tailscope.methods.spectral_measure.angles import WeightedAngles, standardise, weigh_angles
from tailscope.methods.spectral_measure.kernel import BetaMixture
from tailscope.notes import Note

# Angles from 0 to ½, at which the Pickands function is tabulated on each side.
_HALF = np.append(0, expit(-np.sinh(np.linspace(3, 0, 50)) * 1.2))
_BOTH_HALVES = (*_HALF.tolist(), *(1 - _HALF).tolist())


@dataclass(frozen=True, eq=False, repr=False)
class SpectralJointCurve(JointCurve):
    """P(X > x, Y > y) under the bivariate extreme-value copula of the smoothed spectral measure.

    Far out this is 2 ∫ min(w / z₁, (1 - w) / z₂) dH(w) on the Pareto scale. Unlike that limit, it also
    gives the other column's own probability where one value is ordinary.
    """

    name: ClassVar[str] = "Spectral measure"
    scale: str
    quantile: float
    estimator: str
    concentration: float
    # 1 - A(w) and 1 - A(1 - w) at the angles of `_HALF`.
    gaps: Floats

    def __repr__(self) -> str:
        return f"Joint probabilities from the spectral measure of {self.pairs!r}"

    @classmethod
    def of(
        cls,
        weighted: WeightedAngles,
        concentration: float,
        notes: tuple[Note, ...] = (),
        *,
        refit: bool = False,
    ) -> Self:
        mixture = BetaMixture(weighted.angles, weighted.valid_weights, concentration)
        if refit:
            pickands = mixture.quick_pickands(_BOTH_HALVES)
        else:
            _, pickands = mixture.cdf_and_pickands(np.array(_BOTH_HALVES))
        gaps = np.clip(1 - pickands.reshape(2, -1), 0, _HALF)
        sample, margins = weighted.sample, weighted.margins
        settings = sample.margins, weighted.quantile, weighted.estimator, concentration
        return cls(sample.pairs, margins, notes + margin_notes(margins), *settings, gaps)

    def _refit(self, pairs: Pairs) -> Self:
        weighted = weigh_angles(
            standardise(pairs, self.scale), quantile=self.quantile, estimator=self.estimator
        )
        return self.of(weighted, self.concentration, refit=True)

    def _exponential_curve(self, p: float) -> Floats:
        return survival_curve(self._sf, p)

    def _exponential_probability(self, points: Floats) -> Floats:
        first, second = np.exp(-points.T)
        return self._sf(first, second)

    def _sf(self, p: Floats, q: Floats) -> Floats:
        return extreme_value_sf(p, q, self._shared)

    def _shared(self, a: Floats, b: Floats) -> Floats:
        nearer = np.minimum(a, b) / (a + b)
        low, high = (np.interp(nearer, _HALF, side) for side in self.gaps)
        return np.asarray((a + b) * np.where(b < a, low, high))
