"""A tab's first screen: its sentence, the warnings on it, the main plots, and a place for the controls."""

from collections.abc import Callable, Sequence
from importlib.resources import files

import panel as pn
from bokeh import models

from tailscope_dashboard.page.frames import FILLING, Frame, LiveText, column, pane, row, styles_of
from tailscope_dashboard.page.tab_view.following import Following
from tailscope_dashboard.page.tab_view.remedies import Remedies
from tailscope_dashboard.page.theme import Mode
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Exhibit
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.tab import View

STYLE = files("tailscope_dashboard.page.tab_view").joinpath("first_screen.css").read_text(encoding="utf-8")
# The button stands beside the warning that it answers, or under it where there is no room.
WARNINGS = ":host { grid-area: warnings; flex-wrap: wrap; column-gap: 10px }"
# Two plots share their rows, so that they are level whatever their legends and captions need.
PLOTS = ":host { flex: 1 !important; grid-template-rows: auto 1fr auto; column-gap: 8px !important }"
FRAME = {"grid-row": "1 / -1", "grid-template": "subgrid / minmax(0, 1fr)", "height": "auto"}


class FirstScreen:
    """`notes` holds those that do not stand beside the sentence, and belongs below."""

    def __init__(
        self, window: Window, controls: pn.Column, on_pick: Callable[[int], None] | None, following: Following
    ) -> None:
        look, self._mode = window.look, Mode()
        self.remedies = Remedies(window)
        self.sentence = LiveText(
            look, markup.element("p", "Fitting…", "sentence"), html_attributes={"role": "status"}
        )
        self._warnings, self.notes = LiveText(look), LiveText(look)
        self.frames = [Frame(look, FILLING, on_pick, following.links) for _ in range(2)]
        self.plots = models.Row(
            children=[frame.model for frame in self.frames], sizing_mode="stretch_width", stylesheets=[PLOTS]
        )
        self.view = column(
            pane(self.sentence.model, ":host { grid-area: finding }"),
            row(
                pane(self._warnings.model, ":host { flex: 1 1 400px !important }"),
                self.remedies.view,
                stylesheets=[WARNINGS],
            ),
            pane(self.plots, ":host { grid-area: plots; height: auto; padding-top: 8px }"),
            controls,
            stylesheets=[STYLE],
        )

    @property
    def detail_frames(self) -> list[Frame]:
        return []

    def arrange(self, mode: Mode) -> None:
        self._mode = mode
        self.view.css_classes = ["presenting" if mode.is_bare else "working"]

    def show(self, drawing: Drawing) -> None:
        view = drawing.view
        self._lay_out(view)
        if view is None:
            self.sentence.show(markup.element("p", drawing.problem, "problem", "alert"))
            self._warnings.show("")
            self.notes.show("")
            return
        # A lesson makes poor fits on purpose, and says so itself.
        first, others = view.warnings(serious_only=self._mode.teaching)
        self.sentence.show(markup.finding(view.sentence, view.pinned, view.context))
        self._warnings.show(markup.warnings(first, len(others)))
        self.notes.show(markup.bullets(others, "notes"))
        self._show_plots(view)

    def show_details(self, view: View, exhibits: Sequence[Exhibit]) -> Sequence[Exhibit]:
        """Show any that have a place here, and return what belongs below."""
        return [view.beside, *exhibits] if view.beside and not self._mode.has_second_plot else exhibits

    def _show_plots(self, view: View) -> None:
        self.frames[0].show(view.main)
        if view.beside is not None and self._mode.has_second_plot:
            self.frames[1].show(view.beside)

    def _lay_out(self, view: View | None) -> None:
        count = 0 if view is None else 1 + (view.beside is not None and self._mode.has_second_plot)
        shares = [1.5 if view and getattr(view.main, "wide", False) else 1, 1][:count]
        columns = " ".join(f"minmax(0, {share}fr)" for share in shares)
        self.plots.styles = {**styles_of(self.plots), "display": "grid", "grid-template-columns": columns}
        for place, frame in enumerate(self.frames):
            frame.model.styles = {**FRAME, "display": "grid" if place < count else "none"}
