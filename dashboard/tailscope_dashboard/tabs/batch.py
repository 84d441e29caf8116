"""The Batch tab, which appears once the result of a batch run is open."""

import contextlib
from dataclasses import replace

import pandas as pd
import param

from tailscope import FitError, InputError, wording
from tailscope.assessment.models import MODELS
from tailscope.batch import BatchResults
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots import results as plots
from tailscope_dashboard.plots.chart import Chart, points
from tailscope_dashboard.plots.return_levels import return_level_chart
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import name_from_data
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.tab import Tab, View


class Batch(Tab):
    key, title = "batch", "Batch"
    main = ("level", "layer")
    unlisted = ("row",)
    overlays_pin = needs_record = False
    explanation = (
        "This is the output of tailscope batch: one row for each station or grid cell. Click a heading to "
        "sort. Click a row or a cell to load that series into all the tabs, with the settings of the run "
        "if the result holds them; a CSV file does not.",
    )

    level = name_from_data(label="Return level", doc="The level to draw.")
    layer = name_from_data(label="Layer", doc="Which file or member to map, where several share a cell.")
    row = param.Integer(default=-1, bounds=(-1, None))

    def options(self, scene: Scene) -> dict[str, list[str]]:
        results = results_of(scene)
        # A column is named after its model's key and its period.
        asked = {label: column.rpartition("_level_") for column, label in results.levels.items()}
        levels = sorted(
            asked, key=lambda label: (float(asked[label][2]) != 100, not MODELS[asked[label][0]].leads)
        )
        return {"level": levels, "layer": list(dict.fromkeys(_layers(scene, results)))}

    def hidden(self, scene: Scene) -> set[str]:
        return set() if results_of(scene).map_axes and len(self.options(scene)["layer"]) > 1 else {"layer"}

    def view(self, scene: Scene) -> View:
        results = results_of(scene)
        frame, columns = results.frame, {label: column for column, label in results.levels.items()}
        label = self.level if self.level in columns else self.options(scene)["level"][0]
        levels = frame[columns[label]].dropna()
        sentence = f"{label}: found for {len(levels):,} of {len(frame):,} series"
        if len(levels):
            unit, span = plots.level_unit(results), plots.level_span(levels)
            low, high = (
                wording.with_unit(wording.level(end, span), unit) for end in (levels.min(), levels.max())
            )
            lows = (frame["extremes"] == "low").any()
            row = int(levels.index[int(levels.argmin() if lows else levels.argmax())])
            worst = "lowest of these lows" if lows else "highest"
            sentence += f", from {low} to {high}; the {worst} is {plots.series_name(results, row)}"
        chart = scene.library.stage.remember(
            Batch, (results, label, self.layer), lambda: self._chart(scene, columns[label])
        )
        beside = None
        if 0 <= self.row < len(frame) and scene.analysis.uses_files:
            if results.map_axes is not None:
                x, y = plots.map_places(results).to_numpy()[self.row]
                loaded = points("Loaded", x, y, colours.RETURN_CURVES, size=14, marker="diamond", alpha=1)
                chart = chart.with_layers([loaded])
            with contextlib.suppress(FitError, InputError):
                if fitted := scene.analysis.get(ReturnLevels).assess(scene).fitted:
                    title = plots.series_name(results, self.row)
                    beside = replace(return_level_chart(scene.data, fitted), title=title)
        return View(f"{sentence}.", chart, results.commonest_reasons(), beside=beside)

    def _chart(self, scene: Scene, level: str) -> Chart:
        results = results_of(scene)
        if results.map_axes is None:
            return plots.ranking_chart(results, level)
        layers = _layers(scene, results)
        layer = self.layer if (layers == self.layer).any() else layers.iloc[0]
        rows = results.frame[layers == layer].dropna(subset=list(results.map_axes))
        return plots.map_chart(results, level, rows)

    def script(self, scene: Scene) -> str:
        raise InputError(
            "Choose another tab to see the code for the loaded series. This table comes from tailscope batch."
        )


def results_of(scene: Scene) -> BatchResults:
    if scene.analysis.results is None:
        raise InputError("No batch result is open. Upload the output of tailscope batch.")
    return scene.analysis.results.batch


def _layers(scene: Scene, results: BatchResults) -> pd.Series:
    """What tells apart the rows that share a place on the map."""

    def name() -> pd.Series:
        frame, axes = results.frame, list(results.map_axes or ())
        names = frame["file"].astype(str)
        if not axes or not frame.duplicated(axes).any():
            return pd.Series("", index=frame.index)
        for column in ("series", *results.coordinates):
            if column not in axes and frame.groupby(axes)[column].nunique().max() > 1:
                names = names + f", {column} " + frame[column].astype(str)
        return names

    return scene.library.stage.remember(_layers, results, name)
