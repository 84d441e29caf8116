"""Kernel tail densities of one and two columns, and their comparison with models and other samples."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.methods.tail_density import TailComparison, TailContours, TailCurves, TailQuantiles
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Grid,
    Layer,
    Scale,
    Whole,
    estimate,
    guide,
    histogram,
    line,
    merged,
    padded,
    points,
    truth,
    unframed,
)
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.scales import value_scale
from tailscope_dashboard.state.record_view import Column, RecordView

Contours = Mapping[float, Floats]


def _density_scale(data: RecordView, peak: float, floor: float, log: bool) -> Scale:
    unit = data.axis().unit
    label = f"Tail density (per {unit})" if unit else "Tail density"
    return Scale(label, log, (floor, 2 * peak) if log else (0, 1.08 * peak))


def density_chart(data: RecordView, found: TailCurves, log: bool = False, known: Any = None) -> Chart:
    grid = data.real(found.grid)
    layers = [
        histogram("Histogram", data.real(found.edges), found.heights),
        estimate("Log-kernel", grid, found.log_kernel, colours.TAIL_DENSITY),
        line("Plain kernel", grid, found.plain_kernel, colours.PLAIN_KERNEL, size=1.5),
        line("GPD", grid, found.gpd, colours.GPD),
    ]
    if known is not None:
        layers.append(truth(grid, known.pdf(found.grid) / known.sf(found.threshold)))
    peak = max(found.log_kernel.max(), found.heights.max(), np.nanmax(found.plain_kernel))
    floor = 0.02 * found.heights[found.heights > 0].min()
    across = value_scale(data)
    if not log:
        # A few huge values would squeeze all that a linear axis can show into its first sliver.
        visible = found.grid[np.flatnonzero(found.log_kernel > 0.002 * found.log_kernel.max())[-1]]
        across = value_scale(data, limits=padded(data.real([found.threshold, visible])))
    caption = "" if log else "The rarest values are too thin to see on a linear axis."
    return Chart("Tail density", across, _density_scale(data, peak, floor, log), layers, caption)


def _contour_layer(data: RecordView, name: str, contours: Contours, colour: str, **style: Any) -> Layer:
    lines = [
        line(f"{name}, {wording.percent(share)} contour", *data.real_curve(each), colour)
        for share, each in contours.items()
    ]
    return merged(name, lines, colour, **style)


def contour_chart(
    data: RecordView, found: TailContours, log: bool = False, known: Contours | None = None
) -> Chart:
    own = _contour_layer(data, "Log-kernel", found.log_kernel, colours.TAIL_DENSITY, size=2.5, headline=True)
    corner, far = found.threshold, [data.ordered(column)[-1] for column in data.columns]
    edges = np.array([[corner[0], far[1]], corner, [far[0], corner[1]]])
    layers = [
        guide("Thresholds", *data.real_curve(edges)),
        _contour_layer(data, "Plain kernel", found.plain_kernel, colours.PLAIN_KERNEL, size=1, framed=False),
        own,
    ]
    if known is not None:
        layers.append(_contour_layer(data, "Truth", known, colours.INK, dash="dashed", framed=False))
    caption = "Each contour holds that share of the joint tail in the smallest area."
    pairs = pair_chart(data, "Joint tail density", axes="log" if log else "auto")
    chart = replace(pairs, layers=[*map(unframed, pairs.layers), *layers], caption=caption)
    shares = zip(map(wording.percent, found.log_kernel), (each.xy for each in own.originals()), strict=True)
    return with_labels(chart, "Shares", list(shares))


def qq_chart(data: RecordView, qq: Callable[..., TailQuantiles], column: Column = "x") -> Chart:
    def pairs(part: str, found: TailQuantiles) -> Whole:
        return Whole(data.real(getattr(found, part), column), data.real(found.observed, column))

    def layer(name: str, part: str, colour: str) -> Layer:
        x, y, _ = pairs(part, found)
        return points(name, x, y, colour, whole=lambda: pairs(part, qq(thinned=False)))

    found = qq()
    ends = data.real(found.observed[[0, -1]], column)
    layers = [
        guide("Perfect fit", ends, ends),
        layer("GPD", "gpd", colours.GPD),
        layer("Plain kernel", "plain_kernel", colours.PLAIN_KERNEL),
        layer("Log-kernel", "log_kernel", colours.TAIL_DENSITY),
    ]
    across, up = (Scale(f"{how} {data.label(column)}") for how in ("Estimated", "Observed"))
    title = f"Tail QQ plot of {data.axis(column).name}"
    return Chart(title, across, up, layers, "A good estimate keeps to the diagonal.")


def comparison_chart(data: RecordView, found: TailComparison) -> Chart:
    if found.observed_contours is not None:
        contours = [("Observed", found.observed_contours), *found.contours.items()]
        curves = [(name, data.real_curve(each[0.75])) for name, each in contours]
        up = value_scale(data, "y")
        caption = "The 75% contours. A good candidate lies close to the observed one."
    else:
        assert found.observed is not None
        tails, peak = [("Observed", found.observed), *found.curves.items()], found.observed[:, 1].max()
        curves = [(name, (data.real(each[:, 0]), each[:, 1])) for name, each in tails]
        up = _density_scale(data, 2 * peak, 1e-4 * peak, log=True)
        caption = "A good candidate follows the observed tail."
    (name, observed), *candidates = curves
    layers = [line(name, *observed, colours.TAIL_DENSITY, size=3)]
    layers += [line(name, *xy, colour) for (name, xy), colour in zip(candidates, cycle(colours.CANDIDATES))]
    return Chart("Tails compared", value_scale(data), up, layers, caption)


def comparison_grid(found: TailComparison) -> Grid:
    numbers = found.table.reset_index()
    cells = numbers.astype(object).map(wording.cell, digits=2)
    caption = f"Smaller is closer; the rank follows {found.by}. L1 runs from 0 (the same) to 2 (no overlap)."
    # The notes tell of a Fréchet that is dropped.
    if (test := found.deviance_test) is not None and test.keeps_frechet:
        caption += (
            f" The deviance test keeps the Fréchet's heavy tail (deviance {wording.number(test.deviance)}, "
            f"p = {test.p_value:.2g})."
        )
    return Grid("Distance from the observed tail", cells, " ".join([caption, *found.notes]), numbers)
