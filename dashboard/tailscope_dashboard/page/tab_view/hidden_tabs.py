"""While the whole server is idle, make ready the tabs that a window does not show."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial

from tailscope import FitError, InputError
from tailscope_dashboard.page.scheduling.band_turns import TURNS, is_open
from tailscope_dashboard.page.scheduling.updates import Latest
from tailscope_dashboard.page.tab_view.view import TabView
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.tab import Tab

IDLE_SECONDS = 0.5
# A fit cannot be interrupted, so on a longer record it could hold up the user's next move.
MOST_ROWS = 100_000


class HiddenTabs:
    def __init__(
        self, window: Window, tabs: Sequence[type[Tab]], view_of: Callable[[type[Tab]], TabView]
    ) -> None:
        self._window, self._tabs, self._view_of = window, tabs, view_of
        self._runner = window.latest(self._prepare, urgent=False)
        window.workspace.listen(lambda names: self._runner.request())
        self._runner.request()

    async def _prepare(self) -> None:
        for kind in self._tabs:
            if not await self._turn():
                return
            view = await self._window.change(partial(self._view_of, kind))
            if view.visible or view.drawing is not None or not await self._turn():
                continue
            drawing = await asyncio.to_thread(_drawn_if_short, view, self._window.workspace.scene(view.jobs))
            if drawing is not None and await self._turn():
                await self._window.change(partial(self._show, view, drawing))

    def _show(self, view: TabView, drawing: Drawing) -> None:
        if not view.visible and drawing.scene.analysis is self._window.workspace.analysis:
            view.show_at_once(drawing)

    async def _turn(self) -> bool:
        """Wait for a lull. False if the work is no longer wanted."""
        while is_open(self._window.document) and not TURNS.crowded and not self._runner.waiting:
            if Latest.idle_for() > IDLE_SECONDS:
                return True
            await asyncio.sleep(IDLE_SECONDS / 4)
        return False


def _drawn_if_short(view: TabView, scene: Scene) -> Drawing | None:
    try:
        return view.drawn(scene) if len(scene.data.record.series.columns[0]) <= MOST_ROWS else None
    except (FitError, InputError):
        return None
