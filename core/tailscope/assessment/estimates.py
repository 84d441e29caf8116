"""What every model of one column answers, in the column's own values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.intervals import Interval
from tailscope.notes import Note
from tailscope.records.record import Axis

Run = Callable[..., Any]
"""Given what makes a resampling job and its arguments, the job's result, or None if there is none yet."""


class Estimate(Protocol):
    """Low extremes are low values here. An interval is None while its resampling has yet to run."""

    def return_level(self, years: ArrayLike) -> float | Floats: ...
    def return_period(self, value: ArrayLike) -> float | Floats: ...
    def interval(self, years: ArrayLike, *, level: float = 0.95) -> Interval | None: ...
    def period_interval(self, value: ArrayLike, *, level: float = 0.95) -> Interval | None: ...
    def cautions(self, years: ArrayLike) -> Sequence[Note]: ...


@dataclass(frozen=True, eq=False)
class ResampledEstimate:
    """A fit to oriented values as an `Estimate`. `resampling` gives the options of its jobs."""

    fit: ReturnLevels
    axis: Axis
    counts_years: bool
    run: Run
    resampling: Callable[[], Mapping[str, Any]]

    def return_level(self, years: ArrayLike) -> float | Floats:
        return self.axis.real(self.fit.return_level(years))

    def return_period(self, value: ArrayLike) -> float | Floats:
        periods: Floats = self.fit.return_period(self.axis.sign * np.asarray(value))
        return periods

    def interval(self, years: ArrayLike, *, level: float = 0.95) -> Interval | None:
        limits: Interval | None = self.run(self.fit.interval_job, years, level=level, **self.resampling())
        if limits is None or self.axis.sign > 0:
            return limits
        return replace(limits, lower=-limits.upper, upper=-limits.lower)

    def period_interval(self, value: Any, *, level: float = 0.95) -> Interval | None:
        job, oriented = self.fit.period_interval_job, self.axis.sign * value
        limits: Interval | None = self.run(job, oriented, level=level, **self.resampling())
        return limits

    def cautions(self, years: ArrayLike) -> list[Note]:
        found = list(self.fit.cautions(years))
        if not self.counts_years:
            far = "This lies far beyond the record, so it rests on the model more than on the data."
            found = [each.reworded(far) for each in found if each.kind == "extrapolation"]
        crosses = np.min(self.return_level(years)) < 0 <= np.nanmin(self.axis.real(self.fit.values))
        if crosses and self.axis.quantity.kind != "temperature":
            below = "It gives a level below zero, which the record never reaches. That may be impossible."
            found.append(Note(below, "implausible"))
        return found
