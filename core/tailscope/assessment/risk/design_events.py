"""The design event: the likeliest pair of values that gives a load.

The record's largest loads are each made rarer, in both columns alike, until they reach it. One that has far
to go counts for less, and the design event is where they then crowd most.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import cdist

from tailscope.arrays import Floats
from tailscope.assessment.best import best_estimate
from tailscope.assessment.risk.loads import Load, Move
from tailscope.errors import FitError
from tailscope.inputs import present
from tailscope.records.record import Record

# As many rows as this share of the record, within these limits, speak for the mix of the two columns.
_SHARE, _FEWEST, _MOST = 0.01, 20, 150
_GROWTHS = np.append(0, np.geomspace(0.2, 12, 31))
_PERIODS = np.geomspace(2, 1e12, 40)


class DesignEvent(NamedTuple):
    """In the columns' own values, with any allowance in them. `y` is None if there is one column."""

    x: float
    y: float | None


@dataclass(frozen=True, eq=False)
class Rarities:
    """A column's oriented values, rising, and minus the logarithm of the chance that a row passes each."""

    values: Floats
    scores: Floats


def rarities(record: Record, column: str, prior: bool) -> Rarities:
    """The record's ranks up to the 2-year level, and its best estimate from there on."""
    best, axis = best_estimate(record, column=column, prior=prior), record.axis(column)
    ordered = np.sort(present(record.series.columns[column == "y"]))
    levels = axis.oriented(best.return_level(_PERIODS))
    mild = np.unique(ordered[-np.geomspace(1, len(ordered), 200).round().astype(int)])
    values = np.append(mild[mild < levels[0]], levels)
    beyond = 1 + len(ordered) - np.searchsorted(ordered, values[: 1 - len(levels)])
    scores = -np.log(beyond / (1 + len(ordered)))
    return Rarities(values, np.append(scores, scores[-1] + np.log(_PERIODS[1:] / _PERIODS[0])))


def likeliest_event(
    load: Load, margins: Sequence[Rarities], moves: Sequence[Move], loads: Floats, height: float
) -> list[Floats]:
    """Its real values before the `moves`. `loads` are those of the rows after them."""
    axes, sign = load.record.axes, load.axis.sign
    complete = np.where(np.isnan(sum(load.columns)), np.nan, loads)
    count = np.count_nonzero(~np.isnan(complete))
    if not count:
        raise FitError(
            "No row has both columns, so no pair can be the design event. Choose columns that overlap."
        )
    rows = load.top_rows(complete, int(np.clip(_SHARE * count, _FEWEST, _MOST)))
    scores = [
        np.interp(axis.oriented(column[rows]), margin.values, margin.scores)
        for axis, column, margin in zip(axes, load.columns, margins, strict=True)
    ]

    def grown(growth: Floats | float, events: slice | int = slice(None)) -> list[Floats]:
        return [
            axis.real(np.interp(growth * score[events], margin.scores, margin.values))
            for axis, score, margin in zip(axes, scores, margins, strict=True)
        ]

    def load_at(growth: Floats | float, events: slice | int = slice(None)) -> Floats:
        return load.formula(*load.moved(grown(growth, events), moves))

    paths = sign * load_at(_GROWTHS[:, None])
    steps, needed = _crossings(paths, sign * height)
    if np.isnan(needed).all():
        raise FitError("No event like those of the record gives this load. Choose a less extreme one.")
    # Beyond the mildest of these loads, the chance of an event falls exponentially as it grows.
    began = np.nan_to_num(_crossings(paths, float(np.min(sign * loads[rows])))[1], nan=1.0)
    logs = np.where(np.isnan(needed), -np.inf, -np.log(1 + count / len(rows)) * needed / began)
    best = _densest(np.column_stack(grown(np.nan_to_num(needed))), np.exp(logs - logs.max()))
    ends = _GROWTHS[steps[best] - 1 : steps[best] + 1]
    growth = brentq(lambda each: float(np.nan_to_num(load_at(each, best) - height)), *ends)
    return grown(growth, best)


def _crossings(paths: Floats, height: float) -> tuple[np.ndarray, Floats]:
    """For each event (columns), the step in which it first reaches the height, and its growth there."""
    crosses = (paths[:-1] < height) & (paths[1:] >= height)
    steps, events = 1 + crosses.argmax(axis=0), np.arange(paths.shape[1])
    before, after = paths[steps - 1, events], paths[steps, events]
    share = (height - before) / np.where(crosses.any(axis=0), after - before, np.nan)
    return steps, _GROWTHS[steps - 1] + share * np.diff(_GROWTHS)[steps - 1]


def _densest(points: Floats, weights: Floats) -> int:
    """The point at the mode of a kernel estimate, with Silverman's bandwidth."""
    weights = weights / weights.sum()
    spread = np.sqrt(weights @ (points - weights @ points) ** 2)
    scaled = (points - weights @ points) / np.where(spread > 0, 1.06 * spread * (weights @ weights) ** 0.2, 1)
    distances = cdist(scaled, scaled, "sqeuclidean") / points.shape[1]
    return int(np.argmax((np.exp(-distances / 2) @ weights) * (weights > 0)))
