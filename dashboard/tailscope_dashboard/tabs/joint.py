"""What the tabs of the joint curves say alike."""

import numpy as np

from tailscope.curves import JointCurve
from tailscope_dashboard.plots.subject import Subject
from tailscope_dashboard.tabs import common


def curve_sentence(subject: Subject, fit: JointCurve, p: float) -> str:
    """The curve, told by its point that is equally rare in both columns."""
    scores = fit.exponential_curve(p)
    middle = float(np.interp(0, scores[:, 0] - scores[:, 1], scores[:, 0]))
    x, y = (
        f"{subject.axis(column).name} is {subject.beyond(column)} "
        f"{subject.say(float(margin.from_exponential(middle)), column)}"
        for column, margin in zip(subject.columns, fit.margins, strict=True)
    )
    return (
        f"About {subject.once_in(subject.period(p))}, {x} while {y}. Every point of the bold curve is as "
        "rare."
    )


def curve_notes(subject: Subject, fit: JointCurve, p: float) -> list[str]:
    return [*fit.notes, *fit.cautions(p), *common.trend_notes(subject)]


def curve_script(call: str, p: float) -> str:
    return (
        f"fit = {call}\n"
        f"curve = fit.curve({p!r})\n"
        "numbers = [record.x_axis.real(curve[:, 0]), record.y_axis.real(curve[:, 1])]"
    )
