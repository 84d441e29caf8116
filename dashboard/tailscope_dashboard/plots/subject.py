"""The record as plots and sentences see it: in real units, with dates, and with its periods in years."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope import InputError
from tailscope.arrays import Floats, Indices
from tailscope.distributions.margins import sorted_quantile
from tailscope.inputs import present
from tailscope.reading.units import unit_in_name
from tailscope.records.selection import Axis, Record
from tailscope_dashboard import wording
from tailscope_dashboard.analysis.stages import Stages
from tailscope_dashboard.plots.chart import Layer, Limits, Scale
from tailscope_dashboard.plots.clouds import scatter

Column = Literal["x", "y"]
Result = TypeVar("Result")


class Subject:
    """The core works on values turned so that large means extreme. Everything shown is turned back here.

    Without dates there are no years, so periods count observations and are a hundred times as long.
    """

    def __init__(self, record: Record) -> None:
        self.record = record
        self.stage = Stages()
        self._last_fits: dict[object, Any] = {}
        self.has_years = record.per_year is not None
        self.per_year = record.per_year or 1.0
        self.period_unit = "year" if self.has_years else "observation"
        self.stretch = 1 if self.has_years else 100
        self.columns: tuple[Column, ...] = ("x",) if record.y is None else ("x", "y")

    def values(self, column: Column = "x") -> Floats:
        return self.record.x if column == "x" else self.pair()[1]

    def pair(self) -> tuple[Floats, Floats]:
        if self.record.y is None:
            raise InputError(
                "This tab looks at two columns together. Choose a Y in the sidebar, add a second file, "
                "or pick an example or a simulation with two variables."
            )
        return self.record.x, self.record.y

    def fit(self, stage: Callable[..., Result], column: Column = "x", /, **options: Any) -> Result:
        """`stage(values, **options)`, remembered."""
        key = (column, *options.items())
        return self.stage.remember(stage, key, lambda: stage(self.values(column), **options))

    def fit_pair(self, stage: Callable[..., Result], /, **options: Any) -> Result:
        """`stage(x, y, **options)`, remembered."""
        return self.stage.remember(stage, ("pair", *options.items()), lambda: stage(*self.pair(), **options))

    def fit_both(self, stage: Callable[..., Result], /, **options: Any) -> Result:
        """The same for a stage that takes one column or two."""
        return self.fit(stage, **options) if self.record.y is None else self.fit_pair(stage, **options)

    def refit(self, method: Callable[..., Result], /, **options: Any) -> Result:
        """`fit_pair` for a fit whose `with_options` keeps the stages that the changed options leave alone."""

        def fit() -> Result:
            last = self._last_fits.get(method)
            made: Result = method(*self.pair(), **options) if last is None else last.with_options(**options)
            self._last_fits[method] = made
            return made

        return self.stage.remember(method, tuple(options.items()), fit)

    def axis(self, column: Column = "x") -> Axis:
        axis = self.record.x_axis if column == "x" else self.record.y_axis
        assert axis is not None
        return axis

    def real(self, values: ArrayLike, column: Column = "x") -> Floats:
        return np.asarray(self.axis(column).sign * np.asarray(values, dtype=float))

    def real_curve(self, curve: Floats) -> tuple[Floats, Floats]:
        return self.real(curve[:, 0]), self.real(curve[:, 1], "y")

    def label(self, column: Column = "x") -> str:
        axis = self.axis(column)
        named = axis.name.endswith((")", "]")) and unit_in_name(axis.name) == axis.unit
        shown = named or f"({axis.unit})" in axis.name or not axis.unit
        return axis.name if shown else f"{axis.name} ({axis.unit})"

    def scale(self, column: Column = "x", *, log: bool = False, limits: Limits | None = None) -> Scale:
        return Scale(self.label(column), log, limits, column)

    def period_scale(self, limits: Limits | None = None) -> Scale:
        return Scale(f"Return period ({self.period_unit}s)", log=True, limits=limits)

    def say(self, value: float, column: Column = "x", digits: int = 3) -> str:
        real = float(self.real(value, column))
        return wording.quantity(real, self.axis(column).unit, digits + self._extra_digits(real, column))

    def number(self, real: float) -> str:
        """A value of X in real units, without the unit's name."""
        return wording.number(real, 3 + self._extra_digits(real, "x"))

    def _extra_digits(self, real: float, column: Column) -> int:
        ordered = self.stage(self._ordered, column)
        return wording.extra_digits(real, float(ordered[-1] - ordered[0]) if len(ordered) else 0)

    def lowest(self, column: Column = "x") -> float:
        """The smallest value on record, in real units."""
        return float(self.real(self.ordered(column)[[0, -1]], column).min())

    def beyond(self, column: Column = "x") -> str:
        return "above" if self.axis(column).sign > 0 else "below"

    def once_in(self, period: float) -> str:
        return wording.once_in(period, self.period_unit)

    def period(self, probability: float) -> float:
        return 1 / (probability * self.per_year) if probability > 0 else np.inf

    def quantile(self, share: float, column: Column = "x") -> float:
        return float(sorted_quantile(self.ordered(column), share))

    def ordered(self, column: Column = "x") -> Floats:
        ordered = self.stage(self._ordered, column)
        if not len(ordered):
            raise InputError(f"{self.axis(column).name} has no values in this selection. Widen it.")
        return ordered

    def _ordered(self, column: Column) -> Floats:
        return np.sort(present(self.values(column)))

    def when(self, time: pd.Timestamp) -> str:
        if self.record.kind == "annual" and time.is_year_start:
            return str(time.year)
        day = f"{time.day} {time.month_name()[:3]} {time.year}"
        return day if time == time.normalize() else f"{day}, {time.hour:02}:{time.minute:02}"

    def describe(self, rows: Indices) -> list[str]:
        """The date and values of each row, for hovering."""
        times = self.record.times
        lines = [
            [f"Row {row + 1:,}" for row in rows]
            if times is None
            else [self.when(time) for time in times[rows]]
        ]
        for column in self.columns:
            name = self.axis(column).name
            lines.append([f"{name}: {self.say(value, column, 5)}" for value in self.values(column)[rows]])
        return ["\n".join(parts) for parts in zip(*lines, strict=True)]

    def ceilings(self, log: bool) -> tuple[float, ...]:
        """Where to cut an axis of low extremes, if the high ones would squeeze them into its edge."""
        return tuple(
            np.inf if log or self.axis(each).sign > 0 else self._ceiling(each) for each in self.columns
        )

    def _ceiling(self, column: Column) -> float:
        lowest, usual, highest = self.real([self.quantile(share, column) for share in (1, 0.4, 0)], column)
        return float(usual) if 0 < 5 * (usual - lowest) < highest - usual else np.inf

    def cloud(self, log: bool = False, ceilings: tuple[float, ...] = (np.inf, np.inf)) -> list[Layer]:
        return self.stage(self._cloud, log, ceilings)

    def _cloud(self, log: bool, ceilings: tuple[float, ...]) -> list[Layer]:
        x, y = self.real(self.pair()[0]), self.real(self.pair()[1], "y")
        x[(x > ceilings[0]) | (y > ceilings[1])] = np.nan
        signs = self.axis("x").sign, self.axis("y").sign
        return scatter(x, y, self.describe, log=log, signs=signs)

    def special_cloud(self, place: Callable[[Floats, Floats], Floats], log: bool) -> list[Layer]:
        """The pairs on the scale that `place` maps them to."""
        x, y = place(*self.pair()).T
        return scatter(x, y, self.describe, log=log)

    @property
    def basis(self) -> str:
        """What a return period counts."""
        if not self.has_years:
            return (
                "The data has no dates, so periods count observations. For years, set the observations per "
                "year."
            )
        return {
            "observations": f"Return periods count observations ({wording.number(self.per_year, 5)} a year): "
            "an event that lasts several steps counts several times.",
            "events": f"Return periods count events ({wording.number(self.per_year)} a year).",
            "years": "Return periods count years in which the level is passed.",
        }[self.record.counts]
