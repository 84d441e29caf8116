"""Beside linked plots: what a drag does, what was selected, and what that can become."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as mui

from tailscope_dashboard.page.controls.widgets import FIELD, button, literal
from tailscope_dashboard.page.frames import LiveText, column, pane, row
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.brushing import Brushed

ZOOM, SELECT = "Drag to zoom", "Drag to select"
HINT = "Select a stretch of time, some months or a region of pairs, and those rows light up in every plot."
UNDO = "To undo that, open Period and season in the sidebar."
EVERY_COLUMN = {"All columns": ""}


class BrushControls:
    def __init__(
        self,
        window: Window,
        set_selecting: Callable[[bool], None],
        zoom: Callable[[tuple[float, float] | None], None],
        clear: Callable[[], None],
    ) -> None:
        self._window, self._clear = window, clear
        self._brushed: Brushed | None = None
        wide: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (4, 0)}
        drag = mui.RadioButtonGroup(
            options=[ZOOM, SELECT],
            value=ZOOM,
            size="small",
            sx={"& button": {"fontSize": "0.875rem", "padding": "4px"}},
            **wide,
        )
        drag.param.watch(lambda event: set_selecting(event.new == SELECT), "value")
        self._words = LiveText(
            window.look, markup.element("p", HINT, "caption"), html_attributes={"aria-live": "polite"}
        )
        self._zoom = button(
            "Zoom to it",
            "Fill the time axis with this stretch.",
            lambda: zoom(self._brushed.stretch if self._brushed else None),
            **wide,
        )
        self._period = button("Use as the period", "Fit only these dates, in all tabs.", self._use, **wide)
        self._season = button("Use as the season", "Fit only these months, in all tabs.", self._use, **wide)
        self._other_months = button(
            "Use the other months", "Fit all but these months, in all tabs.", self._use_others, **wide
        )
        self._reason = mui.TextInput(
            label="Reason to leave out", description="It is quoted beside every result.", **FIELD
        )
        self._whose = mui.Select(
            label="Leave out of", description="Whose values are at fault.", options=EVERY_COLUMN, **FIELD
        )
        leave = button("Leave out of fits", "Fits take these dates as missing.", self._leave_out, **wide)
        self._leaving = column(self._reason, self._whose, leave)
        self._offers = column(
            self._period,
            self._season,
            self._other_months,
            self._leaving,
            row(self._zoom, button("Clear", "Select nothing.", clear, **wide), styles={"gap": "8px"}),
            visible=False,
        )
        self.view = column(
            drag,
            button("Zoom out", "Show the whole record in every plot.", lambda: zoom(None), **wide),
            pane(self._words.model, margin=(2, 0, 4, 0)),
            self._offers,
        )

    def show(self, brushed: Brushed | None) -> None:
        if brushed is self._brushed:
            return
        self._brushed, self._offers.visible = brushed, brushed is not None
        if brushed is None:
            self._words.show(markup.element("p", HINT, "caption"))
            return
        data = brushed.data
        self._words.show(
            markup.element("p", brushed.sentence) + markup.element("p", brushed.refusal, "reason")
        )
        some = len(brushed.rows) < data.record.rows
        self._zoom.visible = brushed.stretch is not None
        self._period.visible = brushed.period is not None
        self._season.visible = self._other_months.visible = (
            some and bool(brushed.months) and not brushed.refusal
        )
        self._leaving.visible = some and bool(brushed.spans)
        own = {literal(f"{axis.name} only"): axis.column for axis in data.record.axes}
        self._whose.param.update(
            options=own | EVERY_COLUMN, value=data.axis(brushed.column).column if brushed.column else ""
        )

    def _use(self) -> None:
        if self._brushed and (period := self._brushed.period):
            self._select({"start": period[0], "end": period[1]}, "All tabs now use only these dates.")
        elif self._brushed and self._brushed.months:
            self._select({"months": self._brushed.months}, "All tabs now use only these months.")

    def _use_others(self) -> None:
        if self._brushed and (months := self._brushed.other_months):
            self._select({"months": months}, "All tabs now use only the other months.")

    def _leave_out(self) -> None:
        reason = (self._reason.value_input or self._reason.value).strip()
        if self._brushed and (spans := [(*span, reason, self._whose.value) for span in self._brushed.spans]):
            self._reason.param.update(value="", value_input="")
            self._select({"exclude": spans}, "Every fit now leaves these dates out.")

    def _select(self, options: dict[str, Any], done: str) -> None:
        self._clear()
        self._window.workspace.select(options)
        self._window.notice.tell(f"{done} {UNDO}")
