"""The files that the browser keeps for its user. The server holds them only while a window is open."""

import asyncio
import base64
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel as pn
import param
from bokeh.document import Document

from tailscope_dashboard.hooks.components import BrowserPart
from tailscope_dashboard.page.scheduling.updates import on_page
from tailscope_dashboard.storage.identity import FileId, digest

MOST_FILES, MOST_BYTES = 20, 250_000_000
# Small enough for a slider's messages to pass in between.
PIECE = 2_000_000


class StorageError(Exception):
    """The browser's storage is switched off, broken or full."""

    @property
    def is_full(self) -> bool:
        return str(self) == "QuotaExceededError"


@dataclass(frozen=True)
class Entry:
    """`link` is the query of the analysis that was last made of this file, or empty."""

    digest: str
    name: str
    size: int
    link: str


def user_digest() -> str:
    """Stands for whoever is logged in."""
    return digest(repr(pn.state.user).encode())


class BrowserStorage(BrowserPart):
    owner = param.String(doc="Each user of a browser has a store of their own.")

    def __init__(self, document: Document) -> None:
        super().__init__(owner=user_digest())
        self._page = document
        self._ready = asyncio.Event()
        self._numbers = itertools.count(1)
        self._answers: dict[int, asyncio.Future[dict[str, Any]]] = {}

    async def entries(self) -> list[Entry]:
        """The newest first."""
        try:
            found = await self._call("list")
        except StorageError:
            return []
        return [Entry(each["digest"], each["name"], int(each["size"]), each["link"]) for each in found]

    async def fetch(self, wanted: str, growing: Callable[[int], None]) -> bytes | None:
        """The content with this digest, if it is kept whole. `growing` hears its size, and may refuse it."""
        content = bytearray()
        try:
            while part := await self._call("read", digest=wanted, start=len(content), length=PIECE):
                content += part["piece"]
                growing(max(int(part["size"]), len(content)))
                if len(content) >= part["size"] or not part["piece"]:
                    break
        except StorageError:
            return None
        finally:
            growing(0)
        whole = bytes(content)
        if await asyncio.to_thread(digest, whole) == wanted:
            return whole
        if whole:
            # It is damaged, and would stand in the way of a good copy.
            await self.forget([wanted])
        return None

    async def store(self, file: FileId, content: bytes) -> None:
        for start in range(0, len(content), PIECE):
            await self._call(
                "add", start=start, piece=base64.b64encode(content[start : start + PIECE]).decode()
            )
        await self._call(
            "put", digest=file.digest, name=file.name, most_files=MOST_FILES, most_bytes=MOST_BYTES
        )

    async def touch(self, file: FileId, link: str = "") -> bool:
        """Note that the file is in use, and say whether it is kept."""
        return bool(await self._call("touch", digest=file.digest, link=link))

    async def forget(self, digests: list[str]) -> None:
        await self._call("forget", digests=digests)

    async def visit(self, link: str) -> None:
        await self._call("visit", link=link)

    async def _call(self, call: str, **given: Any) -> Any:
        await self._ready.wait()
        number = next(self._numbers)
        self._answers[number] = asyncio.get_running_loop().create_future()
        try:
            await on_page(self._page, lambda: self.send({"number": number, "call": call, **given}))
            answer = await self._answers[number]
        finally:
            del self._answers[number]
        if "error" in answer:
            raise StorageError(answer["error"])
        return answer["value"]

    def receive(self, message: Any) -> None:
        self._ready.set()
        if (answer := self._answers.get(message["number"])) and not answer.done():
            answer.set_result(message)
