"""Rounded values: finding their step, and fits that take each value as the interval that it stands for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gev_likelihood import HIGHEST_SHAPE
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE, shape_log
from tailscope.distributions.newton import minimise, standard_errors
from tailscope.notes import Note

_LEAST_TIED_SHARE = 0.15
# Converted and rounded again, a grid turns uneven: 1 °F becomes 0.5 or 0.6 °C.
_OFF_GRID = 0.2
_ON_GRID_SHARE = 0.9
_HEAPED_SHARE = 0.35
_FEWEST_IN_HEAP = 7


def recording_step(values: Floats) -> float:
    """The step of the grid on which the values lie, or 0 if too few repeat to show one.

    Of a record that mixes whole degrees with tenths, it is the coarser step, if that holds many values.
    """
    if not len(values) or not (span := float(np.ptp(values))) > 0:
        return 0.0
    # Values that differ only by arithmetic, such as a change of units, count as equal.
    places = np.sort(((values - values.min()) / span).round(9))
    if 1 + np.count_nonzero(places[1:] > places[:-1]) > (1 - _LEAST_TIED_SHARE) * len(values):
        return 0.0
    distinct, counts = np.unique(places, return_counts=True)
    if np.count_nonzero(counts > 1) < 2:
        return 0.0
    step = _grid_step(distinct, counts)
    return span * (_coarser_step(distinct, counts, step) or step)


def _coarser_step(distinct: Floats, counts: Indices, step: float) -> float:
    """The spacing of the tallest heaps, if far more values lie on its grid than a `step` explains."""
    tallest = np.argsort(-counts, kind="stable")[:3]
    if len(heaps := np.sort(distinct[tallest[counts[tallest] >= _FEWEST_IN_HEAP]])) < 2:
        return 0.0
    coarse = float(np.diff(heaps).min())
    places = (distinct - heaps[0]) / coarse
    on_grid = counts[np.abs(places - np.round(places)) < 0.05]
    enough = on_grid.sum() / counts.sum() > max(_HEAPED_SHARE, 2.5 * step / coarse)
    return coarse if enough and np.count_nonzero(on_grid > 1) >= 3 else 0.0


def _grid_step(distinct: Floats, counts: Indices) -> float:
    gaps, weights = np.diff(distinct), np.minimum(counts[1:], counts[:-1])
    for guess in np.quantile(gaps, [0.75, 0.5, 0.25], weights=weights, method="inverted_cdf"):
        step = float(np.average(gaps, weights=weights * (np.abs(gaps / guess - 1) < 0.3)))
        on_grid = np.abs(gaps / step - np.round(gaps / step)) < _OFF_GRID
        if np.average(on_grid, weights=weights) >= _ON_GRID_SHARE and _holds(distinct, counts, step):
            return step
    return 0.0


def _holds(distinct: Floats, counts: Indices, step: float) -> bool:
    """Do values that differ by less than a step stay together, as two conversions of one reading do?"""
    starts = np.flatnonzero(np.diff(distinct, prepend=-np.inf) > step / 2)
    widths = np.maximum.reduceat(distinct, starts) - distinct[starts]
    return bool(np.average(widths < 1.5 * _OFF_GRID * step, weights=np.add.reduceat(counts, starts)) > 0.9)


def heap_at_top(ordered: Floats) -> int:
    """How often the largest value occurs, if more often than rounding explains, and otherwise 0."""
    below = int(np.searchsorted(ordered, ordered[-1]))
    repeats = len(ordered) - below
    next_repeats = below - int(np.searchsorted(ordered, ordered[below - 1]))
    return repeats if repeats >= 4 and repeats > next_repeats else 0


def is_capped(rising: Floats, shape_if_exact: Callable[[], float]) -> bool:
    """Do the values pile up at a cap? Taken as an interval, that heap would pass for a tail."""
    return heap_at_top(rising) >= _FEWEST_IN_HEAP and shape_if_exact() <= LOWEST_SHAPE


def rounding_note(step: float) -> Note:
    text = f"The values are rounded to steps of {step:.2g}, so each is fitted as an interval that wide."
    return Note(text, "rounded", "info")


def spread_out(rising: Floats, step: float) -> Floats:
    """Each run of equal values spread evenly over its interval, in order."""
    _, starts, run, counts = np.unique(rising, return_index=True, return_inverse=True, return_counts=True)
    return np.sort(rising + step * ((np.arange(len(rising)) - starts[run] + 0.5) / counts[run] - 0.5))


@dataclass(frozen=True, eq=False)
class Rounded:
    """For each of several samples, its different values and the share of each, padded with shares of 0."""

    centres: Floats
    shares: Floats
    step: float

    @classmethod
    def of(cls, samples: Sequence[Floats] | Floats, step: float) -> Self:
        tallies = [np.unique(sample, return_counts=True) for sample in samples]
        centres, shares = np.zeros((2, len(tallies), max(1, *(len(values) for values, _ in tallies))))
        for row, (values, counts) in enumerate(tallies):
            centres[row, : len(values)], shares[row, : len(values)] = values, counts / max(counts.sum(), 1)
        return cls(centres, shares, step)

    def fit(self, start: Sequence[float]) -> Floats:
        """Rows of (scale, shape) of a GPD, or (location, scale, shape) of a GEV, as `start` is.

        `start` has the scale as its logarithm, and the values should be in units near the scale. A row is NaN
        if the likelihood has no peak.
        """
        starts = np.tile(np.array(start, dtype=float), (len(self.centres), 1))
        fits = minimise(self.loss, starts, (LOWEST_SHAPE, HIGHEST_SHAPE))
        fits[(fits[:, -1] >= HIGHEST_SHAPE) | (np.count_nonzero(self.shares, axis=1) < 2)] = np.nan
        fits[:, -2] = np.exp(fits[:, -2])
        return fits

    def standard_errors(self, parameters: Sequence[float], count: int) -> Floats:
        """From the observed information of the first sample, which has `count` values."""
        return standard_errors(self.loss, np.array(parameters), count)

    def loss(self, parameters: Floats, rows: Indices) -> Floats:
        """The mean negative log likelihood of these samples, for parameters of shape (..., rows, 2 or 3)."""
        *location, log_scale, shape = np.moveaxis(parameters, -1, 0)[..., None]
        edges = self.centres[rows] + np.reshape([-0.5, 0.5], (2,) + (1,) * parameters.ndim) * self.step
        with np.errstate(all="ignore"):
            edges = edges - location[0] if location else np.maximum(edges, 0)
            lower, upper = shape_log(edges / np.exp(log_scale), shape)
            if location:
                lower, upper = np.exp(-upper), np.exp(-lower)
            # Either way a cell holds exp(-lower) - exp(-upper).
            losses = lower - np.log(-np.expm1(lower - upper))
            loss = np.where(self.shares[rows] > 0, losses * self.shares[rows], 0).sum(axis=-1)
        return np.where(np.isfinite(loss), loss, np.inf)
