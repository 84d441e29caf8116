"""The keys that step through a presentation, open a list, and keep the focus in its place."""

from collections.abc import Callable
from typing import Any

import param

from tailscope_dashboard.hooks.components import BrowserPart


class Keyboard(BrowserPart):
    listening = param.Boolean(doc="Whether the arrow keys are passed on. Escape always is.")

    def __init__(self, on_key: Callable[[str], None]) -> None:
        super().__init__()
        self._on_key = on_key

    def receive(self, message: Any) -> None:
        self._on_key(str(message))
