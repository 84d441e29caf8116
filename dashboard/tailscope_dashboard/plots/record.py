"""The record itself: in time, as a histogram, and as a scatter."""

from dataclasses import replace
from typing import Any

import numpy as np

from tailscope.arrays import Floats
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Scale, histogram, line, truth, unlisted
from tailscope_dashboard.plots.clouds import envelope, largest, marked
from tailscope_dashboard.plots.subject import Column, Subject

PEAKS = 150
BINS = 60


def series_chart(subject: Subject, column: Column, log: bool = False) -> Chart:
    record, values = subject.record, subject.real(subject.values(column), column)
    if record.times is None:
        places, across = np.arange(1.0, len(values) + 1), Scale("Row")
    else:
        places, across = (
            record.times.to_numpy(dtype="datetime64[ms]").astype(float),
            Scale("Date", shows="time"),
        )
    peaks = marked("Most extreme", places, values, largest(subject.values(column), PEAKS), subject.describe)
    shown: Floats = np.where(values > 0, values, np.nan) if log else values
    layers = [
        line("Record", *envelope(places, shown), colours.DATA, size=1),
        replace(peaks, colour=colours.ISOLINES),
    ]
    return Chart(
        subject.axis(column).name, across, subject.scale(column, log=log), [unlisted(each) for each in layers]
    )


def histogram_chart(subject: Subject, column: Column, known: Any = None) -> Chart:
    ordered = subject.ordered(column)
    # Rounded data would leave every other bin empty if bins were finer than its step.
    step = np.diff(np.unique(ordered[:: max(1, len(ordered) // 20_000)])).min(initial=np.inf)
    span = ordered[-1] - ordered[0]
    width = (np.ceil(span / BINS / step) * step if np.isfinite(step) else span) or abs(ordered[0]) or 1.0
    edges = ordered[0] - min(step, width) / 2 + width * np.arange(int(span / width) + 3)
    counts = np.diff(np.searchsorted(ordered, edges))
    layers = [replace(histogram("Count", subject.real(edges, column), counts), alpha=0.7)]
    if known is not None:
        expected = -len(ordered) * np.diff(known.margins[subject.columns.index(column)].sf(edges))
        layers.append(truth(edges[:-1] + width / 2, expected))
    return Chart(
        f"Histogram of {subject.axis(column).name}",
        subject.scale(column),
        Scale("Count", log=True, limits=(0.6, 1.5 * max(counts.max(), 2))),
        layers,
        "Counts are on a log axis, so that single extremes stay visible.",
    )


def scatter_chart(subject: Subject, log: bool = False) -> Chart:
    return Chart(
        "Both together", subject.scale("x", log=log), subject.scale("y", log=log), subject.cloud(log)
    )
