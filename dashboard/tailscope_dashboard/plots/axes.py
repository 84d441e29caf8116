"""The axes of a live plot."""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Ink:
    """How a plot is lettered: for a dark page or a light one, and large for a projector."""

    dark: bool = False
    large: bool = False

    @property
    def colour(self) -> str:
        return colours.INK_ON_DARK if self.dark else colours.INK

    @property
    def zoom(self) -> float:
        return 1.5 if self.large else 1

    def font_size(self, pixels: float) -> str:
        return f"{pixels * self.zoom:g}px"

    def of_axis(self) -> dict[str, str]:
        return {
            "axis_label_text_color": self.colour,
            "axis_label_text_font_size": self.font_size(13.5),
            "major_label_text_color": self.colour,
            "major_label_text_font_size": self.font_size(12.5),
        }


def labelled(scale: Scale) -> dict[str, Any]:
    return {
        "axis_label": models.PlainText(text=scale.label) if scale.label else None,
        "visible": not scale.hidden,
    }


def named_ticks(scale: Scale) -> dict[str, Any]:
    names = {place: models.PlainText(text=name) for place, name in scale.named_ticks}
    return {"ticker": list(names), "major_label_overrides": names}


def date_ticks() -> models.DatetimeTickFormatter:
    """However close the zoom, each tick tells its year."""
    clock = dict.fromkeys(("hours", "hourmin", "minutes"), "%H:%M\n%d %b %Y")
    return models.DatetimeTickFormatter(days="%d %b\n%Y", months="%b\n%Y").clone(**clock)


def axis_for(scale: Scale, ink: Ink) -> models.Axis:
    style: dict[str, Any] = {
        **labelled(scale),
        "axis_label_text_font_style": "normal",
        "axis_label_text_font": FONT,
        "major_label_text_font": FONT,
        "major_label_text_alpha": 0.75,
        "axis_line_color": GRID,
        "major_tick_line_color": GRID,
        "minor_tick_line_color": None,
        **ink.of_axis(),
    }
    if scale.shows == "time":
        return models.DatetimeAxis(formatter=date_ticks(), **style)
    if scale.named_ticks:
        style |= {**named_ticks(scale), "major_label_policy": models.NoOverlap(min_distance=6)}
        style["major_label_text_line_height"] = 1.0
    elif scale.ticks:
        names: dict[Any, Any] = {place: models.PlainText(text=name) for place, name in enumerate(scale.ticks)}
        style |= {"ticker": list(names), "major_label_overrides": names}
    else:
        style["formatter"] = models.CustomJSTickFormatter(code=TICKS)
        style["major_label_policy"] = models.NoOverlap(min_distance=6)
    return models.LogAxis(**style) if scale.log else models.LinearAxis(**style)
