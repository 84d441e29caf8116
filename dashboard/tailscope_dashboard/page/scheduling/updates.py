"""Latest value wins: work runs in a thread, and requests that arrive meanwhile collapse into one."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import ClassVar, TypeVar

import panel as pn
from bokeh.document import Document

from tailscope_dashboard.hooks.session import is_loaded

Result = TypeVar("Result")
logger = logging.getLogger("tailscope")


class Latest:
    """Runs `work` after each request, one run at a time, until no request is waiting."""

    # Of all windows together.
    _running: ClassVar[set["Latest"]] = set()
    _ended: ClassVar[float] = 0.0

    def __init__(self, work: Callable[[], Awaitable[None]], urgent: bool = True) -> None:
        self._work, self._urgent = work, urgent
        self._task: asyncio.Task[None] | None = None
        self._closed = False
        self.waiting = False

    @staticmethod
    def idle_for() -> float:
        """The seconds since any window last had urgent work."""
        return 0.0 if Latest._running else time.monotonic() - Latest._ended

    @property
    def busy(self) -> bool:
        return self._task is not None

    def request(self) -> None:
        self.waiting = True
        if self._task is None and not self._closed:
            self._task = asyncio.get_running_loop().create_task(self._run())

    def close(self) -> None:
        self._closed = True
        if self._task is not None:
            self._task.cancel()

    async def _run(self) -> None:
        if self._urgent:
            Latest._running.add(self)
        try:
            while self.waiting:
                self.waiting = False
                try:
                    await self._work()
                except Exception:
                    logger.exception("The page could not be updated")
        finally:
            self._task = None
            if self._urgent:
                Latest._running.discard(self)
                Latest._ended = time.monotonic()


async def on_page(document: Document, change: Callable[[], Result]) -> Result:
    """Make `change` while holding the document's lock, and send all of it in one message."""
    done: asyncio.Future[Result] = asyncio.get_running_loop().create_future()

    def apply() -> None:
        if done.cancelled():
            return
        try:
            with pn.io.hold(document):
                settle = partial(done.set_result, change())
        except Exception as error:
            settle = partial(done.set_exception, error)
        # A change may cancel the task that waits for it.
        if not done.cancelled():
            settle()

    while document.session_context is not None and not is_loaded(document):
        await asyncio.sleep(0.05)
    if document.session_context is None:
        raise asyncio.CancelledError
    document.add_next_tick_callback(apply)
    return await done
