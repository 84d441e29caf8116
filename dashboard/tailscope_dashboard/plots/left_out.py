"""What stays in view on the record's charts although fits do not take it, or a note doubts it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats, Indices
from tailscope.notes import Note
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Box, Chart, Layer, Limits, Whole, points, stripes
from tailscope_dashboard.plots.clouds import largest
from tailscope_dashboard.plots.traces import EVERYTHING, Trace
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.time_axis import TimeAxis, milliseconds

LEFT_OUT, COLOUR, DOUBTED = "Left out of fits", colours.RETURN_CURVES, colours.SPECTRAL
MOST_MARKED = 150


def with_set_aside(chart: Chart, data: RecordView, column: Column, aside: pd.DataFrame) -> Chart:
    """The series with the rows of `Table.set_aside` that belong to it."""
    if aside.empty:
        return chart
    aside = aside.nlargest(MOST_MARKED, "value") if len(aside) > MOST_MARKED else aside
    if data.record.times is None:
        places, when = aside["time"].to_numpy(float) + 1, [f"Row {row + 1:,}" for row in aside["time"]]
    else:
        places, when = milliseconds(pd.DatetimeIndex(aside["time"])), list(map(data.when, aside["time"]))
    told = (data.say_recorded(value, column) for value in data.real(aside["value"], column))
    text = [
        f"{time}\n{data.axis(column).name}: {value}\n{reason}"
        for time, value, reason in zip(when, told, aside["reason"], strict=True)
    ]
    layer = points(LEFT_OUT, places, aside["value"], COLOUR, text, size=11, marker="diamond")
    # They may lie beyond the last row that is fitted.
    limits = chart.x.limits and (min(chart.x.limits[0], places.min()), max(chart.x.limits[1], places.max()))
    return _listed(replace(chart, x=replace(chart.x, limits=limits)), [layer])


def series_with_excluded(chart: Chart, data: RecordView, column: Column) -> Chart:
    """The series with the values that the user has left out."""
    if not data.selection.exclude or not (lost := data.stage(_lost, data, column)).any():
        return chart
    axis, number = _all_dates(data), data.columns.index(column)
    values = data.real(axis.rows.columns[number], column)
    shown = lost & (values > 0) if chart.y.log else lost
    rows, joined = axis.pieces(np.where(shown, values, np.nan), data.record.provenances[number])
    trace = Trace(rows, axis.places[rows], values[rows], joined & (data.record.kind != "events"))

    def markers(view: Box) -> Layer:
        return _markers(data, axis.places, values, _most_extreme(data, column, rows[trace.between(view[0])]))

    line = trace.line(LEFT_OUT, COLOUR, size=1, whole=lambda: Whole(axis.places[lost], values[lost]))
    return _listed(chart, [line, replace(markers((EVERYTHING, EVERYTHING)), within=markers, sources=())])


def scatter_with_excluded(chart: Chart, data: RecordView) -> Chart:
    """The scatter with the most extreme of the pairs that the user has left out."""
    if not data.selection.exclude:
        return chart
    x, y = map(data.real, data.record.all_dates.columns, data.columns)
    lost = data.stage(_lost, data, "x") | data.stage(_lost, data, "y")
    if not len(rows := np.flatnonzero(lost & ~np.isnan(x) & ~np.isnan(y))):
        return chart

    def markers(view: Box) -> Layer:
        (left, right), (bottom, top) = view
        inside = rows[(x[rows] >= left) & (x[rows] <= right) & (y[rows] >= bottom) & (y[rows] <= top)]
        return _markers(data, x, y, np.union1d(*(_most_extreme(data, each, inside) for each in data.columns)))

    layer = replace(markers((EVERYTHING, EVERYTHING)), within=markers)
    return chart.with_layers([layer])


def with_spans(chart: Chart, data: RecordView, column: Column, notes: Iterable[str]) -> Chart:
    """The series, shaded over the dates that are left out, and those to which the notes on it point."""
    if data.record.times is None:
        return chart
    name, found = data.axis(column).column, dict[str, list[tuple[str, str]]]()
    for note in notes:
        if isinstance(note, Note) and note.spans and note.kind != "excluded" and note.column in ("", name):
            found.setdefault(f"Check: {note.kind.replace('_', ' ')}", []).extend(note.spans)
    layers = [stripes(label, _extents(data, spans), DOUBTED) for label, spans in found.items()]
    if left_out := [(each.start, each.end) for each in data.selection.exclusions if each.covers(name)]:
        layers.append(stripes(LEFT_OUT, _extents(data, left_out), COLOUR, in_legend=False))
    return _listed(chart, [each for each in layers if each.x.size])


def _listed(chart: Chart, layers: list[Layer]) -> Chart:
    """A lone layer would have no legend, so the record is listed too."""
    if not any(each.in_legend for each in layers):
        return chart.with_layers(layers)
    own = [replace(each, in_legend=True) if each.name == "Record" else each for each in chart.layers]
    return replace(chart, layers=[*own, *layers])


def _all_dates(data: RecordView) -> TimeAxis:
    return data.stage(TimeAxis, data.record.all_dates, data.record.calendar)


def _extents(data: RecordView, spans: Iterable[tuple[str, str]]) -> list[Limits]:
    axis = data.stage(TimeAxis, data.record.series, data.record.calendar)
    ranges = (axis.rows.range_of(start, end, data.record.calendar) for start, end in spans)
    return [axis.extent(rows) for rows in ranges if rows.start < rows.stop]


def _lost(data: RecordView, column: Column) -> Flags:
    """Which rows of all dates have a value in the selected period that the fits lack."""
    record, number = data.record, data.columns.index(column)
    whole, kept = record.all_dates, record.series
    assert whole.times is not None
    assert kept.times is not None
    lost = ~np.isnan(whole.columns[number]) & ~whole.times.isin(kept.times[~np.isnan(kept.columns[number])])
    return lost & whole.between(data.selection.start, data.selection.end, record.calendar)


def _most_extreme(data: RecordView, column: Column, rows: Indices) -> Indices:
    return rows[largest(data.record.all_dates.columns[data.columns.index(column)][rows], MOST_MARKED)]


def _markers(data: RecordView, x: Floats, y: Floats, rows: Indices) -> Layer:
    whole, text = data.record.all_dates, []
    assert whole.times is not None
    reasons = data.stage(_reasons, data)
    for row, time in zip(rows, whole.times[rows], strict=True):
        values = zip(data.columns, whole.columns, strict=True)
        told = [f"{data.names[column]}: {data.say_recorded(each[row], column)}" for column, each in values]
        why = next((reason for span, reason in reasons if span.start <= row < span.stop), "")
        text.append("\n".join([data.when(time), *told, f"Left out: {why}" if why else "Left out"]))
    return points(LEFT_OUT, x[rows], y[rows], COLOUR, text, size=8, marker="diamond")


def _reasons(data: RecordView) -> list[tuple[slice, str]]:
    record, columns = data.record, [axis.column for axis in data.record.axes]
    return [
        (record.all_dates.range_of(each.start, each.end, record.calendar), each.reason)
        for each in data.selection.exclusions
        if any(map(each.covers, columns))
    ]
