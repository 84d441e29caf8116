"""The joint survival function of the data on a small grid, at a cost that does not grow with the rows."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import contourpy
import numpy as np
import scipy
from scipy.special import expit

from tailscope.arrays import Floats, blocks, linear_bins
from tailscope.curves.geometry import never_rising
from tailscope.curves.pairs import Pairs

_NODES = 160
_LOWEST_LOGIT = -6.0
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Binned:
    """`mass[i, j]` is the share of the pairs at (nodes[0][i], nodes[1][j]), by linear binning."""

    nodes: tuple[Floats, Floats]
    mass: Floats

    @classmethod
    def of(cls, pairs: Pairs) -> "Binned":
        """Nodes are quantiles at equal steps of log odds, so no huge value can make the grid too coarse."""
        count, ordered = pairs.count, pairs.ordered
        ranks = count * expit(np.linspace(_LOWEST_LOGIT, math.log(count), _NODES))
        chosen = np.concatenate([[0], ranks.astype(np.intp), [count - 1]])
        nodes = np.unique(ordered[0][chosen]), np.unique(ordered[1][chosen])
        places = np.array([pairs.converted(axis, partial(_places, own)) for axis, own in enumerate(nodes)])
        return cls(nodes, linear_bins(blocks(places), (len(nodes[0]), len(nodes[1]))) / count)

    @cached_property
    def empirical(self) -> "SurvivalGrid":
        """P(X > x, Y > y) at -∞, at each node, where half of its own mass counts, and at +∞."""
        survival = self.mass
        for _ in "xy":
            above = np.cumsum(survival[::-1], axis=0)[::-1]
            survival = np.vstack([above[:1], above - survival / 2, 0 * above[:1]]).T
        return SurvivalGrid.of(survival)


def _places(nodes: Floats, values: Floats) -> Floats:
    return np.interp(values, nodes, np.arange(len(nodes)))


@dataclass(frozen=True, eq=False)
class SurvivalGrid:
    """`joint[i, j]` is -log P(X > x, Y > y) at the exponential-scale point (scores[0][i], scores[1][j])."""

    scores: tuple[Floats, Floats]
    joint: Floats

    @classmethod
    def of(cls, survival: Floats) -> "SurvivalGrid":
        """A grid that starts at -∞ both ways, placed on its own margins."""
        joint = np.abs(np.log(np.maximum(survival / survival[0, 0], _TINY)))
        return cls((np.maximum.accumulate(joint[:, 0]), np.maximum.accumulate(joint[0])), joint)

    def contour(self, p: float) -> Floats:
        """The line on which P(X > x, Y > y) = p, from axis to axis."""
        surface = contourpy.contour_generator(*self.scores, self.joint.T, line_type="Separate")
        points = np.concatenate(surface.lines(-math.log(p)))  # type: ignore[arg-type]
        return never_rising(points[np.argsort(points[:, 0] - points[:, 1])])

    def survival_at(self, points: Floats) -> Floats:
        """P(X > x, Y > y) at exponential-scale points, by bilinear interpolation."""
        places = [_places(scores, points[..., axis]) for axis, scores in enumerate(self.scores)]
        return np.asarray(scipy.ndimage.map_coordinates(np.exp(-self.joint), places, order=1, mode="nearest"))
