"""One event, day by day."""

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.records.separate_events import SeparateEvents
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Layer, Limits, Scale, Whole, guide, line, padded, points
from tailscope_dashboard.plots.clouds import largest
from tailscope_dashboard.plots.scales import value_scale
from tailscope_dashboard.state.record_view import Column, RecordView

# What is shown before and after an event: so many steps, but no fewer days than these.
STEPS_AROUND, FEWEST_DAYS_AROUND = 7, 2
MOST_MARKERS = 120


def title_of(data: RecordView) -> str:
    """Empty if the record has no values between its events."""
    if (sampling := data.record.series.samplings[0]) is None or sampling.kind != "regular":
        return ""
    return "Hour by hour" if sampling.step < 0.9 else "Day by day" if sampling.step < 1.5 else "Step by step"


def days_chart(data: RecordView, column: Column, time: pd.Timestamp, events: SeparateEvents) -> Chart:
    """The values as recorded around this time, also on dates that no fit uses."""
    record, number, step = data.record, data.columns.index(column), _step(data)
    first, last = _span(data, time, events)
    around = max(STEPS_AROUND * step, pd.Timedelta(days=FEWEST_DAYS_AROUND), (last - first) / 4)
    times, oriented = _between(data, number, first - around, last + around)
    places, values = _places(times), data.real(oriented, column)
    left, right = _places(pd.DatetimeIndex([first - around, last + around]))
    # An absent row breaks the line, as a blank one does.
    gaps = np.flatnonzero(times[1:] - times[:-1] > 1.5 * step) + 1
    x, y = np.insert(places, gaps, places[gaps] - 1), np.insert(values, gaps, np.nan)
    name, colour = data.names[column], colours.ISOLINES if column == "x" else colours.SPECTRAL
    shown = largest(oriented, MOST_MARKERS)
    seen = zip(times[shown], oriented[shown], strict=True)
    text = [f"{data.when(each)}\n{data.say_recorded(value, column)}" for each, value in seen]
    layers = [
        line(name, x, y, colour, in_legend=False, whole=lambda: Whole(places, values)),
        points(name, places[shown], values[shown], colour, text, in_legend=False, sources=[]),
    ]
    # In another climate, the threshold is one of moved values.
    if events.rule and number < len(events.rule.thresholds) and not record.climate:
        threshold = data.real([events.rule.thresholds[number]] * 2, column)
        layers.append(guide("Event threshold", [left, right], threshold))
    heights = padded(np.concatenate([each.y for each in layers]), share=0.1)
    if column == "x" and "y" in data.columns:
        half_a_run = events.rule.run_length // 2 * step if events.rule else pd.Timedelta(0)
        window = pd.Timedelta(days=record.within.days if record.within else 0)
        ends = min(first - half_a_run, time - window), max(last + half_a_run, time + window)
        layers += _other_peak(data, *ends, heights)
    across = Scale("Date", limits=(left, right), shows="time", calendar=record.calendar)
    title = title_of(data) + f": {name}" * (column == "y")
    return Chart(title, across, value_scale(data, column, limits=heights), layers)


def _other_peak(data: RecordView, first: pd.Timestamp, last: pd.Timestamp, heights: Limits) -> list[Layer]:
    """Y has other units, so only the time of its peak has a place among the values of X."""
    times, values = _between(data, 1, first, last)
    if np.isnan(values).all():
        return []
    row = int(np.nanargmax(values))
    name = f"{data.names['y']} peaks at {data.say_recorded(values[row], 'y')}"
    return [line(name, [_places(times)[row]] * 2, heights, colours.SPECTRAL, dash="dashed", sources=[])]


def _between(
    data: RecordView, number: int, first: pd.Timestamp, last: pd.Timestamp
) -> tuple[pd.DatetimeIndex, Floats]:
    rows = data.record.all_dates
    assert rows.times is not None
    inside = slice(rows.times.searchsorted(first), rows.times.searchsorted(last, "right"))
    return rows.times[inside], rows.columns[number][inside]


def _step(data: RecordView) -> pd.Timedelta:
    sampling = data.record.series.samplings[0]
    assert sampling is not None
    return pd.Timedelta(days=sampling.step).round("s")


def _span(data: RecordView, time: pd.Timestamp, events: SeparateEvents) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The start and end of the event in which this time lies, if it lies in one."""
    times, spans = data.record.series.times, events.rule and events.rule.spans
    if times is None or not spans:
        return time, time
    inside = np.flatnonzero((times[spans.first] <= time) & (time <= times[spans.last]))
    return (times[spans.first[inside[0]]], times[spans.last[inside[0]]]) if len(inside) else (time, time)


def _places(times: pd.DatetimeIndex) -> Floats:
    return times.to_numpy("datetime64[ms]").astype(float)
