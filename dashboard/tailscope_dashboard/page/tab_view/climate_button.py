"""The button that goes with a warning of a trend, and answers it."""

from tailscope_dashboard.page.controls.widgets import button
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.tabs.drawing import Drawing


class ClimateButton:
    def __init__(self, window: Window) -> None:
        self._window = window
        self._year: int | None = None
        self.view = button(
            "Answer in today's climate",
            "Move every year of the record along its trend to today's climate, for all tabs.",
            self._accept,
            visible=False,
        )

    def show(self, drawing: Drawing) -> None:
        self._year = drawing.view.offered_climate if drawing.view else None
        self.view.visible = self._year is not None

    def _accept(self) -> None:
        self._window.workspace.change({"data.climate": self._year})
        self._window.notice.tell(
            f"All tabs now answer in the climate of {self._year}. To undo that, empty the year under Climate "
            "in the sidebar."
        )
