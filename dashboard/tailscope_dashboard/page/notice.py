"""A message at the foot of the window. News fades by itself; a problem stays until it is dismissed."""

import asyncio

import panel as pn
from bokeh.document import Document

from tailscope_dashboard.page.controls.widgets import button
from tailscope_dashboard.page.frames import Look, pane
from tailscope_dashboard.plots import markup

SECONDS_SHOWN = 7
STYLES = {
    "position": "fixed",
    "left": "50%",
    "bottom": "20px",
    "transform": "translateX(-50%)",
    "width": "min(720px, 90vw)",
    "max-height": "40vh",
    "overflow-y": "auto",
    "z-index": "1400",
    "padding": "10px 8px 10px 16px",
    "border-radius": "6px",
    "background": "#263241",
    "box-shadow": "0 4px 18px rgb(0 0 0 / 40%)",
    "--mui-palette-text-primary": "#fff",
}


class Notice:
    def __init__(self, document: Document, look: Look) -> None:
        self._document = document
        self._text = look.text(html_attributes={"role": "alert"}, align="center")
        self._timer: asyncio.TimerHandle | None = None
        dismiss = button(
            "Dismiss", "Hide this message.", self.hide, variant="text", margin=0, sx={"color": "#9CD0FF"}
        )
        text = pane(self._text, align="center")
        self.view = pn.Row(text, dismiss, visible=False, styles=STYLES)

    def warn(self, message: str) -> None:
        self.close()
        self._text.text = markup.element("span", message)
        self.view.visible = bool(message)

    def tell(self, message: str) -> None:
        self.warn(message)
        self._timer = asyncio.get_running_loop().call_later(
            SECONDS_SHOWN, self._document.add_next_tick_callback, self.hide
        )

    def hide(self) -> None:
        self.warn("")

    def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
