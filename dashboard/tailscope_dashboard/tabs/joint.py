"""What the tabs of the joint methods have in common."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from tailscope.assessment.pairs import assess_pair, window_notes
from tailscope.assessment.risk.counts import RecordedYears
from tailscope.curves import JointCurve
from tailscope.intervals import Band
from tailscope.notes import Note, joined
from tailscope.records.record import Axis
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Chart, Layer, set_aside
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import code, common, periods
from tailscope_dashboard.tabs.tab import Detail, Tab, View


class JointTab(Tab):
    """`fitter` is the public function, and `fit_options` names the settings that it takes."""

    fitter: ClassVar[Callable[..., Any]]
    fit_options: ClassVar[tuple[str, ...]]
    needs = ("series", "pair")
    unlisted = ("p",)
    period = periods.joint_period()
    p = periods.probability()
    axes = common.pair_axes()
    band = common.band()

    def options_in_use(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.fit_options}

    def fit(self, data: RecordView) -> Any:
        common.require_series(data)
        return data.refit(type(self).fitter, **self.options_in_use())

    def joint(self, data: RecordView) -> Any:
        return self.fit(data)

    def doubt(self, data: RecordView) -> str:
        """Why the method is set aside for this pair, if it is."""
        (verdict,) = assess_pair(data.record, {self.title: lambda: self.joint(data)}, data.stage)
        return "" if verdict.fit is None else verdict.doubt

    def curve_chart(self, scene: Scene, p: float) -> Chart:
        data, fit = scene.data, self.joint(scene.data)
        limits = scene.resampled(fit.band_job, p) if self.band else None
        layers = [
            set_aside(joint.curve_layer(data, self.title, fit, p), self.doubt(data)),
            *joint.band_layers(data, limits, colours.METHODS[self.title]),
            *self.beside_curve(scene, p, limits),
        ]
        title = f"Both passed together {data.once_in(data.period(p))}"
        chart = joint.curve_chart(data, title, layers, p, self.axes, scene.truth, fit)
        return replace(chart, caption=joined([chart.caption, corner_line(data, fit, p)]))

    def beside_curve(self, scene: Scene, p: float, limits: Band | None) -> list[Layer]:
        """What the method draws besides its curve and band."""
        return []

    def curve_view(self, data: RecordView, p: float, chart: Chart, details: Mapping[str, Detail]) -> View:
        fit, often = self.joint(data), data.once_in(data.period(p))
        sentence = f"{corner_words(data, fit, p)}, {data.record.together}, {often}."
        sentence += " Every point of the bold curve is as rare."
        notes = [*window_notes(data.record), *fit.notes, *fit.cautions(p), *common.trend_notes(data)]
        return self.with_doubt(data, View(sentence, chart, notes, details, automatic=periods.shown(data, p)))

    def with_doubt(self, data: RecordView, view: View) -> View:
        """A fit that is set aside says so in its sentence, and why in the warning beside it."""
        if not (doubt := self.doubt(data)):
            return view
        own = [note for note in view.notes if isinstance(note, Note) and note.kind == "dependence_class"]
        # The method's own note gives the evidence, where it has one.
        why = Note(own[0] if own else doubt, "dependence_class", "serious")
        notes = [why, *(note for note in view.notes if note not in own)]
        return replace(view, sentence=f"{view.sentence} This fit is set aside.", notes=notes)

    def call(self) -> str:
        return (
            f"ts.{type(self).fitter.__name__}(record.x, record.y, {common.keywords(self.options_in_use())})"
        )

    def joint_call(self) -> str:
        return self.call()

    def script(self, scene: Scene) -> str:
        data = scene.data
        lines = [
            f"period = {data.period(periods.probability_of(self, data)):.12g}",
            f"p = 1 / (period * {code.per_year(data)})  # the chance for one observation",
            f"fit = {self.joint_call()}",
            "curve = fit.curve(p) * [record.x_axis.sign, record.y_axis.sign]  # in the columns' own values",
            "",
            "# The point of the curve that is equally rare in both columns.",
            "scores = fit.exponential_curve(p)",
            "corner = np.interp(0, scores[:, 0] - scores[:, 1], scores[:, 0])",
            "x, y = (margin.from_exponential(corner) for margin in fit.margins)",
        ]
        levels = {
            code.value_name(data, each, "Level"): f"record.{each}_axis.real({each})" for each in data.columns
        }
        return code.script(lines, {**levels, code.period_name(data): "period"})


def corner(fit: JointCurve, p: float) -> list[float]:
    """The curve's point that is equally rare in both columns, in oriented values."""
    scores = fit.exponential_curve(p)
    middle = float(np.interp(0, scores[:, 0] - scores[:, 1], scores[:, 0]))
    return [float(margin.from_exponential(middle)) for margin in fit.margins]


def corner_words(data: RecordView, fit: JointCurve, p: float) -> str:
    x, y = (
        f"{data.axis(column).name} is {data.beyond(column)} {data.say(value, column)}"
        for column, value in zip(data.columns, corner(fit, p), strict=True)
    )
    return f"{x} and {y}"


def corner_line(data: RecordView, fit: JointCurve, p: float) -> Note:
    return both_at_once(data, *map(Axis.real, data.record.axes, corner(fit, p)))


def both_at_once(data: RecordView, x: float, y: float) -> Note:
    """What a joint curve is not for, shown on the record with these real values from it."""
    told = "The curve is for both values at once"
    if data.has_years:
        both, either = data.stage(RecordedYears, data.record, data.columns).passed_pair(x, y)
        told += f". Of {both.of:,} years, {both.years:,} passed both values of its middle point"
        told += f", and {either.years:,} at least one"
    return Note(f"{told}.", "both_at_once", "info", advice="To size a defence, use the Risk tab.")
