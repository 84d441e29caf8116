"""The Events tab's first screen, in which the list of events stands above the plots."""

from collections.abc import Callable, Sequence

import panel as pn

from tailscope_dashboard.page.tab_view.first_screen import FirstScreen
from tailscope_dashboard.page.tab_view.following import Following
from tailscope_dashboard.page.tab_view.sortable_list import SortableList
from tailscope_dashboard.page.theme import NARROW, Mode
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots.chart import Exhibit
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.summary.listing import TITLE, Listing, choose
from tailscope_dashboard.tabs.tab import View

LISTED = f"""
:host(.listed) {{
  grid-template: "finding controls" auto "warnings controls" auto "list controls" auto "plots controls" 1fr
    / minmax(0, 1fr) 270px;
  --plot-least: 230px;
}}
{NARROW} {{
  :host(.listed) {{ grid-template: "finding" "warnings" "list" "plots" "controls" / minmax(0, 1fr) }}
}}
"""


class EventsScreen(FirstScreen):
    def __init__(
        self, window: Window, controls: pn.Column, on_pick: Callable[[int], None] | None, following: Following
    ) -> None:
        super().__init__(window, controls, on_pick, following)
        self._workspace = window.workspace
        self._listing: Listing | None = None
        self._list = SortableList(self._choose)
        self._list.styles = {"grid-area": "list", "padding-top": "8px", "min-width": "0"}
        self.view.insert(2, self._list)
        self.view.stylesheets = [*self.view.stylesheets, LISTED]

    def arrange(self, mode: Mode) -> None:
        super().arrange(mode)
        self._list.visible = not mode.is_bare and self._listing is not None
        self.view.css_classes = [*self.view.css_classes, *["listed"] * (not mode.is_bare)]

    def show(self, drawing: Drawing) -> None:
        super().show(drawing)
        found = drawing.view.details[TITLE]() if drawing.view else None
        self._listing = found if isinstance(found, Listing) else None
        self._list.visible = not self._mode.is_bare and self._listing is not None
        if self._listing is not None:
            self._list.fill(self._listing)

    def show_details(self, view: View, exhibits: Sequence[Exhibit]) -> Sequence[Exhibit]:
        return [each for each in super().show_details(view, exhibits) if not isinstance(each, Listing)]

    def _choose(self, row: int) -> None:
        if self._listing is not None and 0 <= row < len(self._listing.questions):
            marks = self._workspace.analysis.values["summary.marks"]
            self._workspace.change(choose(self._listing.questions[row], marks))
