"""The axes of a live plot."""

from typing import Any

from bokeh import models

from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Scale

FONT = "Roboto, system-ui, sans-serif"
GRID = "rgba(128, 136, 146, 0.22)"
TICKS = """
const size = Math.abs(tick)
if (size != 0 && (size < 1e-4 || size >= 1e7)) return Number(tick.toPrecision(6)).toExponential()
window.tickFormat ??= new Intl.NumberFormat("en", {maximumSignificantDigits: 8})
return tickFormat.format(tick).replace("-", "−")
"""


def ink(dark: bool) -> dict[str, str]:
    return dict.fromkeys(
        ("axis_label_text_color", "major_label_text_color"), colours.INK_ON_DARK if dark else colours.INK
    )


def axis_for(scale: Scale, dark: bool) -> models.Axis:
    style: dict[str, Any] = {
        "axis_label": models.PlainText(text=scale.label),
        "axis_label_text_font_style": "normal",
        "axis_label_text_font": FONT,
        "axis_label_text_font_size": "1.05em",
        "major_label_text_font": FONT,
        "major_label_text_font_size": "0.95em",
        "major_label_text_alpha": 0.75,
        "axis_line_color": GRID,
        "major_tick_line_color": GRID,
        "minor_tick_line_color": None,
        **ink(dark),
    }
    if scale.shows == "time":
        return models.DatetimeAxis(
            formatter=models.DatetimeTickFormatter(days="%d %b\n%Y", months="%b\n%Y"), **style
        )
    if scale.ticks:
        names: dict[Any, Any] = {place: models.PlainText(text=name) for place, name in enumerate(scale.ticks)}
        style |= {"ticker": list(names), "major_label_overrides": names}
    else:
        style["formatter"] = models.CustomJSTickFormatter(code=TICKS)
    return models.LogAxis(**style) if scale.log else models.LinearAxis(**style)
