"""What the parts of one browser window share."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine
from functools import partial
from typing import Any, TypeVar

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document

from tailscope import FitError, InputError
from tailscope_dashboard.page.controls.widgets import button
from tailscope_dashboard.page.frames import Look, column, pane
from tailscope_dashboard.page.scheduling.updates import Latest, on_page
from tailscope_dashboard.plots import markup
from tailscope_dashboard.tabs.drawing import UNEXPECTED
from tailscope_dashboard.workspace import Workspace

Result = TypeVar("Result")
logger = logging.getLogger("tailscope")
NOTICE_SECONDS = 7
NOTICE_STYLES = {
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


class Window:
    def __init__(self, document: Document, workspace: Workspace, dark: bool) -> None:
        self.document, self.workspace = document, workspace
        self.look = Look(dark)
        self.notice = Notice(self)
        self.dialogs = pn.Column(margin=0)
        self._tasks: set[asyncio.Task[None]] = set()
        self.on_close(self._cancel_tasks)

    def text(self, html: str) -> pn.pane.Bokeh:
        return pane(self.look.text(html))

    def show_dialog(self, title: str, *content: Any, width: str = "sm") -> mui.Dialog:
        body = column(*content)
        dialog = mui.Dialog(
            body,
            title=title,
            title_variant="h4",
            open=True,
            close_on_click=True,
            show_close_button=True,
            width_option=width,
            sx={"& .MuiIconButton-root": {"color": "inherit"}},
        )
        self.dialogs.objects = [dialog]
        return dialog

    def close_dialog(self) -> bool:
        """Whether there was one to close."""
        shown = [dialog for dialog in self.dialogs if getattr(dialog, "open", False)]
        for dialog in shown:
            dialog.param.update(open=False)
        return bool(shown)

    def in_background(
        self,
        work: Callable[[], Result],
        then: Callable[[Result], None],
        otherwise: Callable[[Exception], None] | None = None,
        busy: Any = None,
    ) -> None:
        """Do `work` in a thread while the widget `busy` shows it, then act on the page."""

        def failed(error: Exception) -> None:
            if not isinstance(error, InputError | FitError):
                logger.error("A background job failed", exc_info=error)
                error = InputError(UNEXPECTED)
            (otherwise or (lambda error: self.notice.warn(str(error))))(error)

        async def run() -> None:
            if busy is not None:
                await self.change(lambda: setattr(busy, "loading", True))
            try:
                result = await asyncio.to_thread(work)
                await self.change(lambda: then(result))
            except Exception as error:
                await self.change(partial(failed, error))
            if busy is not None:
                await self.change(lambda: setattr(busy, "loading", False))

        self.start(run())

    async def change(self, change: Callable[[], Result]) -> Result:
        return await on_page(self.document, change)

    def change_later(self, seconds: float, change: Callable[[], None]) -> asyncio.Task[None]:
        async def wait() -> None:
            await asyncio.sleep(seconds)
            await self.change(change)

        return self._task(wait())

    def latest(self, work: Callable[[], Awaitable[None]], urgent: bool = True) -> Latest:
        """A runner of `work` that stops when the window closes."""
        runner = Latest(work, urgent)
        self.on_close(runner.close)
        return runner

    def start(self, work: Coroutine[Any, Any, None]) -> None:
        """Run `work` until it ends or the window closes."""
        self._task(work)

    def _task(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.get_running_loop().create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def on_close(self, close: Callable[[], None]) -> None:
        self.document.on_session_destroyed(lambda context: close())

    def _cancel_tasks(self) -> None:
        for task in self._tasks:
            task.cancel()


class Notice:
    """A message at the foot of the window. News fades by itself; a problem stays until it is dismissed."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._text = window.look.text(html_attributes={"role": "alert"}, align="center")
        self._fading: asyncio.Task[None] | None = None
        dismiss = button(
            "Dismiss", "Hide this message.", self.hide, variant="text", margin=0, sx={"color": "#9CD0FF"}
        )
        self.view = pn.Row(pane(self._text, align="center"), dismiss, visible=False, styles=NOTICE_STYLES)

    def warn(self, message: str) -> None:
        if self._fading is not None:
            self._fading.cancel()
        self._text.text = markup.element("span", message)
        self.view.visible = bool(message)

    def tell(self, message: str) -> None:
        self.warn(message)
        self._fading = self._window.change_later(NOTICE_SECONDS, self.hide)

    def hide(self) -> None:
        self.warn("")
