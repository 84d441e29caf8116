"""One event, day by day."""

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.records.separate_events import SeparateEvents
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Scale, Whole, guide, line, padded, points
from tailscope_dashboard.plots.scales import value_scale
from tailscope_dashboard.state.record_view import Column, RecordView

# What is shown before and after an event: so many steps, but no fewer days than these.
STEPS_AROUND, FEWEST_DAYS_AROUND = 7, 2
MOST_MARKERS = 120
MILLISECONDS_A_DAY = 86_400_000


def title_of(data: RecordView) -> str:
    """Empty if the record has no values between its events."""
    if (sampling := data.record.series.samplings[0]) is None or sampling.kind != "regular":
        return ""
    return "Hour by hour" if sampling.step < 0.9 else "Day by day" if sampling.step < 1.5 else "Step by step"


def days_chart(data: RecordView, column: Column, time: pd.Timestamp, events: SeparateEvents) -> Chart:
    """The values as recorded around this time, also on dates that no fit uses."""
    record, number = data.record, data.columns.index(column)
    times, sampling = record.all_dates.times, record.series.samplings[0]
    assert times is not None
    assert sampling is not None
    first, last = _span(data, time, events)
    around = max(pd.Timedelta(days=max(STEPS_AROUND * sampling.step, FEWEST_DAYS_AROUND)), (last - first) / 4)
    rows = slice(times.searchsorted(first - around), times.searchsorted(last + around, "right"))
    places, oriented = _places(times[rows]), record.all_dates.columns[number][rows]
    values, left, right = (
        data.real(oriented, column),
        *_places(pd.DatetimeIndex([first - around, last + around])),
    )
    # An absent row breaks the line, as a blank one does.
    gaps = np.flatnonzero(np.diff(places) > 1.5 * sampling.step * MILLISECONDS_A_DAY) + 1
    x, y = np.insert(places, gaps, places[gaps] - 1), np.insert(values, gaps, np.nan)
    name = data.names[column]
    layers = [line(name, x, y, colours.ISOLINES, in_legend=False, whole=lambda: Whole(places, values))]
    shown = np.flatnonzero(~np.isnan(values))
    shown = shown[np.argsort(-oriented[shown], kind="stable")[:MOST_MARKERS]]
    seen = zip(times[rows][shown], oriented[shown], strict=True)
    text = [f"{data.when(each)}\n{data.say_recorded(value, column)}" for each, value in seen]
    layers.append(
        points(name, places[shown], values[shown], colours.ISOLINES, text, in_legend=False, sources=[])
    )
    heights = [*values]
    if events.rule and number < len(events.rule.thresholds) and not record.climate:
        heights.append(threshold := float(data.real(events.rule.thresholds[number], column)))
        layers.append(guide("Event threshold", [left, right], [threshold] * 2))
    across = Scale("Date", limits=(left, right), shows="time", calendar=record.calendar)
    title = title_of(data) + f": {name}" * (column == "y")
    chart = Chart(title, across, value_scale(data, column, limits=padded(heights, share=0.1)), layers)
    return _with_other_peak(chart, data, rows) if column == "x" and "y" in data.columns else chart


def _with_other_peak(chart: Chart, data: RecordView, rows: slice) -> Chart:
    """Y has other units, so only the time of its peak has a place among the values of X."""
    times, (_, others) = data.record.all_dates.times, data.record.all_dates.columns
    if times is None or np.isnan(others[rows]).all():
        return chart
    row = int(np.nanargmax(others[rows]))
    place, (bottom, top) = _places(times[rows])[row], chart.limits()[1]
    name = f"{data.names['y']} peaks at {data.say_recorded(others[rows][row], 'y')}"
    return chart.with_layers(
        [line(name, [place] * 2, [bottom, top], colours.SPECTRAL, dash="dashed", sources=[])]
    )


def _span(data: RecordView, time: pd.Timestamp, events: SeparateEvents) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The start and end of the event in which this time lies, if it lies in one."""
    times, spans = data.record.series.times, events.rule and events.rule.spans
    if times is None or not spans:
        return time, time
    inside = np.flatnonzero((times[spans.first] <= time) & (time <= times[spans.last]))
    return (times[spans.first[inside[0]]], times[spans.last[inside[0]]]) if len(inside) else (time, time)


def _places(times: pd.DatetimeIndex) -> Floats:
    return times.to_numpy("datetime64[ms]").astype(float)
