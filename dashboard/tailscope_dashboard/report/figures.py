"""A report's exhibits as HTML, and the script that draws its plots."""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from bokeh import models
from bokeh.document import Document
from bokeh.embed import components
from bokeh.resources import Resources

from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.axes import Ink
from tailscope_dashboard.plots.chart import Chart, Exhibit
from tailscope_dashboard.plots.live import LivePlot
from tailscope_dashboard.report import paper

# Fixed sizes, because a plot is not redrawn for paper. The width fits A4 and Letter.
WIDTH, HALF_WIDTH = 680, 335
HEIGHT, SMALL_HEIGHT = 290, 250
# As a share of the font's size.
LETTER_WIDTH = 0.55
# Escaped text cannot hold this.
PLACE = "<plot>"


class Figures:
    def __init__(self) -> None:
        self._plots: list[models.Plot] = []
        self._frames: list[dict[str, Any]] = []

    def place(self, exhibit: Exhibit, main: bool = False) -> str:
        """Exhibits must be placed in the order of the page."""
        exhibit = paper.exhibit(exhibit)
        if not isinstance(exhibit, Chart):
            return f'<figure class="wide">{markup.heading(exhibit)}</figure>'
        wide = main or not _is_small(exhibit)
        height = max(HEIGHT if main else SMALL_HEIGHT, 60 + 24 * len(exhibit.y.ticks))
        self._plot(exhibit, WIDTH if wide else HALF_WIDTH, height)
        caption = markup.element("p", exhibit.caption, "caption")
        return f'<figure class="{"wide" * wide}">{markup.heading(exhibit)}{PLACE}{caption}</figure>'

    def abreast(self, exhibits: Sequence[Exhibit]) -> str:
        """Small plots stand in twos, and one that is left over takes the whole width."""
        placed = []
        for small, group in groupby(exhibits, _is_small):
            *run, last = group
            if small and len(run) % 2 == 0 and isinstance(last, Chart):
                last = replace(last, wide=True)
            placed += [self.place(each) for each in (*run, last)]
        return f'<div class="exhibits">{"".join(placed)}</div>'

    def moving(self, charts: Sequence[Chart], opening: int, height: int, width: int = WIDTH) -> str:
        """One plot that report.js turns into any of these charts. Its axes grow only past the opening one."""
        plot = self._plot(charts[opening], width, height)
        plot.figure.update(name="moving", output_backend="svg")
        drawn = []
        for chart in (*charts, charts[opening]):
            plot.update(chart)
            drawn.append([_columns(each) for each in plot.figure.renderers])
        # A layer that only a later chart has is empty in the earlier ones.
        for frame in drawn:
            frame += [{name: [] for name in columns} for columns in drawn[-1][len(frame) :]]
        changing = [place for place, last in enumerate(drawn[-1]) if any(one[place] != last for one in drawn)]
        for place in changing:
            plot.figure.renderers[place].visible = True
        self._frames = [
            {
                "layers": {place: frame[place] for place in changing},
                "limits": charts[max(number, opening)].limits(),
            }
            for number, frame in enumerate(drawn[:-1])
        ]
        return PLACE

    def embedded(self, body: str) -> str:
        """The body with its plots in their places, followed by all that draws them."""
        document = Document()
        # Otherwise Bokeh walks through every plot again for each one that is added.
        with document.models.freeze():
            for plot in self._plots:
                document.add_root(plot)
        script, places = components(self._plots)
        *before, last = body.split(PLACE)
        placed = "".join(
            f'{text}<div class="plot" style="width: {plot.width}px; height: {plot.height}px">{place}</div>'
            for text, plot, place in zip(before, self._plots, places, strict=True)
        )
        # Only the code itself: `render_js` would also link to whatever Panel has registered.
        library = Resources(mode="inline", components=["bokeh"]).js_raw
        frames = json.dumps(self._frames, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        return (
            placed
            + last
            + "".join(f"<script>{code}</script>" for code in library)
            + f'{script}<script type="application/json" id="frames">{frames}</script>'
        )

    def _plot(self, chart: Chart, width: int, height: int) -> LivePlot:
        plot = LivePlot(chart, Ink())
        plot.figure.update(sizing_mode="fixed", width=width, height=height, toolbar_location=None)
        # A box zoom could not be undone without the toolbar, and would catch a phone's scrolling.
        plot.figure.toolbar.active_drag = None
        for (axis,), scale, room in (
            (plot.figure.below, chart.x, width),
            (plot.figure.left, chart.y, height),
        ):
            # A long label is set smaller, or the plot's edge would cut it.
            size = np.clip((room - 50) / (LETTER_WIDTH * max(len(scale.label), 1)), 7, 11)
            axis.update(axis_label_text_font_size=f"{size:.1f}px", major_label_text_font_size="11px")
        self._plots.append(plot.figure)
        return plot


def _is_small(exhibit: Exhibit) -> bool:
    return isinstance(exhibit, Chart) and not exhibit.wide and not exhibit.y.ticks


def _columns(renderer: Any) -> dict[str, list[Any]]:
    """A layer's data as JSON can hold it. The cloud's image is the same in every chart."""
    columns = {name: np.asarray(column) for name, column in renderer.data_source.data.items()}
    if "image" in columns:
        return {}
    return {
        name: [float(f"{value:.7g}") if np.isfinite(value) else None for value in column]
        if column.dtype.kind == "f"
        else column.tolist()
        for name, column in columns.items()
    }
