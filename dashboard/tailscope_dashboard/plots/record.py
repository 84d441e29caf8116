"""The record itself: in time, through the year, as a histogram, and as a scatter."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tailscope import InputError
from tailscope.arrays import Indices
from tailscope.timing.calendars import MONTH_NAMES, MONTH_OF_DAY, days_of_months, season_name
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    LIT,
    SELECTED,
    Box,
    Brush,
    Chart,
    Layer,
    Scale,
    Whole,
    histogram,
    line,
    padded,
    stripes,
    truth,
)
from tailscope_dashboard.plots.clouds import largest, marked, scatter
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.scales import time_scale, value_scale
from tailscope_dashboard.plots.traces import EVERYTHING, Trace
from tailscope_dashboard.state.brushing import Brushed, in_months, in_region, in_stretch, time_axis
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.time_axis import milliseconds

PEAKS = 150
# Up to so many values in view each get a marker, and of more, only the most extreme few.
ALL_MARKED, FEW_MARKED = 300, 30
BINS = 60


def series_chart(data: RecordView, column: Column, log: bool = False) -> Chart:
    places, values = time_axis(data).places, data.real(data.values(column), column)
    trace, sign = _trace(data, column, log), data.axis(column).sign

    def values_within(view: Box) -> Layer:
        inside = trace.between(view[0])
        rows = trace.rows[inside]
        if len(rows) > ALL_MARKED:
            rows = rows[largest(sign * trace.values[inside], FEW_MARKED)]
        return marked("Values", places, values, rows, data, size=4, in_legend=False, sources=())

    def light(rows: Indices) -> list[Layer]:
        part = trace.among(rows)
        dotted = part if len(rows) <= ALL_MARKED else part.lone
        return [part.line(SELECTED, LIT, size=1), dotted.dots(SELECTED, LIT, alpha=1, size=6)]

    peaks = trace.rows[largest(sign * trace.values, min(PEAKS, 1 + len(trace.rows) // 10))]
    layers = [
        trace.line("Record", colours.DATA, size=1, in_legend=False, whole=lambda: Whole(places, values)),
        trace.lone.dots("Lone values", colours.DATA, size=3, in_legend=False, sources=()),
        replace(values_within((EVERYTHING, EVERYTHING)), within=values_within, light=light),
        marked("Most extreme", places, values, peaks, data, colour=colours.ISOLINES, in_legend=False),
    ]
    across = Scale("Row") if data.record.times is None else time_scale(data, "Date")
    return Chart(data.axis(column).name, across, value_scale(data, column, log=log), layers, role="series")


def _trace(data: RecordView, column: Column, log: bool) -> Trace:
    axis, values = time_axis(data), data.real(data.values(column), column)
    drawn = np.where(values > 0, values, np.nan) if log else values
    rows, joined = axis.pieces(drawn, data.record.provenances[data.columns.index(column)])
    floor = None
    if data.record.kind == "events" and len(rows):
        # Nothing is known between separate events, so no line joins them.
        floor = float(values[rows][np.argmin(data.values(column)[rows])])
    return Trace(rows, axis.places[rows], values[rows], joined, floor)


def linked_series(data: RecordView, column: Column, log: bool = False) -> Chart:
    """The series on the time axis that both columns share, along which it can be brushed."""
    chart = data.stage(series_chart, data, column, log)

    def outline(brushed: Brushed) -> Layer:
        return stripes(SELECTED, [brushed.stretch] if brushed.stretch else [], LIT)

    across = replace(chart.x, limits=padded(time_axis(data).places[[0, -1]], share=0.01))
    return replace(chart, x=across, brush=Brush(data, partial(in_stretch, data, column), outline), wide=True)


def overview_chart(series: Chart) -> Chart:
    """The whole of a series, to stand under its closer views."""
    layers = [replace(each, within=None, in_legend=False) for each in series.layers if each.name == "Record"]
    across, up = replace(series.x, label=""), replace(series.y, label="", hidden=True)
    return Chart("", across, up, layers, role="overview")


def season_chart(data: RecordView, column: Column, log: bool = False) -> Chart:
    """Every value by its time of year. The year starts when extremes are rarest, so no season is cut."""
    days, values = time_axis(data).days_of_year, data.real(data.values(column), column)
    yearly = _yearly_rows(data, column)
    counts = np.bincount(MONTH_OF_DAY[days[yearly]] - 1, minlength=12)
    seen = np.bincount(MONTH_OF_DAY - 1, np.bincount(days, minlength=366)) > 0
    weights = np.where(seen, counts, -len(yearly) - 1)
    first = int(np.searchsorted(MONTH_OF_DAY, 1 + np.argmin(weights + np.roll(weights, 1))))
    places = (first + (days - first) % 366).astype(float) + 0.5
    months = np.roll(MONTH_OF_DAY, -first)
    edges = {month: first + np.flatnonzero(months == month)[[0, -1]] + (0, 1) for month in range(1, 13)}

    def outline(brushed: Brushed) -> Layer:
        return stripes(SELECTED, [tuple(edges[month]) for month in brushed.months], LIT)

    def whole(rows: Indices | slice) -> Whole:
        return Whole((days[rows] + 1).astype(float), values[rows], data.dates(rows))

    most = "Highest" if data.axis(column).sign > 0 else "Lowest"
    cloud = scatter(places, values, data, log=(False, log), signs=(0, data.axis(column).sign))
    layers = [replace(each, whole=partial(whole, slice(None)), in_legend=False) for each in cloud]
    style = {"colour": colours.ISOLINES, "whole": partial(whole, yearly), "in_legend": False}
    layers.append(marked(f"{most} of its year", places, values, yearly, data, **style))
    ticks = tuple((float(edges[month].mean()), MONTH_NAMES[month - 1][:3]) for month in edges)
    return Chart(
        f"When in the year: {data.axis(column).name}",
        Scale(
            "", limits=(first, first + 366), stands_for="Day of a leap year", named_ticks=tuple(sorted(ticks))
        ),
        value_scale(data, column, log=log),
        layers,
        _busiest(counts, most.lower()),
        brush=Brush(data, partial(in_months, data), outline, always=True),
    )


def has_seasons(data: RecordView) -> bool:
    """Whether the rows tell when in the year they came, which years alone do not."""
    return data.record.times is not None and bool(np.ptp(MONTH_OF_DAY[time_axis(data).days_of_year]))


def _yearly_rows(data: RecordView, column: Column) -> Indices:
    """The most extreme row of each year that is nearly complete."""
    try:
        maxima = data.stage(data.record.annual_maxima, column)
    except InputError:
        return np.empty(0, np.intp)
    if maxima.times is None:
        return np.empty(0, np.intp)
    # A counted event bears the date of only one of its columns' peaks.
    places = time_axis(data).places
    nearest: Indices = (
        np.interp(milliseconds(maxima.times), places, np.arange(len(places))).round().astype(np.intp)
    )
    return nearest[np.flatnonzero(data.values(column)[nearest] == maxima.values)]


def _busiest(counts: Indices, most: str) -> str:
    """A sentence on the three months in a row that hold most of the years' extremes."""
    if not counts.sum():
        return ""
    runs = counts + np.roll(counts, -1) + np.roll(counts, -2)
    months = tuple((int(runs.argmax()) + later) % 12 + 1 for later in range(3))
    season = season_name(days_of_months(tuple(month for month in months if counts[month - 1])))
    return f"Blue is the {most} value of each year: {runs.max():,} of {counts.sum():,} came in {season}."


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
    def outline(brushed: Brushed) -> Layer:
        if brushed.region is None:
            return line(SELECTED, [], [], LIT, size=1)
        (left, right), (bottom, top) = brushed.region
        return line(
            SELECTED, [left, right, right, left, left], [bottom, bottom, top, top, bottom], LIT, size=1
        )

    chart = pair_chart(data, "Both together", axes="log" if log else "auto")
    return replace(chart, brush=Brush(data, partial(in_region, data), outline, upright=True))
