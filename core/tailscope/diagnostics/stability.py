"""Estimates against the threshold: mean excess and GPD parameters (Coles 2001, section 4.3), χ, χ̄ and η."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from tailscope.arrays import Floats, Indices
from tailscope.curves import Pairs
from tailscope.diagnostics.tails import Exceedances, checked_values, tails_above
from tailscope.distributions.dependence import FEWEST_JOINT, tail_dependence
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES, LOWEST_SHAPE
from tailscope.errors import FitError
from tailscope.inputs import check_between
from tailscope.notes import Note

_THRESHOLDS = 40
_SHORTEST_TAIL = 25
_SMALL_SAMPLE = 8
_QUANTILES = 30


@dataclass(frozen=True, eq=False, repr=False)
class Estimates:
    """NaN marks a threshold at which there is no estimate, or no limit."""

    value: Floats
    lower: Floats
    upper: Floats

    def __repr__(self) -> str:
        return f"Estimates and limits at {len(self.value)} thresholds"


def _errors_spanned(level: float) -> float:
    """How many standard errors a two-sided interval reaches on each side."""
    return float(ndtri((1 + check_between("level", level, 0, 1)) / 2))


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdStability:
    """Above a good threshold, `mean_excess` is linear in it, and `shape` and `modified_scale` are level."""

    quantiles: Floats
    thresholds: Floats
    exceedances: Indices
    mean_excess: Estimates
    shape: Estimates
    modified_scale: Estimates
    level: float
    notes: tuple[Note, ...]

    def __repr__(self) -> str:
        span = f"{self.quantiles[0]:.3g} to {self.quantiles[-1]:.4g}"
        return "\n".join([f"Tail fits at {len(self.quantiles)} quantiles from {span}", *self.notes])


def threshold_stability(x: ArrayLike, *, level: float = 0.95) -> ThresholdStability:
    """The mean excess, GPD shape ξ and modified scale σ - ξ u at thresholds u from the median upwards.

    The values should be in time order: the limits widen where extremes come in clusters.

    >>> values = np.random.default_rng(0).exponential(2.0, 20_000)
    >>> round(float(threshold_stability(values).mean_excess.value[0]), 1)
    2.0
    """
    z, values = _errors_spanned(level), checked_values(x, "x")
    count = len(values)
    fewest = min(_SHORTEST_TAIL, max(FEWEST_EXCEEDANCES + 1, count // 10))
    quantiles = 1 - np.geomspace(0.5, max(fewest / count, 1e-4), _THRESHOLDS)
    rows = [[1 - len(tail.excesses) / count, *_row(tail, z)] for tail in tails_above(values, quantiles)]
    if not rows:
        raise FitError(
            f"Fewer than {FEWEST_EXCEEDANCES} values lie above the median, so there is no tail to examine. "
            "Use a longer record, or a column with more different values."
        )
    table = np.array(rows).T
    mean_excess, shape, modified_scale = (Estimates(*table[start : start + 3]) for start in (3, 6, 9))
    notes = tuple(_notes(shape.value))
    return ThresholdStability(
        table[0], table[1], table[2].astype(np.intp), mean_excess, shape, modified_scale, level, notes
    )


def _notes(shapes: Floats) -> Iterator[Note]:
    if missing := np.count_nonzero(np.isnan(shapes)):
        yield Note(f"No tail fits at {missing} of the {len(shapes)} thresholds.", "no_fit", "info")
    if np.count_nonzero(shapes > 0.5) > len(shapes) / 2:
        yield Note(
            "The tail is so heavy that a few values rule the mean excess, and its band is too narrow. "
            "Go by the shape instead.",
            "heavy_tail",
        )


def _row(tail: Exceedances, z: float) -> list[float]:
    count, mean = len(tail.excesses), float(tail.excesses.mean())
    relative = tail.excesses / (mean or 1)
    independent = count / tail.inflation(relative)
    # A sample that misses the largest excesses has both a low mean and a low spread, so the limits are
    # taken on the log scale, and the upper one reaches further.
    spread = min(z * math.sqrt(relative.var(ddof=1) / independent), 3)
    lower, upper = mean * math.exp(-spread), mean * math.exp(spread * (1 + z / math.sqrt(independent)))
    row = [tail.threshold, count, mean, lower, upper]
    if (fit := tail.fit()) is None:
        return row + [math.nan] * 6
    modified = fit.scale - fit.shape * tail.threshold
    if fit.shape <= LOWEST_SHAPE:
        return [*row, fit.shape, math.nan, math.nan, modified, math.nan, math.nan]
    for_scale, for_shape = fit.independent_counts()
    independent = math.sqrt(for_shape * min(for_scale, for_shape))
    # In short tails the fitted shape is too low by about 3 / count, and varies more than theory says.
    bias, widened = 3 / independent, z * (1 + _SMALL_SAMPLE / independent)
    shape_margin = widened * fit.error(0, 1, independent)
    lever = tail.threshold / fit.scale
    scale_margin, scale_bias = fit.scale * widened * fit.error(1, -lever, independent), -bias * tail.threshold
    row += [fit.shape, fit.shape - shape_margin, fit.shape + shape_margin + bias]
    lower, upper = modified - scale_margin + min(scale_bias, 0), modified + scale_margin + max(scale_bias, 0)
    return [*row, modified, lower, upper]


@dataclass(frozen=True, eq=False, repr=False)
class DependenceStability:
    """If the extremes come together, χ stays above 0 as the quantile rises, and χ̄ and η approach 1."""

    quantiles: Floats
    chi: Estimates
    chi_bar: Estimates
    eta: Estimates
    level: float

    def __repr__(self) -> str:
        return f"χ, χ̄ and η with {self.level:.0%} limits at {len(self.quantiles)} quantiles"


def dependence_stability(x: ArrayLike, y: ArrayLike, *, level: float = 0.95) -> DependenceStability:
    """χ(u), χ̄(u) and Hill's η at quantiles u from the median upwards.

    The pairs should be in time order: the limits widen where extremes come in clusters.

    >>> x, y = np.random.default_rng(0).normal(size=(2, 20_000))
    >>> round(float(dependence_stability(x, y).eta.value[15]), 1)
    0.5
    """
    z, pairs = _errors_spanned(level), Pairs.checked(x, y)
    highest_share = min(max(2 * FEWEST_JOINT / pairs.count, 1e-4), 0.2)
    # Inside a heap of smallest values, such as dry days, the ranks say nothing.
    heap = max(float(np.mean(column == column.min())) for column in pairs.complete)
    lowest_share = min(0.5, max(1 - heap, 2 * highest_share))
    found = tail_dependence(*pairs.complete, 1 - np.geomspace(lowest_share, highest_share, _QUANTILES))

    def with_limits(value: Floats, error: Floats, low: float, high: float) -> Estimates:
        lower, upper = np.maximum(value - z * error, low), np.minimum(value + z * error, high)
        return Estimates(value, np.minimum(lower, value), np.maximum(upper, value))

    return DependenceStability(
        found.quantiles,
        with_limits(found.chi, found.chi_error, -np.inf, 1),
        with_limits(found.chi_bar, found.chi_bar_error, -1, 1),
        with_limits(found.eta, found.eta_error, 0, np.inf),
        level,
    )
