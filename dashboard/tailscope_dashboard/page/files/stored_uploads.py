"""Keeping a window's uploads in the browser, saying where that fails, and forgetting them."""

import asyncio
from collections.abc import Callable

from tailscope_dashboard.page.files.allowance import Account, megabytes
from tailscope_dashboard.page.files.browser_storage import MOST_BYTES, BrowserStorage, Entry, StorageError
from tailscope_dashboard.page.frames import pane
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.storage.links import Link


class StoredUploads:
    def __init__(self, window: Window, storage: BrowserStorage, account: Account) -> None:
        self._window, self._workspace, self.storage = window, window.workspace, storage
        self._account = account
        # By digest: why a file is not kept, or nothing if it is. Each is offered to the browser once.
        self._offered: dict[str, str] = {}
        self._closed = ""
        self._problem = window.look.text(html_attributes={"role": "status"})
        self.view = pane(self._problem, margin=0)
        self.kept: list[Entry] = []
        self.on_change: Callable[[], None] = lambda: None
        self._runner = window.latest(self._follow)
        self._workspace.listen(self._changed)
        window.start(self._show())

    def welcome(self, *files: FileId) -> None:
        """Try again to keep these, since the user has just uploaded them."""
        for file in files:
            self._offered.pop(file.digest, None)
        self._runner.request()

    async def forget(self, digest: str) -> None:
        try:
            await self.storage.forget([digest])
        except StorageError:
            if any(entry.digest == digest for entry in self.kept):
                said = "The browser could not forget the file. Clear this site's data in its settings."
                await self._window.change(lambda: self._window.notice.warn(said))
        await self._show()

    def _changed(self, names: set[str]) -> None:
        if "files" in names:
            lost = [
                file.name for file in self._account.make_way() if self._offered.get(identify(file).digest)
            ]
            self._closed = "".join(f" {name} was closed to make room." for name in lost)
        if self._offered or self._account.uploads:
            self._runner.request()

    async def _follow(self) -> None:
        own, uploads = self._workspace.own, self._account.uploads
        link = await asyncio.to_thread(Link.to, own)
        ids = [identify(file) for file, _ in uploads]
        if any(each.digest not in self._offered for each in ids):
            room = MOST_BYTES
            for each, (_, content) in zip(ids, uploads, strict=True):
                fits = len(content) <= room
                room -= len(content) * fits
                if each.digest not in self._offered:
                    self._offered[each.digest] = await self._keep(each, content if fits else None)
        else:
            # A drag is noted once, at its end.
            await asyncio.sleep(0.5)
            if self._runner.waiting:
                return
        main = link.files[0] if own.uses_files else link.results
        for each in (each for each in ids if each in link.named):
            if not self._offered[each.digest]:
                try:
                    if not await self.storage.touch(each, link.query if each == main else ""):
                        self._offered[each.digest] = "it has been forgotten"
                except StorageError:
                    continue
        await self._show()

    async def _keep(self, file: FileId, content: bytes | None) -> str:
        if content is None:
            return f"this browser keeps only {megabytes(MOST_BYTES)}"
        try:
            if not await self.storage.touch(file):
                await self.storage.store(file, content)
        except StorageError as error:
            return "this browser's storage is " + ("full" if error.is_full else "not available")
        return ""

    async def _show(self) -> None:
        self.kept = await self.storage.entries()
        self.on_change()
        ids = await asyncio.to_thread(list, map(identify, [file for file, _ in self._account.uploads]))
        problems = (
            " ".join(
                f"After a reload you must upload {each.name} again, since {why}."
                for each in ids
                if (why := self._offered.get(each.digest))
            )
            + self._closed
        )

        def show() -> None:
            self._problem.text = markup.element("p", problems, "reason") if problems else ""

        await self._window.change(show)
