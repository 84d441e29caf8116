"""What the tabs of the joint curves say alike."""

import numpy as np

from tailscope.curves import JointCurve
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.tabs import common


def curve_sentence(data: RecordView, fit: JointCurve, p: float) -> str:
    """The curve, told by its point that is equally rare in both columns."""
    scores = fit.exponential_curve(p)
    middle = float(np.interp(0, scores[:, 0] - scores[:, 1], scores[:, 0]))
    x, y = (
        f"{data.axis(column).name} is {data.beyond(column)} "
        f"{data.say(float(margin.from_exponential(middle)), column)}"
        for column, margin in zip(data.columns, fit.margins, strict=True)
    )
    return f"About {data.once_in(data.period(p))}, {x} while {y}. Every point of the bold curve is as rare."


def curve_notes(data: RecordView, fit: JointCurve, p: float) -> list[str]:
    return [*fit.notes, *fit.cautions(p), *common.trend_notes(data)]


def curve_script(call: str, p: float) -> str:
    return (
        f"fit = {call}\n"
        f"curve = fit.curve({p!r})\n"
        "numbers = [record.x_axis.real(curve[:, 0]), record.y_axis.real(curve[:, 1])]"
    )
