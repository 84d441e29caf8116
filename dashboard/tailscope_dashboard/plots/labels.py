"""Labels placed where they cover least: off each other, off the edge, and off the data."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tailscope.arrays import Floats, Indices
from tailscope_dashboard.plots.chart import Chart, Layer, Side, drawable, labels

# The plot as cells, each about one letter wide and half a line high on a small plot.
COLUMNS, ROWS = 54, 36
SIDES: tuple[Side, ...] = ((1, 1), (-1, 1), (1, -1), (-1, -1))
PLACES_TRIED = 24
# What it costs to cover one cell. Lines are dear, since a label on one would seem to name it.
CLOUD, LINE, POINT, LABEL, OUTSIDE = 0.6, 6.0, 3.0, 40.0, 60.0


def with_labels(chart: Chart, name: str, wanted: Sequence[tuple[str, Floats]]) -> Chart:
    """Each text goes beside one point of its (m, 2) path, and near the start if there is room."""
    sheet = _Sheet(chart)
    placed = [(text, found) for text, path in wanted if (found := sheet.take(text, path)) is not None]
    if not placed:
        return chart
    x, y = np.array([point for _, (point, _) in placed]).T
    texts, sides = [text for text, _ in placed], [side for _, (_, side) in placed]
    return chart.with_layers([labels(name, x, y, texts, sides)])


class _Sheet:
    """The cost of writing on each cell of a chart."""

    def __init__(self, chart: Chart) -> None:
        self._spans = list(zip((chart.x.log, chart.y.log), chart.limits(), (COLUMNS, ROWS), strict=True))
        self._costs = np.zeros((COLUMNS, ROWS))
        for layer in chart.layers:
            if layer.kind in ("cloud", "line", "points", "labels") and layer.x.size:
                self._cover(layer)

    def take(self, text: str, path: Floats) -> tuple[Floats, Side] | None:
        """The cheapest point and side for the text, or None if the path is out of sight."""
        spots = _along(self._cells(*path.T), 4 * PLACES_TRIED)
        spots = spots[((spots >= 0) & (spots <= (COLUMNS, ROWS))).all(axis=1)]
        if not len(spots):
            return None
        spots = spots[:: max(1, len(spots) // PLACES_TRIED)]
        sums = np.zeros((COLUMNS + 1, ROWS + 1))
        sums[1:, 1:] = self._costs.cumsum(axis=0).cumsum(axis=1)
        costs = []
        for side in SIDES:
            (left, right), (bottom, top) = _box(spots, text, side)
            inside = sums[right, top] - sums[left, top] - sums[right, bottom] + sums[left, bottom]
            costs.append(inside + OUTSIDE * (2 * len(text) - (right - left) * (top - bottom)))
        # Small steps settle ties, so that a label does not hop about while a slider moves.
        order = np.add.outer(0.6 * np.arange(len(SIDES)), 0.15 * np.arange(len(spots)))
        turn, spot = divmod(int(np.argmin(costs + order)), len(spots))
        self._write(spots[spot], text, SIDES[turn])
        return self._values(spots[spot]), SIDES[turn]

    def _cover(self, layer: Layer) -> None:
        cells = self._cells(layer.x, layer.y)
        if layer.shades is not None:
            self._shade(layer.shades.T, cells)
        elif layer.kind == "labels":
            for spot, text, side in zip(cells, layer.text, layer.label_sides(), strict=True):
                self._write(np.nan_to_num(spot), text, side)
        else:
            cells = _along(cells, 500) if layer.kind == "line" else cells
            column, row = cells[((cells >= 0) & (cells < (COLUMNS, ROWS))).all(axis=1)].astype(int).T
            self._costs[column, row] += LINE if layer.kind == "line" else POINT

    def _shade(self, shades: NDArray[np.uint8], corners: Floats) -> None:
        picks = [
            np.floor((np.arange(count) + 0.5 - low) / (high - low) * size).astype(int)
            for count, (low, high), size in zip((COLUMNS, ROWS), corners.T, shades.shape, strict=True)
        ]
        across, up = ((pick >= 0) & (pick < size) for pick, size in zip(picks, shades.shape, strict=True))
        self._costs[np.ix_(across, up)] += CLOUD * (shades[np.ix_(picks[0][across], picks[1][up])] > 0)

    def _write(self, spot: Floats, text: str, side: Side) -> None:
        (left, right), (bottom, top) = _box(spot, text, side)
        self._costs[max(left - 1, 0) : right + 1, bottom:top] += LABEL

    def _cells(self, x: Floats, y: Floats) -> Floats:
        columns = []
        for values, (log, limits, count) in zip((x, y), self._spans, strict=True):
            shown, (low, high) = (np.log(drawable(values, True)), np.log(limits)) if log else (values, limits)
            columns.append(np.clip(count * (shown - low) / (high - low), -count, 2 * count))
        return np.column_stack(columns)

    def _values(self, spot: Floats) -> Floats:
        return np.array(
            [
                low * (high / low) ** (cell / count) if log else low + (high - low) * cell / count
                for cell, (log, (low, high), count) in zip(spot, self._spans, strict=True)
            ]
        )


def _box(spots: Floats, text: str, side: Side) -> list[tuple[Indices, Indices]]:
    """The first and last cells that the text would take, across and up, cut off at the edge."""
    spans = []
    for axis, (size, gap, count) in enumerate(((len(text), 1, COLUMNS), (2, 0.5, ROWS))):
        near = spots[..., axis] + side[axis] * gap
        start = np.rint(near if side[axis] > 0 else near - size).astype(int)
        spans.append((start.clip(0, count), (start + size).clip(0, count)))
    return spans


def _along(cells: Floats, count: int) -> Floats:
    """Points at equal steps along a line, which breaks at NaN."""
    if len(cells) < 2:
        return cells
    steps = np.nan_to_num(np.hypot(*np.diff(cells, axis=0).T), nan=1e-9)
    travelled = np.append(0, np.cumsum(steps))
    places = np.linspace(0, travelled[-1], count)
    return np.column_stack([np.interp(places, travelled, values) for values in cells.T])
