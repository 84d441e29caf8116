"""The one way to draw a plot in a browser: a Bokeh figure built once, whose sources are rewritten."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from bokeh.colors import RGB
from bokeh.core.properties import field, value
from bokeh.models.glyph import Glyph
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.axes import FONT, GRID, Ink, axis_for, named_ticks
from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Chart, Layer, Limits, Scale, drawable

# Bokeh escapes the column's text, and the template holds none of the user's.
HOVER = '<div style="white-space: pre; color: #1c2430; font: 13px sans-serif">@text</div>'
DEPTHS: dict[str, Any] = {"cloud": "image", "area": "underlay", "band": "underlay", "labels": "annotation"}
# The axes are refitted after a drag if the content fills less than this share of them.
POOR_FILL = 0.45


@dataclass
class Drawn:
    layer: Layer
    renderer: "GlyphRenderer[Any]"
    source: models.ColumnDataSource


class LivePlot:
    """Draws a chart, then follows later versions of it by sending only the layers that changed."""

    def __init__(self, chart: Chart, ink: Ink, on_pick: Callable[[int], None] | None = None) -> None:
        self._chart = chart
        self._ink = ink
        self._on_pick = on_pick
        self._drawn: dict[tuple[object, ...], Drawn] = {}
        self._fitted = chart.limits()
        self._ranges = tuple(models.Range1d(start=low, end=high) for low, high in self._fitted)
        self._axes = (axis_for(chart.x, ink), axis_for(chart.y, ink))
        self._hover = models.HoverTool(tooltips=HOVER, renderers=[], visible=False, limit=1)
        self._tap = models.TapTool(renderers=[], visible=False)
        self.figure = self._figure()
        self.update(chart)

    def can_show(self, chart: Chart) -> bool:
        return _kind(chart.x) == _kind(self._chart.x) and _kind(chart.y) == _kind(self._chart.y)

    def update(self, chart: Chart) -> None:
        """Redraw the layers. The axes stay still unless they now measure something else."""
        before, self._chart = self._chart, chart
        if (before.x.label, before.y.label) != (chart.x.label, chart.y.label):
            for axis, scale in zip(self._axes, (chart.x, chart.y), strict=True):
                axis.axis_label = models.PlainText(text=scale.label)
            self._fit(chart.limits())
        for axis, old, new in zip(self._axes, (before.x, before.y), (chart.x, chart.y), strict=True):
            if old.named_ticks != new.named_ticks:
                axis.update(**named_ticks(new))
        seen: Counter[tuple[object, ...]] = Counter()
        shown = set()
        for layer in chart.layers:
            style = (
                layer.kind,
                layer.colour,
                layer.size,
                layer.dash,
                layer.alpha,
                layer.marker,
                layer.tile,
                bool(layer.text),
            )
            seen[style] += 1
            key = (*style, seen[style])
            shown.add(key)
            self._draw(key, layer)
        for unused in self._drawn.keys() - shown:
            drawn = self._drawn[unused]
            if drawn.renderer.visible:
                drawn.renderer.visible = False
                drawn.source.data = {str(name): [] for name in drawn.source.data}

    def reframe(self, afresh: bool = False) -> None:
        """Fit the axes to the content if it has left them or shrunk. Only new data undoes the user's zoom."""
        wanted = self._chart.limits()
        scales = (self._chart.x, self._chart.y)
        if afresh:
            self._fit(wanted)
        if all(map(_suits, self._fitted, wanted, scales)):
            return
        zoomed = any(
            (span.start, span.end) != fit for span, fit in zip(self._ranges, self._fitted, strict=True)
        )
        self._fit(wanted, move=not zoomed)

    def set_ink(self, ink: Ink) -> None:
        resized, self._ink = ink.large != self._ink.large, ink
        for axis in self._axes:
            axis.update(**ink.of_axis())
        for drawn in self._drawn.values():
            if resized or drawn.layer.colour == colours.INK:
                # A browser would go on drawing the old glyph if it were replaced.
                restyled = self._glyph(drawn.layer).properties_with_values(include_defaults=False)
                drawn.renderer.glyph.update(**restyled)

    def _fit(self, limits: tuple[Limits, Limits], move: bool = True) -> None:
        self._fitted = limits
        for span, (low, high) in zip(self._ranges, limits, strict=True):
            span.update(reset_start=low, reset_end=high, **({"start": low, "end": high} if move else {}))

    def _figure(self) -> models.Plot:
        chart = self._chart
        zoom = models.BoxZoomTool()
        tools: list[Any] = [
            zoom,
            models.PanTool(),
            models.WheelZoomTool(),
            models.ResetTool(),
            self._hover,
            self._tap,
        ]
        figure = models.Plot(
            x_range=self._ranges[0],
            y_range=self._ranges[1],
            x_scale=models.LogScale() if chart.x.log else models.LinearScale(),
            y_scale=models.LogScale() if chart.y.log else models.LinearScale(),
            toolbar=models.Toolbar(tools=tools, active_drag=zoom, logo=None, autohide=True),
            title=None,
            sizing_mode="stretch_both",
            min_border_left=64,
            min_border_top=8,
            background_fill_alpha=0,
            border_fill_alpha=0,
            outline_line_color=None,
        )
        figure.add_layout(self._axes[0], "below")
        figure.add_layout(self._axes[1], "left")
        figure.add_layout(models.Grid(dimension=0, axis=self._axes[0], grid_line_color=GRID))
        figure.add_layout(models.Grid(dimension=1, axis=self._axes[1], grid_line_color=GRID))
        return figure

    def _draw(self, key: tuple[object, ...], layer: Layer) -> None:
        drawn = self._drawn.get(key)
        if drawn is not None and drawn.renderer.visible and _same(drawn.layer, layer):
            return
        columns = self._columns(layer)
        if drawn is not None:
            drawn.layer, drawn.source.data, drawn.renderer.visible = layer, columns, True
            return
        source = models.ColumnDataSource(data=columns)
        renderer: GlyphRenderer[Any] = GlyphRenderer(
            data_source=source,
            glyph=self._glyph(layer),
            level=DEPTHS.get(layer.kind, "glyph"),
            selection_glyph=None,
            nonselection_glyph=None,
        )
        drawn = self._drawn[key] = Drawn(layer, renderer, source)
        self.figure.renderers.append(renderer)
        if layer.kind == "points" and layer.text:
            self._hover.renderers = [*self._hover.renderers, renderer]
        if layer.rows and self._on_pick is not None:
            self._tap.renderers = [*self._tap.renderers, renderer]
            source.selected.on_change("indices", lambda attr, old, new: self._picked(drawn, new))

    def _picked(self, drawn: Drawn, indices: list[int]) -> None:
        if len(indices) and self._on_pick is not None:
            self._on_pick(drawn.layer.rows[indices[0]])
            drawn.source.selected.indices = []

    def _columns(self, layer: Layer) -> dict[str, Any]:
        if layer.shades is not None:
            (left, right), (bottom, top) = layer.x, layer.y
            return {
                "image": [layer.shades],
                "x": [left],
                "y": [bottom],
                "dw": [right - left],
                "dh": [top - bottom],
            }
        x, y = self._chart.outline(layer)
        columns: dict[str, Any] = {"x": drawable(x, self._chart.x.log), "y": drawable(y, self._chart.y.log)}
        if layer.kind == "labels":
            sides = layer.label_sides()
            return columns | {
                "text": list(layer.text),
                "align": ["left" if across > 0 else "right" for across, _ in sides],
                "baseline": [("middle", "bottom", "top")[up] for _, up in sides],
                "dx": [(7 if up else 10) * across for across, up in sides],
                "dy": [-3 * up for _, up in sides],
            }
        return {**columns, "text": list(layer.text)} if layer.text else columns

    def _glyph(self, layer: Layer) -> Glyph:
        ink = self._ink
        colour = ink.colour if layer.colour == colours.INK else layer.colour
        match layer.kind:
            case "line":
                return models.Line(
                    line_color=colour,
                    line_width=layer.size * ink.zoom,
                    line_dash=layer.dash,
                    line_alpha=layer.alpha,
                    line_join="round",
                )
            case "points" if layer.tile is not None:
                width, height = layer.tile
                return models.Rect(width=width, height=height, fill_color=colour, line_color=colour)
            case "points":
                return models.Scatter(
                    marker=layer.marker,
                    size=layer.size * ink.zoom,
                    fill_color=colour,
                    fill_alpha=layer.alpha,
                    line_color=None,
                )
            case "labels":
                return models.Text(
                    text_color=colour,
                    text_font=value(FONT),
                    text_font_size=ink.font_size(12.5),
                    background_fill_color=colours.DARK_PAGE if ink.dark else "white",
                    background_fill_alpha=0.7,
                    text_align=field("align"),
                    text_baseline=field("baseline"),
                    x_offset=field("dx"),
                    y_offset=field("dy"),
                )
            case "cloud":
                shade = RGB.from_hex_string(colour)
                palette = [RGB(shade.r, shade.g, shade.b, alpha).to_hex() for alpha in CLOUD_ALPHAS]
                return models.Image(
                    color_mapper=models.LinearColorMapper(palette=palette, low=0, high=len(palette))
                )
            case _:
                return models.Patch(fill_color=colour, fill_alpha=layer.alpha, line_color=None)


def _kind(scale: Scale) -> tuple[object, ...]:
    return scale.log, scale.shows == "time", scale.ticks, bool(scale.named_ticks)


def _same(first: Layer, second: Layer) -> bool:
    return first is second or (
        first.shades is second.shades
        and (list(first.text), list(first.sides)) == (list(second.text), list(second.sides))
        and all(
            np.array_equal(a, b, equal_nan=True)
            for a, b in zip(first.outline(), second.outline(), strict=True)
        )
    )


def _suits(shown: Limits, wanted: Limits, scale: Scale) -> bool:
    low, high, wanted_low, wanted_high = map(math.log if scale.log else float, (*shown, *wanted))
    slack = 0.035 * (high - low)
    inside = wanted_low >= low - slack and wanted_high <= high + slack
    return inside and wanted_high - wanted_low >= POOR_FILL * (high - low)
