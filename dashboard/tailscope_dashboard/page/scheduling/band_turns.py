"""Windows share one interpreter. Their bands take turns, and give way to any window's main plot."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bokeh.document import Document

from tailscope_dashboard.state.progress import Progress

# However busy the server, a batch of refits pauses for no more seconds than these.
LONGEST_PAUSE = 0.05
# With more windows open, nothing is worked out unasked: a class would pay for it at every move.
FEW_WINDOWS = 3


def is_open(document: Document) -> bool:
    """A closed window's session lingers for a while."""
    session = getattr(document.session_context, "session", None)
    return session is not None and session.connection_count > 0


class Turns:
    def __init__(self) -> None:
        self.documents: set[Document] = set()
        self._turn = asyncio.Lock()
        self._drawings = 0
        self._free = threading.Event()
        self._free.set()

    @property
    def crowded(self) -> bool:
        return sum(map(is_open, list(self.documents))) > FEW_WINDOWS

    @contextmanager
    def drawing(self) -> Iterator[None]:
        self._drawings += 1
        self._free.clear()
        try:
            yield
        finally:
            self._drawings -= 1
            if not self._drawings:
                self._free.set()

    async def resample(
        self, jobs: Sequence[Progress[Any]], seconds: float, outdated: Callable[[], bool]
    ) -> None:
        async with self._turn:
            await asyncio.to_thread(self._advance, jobs, seconds, outdated)

    def _advance(self, jobs: Sequence[Progress[Any]], seconds: float, outdated: Callable[[], bool]) -> None:
        patience = LONGEST_PAUSE

        def give_way() -> None:
            nonlocal patience
            if patience > 0 and not self._free.is_set():
                paused = time.monotonic()
                self._free.wait(patience)
                patience -= time.monotonic() - paused

        def after_batch() -> bool:
            nonlocal patience
            patience = LONGEST_PAUSE
            return outdated()

        deadline = time.monotonic() + seconds
        # Every job gets a first showing before any is finished.
        for job in [job for job in jobs if job.result is None] or jobs:
            if time.monotonic() < deadline and not outdated():
                share = (deadline - time.monotonic()) / (3 if job.result is None else 1)
                job.advance(share, after_batch, give_way)


TURNS = Turns()
