"""The one way to draw a plot in a browser: a Bokeh figure built once, whose sources are rewritten."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.colors import RGB
from bokeh.core.properties import field, value
from bokeh.models.glyph import Glyph
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.axes import FONT, GRID, Ink, axis_for, labelled, named_ticks
from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Box, Chart, Layer, Limits, Scale, drawable
from tailscope_dashboard.state.brushing import Brushed

# Bokeh escapes the column's text, and the template holds none of the user's.
HOVER = '<div style="white-space: pre; color: #1c2430; font: 13px sans-serif">@text</div>'
DEPTHS: dict[str, Any] = {
    "cloud": "image",
    "area": "underlay",
    "band": "underlay",
    "stripes": "underlay",
    "labels": "annotation",
}
# The axes are refitted after a drag if the content fills less than this share of them.
POOR_FILL = 0.45
# Plots above each other have their frames this far from their edges, in pixels, and so in line.
LEFT, STACKED_LEFT, TOOLBAR = 64, 72, 30
# A window over everything cannot move, so a drag within it draws a new one.
FREE_WINDOW = 'box.movable = time.start > time.reset_start || time.end < time.reset_end ? "x" : "none"'


class Links:
    """What the plots of one tab share. They call `follow` when a zoom or a brush has left them behind."""

    def __init__(self, follow: Callable[[], None]) -> None:
        self.follow = follow
        self.time = self.watched(models.Range1d())
        self.brushed: Brushed | None = None
        # Whether a drag selects or zooms.
        self.selecting = False

    def watched(self, span: models.Range1d) -> models.Range1d:
        for end in ("start", "end"):
            span.on_change(end, lambda attr, old, new: self.follow())
        return span

    def brush(self, brushed: Brushed | None) -> None:
        self.brushed = brushed
        self.follow()


@dataclass
class Drawn:
    layer: Layer
    renderer: "GlyphRenderer[Any]"
    source: models.ColumnDataSource


class LivePlot:
    """Draws a chart, then follows later versions of it by sending only the layers that changed.

    With `links`, it also follows a zoom with the points of the closer view, and can be brushed.
    """

    def __init__(
        self, chart: Chart, ink: Ink, on_pick: Callable[[int], None] | None = None, links: Links | None = None
    ) -> None:
        self._chart = chart
        self._ink = ink
        self._on_pick, self._links = on_pick, links
        self._drawn: dict[tuple[object, ...], Drawn] = {}
        self._shown_for: tuple[Box | None, Brushed | None] = None, None
        self._lit = lru_cache(maxsize=1)(Chart.lit)
        self._ranges = self._range(across=True), self._range(across=False)
        self._fit(chart.limits())
        self._axes = (axis_for(chart.x, ink), axis_for(chart.y, ink))
        self._hover = models.HoverTool(tooltips=HOVER, renderers=[], visible=False, limit=1)
        self._tap = models.TapTool(renderers=[], visible=False)
        self._zoom = models.BoxZoomTool(dimensions="width" if chart.role == "series" else "auto")
        self._select: models.BoxSelectTool | None = None
        self.figure = self._figure()
        self.update(chart)

    def can_show(self, chart: Chart) -> bool:
        return _build(chart) == _build(self._chart)

    def update(self, chart: Chart) -> None:
        """Redraw the layers. The axes stay still unless they now measure something else."""
        before, self._chart = self._chart, chart
        if (before.x.label, before.y.label) != (chart.x.label, chart.y.label):
            self._fit(chart.limits())
        for axis, old, new in zip(self._axes, (before.x, before.y), (chart.x, chart.y), strict=True):
            if (old.label, old.hidden) != (new.label, new.hidden):
                axis.update(**labelled(new))
            if old.named_ticks != new.named_ticks:
                axis.update(**named_ticks(new))
        self.catch_up()()

    @property
    def is_behind(self) -> bool:
        return self._wanted() != self._shown_for

    def catch_up(self) -> Callable[[], None]:
        """Work out the present zoom and brush, which any thread may do. The result draws them."""
        chart, (view, brushed) = self._chart, self._wanted()
        seen = self._lit(chart, brushed) if self._links else chart
        seen = seen if view is None else seen.within(view)

        def draw() -> None:
            if chart is not self._chart:
                return
            moved, self._shown_for = view != self._shown_for[0], (view, brushed)
            self._draw_all(seen.layers)
            if chart.role == "series" and (view or moved):
                low, high = seen.limits()[1] if view else _fitted(self._ranges[1])
                self._ranges[1].update(start=low, end=high)

        return draw

    def reframe(self, afresh: bool = False) -> None:
        """Fit the axes to the content if it has left them or shrunk. Only new data undoes the user's zoom."""
        wanted = self._chart.limits()
        scales = (self._chart.x, self._chart.y)
        if afresh or not all(map(_suits, map(_fitted, self._ranges), wanted, scales)):
            self._fit(wanted, move=afresh or not self._is_zoomed)
            if self.is_behind or self._chart.role == "series":
                self.catch_up()()

    def zoom_out(self) -> None:
        for span in self._ranges:
            span.update(start=span.reset_start, end=span.reset_end)

    def choose_drag(self) -> None:
        brush, links = self._chart.brush, self._links
        if self._select is not None and brush and links:
            self.figure.toolbar.active_drag = self._select if links.selecting or brush.always else self._zoom

    @property
    def _is_zoomed(self) -> bool:
        ranges = self._ranges[:1] if self._chart.role == "series" else self._ranges
        return any(_ends(span) != _fitted(span) for span in ranges)

    def _wanted(self) -> tuple[Box | None, Brushed | None]:
        """The closer view and the brush that are to be shown, if any."""
        chart, view = self._chart, None
        if self._links is None:
            return None, None
        if self._is_zoomed and any(layer.within for layer in chart.layers):
            across, up = self._ranges
            view = _ends(across), _fitted(up) if chart.role == "series" else _ends(up)
        return view, self._links.brushed if chart.brush else None

    def _draw_all(self, layers: Sequence[Layer]) -> None:
        seen: Counter[tuple[object, ...]] = Counter()
        shown = set()
        for layer in layers:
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

    def set_ink(self, ink: Ink) -> None:
        resized, self._ink = ink.large != self._ink.large, ink
        for axis in self._axes:
            axis.update(**ink.of_axis())
        for drawn in self._drawn.values():
            if resized or drawn.layer.colour == colours.INK:
                # A browser would go on drawing the old glyph if it were replaced.
                restyled = self._glyph(drawn.layer).properties_with_values(include_defaults=False)
                drawn.renderer.glyph.update(**restyled)

    def _range(self, across: bool) -> models.Range1d:
        chart, links = self._chart, self._links
        if links is None:
            return models.Range1d()
        return (
            links.time
            if across and chart.role == "series" and chart.brush
            else links.watched(models.Range1d())
        )

    def _fit(self, limits: Box, move: bool = True) -> None:
        for span, (low, high) in zip(self._ranges, limits, strict=True):
            # The time axis keeps its zoom for as long as the record covers the same dates.
            if not (
                self._links and span is self._links.time and (low, high) == (span.reset_start, span.reset_end)
            ):
                span.update(reset_start=low, reset_end=high, **({"start": low, "end": high} if move else {}))

    def _toolbar(self) -> models.Toolbar:
        chart, links = self._chart, self._links
        if links and chart.role == "overview":
            window = models.RangeTool(x_range=links.time, start_gesture="pan")
            window.overlay.update(fill_color=colours.ISOLINES, fill_alpha=0.14, line_color=colours.ISOLINES)
            window.overlay.update(line_dash="solid", line_width=1.5)
            return models.Toolbar(tools=[window])
        ways: Any = "width" if chart.role == "series" else "both"
        tools: list[Any] = [
            self._zoom,
            models.PanTool(dimensions=ways),
            models.WheelZoomTool(dimensions=ways),
        ]
        if links and chart.brush:
            self._select = models.BoxSelectTool(
                renderers=[], dimensions="both" if chart.brush.upright else "width"
            )
            tools.insert(1, self._select)
        tools += [models.ResetTool(), self._hover, self._tap]
        return models.Toolbar(tools=tools, active_drag=self._zoom, logo=None, autohide=True)

    def _figure(self) -> models.Plot:
        chart = self._chart
        figure = models.Plot(
            x_range=self._ranges[0],
            y_range=self._ranges[1],
            x_scale=models.LogScale() if chart.x.log else models.LinearScale(),
            y_scale=models.LogScale() if chart.y.log else models.LinearScale(),
            toolbar=self._toolbar(),
            title=None,
            sizing_mode="stretch_both",
            min_border_left=LEFT if chart.y.label or not chart.role else STACKED_LEFT,
            min_border_top=8,
            background_fill_alpha=0,
            border_fill_alpha=0,
            outline_line_color=None,
        )
        figure.add_layout(self._axes[0], "below")
        figure.add_layout(self._axes[1], "left")
        figure.add_layout(models.Grid(dimension=0, axis=self._axes[0], grid_line_color=GRID))
        figure.add_layout(
            models.Grid(dimension=1, axis=self._axes[1], grid_line_color=GRID, visible=not chart.y.hidden)
        )
        if self._select is not None:
            figure.on_event(events.SelectionGeometry, self._brushed)
        if self._links and chart.role == "overview":
            figure.update(toolbar_location=None, min_border_right=TOOLBAR, min_border_top=4)
            window: Any = figure.toolbar.tools[0]
            parts = {"box": window.overlay, "time": self._links.time}
            figure.js_on_event(events.MouseMove, models.CustomJS(args=parts, code=FREE_WINDOW))
        return figure

    def _brushed(self, event: Any) -> None:
        box, brush = event.geometry, self._chart.brush
        if brush and self._links and event.final and box["type"] == "rect":
            across, up = ((min(ends), max(ends)) for ends in ((box["x0"], box["x1"]), (box["y0"], box["y1"])))
            self._links.brush(brush.select((across, up)))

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
        if layer.kind == "stripes":
            return {"x0": layer.x[::2].copy(), "x1": layer.x[1::2].copy()}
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
            case "stripes":
                # The outline keeps a stripe in sight however narrow it is.
                return models.VStrip(
                    fill_color=colour, fill_alpha=layer.alpha, line_color=colour, line_alpha=0.3
                )
            case "cloud":
                shade = RGB.from_hex_string(colour)
                palette = [RGB(shade.r, shade.g, shade.b, alpha).to_hex() for alpha in CLOUD_ALPHAS]
                return models.Image(
                    color_mapper=models.LinearColorMapper(palette=palette, low=0, high=len(palette))
                )
            case _:
                return models.Patch(fill_color=colour, fill_alpha=layer.alpha, line_color=None)


def _ends(span: Any) -> Limits:
    return span.start, span.end


def _fitted(span: Any) -> Limits:
    return span.reset_start, span.reset_end


def _build(chart: Chart) -> tuple[object, ...]:
    """What a figure cannot change once it is built."""
    brush = chart.brush and (chart.brush.upright, chart.brush.always)
    return _kind(chart.x), _kind(chart.y), chart.role, brush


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
