"""The dates that are left out of fits: a field to add some, and a button to put each back."""

import re
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from tailscope import InputError
from tailscope.records.settings import Exclusion
from tailscope.records.steps.exclusions import described
from tailscope_dashboard.page.controls.widgets import FIELD, button
from tailscope_dashboard.page.frames import Look, pane
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.data_settings import Data

HELP = "Dates that every fit takes as missing, and why: such as 1955-08-01 to 1955-08-31 (gauge lost)."
_MOST_APART = 6


class ExclusionsControl:
    def __init__(self, data: Data, look: Look) -> None:
        self._data, self._look = data, look
        self._field = mui.TextInput(label="Leave out", description=HELP, **FIELD)
        self._field.param.watch(self._typed, "value")
        self._list = pn.Column(sizing_mode="stretch_width", margin=0)
        self.view = pn.Column(self._field, self._list, sizing_mode="stretch_width", margin=0)
        data.param.watch(lambda event: self._show(), "exclude")
        self._show()

    def _typed(self, event: Any) -> None:
        if not (found := re.fullmatch(r"(.+?)(?: to (.+?))?(?:\s*\((.*)\))?", event.new.strip())):
            self._field.param.update(error_state=False, helper_text="")
            return
        try:
            span = Exclusion.of([found[1], found[2] or found[1], found[3]])
        except InputError as error:
            self._field.param.update(error_state=True, helper_text=f"Not used: {error}")
            return
        self._data.exclude = [*self._data.exclude, list(span[:3])]
        self._field.param.update(value="", value_input="")

    def _show(self) -> None:
        spans, groups = list(map(Exclusion.of, self._data.exclude)), dict[object, list[Exclusion]]()
        for each in spans:
            groups.setdefault(each if len(spans) <= _MOST_APART else each.reason, []).append(each)
        self._list.objects = [
            pn.Row(
                pane(self._look.text(markup.element("p", described(group, 1), "reason"))),
                button("Put back", "Fit these dates again.", partial(self._put_back, group), variant="text"),
                sizing_mode="stretch_width",
                margin=0,
            )
            for group in groups.values()
        ]

    def _put_back(self, group: list[Exclusion]) -> None:
        self._data.exclude = [each for each in self._data.exclude if Exclusion.of(each) not in group]
