"""GPD fits above a ladder of thresholds, with errors that allow for clusters of extremes."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES, gpd_mle, shape_log
from tailscope.distributions.margins import sorted_quantile
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, present

FEWEST_VALUES = 30
LOWEST_REGULAR_SHAPE = -0.45
# The record is cut into this many stretches, long enough to be all but independent of each other.
STRETCHES = 50


@dataclass(frozen=True, eq=False)
class Tail:
    """The excesses over one threshold, and the stretch of the record that each lies in."""

    quantile: float
    threshold: float
    excesses: Floats
    stretches: Indices

    def inflation(self, influence: Floats) -> float:
        """How many times clustering raises the variance of a sum over the excesses: at least 1."""
        centred = influence - influence.mean()
        sums, alone = np.bincount(self.stretches, centred), float(centred @ centred)
        shares = np.bincount(self.stretches) / len(centred)
        # Centring takes up part of the spread, and all of it if every excess lies in one stretch.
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
    tail: Tail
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
            f"{name} has only {len(column)} values, and {FEWEST_VALUES} are needed. Use a longer record."
        )
    return column


def tails_above(values: Floats, quantiles: Iterable[float]) -> Iterator[Tail]:
    """The tail above each of the rising quantiles, without those that repeat the last or are too short."""
    ordered, count = np.sort(values), len(values)
    stretches, last_body = np.arange(count) * STRETCHES // count, 0
    for quantile in quantiles:
        threshold = float(sorted_quantile(ordered, quantile))
        body = int(np.searchsorted(ordered, threshold, side="right"))
        if count - body < FEWEST_EXCEEDANCES:
            return
        if body == last_body:
            continue
        above = values > threshold
        values, stretches, last_body = values[above], stretches[above], body
        if body > 1 and ordered[body - 1] == ordered[body - 2]:
            # A rounded value stands for everything up to half way to the next one.
            threshold = float(ordered[body - 1] + (ordered[body] - ordered[body - 1]) / 2)
        yield Tail(quantile, threshold, values - threshold, stretches)
