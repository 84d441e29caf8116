"""The tabs, grouped by the question that they answer, above the one that is open."""

from collections.abc import Callable, Sequence
from typing import Any

import param

from tailscope_dashboard.hooks.components import BrowserPart
from tailscope_dashboard.page.theme import Mode
from tailscope_dashboard.state.datasets import Source
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.tabs import TABS, by_question
from tailscope_dashboard.tabs.tab import Tab


class TabBar(BrowserPart):
    """It goes between the lesson's strip and the open tab, and tells that tab how much height is taken."""

    groups = param.List(doc="Each question, with the key and title of its tabs.")
    active = param.String(doc="The key of the open tab.")
    unfit = param.Dict(default={}, doc="For each tab that cannot apply to the record, why not.")
    mode = param.String(default="working", doc="Presenting leaves out the questions, and a lesson the tabs.")
    small = param.Boolean(doc="Set by the browser if the window has no room for an open sidebar.")

    def __init__(self, on_choice: Callable[[str], None]) -> None:
        super().__init__(sizing_mode="stretch_width")
        self._on_choice = on_choice

    def grey(self, source: Source | None, data: RecordView | None) -> None:
        self.unfit = {tab.key: why for tab in TABS if source and data and (why := tab.unfit(source, data))}

    def offer(self, tabs: Sequence[type[Tab]], current: type[Tab], mode: Mode) -> None:
        groups = [
            [question, [[tab.key, tab.title] for tab in group]]
            for question, group in by_question(tabs).items()
        ]
        name = "teaching" if mode.teaching else "presenting" if mode.presenting else "working"
        self.param.update(groups=groups, active=current.key, mode=name)

    def receive(self, message: Any) -> None:
        self._on_choice(str(message))
