"""The corrections that a warning's button has made: a button to undo each, and fields for its figures."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from tailscope.records.corrections import Adjustment
from tailscope_dashboard.page.controls.widgets import FIELD, button
from tailscope_dashboard.page.frames import Look, pane
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.data_settings import CORRECTIONS, Data

NONE = "None. Where a record holds a running total or changes its unit or datum, a warning offers one."
_FIGURES = {
    "factor": ("Multiply by", "The estimate may be replaced by the true factor."),
    "shift": ("Then add", "The estimate may be replaced by the true change of datum."),
}


class CorrectionsControl:
    def __init__(self, data: Data, look: Look) -> None:
        self._data, self._look = data, look
        self.view = pn.Column(sizing_mode="stretch_width", margin=0)
        data.param.watch(lambda *events: self._show(), list(CORRECTIONS))
        self._show()

    def _show(self) -> None:
        rows = []
        for name in CORRECTIONS:
            for entry in getattr(self._data, name):
                undo = button(
                    "Undo", "Take the values as recorded.", partial(self._undo, name, entry), variant="text"
                )
                rows.append([self._text(Data.param[name].worded(entry)), undo])
                rows += [[self._field(entry, figure) for figure in _FIGURES]] if name == "adjust" else []
        rows = rows or [[self._text(NONE)]]
        self.view.objects = [
            pn.Row(*row, sizing_mode="stretch_width", margin=0, styles={"column-gap": "6px"}) for row in rows
        ]

    def _text(self, words: str) -> Any:
        return pane(self._look.text(markup.element("p", words, "reason")))

    def _undo(self, name: str, entry: Any) -> None:
        setattr(self._data, name, [each for each in getattr(self._data, name) if each != entry])

    def _field(self, entry: list[Any], figure: str) -> mui.TextInput:
        (label, why), known = _FIGURES[figure], Adjustment.of(entry)
        field = mui.TextInput(label=label, description=why, value=f"{getattr(known, figure):.6g}", **FIELD)

        def typed(event: Any) -> None:
            try:
                figures = {name: getattr(known, name) for name in _FIGURES}
                figures[figure] = float(event.new.replace("−", "-"))
                changed = list(Adjustment.of([*known[:2], *figures.values(), *known[4:]]))
            except ValueError:
                field.param.update(
                    error_state=True,
                    helper_text="Not used: give a number" + " above 0" * (figure == "factor"),
                )
                return
            self._data.adjust = [changed if each == entry else each for each in self._data.adjust]

        field.param.watch(typed, "value")
        return field
