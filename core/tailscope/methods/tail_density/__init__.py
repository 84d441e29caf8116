"""Kernel tail densities (Béranger, Duong, Perkins-Kirkpatrick and Sisson 2017)."""

from tailscope.methods.tail_density.bivariate import JointTailDensity, TailContours
from tailscope.methods.tail_density.comparison import (
    TailComparison,
    compare_tails,
    fit_tail_models,
    tail_distance,
)
from tailscope.methods.tail_density.fit import fit_tail_density
from tailscope.methods.tail_density.selectors import SELECTORS
from tailscope.methods.tail_density.univariate import TailCurves, TailDensity, TailQuantiles

__all__ = [
    "SELECTORS",
    "JointTailDensity",
    "TailComparison",
    "TailContours",
    "TailCurves",
    "TailDensity",
    "TailQuantiles",
    "compare_tails",
    "fit_tail_density",
    "fit_tail_models",
    "tail_distance",
]
