"""A first screen for exploring: plots on one time axis above an overview, and two more that are linked."""

from collections.abc import Sequence
from dataclasses import replace

from bokeh import models

from tailscope_dashboard.page.frames import Frame, Gallery, pane, styles_of
from tailscope_dashboard.page.tab_view.brush_controls import BrushControls
from tailscope_dashboard.page.tab_view.first_screen import FirstScreen
from tailscope_dashboard.page.tab_view.following import Following
from tailscope_dashboard.page.tab_view.tab_controls import TabControls
from tailscope_dashboard.page.theme import Mode
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots.chart import Chart, Exhibit, Limits
from tailscope_dashboard.plots.record import overview_chart
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.tab import View

STRIP = {"height": "70px", "flex": "none"}
STACKED = {"grid-template": "auto 1fr auto / minmax(0, 1fr)", "height": "auto", "min-width": "0"}
# The controls stay in view while the lower plots are brushed.
IN_VIEW = "@media (min-width: 900px) { :host { position: sticky !important; top: 8px } }"
ABREAST, NARROWEST = 2, 320


class LinkedScreen(FirstScreen):
    def __init__(self, window: Window, controls: TabControls, following: Following) -> None:
        # The rows of the record are brushed here, and never picked.
        super().__init__(window, controls.view, None, following)
        self._following = following
        self.frames.append(Frame(window.look, STRIP, links=following.links))
        self.plots.children = [frame.model for frame in self.frames]
        self._abreast = Gallery(window.look, None, following.links, NARROWEST)
        self.view.append(pane(self._abreast.model, ":host { grid-area: linked; padding-top: 14px }"))
        brush_controls = BrushControls(window, following.set_selecting, self._zoom, following.clear)
        following.on_brushed = brush_controls.show
        controls.working.insert(0, brush_controls.view)
        controls.view.stylesheets = [IN_VIEW]

    @property
    def detail_frames(self) -> list[Frame]:
        return self._abreast.frames

    def arrange(self, mode: Mode) -> None:
        super().arrange(mode)
        self._abreast.model.visible = not mode.is_bare
        self.view.css_classes = [*self.view.css_classes, "stacked", *["linked"] * (not mode.is_bare)]

    def show(self, drawing: Drawing) -> None:
        self._following.keep_only(drawing.scene.data if drawing.view else None)
        super().show(drawing)
        if drawing.view is None:
            self._abreast.show([])

    def show_details(self, view: View, exhibits: Sequence[Exhibit]) -> Sequence[Exhibit]:
        count = sum(isinstance(each, Chart) for each in exhibits[:ABREAST])
        self._abreast.show(exhibits[:count])
        return exhibits[count:]

    def _show_plots(self, view: View) -> None:
        charts = [each for each in (view.main, view.beside) if isinstance(each, Chart)]
        ends = [end for chart in charts for end in chart.limits()[0]]
        for frame, chart in zip(self.frames, charts, strict=False):
            across = replace(chart.x, label="", limits=(min(ends), max(ends)), hidden=chart is not charts[-1])
            # A low plot has no room for a label beside it.
            frame.show(replace(chart, title=chart.y.label, x=across, y=replace(chart.y, label="")))
        if len(charts) == 1:
            # An earlier Y would go on fitting the time axis to its own dates.
            self.frames[1].empty()
        self.frames[-1].show(overview_chart(replace(charts[0], x=replace(across, hidden=False))))

    def _lay_out(self, view: View | None) -> None:
        count = 0 if view is None else 1 + (view.beside is not None)
        grid = {"display": "grid", "grid-template": f"{'1fr ' * count}auto / minmax(0, 1fr)"}
        self.plots.styles = {**styles_of(self.plots), **grid}
        for frame, shown in zip(self.frames, (count > 0, count > 1, count > 0), strict=True):
            frame.model.styles = {**STACKED, "display": "grid" if shown else "none"}

    def _zoom(self, stretch: Limits | None) -> None:
        time: models.Range1d = self._following.links.time
        if stretch is not None:
            time.update(start=stretch[0], end=stretch[1])
            return
        for frame in self._following.frames():
            frame.zoom_out()
