"""The Tail density tab."""

from dataclasses import replace
from functools import partial
from typing import Any

from tailscope import fit_tail_density, wording
from tailscope.methods.tail_density import fit_tail_models
from tailscope_dashboard.plots import tail_density as plots
from tailscope_dashboard.plots.chart import Exhibit
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import choice, log_steps, several, slider, switch
from tailscope_dashboard.tabs import code, common
from tailscope_dashboard.tabs.tab import Detail, Tab, View
from tailscope_dashboard.tabs.tail_comparison import columns_on_offer, comparison, other_samples, unit_notes


class TailDensity(Tab):
    key, title = "density", "Tail density"
    needs = ("series",)
    main = (
        "quantile",
        "bandwidth",
        "origin",
        "selector",
        "columns",
        "log",
        "compare",
        "others_x",
        "others_y",
    )
    explanation = (
        "A kernel estimate smooths the data without assuming a formula. On heavy tails a plain kernel "
        "breaks into a bump for each large value, so this one works on the logarithm of the distance from "
        "an origin just below the data: its kernels widen where values are sparse. The estimate is made "
        "once on the whole record, then cut at the threshold and rescaled. It describes the record, and "
        "cannot reach beyond it.",
        "To compare tails, the distance between the observed tail density and a candidate's is summed beyond "
        "the threshold. Candidates are fitted families, or other columns such as runs of a climate model.",
    )
    citations = (
        "Béranger, Duong, Perkins-Kirkpatrick and Sisson. Tail density estimation for exploratory data "
        "analysis using kernel methods. Journal of Nonparametric Statistics, 2019.",
    )

    quantile = common.threshold(0.95, "The density is shown beyond this quantile of each column.", of_x=True)
    bandwidth = slider(
        None,
        steps=log_steps(0.1, 10),
        label="Bandwidth",
        doc="The kernel's width as a multiple of the selected one. Narrow is bumpy, and wide is blurred.",
        reading=common.as_multiple,
    )
    origin = slider(
        None,
        steps=log_steps(1e-4, 1),
        label="Origin u₀",
        doc="How far below the smallest value the logarithm starts, as a share of the range. The paper "
        "uses 5%.",
        reading=lambda value, scene: f"{wording.percent(value)} below",
    )
    selector = choice(
        {
            "Plug-in": "plugin",
            "Normal scale": "normal",
            "Unbiased cross-validation": "ucv",
            "Smoothed cross-validation": "scv",
        },
        label="Bandwidth selector",
        doc="The rule that picks the kernel's width from the data.",
    )
    columns = choice(
        {"X alone": "x", "X and Y together": "xy"}, label="Columns", doc="One tail, or the joint tail."
    )
    log = switch(False, label="Log axis", doc="Show the far tail, where the density is tiny.")
    compare = choice(
        {"Nothing": "", "Fitted families": "families", "Other columns": "columns"},
        label="Compare the tail with",
        doc="Rank candidates by their distance from the observed tail. The ranking appears below the plot.",
    )
    others_x = several(
        label="Candidates for X", doc="Columns of this or the second file. Empty for all in X's unit."
    )
    others_y = several(label="Candidates for Y", doc="One for each candidate for X, in the same order.")

    def fit(self, data: RecordView, column: Column | None = "x") -> Any:
        """The estimate for one column, or with None for both."""
        common.require_series(data)
        options = {"selector": self.selector, "per_year": data.per_year}
        fit = (
            data.fit(fit_tail_density, column, **options)
            if column
            else data.fit_pair(fit_tail_density, **options)
        )
        if (origin := self.origin or fit.suggested_origin) != fit.origin:
            fit = data.stage(fit.with_origin, origin)
        return fit if self.bandwidth is None else data.stage(fit.scaled, self.bandwidth)

    def _pairs(self, data: RecordView) -> bool:
        return self.columns == "xy" and "y" in data.columns

    def hidden(self, scene: Scene) -> set[str]:
        data, pairs = scene.data, self._pairs(scene.data)
        applies = {
            "columns": "y" in data.columns,
            "log": not pairs or common.allows_log_axes(data),
            "others_x": self.compare == "columns",
            "others_y": self.compare == "columns" and pairs,
        }
        return {name for name in applies if not applies[name]}

    def options(self, scene: Scene) -> dict[str, list[str]]:
        offered, own = list(columns_on_offer(scene)), scene.data.axis().column
        pairs = self._pairs(scene.data)
        return {"others_x": [name for name in offered if pairs or name != own], "others_y": offered}

    def view(self, scene: Scene) -> View:
        data, known = scene.data, scene.truth
        pairs = self._pairs(data)
        fit = self.fit(data, None if pairs else "x")
        threshold = fit.threshold_at(self.quantile)
        if pairs:
            found = fit.contours(threshold)
            true_contours = known and fit.contours_of(known.pdf, threshold)
            chart = plots.contour_chart(data, found, self.log and common.allows_log_axes(data), true_contours)
            levels = zip(data.columns, threshold, strict=True)
        else:
            found = fit.curves(threshold)
            chart = plots.density_chart(data, found, self.log, known and known.margins[0])
            levels = zip(("x",), (threshold,), strict=True)
        passed = " and ".join(
            f"{data.axis(column).name} is {data.beyond(column)} {data.say(level, column)}"
            for column, level in levels
        )
        passed += f", {data.record.together}," * pairs
        sentence = f"{passed} {data.once_in(data.period(found.exceedances / fit.observations))}. "
        sentence += (
            f"The plot shows how those {found.exceedances:,} values spread, with {_width(fit, pairs)}."
        )
        details: dict[str, Detail] = (
            {"Tails compared": partial(self._comparison, scene, fit, pairs)} if self.compare else {}
        )
        for column in data.columns if pairs else data.columns[:1]:
            details[f"Tail QQ plot of {data.axis(column).name}"] = partial(self._qq_chart, data, column)
        if not pairs:
            other_axis = partial(plots.density_chart, data, found, not self.log, known and known.margins[0])
            name = f"The same on a {'linear' if self.log else 'log'} axis"
            details[name] = lambda: replace(
                other_axis(), title=name, caption="A good estimate has no bump for each value."
            )
        notes = [*fit.notes, *found.notes, *common.trend_notes(data, *data.columns[: 1 + pairs])]
        if self.compare == "columns":
            notes += unit_notes(scene, self.others_x, self.others_y if pairs else None)
        return View(
            sentence,
            replace(chart, caption=f"{chart.caption} {data.basis}"),
            notes,
            details,
            automatic={"bandwidth": 1, "origin": fit.origin},
        )

    def _qq_chart(self, data: RecordView, column: Column) -> Exhibit:
        fit = self.fit(data, column)
        return plots.qq_chart(data, partial(fit.qq, fit.threshold_at(self.quantile)), column)

    def _comparison(self, scene: Scene, fit: Any, pairs: bool) -> list[Exhibit]:
        if self.compare == "columns":
            candidates = other_samples(scene, fit, self.others_x, self.others_y if pairs else None)
            return comparison(scene, fit, candidates, self.quantile)
        models = scene.stage.remember(fit_tail_models, pairs, lambda: fit_tail_models(fit))
        return comparison(scene, fit, models, self.quantile)

    def call(self, data: RecordView, column: Column | None) -> str:
        """`fit`, as code."""
        options = common.keywords({"selector": self.selector, "origin": self.fit(data, column).origin})
        values = code.columns([column] if column else data.columns)
        scaled = "" if self.bandwidth is None else f".scaled({self.bandwidth!r})"
        return f"ts.fit_tail_density({values}, {options}, per_year={code.per_year(data)}){scaled}"

    def script(self, scene: Scene) -> str:
        data, pairs = scene.data, self._pairs(scene.data)
        lines = [
            f"fit = {self.call(data, None if pairs else 'x')}",
            f"threshold = fit.threshold_at({self.quantile!r})",
        ]
        if pairs:
            lines += [
                "tail, signs = fit.contours(threshold), [record.x_axis.sign, record.y_axis.sign]",
                "contours = {share: path * signs for share, path in tail.log_kernel.items()}",
            ]
        else:
            lines += [
                "tail = fit.curves(threshold)",
                "curve = np.column_stack([record.x_axis.real(tail.grid), tail.log_kernel])",
            ]
        answers = {
            code.period_name(data): "fit.observations / tail.exceedances / fit.per_year",
            "Values beyond": "tail.exceedances",
        }
        for place, column in enumerate(data.columns[: 1 + pairs]):
            level, width = f"threshold[{place}]", f"fit.bandwidth[{place}, {place}] ** 0.5"
            level, width = (level, width) if pairs else ("threshold", "fit.bandwidth")
            answers[code.value_name(data, column, "Threshold")] = f"record.{column}_axis.real({level})"
            answers[f"Bandwidth of {column.upper()}"] = width
        return code.script(lines, answers)


def _width(fit: Any, pairs: bool) -> str:
    if not pairs:
        return f"bandwidth h = {wording.number(fit.bandwidth, 2)} on the log scale"
    return f"bandwidths {wording.listed([wording.number(each**0.5, 2) for each in fit.bandwidth.diagonal()])}"
