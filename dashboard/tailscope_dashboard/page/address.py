"""The address bar, which always holds the analysis, and the way back after a lost connection."""

import asyncio
import contextlib
from dataclasses import replace
from importlib.resources import files
from typing import Any

import param
from panel.custom import JSComponent

from tailscope import FitError, InputError
from tailscope_dashboard.page.controls.sliders import SliderControl, control
from tailscope_dashboard.page.files.browser_storage import owner
from tailscope_dashboard.page.scheduling.updates import Latest, on_page
from tailscope_dashboard.page.sidebar import COVARIATES
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.state.settings import Name
from tailscope_dashboard.storage.links import Link, write_lesson
from tailscope_dashboard.tabs.groups import GROUPS


class Address(JSComponent):
    """The browser numbers its changes, and keeps each until it hears that the address holds it."""

    owner = param.String(doc="Whose changes these are.")

    _esm = files("tailscope_dashboard.page").joinpath("address.js").read_text(encoding="utf-8")

    def __init__(self, window: Window) -> None:
        super().__init__(owner=owner(), width=0, height=0, margin=0)  # type: ignore[no-untyped-call]
        self._window, self._workspace = window, window.workspace
        self._heard = 0
        self._settled = asyncio.Event()
        # The address of a bare page stays bare. That of a file names it, in case the server changes.
        self._is_due = bool(self._workspace.analysis.files or self._workspace.analysis.results)
        self._runner = Latest(self._write)
        self._workspace.listen(self._changed)
        window.document.on_session_destroyed(lambda context: self._runner.close())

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
        await on_page(self._window.document, lambda: self._send_msg(message))

    def _changed(self, names: set[str]) -> None:
        if "awaited" in names:
            self._settled.set()
        self.rewrite()

    def _handle_msg(self, data: Any) -> None:
        if data.get("edits"):
            self._window.start(self._redo(data["edits"], data["number"]))
        else:
            self._heard = data["number"]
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
        await on_page(self._window.document, redo)
        self._heard = max(self._heard, number)
        self._runner.request()

    def _set(self, flat_name: str, shown: Any) -> None:
        key, _, name = flat_name.partition(".")
        settings = self._workspace.live(GROUPS[key])
        kind = type(settings.param[name])
        if kind is Name or kind is param.List:
            # These offer names from the data, which may not be here yet.
            setattr(settings, name, COVARIATES.get(shown, shown) if name == "covariate" else shown)
        elif flat_name == "data.source" and shown.startswith("File: "):
            setattr(settings, name, FILE)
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
        link = replace(link, files=awaited.files or link.files, results=link.results or awaited.results)
    return link.query
