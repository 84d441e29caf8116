"""What the parts of one browser window share."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, TypeVar

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document

from tailscope import FitError, InputError
from tailscope_dashboard.page.frames import Look, pane
from tailscope_dashboard.page.notice import Notice
from tailscope_dashboard.page.scheduling.updates import on_page
from tailscope_dashboard.tabs.drawing import UNEXPECTED
from tailscope_dashboard.workspace import Workspace

Result = TypeVar("Result")
logger = logging.getLogger("tailscope")


class Window:
    def __init__(self, document: Document, workspace: Workspace, dark: bool) -> None:
        self.document, self.workspace = document, workspace
        self.look = Look(dark)
        self.notice = Notice(document, self.look)
        self.dialogs = pn.Column(margin=0)
        self._tasks: set[asyncio.Task[None]] = set()

    def text(self, html: str) -> pn.pane.Bokeh:
        return pane(self.look.text(html))

    def show_dialog(self, title: str, *content: Any, width: str = "sm") -> mui.Dialog:
        body = pn.Column(*content, sizing_mode="stretch_width", margin=0)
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
                await on_page(self.document, lambda: setattr(busy, "loading", True))
            try:
                result = await asyncio.to_thread(work)
                await on_page(self.document, lambda: then(result))
            except Exception as error:
                await on_page(self.document, partial(failed, error))
            if busy is not None:
                await on_page(self.document, lambda: setattr(busy, "loading", False))

        self.start(run())

    def start(self, work: Coroutine[Any, Any, None]) -> None:
        """Run `work` until it ends or the window closes."""
        task = asyncio.get_running_loop().create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def close(self) -> None:
        self.notice.close()
        for task in self._tasks:
            task.cancel()
