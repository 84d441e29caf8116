"""The page of one browser window: header, sidebar and tabs around one workspace."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings
from bokeh.themes import Theme

from tailscope_dashboard.hooks.bokeh_defaults import remember_defaults
from tailscope_dashboard.hooks.components import PrebuiltTabs
from tailscope_dashboard.hooks.early_page import new_page, opening_page
from tailscope_dashboard.hooks.session import handle_under_lock, note_loaded, send_without_delay
from tailscope_dashboard.page.address import Address
from tailscope_dashboard.page.exports import Exports
from tailscope_dashboard.page.files.reading_choices import ReadingChoices
from tailscope_dashboard.page.files.uploads import Uploads
from tailscope_dashboard.page.frames import column
from tailscope_dashboard.page.header import Header
from tailscope_dashboard.page.keyboard import Keyboard
from tailscope_dashboard.page.lesson_strip import LessonStrip
from tailscope_dashboard.page.scheduling.band_turns import TURNS
from tailscope_dashboard.page.scheduling.memory import releaser
from tailscope_dashboard.page.sidebar import Sidebar
from tailscope_dashboard.page.tab_bar import TabBar
from tailscope_dashboard.page.tab_view.batch_table import BatchTable
from tailscope_dashboard.page.tab_view.hidden_tabs import HiddenTabs
from tailscope_dashboard.page.tab_view.view import TabView
from tailscope_dashboard.page.theme import PAGE_OPTIONS, Mode
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.storage.opening import Start
from tailscope_dashboard.tabs import TABS, TABS_WITH_RESULTS, in_page_order
from tailscope_dashboard.tabs.batch import Batch
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.tab import Tab
from tailscope_dashboard.workspace import Workspace


def page_builder(start: Start) -> Callable[[], Any]:
    remember_defaults()
    handle_under_lock()
    send_without_delay()
    pn.config.browser_info = pn.config.apply_signatures = False
    # Bokeh would check every window's models for the mistakes of a programmer.
    settings.perform_document_validation = settings.perform_error_diagnostics = False

    def build() -> Any:
        arguments = {
            name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
        }
        document = pn.state.curdoc
        assert document is not None
        pn.extension("tabulator")
        # Plots style their own axes. Left to the page, each would cost several messages and a repaint.
        document.theme = Theme(json={"attrs": {"Axis": {}, "Grid": {}}})
        return opening_page(document, lambda: Dashboard(document, start, arguments).page, **PAGE_OPTIONS)

    return build


class Dashboard:
    def __init__(self, document: Document, start: Start, arguments: dict[str, str]) -> None:
        workspace, problems = Workspace.opened(start, arguments)
        self._workspace = workspace
        window = self._window = Window(document, workspace, dark=arguments.get("theme") == "dark")
        self._inputs = start.inputs
        self._mode = Mode()
        self._keyboard = Keyboard(self._pressed)
        self._uploads = Uploads(window, start)
        self._lesson_strip = LessonStrip(window, self._arrange)
        exports = Exports(window, self._open_tab)
        self._header = Header(window, exports, self._lesson_strip)
        self._address = Address(window)
        self._views: dict[str, TabView] = {}
        self._holder = PrebuiltTabs(sizing_mode="stretch_width", margin=0)
        self._tabs = TabBar(self._choose)
        main = column(
            self._lesson_strip.view,
            self._tabs,
            self._holder,
            window.dialogs,
            window.notice.view,
            self._keyboard,
            exports,
            self._address,
            self._uploads.stored.storage,
        )
        self._top, self._side = column(), column()
        self.page = new_page(
            header=[self._top],
            sidebar=[self._side],
            main=[main],
            sidebar_width=264,
            sidebar_resizable=False,
            dark_theme=window.look.dark,
            **PAGE_OPTIONS,
        )
        self._arrange()
        self._open_tab().draw_now()
        window.notice.warn(" ".join(problems))
        window.look.on_release = lambda: self._open_tab().released()
        self._tabs.param.watch(lambda event: self._changed({"window"}), "small")
        self.page.param.watch(self._restyle, "dark_theme")
        workspace.listen(self._changed)
        pn.state.onload(lambda: window.start(self._complete()))
        window.on_close(lambda: TURNS.documents.discard(document))
        window.on_close(releaser.request)

    async def _complete(self) -> None:
        """The answer comes first, and the rest of the page once the browser has drawn it."""

        def surround() -> None:
            sidebar = Sidebar(self._window, self._uploads, self._tabs.grey)
            self._window.on_close(sidebar.close)
            self._top.objects, self._side.objects = [self._header.view], [sidebar.view]

        await self._window.change(surround)
        self._open_tab().released()
        TURNS.documents.add(self._window.document)
        HiddenTabs(self._window, in_page_order(TABS), self._view_of)

    @property
    def _on_offer(self) -> list[type[Tab]]:
        return in_page_order(TABS if self._workspace.analysis.results is None else TABS_WITH_RESULTS)

    def _current(self) -> type[Tab]:
        wanted = self._workspace.analysis.values["page.tab"]
        return next((tab for tab in self._on_offer if tab.key == wanted), ReturnLevels)

    def _view_of(self, kind: type[Tab]) -> TabView:
        """A tab's view is built when it is first wanted."""
        if kind.key not in self._views:
            results = BatchTable(self._window, self._inputs) if kind is Batch else None
            view = self._views[kind.key] = TabView(
                self._workspace.live(kind), self._window, results.load if results else None
            )
            if results is not None:
                view.view.insert(-1, results.view)
            if kind is DataTab:
                view.controls.working.append(ReadingChoices(self._window, self._uploads).view)
            view.arrange(self._mode)
            self._holder.prepare(view.view)
        return self._views[kind.key]

    def _open_tab(self) -> TabView:
        kind = self._current()
        self._view_of(kind)
        # The browser would lay out hidden plots along with the visible ones, so those leave the page.
        for key, view in self._views.items():
            if view.visible != (key == kind.key):
                view.visible = not view.visible
                for text in self._window.look.live_texts:
                    text.catch_up()
                if view.visible:
                    view.opened()
                    self._holder.objects = [view.view]
        return self._views[kind.key]

    def _changed(self, names: set[str]) -> None:
        # Only a browser changes anything.
        note_loaded(self._window.document)
        if "data.source" in names and "files" not in names:
            self._window.notice.hide()
        if names & {"page.presenting", "pinned", "results", "page.tab", "window"}:
            self._arrange()
        scene = self._workspace.scene(Jobs())
        for view in self._views.values():
            view.outdate(scene, names)
        self._open_tab().refresh()

    def _arrange(self) -> None:
        analysis = self._workspace.analysis
        mode = Mode(analysis.values["page.presenting"], self._lesson_strip.view.visible, self._tabs.small)
        self._header.show(mode, pinned=analysis.pinned is not None)
        self._tabs.offer(self._on_offer, self._current(), mode)
        self.page.styles = mode.styles
        if mode != self._mode:
            self._mode = mode
            self._keyboard.listening, self.page.sidebar_open = mode.presenting, mode.has_sidebar
            self._window.look.large, self._window.look.small = mode.is_bare and not mode.small, mode.small
            for view in self._views.values():
                view.arrange(mode)
                view.restyle()
                view.refresh()

    def _pressed(self, key: str) -> None:
        if key == "leave" and not self._window.close_dialog():
            self._workspace.change({"page.presenting": False})
        elif key in ("next", "back"):
            self._step(1 if key == "next" else -1)

    def _step(self, by: int) -> None:
        if self._lesson_strip.view.visible:
            self._lesson_strip.step(by)
        else:
            tabs = self._on_offer
            self._choose(tabs[(tabs.index(self._current()) + by) % len(tabs)].key)

    def _choose(self, key: str) -> None:
        if any(tab.key == key for tab in self._on_offer):
            if said := self._workspace.offer_y(key):
                self._window.notice.tell(said)
            self._workspace.change({"page.tab": key})

    def _restyle(self, event: Any) -> None:
        self._window.look.dark = event.new
        for view in self._views.values():
            view.restyle()
        self._address.rewrite()
