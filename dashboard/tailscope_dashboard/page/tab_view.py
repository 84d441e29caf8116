"""One tab on the page. The main plot is drawn first, the diagnostics once the hand rests, and bands last."""

import asyncio
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh import models

from tailscope_dashboard.page.frames import Frame, Gallery, LiveText, pane
from tailscope_dashboard.page.offer import ClimateOffer
from tailscope_dashboard.page.runner import Latest, on_page
from tailscope_dashboard.page.tab_controls import TabControls
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Exhibit
from tailscope_dashboard.state.progress import Jobs, Progress
from tailscope_dashboard.tabs.drawing import Drawing, draw
from tailscope_dashboard.tabs.tab import Tab

# Seconds: the pause that counts as a rest, the wait after which old content is dimmed, and the
# shortest and longest stretch of resampling between two showings of a band.
REST = 0.05
SLOW = 0.5
STRETCHES = (0.25, 1.0)
PLOT_HEIGHT = "clamp(300px, calc(100vh - var(--reserved, 320px)), 48vw)"


class TabView:
    def __init__(self, tab: Tab, window: Window, on_pick: Callable[[int], None] | None = None) -> None:
        on_pick = on_pick or (self._picked if type(tab).picked is not Tab.picked else None)
        self.tab, self._workspace, self._document = tab, window.workspace, window.document
        look = self._look = window.look
        self.jobs = Jobs()
        self._main, self._details = Latest(self._draw_main), Latest(self._draw_details)
        self._bands = Latest(self._resample)
        self._stretch = STRETCHES[0]
        self._framed_for: list[object] = [None, None]
        self._dimmings: dict[str, asyncio.TimerHandle] = {}
        self.drawing: Drawing | None = None
        self.visible = self._outdated = False
        self._presenting = False

        self._sentence = LiveText(
            look,
            markup.element("p", "Fitting…", "sentence"),
            styles={"min-height": "calc(48px * var(--zoom, 1))"},
            html_attributes={"role": "status"},
        )
        self._problem, self._notes = LiveText(look), LiveText(look)
        self._frames = Frame(look, PLOT_HEIGHT, on_pick), Frame(look, PLOT_HEIGHT, on_pick)
        self._plots = models.Row(
            children=[frame.model for frame in self._frames], sizing_mode="stretch_width"
        )
        self._offer = ClimateOffer(window)
        self._gallery = Gallery(look, on_pick)
        self.controls = TabControls(tab, window)
        self._below = models.Column(
            children=[self._gallery.model, look.text(self._explanation(), styles={"margin-top": "20px"})],
            sizing_mode="stretch_width",
            margin=(16, 0, 24, 0),
        )
        stage = models.Column(
            children=[self._problem.model, self._plots, self._notes.model], sizing_mode="stretch_width"
        )
        self.view = pn.Column(
            pane(self._sentence.model),
            pn.Row(
                pn.Column(pane(stage), self._offer.view, sizing_mode="stretch_width", margin=0),
                self.controls.view,
                sizing_mode="stretch_width",
                margin=(6, 0, 0, 0),
            ),
            pane(self._below),
            sizing_mode="stretch_width",
            margin=(12, 18, 0, 18),
        )

    def refresh(self) -> None:
        self._stretch, self._outdated = STRETCHES[0], True
        self._main.request()

    def released(self) -> None:
        self._details.request()

    def draw_now(self) -> None:
        """Draw the main plot before the page is first sent."""
        self._show(draw(type(self.tab), self._workspace.scene(self.jobs)))

    def restyle(self) -> None:
        for frame in (*self._frames, *self._gallery.frames):
            frame.restyle()

    def present(self, presenting: bool, teaching: bool) -> None:
        self._presenting = presenting and not teaching
        self._below.visible = not self._presenting
        self.controls.present(self._presenting)

    def close(self) -> None:
        for runner in (self._main, self._details, self._bands):
            runner.close()
        for timer in self._dimmings.values():
            timer.cancel()

    async def _draw_main(self) -> None:
        if not self.visible:
            return
        # A band that firms up outdates nothing.
        if self._outdated:
            self._outdated = False
            self._dim_if_slow(self._plots, self._sentence.model, self._gallery.model)
        drawing = await asyncio.to_thread(draw, type(self.tab), self._workspace.scene(self.jobs))
        await on_page(self._document, lambda: self._show(drawing))
        self._details.request()

    async def _draw_details(self) -> None:
        await asyncio.sleep(REST)
        drawing = self.drawing
        if drawing is None or self._main.busy or self._details.waiting or not self.visible:
            return
        await on_page(self._document, lambda: self._settle(drawing))
        exhibits = (
            [] if self._presenting else await asyncio.to_thread(drawing.details, lambda: self._main.busy)
        )
        if drawing is self.drawing and not self._main.busy:
            await on_page(self._document, lambda: self._show_details(drawing, exhibits))
            self._bands.request()

    async def _resample(self) -> None:
        drawing = self.drawing
        if drawing is None or self._main.busy or not self.visible:
            return
        self.jobs.keep(drawing.scene.requested)
        if unfinished := [job for job in drawing.scene.requested if not job.finished]:
            await asyncio.to_thread(self._advance, unfinished)
            if drawing is self.drawing and not self._main.busy:
                self._stretch = min(2 * self._stretch, STRETCHES[1])
                self._main.request()

    def _advance(self, jobs: list[Progress[Any]]) -> None:
        deadline = time.monotonic() + self._stretch
        # Every job gets a first showing before any is finished.
        for job in [job for job in jobs if job.result is None] or jobs:
            if time.monotonic() < deadline and not self._main.busy:
                seconds = (deadline - time.monotonic()) / (3 if job.result is None else 1)
                job.advance(seconds, lambda: self._main.busy)

    def _show(self, drawing: Drawing) -> None:
        self.drawing, view = drawing, drawing.view
        self._undim(self._plots, self._sentence.model)
        self._problem.show(markup.element("p", drawing.problem, "problem", "alert"))
        self._plots.visible = self._gallery.model.visible = view is not None
        self._sentence.show(markup.finding(view.sentence, view.pinned, view.context) if view else "")
        self._notes.show(markup.bullets(view.notes, "notes") if view else "")
        if view is None:
            return
        beside = None if self._presenting else view.beside
        self._frames[0].show(view.main)
        self._frames[0].model.styles = {
            "min-width": "0",
            "flex-grow": "1.5" if getattr(view.main, "wide", False) else "1",
        }
        self._frames[1].model.visible = beside is not None
        if beside is not None:
            self._frames[1].show(beside)
        if self._is_new(0, drawing):
            for frame in self._frames if self.tab.needs_record else self._frames[1:]:
                frame.reframe(afresh=True)

    def _settle(self, drawing: Drawing) -> None:
        self.controls.describe(drawing)
        self._offer.show(drawing)
        if not self._look.dragging:
            for frame in self._frames:
                frame.reframe()

    def _show_details(self, drawing: Drawing, exhibits: list[Exhibit]) -> None:
        self._undim(self._gallery.model)
        self.controls.show_progress(drawing.scene.requested)
        if drawing.view is None or self._presenting:
            return
        self._gallery.show(exhibits)
        afresh = self._is_new(1, drawing)
        if afresh or not self._look.dragging:
            for frame in self._gallery.frames:
                frame.reframe(afresh)

    def _is_new(self, part: int, drawing: Drawing) -> bool:
        """Whether the data has changed since this part was framed. A simulation's sliders do not count."""
        identity, before = drawing.scene.identity, self._framed_for[part]
        self._framed_for[part] = identity
        return identity != before

    def _picked(self, row: int) -> None:
        if self.drawing is not None:
            self._workspace.change(self.tab.picked(self.drawing.scene, row))

    def _dim_if_slow(self, *parts: models.LayoutDOM) -> None:
        def dim(part: models.LayoutDOM) -> None:
            if part.id in self._dimmings:
                part.styles = {**_styles(part), "opacity": "0.4", "cursor": "progress"}

        for part in parts:
            if part.id not in self._dimmings:
                self._dimmings[part.id] = asyncio.get_running_loop().call_later(
                    SLOW, self._document.add_next_tick_callback, partial(dim, part)
                )

    def _undim(self, *parts: models.LayoutDOM) -> None:
        for part in parts:
            if timer := self._dimmings.pop(part.id, None):
                timer.cancel()
            # The browser keeps a style that is merely left out.
            if "opacity" in _styles(part):
                part.styles = {**_styles(part), "opacity": "1", "cursor": "auto"}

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


def _styles(part: models.LayoutDOM) -> dict[str, str | None]:
    return part.styles if isinstance(part.styles, dict) else {}
