"""Keeping a window's uploads in the browser, saying where that fails, and forgetting them."""

import asyncio
from functools import partial

import panel as pn

from tailscope import wording
from tailscope_dashboard.page.controls.widgets import button
from tailscope_dashboard.page.files.allowance import Account, megabytes
from tailscope_dashboard.page.files.browser_storage import (
    MOST_BYTES,
    MOST_FILES,
    BrowserStorage,
    Entry,
    StorageError,
)
from tailscope_dashboard.page.frames import column, pane, row
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.storage.links import Link

TITLE = "Kept in this browser"
ABOUT = (
    "Uploads are kept on this computer, so that a reload brings them back. The server stores nothing. "
    f"Beyond {MOST_FILES} files or {megabytes(MOST_BYTES)}, those unused for longest are forgotten. "
    "On a shared computer, forget yours before you go."
)


class StoredUploads:
    def __init__(self, window: Window, storage: BrowserStorage, account: Account) -> None:
        self._window, self._workspace, self.storage = window, window.workspace, storage
        self._account = account
        # By digest: why a file is not kept, or nothing if it is. Each is offered to the browser once.
        self._offered: dict[str, str] = {}
        self._problem = window.look.text(html_attributes={"role": "status"})
        self._button = button(
            TITLE,
            "Open or forget the files that you uploaded.",
            lambda: window.start(self._list()),
            variant="text",
            visible=False,
            margin=0,
            sizing_mode="stretch_width",
        )
        self.view = column(self._button, pane(self._problem, margin=0))
        self._runner = window.latest(self._follow)
        self._workspace.listen(lambda _: self._runner.request() if self._offered or account.uploads else None)
        window.start(self._show())

    def welcome(self, *files: FileId) -> None:
        """Try again to keep these, since the user has just uploaded them."""
        for file in files:
            self._offered.pop(file.digest, None)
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
        for each in ids:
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
        count = len(await self.storage.entries())
        ids = await asyncio.to_thread(list, map(identify, [file for file, _ in self._account.uploads]))
        problems = " ".join(
            f"After a reload you must upload {each.name} again, since {why}."
            for each in ids
            if (why := self._offered.get(each.digest))
        )

        def show() -> None:
            self._button.param.update(label=f"{TITLE}: {count}", visible=count > 0)
            self._problem.text = markup.element("p", problems, "reason") if problems else ""

        await self._window.change(show)

    async def _list(self) -> None:
        entries = await self.storage.entries()

        def show() -> None:
            everything = partial(self._press_forget, entries)
            last = button("Forget all", "", everything, variant="contained", visible=bool(entries))
            about = self._window.text(markup.paragraphs([ABOUT]))
            self._window.show_dialog(TITLE, about, *map(self._row, entries), last)

        await self._window.change(show)

    def _row(self, entry: Entry) -> pn.Row:
        size = megabytes(entry.size) if entry.size >= 1e6 else f"{max(entry.size / 1e3, 1):.0f} kB"
        name = self._window.text(markup.element("span", f"{entry.name} ({size})"))
        name.align = "center"
        style = {"variant": "text", "margin": (0, 4)}
        visit = button("Open", "", lambda: self._window.start(self.storage.visit(entry.link)), **style)
        visit.visible = bool(entry.link)
        forget = button("Forget", "", partial(self._press_forget, [entry]), **style)
        return row(name, visit, forget)

    def _press_forget(self, entries: list[Entry]) -> None:
        self._window.close_dialog()
        self._window.start(self._forget(entries))

    async def _forget(self, entries: list[Entry]) -> None:
        what = entries[0].name if len(entries) == 1 else wording.counted(len(entries), "file")
        try:
            await self.storage.forget([entry.digest for entry in entries])
        except StorageError:
            said = partial(
                self._window.notice.warn,
                f"The browser could not forget {what}. Clear this site's data in its settings.",
            )
        else:
            self._offered |= {entry.digest: "it has been forgotten" for entry in entries}
            said = partial(self._window.notice.tell, f"This browser has forgotten {what}.")
        await self._show()
        await self._window.change(said)
