"""What the tabs of the joint methods have in common."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from tailscope.curves import JointCurve
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.tab import Tab


class JointTab(Tab):
    """`fitter` is the public function, and `fit_options` names the settings that it takes."""

    fitter: ClassVar[Callable[..., Any]]
    fit_options: ClassVar[tuple[str, ...]]
    p = common.probability()
    band = common.band()

    def options_in_use(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.fit_options}

    def fit(self, data: RecordView) -> Any:
        common.require_series(data)
        return data.refit(type(self).fitter, **self.options_in_use())

    def joint(self, data: RecordView) -> Any:
        return self.fit(data)

    def call(self) -> str:
        return (
            f"ts.{type(self).fitter.__name__}(record.x, record.y, {common.keywords(self.options_in_use())})"
        )

    def script(self, scene: Scene) -> str:
        return (
            f"fit = {self.call()}\ncurve = fit.curve({common.chosen_probability(self.p, scene.data)!r})\n"
            "numbers = [record.x_axis.real(curve[:, 0]), record.y_axis.real(curve[:, 1])]"
        )


def curve_sentence(data: RecordView, fit: JointCurve, p: float) -> str:
    """The curve, told by its point that is equally rare in both columns."""
    scores = fit.exponential_curve(p)
    middle = float(np.interp(0, scores[:, 0] - scores[:, 1], scores[:, 0]))
    x, y = (
        f"{data.axis(column).name} is {data.beyond(column)} "
        f"{data.say(float(margin.from_exponential(middle)), column)}"
        for column, margin in zip(data.columns, fit.margins, strict=True)
    )
    return f"{x} while {y} {data.once_in(data.period(p))}. Every point of the bold curve is as rare."


def curve_notes(data: RecordView, fit: JointCurve, p: float) -> list[str]:
    return [*fit.notes, *fit.cautions(p), *common.trend_notes(data)]
