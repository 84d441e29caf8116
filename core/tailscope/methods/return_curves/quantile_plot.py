"""The QQ plot of λ on one ray: excesses of T, times λ, should be standard exponential (§3.1)."""

from dataclasses import dataclass, replace

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.curves.limits import pointwise_limits
from tailscope.distributions.margins import sorted_quantile
from tailscope.notes import Note
from tailscope.resampling import Bootstrap, Replicates, one_by_one

_MOST_POINTS = 200


@dataclass(frozen=True, eq=False, repr=False)
class RayQuantiles:
    """Model and empirical quantiles on one ray. The tolerance limits are None until they are resampled."""

    ray: float
    exceedances: int
    model: Floats
    empirical: Floats
    lower: Floats | None = None
    upper: Floats | None = None
    resamples: int = 0
    failed: int = 0
    notes: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        return f"Quantiles of {self.exceedances:,} excesses on the ray w = {self.ray:g}"


@dataclass(frozen=True, eq=False)
class RaySample:
    """The `standardised` excesses on one ray, which are in these `rows` of the `pairs`."""

    ray: float
    standardised: Floats
    rows: Indices
    pairs: int

    def quantiles(self, thinned: bool = True) -> RayQuantiles:
        count = len(self.rows)
        ranks = _plotted_ranks(count) if thinned else np.arange(count)
        model = -np.log1p(-(ranks + 1) / (count + 1))
        return RayQuantiles(self.ray, count, model, np.sort(self.standardised)[ranks])

    def tolerance_job(self, level: float, resamples: int, block: int, seed: int) -> Bootstrap[RayQuantiles]:
        shares = _plotted_ranks(len(self.rows)) / max(len(self.rows) - 1, 1)

        def quantiles(drawn: Indices) -> Floats | float:
            return sorted_quantile(np.sort(self.standardised[drawn]), shares) if len(drawn) else np.nan

        def summarise(refits: Replicates) -> RayQuantiles:
            lower, _, upper = pointwise_limits(refits.values, level)
            plot = replace(self.quantiles(), lower=lower, upper=upper)
            return replace(plot, resamples=refits.resamples, failed=refits.failed, notes=refits.notes)

        refit, batch = one_by_one(quantiles, len(shares)), max(1, min(50, 2_000_000 // self.pairs))
        return Bootstrap(self.pairs, refit, summarise, resamples, block, seed, batch, self.rows)


def _plotted_ranks(count: int) -> Indices:
    """All ranks, or a selection that keeps every one of the largest."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    return np.unique(count - np.rint(np.geomspace(1, count, _MOST_POINTS)).astype(np.intp))
