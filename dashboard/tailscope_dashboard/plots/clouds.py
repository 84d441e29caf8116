"""Any number of observations as a bounded picture: the bulk as an image, and the extremes as markers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from tailscope.arrays import Floats, Indices
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Layer, Whole, drawable, padded, points
from tailscope_dashboard.state.record_view import RecordView

COLUMNS, ROWS = 240, 160
# Repeated values are looked for in this many slots to a cell, and spread over at most this share of the axis.
FINE, WIDEST_STEP = 4, 0.08
# The points to a cell at which shading starts, and the points within reach that make a thick cloud.
FAINTEST, THICK = 0.05, 1.5
MARKERS = 300
SHADES = len(CLOUD_ALPHAS) - 1
# Up to this many points, each gets a marker.
FEW = 1200
SERIES_SPANS = 700


def scatter(
    x: Floats, y: Floats, data: RecordView, *, log: tuple[bool, bool], signs: tuple[int, int] = (1, 1)
) -> list[Layer]:
    """Layers for the record's rows at these places. A sign of -1 makes low extreme."""

    def markers(rows: Indices) -> Layer:
        return marked("Observations", x, y, rows, data, whole=lambda: Whole(x, y, data.dates()))

    across, up = drawable(x, log[0]), drawable(y, log[1])
    rows = np.flatnonzero(~np.isnan(across) & ~np.isnan(up))
    if len(rows) <= FEW:
        return [markers(rows)]
    across, up = across[rows], up[rows]
    x_span, column = _places(across, log[0], COLUMNS, 0)
    y_span, row = _places(up, log[1], ROWS, 1)
    cells = row * COLUMNS + column
    counts = np.bincount(cells, minlength=ROWS * COLUMNS)
    extreme = _extremes(across, up, counts.reshape(ROWS, COLUMNS), cells, signs)
    counts -= np.bincount(cells[extreme], minlength=ROWS * COLUMNS)
    shades = _shades(counts)
    cloud = Layer("cloud", "Observations", x_span, y_span, colours.DATA, shades=shades, in_legend=False)
    return [cloud, markers(rows[extreme])]


def _places(values: Floats, log: bool, cells: int, axis: int) -> tuple[Floats, Indices]:
    """The span of an axis, and each value's cell along it.

    Rounded values would draw stripes, so those that repeat are spread halfway to their neighbours.
    """
    span = np.array([values.min(), values.max()] if np.ptp(values) else padded(values[:1], log))
    shown, (low, high) = (np.log(values), np.log(span)) if log else (values, span)
    slots = ((shown - low) * (FINE * cells / (high - low))).astype(np.intp).clip(0, FINE * cells - 1)
    counts = np.bincount(slots)
    filled = np.flatnonzero(counts)
    gaps = np.minimum(np.diff(filled), WIDEST_STEP * FINE * cells)
    below, above = np.zeros((2, len(counts)))
    below[filled[1:]] = above[filled[:-1]] = gaps / 2
    below[counts < 2] = above[counts < 2] = 0
    shares = np.random.default_rng(axis).random(len(slots))
    spread = slots + 0.5 - below[slots] + shares * (below + above)[slots]
    return span, (spread / FINE).astype(np.intp).clip(0, cells - 1)


def _shades(counts: Indices) -> NDArray[np.uint8]:
    """A lone point stays visible as a soft dot, and the thick of the cloud is smoothed more widely."""
    grid = counts.reshape(ROWS, COLUMNS).astype(float)
    # Fewer points need wider smoothing, or they would look like dust.
    reach = max(2, 30 / counts.sum() ** 0.25)
    near, wide = gaussian_filter(grid, 0.7), gaussian_filter(grid, reach)
    thick = np.clip(wide * reach**2 / THICK, 0, 1)
    density = near + thick * (wide - near)
    depth = np.log1p(density / FAINTEST) / np.log1p(max(density.max(), 3) / FAINTEST)
    return np.asarray(np.rint(SHADES * depth**0.8), dtype=np.uint8)


def _extremes(across: Floats, up: Floats, counts: Indices, cells: Indices, signs: tuple[int, int]) -> Indices:
    """The most extreme in each coordinate, and the points that the fewest others pass in both."""
    turn = np.s_[:: -signs[1], :: -signs[0]]
    beyond = counts[turn].cumsum(axis=0).cumsum(axis=1)[turn].ravel()[cells]
    singly = [largest(sign * values, MARKERS // 6) for sign, values in zip(signs, (across, up), strict=True)]
    return np.unique(np.concatenate([np.argpartition(beyond, MARKERS)[:MARKERS], *singly]))


def largest(values: Floats, count: int) -> Indices:
    rows = np.flatnonzero(~np.isnan(values))
    return rows if len(rows) <= count else rows[np.argpartition(values[rows], -count)[-count:]]


def marked(name: str, x: Floats, y: Floats, rows: Indices, data: RecordView, **style: Any) -> Layer:
    return points(name, x[rows], y[rows], text=data.describe(rows), rows=rows.tolist(), **style)


def envelope(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A line through the lowest and highest value of each short span of time. It breaks at gaps."""
    if len(times) < 2 or times[-1] == times[0]:
        return times, values
    if len(times) <= 2 * SERIES_SPANS:
        steps = np.diff(times)
        gaps = np.flatnonzero(steps > 3 * np.median(steps)) + 1
        return np.insert(times, gaps, np.nan), np.insert(values, gaps, np.nan)
    edges = np.linspace(times[0], times[-1], SERIES_SPANS + 1)[:-1]
    starts = np.searchsorted(times, edges)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    extremes[np.diff(starts, append=len(times)) == 0] = np.nan
    return np.repeat(edges, 2), extremes.ravel()
