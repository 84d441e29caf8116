"""The usual time between rows, and whether the rows keep to it."""

from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Flags, Floats
from tailscope.timing.calendars import DAY, YEAR_DAYS, Stamps

_SAMPLE = 50_000
_ROUND_STEPS = np.array(
    [
        *(count / 86_400 for count in (1, 2, 5, 10, 15, 20, 30)),
        *(count / 1440 for count in (1, 2, 3, 5, 6, 10, 12, 15, 20, 30)),
        *(count / 24 for count in (1, 2, 3, 4, 6, 8, 12)),
        *(1, 2, 3, 5, 7, 14),
        *(YEAR_DAYS / count for count in (12, 4, 2)),
    ]
)


@dataclass(frozen=True)
class Steps:
    """The step in days, and shares that tell a regular series from a list of events."""

    step: float
    single: float
    """The share of intervals that are one step long."""
    filled: float
    """The share of steps that have a row, outages aside."""
    steady: float
    """The share of intervals that are as long as the one before."""
    on_grid: bool
    other_steps: tuple[float, ...] = ()
    """The finest and the coarsest step, if parts of the record have different ones."""
    repeating: float = 0.0
    """The share of intervals that are as long as one of the few before."""

    @property
    def changes(self) -> bool:
        return bool(self.other_steps)

    @property
    def finest(self) -> float:
        return min((self.step, *self.other_steps))

    @property
    def coarsest(self) -> float:
        return max((self.step, *self.other_steps))

    @property
    def regular(self) -> bool:
        mostly_filled = self.filled >= 0.6 and self.single >= (0.55 if self.on_grid else 0.85)
        return mostly_filled or self.steady >= 0.85 or (self.changes and self.repeating >= 0.85)


def measure_steps(stamps: Stamps) -> Steps:
    """Describe the intervals between two or more distinct, rising times."""
    count = len(stamps) - 1
    rows = np.arange(count) if count <= _SAMPLE else np.sort(np.random.default_rng(0).choice(count, _SAMPLE))
    intervals = (stamps[rows + 1] - stamps[rows]) / DAY
    if intervals.min() == intervals.max():
        return Steps(_usual(intervals[:1]), single=1, filled=1, steady=1, on_grid=True)
    # Readings at fixed hours, such as 07, 14 and 21 h, repeat an interval only after a few rows.
    earlier = np.maximum(rows - np.arange(4)[:, None], 1)
    alike = np.abs(intervals - (stamps[earlier] - stamps[earlier - 1]) / DAY) <= 0.12 * intervals
    step = _usual(intervals)
    multiples = intervals / step
    whole = np.round(multiples)
    # Longer silences are outages or the off-season: over 10 days for hourly data, and 30 for daily.
    short = intervals <= max(2.5 * step, min(10 * step, 100), min(240 * step, 30))
    return Steps(
        step=step,
        single=float(np.mean(whole == 1)),
        filled=float(min(1, short.sum() / multiples[short].sum())),
        steady=float(alike[0].mean()),
        on_grid=bool(np.abs(multiples - whole)[short].mean() < 0.15),
        other_steps=_other_steps(intervals, alike.any(axis=0) & (np.abs(multiples - 1) > 0.4)),
        repeating=float(alike.any(axis=0).mean()),
    )


def _usual(intervals: Floats) -> float:
    # The lower quartile is a single step even when most rows are absent; the mean around it cancels jitter.
    step = float(np.quantile(intervals, 0.25, method="lower"))
    for _ in range(4):
        near = intervals[np.abs(intervals / step - 1) < 0.5]
        step = float(near.mean()) if len(near) else step
    nearest = float(_ROUND_STEPS[np.argmin(np.abs(np.log(_ROUND_STEPS / step)))])
    tolerance = 0.02 if nearest > 28 else 0.002 + 2 * near.std() / step / np.sqrt(max(1, len(near)))
    return nearest if abs(nearest / step - 1) <= min(tolerance, 0.05) else step


def _other_steps(intervals: Floats, other: Flags) -> tuple[float, ...]:
    """The range of steps in long stretches at another step, if these hold 2% of the time or of the rows."""
    stretch = 12
    if len(other) < 2 * stretch:
        return ()
    inside = intervals[np.convolve(other, np.ones(stretch), "same") == stretch]
    if max(inside.sum() / intervals.sum(), len(inside) / len(intervals)) < 0.02:
        return ()
    return tuple(np.quantile(inside, [0.02, 0.98], method="nearest").tolist())
