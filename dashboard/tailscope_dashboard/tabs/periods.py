"""The return period of a joint curve, and the probability p per observation that it stands for."""

import math
from typing import Any

from tailscope import InputError, wording
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Period, log_steps, slider
from tailscope_dashboard.tabs.common import PERIODS, as_period

STEPS = [0.05, 0.1, 0.2, 0.5, 1, *PERIODS, 20_000, 50_000, 100_000]
OPENING = (0.1, 1, 2, 5, 10, 20, 50, 100)
PROBABILITIES = log_steps(1e-7, 0.1)
COMMONEST = 0.5


def joint_period(label: str = "Return period") -> Any:
    """None is chosen from the record. 0 leaves the choice to p, as format 1 did."""
    return Period(
        None,
        steps=STEPS,
        label=label,
        doc="How rarely a point of the curve is passed in both columns at once; p is that chance for one "
        "observation. Type any period, or a chance such as p = 0.001. Empty is about the record's length.",
        reading=_with_p,
        least=0,
    )


def probability() -> Any:
    """It has no control of its own: while it is set, the period's slider shows it."""
    return slider(None, steps=PROBABILITIES, label="Probability p", doc="The chance for one observation.")


def probability_of(tab: Any, data: RecordView) -> float:
    """The p that a tab's `p` and `period` ask for."""
    if tab.p:
        return float(tab.p)
    if tab.period == 0:
        return min(PROBABILITIES[::10], key=lambda step: abs(math.log(step * max(data.record.pairs, 1) / 3)))
    if (p := _chance(data, tab.period or opening_period(data))) > COMMONEST:
        shortest = wording.once_in(data.period(COMMONEST), data.period_unit)
        raise InputError(f"This record has no curve that is passed more than {shortest}. Raise the period.")
    return p


def shown(data: RecordView, p: float) -> dict[str, float]:
    """Where the slider stands for this p."""
    return {"period": float(f"{data.period(p) / data.period_multiplier:.12g}"), "p": p}


def opening_period(data: RecordView) -> float:
    """The longest round period that the record about covers."""
    covered = 1.3 * data.record.pairs / data.per_year / data.period_multiplier
    possible = [each for each in STEPS if _chance(data, each) <= 0.1] or STEPS[-1:]
    return max([possible[0], *(each for each in OPENING if each <= covered)])


def family(data: RecordView) -> list[float]:
    """The chances of a few curves for scale: powers of ten, which stay put while the slider moves."""
    power = math.ceil(math.log10(opening_period(data)) - 1e-9)
    chances = (_chance(data, 10.0**each) for each in range(power - 2, power + 2))
    return [each for each in chances if each <= 0.1001]


def _chance(data: RecordView, period: float) -> float:
    return 1 / (period * data.period_multiplier * data.per_year)


def _with_p(value: float, scene: Scene | None) -> str:
    chance = "" if scene is None else f" · p = {wording.number(_chance(scene.data, value), 2)}"
    return as_period(value, scene) + chance
