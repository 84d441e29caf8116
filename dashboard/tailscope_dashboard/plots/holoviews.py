"""A chart as a HoloViews overlay, which a notebook shows and can combine with other plots."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.colors import RGB
from bokeh.models import PlainText

from tailscope_dashboard.plots.chart import CLOUD_ALPHAS, Chart, Layer, drawable


def overlay(chart: Chart) -> Any:
    if "bokeh" not in hv.Store.renderers:
        hv.extension("bokeh", logo=False)

    # HoloViews would read braces in a title as fields, and Bokeh dollars as mathematics.
    def name_axes(plot: Any, element: Any) -> None:
        plot.state.xaxis.axis_label = PlainText(text=chart.x.label)
        plot.state.yaxis.axis_label = PlainText(text=chart.y.label)
        plot.state.title.text = PlainText(text=chart.title)

    across, up = chart.limits()
    elements = [_element(chart, layer) for layer in chart.layers if layer.x.size]
    # Plots side by side share an axis only if it measures the same thing.
    axes = {"x": hv.Dimension("x", label=chart.x.label), "y": hv.Dimension("y", label=chart.y.label)}
    return hv.Overlay([element.redim(**axes) for element in elements]).opts(
        frame_width=560,
        frame_height=360,
        logx=chart.x.log,
        logy=chart.y.log,
        xlim=across,
        ylim=up,
        title=" ",
        legend_position="right",
        show_grid=True,
        hooks=[name_axes],
        backend="bokeh",
    )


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
        element = hv.Scatter((x, y), label=label)
        style |= {"size": layer.size, "marker": layer.marker}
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
