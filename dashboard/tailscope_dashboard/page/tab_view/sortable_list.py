"""A short table that sorts by any heading, and whose rows can be chosen."""

from collections.abc import Callable
from typing import Any

import param

from tailscope_dashboard.hooks.components import BrowserPart
from tailscope_dashboard.tabs.summary.listing import Listing


class SortableList(BrowserPart):
    """The browser sorts, and writes every cell as text."""

    content = param.Dict(default={}, doc="The title, caption, headings, cells, and each cell's rank.")
    chosen = param.Integer(default=-1, doc="The row that is lit.")

    def __init__(self, on_choice: Callable[[int], None]) -> None:
        super().__init__(sizing_mode="stretch_width")
        self._on_choice = on_choice

    def fill(self, listing: Listing) -> None:
        content = {
            "title": listing.title,
            "hint": listing.hint,
            "headings": list(listing.cells.columns),
            "cells": listing.cells.to_numpy().tolist(),
            "ranks": listing.ranks.tolist(),
        }
        self.param.update(content=content, chosen=listing.chosen)

    def receive(self, message: Any) -> None:
        if isinstance(message, int):
            self._on_choice(message)
