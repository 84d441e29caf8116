"""Joining settings to the files that they were made for, and never to others without a word."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from tailscope import InputError
from tailscope.reading.limits import check_file_size
from tailscope_dashboard.page.controls.widgets import button, literal
from tailscope_dashboard.page.files.allowance import Account
from tailscope_dashboard.page.files.browser_storage import BrowserStorage
from tailscope_dashboard.page.frames import column
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import needs_files
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.storage.links import Link
from tailscope_dashboard.storage.matching import earlier_link, first_alone, read_named
from tailscope_dashboard.storage.opening import Start
from tailscope_dashboard.tabs.groups import is_of_the_window

# Beside the two upload buttons, in the window's account.
FROM_STORAGE = 2


class Restoring:
    """`afresh` opens a file that has no past. `view` holds the ways out while a file is missing."""

    def __init__(
        self,
        window: Window,
        storage: BrowserStorage,
        account: Account,
        start: Start,
        afresh: Callable[[DataFile, int], None],
    ) -> None:
        self._window, self._workspace, self._storage = window, window.workspace, storage
        self._account, self._start, self._afresh = account, start, afresh
        # Uploads that wait for the other file of their link.
        self._waiting: list[DataFile] = []
        self.view = column()
        self._workspace.listen(self._changed)
        if self._workspace.awaited:
            window.start(self._bring_back(self._workspace.awaited))

    def take(self, file: DataFile, place: int, picked: bool = False) -> None:
        """Open a file with the settings that it had, if any. One `picked` from the list keeps the tab."""
        self._window.start(self._take(file, place, picked))

    def _changed(self, names: set[str]) -> None:
        if "awaited" in names and self._workspace.awaited is None:
            self._waiting, self.view.objects = [], []

    async def _take(self, file: DataFile, place: int, picked: bool) -> None:
        own, awaited = self._workspace.own, self._workspace.awaited
        present = await asyncio.to_thread(Link.to, own)
        remembered = {entry.digest: entry.link for entry in await self._storage.entries()}
        for digest in self._workspace.open_files:
            seen = self._workspace.last_seen(digest)
            remembered[digest] = Link.to(seen).query if seen else remembered.get(digest, "")
        # A pick of one file must not pass for a newer download of its namesake.
        found = earlier_link(
            identify(file),
            place,
            Link({}, present.pinned) if picked and not awaited else present,
            awaited,
            remembered,
        )
        if found and picked and not awaited:
            stays = {name: value for name, value in own.values.items() if is_of_the_window(name)}
            found = replace(found[0], values={**found[0].values, **stays}), ""
        afresh = partial(self._afresh, file, place)
        if found is None:
            await self._window.change(afresh)
        else:
            self._waiting.append(file)
            await self._bring_back(*found, otherwise=afresh)

    async def _bring_back(
        self, link: Link, said: str = "", otherwise: Callable[[], None] | None = None
    ) -> None:
        """With `otherwise`, the link's settings come too. Without, they are in the workspace already."""
        before = self._workspace.awaited, self._workspace.analysis.files
        refusals: list[str] = []
        found = {each.digest: file for each in link.named if (file := await self.find(each, refusals))}

        def is_current() -> bool:
            return before == (self._workspace.awaited, self._workspace.analysis.files)

        def arrived(read: tuple[tuple[DataFile, ...], DataFile | None]) -> None:
            if is_current():
                self._use(link, *read, [said, *refusals], with_settings=otherwise is not None)

        def failed(error: Exception) -> None:
            if is_current() and otherwise:
                self._waiting = []
                otherwise()
            elif is_current():
                self._wait(link, found, [f"{error}"])

        def missing() -> None:
            if is_current():
                self._wait(link, found, refusals)
                if said:
                    self._workspace.change({}, pinned=link.pinned)
                    self._window.notice.warn(said)

        if any(each.digest not in found for each in link.files):
            await self._window.change(missing)
        else:
            self._window.in_background(partial(read_named, link, found, self._account.count), arrived, failed)

    async def find(self, wanted: FileId, refusals: list[str]) -> DataFile | None:
        """The file with this content, from the window, the server or the browser."""

        def growing(size: int) -> None:
            check_file_size(size)
            self._account.receive(FROM_STORAGE, size)

        given, own = self._start.analysis, self._workspace.analysis
        inputs = [file for file in self._start.inputs.values() if file.name == wanted.name]
        held = (*own.files, own.results, *self._workspace.open_files.values(), *self._waiting)
        for file in (*held, *given.files, given.results, *inputs):
            if file and (await asyncio.to_thread(identify, file)).digest == wanted.digest:
                return file
        try:
            content = await self._storage.fetch(wanted.digest, growing)
        except InputError as error:
            refusals.append(f"{wanted.name} cannot be brought back. {error}")
            return None
        return self._account.count(DataFile(wanted.name, content)) if content else None

    def _use(
        self,
        link: Link,
        files: tuple[DataFile, ...],
        results: DataFile | None,
        said: list[str],
        with_settings: bool,
    ) -> None:
        workspace = self._workspace
        files, results = files or workspace.analysis.files, results or workspace.analysis.results
        self._account.check(*files, results)
        if with_settings:
            workspace.show_own()
            presenting = {"page.presenting": workspace.analysis.values["page.presenting"]}
            workspace.restore(
                replace(
                    workspace.analysis,
                    values={**link.values, **presenting},
                    pinned=link.pinned,
                    files=files,
                    results=results,
                )
            )
        else:
            workspace.change({}, files=files, results=results)
        workspace.wait_for(None)
        if link.results and not results and link.values.get("page.tab") == "batch":
            said.append(
                f"The batch result {link.results.name} is not kept in this browser. Upload it to see it."
            )
        if any(said) and with_settings:
            # Another content may raise doubts that the reading options do not settle.
            said += [each.reason for file in files for each in file.table.choices if each.uncertain]
        if message := " ".join(filter(None, [*said, *workspace.drop_unusable()])):
            self._window.notice.warn(message)

    def _wait(self, link: Link, found: dict[str, DataFile], refusals: list[str]) -> None:
        if not link.files or not needs_files(link.values, link.pinned):
            # Nothing in view needs those files.
            self._workspace.wait_for(None)
            if refusals:
                self._window.notice.warn(" ".join(refusals))
            if link.results and link.files:
                self._workspace.wait_for(rest := replace(link, files=()))
                self._window.start(self._bring_back(rest))
            return
        missing = [each.name for each in link.files if each.digest not in found]
        why = [f"These settings were made for {' and '.join(each.name for each in link.files)}.", *refusals]
        if not refusals:
            them = "them" if missing[1:] else "it"
            lacking = them if len(missing) == len(link.files) else missing[0]
            why.append(f"This browser does not keep {lacking}. Upload {them}, and all comes back as it was.")
        ways = {}
        if link.files[1:] and link.files[0].digest in found:
            first = first_alone(link)
            ways[f"Go on without {link.files[1].name}"] = lambda: self._window.start(
                self._bring_back(first, otherwise=partial(self._afresh, found[first.files[0].digest], 0))
            )
        elif given := self._start.analysis.files:
            other = "another file of that name" if given[0].name in missing else given[0].name
            why.append(f"Tailscope was started with {other}, which the sidebar offers instead.")
            ways[f"Use the server's {given[0].name}"] = partial(self.take, given[0], 0)
        self.view.objects = [
            button(literal(label), "", press, sizing_mode="stretch_width") for label, press in ways.items()
        ]
        self._workspace.wait_for(link, " ".join(why))
        if self._workspace.analysis.values["data.source"] != FILE:
            self._window.notice.warn(" ".join(why))
