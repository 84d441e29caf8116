"""The column beside a tab's plot: its main controls, its band, and the rest folded away."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from tailscope_dashboard.page.controls.sliders import SliderControl, control
from tailscope_dashboard.page.controls.widgets import Control, Fold, button, labelled
from tailscope_dashboard.page.frames import LiveText, column, pane
from tailscope_dashboard.page.tab_view.presented_sliders import PresentedSliders, lead_slider
from tailscope_dashboard.page.theme import NARROW
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.progress import Progress
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.groups import GROUPS
from tailscope_dashboard.tabs.tab import Tab

PLACE = {"grid-area": "controls"}
# On a narrow page the main slider comes straight after the plot.
FIRST_IF_NARROW = f"{NARROW} {{ :host {{ order: -1 }} }}"


class TabControls:
    def __init__(self, tab: Tab, window: Window) -> None:
        self._tab, self._workspace, self._look = tab, window.workspace, window.look
        self._notify = window.notice.tell
        self._controls: dict[str, Control] = {}
        self._drawing: Drawing | None = None
        self._presenting = False
        self._buttons = {
            name: button(action.label, action.help, partial(self._act, name), sizing_mode="stretch_width")
            for name, action in tab.actions.items()
        }
        parts = [*self._build(tab.main), *self._buttons.values()]
        self._progress = LiveText(window.look)
        self._has_band = "band" in tab.names()
        if self._has_band:
            self._band = button(
                "", str(tab.param["band"].doc), self._toggle_band, sizing_mode="stretch_width"
            )
            self.show_progress(())
            parts += [self._band, pane(self._progress.model)]
        rare = [name for name in tab.names() if name not in (*tab.main, *tab.unlisted, "band")]
        rare += tab.borrowed
        if rare or self._has_band:
            self._fold = Fold(
                "More settings", "Settings that seldom need a change.", partial(self._more, rare)
            )
            parts.append(self._fold.view)
        self._presented = PresentedSliders(tab, window)
        self.working = column(*parts)
        self.view = column(self.working, self._presented.view, styles=PLACE)
        if lead := self._controls.get(lead_slider(tab)):
            lead.view.stylesheets = [FIRST_IF_NARROW]

    @property
    def _band_wanted(self) -> bool:
        chosen = getattr(self._tab, "band", False)
        return bool(self._drawing and self._drawing.unasked_band if chosen is None else chosen)

    def describe(self, drawing: Drawing) -> None:
        first, self._drawing = self._drawing is None, drawing
        if first:
            self.show_progress(drawing.scene.requested)
        if self._presenting:
            self._presented.describe(drawing)
            return
        automatic = drawing.view.automatic if drawing.view else {}
        for name, each in self._controls.items():
            if isinstance(each, SliderControl):
                each.describe(drawing.scene if drawing.has_record else None, automatic.get(name))
            elif name in drawing.options:
                each.offer(labelled(drawing.options[name]), next(iter(drawing.options[name]), ""))
            each.view.visible = name not in drawing.hidden
        for name, each_button in self._buttons.items():
            each_button.visible = drawing.view is not None and name in drawing.view.changes

    def show_progress(self, jobs: Sequence[Progress[Any]]) -> None:
        if not self._has_band:
            return
        running = self._band_wanted and not all(job.finished for job in jobs)
        self._band.label = (
            "Cancel" if running else "Hide uncertainty" if self._band_wanted else "Show uncertainty"
        )
        text = ""
        if self._band_wanted and jobs:
            done, failed = sum(job.done for job in jobs), sum(job.failed for job in jobs)
            even = not running and len(jobs) > 1 and len({job.done for job in jobs}) == 1
            count = f"{len(jobs)} × {jobs[0].done:,}" if even else f"{done:,}"
            text = markup.element("p", f"{count} refits{' so far' * running}, {failed:,} failed", "reason")
        if running:
            fraction = sum(job.fraction for job in jobs) / len(jobs)
            text = f'<progress aria-label="Resampling" value="{fraction:.2f}"></progress>{text}'
        self._progress.show(text)

    def present(self, presenting: bool) -> None:
        self._presenting = presenting
        self.working.visible, self._presented.view.visible = not presenting, presenting

    def _build(self, names: Sequence[str]) -> list[Any]:
        for name in names:
            key, _, short = name.rpartition(".")
            owner = self._workspace.live(GROUPS[key]) if key else self._tab
            self._controls[name] = control(owner, short, self._look)
        return [self._controls[name].view for name in names]

    def _more(self, names: Sequence[str]) -> list[Any]:
        views = self._build(names)
        if self._has_band or self._tab.always_resamples:
            resampling = self._workspace.resampling
            for name in resampling.names():
                self._controls[name] = control(resampling, name, self._look)
                views.append(self._controls[name].view)
        if self._drawing is not None:
            self.describe(self._drawing)
        return views

    def _toggle_band(self) -> None:
        self._tab.param.update(band=not self._band_wanted)

    def _act(self, name: str) -> None:
        if self._drawing is not None and self._drawing.view is not None:
            self._workspace.change(self._drawing.view.changes.get(name, {}))
            self._notify(self._tab.actions[name].done)
