"""Bootstrap bands for the spectral density, distribution and Pickands function."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from tailscope.arrays import Floats, Indices, quantile_of
from tailscope.curves.limits import pointwise_limits
from tailscope.errors import FitError
from tailscope.inputs import check_between
from tailscope.intervals import Band
from tailscope.methods.spectral_measure.angles import FEWEST_ANGLES, WeightedAngles, weigh
from tailscope.methods.spectral_measure.kernel import (
    EDGE,
    PLOTTED_ANGLES,
    SpectralCurves,
    beta_integrals,
    beta_kernels,
)
from tailscope.resampling import Bootstrap, Replicates, one_by_one

_ROWS_PER_BATCH = 600_000


@dataclass(frozen=True, eq=False, repr=False)
class SpectralBands:
    """Pointwise limits, with curves of (w, value)."""

    pdf: Band
    cdf: Band
    pickands: Band

    def __repr__(self) -> str:
        return f"Spectral measure: {self.pdf!r}"


def bands_job(
    weighted: WeightedAngles,
    concentration: float,
    estimate: SpectralCurves,
    level: float,
    resamples: int,
    block: int,
    seed: int,
) -> Bootstrap[SpectralBands]:
    """Each resample is ranked, cut at its own threshold and weighed anew, then smoothed with the same ν."""
    level = check_between("level", level, 0, 1)
    sample = weighted.sample
    # Sharing each mass between two of these centres turns the smoothing into one matrix product.
    steps = min(math.ceil(20 * math.sqrt(concentration + 10)), 1500)
    centres = np.clip(np.sin(np.linspace(0, np.pi / 2, steps + 1)) ** 2, EDGE, 1 - EDGE)

    @cache
    def smoother() -> Floats:
        below, area = beta_integrals(PLOTTED_ANGLES, centres, concentration)
        pickands = 1 - PLOTTED_ANGLES[:, None] + 2 * area
        return np.vstack([beta_kernels(PLOTTED_ANGLES, centres, concentration), below, pickands])

    @cache
    def levels() -> list[Indices]:
        return [np.unique(column, return_inverse=True)[1] for column in (sample.x, sample.y)]

    def statistics(rows: Indices) -> Floats:
        if sample.margins == "ranks":
            x, y = (_pareto_scores(column[rows]) for column in levels())
        else:
            x, y = sample.x[rows], sample.y[rows]
        radii = x + y
        beyond = np.flatnonzero(radii > quantile_of(radii, weighted.quantile))
        if len(beyond) < FEWEST_ANGLES // 2:
            raise FitError("Too few pairs of this resample lie beyond the threshold.")
        angles = x[beyond] / radii[beyond]
        return smoother() @ _shared_out(angles, weigh(angles, weighted.estimator), centres)

    def summarise(refits: Replicates) -> SpectralBands:
        curves = estimate.pdf, estimate.cdf, estimate.pickands
        parts = zip(np.hsplit(refits.values, 3), curves, strict=True)
        return SpectralBands(
            *(_band(Replicates(values, refits.failed), curve, level) for values, curve in parts)
        )

    refit = one_by_one(statistics, 3 * len(PLOTTED_ANGLES))
    batch = max(1, min(50, _ROWS_PER_BATCH // len(sample.x)))
    return Bootstrap(len(sample.x), refit, summarise, resamples, block, seed, batch)


def _pareto_scores(levels: Indices) -> Floats:
    """1 / (1 - mid-rank / (n + 1)) by counting, since the order of the levels is known."""
    counts = np.bincount(levels)
    from_top = len(levels) - np.cumsum(counts) + (counts + 1) / 2
    return np.asarray(((len(levels) + 1) / from_top)[levels])


def _shared_out(angles: Floats, weights: Floats, centres: Floats) -> Floats:
    position = np.interp(angles, centres, np.arange(len(centres)))
    left = np.minimum(position.astype(np.intp), len(centres) - 2)
    right_part = weights * (position - left)
    places, masses = np.append(left, left + 1), np.append(weights - right_part, right_part)
    return np.asarray(np.bincount(places, masses, len(centres)), dtype=float)


def _band(refits: Replicates, estimate: Floats, level: float) -> Band:
    lower, median, upper = pointwise_limits(refits.values, level)
    heights = np.minimum(lower, estimate), median, np.maximum(upper, estimate)
    return refits.band(lambda height: np.column_stack([PLOTTED_ANGLES, height]), level, *heights)
