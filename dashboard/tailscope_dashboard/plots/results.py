"""A batch result: one return level on a map, or across the series in order."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tailscope import InputError, wording
from tailscope.arrays import Floats
from tailscope.batch import BatchResults
from tailscope.reading.containers.grids.locations import geographic
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Layer, Scale, Whole, points

MOST_DRAWN = 100_000


def series_name(results: BatchResults, row: int) -> str:
    return _names(results.frame.iloc[[row]])[0]


def _names(rows: pd.DataFrame) -> list[str]:
    places = zip(rows["series"], rows["location"], rows["file"], strict=True)
    return [
        f"{series} at {location}" if location else f"{series} ({file})" for series, location, file in places
    ]


def level_unit(results: BatchResults) -> str:
    units = set(results.frame["unit"]) - {""}
    return str(units.pop()) if len(units) == 1 else ""


def level_span(levels: pd.Series) -> float:
    """A few like series must not pass for a column whose values share many figures."""
    return float(max(levels.max() - levels.min(), levels.abs().max() / 100))


def _cells(
    name: str, rows: pd.DataFrame, x: Floats, y: Floats, level: str, colour: str, **style: Any
) -> Layer:
    told = zip(_names(rows), rows[level], rows["unit"], rows["reason"], strict=True)
    span = level_span(rows[level])
    text = [
        f"{each}\n{reason[:90] if np.isnan(value) else wording.with_unit(wording.level(value, span), unit)}"
        for each, value, unit, reason in told
    ]
    return points(name, x, y, colour, text, size=9, rows=rows.index.tolist(), alpha=1, **style)


def map_places(results: BatchResults) -> pd.DataFrame:
    """Each row's place on the map. A region across Greenwich or the date line stays in one piece."""
    assert results.map_axes is not None
    places = results.frame[list(results.map_axes)].astype(float)
    east = geographic(results.map_axes)[1]
    if east and len(longitudes := np.unique(places[east].dropna())) > 1:
        gaps = np.diff(longitudes)
        if gaps.max() > 1.5 * (longitudes[0] + 360 - longitudes[-1]) > 0:
            far = places[east] > longitudes[gaps.argmax()]
            places[east] += -360 * far if longitudes[0] >= 0 else 360 * ~far
    return places


def map_chart(results: BatchResults, level: str, rows: pd.DataFrame) -> Chart:
    assert results.map_axes is not None
    if len(rows) > MOST_DRAWN:
        raise InputError(
            f"The map holds up to {MOST_DRAWN:,} cells, and this result has {len(rows):,}. Use the table."
        )
    places = map_places(results).loc[rows.index]
    axes = [np.unique(places[axis]) for axis in results.map_axes]
    gridded = all(len(axis) > 1 for axis in axes) and len(axes[0]) * len(axes[1]) <= 4 * len(rows)
    tile = (float(np.median(np.diff(axes[0]))), float(np.median(np.diff(axes[1])))) if gridded else None
    fitted = rows[level].dropna().to_numpy()
    # Classes hold equal numbers of cells, so that one wild fit cannot wash out the rest.
    edges = np.quantile(fitted, np.linspace(0, 1, len(colours.MAP) + 1)) if len(fitted) else np.empty(0)
    place = np.searchsorted(edges[1:-1], rows[level].to_numpy())
    counts = wording.figures_apart(edges.tolist(), level_span(rows[level]))
    ends = [wording.level(edge, digits=count) for edge, count in zip(edges, counts, strict=True)]
    classes = [
        (f"{low} to {high}", colours.MAP[number], rows[level].notna() & (place == number))
        for number, (low, high) in enumerate(pairwise(ends))
    ]
    layers = []
    for name, colour, chosen in [*classes, ("Not fitted", colours.DATA, rows[level].isna())]:
        x, y = places[chosen].to_numpy().T
        layers.append(_cells(name, rows[chosen], x, y, level, colour, tile=tile))
    across, up = (
        Scale(name, limits=(axis[0] - size / 2, axis[-1] + size / 2) if size else None)
        for name, axis, size in zip(results.map_axes, axes, tile or (0, 0), strict=True)
    )
    return Chart(
        _title(results, level), across, up, layers, wide=True, hint="Click a cell to load its series."
    )


def ranking_chart(results: BatchResults, level: str) -> Chart:
    rows = results.frame.dropna(subset=level).sort_values(level, ascending=False)
    ranks, levels = np.arange(1.0, len(rows) + 1), rows[level].to_numpy()
    whole = (lambda: Whole(ranks, levels)) if len(rows) > MOST_DRAWN else None
    drawn = rows.head(MOST_DRAWN), ranks[:MOST_DRAWN], levels[:MOST_DRAWN]
    layer = _cells("Series", *drawn, level, colours.ISOLINES, in_legend=False, whole=whole)
    hint = "Click a point to load its series."
    return Chart(
        "All series, largest first", Scale("Rank"), Scale(_title(results, level)), [layer], hint=hint
    )


def _title(results: BatchResults, level: str) -> str:
    unit = level_unit(results)
    return f"{results.levels[level]} ({unit})" if unit else results.levels[level]
