"""Places on the page that show an exhibit, built from plain Bokeh models because those update fastest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any
from weakref import WeakSet

import panel as pn
from bokeh import models
from bokeh.models.widgets import Div

from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.axes import Ink
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid
from tailscope_dashboard.plots.live import Links, LivePlot

STYLE = files("tailscope_dashboard.plots").joinpath("text.css").read_text(encoding="utf-8")
DETAIL_HEIGHT = 290
# Without the containment, a plot would hold on to the largest height that it ever had.
FILLING = {
    "height": "auto",
    "min-height": "var(--plot-least)",
    "max-height": "var(--plot-most)",
    "contain": "size",
}
REWRITE = "hooks.rewrite(cb_obj.document.get_model_by_id(div), cb_obj.data.html[0])"


@dataclass
class Look:
    """What the frames and controls of one browser window share. Axes stay still while `dragging`."""

    dark: bool = False
    large: bool = False
    small: bool = False
    dragging: bool = False
    on_release: Callable[[], None] = lambda: None
    sheet: models.InlineStyleSheet = field(default_factory=lambda: models.InlineStyleSheet(css=STYLE))
    live_texts: "WeakSet[LiveText]" = field(default_factory=WeakSet)

    @property
    def ink(self) -> Ink:
        return Ink(self.dark, self.large)

    def text(self, html: str = "", **options: Any) -> Div:
        """A block of HTML, which must come from `markup`."""
        return Div(
            text=html,
            disable_math=True,
            stylesheets=[self.sheet],
            sizing_mode="stretch_width",
            margin=0,
            **options,
        )


class LiveText:
    """Text that follows a slider. Setting a Div's own text would lay out every plot on the page again."""

    def __init__(self, look: Look, html: str = "", **options: Any) -> None:
        self._html = html
        self._carrier = models.ColumnDataSource({"html": [html]})
        self.model = look.text(html, tags=[self._carrier], **options)
        self._carrier.js_on_change("data", models.CustomJS(args={"div": self.model.id}, code=REWRITE))
        look.live_texts.add(self)

    def show(self, html: str) -> None:
        if html != self._html:
            self._html = html
            self._carrier.data = {"html": [html]}
            self.catch_up()

    def catch_up(self) -> None:
        """While off the page, give the Div the text that it must come back with."""
        if self.model.document is None:
            self.model.text = self._html


def pane(model: models.LayoutDOM, style: str = "", **options: Any) -> pn.pane.Bokeh:
    """A model among Panel's components. It gets a wrapper, because Panel takes over its root's styles."""
    wrapper = models.Column(
        children=[model], sizing_mode="stretch_width", stylesheets=[style] if style else []
    )
    return pn.pane.Bokeh(wrapper, sizing_mode="stretch_width", **options)


def column(*parts: Any, **options: Any) -> pn.Column:
    return pn.Column(*parts, **{"sizing_mode": "stretch_width", "margin": 0, **options})


def row(*parts: Any, **options: Any) -> pn.Row:
    return pn.Row(*parts, **{"sizing_mode": "stretch_width", "margin": 0, **options})


def styles_of(model: models.LayoutDOM) -> dict[str, str | None]:
    return model.styles if isinstance(model.styles, dict) else {}


class Frame:
    """A heading, and below it a plot with its caption if the exhibit is a chart."""

    def __init__(
        self,
        look: Look,
        size: Mapping[str, str],
        on_pick: Callable[[int], None] | None = None,
        links: Links | None = None,
    ) -> None:
        self._look = look
        self._on_pick, self._links = on_pick, links
        self.plot: LivePlot | None = None
        self._heading, self._caption = LiveText(look), LiveText(look)
        self._holder = models.Column(sizing_mode="stretch_width", styles=dict(size))
        self.model = models.Column(
            children=[self._heading.model, self._holder, self._caption.model],
            sizing_mode="stretch_width",
            styles={"min-width": "0"},
        )

    def show(self, exhibit: Exhibit) -> None:
        self._heading.show(markup.heading(exhibit))
        self._holder.visible = isinstance(exhibit, Chart)
        self._caption.show(
            markup.element("p", exhibit.hint or exhibit.caption, "caption")
            if isinstance(exhibit, Chart)
            else ""
        )
        if not isinstance(exhibit, Chart):
            return
        if self.plot is not None and self.plot.can_show(exhibit):
            self.plot.update(exhibit)
        else:
            self.plot = LivePlot(exhibit, self._look.ink, self._on_pick, self._links)
            self.choose_drag()
            self._holder.children = [self.plot.figure]

    def empty(self) -> None:
        self.plot, self._holder.children = None, []

    def set_height(self, pixels: int) -> None:
        self._holder.styles = {**styles_of(self._holder), "height": f"{pixels}px"}

    def reframe(self, afresh: bool = False) -> None:
        if self.plot is not None:
            self.plot.reframe(afresh)

    def restyle(self) -> None:
        if self.plot is not None:
            self.plot.set_ink(self._look.ink)
            self.choose_drag()

    def zoom_out(self) -> None:
        if self.plot is not None:
            self.plot.zoom_out()

    def choose_drag(self) -> None:
        if self.plot is None:
            return
        # On a small screen, a finger on a plot must move the page, unless it was asked to select.
        if self._look.small and not (self._links and self._links.selecting):
            self.plot.figure.toolbar.active_drag = None
        else:
            self.plot.choose_drag()


class Gallery:
    """Frames that flow into as many columns as fit."""

    def __init__(
        self,
        look: Look,
        on_pick: Callable[[int], None] | None = None,
        links: Links | None = None,
        narrowest: int = 440,
    ) -> None:
        self._look = look
        self._on_pick, self._links = on_pick, links
        self.frames: list[Frame] = []
        self._grid = models.Column(
            sizing_mode="stretch_width",
            styles={
                "display": "grid",
                "grid-template-columns": f"repeat(auto-fill, minmax(min({narrowest}px, 100%), 1fr))",
                "gap": "22px 28px",
                "align-items": "start",
            },
        )
        # The grid's own display style would override being hidden.
        self.model = models.Column(children=[self._grid], sizing_mode="stretch_width")

    def show(self, exhibits: Sequence[Exhibit]) -> None:
        del self.frames[len(exhibits) :]
        while len(self.frames) < len(exhibits):
            self.frames.append(Frame(self._look, {"flex": "none"}, self._on_pick, self._links))
        for frame, exhibit in zip(self.frames, exhibits, strict=True):
            frame.set_height((isinstance(exhibit, Chart) and exhibit.height) or DETAIL_HEIGHT)
            frame.show(exhibit)
            wide = exhibit.wide if isinstance(exhibit, Grid | Chart) else False
            frame.model.styles = {"min-width": "0", "grid-column": "1 / -1" if wide else "auto"}
        self._grid.children = [frame.model for frame in self.frames]
