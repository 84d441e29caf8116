"""What the tabs of the joint methods have in common."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from tailscope.assessment.pairs import assess_pair
from tailscope.curves import JointCurve
from tailscope.notes import Note
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common, periods
from tailscope_dashboard.tabs.tab import Tab, View


class JointTab(Tab):
    """`fitter` is the public function, and `fit_options` names the settings that it takes."""

    fitter: ClassVar[Callable[..., Any]]
    fit_options: ClassVar[tuple[str, ...]]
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

    def call(self) -> str:
        return (
            f"ts.{type(self).fitter.__name__}(record.x, record.y, {common.keywords(self.options_in_use())})"
        )

    def script(self, scene: Scene) -> str:
        return (
            f"fit = {self.call()}\ncurve = fit.curve({periods.probability_of(self, scene.data)!r})\n"
            "numbers = [record.x_axis.real(curve[:, 0]), record.y_axis.real(curve[:, 1])]"
        )


def corner_words(data: RecordView, fit: JointCurve, p: float) -> str:
    """The curve's point that is equally rare in both columns."""
    scores = fit.exponential_curve(p)
    middle = float(np.interp(0, scores[:, 0] - scores[:, 1], scores[:, 0]))
    x, y = (
        f"{data.axis(column).name} is {data.beyond(column)} "
        f"{data.say(float(margin.from_exponential(middle)), column)}"
        for column, margin in zip(data.columns, fit.margins, strict=True)
    )
    return f"{x} while {y}"


def curve_sentence(data: RecordView, fit: JointCurve, p: float) -> str:
    often = data.once_in(data.period(p))
    return f"{corner_words(data, fit, p)} {often}. Every point of the bold curve is as rare."


def with_doubt(view: View, doubt: str) -> View:
    """A fit that is set aside says so in its sentence, and why in the warning beside it."""
    if not doubt:
        return view
    own = [note for note in view.notes if isinstance(note, Note) and note.kind == "dependence_class"]
    # The method's own note gives the evidence, where it has one.
    why = Note(own[0] if own else doubt, "dependence_class", "serious")
    notes = [why, *(note for note in view.notes if note not in own)]
    return replace(view, sentence=f"{view.sentence} This fit is set aside.", notes=notes)


def curve_notes(data: RecordView, fit: JointCurve, p: float) -> list[str]:
    return [*fit.notes, *fit.cautions(p), *common.trend_notes(data)]
