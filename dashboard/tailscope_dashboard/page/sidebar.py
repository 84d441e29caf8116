"""The sidebar: the data, its columns and the selection, which hold for all tabs."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from tailscope import FitError, InputError, wording
from tailscope.records.climate.covariates import WARMING, YEAR
from tailscope.records.quantity import Quantity
from tailscope_dashboard.page.controls.corrections import CorrectionsControl
from tailscope_dashboard.page.controls.exclusions import ExclusionsControl
from tailscope_dashboard.page.controls.sliders import control
from tailscope_dashboard.page.controls.widgets import Fold, button, labelled, literal
from tailscope_dashboard.page.files.file_list import FileList
from tailscope_dashboard.page.files.uploads import Uploads
from tailscope_dashboard.page.frames import pane
from tailscope_dashboard.page.scheduling.updates import Latest, on_page
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.data_settings import (
    CORRECTIONS,
    FAMILY_SETTINGS,
    FILE,
    MOST_DRAWS,
    NO_COLUMN,
    OF_QUANTITY,
    SIMULATION,
    Data,
    Simulation,
)
from tailscope_dashboard.state.datasets import Source
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.tabs.groups import DEFAULTS

COVARIATES = {"Global warming": WARMING, "The year": YEAR}
OnRecord = Callable[[Source | None, RecordView | None], None]
CORRECT = "What {} is taken to measure. Click to correct its kind, name or unit."
FOLDS = {
    "Period and season": ("start", "end", "months", "exclude"),
    "Duration": ("duration", "duration_by"),
    "Climate": ("climate", "warming", "covariate", "trend", "trend_prior"),
    "Low extremes and time step": ("low_x", "low_y", "daily", "daily_y", "remove_cycle"),
    "Events and years": ("decluster", "run_length", "decluster_quantile", "per_year", "kind", "year_start"),
    "Corrections": CORRECTIONS,
}


class QuantityFold(Fold):
    """Its heading says what a column is taken to measure, and opens onto the means to correct that."""

    def say(self, quantity: Quantity | None, corrected: bool) -> None:
        words = "What it measures" if quantity is None else literal(str(quantity))
        self._button.param.update(label=words, color="primary" if corrected else "default")


class Sidebar:
    def __init__(self, window: Window, uploads: Uploads, on_record: OnRecord) -> None:
        self._on_record = on_record
        self._window, self._workspace, self._uploads = window, window.workspace, uploads
        self._data = window.workspace.live(Data)
        self._source, self._x, self._y, self._within, self._covariate = (
            control(self._data, name, window.look) for name in ("source", "x", "y", "within", "covariate")
        )
        self._simulation = pn.Column(sizing_mode="stretch_width", margin=0)
        self._family_panels: dict[str, list[Any]] = {}
        self._simulation_controls: list[Any] = []
        self._status = window.look.text(styles={"margin-top": "6px"})
        self._folds = {
            title: Fold(title, "These choices hold for all tabs.", partial(self._views, self._data, names))
            for title, names in FOLDS.items()
        }
        self._quantities = {
            column: QuantityFold("", CORRECT.format(column.upper()), partial(self._views, self._data, names))
            for column, names in OF_QUANTITY.items()
        }
        self.view = pn.Column(
            self._source.view,
            FileList(window, uploads),
            uploads.first,
            uploads.restoring.view,
            uploads.stored.view,
            self._simulation,
            self._x.view,
            self._quantities["x"].view,
            self._y.view,
            uploads.second,
            self._quantities["y"].view,
            self._within.view,
            pane(self._status),
            *(fold.view for fold in self._folds.values()),
            sizing_mode="stretch_width",
            margin=(10, 16, 16, 14),
        )
        self._runner = Latest(self._follow)
        self._show(*self._examine(self._workspace.analysis))
        self._workspace.listen(self._changed)

    def close(self) -> None:
        self._runner.close()

    def _changed(self, names: set[str]) -> None:
        if any(name.startswith(("data.", "simulation.", "files", "awaited")) for name in names):
            self._runner.request()

    async def _follow(self) -> None:
        # The tab goes first, and leaves the record ready.
        await asyncio.sleep(0.1)
        found = await asyncio.to_thread(self._examine, self._workspace.analysis)
        if not self._runner.waiting:
            await on_page(self._window.document, lambda: self._show(*found))

    def _examine(self, analysis: Analysis) -> tuple[Source | None, RecordView | None]:
        source, library = None, self._workspace.library
        try:
            source = library.source(analysis.values, analysis.files)
            data = library.dataset(analysis.values, analysis.files).data
            # Here, so that the page does not wait for the lags.
            _ = data.windows
            return source, data
        except (FitError, InputError):
            return source, None

    def _show(self, source: Source | None, data: RecordView | None) -> None:
        self._on_record(source, data)
        analysis = self._workspace.analysis
        sources = {label: key for label, key in Data.param["source"].names.items() if key != FILE}
        if analysis.files or self._data.source == FILE:
            awaited = self._workspace.awaited
            absent = [f"{each.name} (not here yet)" for each in awaited.files] if awaited else []
            name, *_ = *(each.name for each in analysis.files), *absent, "not uploaded yet"
            sources[literal(f"File: {name}")] = FILE
        self._source.offer(sources)
        # A list may not be empty, so without a record it shows what the settings ask for.
        asked = [name for name in (self._data.x, self._data.y) if name not in ("", NO_COLUMN)]
        columns = asked if source is None else list(source.table.frame.columns)
        own = [name for name in columns if name not in (WARMING, YEAR)]
        x, y = (source.paired_names.get(name) if source else None for name in (self._data.x, self._data.y))
        if source:
            x, y = x or source.x, y or source.usual_y(x or self._data.x)
        self._x.offer(labelled(columns) if source else {"–": "", **labelled(asked)}, x or "")
        self._y.offer(labelled([*columns, NO_COLUMN]), y or NO_COLUMN)
        windows = data.windows if data else {}
        self._within.view.visible = bool(windows)
        self._within.offer(windows or {"–": ""})
        self._covariate.offer(COVARIATES | labelled(own), WARMING)
        self._uploads.second.visible = analysis.uses_files and self._y.widget.value == NO_COLUMN
        self._simulation.objects = self._simulation_views() if self._data.source == SIMULATION else []
        self._status.text = markup.element("p", _status(data) if data else "", "reason")
        # A selection that is in force must not be hidden.
        in_use = {name for name in Data.names() if getattr(self._data, name) != DEFAULTS[f"data.{name}"]}
        for title, names in FOLDS.items():
            self._folds[title].mark(not in_use.isdisjoint(names))
        for column, fold in self._quantities.items():
            known = data.axis(column).quantity if data and column in data.columns else None
            fold.say(known, not in_use.isdisjoint(OF_QUANTITY[column]))
        self._quantities["y"].view.visible = self._y.widget.value != NO_COLUMN

    def _views(self, settings: Any, names: Any) -> list[Any]:
        def view(name: str) -> Any:
            if name == "exclude":
                return ExclusionsControl(settings, self._window.look).view
            return (
                self._covariate if name == "covariate" else control(settings, name, self._window.look)
            ).view

        if names == CORRECTIONS:
            return [CorrectionsControl(settings, self._window.look).view]
        return list(map(view, names))

    def _simulation_views(self) -> list[Any]:
        simulation = self._workspace.live(Simulation)
        if not self._simulation_controls:
            again = button(
                "Draw again",
                "Overlay the estimate from one more sample.",
                lambda: draw_again(simulation),
                margin=(2, 8, 6, 0),
            )
            clear = button(
                "Clear",
                "Remove the other samples.",
                lambda: simulation.param.update(draws=0),
                variant="text",
                margin=2,
            )
            views = self._views(simulation, ("family", "size", "seed"))
            self._simulation_controls = [*views, pn.Row(again, clear, margin=0)]
        if simulation.family not in self._family_panels:
            group = FAMILY_SETTINGS[simulation.family]
            self._family_panels[simulation.family] = self._views(self._workspace.live(group), group.names())
        family, *others = self._simulation_controls
        return [family, *self._family_panels[simulation.family], *others]


def _status(data: RecordView) -> str:
    rows = wording.counted(data.record.rows, "event" if data.record.counts == "events" else "row")
    undated = f" {data.basis} For years, set the observations per year."
    return ", ".join(filter(None, [rows, data.years()])) + "." + undated * (not data.has_years)


def draw_again(simulation: Simulation) -> None:
    """One more sample. When there is no room for more, they are all replaced."""
    if simulation.draws < MOST_DRAWS:
        simulation.draws += 1
    else:
        simulation.seed = (simulation.seed + 1) % 100
