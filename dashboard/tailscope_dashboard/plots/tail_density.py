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
    joined,
    line,
    padded,
    points,
    truth,
    unframed,
)
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.scales import pair_scales, value_scale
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


def _contour_layer(data: RecordView, name: str, contours: Contours, colour: str, size: float) -> Layer:
    return line(name, *data.real_curve(joined(contours.values())), colour, size=size)


def contour_chart(
    data: RecordView, found: TailContours, log: bool = False, known: Contours | None = None
) -> Chart:
    own = replace(
        _contour_layer(data, "Log-kernel", found.log_kernel, colours.TAIL_DENSITY, 2.5), headline=True
    )
    corner, far = found.threshold, [data.ordered(column)[-1] for column in data.columns]
    edges = np.array([[corner[0], far[1]], corner, [far[0], corner[1]]])
    layers = [
        guide("Thresholds", *data.real_curve(edges)),
        unframed(_contour_layer(data, "Plain kernel", found.plain_kernel, colours.PLAIN_KERNEL, 1)),
        own,
    ]
    if known is not None:
        layers.append(unframed(truth(*data.real_curve(joined(known.values())))))
    caption = "Each contour holds that share of the joint tail in the smallest area."
    pairs = pair_chart(data, "Joint tail density", axes="log" if log else "auto")
    chart = replace(pairs, layers=[*map(unframed, pairs.layers), *layers], caption=caption)
    shares = [
        (wording.percent(share), np.column_stack(data.real_curve(path)))
        for share, path in found.log_kernel.items()
    ]
    return with_labels(chart, "Shares", shares)


def qq_chart(data: RecordView, qq: Callable[..., TailQuantiles], column: Column = "x") -> Chart:
    def pairs(part: str, found: TailQuantiles) -> Whole:
        return Whole(data.real(getattr(found, part), column), data.real(found.observed, column))

    def layer(name: str, part: str, colour: str) -> Layer:
        x, y, _ = pairs(part, found)
        return replace(points(name, x, y, colour), whole=lambda: pairs(part, qq(thinned=False)))

    found = qq()
    ends = data.real(found.observed[[0, -1]], column)
    layers = [
        guide("Perfect fit", ends, ends),
        layer("GPD", "gpd", colours.GPD),
        layer("Plain kernel", "plain_kernel", colours.PLAIN_KERNEL),
        layer("Log-kernel", "log_kernel", colours.TAIL_DENSITY),
    ]
    label, caption = data.label(column), "A good estimate keeps to the diagonal."
    return Chart(
        f"Tail QQ plot of {data.axis(column).name}",
        Scale(f"Estimated {label}"),
        Scale(f"Observed {label}"),
        layers,
        caption,
    )


def comparison_chart(data: RecordView, found: TailComparison) -> Chart:
    palette = cycle(colours.CANDIDATES)
    if found.observed_contours is not None:
        share = 0.75
        layers = [
            line("Observed", *data.real_curve(found.observed_contours[share]), colours.TAIL_DENSITY, size=3)
        ]
        layers += [
            line(name, *data.real_curve(each[share]), next(palette)) for name, each in found.contours.items()
        ]
        caption = "The 75% contours. A good candidate lies close to the observed one."
        return Chart("Tails compared", *pair_scales(data), layers, caption)
    assert found.observed is not None
    values, density = found.observed.T
    layers = [line("Observed", data.real(values), density, colours.TAIL_DENSITY, size=3)]
    layers += [
        line(name, data.real(each[:, 0]), each[:, 1], next(palette)) for name, each in found.curves.items()
    ]
    up = _density_scale(data, 2 * density.max(), 1e-4 * density.max(), log=True)
    return Chart(
        "Tails compared", value_scale(data), up, layers, "A good candidate follows the observed tail."
    )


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
