"""The address bar, which always holds the analysis, and the way back after a lost connection."""

import asyncio
import contextlib
from dataclasses import replace
from typing import Any

import param

from tailscope import FitError, InputError
from tailscope_dashboard.hooks.components import BrowserPart
from tailscope_dashboard.page.controls.sliders import SliderControl, control
from tailscope_dashboard.page.files.browser_storage import user_digest
from tailscope_dashboard.page.sidebar import COVARIATES
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, needs_files
from tailscope_dashboard.state.settings import Name
from tailscope_dashboard.storage.links import Link, write_lesson
from tailscope_dashboard.tabs.groups import GROUPS


class Address(BrowserPart):
    """The browser numbers its changes, and keeps each until it hears that the address holds it."""

    owner = param.String(doc="Whose changes these are.")

    def __init__(self, window: Window) -> None:
        super().__init__(owner=user_digest())
        self._window, self._workspace = window, window.workspace
        self._heard = 0
        self._settled = asyncio.Event()
        # The address of a bare page stays bare. That of a file names it, in case the server changes.
        self._is_due = bool(self._workspace.analysis.files or self._workspace.analysis.results)
        self._runner = window.latest(self._write)
        self._workspace.listen(self._changed)

    def rewrite(self) -> None:
        self._is_due = True
        self._runner.request()

    async def _write(self) -> None:
        # Panel holds a widget's change for 50 ms, so it has landed by the end of this wait.
        await asyncio.sleep(0.3 if self._window.look.dragging else 0.1)
        if self._runner.waiting:
            return
        workspace, message = self._workspace, {"heard": self._heard, "query": ""}
        if self._is_due:
            self._is_due = False
            lesson = "&" + write_lesson(workspace.lesson, workspace.analysis) if workspace.lesson else ""
            query = await asyncio.to_thread(_query, workspace.own, workspace.awaited)
            message["query"] = query + lesson + "&theme=dark" * self._window.look.dark
        await self._window.change(lambda: self.send(message))

    def _changed(self, names: set[str]) -> None:
        if "awaited" in names:
            self._settled.set()
        self.rewrite()

    def receive(self, message: Any) -> None:
        if message.get("edits"):
            self._window.start(self._redo(message["edits"], message["number"]))
        else:
            self._heard = message["number"]
            self._runner.request()

    async def _redo(self, edits: list[dict[str, Any]], number: int) -> None:
        """Make the changes that never reached the server, once the files are back or known to be missing."""

        def redo() -> None:
            for edit in edits:
                try:
                    self._set(edit["name"], edit["value"])
                except (LookupError, ValueError, TypeError):
                    self._window.notice.warn("Your last change did not reach Tailscope. Make it again.")

        if self._workspace.awaited:
            await self._settled.wait()
        await self._window.change(redo)
        self._heard = max(self._heard, number)
        self._runner.request()

    def _set(self, flat_name: str, shown: Any) -> None:
        key, _, name = flat_name.partition(".")
        settings = self._workspace.live(GROUPS[key])
        kind = type(settings.param[name])
        if kind is Name or kind is param.List:
            # These offer names from the data, which may not be here yet.
            setattr(settings, name, COVARIATES.get(shown, shown) if name == "covariate" else shown)
        elif flat_name == "data.source":
            # Only the file's entry has a label that is not fixed.
            setattr(settings, name, settings.param[name].names.get(shown, FILE))
        else:
            made = control(settings, name, self._window.look)
            if isinstance(made, SliderControl):
                with contextlib.suppress(InputError, FitError):
                    scene = self._workspace.scene(Jobs())
                    _ = scene.data
                    made.describe(scene, None)
            made.redo(shown)


def _query(analysis: Analysis, awaited: Link | None) -> str:
    link = Link.to(analysis)
    if awaited is not None:
        files = awaited.files if needs_files(link.values, link.pinned) else ()
        link = replace(link, files=files or link.files, results=link.results or awaited.results)
    return link.query
