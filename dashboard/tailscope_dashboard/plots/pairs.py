"""Any chart of the record's pairs: on linear, log or return-period axes, whichever shows its extremes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import BestEstimate
from tailscope.curves import JointCurve
from tailscope_dashboard.plots.chart import Chart, Layer, Scale, Whole, padded
from tailscope_dashboard.plots.clouds import scatter
from tailscope_dashboard.plots.scales import short_wait, value_scale
from tailscope_dashboard.state.record_view import Column, RecordView

AXES = {"Automatic": "auto", "Linear": "linear", "Log": "log", "Return periods": "periods"}
# Curves pile up if the extremes take less than this share of an axis.
CROWDED = 0.15
# A rank correlation.
OPPOSED = -0.3
# A log axis helps if the values up to the median of a low column, or 99% of a high one, take less than this.
SQUEEZED = {"low": 0.15, "high": 0.04}
# A fitted low tail may run down to zero, which a log axis never reaches.
ROOM_BELOW = 5
TICKS = [10.0**power for power in range(-3, 8)]
YEARS = np.geomspace(2, 1e7, 60)
PERIODS_CAPTION = "Each axis is spaced by how rare that column's value is on its own."


def pair_chart(
    data: RecordView, title: str, layers: Sequence[Layer] = (), axes: str = "auto", fit: Any = None
) -> Chart:
    """The pairs under `layers`, which are in real values. Return periods are those of `fit`, if given."""
    piled = [_squeezed(data, column) for column in data.columns]
    if axes == "auto" and fit is not None:
        no_log = any(
            each and data.lowest(column) <= 0 for column, each in zip(data.columns, piled, strict=True)
        )
        crowded = any(_crowded(data, column) for column in data.columns) and not data.stage(_opposed, data)
        axes = "periods" if no_log or crowded else axes
    if axes == "periods" and fit is not None:
        return _on_periods(data, title, layers, fit)
    across, up = (
        data.lowest(column) >= 0 if axes == "log" else axes != "linear" and each and data.lowest(column) > 0
        for column, each in zip(data.columns, piled, strict=True)
    )
    cloud = data.stage(_cloud, data, (across, up))
    scales = value_scale(data, "x", log=across), value_scale(data, "y", log=up)
    chart = Chart(title, *scales, [*cloud, *layers])
    return replace(chart, x=_floored(data, chart, "x"), y=_floored(data, chart, "y"))


def _crowded(data: RecordView, column: Column) -> bool:
    """A tail that ends soon, as with low flows and heat, has its curves close together even on a log axis."""
    ordered = data.ordered(column)
    extremes = ordered[-min(max(len(ordered) // 100, 30), len(ordered)) :]
    return bool(0 < extremes[-1] - extremes[0] < CROWDED * (ordered[-1] - ordered[0]))


def _opposed(data: RecordView) -> bool:
    """If one column is mild when the other is extreme, the curves cross the plot and share no corner."""
    pairs = pd.DataFrame(np.column_stack(data.pair())).dropna()
    return bool(pairs[:: max(1, len(pairs) // 5000)].corr("spearman").to_numpy()[0, 1] < OPPOSED)


def _squeezed(data: RecordView, column: Column) -> bool:
    """Low extremes are squeezed by the floods above them, and a very heavy tail by its largest value."""
    low = data.axis(column).sign < 0
    shares = (1, 0.5, 0) if low else (0, 0.99, 1)
    first, middle, last = (data.quantile(share, column) for share in shares)
    return 0 < abs(middle - first) < SQUEEZED["low" if low else "high"] * abs(last - first)


def _floored(data: RecordView, chart: Chart, column: Column) -> Scale:
    scale = chart.y if column == "y" else chart.x
    values = np.concatenate([layer.outline()[column == "y"] for layer in chart.layers if layer.framed])
    floor = data.lowest(column) / ROOM_BELOW
    if scale.log and floor > 0 and (values < floor).any():
        return replace(scale, limits=padded(values.clip(min=floor), log=True))
    return scale


def _real_pairs(data: RecordView) -> tuple[Floats, Floats]:
    return data.real(data.pair()[0]), data.real(data.pair()[1], "y")


def _cloud(data: RecordView, log: tuple[bool, bool]) -> list[Layer]:
    return scatter(*_real_pairs(data), data, log=log, signs=(data.axis("x").sign, data.axis("y").sign))


def _on_periods(data: RecordView, title: str, layers: Sequence[Layer], fit: Any) -> Chart:
    # Only the margins place the points, and most sliders leave those alone.
    margins = tuple(fit.margins) if isinstance(fit, JointCurve) else (fit.x, fit.y)
    convert = partial(_periods, data, margins)

    def cloud() -> list[Layer]:
        x, y = _real_pairs(data)
        drawn = scatter(*convert(x, y), data, log=(True, True))
        return [replace(each, whole=lambda: Whole(x, y, data.dates())) for each in drawn]

    across, up = data.stage(_period_scales, data, margins)
    pairs = data.stage.remember(_on_periods, margins, cloud)
    chart = Chart(title, across, up, pairs, PERIODS_CAPTION, convert=convert)
    # Bands and other fits may pass the end of this one's tail, where return periods have no end.
    return chart.with_layers(
        replace(chart.converted(layer), framed=layer.headline, room=0) for layer in layers
    )


def _period_scales(data: RecordView, margins: Sequence[Any]) -> list[Scale]:
    """Each tick gives a period, and under it the column's level for that period."""
    scales, ticks = [], [each for each in TICKS if each <= wording.LONGEST_PERIOD[data.period_unit]]
    for column, margin in zip(data.columns, margins, strict=True):
        short: list[tuple[float, str]] = []
        if isinstance(margin, BestEstimate):
            periods = [each for each in ticks if each > 2]
            levels = margin.return_level(periods)
            mild, places = data.stage(_yearly_places, data, margin, column)
            below = [each for each in (0.001, 0.01, 0.1, 1) if np.log(each) > places[0]]
            common = data.real(np.interp(np.log(below), places, mild), column)
            short = list(zip(below, data.level_cells(common, column=column), strict=True))
        else:
            periods = [each for each in ticks if each * data.per_year > 2]
            levels = data.real(margin.from_exponential(np.log(np.array(periods) * data.per_year)), column)
        texts = zip(periods, data.level_cells(levels, column=column), strict=True)
        named = (*short, *((period, f"{text}\n{short_wait(data, period)}") for period, text in texts))
        label = data.label(column)
        scales.append(Scale(f"{label}, by return period", log=True, stands_for=label, named_ticks=named))
    return scales


def _yearly_places(data: RecordView, best: BestEstimate, column: Column) -> tuple[Floats, Floats]:
    """Levels and their log periods. Yearly periods stop at 1, so milder values are spaced by their ranks."""
    levels, ordered = data.real(best.return_level(YEARS), column), data.ordered(column)
    mild = np.unique(ordered[-np.geomspace(1, len(ordered), 200).round().astype(int)])
    mild = mild[mild < levels[0]]
    beyond = 1 + len(ordered) - np.searchsorted(ordered, np.append(mild, levels[0]))
    return np.append(mild, levels), np.log(np.append(YEARS[0] * beyond[-1] / beyond[:-1], YEARS))


def _periods(data: RecordView, margins: Sequence[Any], x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Each margin is a method's map to the exponential scale, or a best estimate."""
    found = []
    for column, margin, values in zip(data.columns, margins, (x, y), strict=True):
        if not isinstance(margin, BestEstimate):
            scores = margin.to_exponential(data.real(values, column))
            found.append(np.exp(np.minimum(scores, 40)) / data.per_year)
        else:
            levels, places = data.stage(_yearly_places, data, margin, column)
            found.append(np.exp(np.interp(data.real(values, column), levels, places)))
    return found[0], found[1]
