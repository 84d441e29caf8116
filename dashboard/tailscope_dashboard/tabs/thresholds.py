"""The Thresholds tab: where the tail begins, and whether extremes come together."""

import contextlib
from functools import partial
from operator import attrgetter
from typing import Any, ClassVar

import pandas as pd

from tailscope import FitError, InputError, assess, fit_gpd, wording
from tailscope.diagnostics import (
    autocorrelation,
    dependence_stability,
    suggest_block,
    suggest_threshold,
    threshold_stability,
)
from tailscope.distributions.dependence import suggest_dependence
from tailscope.distributions.gpd import GpdFit
from tailscope_dashboard.plots import diagnostics
from tailscope_dashboard.plots.chart import Chart, Grid, Remark
from tailscope_dashboard.plots.return_levels import qq_chart
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import code, common
from tailscope_dashboard.tabs.isolines import CLASSES
from tailscope_dashboard.tabs.tab import Action, Detail, Tab, View

THRESHOLDS = [f"{tab}.quantile" for tab in ("density", "histospline", "spectral", "isolines", "curves")]


class Thresholds(Tab):
    key, title = "thresholds", "Thresholds"
    needs = ("series",)
    main = ("quantile",)
    overlays_pin = False
    actions: ClassVar = {
        "use": Action(
            "Use on the other tabs",
            "Pass this threshold and the suggested dependence class to every method.",
            "Every method now uses this threshold, and the isolines the suggested dependence class.",
        )
    }
    explanation = (
        "A tail model holds only beyond a high enough threshold. Too low, and ordinary values bend the "
        "fit; too high, and few values are left. Beyond a good one the mean excess runs straight, and the "
        "fitted shape and modified scale stay level within their bands. The suggestion lies a little above "
        "the lowest such threshold.",
        "For two columns, χ, χ̄ and η show whether the largest values keep coming together or their link "
        "fades. The autocorrelation shows how long the record remembers, which sets the block length of "
        "every band.",
    )
    citations = ("Coles. An Introduction to Statistical Modeling of Extreme Values. Springer, 2001.",)

    quantile = common.threshold(
        None, "Values beyond this quantile count as the tail. Auto is the suggestion.", of_x=True
    )
    band = common.band(default=True)

    def view(self, scene: Scene) -> View:
        data = scene.data
        common.require_series(data)
        suggestion = data.fit_both(suggest_threshold)
        quantile = float(self.quantile or suggestion.quantile)
        fit = _gpd(data, "x", quantile)
        mean_excess, shape, scale = diagnostics.stability_charts(
            data,
            data.fit(threshold_stability, level=scene.level),
            fit.threshold,
            data.quantile(suggestion.quantile),
            scene.truth and scene.truth.margins[0],
        )
        sentence = (
            f"{fit.exceedances:,} values of {data.axis().name} lie {data.beyond()} "
            f"{data.say(fit.threshold)}, and their tail has shape {wording.shape(fit.shape)}. The suggested "
            f"threshold is the {wording.percent(suggestion.quantile)} quantile"
        )
        changes: dict[str, Any] = dict.fromkeys(THRESHOLDS, quantile)
        reasons: list[str] = [suggestion.reason]
        details: dict[str, Detail] = {
            "Why": lambda: Remark("Why these suggestions", [scene.named(each) for each in reasons]),
            "Scale": lambda: scale,
        }
        for column in data.columns:
            details[f"QQ plot of {data.axis(column).name}"] = partial(self._qq_chart, scene, column, quantile)
        if "y" in data.columns:
            details["Tail dependence"] = partial(
                scene.stage, _dependence_charts, data, scene.level, scene.truth
            )
            with contextlib.suppress(FitError, InputError):
                link = data.fit_pair(suggest_dependence)
                sentence += f"; for the pair, {'it seems that ' * (not link.clear)}{CLASSES[link.dependence]}"
                changes["isolines.dependence"] = link.dependence
                reasons.append(link.reason)
        details["Autocorrelation"] = lambda: diagnostics.autocorrelation_chart(
            data.axis().name, data.fit(autocorrelation), scene.named(data.fit_both(suggest_block).reason)
        )
        details["Cross-check"] = partial(_cross_check, data, quantile)
        notes = [*([] if suggestion.stable else [suggestion.reason]), *fit.notes, *common.trend_notes(data)]
        automatic = {"quantile": suggestion.quantile}
        return View(f"{sentence}.", mean_excess, notes, details, shape, automatic, {"use": changes})

    def _qq_chart(self, scene: Scene, column: Column, quantile: float) -> Chart:
        fit = _gpd(scene.data, column, quantile)
        tolerance = scene.resampled(fit.qq_band_job) if self.band else None
        return qq_chart(scene.data, f"GPD QQ plot of {scene.data.axis(column).name}", fit, tolerance, column)

    def script(self, scene: Scene) -> str:
        lines = [
            f"suggestion = diagnostics.suggest_threshold({code.columns(scene.data.columns)})",
            f"fit = ts.fit_gpd(record.x, quantile={self.quantile or 'suggestion.quantile'})",
        ]
        answers = {
            "Values beyond the threshold": "fit.exceedances",
            code.value_name(scene.data, "x", "Threshold"): "record.x_axis.real(fit.threshold)",
            "Shape": "fit.shape",
            "Scale": "fit.scale",
            "Suggested quantile": "suggestion.quantile",
        }
        return code.script(lines, answers)


def _gpd(data: RecordView, column: Column, quantile: float) -> GpdFit:
    return data.fit(fit_gpd, column, quantile=quantile, per_year=data.per_year)


def _dependence_charts(data: RecordView, level: float, known: Any) -> list[Chart]:
    return diagnostics.dependence_charts(dependence_stability(*data.pair(), level=level), known)


def _cross_check(data: RecordView, quantile: float) -> Grid:
    figures = attrgetter("shape", "shape_se", "lmoment_shape", "scale", "lmoment_scale")
    options: dict[str, Any] = {"methods": ("gpd", "gev"), "quantile": quantile, "per_year": data.per_year}
    rows = [
        (data.label(column), each.name, *figures(each.fit))
        for column in data.columns
        for each in assess(data.record, column, stage=data.stage, **options).fitted
    ]
    headings = ["Shape ξ", "Standard error", "Shape by L-moments", "Scale σ", "Scale by L-moments"]
    numbers = pd.DataFrame(rows, columns=["Column", "Model", *headings])
    cells = numbers.map(wording.cell)
    cells[headings[:3]] = numbers[headings[:3]].map(wording.shape)
    caption = (
        "Two ways of fitting should agree to about a standard error. A positive shape is a heavy tail. "
        "These errors take the values as independent, so they are too small for extremes that come in runs."
    )
    return Grid("Maximum likelihood against L-moments", cells, caption, numbers)
