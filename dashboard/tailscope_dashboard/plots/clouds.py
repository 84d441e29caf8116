"""Any number of observations as a bounded picture: the bulk as an image, and the extremes as markers."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from tailscope.arrays import Flags, Floats, Indices
from tailscope.inputs import present
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    CLOUD_ALPHAS,
    LIT,
    SELECTED,
    Box,
    Layer,
    Whole,
    drawable,
    padded,
    points,
)
from tailscope_dashboard.state.record_view import RecordView

COLUMNS, ROWS = 240, 160
# As a cell's number, this stands for none.
CELLS = COLUMNS * ROWS
BLANK = np.zeros((1, 1), np.uint8)
# Repeated values are looked for in this many slots to a cell, and spread over at most this share of the axis.
FINE, WIDEST_STEP = 4, 0.08
# The points to a cell at which shading starts, and the points within reach that make a thick cloud.
FAINTEST, THICK = 0.05, 1.5
MARKERS = 300
SHADES = len(CLOUD_ALPHAS) - 1
# Up to this many points, each gets a marker.
FEW = 1200
SAMPLE = 10_000


class Picture(NamedTuple):
    """The rows `inside` a view. Those that are not `marked` are shaded in their `cells` of the `spans`."""

    inside: Flags
    marked: Indices
    cells: NDArray[np.uint16] | None = None
    spans: tuple[Floats, Floats] | None = None


def scatter(
    x: Floats, y: Floats, data: RecordView, *, log: tuple[bool, bool], signs: tuple[int, int] = (1, 1)
) -> list[Layer]:
    """Layers for the record's rows at these places. A sign of -1 makes low extreme, and 0 neither end."""
    return Cloud(x, y, data, log, signs).layers()


class Cloud:
    def __init__(
        self, x: Floats, y: Floats, data: RecordView, log: tuple[bool, bool], signs: tuple[int, int]
    ) -> None:
        self._x, self._y, self._data, self._log, self._signs = x, y, data, log, signs
        self._whole = self._paint(~np.isnan(drawable(x, log[0])) & ~np.isnan(drawable(y, log[1])))
        # The shading, the markers and what is lit all ask for one view.
        self._picture = lru_cache(maxsize=1)(self._closer)

    def layers(self) -> list[Layer]:
        x, y, data = self._x, self._y, self._data

        def drawn(picture: Picture) -> tuple[Layer, Layer]:
            markers = marked("Observations", x, y, picture.marked, data)
            return self._shading(picture, picture.cells, "Observations", colours.DATA), markers

        *cloud, markers = self._zoomable(drawn)
        return [*cloud, replace(markers, whole=lambda: Whole(x, y, data.dates()), light=self._light)]

    def _light(self, rows: Indices) -> list[Layer]:
        def drawn(picture: Picture) -> tuple[Layer, Layer]:
            chosen = rows[picture.inside[rows]]
            shown, cells = self._distinct(chosen), None
            if shown is None:
                shown = picture.marked[np.isin(picture.marked, chosen, kind="table")]
                cells = None if picture.cells is None else picture.cells[chosen]
            markers = points(SELECTED, self._x[shown], self._y[shown], LIT, alpha=0.9, size=6)
            return self._shading(picture, cells, SELECTED, LIT), markers

        return self._zoomable(drawn)

    def _zoomable(self, drawn: Callable[[Picture], tuple[Layer, Layer]]) -> list[Layer]:
        """The shading and the markers, or the markers alone if every point has one."""
        cloud, markers = drawn(self._whole)
        if self._whole.cells is None:
            return [markers]
        seen = lru_cache(maxsize=1)(lambda view: drawn(self._picture(view)))
        return [
            replace(cloud, within=lambda view: seen(view)[0]),
            replace(markers, within=lambda view: seen(view)[1]),
        ]

    def _closer(self, view: Box) -> Picture:
        (left, right), (bottom, top) = view
        x, y = self._x, self._y
        inside = self._whole.inside & (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
        return self._paint(inside, closer=True)

    def _paint(self, inside: Flags, closer: bool = False) -> Picture:
        rows = np.flatnonzero(inside)
        if len(rows) <= FEW:
            return Picture(inside, rows)
        if closer and (distinct := self._distinct(rows)) is not None:
            return Picture(inside, distinct)
        across, up = self._x[rows], self._y[rows]
        x_span, column = _places(across, self._log[0], COLUMNS, 0)
        y_span, row = _places(up, self._log[1], ROWS, 1)
        own = row * COLUMNS + column
        counts = np.bincount(own, minlength=CELLS).reshape(ROWS, COLUMNS)
        extreme = rows[_extremes(across, up, counts, own, self._signs)]
        cells = np.full(len(inside), CELLS, np.uint16)
        cells[rows], cells[extreme] = own, CELLS
        return Picture(inside, extreme, cells, (x_span, y_span))

    def _distinct(self, rows: Indices) -> Indices | None:
        """One row for each place, if those are few. Rounded values put many rows on one."""
        if len(rows) <= FEW:
            return rows
        for some in (rows[:: max(1, len(rows) // (2 * FEW))], rows):
            first = np.flatnonzero(~pd.Index(self._x[some] + 1j * self._y[some]).duplicated())
            if len(first) > FEW:
                return None
        return rows[first]

    def _shading(self, picture: Picture, cells: NDArray[np.uint16] | None, name: str, colour: str) -> Layer:
        shades = BLANK if cells is None else _shades(np.bincount(cells, minlength=CELLS + 1)[:CELLS])
        x, y = picture.spans or self._whole.spans or (np.ones(2), np.ones(2))
        return Layer("cloud", name, x, y, colour, shades=shades, in_legend=False)


def _places(values: Floats, log: bool, cells: int, axis: int) -> tuple[Floats, Indices]:
    """The span of an axis, and each value's cell along it.

    Rounded values would draw stripes, so those that repeat are spread halfway to their neighbours.
    """
    span = np.array([values.min(), values.max()])
    span = span if np.ptp(span) else np.array(padded(span, log))
    shown, (low, high) = (np.log(values), np.log(span)) if log else (values, span)
    slots = ((shown - low) * (FINE * cells / (high - low))).astype(np.intp).clip(0, FINE * cells - 1)
    counts = np.bincount(slots)
    filled = np.flatnonzero(counts)
    gaps = np.minimum(np.diff(filled), WIDEST_STEP * FINE * cells)
    below, above = np.zeros((2, len(counts)))
    below[filled[1:]] = above[filled[:-1]] = gaps / 2
    below[counts < 2] = above[counts < 2] = 0
    widths, places = below + above, slots // FINE
    rows = np.flatnonzero((widths > 1)[slots])
    own, shares = slots[rows], np.random.default_rng(axis).random(len(rows))
    places[rows] = ((own + 0.5 - below[own] + shares * widths[own]) / FINE).clip(0, cells - 1)
    return span, places


def _shades(counts: Indices) -> NDArray[np.uint8]:
    """A lone point stays visible as a soft dot, and the thick of the cloud is smoothed more widely."""
    grid = counts.reshape(ROWS, COLUMNS).astype(float)
    # Fewer points need wider smoothing, or they would look like dust.
    reach = max(2, 30 / max(counts.sum(), 1) ** 0.25)
    near, wide = gaussian_filter(grid, 0.7), gaussian_filter(grid, reach)
    thick = np.clip(wide * reach**2 / THICK, 0, 1)
    density = near + thick * (wide - near)
    depth = np.log1p(density / FAINTEST) / np.log1p(max(density.max(), 3) / FAINTEST)
    return np.asarray(np.rint(SHADES * depth**0.8), dtype=np.uint8)


def _extremes(across: Floats, up: Floats, counts: Indices, cells: Indices, signs: tuple[int, int]) -> Indices:
    """The most extreme in each coordinate, and the points that the fewest others pass in both."""
    if not signs[0]:
        return largest(signs[1] * up, MARKERS)
    turn = np.s_[:: -signs[1], :: -signs[0]]
    beyond = counts[turn].cumsum(axis=0).cumsum(axis=1)[turn].ravel().astype(float)
    singly = [largest(sign * values, MARKERS // 6) for sign, values in zip(signs, (across, up), strict=True)]
    return np.unique(np.concatenate([largest((-beyond)[cells], MARKERS), *singly]))


def largest(values: Floats, count: int) -> Indices:
    # The largest of a sample show at little cost which values cannot be among them.
    sample = np.sort(present(values[:: max(1, len(values) // SAMPLE)]))
    rows = np.flatnonzero(values >= (sample[-count] if len(sample) >= count else -np.inf))
    return rows if len(rows) <= count else rows[np.argpartition(values[rows], -count)[-count:]]


def marked(name: str, x: Floats, y: Floats, rows: Indices, data: RecordView, **style: Any) -> Layer:
    return points(name, x[rows], y[rows], text=data.describe(rows), rows=rows.tolist(), **style)
