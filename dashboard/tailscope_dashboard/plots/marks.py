"""What is drawn over a chart: named events, and the answers of other settings or samples."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Layer, Scale, merged, path, points, unframed, unlisted
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import RecordView


def with_events(chart: Chart, events: Sequence[Event], data: RecordView) -> Chart:
    """An event is a point where both axes know it, and a line across the chart where one does."""
    spots: list[Layer] = []
    rules: list[Layer] = []
    named = []
    for event in events:
        name = f"Marked: {event.name}"
        across, up = _position(chart.x, event, data), _position(chart.y, event, data)
        if event.x is not None and event.y is not None:
            if chart.convert is not None:
                across, up = float(data.real(event.x)), float(data.real(event.y, "y"))
            elif chart.place is not None:
                across, up = chart.place(event.x, event.y)
        if across is not None and up is not None:
            spots.append(chart.converted(points(name, across, up, text=[event.name])))
            named.append((event.name, spots[-1].xy))
        elif across is not None or up is not None:
            (left, right), (bottom, top) = map(_inner, chart.limits(), (chart.x, chart.y))
            ends = [(across, top), (across, bottom)] if up is None else [(left, up), (right, up)]
            rules.append(path(name, np.array(ends), colours.INK))
            named.append((event.name, rules[-1].xy))
    layers = []
    if spots:
        x, y = np.concatenate([each.xy for each in spots]).T
        names = [each.text[0] for each in spots]
        marker = points("Marked", x, y, colours.INK, names, size=14, marker="diamond", alpha=1, sources=spots)
        layers.append(marker)
    if rules:
        layers.append(merged("Marked", rules, colours.INK, dash="dashdot", size=1))
    return with_labels(chart.with_layers(map(unlisted, layers)), "Marked", named) if named else chart


def _position(scale: Scale, event: Event, data: RecordView) -> float | None:
    if scale.shows == "x" or scale.shows == "y":
        value = event.values.get(scale.shows)
        return None if value is None else float(data.real(value, scale.shows))
    if scale.shows is None or event.time is None:
        return None
    return float(event.time.to_datetime64().astype("datetime64[ms]").astype(float))


def _inner(limits: tuple[float, float], scale: Scale) -> tuple[float, float]:
    """Far enough inside the axis for a label, and so that the line does not widen it."""
    inner = (np.geomspace if scale.log else np.linspace)(*limits, 26)
    return float(inner[1]), float(inner[-3])


def with_ghosts(chart: Chart, others: Sequence[Chart], name: str, **style: Any) -> Chart:
    """The answers of other charts of the same quantities as faint lines, one layer for each colour."""
    by_colour: dict[str, list[tuple[str, Layer]]] = {}
    for number, other in enumerate(others, 1):
        if (other.x.quantity, other.y.quantity) == (chart.x.quantity, chart.y.quantity):
            for layer in (one for each in other.layers if each.headline for one in each.originals()):
                whose = f"{name} {number}" if len(others) > 1 else name
                by_colour.setdefault(layer.colour, []).append((whose, layer))
    ghosts = []
    for colour, found in by_colour.items():
        label = name if len(by_colour) == 1 else f"{name}: {found[0][1].name}"
        lines = [replace(layer, name=f"{whose}, {layer.name}") for whose, layer in found]
        ghosts.append(merged(label, lines, colour, **{"dash": lines[0].dash} | style))
    # Another fit may pass the end of this one's tail, where return periods have no end.
    return chart.with_layers(ghosts if chart.convert is None else map(unframed, map(chart.converted, ghosts)))


def with_pinned(chart: Chart, pinned: Chart, name: str = "Pinned") -> Chart:
    return with_ghosts(chart, [pinned], name, dash="dashed", alpha=0.8, pinned=True)
