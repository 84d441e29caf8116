"""A quantity at each of several thresholds, with pointwise limits."""

from dataclasses import dataclass

from scipy.special import ndtri

from tailscope.arrays import Floats
from tailscope.inputs import check_between


@dataclass(frozen=True, eq=False, repr=False)
class Estimates:
    """NaN marks a threshold at which there is no estimate, or no limit."""

    value: Floats
    lower: Floats
    upper: Floats

    def __repr__(self) -> str:
        return f"Estimates and limits at {len(self.value)} thresholds"


def errors_spanned(level: float) -> float:
    """How many standard errors a two-sided interval reaches on each side."""
    return float(ndtri((1 + check_between("level", level, 0, 1)) / 2))
