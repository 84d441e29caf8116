"""One tab on the page. The main plot is drawn first, the diagnostics once the hand rests, and bands last."""

import asyncio
import time
from collections.abc import Callable
from functools import partial

from bokeh import models

from tailscope_dashboard.page.frames import Frame, Gallery, column, pane, styles_of
from tailscope_dashboard.page.scheduling.band_turns import TURNS, is_open
from tailscope_dashboard.page.tab_view.events_screen import EventsScreen
from tailscope_dashboard.page.tab_view.first_screen import FirstScreen
from tailscope_dashboard.page.tab_view.following import Following
from tailscope_dashboard.page.tab_view.linked_screen import LinkedScreen
from tailscope_dashboard.page.tab_view.tab_controls import TabControls
from tailscope_dashboard.page.theme import Mode
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Exhibit
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.drawing import Drawing, draw
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.tab import Tab

# Seconds: the pause that counts as a rest, a browser's time to set up a tab, the wait after which old
# content is dimmed, and the resampling before a band's first showing and between later ones.
REST = 0.05
OPENING = 0.4
SLOW = 0.5
BAND_SECONDS = (0.25, 1.5)


class TabView:
    def __init__(self, tab: Tab, window: Window, on_pick: Callable[[int], None] | None = None) -> None:
        on_pick = on_pick or (self._picked if type(tab).picked is not Tab.picked else None)
        self.tab, self._window, self._workspace = tab, window, window.workspace
        look = self._look = window.look
        self.jobs = Jobs()
        self._main, self._details = window.latest(self._draw_main), window.latest(self._draw_details)
        self._bands = window.latest(self._resample)
        self._band_seconds, self._rested_at = BAND_SECONDS[0], 0.0
        self._framed_for: list[object] = [None, None]
        self._dimmings: dict[str, asyncio.Task[None]] = {}
        self.drawing: Drawing | None = None
        self.visible = self._outdated = False
        self._mode = Mode()
        self.controls = TabControls(tab, window)
        following = Following(window, lambda: self._frames)
        screen = EventsScreen if isinstance(tab, Summary) else FirstScreen
        self._screen = (
            LinkedScreen(window, self.controls, following)
            if isinstance(tab, DataTab)
            else screen(window, self.controls.view, on_pick, following)
        )
        self._gallery = Gallery(look, on_pick, following.links)
        self._below = models.Column(
            children=[self._gallery.model, look.text(self._explanation(), styles={"margin-top": "20px"})],
            sizing_mode="stretch_width",
            margin=(16, 0, 24, 0),
        )
        self.view = column(
            self._screen.view, pane(self._screen.notes.model), pane(self._below), margin=(8, 18, 0, 18)
        )

    def refresh(self) -> None:
        self._band_seconds, self._outdated = BAND_SECONDS[0], True
        self._main.request()

    def opened(self) -> None:
        self._rest(OPENING)
        if self.drawing and self._outdated:
            for part in self._answers:
                _dim(part)

    def _rest(self, seconds: float) -> None:
        self._rested_at = max(self._rested_at, time.monotonic() + seconds)

    def released(self) -> None:
        self._rest(REST)
        self._details.request()

    def draw_now(self) -> None:
        """Draw the main plot before the page is first sent."""
        self.show_at_once(self.drawn(self._workspace.scene(self.jobs)))

    def drawn(self, scene: Scene) -> Drawing:
        return draw(type(self.tab), scene, self._mode.is_bare, TURNS.crowded)

    def show_at_once(self, drawing: Drawing) -> None:
        self._outdated = False
        self._show(drawing)
        self.controls.describe(drawing)

    def outdate(self, scene: Scene, changed: set[str]) -> None:
        """A hidden tab will open on its old answer dimmed or, if that is about other data, on none."""
        self._outdated |= changed != {"page.tab"}
        if not self.visible and self.drawing and self.drawing.scene.identity != scene.identity:
            self._gallery.show([])
            self._screen.show(blank := Drawing(scene))
            self.controls.describe(blank)
            self.drawing = None

    def restyle(self) -> None:
        for frame in self._frames:
            frame.restyle()

    def arrange(self, mode: Mode) -> None:
        self._mode = mode
        self._below.visible = not mode.is_bare
        self._screen.arrange(mode)
        self.controls.present(mode.is_bare)

    async def _draw_main(self) -> None:
        if not self.visible:
            return
        # A band that firms up outdates nothing.
        moved, self._outdated = self._outdated, False
        if moved:
            self._dim_if_slow()
        with TURNS.drawing():
            drawing = await asyncio.to_thread(self.drawn, self._workspace.scene(self.jobs))
            await self._window.change(lambda: self._show(drawing))
        self._rest(REST * moved)
        self._details.request()

    async def _draw_details(self) -> None:
        await asyncio.sleep(max(self._rested_at - time.monotonic(), 0))
        drawing = self.drawing
        if drawing is None or self._main.busy or self._details.waiting or not self.visible:
            return
        await self._window.change(lambda: self._settle(drawing))
        exhibits = (
            [] if self._mode.is_bare else await asyncio.to_thread(drawing.details, lambda: self._main.busy)
        )
        if drawing is self.drawing and not self._main.busy:
            await self._window.change(lambda: self._show_details(drawing, exhibits))
            self._bands.request()

    async def _resample(self) -> None:
        drawing = self.drawing
        if drawing is None or self._main.busy or not self.visible:
            return
        self.jobs.keep(drawing.scene.requested)
        if unfinished := [job for job in drawing.scene.requested if not job.finished]:

            def outdated() -> bool:
                watched = self.visible and is_open(self._window.document)
                return drawing is not self.drawing or self._main.busy or not watched

            await TURNS.resample(unfinished, self._band_seconds, outdated)
            if not outdated():
                self._band_seconds = BAND_SECONDS[1]
                self._main.request()

    def _show(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self._undim(self._screen.plots, self._screen.sentence.model)
        self._screen.show(drawing)
        self._gallery.model.visible = drawing.view is not None
        if drawing.view is not None and self._is_new(0, drawing):
            for frame in self._screen.frames if self.tab.needs_record else self._screen.frames[1:]:
                frame.reframe(afresh=True)

    def _settle(self, drawing: Drawing) -> None:
        self.controls.describe(drawing)
        self._screen.remedies.show(drawing)
        if not self._look.dragging:
            for frame in self._screen.frames:
                frame.reframe()

    def _show_details(self, drawing: Drawing, exhibits: list[Exhibit]) -> None:
        self._undim(self._gallery.model)
        self.controls.show_progress(drawing.scene.requested)
        if drawing.view is None or self._mode.is_bare:
            return
        self._gallery.show(self._screen.show_details(drawing.view, exhibits))
        afresh = self._is_new(1, drawing)
        if afresh or not self._look.dragging:
            for frame in (*self._screen.detail_frames, *self._gallery.frames):
                frame.reframe(afresh)

    def _is_new(self, part: int, drawing: Drawing) -> bool:
        """Whether the data has changed since this part was framed. A simulation's sliders do not count."""
        identity, before = drawing.scene.identity, self._framed_for[part]
        self._framed_for[part] = identity
        return identity != before

    def _picked(self, row: int) -> None:
        if self.drawing is not None:
            self._workspace.change(self.tab.picked(self.drawing.scene, row))

    @property
    def _frames(self) -> list[Frame]:
        return [*self._screen.frames, *self._screen.detail_frames, *self._gallery.frames]

    @property
    def _answers(self) -> tuple[models.LayoutDOM, ...]:
        return self._screen.plots, self._screen.sentence.model, self._gallery.model

    def _dim_if_slow(self) -> None:
        for part in self._answers:
            if part.id not in self._dimmings:
                self._dimmings[part.id] = self._window.change_later(SLOW, partial(_dim, part))

    def _undim(self, *parts: models.LayoutDOM) -> None:
        for part in parts:
            if dimming := self._dimmings.pop(part.id, None):
                dimming.cancel()
            # The browser keeps a style that is merely left out.
            if "opacity" in styles_of(part):
                part.styles = {**styles_of(part), "opacity": "1", "cursor": "auto"}

    def _explanation(self) -> str:
        tab = type(self.tab)
        terms = [
            (str(tab.param[name].label), str(tab.param[name].doc))
            for name in tab.names()
            if name not in tab.unlisted
        ]
        terms += [(action.label, action.help) for action in tab.actions.values()]
        body = markup.paragraphs(tab.explanation) + markup.definitions(terms)
        return (
            "<details><summary>How it "
            f"works</summary>{body}{markup.paragraphs(tab.citations, 'caption')}</details>"
        )


def _dim(part: models.LayoutDOM) -> None:
    part.styles = {**styles_of(part), "opacity": "0.4", "cursor": "progress"}
