"""Grids of coloured cells: the months that a record lacks, and χ between many columns."""

from itertools import pairwise

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.arrays import Floats, Indices
from tailscope.timing.calendars import MONTH_NAMES
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Scale, joined, path, points

# Mid tones, which stand out on a light page and on a dark one.
MISSING = {
    "Complete": "#A9B8C6",
    "Under 10% missing": "#F0C987",
    "10% or more missing": "#E69F00",
    "Empty": "#B5442A",
}
# A narrower class would only show sampling noise.
CHI_STEPS = (0.05, 0.1, 0.15, 0.2)
CHI_COLOURS = ("#D5DEE6", "#A6CBE8", "#62A8DC", "#2F7CC0", "#5648B0", "#8A1F86")
NO_CHI = "#9A948A"
# Up to this many columns, cells are large enough to stand apart.
MOST_APART = 30
# Each row has room for its name until the matrix would outgrow a laptop's screen.
ROW_PIXELS, HEIGHTS = 22, (220, 620)
LONGEST_NAME, LETTERS_ACROSS = 28, 110


def missing_chart(title: str, missing: pd.DataFrame, caption: str) -> Chart:
    """`missing` has the share of each month, in a row for each year. NaN has no cell."""
    rows, columns = np.nonzero(missing.notna().to_numpy())
    shares, years = missing.to_numpy()[rows, columns], missing.index.to_numpy()[rows]
    classes = np.select([shares == 0, shares < 0.1, shares < 1], [0, 1, 2], 3)
    text = np.array(
        [
            f"{MONTH_NAMES[month]} {year}\n{wording.percent(share, 2)} missing"
            for month, year, share in zip(columns.tolist(), years.tolist(), shares.tolist(), strict=True)
        ]
    )
    layers = [
        points(name, years[own], 11 - columns[own], colour, text[own].tolist(), tile=(0.86, 0.86), alpha=1)
        for number, (name, colour) in enumerate(MISSING.items())
        if (own := classes == number).any()
    ]
    step = next(each for each in (1, 2, 5, 10, 20, 50, 100, len(missing)) if len(missing) <= 14 * each)
    ticks = tuple((float(year), str(year)) for year in missing.index if year % step == 0)
    across = Scale("Year", limits=(years.min() - 0.5, years.max() + 0.5), named_ticks=ticks)
    up = Scale("Month", limits=(-0.5, 11.5), ticks=tuple(name[:3] for name in MONTH_NAMES[::-1]))
    return Chart(title, across, up, layers, caption, wide=len(missing) > 60)


def chi_chart(title: str, chi: pd.DataFrame, codes: Indices, caption: str) -> Chart:
    """A cell for each pair, with the first column at the top left. A click on a cell gives its code."""
    names, size = [str(name) for name in chi.columns], len(chi)
    down, across = np.indices(chi.shape)
    values, apart = chi.to_numpy(), down != across
    known = ~np.isnan(values)
    edges = _chi_edges(values[known & apart])
    classes = np.searchsorted(edges, values.round(2), "right")
    words = [
        f"Under {edges[0]:g}",
        *(f"{a:g} to {min(b, 1):g}" for a, b in pairwise(edges)),
        f"{edges[-1]:g} or more",
    ]
    parts = [(words[each], colour, known & (classes == each)) for each, colour in enumerate(CHI_COLOURS)]
    width = 0.92 if size <= MOST_APART else 1
    layers = []
    for name, colour, own in [*parts, ("Too few shared extremes", NO_CHI, ~known)]:
        if not (own := own & apart).any():
            continue
        cells = zip(across[own].tolist(), down[own].tolist(), values[own].tolist(), strict=True)
        text = [f"X: {names[x]}\nY: {names[y]}\nχ = {wording.shape(value)}" for x, y, value in cells]
        style = {"tile": (width, width), "rows": codes[own].tolist(), "alpha": 1}
        layers.append(points(name, across[own] + 1, size - down[own], colour, text, **style))
    below = beside = [name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…" for name in names]
    # Along the foot, long names would push each other out. Of very many, an axis shows those that fit.
    if size <= MOST_APART and size * max(map(len, below)) > LETTERS_ACROSS:
        below = [f"({place + 1})" for place in range(size)]
        beside = [f"{name} {number}" for name, number in zip(beside, below, strict=True)]
    limits = (0.5, size + 0.5)
    x = Scale("First column", limits=limits, named_ticks=tuple(enumerate(below, 1)))
    y = Scale("Second column", limits=limits, named_ticks=tuple(enumerate(beside[::-1], 1)))
    height = int(np.clip(ROW_PIXELS * size + 60, *HEIGHTS))
    hint = f"{caption} Click a cell to study that pair" + (", or drag to zoom." if size > MOST_APART else ".")
    return Chart(title, x, y, layers, caption, wide=True, hint=hint, height=height)


def _chi_edges(values: Floats) -> Floats:
    """Round limits between the colours, close enough to tell apart the groups of a tight network."""
    for step in CHI_STEPS:
        first = max(np.floor(values.min(initial=1) / step), 0) + 1
        edges = (step * (first + np.arange(len(CHI_COLOURS) - 1))).round(2)
        if values.max(initial=0) < edges[-1] + step:
            break
    return np.asarray(edges)


def with_outline(chart: Chart, name: str, across: int, down: int | None = None) -> Chart:
    """The matrix with frames around one column and perhaps one row, counted from the top left."""
    size = len(chart.y.named_ticks)
    boxes = [
        (across, across + 1, 0, size),
        *([] if down is None else [(0, size, size - down - 1, size - down)]),
    ]
    frames = joined([(a, c), (b, c), (b, d), (a, d), (a, c)] for a, b, c, d in boxes) + 0.5
    return chart.with_layers([path(name, frames, colours.RETURN_CURVES, size=1.5, sources=[])])
