"""The buttons along the top of the page."""

from collections.abc import Callable
from typing import Any

import panel as pn

from tailscope_dashboard.page.controls.widgets import button
from tailscope_dashboard.page.exports import Exports
from tailscope_dashboard.page.frames import row
from tailscope_dashboard.page.lesson_strip import LessonStrip
from tailscope_dashboard.page.theme import HEADER, PHONE, Mode
from tailscope_dashboard.page.window import Window

STYLE = {
    "variant": "text",
    "margin": 0,
    "align": "center",
    "sx": {
        "color": "#fff",
        "whiteSpace": "nowrap",
        "paddingInline": "9px",
        # The name goes under the icon.
        "@media (max-width: 1099px)": {"flexDirection": "column", "& .MuiButton-startIcon": {"margin": 0}},
        "&.MuiButton-sizeSmall": {
            "@media (max-width: 1099px)": {"fontSize": "12px !important", "paddingBlock": "3px"},
            PHONE: {
                "fontSize": "10.5px !important",
                "lineHeight": 1.1,
                "letterSpacing": 0,
                "whiteSpace": "normal",
                "justifyContent": "start",
                "padding": "6px 0 0",
                "minWidth": 0,
                "width": "calc((100vw - 84px) / 7)",
                "height": HEADER,
            },
        },
    },
}


def _entry(label: str, icon: str, help_line: str, press: Callable[[Any], None]) -> Any:
    """`press` is given the button, so that it can show that it is busy."""
    made = button(label, help_line, lambda: press(made), icon=icon, **STYLE)
    return made


class Header:
    def __init__(self, window: Window, exports: Exports, strip: LessonStrip) -> None:
        self._window, self._workspace = window, window.workspace
        lessons = _entry("Lessons", "school", "Short guided lessons.", lambda _: strip.choose())
        self._present = _entry(
            "Present",
            "slideshow",
            "Large type, one plot and its main slider. Arrow keys change the view, and Escape leaves.",
            self._toggle_presenting,
        )
        self._pin = _entry("Pin", "push_pin", "Keep this result in view, to compare.", self._toggle_pin)
        self._takeaways = [
            _entry("Export", "image", "Save a plot as PNG or SVG, or its numbers as CSV.", exports.plots),
            _entry("Show the code", "code", "A Python script that gives this tab's numbers.", exports.code),
            _entry("Report", "description", "One HTML file with the findings of all tabs.", exports.report),
            _entry("Save analysis", "save", "One file with the data and all settings.", exports.analysis),
        ]
        entries = [lessons, self._present, self._pin, *self._takeaways]
        self._help = {entry: entry.description for entry in entries}
        self.view = row(pn.Spacer(sizing_mode="stretch_width"), *entries)

    def show(self, mode: Mode, *, pinned: bool) -> None:
        self._pin.label = "Unpin" if pinned else "Pin"
        self._present.label = "Stop presenting" if mode.presenting else "Present"
        for entry in self._takeaways:
            entry.visible = not mode.presenting
        # A tooltip would hang over the lesson's strip.
        for entry, help_line in self._help.items():
            entry.description = "" if mode.teaching else help_line

    def _toggle_presenting(self, pressed: Any) -> None:
        self._workspace.change({"page.presenting": not self._workspace.analysis.values["page.presenting"]})

    def _toggle_pin(self, pressed: Any) -> None:
        analysis = self._workspace.analysis
        pinned = None if analysis.pinned is not None else {**analysis.values, "simulation.draws": 0}
        self._workspace.change({}, pinned=pinned)
        self._window.notice.tell("Pinned. Now change a setting or the period to compare." if pinned else "")
