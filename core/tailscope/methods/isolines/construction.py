"""The base isoline from a kernel, and rarer ones by regular variation on the Fréchet scale (§3.1, §4.1)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from tailscope.arrays import Floats
from tailscope.curves.binning import Binned, SurvivalGrid
from tailscope.curves.pairs import Margins
from tailscope.distributions.margins import exponential_to_frechet, frechet_to_exponential, sorted_quantile

# In kernel standard deviations past the largest value, so that the grid holds every base isoline.
_PAST_THE_DATA = np.array([0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 5.0])
# Of the gap in log P(X > x) between the fitted margin and the kernel's own, this share is kept, up to
# this much. Keeping less is a little more accurate still, but departs from the published results.
_KEPT_SHIFT = 0.75
_LARGEST_SHIFT = 0.25
PAPER_BETA = 200.0

_BETAS = np.geomspace(5, 1000, 24)
_CHECKED_POINTS = 40
_FEWEST_EXPECTED = 5
# The single best β is noisy. Set by simulation on Gaussian pairs of correlation -0.5 to 0.9.
_SHARPNESS = 10.0
# Beyond this, log z and the exponential score agree to every digit.
_LARGE_LOG = 40.0


def normal_width(ordered: Floats) -> float:
    """1.06 · min(sd, IQR / 1.34) · n^(-1/5), with sd alone where a heap of equal values makes the IQR 0."""
    span = ordered[-1] - ordered[0]
    deviation = float(np.std((ordered - ordered[0]) / span, ddof=1) * span) if span else 0.0
    lower, upper = sorted_quantile(ordered, [0.25, 0.75])
    return float(1.06 * (min(deviation, (upper - lower) / 1.34) or deviation) * len(ordered) ** -0.2)


@dataclass(frozen=True, eq=False)
class KernelSurvival:
    """The estimate at the grid `points` of each column, and the same grid on its own margins."""

    points: tuple[Floats, Floats]
    grid: SurvivalGrid

    @classmethod
    def of(cls, binned: Binned, widths: tuple[float, float]) -> "KernelSurvival":
        points, weights = [], []
        for nodes, width in zip(binned.nodes, widths, strict=True):
            points.append(np.concatenate([[-np.inf], nodes, nodes[-1] + width * _PAST_THE_DATA]))
            with np.errstate(over="ignore"):
                distances = (nodes - points[-1][:, None]) / width
            # The floor keeps denormal numbers, which are slow, out of the product.
            weight, near = np.where(distances > 0, 1.0, ndtr(-9.0)), ~(np.abs(distances) > 9)
            weight[near] = ndtr(distances[near])
            weights.append(weight)
        return cls((points[0], points[1]), SurvivalGrid.of(weights[0] @ binned.mass @ weights[1].T))

    def on_margins(self, margins: Margins) -> SurvivalGrid:
        """The grid on the exponential scale: placed by the fitted margins, then drawn towards its own.

        The paper uses the fitted margins alone. But the kernel spreads mass outwards, most of all next to
        a limit or a heap such as 100% humidity or dry days, and that would push every isoline out with it.
        """
        x, y = (
            own
            + np.clip(_KEPT_SHIFT * (margin.to_exponential(points) - own), -_LARGEST_SHIFT, _LARGEST_SHIFT)
            for margin, points, own in zip(margins, self.points, self.grid.scores, strict=True)
        )
        return replace(self.grid, scores=(x, y))


def project(base: Floats, log_ratio: ArrayLike, eta: float, beta: ArrayLike) -> Floats:
    """Multiply each zᵢ by s^ηᵢ, where ηᵢ = η + (1 - η) (zᵢ / (z₁ + z₂))^β and s = p_base / p.

    `base` and the result are on the exponential scale. `log_ratio` is log s.
    """
    frechet = np.maximum(exponential_to_frechet(base), 1e-300)
    near_axis = (frechet / frechet.sum(axis=-1, keepdims=True)) ** np.asarray(beta)
    log_frechet = np.log(frechet) + np.asarray(log_ratio) * (eta + (1 - eta) * near_axis)
    scores = frechet_to_exponential(np.exp(np.minimum(log_frechet, _LARGE_LOG)))
    return np.where(base > 0, np.where(log_frechet > _LARGE_LOG, log_frechet, scores), 0.0)


def choose_beta(
    empirical: SurvivalGrid, base: Floats, base_probability: float, eta: float, pairs: int
) -> float:
    """The β whose isolines pass the paper's diagnostic best (§5).

    Counts beyond points of three projected isolines are set against their expectation, by square roots
    because these have a steady variance. Candidates are averaged with weights that fall with their misfit.
    All is on the scale of ranks, so that errors in the margins are not blamed on β.
    """
    rarest = max(min(np.log(pairs * base_probability / _FEWEST_EXPECTED), np.log(100)), np.log(2))
    log_ratios = rarest * np.array([0.5, 0.75, 1.0])[:, None, None]
    travelled = base[:, 0] - base[:, 1]
    steps = np.linspace(travelled[0], travelled[-1], _CHECKED_POINTS)
    checked = np.column_stack([np.interp(steps, travelled, scores) for scores in base.T])
    points = project(checked, log_ratios, eta, _BETAS[:, None, None, None])
    observed = pairs * empirical.survival_at(points)
    expected = pairs * base_probability * np.exp(-log_ratios[..., 0])
    misfit = ((np.sqrt(observed) - np.sqrt(expected)) ** 2).mean(axis=(1, 2))
    weights = np.exp(-_SHARPNESS * (misfit - misfit.min()))
    return float(np.exp(weights @ np.log(_BETAS) / weights.sum()))
