"""What is drawn over a chart: named events, and the answers of other settings or samples."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Layer, Scale, joined, path, points, unframed, unlisted
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import RecordView


def with_events(chart: Chart, events: Sequence[Event], data: RecordView) -> Chart:
    """An event is a point where both axes know it, and a line across the chart where one does."""
    spots: list[Any] = []
    rules: list[Any] = []
    for event in events:
        if chart.place is not None:
            across, up = (None, None) if event.x is None or event.y is None else chart.place(event.x, event.y)
        else:
            across, up = _position(chart.x, event, data), _position(chart.y, event, data)
        if across is not None and up is not None:
            spots.append((across, up, event.name))
        elif across is not None or up is not None:
            rules.append((across, up, event.name))
    layers: list[Layer] = []
    named = [(name, np.array([(x, y)])) for x, y, name in spots]
    if spots:
        x, y, names = zip(*spots, strict=True)
        marker = replace(points("Marked", x, y, colours.INK, names, size=14), marker="diamond", alpha=1)
        layers.append(unlisted(marker))
    if rules:
        (left, right), (bottom, top) = map(_inner, chart.limits(), (chart.x, chart.y))
        ends = [[(x, top), (x, bottom)] if y is None else [(left, y), (right, y)] for x, y, _ in rules]
        layers.append(unlisted(path("Marked", joined(ends), colours.INK, dash="dashdot", size=1)))
        named += [(name, np.array(line)) for line, (*_, name) in zip(ends, rules, strict=True)]
    return with_labels(chart.with_layers(layers), "Marked", named) if named else chart


def _position(scale: Scale, event: Event, data: RecordView) -> float | None:
    if scale.shows == "time":
        return (
            None
            if event.time is None
            else float(event.time.to_datetime64().astype("datetime64[ms]").astype(float))
        )
    value = {"x": event.x, "y": event.y}.get(scale.shows or "")
    return None if value is None or scale.shows is None else float(data.real(value, scale.shows))


def _inner(limits: tuple[float, float], scale: Scale) -> tuple[float, float]:
    """Far enough inside the axis for a label, and so that the line does not widen it."""
    inner = (np.geomspace if scale.log else np.linspace)(*limits, 26)
    return float(inner[1]), float(inner[-3])


def with_ghosts(chart: Chart, others: Sequence[Chart], name: str, **style: Any) -> Chart:
    """The answers of other charts of the same quantities as faint lines, one layer for each colour."""
    by_colour: dict[str, list[Layer]] = {}
    for other in others:
        for layer in other.layers if _quantities(other) == _quantities(chart) else ():
            if layer.headline:
                by_colour.setdefault(layer.colour, []).append(layer)
    ghosts = []
    for layers in by_colour.values():
        x, y = joined(np.column_stack(layer.real or (layer.x, layer.y)) for layer in layers).T
        label = name if len(by_colour) == 1 else f"{name}: {layers[0].name}"
        ghosts.append(replace(layers[0], name=label, x=x, y=y, headline=False, in_legend=True, **style))
    # Another fit may pass the end of this one's tail, where return periods have no end.
    return chart.with_layers(ghosts if chart.convert is None else map(unframed, map(chart.converted, ghosts)))


def with_pinned(chart: Chart, pinned: Chart, name: str = "Pinned") -> Chart:
    return with_ghosts(chart, [pinned], name, dash="dashed", size=2, alpha=0.8)


def _quantities(chart: Chart) -> list[str]:
    return [scale.stands_for or scale.label for scale in (chart.x, chart.y)]
