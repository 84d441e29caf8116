"""GPD fits above a ladder of thresholds, with errors that allow for clusters of extremes."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES, gpd_mle, shape_log
from tailscope.distributions.margins import threshold_at
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, present
from tailscope.notes import COLUMN

FEWEST_VALUES = 30
LOWEST_REGULAR_SHAPE = -0.45
# The record is cut into this many segments, long enough to be all but independent of each other.
SEGMENTS = 50


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The excesses over one threshold, and the segment of the record that each lies in."""

    quantile: float
    threshold: float
    excesses: Floats
    segments: Indices

    def inflation(self, influence: Floats) -> float:
        """How many times clustering raises the variance of a sum over the excesses: at least 1."""
        centred = influence - influence.mean()
        sums, alone = np.bincount(self.segments, centred), float(centred @ centred)
        shares = np.bincount(self.segments) / len(centred)
        # Centring takes up part of the spread, and all of it if every excess lies in one segment.
        left = 1 - float(shares @ shares)
        if left < 1e-9:
            return float(len(centred))
        return max(1.0, float(sums @ sums) / (left * alone)) if alone else 1.0

    def fit(self) -> "TailFit | None":
        try:
            return TailFit(self, *gpd_mle(self.excesses))
        except FitError:
            return None


@dataclass(frozen=True, eq=False)
class TailFit:
    tail: Exceedances
    scale: float
    shape: float

    def independent_counts(self) -> tuple[float, float]:
        """How many independent excesses would fix the scale, and the shape, as well as these do."""
        shape, z = math.copysign(max(abs(self.shape), 1e-5), self.shape), self.tail.excesses / self.scale
        damped = z / np.maximum(1 + shape * z, 1e-9)
        by_scale = (1 + shape) * damped - 1
        by_shape = (np.minimum(shape_log(z, shape), 1e3) - (1 + shape) * damped) / shape
        pull_on_shape = (1 + shape) * by_shape - by_scale
        return len(z) / self.tail.inflation(by_scale), len(z) / self.tail.inflation(pull_on_shape)

    def error(self, of_log_scale: float, of_shape: float, count: float) -> float:
        """The standard error of a linear combination of the two, from `count` independent excesses."""
        # Below -½ the usual theory fails, so errors are taken as they are just above it.
        growth = 1 + max(self.shape, LOWEST_REGULAR_SHAPE)
        variance = growth * (2 * of_log_scale**2 - 2 * of_log_scale * of_shape + growth * of_shape**2)
        return math.sqrt(variance / count)


def checked_values(values: ArrayLike, name: str) -> Floats:
    column = present(as_column(values, name))
    if len(column) < FEWEST_VALUES:
        raise InputError(
            f"There are only {len(column)} values of {COLUMN[name]}, and {FEWEST_VALUES} are needed. "
            "Use a longer record."
        )
    return column


def tails_above(values: Floats, quantiles: Iterable[float]) -> Iterator[Exceedances]:
    """The tail above each of the rising quantiles, without those that repeat the last or are too short."""
    ordered, count = np.sort(values), len(values)
    segments, last_body = np.arange(count) * SEGMENTS // count, 0
    for quantile in quantiles:
        threshold, body = threshold_at(ordered, quantile)
        if count - body < FEWEST_EXCEEDANCES:
            return
        if body == last_body:
            continue
        above = values > ordered[body - 1]
        values, segments, last_body = values[above], segments[above], body
        yield Exceedances(quantile, threshold, values - threshold, segments)
