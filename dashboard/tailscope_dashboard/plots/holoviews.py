"""A chart as a HoloViews overlay, which a notebook shows and can combine with other plots."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.colors import RGB
from holoviews.plotting.links import RangeToolLink

from tailscope_dashboard.plots.axes import date_ticks, named_ticks
from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Chart, Layer, Limits, drawable
from tailscope_dashboard.state.brushing import Brushed

# In pixels.
WIDE, LOW, STRIP, LEFT = 760, 170, 45, 80


def overlay(chart: Chart) -> Any:
    _load()
    return _overlay(chart, [layer for layer in chart.layers if layer.x.size]).opts(**_options(chart))


def linked(series: Sequence[Chart], overview: Chart, others: Sequence[Chart]) -> Any:
    """Live plots, in which the series share their time axis, and what is brushed in one lights up in all."""
    _load()
    brushed = hv.streams.Pipe(data=None)
    stacked = [_live(chart, brushed, frame_width=WIDE, frame_height=LOW) for chart in series]
    size = {"frame_width": WIDE, "frame_height": STRIP, "default_tools": [], "shared_axes": False}
    strip = _element(overview, overview.layers[0]).opts(**_options(overview, **size, yaxis="bare"))
    RangeToolLink(strip, stacked[0], axes=["x"])
    size = {"frame_width": WIDE, "frame_height": 260, "shared_axes": False}
    return hv.Layout([*stacked, strip, *(_live(chart, brushed, **size) for chart in others)]).cols(1)


def _live(chart: Chart, brushed: Any, **options: Any) -> Any:
    lit, is_series = lru_cache(maxsize=1)(chart.lit), chart.role == "series"
    whole = chart.limits()

    def draw(data: Brushed | None, x_range: Limits | None, y_range: Limits | None = None) -> Any:
        view = x_range or whole[0], y_range or whole[1]
        seen = lit(data) if view == whole else lit(data).within(view)
        # HoloViews needs the same elements in every frame, so empty ones stay.
        return _overlay(seen, seen.layers)

    def select(bounds: tuple[float, float, float, float] | None) -> None:
        if chart.brush is not None:
            brushed.send(bounds and chart.brush.select((bounds[::2], bounds[1::2])))

    view = hv.streams.RangeX() if is_series else hv.streams.RangeXY()
    plot = hv.DynamicMap(draw, streams=[brushed, view])
    hv.streams.BoundsXY(source=plot).add_subscriber(select)
    return plot.opts(**_options(chart, **options))


def _load() -> None:
    if "bokeh" not in hv.Store.renderers:
        hv.extension("bokeh", logo=False)


def _overlay(chart: Chart, layers: Sequence[Layer]) -> Any:
    # Plots side by side share an axis only if it measures the same thing.
    axes = {
        "x": hv.Dimension("x", label=chart.x.quantity or "x"),
        "y": hv.Dimension("y", label=chart.y.label or "y"),
    }
    return hv.Overlay([_element(chart, layer).redim(**axes) for layer in layers])


def _options(chart: Chart, **others: Any) -> dict[str, Any]:
    # HoloViews would read braces in a title as fields, and Bokeh dollars as mathematics.
    def name_axes(plot: Any, element: Any) -> None:
        plot.state.xaxis.axis_label = models.PlainText(text=chart.x.label)
        plot.state.yaxis.axis_label = models.PlainText(text=chart.y.label)
        plot.state.title.text = models.PlainText(text=chart.title)
        # Plots above each other stay in line.
        plot.state.min_border_left = LEFT
        if chart.x.named_ticks and not chart.x.log:
            plot.state.xaxis.update(**named_ticks(chart.x))

    across, up = chart.limits()
    dates = {"xticks": models.DatetimeTicker(), "xformatter": date_ticks()} if chart.x.shows == "time" else {}
    return {
        "frame_width": 560,
        "frame_height": 360,
        "logx": chart.x.log,
        "logy": chart.y.log,
        "xlim": across,
        "ylim": up,
        "title": " ",
        "show_grid": True,
        "hooks": [name_axes],
        "backend": "bokeh",
        **({} if chart.role == "overview" else {"legend_position": "right"}),
        **dates,
        **others,
    }


def _element(chart: Chart, layer: Layer) -> Any:
    across, up = chart.outline(layer)
    x, y = drawable(across, chart.x.log), drawable(up, chart.y.log)
    label = layer.name if layer.in_legend else ""
    style: dict[str, Any] = {"color": layer.colour, "alpha": layer.alpha}
    if layer.shades is not None:
        shade = RGB.from_hex_string(layer.colour)
        palette = [RGB(shade.r, shade.g, shade.b, alpha).to_hex() for alpha in CLOUD_ALPHAS]
        element = hv.Image(layer.shades[::-1], bounds=(x[0], y[0], x[1], y[1]))
        style = {"cmap": palette, "clim": (0, len(palette))}
    elif layer.kind == "line":
        element = hv.Curve((x, y), label=label)
        style |= {"line_width": layer.size, "line_dash": layer.dash}
    elif layer.kind == "points":
        text = [each.replace("\n", "; ") for each in layer.text] or [""] * len(x)
        element = hv.Scatter((x, y, text), vdims=["y", "text"], label=label)
        tools: list[Any] = [models.BoxSelectTool(renderers=[])] if chart.brush else []
        tools += [models.HoverTool(tooltips=[("", "@text")], visible=False)] if layer.text else []
        style |= {"size": layer.size, "marker": layer.marker, "tools": tools}
    elif layer.kind == "stripes":
        element = hv.VSpans((x[::2], x[1::2]), label=label)
    elif layer.kind == "labels":
        aligns = ["left" if across > 0 else "right" for across, _ in layer.label_sides()]
        baselines = [("middle", "bottom", "top")[up] for _, up in layer.label_sides()]
        element = hv.Labels((x, y, list(layer.text), aligns, baselines), vdims=["text", "align", "baseline"])
        style = {
            "text_color": layer.colour,
            "text_align": "align",
            "text_baseline": "baseline",
            "text_font_size": "9pt",
        }
    else:
        element = hv.Polygons([np.column_stack([x, y])], label=label)
        style |= {"line_alpha": 0}
    return element.opts(backend="bokeh", **style)
