"""The sidebar's list of the user's files: those that are open, and those that the browser keeps."""

import asyncio
from typing import Any

import param

from tailscope_dashboard.hooks.components import BrowserPart
from tailscope_dashboard.page.files.uploads import Uploads
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.state.two_files import continues
from tailscope_dashboard.storage.identity import identify

HELP = {
    "Join": "It continues the record in view. Make the two one record.",
    "Pair": "Match it by time with the file in view, and take Y from it.",
    "Unpair": "Go on with the file in view alone.",
    "Detach": "It could not be paired. Only the Tail density tab uses it.",
    "Remove": "Close it, and forget it in this browser. Until then a reload brings it back.",
}


class FileList(BrowserPart):
    rows = param.List(doc="Each file's digest, name and state, and its buttons with their help.")

    def __init__(self, window: Window, uploads: Uploads) -> None:
        super().__init__(sizing_mode="stretch_width")
        self._window, self._workspace, self._uploads = window, window.workspace, uploads
        self._runner = window.latest(self._follow)
        uploads.stored.on_change = self._runner.request
        self._workspace.listen(self._changed)
        self._runner.request()

    def receive(self, message: Any) -> None:
        action, digest = message["action"], message["digest"]
        if not any(row["digest"] == digest and action in ("Show", *row["actions"]) for row in self.rows):
            return
        self._window.notice.hide()
        if action == "Remove":
            self._workspace.close_file(digest)
            self._window.start(self._uploads.stored.forget(digest))
        elif action in ("Unpair", "Detach"):
            self._workspace.show_own()
            self._workspace.unpair()
        elif action == "Join":
            self._uploads.join(digest)
        else:
            self._window.start(self._uploads.pick(digest, place=int(action == "Pair")))

    def _changed(self, names: set[str]) -> None:
        if names & {"files", "open_files", "results", "data.source", "data.daily", "data.daily_y"}:
            self._runner.request()

    async def _follow(self) -> None:
        workspace = self._workspace
        rows = await asyncio.to_thread(self._rows, workspace.analysis, dict(workspace.open_files))
        if rows != self.rows and not self._runner.waiting:
            await self._window.change(lambda: self.param.update(rows=rows))

    def _rows(self, analysis: Analysis, files: dict[str, DataFile]) -> list[dict[str, Any]]:
        in_view = analysis.files if analysis.uses_files else ()
        digests = [identify(file).digest for file in in_view]
        results = {identify(analysis.results).digest: analysis.results} if analysis.results else {}
        names = {entry.digest: entry.name for entry in self._uploads.stored.kept}
        names |= {digest: file.name for digest, file in (files | results).items()}
        is_paired = (
            bool(in_view[1:]) and not self._workspace.library.source(analysis.values, in_view).unpaired
        )
        rows = []
        for digest, name in sorted(names.items(), key=lambda each: (each[1].casefold(), each[0])):
            actions = []
            if in_view and digest in files and digest != digests[0] and continues(in_view[0], files[digest]):
                actions.append("Join")
            if digest in digests[1:]:
                actions.append("Unpair" if is_paired else "Detach")
            elif in_view and digest not in (*digests, *results):
                actions.append("Pair")
            state = "shown" if digest in digests[:1] else "paired" if digest in digests and is_paired else ""
            told = {action: HELP[action] for action in (*actions, "Remove")}
            rows.append({"digest": digest, "name": name, "state": state, "actions": told})
        return rows
