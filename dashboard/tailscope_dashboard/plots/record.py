"""The record itself: in time, as a histogram, and as a scatter."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Scale, Whole, histogram, line, points, truth
from tailscope_dashboard.plots.clouds import envelope, largest, marked
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.scales import time_scale, value_scale
from tailscope_dashboard.state.record_view import Column, RecordView

PEAKS = 150
BINS = 60


def series_chart(data: RecordView, column: Column, log: bool = False) -> Chart:
    record, values = data.record, data.real(data.values(column), column)
    if record.times is None:
        places, across = np.arange(1.0, len(values) + 1), Scale("Row")
    else:
        places, across = record.times.to_numpy("datetime64[ms]").astype(float), time_scale(data, "Date")
    rows = largest(data.values(column), PEAKS)
    x, y = envelope(places, np.where(values > 0, values, np.nan) if log else values)
    layers = [
        line("Record", x, y, colours.DATA, size=1, in_legend=False, whole=lambda: Whole(places, values)),
        marked("Most extreme", places, values, rows, data, colour=colours.ISOLINES, in_legend=False),
    ]
    return Chart(data.axis(column).name, across, value_scale(data, column, log=log), layers)


def with_set_aside(chart: Chart, data: RecordView, column: Column, aside: pd.DataFrame) -> Chart:
    """The record's chart with the rows of `Table.set_aside` that belong to it."""
    if aside.empty:
        return chart
    if data.record.times is None:
        places, when = aside["time"].to_numpy(float) + 1, [f"Row {row + 1:,}" for row in aside["time"]]
    else:
        places = aside["time"].to_numpy("datetime64[ms]").astype(float)
        when = [data.when(time) for time in aside["time"]]
    told = (data.say_recorded(value, column) for value in data.real(aside["value"], column))
    text = [
        f"{time}\n{data.axis(column).name}: {value}\n{reason}"
        for time, value, reason in zip(when, told, aside["reason"], strict=True)
    ]
    layer = points("Left out of fits", places, aside["value"], colours.RETURN_CURVES, text, size=11)
    listed = [replace(each, in_legend=True) for each in chart.layers]
    return replace(chart, layers=[*listed, replace(layer, marker="diamond")])


def histogram_chart(data: RecordView, column: Column, known: Any = None) -> Chart:
    ordered = data.ordered(column)
    # Rounded data would leave every other bin empty if bins were finer than its step.
    step = np.diff(np.unique(ordered[:: max(1, len(ordered) // 20_000)])).min(initial=np.inf)
    span = ordered[-1] - ordered[0]
    width = (np.ceil(span / BINS / step) * step if np.isfinite(step) else span) or abs(ordered[0]) or 1.0
    edges = ordered[0] - min(step, width) / 2 + width * np.arange(int(span / width) + 3)
    counts = np.diff(np.searchsorted(ordered, edges))
    layers = [histogram("Count", data.real(edges, column), counts, alpha=0.7)]
    if known is not None:
        expected = -len(ordered) * np.diff(known.margins[data.columns.index(column)].sf(edges))
        layers.append(truth(edges[:-1] + width / 2, expected))
    return Chart(
        f"Histogram of {data.axis(column).name}",
        value_scale(data, column),
        Scale("Count", log=True, limits=(0.6, 1.5 * max(counts.max(), 2))),
        layers,
        "Counts are on a log axis, so that single extremes stay visible.",
    )


def scatter_chart(data: RecordView, log: bool = False) -> Chart:
    return pair_chart(data, "Both together", axes="log" if log else "auto")
