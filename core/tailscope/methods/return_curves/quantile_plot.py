"""The QQ plot of λ on one ray: excesses of T, times λ, should be standard exponential (§3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.curves.limits import pointwise_limits
from tailscope.distributions.margins import sorted_quantile
from tailscope.resampling import Bootstrap, Replicates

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
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Quantiles of {self.exceedances:,} excesses on the ray w = {self.ray:g}"


def ray_quantiles(ray: float, standardised: Floats) -> RayQuantiles:
    count = len(standardised)
    ranks = _plotted_ranks(count)
    return RayQuantiles(ray, count, -np.log1p(-(ranks + 1) / (count + 1)), np.sort(standardised)[ranks])


def tolerance_job(
    ray: float,
    standardised: Floats,
    rows: Indices,
    pairs: int,
    level: float,
    resamples: int,
    block: int,
    seed: int,
) -> Bootstrap[RayQuantiles]:
    """Limits for the empirical quantiles. The `standardised` excesses are in these `rows` of the pairs."""
    plot = ray_quantiles(ray, standardised)
    shares = _plotted_ranks(len(rows)) / max(len(rows) - 1, 1)

    def refit(drawn: Sequence[Indices]) -> Floats:
        values = np.full((len(drawn), len(shares)), np.nan)
        for row, positions in zip(values, drawn, strict=True):
            if len(positions):
                row[:] = sorted_quantile(np.sort(standardised[positions]), shares)
        return values

    def summarise(refits: Replicates) -> RayQuantiles:
        lower, _, upper = pointwise_limits(refits.values, level)
        return replace(
            plot,
            lower=lower,
            upper=upper,
            resamples=refits.resamples,
            failed=refits.failed,
            notes=refits.notes,
        )

    return Bootstrap(
        pairs, refit, summarise, resamples, block, seed, max(1, min(50, 2_000_000 // pairs)), rows
    )


def _plotted_ranks(count: int) -> Indices:
    """All ranks, or a selection that keeps every one of the largest."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    return np.unique(count - np.rint(np.geomspace(1, count, _MOST_POINTS)).astype(np.intp))
