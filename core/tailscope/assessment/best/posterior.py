"""The tails that the record allows, as a fixed set of weighted points: no random numbers are drawn.

Under each, a year passes the excess z with chance 1 - exp(-rate · (1 + shape · z / scale)^(-1 / shape)).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, logit, ndtri

from tailscope.arrays import Floats
from tailscope.assessment.best.peaks import Peaks
from tailscope.drift import NO_DRIFT, Drift

POINTS = 512
# No shape is exactly 0, where the formulas need their limit.
_SHAPES = np.linspace(-0.985, 1.215, 34)
_FINE_SHAPES = np.linspace(_SHAPES[0], _SHAPES[-1], 441)
# Rounding finer than this share of the spread changes nothing that matters.
_NARROWEST_STEP = 0.05
# Multiples of these fill the unit cube evenly (Roberts' sequence).
EVEN = (0.5 + np.arange(POINTS)[:, None] * [0.8191725133961645, 0.6710436067037893, 0.5497004779019703]) % 1
_SHARES = (np.arange(POINTS) + 0.5) / POINTS
_ERRORS = ndtri(EVEN[:, 2])


@dataclass(frozen=True, eq=False)
class Posterior:
    """Tails above `threshold`, with their weights. Scales are in units of `spread`."""

    threshold: float
    spread: float
    weights: Floats
    shapes: Floats
    scales: Floats
    rates: Floats
    step: float = 0.0
    """The width to which the values were rounded."""
    drift: Drift = NO_DRIFT
    """The doubt left by a move to another climate. Each tail has its own share of it."""
    limit_weights: Floats | None = None
    """The weights for intervals, where they trust the prior less than `weights` do."""

    def chances(self, values: Floats) -> Floats:
        """The chance that a year passes each value (rows) under each tail (columns)."""
        moved = self.drift.apply(values[:, None], -_ERRORS) if self.drift else values[:, None]
        excesses = (moved - self.threshold) / self.spread
        survival = _survival(np.maximum(excesses, 0) / self.scales, self.shapes)
        if (below := excesses.min(axis=1) < 0).any():
            survival[below] *= np.exp(np.clip(-excesses[below] / self.scales, 0, 50))
        return np.asarray(-np.expm1(-self.rates * survival))

    def levels(self, variates: Floats) -> Floats:
        """The levels at these Gumbel variates, -log(-log(1 - chance)), under each tail (last axis)."""
        rarity = variates + np.log(self.rates)
        excesses = np.expm1(self.shapes * np.maximum(rarity, 0)) / self.shapes + np.minimum(rarity, 0)
        levels = np.asarray(self.threshold + self.spread * self.scales * excesses)
        return self.drift.apply(levels, _ERRORS) if self.drift else levels


def _log_likelihood(peaks: Peaks, shapes: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """With the rate averaged out, and the effective years: the rate is Gamma(counts) over them.

    A rounded value counts as its interval. The priors, 1 / rate and flat in the scale, are those of a
    location and a scale, under which predictions are exact once the shape is known.
    """
    shapes, scales, count = shapes[..., None], scales[..., None], peaks.counts.sum()
    years = np.maximum(_survival(peaks.ceilings / scales, shapes) @ peaks.years, 1e-300)
    if peaks.step > _NARROWEST_STEP:
        low, high = np.maximum(peaks.excesses - peaks.step / 2, 0), peaks.excesses + peaks.step / 2
        masses = _survival(low / scales, shapes) - _survival(high / scales, shapes)
        log_density = np.log(np.maximum(masses, 1e-300)) @ peaks.counts
    else:
        logs = np.log(np.maximum(1 + shapes / scales * peaks.excesses, 1e-300)) @ peaks.counts
        log_density = -(1 + 1 / shapes[..., 0]) * logs - count * np.log(scales[..., 0])
    return log_density - count * np.log(years), years


def fit_posterior(peaks: Peaks, log_prior: Callable[[Floats], Floats]) -> Posterior:
    """Importance sampling on a lattice, from a widened Laplace approximation at each shape."""
    largest = peaks.excesses[-1] - peaks.step / 2 * (peaks.step > _NARROWEST_STEP)

    def scales(shapes: Floats, log_room: Floats) -> Floats:
        # A bounded tail must reach the largest value. The room is the scale beyond the least that does.
        return np.asarray(np.maximum(-shapes * largest, 0) + np.exp(log_room))

    def log_posterior(shapes: Floats, log_room: Floats) -> tuple[Floats, Floats]:
        logs, years = _log_likelihood(peaks, shapes, scales(shapes, log_room))
        return logs + log_room + log_prior(shapes), years

    centres, widths, heights = _ridge(lambda log_room: log_posterior(_SHAPES[:, None], log_room)[0])
    # The square root puts more points on the unlikely heavy tails, which decide the rarest levels.
    density = np.exp(np.interp(_FINE_SHAPES, _SHAPES, heights - heights.max()) / 2)
    cells = (density[1:] + density[:-1]) / 2 + 1e-200
    shapes = np.interp(_SHARES, np.append(0, np.cumsum(cells)) / cells.sum(), _FINE_SHAPES)
    shapes = np.where(np.abs(shapes) < 1e-6, 1e-6, shapes)
    cell = np.clip(np.searchsorted(_FINE_SHAPES, shapes) - 1, 0, len(cells) - 1)
    width, across = 0.7 * np.interp(shapes, _SHAPES, widths), EVEN[:, 0]
    log_room = np.interp(shapes, _SHAPES, centres) + width * logit(across)
    logs, years = log_posterior(shapes, log_room)
    logs -= np.log(cells[cell] * across * (1 - across) / width)
    weights = np.exp(logs - logs.max())
    tails = shapes, scales(shapes, log_room), _gamma(peaks.counts.sum(), EVEN[:, 1]) / years
    return Posterior(
        peaks.threshold, peaks.spread, weights / weights.sum(), *tails, peaks.step * peaks.spread
    )


def _ridge(log_posterior: Callable[[Floats], Floats]) -> tuple[Floats, Floats, Floats]:
    """For each shape, by Newton's method: the mode of the log room, its width, and the log mass there."""
    centres, step = np.full(len(_SHAPES), -0.5), 0.1
    for _ in range(8):
        left, middle, right = log_posterior(centres[:, None] + [-step, 0, step]).T
        curvature = np.maximum((2 * middle - left - right) / step**2, 0.3)
        moves = np.clip((right - left) / (2 * step * curvature), -1, 1)
        centres += moves
    return centres, curvature**-0.5, middle - np.log(curvature) / 2


def _gamma(count: float, shares: Floats) -> Floats:
    """Quantiles of the gamma distribution, interpolated for speed."""
    knots = np.array([1e-4, 0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 0.999, 0.9999])
    return np.interp(ndtri(shares), ndtri(knots), np.cbrt(gammaincinv(count, knots))) ** 3


def _survival(excesses: Floats, shapes: Floats) -> Floats:
    return np.asarray(np.exp(np.maximum(np.log(np.maximum(1 + shapes * excesses, 1e-300)) / -shapes, -600)))
