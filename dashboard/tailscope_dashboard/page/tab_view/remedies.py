"""The buttons that answer the warnings beside a sentence."""

from functools import partial

import panel as pn

from tailscope.notes import Remedy
from tailscope_dashboard.page.controls.widgets import button, literal
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.tabs.drawing import Drawing


class Remedies:
    def __init__(self, window: Window) -> None:
        self._window = window
        self._shown: list[Remedy] = []
        self.view = pn.Row(margin=0, visible=False, styles={"flex-wrap": "wrap", "column-gap": "8px"})

    def show(self, drawing: Drawing) -> None:
        if (remedies := drawing.view.remedies if drawing.view else []) != self._shown:
            self._shown, why = remedies, "It changes the selection for all tabs, and can be undone."
            buttons = [button(literal(each.label), why, partial(self._accept, each)) for each in remedies]
            self.view.param.update(objects=buttons, visible=bool(buttons))

    def _accept(self, remedy: Remedy) -> None:
        self._window.workspace.select(remedy.options)
        self._window.notice.tell(f"Done for all tabs: “{remedy.label}”. Undo it where the sidebar says “on”.")
