"""Resampling a GPD fit: limits for its levels, and the tolerance band of its QQ plot."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gpd_likelihood import (
    FEWEST_EXCEEDANCES,
    gpd_isf,
    gpd_mle,
    shape_exp,
    shape_exp_slope,
    shape_log,
)
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities, studentised_limits
from tailscope.distributions.return_levels import LevelRefits, plotted_ranks
from tailscope.distributions.rounding import Cells
from tailscope.inputs import present
from tailscope.intervals import Band
from tailscope.resampling import Bootstrap, Replicates, one_by_one

if TYPE_CHECKING:
    from tailscope.distributions.gpd import GpdFit

_SHORT_TAIL = -0.2


def level_refits(fit: "GpdFit", probabilities: Floats, block: int) -> LevelRefits:
    """Studentised limits above the threshold and percentile limits below. The threshold stays fixed.

    Levels are handled as excesses in units of the fitted scale.
    """
    values = present(fit._record)
    expected = probabilities * len(values)
    watched = _watched(values, fit, expected.max())
    ranks = ranks_from_top(values[watched])
    falling = np.maximum(np.sort(values[watched])[::-1] - fit.threshold, -1e200 * fit.scale) / fit.scale
    drawn_shape = _drawn_shape(fit)

    def refit(drawn: Sequence[Indices]) -> Floats:
        drawn_ranks = [ranks[positions] for positions in drawn]
        samples = [_redrawn_excesses(fit, some[some < fit.exceedances], drawn_shape) for some in drawn_ranks]
        counts = np.array([max(len(sample), 1) for sample in samples])[:, None]
        scales, shapes = _refitted(fit, samples, drawn_shape).T
        levels, errors = _levels_and_errors(scales[:, None], shapes[:, None], counts, expected, fit.rate)
        for row, some, count in zip(levels, drawn_ranks, counts, strict=True):
            low = expected > count
            if low.any() and len(watched) > fit.exceedances and len(some):
                row[low] = falling[np.sort(some)[np.minimum(expected[low].astype(np.intp), len(some) - 1)]]
        return np.hstack([levels, errors])

    def limits(refits: Floats, tails: Floats) -> Floats:
        levels, errors = np.hsplit(refits, 2)
        estimates, error = _levels_and_errors(1.0, fit.shape, fit.exceedances, expected, fit.rate)
        truths, _ = _levels_and_errors(1.0, drawn_shape, fit.exceedances, expected, fit.rate)
        studentised = studentised_limits(estimates, error, levels, errors, tails, truths)
        plain = np.quantile(levels, tails, axis=0)
        both = fit.threshold + fit.scale * np.where(plain[0] > 0, studentised, plain)
        fitted = fit._isf(probabilities)
        return np.array([np.minimum(both[0], fitted), np.maximum(both[1], fitted)])

    return LevelRefits(refit, limits, _batch(len(watched), len(values), block), watched)


def qq_band_job(fit: "GpdFit", level: float, resamples: int, block: int, seed: int) -> Bootstrap[Band]:
    """Each resample is refitted, and its QQ plot is carried over to the original fit's scale."""
    values = present(fit._record)
    watched = np.flatnonzero(values > fit.threshold)
    ranks = ranks_from_top(values[watched])
    plotted = -np.log(plotted_ranks(fit.exceedances) / (fit.exceedances + 1))

    def residuals(positions: Indices) -> Floats:
        excesses = np.sort(_redrawn_excesses(fit, ranks[positions], fit.shape))
        scale, shape = gpd_mle(excesses)
        ideal = -np.log(np.arange(len(excesses), 0, -1) / (len(excesses) + 1))
        # Rounding can carry a value past the refit's end point.
        reduced = shape_log(_rounded(fit, excesses) / scale, shape).clip(max=50)
        return np.asarray(plotted * np.interp(plotted, ideal, reduced / ideal))

    def curve(reduced: Floats) -> Floats:
        return fit.threshold + fit.scale * shape_exp(np.column_stack([plotted, reduced]), fit.shape)

    def summarise(refits: Replicates) -> Band:
        heights = np.quantile(refits.values, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
        return refits.band(curve, level, *heights, shown=0)

    refit, batch = one_by_one(residuals, len(plotted)), _batch(len(watched), len(values), block)
    return Bootstrap(len(values), refit, summarise, resamples, block, seed, batch, watched)


def _watched(values: Floats, fit: "GpdFit", most_expected: float) -> Indices:
    """The exceedances, and as many rows below them as the shortest period may reach in a resample."""
    wanted = int(min(3 * most_expected + 30, len(values)))
    if wanted <= fit.exceedances:
        return np.flatnonzero(values > fit.threshold)
    return np.sort(np.argpartition(values, -wanted)[-wanted:])


def _drawn_shape(fit: "GpdFit") -> float:
    """Resamples from a tail fitted too short would hide how far off it can be.

    So a short tail is drawn up to about two standard errors longer.
    """
    return max(fit.shape, min(fit.shape + 2 / math.sqrt(fit.exceedances), _SHORT_TAIL))


def _redrawn_excesses(fit: "GpdFit", ranks: Indices, shape: float) -> Floats:
    return gpd_isf(redrawn_probabilities(ranks, fit.exceedances), 1.0, shape)


def _rounded(fit: "GpdFit", excesses: Floats) -> Floats:
    """Excesses in fitted scales, rounded as the record's were."""
    step = (fit.recording_step or 0) / fit.scale
    return step * (np.floor(excesses / step) + 0.5) if step else excesses


def _refitted(fit: "GpdFit", samples: Sequence[Floats], shape: float) -> Floats:
    """Rows of (scale, shape), or NaN."""
    if not fit.recording_step:
        return one_by_one(gpd_mle, 2)(samples)
    fits = Cells.of([_rounded(fit, each) for each in samples], fit.recording_step / fit.scale).fit([0, shape])
    fits[:, 0] = np.exp(fits[:, 0])
    fits[[len(each) < FEWEST_EXCEEDANCES for each in samples]] = np.nan
    return fits


def _levels_and_errors(
    scale: float | Floats, shape: float | Floats, count: int | Indices, expected: Floats, rate: float
) -> tuple[Floats, Floats]:
    """The excesses that `expected` values pass, with delta-method errors from the expected information."""
    reduced = np.maximum(np.log(count / expected), 1e-9)
    growth, bend = shape_exp(reduced, shape), shape_exp_slope(reduced, shape)
    regular = 1 + np.maximum(shape, -0.45)
    from_fit = 2 * regular * growth * (growth - bend) + (regular * bend) ** 2
    from_rate = (1 - rate) * (1 + shape * growth) ** 2
    return scale * growth, scale * np.sqrt((from_fit + from_rate) / count)


def _batch(watched: int, rows: int, block: int) -> int:
    """Resamples that take about 30 ms."""
    work = 1500 + watched + (2 * rows // block if block > 1 else 0)
    return max(1, 300_000 // work)
