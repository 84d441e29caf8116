"""Any number of observations as a bounded picture: the bulk as an image, and the extremes as markers."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Layer, Whole, drawable, padded, points
from tailscope_dashboard.state.record_view import RecordView

MOST_COLUMNS = 220
MARKERS = 300
SHADES = len(CLOUD_ALPHAS) - 1
# Up to this many points, each gets a marker.
FEW = 2500
SERIES_SPANS = 700

Describe = Callable[[Indices], Sequence[str]]


def scatter(
    x: Floats,
    y: Floats,
    data: RecordView,
    *,
    log: bool = False,
    signs: tuple[int, int] = (1, 1),
    ceilings: tuple[float, ...] = (np.inf, np.inf),
) -> list[Layer]:
    """Layers for the record's rows at these places, up to the ceilings. A sign of -1 makes low extreme."""

    def markers(rows: Indices) -> Layer:
        layer = marked("Observations", x, y, rows, data.describe)
        return replace(layer, whole=lambda: Whole(x, y, data.dates()))

    across, up = drawable(x, log), drawable(y, log)
    rows = np.flatnonzero((across <= ceilings[0]) & (up <= ceilings[1]))
    if len(rows) <= FEW:
        return [markers(rows)]
    across, up = across[rows], up[rows]
    spans = np.array([padded([values.min(), values.max()], log) for values in (across, up)])
    (left, right), (bottom, top) = np.log(spans) if log else spans
    if log:
        across, up = np.log(across), np.log(up)
    # Fewer points get larger cells, or they would look like dust.
    width = min(int(1.6 * len(rows) ** 0.5), MOST_COLUMNS)
    height = 2 * width // 3
    column = ((across - left) * (width / (right - left))).astype(np.intp).clip(0, width - 1)
    row = ((up - bottom) * (height / (top - bottom))).astype(np.intp).clip(0, height - 1)
    cells = row * width + column
    counts = np.bincount(cells, minlength=height * width)
    extreme = _extremes(across, up, counts.reshape(height, width), cells, signs)
    counts -= np.bincount(cells[extreme], minlength=height * width)
    shades = np.ceil(SHADES * np.log1p(counts) / np.log1p(max(counts.max(), 30))).astype(np.uint8)
    cloud = Layer(
        "cloud", "Observations", spans[0], spans[1], colours.DATA, shades=shades.reshape(height, width)
    )
    return [replace(cloud, in_legend=False), markers(rows[extreme])]


def _extremes(across: Floats, up: Floats, counts: Indices, cells: Indices, signs: tuple[int, int]) -> Indices:
    """The most extreme in each coordinate, and the points that the fewest others pass in both."""
    turn = np.s_[:: -signs[1], :: -signs[0]]
    beyond = counts[turn].cumsum(axis=0).cumsum(axis=1)[turn].ravel()[cells]
    singly = [largest(sign * values, MARKERS // 6) for sign, values in zip(signs, (across, up), strict=True)]
    return np.unique(np.concatenate([np.argpartition(beyond, MARKERS)[:MARKERS], *singly]))


def largest(values: Floats, count: int) -> Indices:
    rows = np.flatnonzero(~np.isnan(values))
    return rows if len(rows) <= count else rows[np.argpartition(values[rows], -count)[-count:]]


def marked(name: str, x: Floats, y: Floats, rows: Indices, describe: Describe) -> Layer:
    return replace(points(name, x[rows], y[rows], text=describe(rows)), rows=rows.tolist())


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
