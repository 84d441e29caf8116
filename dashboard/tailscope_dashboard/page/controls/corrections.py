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
        self._rows: dict[tuple[str, int], tuple[Any, dict[str, mui.TextInput], pn.Column]] = {}
        self._none = pane(look.text(markup.element("p", NONE, "reason")))
        self.view = pn.Column(sizing_mode="stretch_width", margin=0)
        data.param.watch(lambda *events: self._show(), list(CORRECTIONS))
        self._show()

    def _show(self) -> None:
        # Rows are kept and rewritten, since a click on a button that is being replaced is lost.
        shown: list[Any] = []
        for name in CORRECTIONS:
            for place, entry in enumerate(getattr(self._data, name)):
                if (name, place) not in self._rows:
                    self._rows[name, place] = self._row(name, place)
                words, fields, view = self._rows[name, place]
                words.text = markup.element("p", Data.param[name].worded(entry), "reason")
                for figure, field in fields.items():
                    field.value = _figure(entry, figure)
                shown.append(view)
        if (shown := shown or [self._none]) != self.view.objects:
            self.view.objects = shown

    def _row(self, name: str, place: int) -> tuple[Any, dict[str, mui.TextInput], pn.Column]:
        words = self._look.text()
        undo = button(
            "Undo", "Take the values as recorded.", partial(self._undo, name, place), variant="text"
        )
        fields = {figure: self._field(place, figure) for figure in _FIGURES if name == "adjust"}
        wide: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
        below = pn.Row(*fields.values(), styles={"column-gap": "6px"}, **wide)
        return words, fields, pn.Column(pn.Row(pane(words), undo, **wide), below, **wide)

    def _undo(self, name: str, place: int) -> None:
        entries = getattr(self._data, name)
        setattr(self._data, name, [*entries[:place], *entries[place + 1 :]])

    def _field(self, place: int, figure: str) -> mui.TextInput:
        label, why = _FIGURES[figure]
        field = mui.TextInput(label=label, description=why, **FIELD)

        def typed(event: Any) -> None:
            entries = list(self._data.adjust)
            field.param.update(error_state=False, helper_text="")
            if place >= len(entries) or event.new == _figure(entries[place], figure):
                return
            try:
                known = Adjustment.of(entries[place])
                figures = {name: getattr(known, name) for name in _FIGURES}
                figures[figure] = float(event.new.replace("−", "-"))
                entries[place] = list(Adjustment.of([*known[:2], *figures.values(), *known[4:]]))
            except ValueError:
                wanted = "a number above 0" if figure == "factor" else "a number"
                field.param.update(error_state=True, helper_text=f"Not used: give {wanted}.")
                return
            self._data.adjust = entries

        field.param.watch(typed, "value")
        return field


def _figure(entry: object, figure: str) -> str:
    return f"{getattr(Adjustment.of(entry), figure):.6g}"
