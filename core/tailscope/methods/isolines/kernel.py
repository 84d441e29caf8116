"""The kernel estimate of the joint survival function, whose contour is the base isoline (§3.1)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from tailscope.arrays import Floats
from tailscope.curves.binning import Binned, SurvivalGrid
from tailscope.curves.pairs import Margins
from tailscope.distributions.margins import sorted_quantile

# In kernel standard deviations past the largest value, so that the grid holds every base isoline.
_PAST_THE_DATA = np.array([0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 5.0])
# Of the gap in log P(X > x) between the fitted margin and the kernel's own, this share is kept, up to
# this much. Keeping less is a little more accurate still, but departs from the published results.
_KEPT_SHIFT = 0.75
_LARGEST_SHIFT = 0.25


def normal_scale(ordered: Floats) -> float:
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
