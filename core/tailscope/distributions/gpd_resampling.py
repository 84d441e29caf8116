"""Resampling a GPD fit: limits for its levels, and the tolerance band of its QQ plot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.families.univariate import Gpd
from tailscope.distributions.gpd_likelihood import (
    FEWEST_EXCEEDANCES,
    gpd_mle,
    shape_exp,
    shape_exp_slope,
    shape_log,
)
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities, studentised_limits
from tailscope.distributions.return_levels import LevelRefits, plotted_ranks
from tailscope.distributions.rounding import Rounded
from tailscope.intervals import Band
from tailscope.resampling import Bootstrap, Replicates, one_by_one

_SHORT_TAIL = -0.2


@dataclass(frozen=True, eq=False)
class GpdResampler:
    """Resamples of `values`, of which `exceedances` follow the fitted `tail`. The threshold stays fixed.

    Excesses are in units of the fitted scale, and so is the `step` that they are rounded to, if any.
    """

    values: Floats
    tail: Gpd
    exceedances: int
    step: float

    def level_refits(self, probabilities: Floats, fitted: Floats, block: int) -> LevelRefits:
        """Limits that hold the `fitted` levels: studentised above the threshold, and percentiles below."""
        values, tail, exceedances = self.values, self.tail, self.exceedances
        expected = probabilities * len(values)
        watched = self._watched(expected.max())
        ranks = ranks_from_top(values[watched])
        falling = np.maximum(np.sort(values[watched])[::-1] - tail.location, -1e200 * tail.scale) / tail.scale
        # Resamples from a tail fitted too short would hide how far off it can be, so a short tail is drawn
        # up to about two standard errors longer.
        drawn_shape = max(tail.shape, min(tail.shape + 2 / math.sqrt(exceedances), _SHORT_TAIL))

        def refit(drawn: Sequence[Indices]) -> Floats:
            drawn_ranks = [ranks[positions] for positions in drawn]
            samples = [self._redrawn(some[some < exceedances], drawn_shape) for some in drawn_ranks]
            counts = np.array([max(len(sample), 1) for sample in samples])[:, None]
            scales, shapes = self._refitted(samples, drawn_shape).T
            levels, errors = self._levels_and_errors(scales[:, None], shapes[:, None], counts, expected)
            for row, some, count in zip(levels, drawn_ranks, counts, strict=True):
                if (low := expected > count).any() and len(watched) > exceedances and len(some):
                    places = np.minimum(expected[low].astype(np.intp), len(some) - 1)
                    row[low] = falling[np.sort(some)[places]]
            return np.hstack([levels, errors])

        def limits(refits: Floats, tails: Floats) -> Floats:
            levels, errors = np.hsplit(refits, 2)
            estimates, error = self._levels_and_errors(1.0, tail.shape, exceedances, expected)
            truths, _ = self._levels_and_errors(1.0, drawn_shape, exceedances, expected)
            studentised = studentised_limits(estimates, error, levels, errors, tails, truths)
            plain = np.quantile(levels, tails, axis=0)
            lower, upper = tail.location + tail.scale * np.where(plain[0] > 0, studentised, plain)
            return np.array([np.minimum(lower, fitted), np.maximum(upper, fitted)])

        return LevelRefits(refit, limits, self._batch(len(watched), block), watched)

    def qq_band_job(self, level: float, resamples: int, block: int, seed: int) -> Bootstrap[Band]:
        """Each resample is refitted, and its QQ plot is carried over to the original fit's scale."""
        tail, watched = self.tail, np.flatnonzero(self.values > self.tail.location)
        ranks = ranks_from_top(self.values[watched])
        plotted = -np.log(plotted_ranks(self.exceedances) / (self.exceedances + 1))

        def residuals(positions: Indices) -> Floats:
            excesses = np.sort(self._redrawn(ranks[positions], tail.shape))
            scale, shape = gpd_mle(excesses)
            ideal = -np.log(np.arange(len(excesses), 0, -1) / (len(excesses) + 1))
            # Rounding can carry a value past the refit's end point.
            reduced = shape_log(self._rounded(excesses) / scale, shape).clip(max=50)
            return np.asarray(plotted * np.interp(plotted, ideal, reduced / ideal))

        def curve(reduced: Floats) -> Floats:
            return tail.location + tail.scale * shape_exp(np.column_stack([plotted, reduced]), tail.shape)

        def summarise(refits: Replicates) -> Band:
            heights = np.quantile(refits.values, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
            return refits.band(curve, level, *heights, shown=0)

        refit, batch = one_by_one(residuals, len(plotted)), self._batch(len(watched), block)
        return Bootstrap(len(self.values), refit, summarise, resamples, block, seed, batch, watched)

    def _watched(self, most_expected: float) -> Indices:
        """The exceedances, and as many rows below them as the shortest period may reach in a resample."""
        wanted = int(min(3 * most_expected + 30, len(self.values)))
        if wanted <= self.exceedances:
            return np.flatnonzero(self.values > self.tail.location)
        return np.sort(np.argpartition(self.values, -wanted)[-wanted:])

    def _redrawn(self, ranks: Indices, shape: float) -> Floats:
        return shape_exp(-np.log(redrawn_probabilities(ranks, self.exceedances)), shape)

    def _rounded(self, excesses: Floats) -> Floats:
        return self.step * (np.floor(excesses / self.step) + 0.5) if self.step else excesses

    def _refitted(self, samples: Sequence[Floats], shape: float) -> Floats:
        """Rows of (scale, shape), or NaN."""
        if not self.step:
            return one_by_one(gpd_mle, 2)(samples)
        fits = Rounded.of([self._rounded(each) for each in samples], self.step).fit([0, shape])
        fits[[len(each) < FEWEST_EXCEEDANCES for each in samples]] = np.nan
        return fits

    def _levels_and_errors(
        self, scale: float | Floats, shape: float | Floats, count: int | Indices, expected: Floats
    ) -> tuple[Floats, Floats]:
        """The excesses that `expected` values pass, with delta-method errors by the expected information."""
        reduced = np.maximum(np.log(count / expected), 1e-9)
        growth, bend = shape_exp(reduced, shape), shape_exp_slope(reduced, shape)
        regular = 1 + np.maximum(shape, -0.45)
        from_fit = 2 * regular * growth * (growth - bend) + (regular * bend) ** 2
        from_rate = (1 - self.exceedances / len(self.values)) * (1 + shape * growth) ** 2
        return scale * growth, scale * np.sqrt((from_fit + from_rate) / count)

    def _batch(self, watched: int, block: int) -> int:
        """Resamples that take about 30 ms."""
        return max(1, 300_000 // (1500 + watched + (2 * len(self.values) // block if block > 1 else 0)))
