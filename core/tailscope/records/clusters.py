"""Extremes that come in clusters: the extremal index, and declustering by runs."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from tailscope.arrays import Floats, Indices, quantile_of
from tailscope.errors import InputError
from tailscope.inputs import present
from tailscope.notes import percent

_FEWEST_EXCEEDANCES = 10
_LONGEST_GRID = 50_000_000


@dataclass(frozen=True, eq=False)
class Spans:
    """The rows of each event: its `peak`, and its `first` and `last` beyond the threshold."""

    peak: Indices
    first: Indices
    last: Indices
    edges: Indices
    """As (n, 2), the slice of rows in which another column's peak belongs to the event."""

    @classmethod
    def of_single_rows(cls, rows: Indices) -> "Spans":
        return cls(rows, rows, rows, np.column_stack([rows, rows + 1]))

    def take(self, events: Indices) -> "Spans":
        return Spans(self.peak[events], self.first[events], self.last[events], self.edges[events])

    def maxima(self, column: Floats) -> Floats:
        return np.fmax.reduceat(np.append(column, np.nan), self.edges.ravel())[::2]


@dataclass(frozen=True)
class Declustering:
    """How a series became events. `thresholds` are oriented, one for each column."""

    run_length: int
    quantile: float
    thresholds: tuple[float, ...]
    exceedances: int
    clusters: int
    events: int
    spans: Spans | None = field(default=None, repr=False, compare=False)


def extremal_index(values: Floats, quantile: float = 0.95) -> float | None:
    """The intervals estimator of Ferro and Segers (2003), or None with under 10 exceedances.

    It is 1 if extremes come singly, and otherwise about 1 / the mean number of extremes in a cluster.
    """
    values = present(values)
    rows = np.flatnonzero(values > quantile_of(values, quantile)) if len(values) else values
    if len(rows) < _FEWEST_EXCEEDANCES:
        return None
    waits = np.diff(rows).astype(float)
    if waits.max() <= 2:
        return min(1.0, float(2 * waits.mean() ** 2 / np.mean(waits**2)))
    return min(1.0, float(2 * np.mean(waits - 1) ** 2 / np.mean((waits - 1) * (waits - 2))))


def decluster(
    columns: list[Floats], positions: Indices, run_length: int, quantile: float
) -> tuple[Indices, list[Floats], Declustering]:
    """The row of each event's peak, and each column's maximum during the event.

    A cluster is a run of rows in which any column exceeds its quantile, and it ends after `run_length`
    steps without one. Below the threshold, an event is a row higher than all within `run_length` steps:
    that is what a cluster shrinks to as its peak sinks to the threshold, so the sizes of events have no
    break there. `positions` counts steps in time, so that a gap separates events.
    """
    thresholds = tuple(float(np.nanquantile(column, quantile)) for column in columns)
    above = np.flatnonzero(np.any([c > u for c, u in zip(columns, thresholds, strict=True)], axis=0))
    if not len(above):
        raise InputError(
            f"No values lie beyond the {percent(quantile)} quantile, so there are no clusters. "
            "Lower the declustering threshold, or choose another column."
        )
    score = columns[0] if len(columns) == 1 else np.fmax(*map(_shares_below, columns))
    score = np.where(np.isnan(score), -np.inf, score)
    apart = np.diff(positions[above]) > run_length
    first, last = above[np.append(True, apart)], above[np.append(apart, True)]
    cluster = np.searchsorted(first, above, "right")
    by_height = np.lexsort((-score[above], cluster))
    peaks = above[by_height[np.flatnonzero(np.append(True, apart))]]

    small = np.setdiff1d(_local_peaks(score, positions, run_length), above, assume_unique=True)
    after = np.searchsorted(first, small, "right")
    small = small[(after == 0) | (small > last[after - 1])]
    order = np.argsort(np.concatenate([peaks, small]))
    rows, first, last = (np.concatenate([each, small])[order] for each in (peaks, first, last))
    # The other column may peak a little earlier or later. Half a run each way keeps events apart.
    starts, ends = positions[first] - run_length // 2, positions[last] + run_length // 2
    edges = np.column_stack([np.searchsorted(positions, starts), np.searchsorted(positions, ends, "right")])
    spans = Spans(rows, first, last, edges)
    summary = Declustering(run_length, quantile, thresholds, len(above), len(peaks), len(rows), spans)
    return rows, [columns[0][rows]] if len(columns) == 1 else list(map(spans.maxima, columns)), summary


def _shares_below(column: Floats) -> Floats:
    ranks = np.asarray(pd.Series(column).rank(method="min"), dtype=np.float64)
    return (ranks - 1) / max(1, int(np.count_nonzero(~np.isnan(column))))


def _local_peaks(score: Floats, positions: Indices, reach: int) -> Indices:
    """Rows above all in the `reach` steps before, and below none in the `reach` steps after."""
    cells = reach + np.append(0, np.cumsum(np.minimum(np.diff(positions), reach + 1)))
    if cells[-1] > max(_LONGEST_GRID, 3 * len(score)):
        raise InputError("The run length is too long for a record with so many gaps. Shorten it.")
    grid = np.full(cells[-1] + reach + 2, -np.inf)
    np.maximum.at(grid, cells, score)
    ahead = maximum_filter1d(grid, reach, origin=-(reach // 2), mode="constant", cval=-np.inf)
    highest = (score == grid[cells]) & (score > ahead[cells - reach]) & (score >= ahead[cells + 1])
    rows = np.flatnonzero(highest & (score > score[score > -np.inf].min()))
    peaks: Indices = rows[np.diff(cells[rows], prepend=-1) > 0]
    return peaks
