"""A tab's plots follow each zoom and brush. The latest wins, and the page does not wait for the work."""

import asyncio
from collections.abc import Callable, Sequence

from tailscope_dashboard.page.frames import Frame
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots.live import Links
from tailscope_dashboard.state.brushing import Brushed
from tailscope_dashboard.state.record_view import RecordView


class Following:
    """`on_brushed` hears what is selected, once the plots show it."""

    def __init__(self, window: Window, frames: Callable[[], Sequence[Frame]]) -> None:
        self._window, self.frames = window, frames
        self._runner = window.latest(self._follow)
        self.links = Links(self._runner.request)
        self.on_brushed: Callable[[Brushed | None], None] = lambda brushed: None
        self._told: Brushed | None = None

    def clear(self) -> None:
        self.links.brush(None)

    def keep_only(self, data: RecordView | None) -> None:
        """Rows of another record mean nothing in this one."""
        if self.links.brushed is not None and self.links.brushed.data is not data:
            self.clear()

    def set_selecting(self, selecting: bool) -> None:
        self.links.selecting = selecting
        for frame in self.frames():
            frame.choose_drag()

    async def _follow(self) -> None:
        brushed, plots = self.links.brushed, [frame.plot for frame in self.frames() if frame.plot]
        if behind := [plot for plot in plots if plot.is_behind]:
            steps = await asyncio.to_thread(lambda: [plot.catch_up() for plot in behind])
            await self._window.change(lambda: [draw() for draw in steps])
        if brushed is not self._told and not self._runner.waiting:
            self._told = brushed
            await self._window.change(lambda: self.on_brushed(brushed))
