"""The record as plots and sentences see it: in real units, with dates, and with its periods in years."""

import contextlib
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tailscope import FitError, InputError, Selection, wording
from tailscope.arrays import Floats, Indices
from tailscope.assessment.assess import Assessment, assess
from tailscope.assessment.verdicts import Verdict
from tailscope.diagnostics.lags import coincidence_by_lag
from tailscope.distributions.margins import sorted_quantile
from tailscope.inputs import present
from tailscope.intervals import Interval
from tailscope.reading.units import unit_in_name
from tailscope.records.daily import DAILY
from tailscope.records.selection import Record
from tailscope.records.settings import DURATION_BY
from tailscope.records.steps.exclusions import described
from tailscope.timing.calendars import DAY, MONTH_NAMES, days_of_months, season_name, wall_clock
from tailscope.timing.durations import Duration
from tailscope.timing.model_dates import column_texts, time_text
from tailscope_dashboard.state.record_fits import Column, RecordFits

__all__ = ["Column", "RecordView"]

DESIGN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
WINDOWS = ("3h", "12h", "1D", "2D", "3D", "5D", "7D")
STEPS = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4}


class RecordView(RecordFits):
    """The core works on values turned so that large means extreme. Everything shown is turned back here.

    Without dates there are no years, so periods count observations and are a hundred times as long.
    """

    def __init__(self, record: Record, selection: Selection | None = None, title: str = "") -> None:
        super().__init__(record)
        self.selection, self.title = selection or Selection(), title
        self.has_years = record.per_year is not None
        self.per_year = record.per_year or 1.0
        self.period_unit = "year" if self.has_years else "observation"
        self.period_multiplier = 1 if self.has_years else 100
        self.columns: tuple[Column, ...] = ("x",) if record.y is None else ("x", "y")
        self.has_pairs = record.y is not None and record.kind != "annual"
        self.axis = record.axis
        self._described: dict[int, str] = {}
        self.names: dict[str, str] = {column: self.axis(column).name for column in self.columns}

    def real(self, values: ArrayLike, column: Column = "x") -> Floats:
        return np.asarray(self.axis(column).sign * np.asarray(values, dtype=float))

    def real_curve(self, curve: Floats) -> tuple[Floats, Floats]:
        return self.real(curve[:, 0]), self.real(curve[:, 1], "y")

    def label(self, column: Column = "x") -> str:
        axis = self.axis(column)
        named = axis.name.endswith((")", "]")) and unit_in_name(axis.name) == axis.unit
        shown = named or f"({axis.unit})" in axis.name or not axis.unit
        return axis.name if shown else f"{axis.name} ({axis.unit})"

    def say(self, oriented: float, column: Column = "x") -> str:
        return self.quantity(float(self.real(oriented, column)), column)

    def quantity(self, real: float, column: Column = "x") -> str:
        """A level, with its unit."""
        return wording.with_unit(wording.level(real, self.span(column)), self.axis(column).unit)

    def say_recorded(self, oriented: float, column: Column = "x") -> str:
        """A value that was observed or typed, with its unit."""
        real = self.axis(column).sign * float(oriented)
        return wording.with_unit(wording.recorded(real, self.span(column)), self.axis(column).unit)

    def span(self, column: Column = "x") -> float:
        ordered = self.stage(self._ordered, column)
        return float(ordered[-1] - ordered[0]) if len(ordered) else 0

    def lowest(self, column: Column = "x") -> float:
        """The smallest value on record, in real units."""
        return float(self.real(self.ordered(column)[[0, -1]], column).min())

    def beyond(self, column: Column = "x") -> str:
        return "above" if self.axis(column).sign > 0 else "below"

    @property
    def length(self) -> float:
        """The years of data, or the observations if years are unknown."""
        return len(self.ordered()) / self.per_year

    @cached_property
    def counted(self) -> str:
        """What the papers' methods count: "day", "hour", "month", "event" or "observation"."""
        times = self.record.times
        if self.record.counts != "observations":
            return "event"
        if times is None or len(times) < 2:
            return "observation"
        step = float(np.median(np.diff(times[:2000].to_numpy()) / DAY))
        return next((name for name, days in STEPS.items() if abs(step / days - 1) < 0.05), "observation")

    def once_in(self, period: float, yearly: bool = False) -> str:
        """How often, in words that say what is counted. `yearly` periods count years."""
        if not self.has_years or (self.counted == "event" and not yearly):
            return wording.once_in(period, self.period_unit)
        return wording.in_years(period) if yearly else wording.in_steps(period, self.counted)

    def level_words(self, verdict: Verdict, period: float, limits: Interval | None = None) -> str:
        """A model's level with its unit and range, to the figures that it has in a design table."""
        span, unit = self.span("y" if verdict.column == "y" else "x"), verdict.axis.unit
        periods = sorted({period, *self.design_periods})
        levels = verdict.return_level(periods)
        level, digits = (
            levels[periods.index(period)],
            wording.figures_apart(levels, span)[periods.index(period)],
        )
        if limits is None:
            return wording.with_unit(wording.level(level, span, digits), unit)
        ends = float(limits.lower), float(limits.upper)
        return wording.with_interval(level, *ends, unit, f"{limits.level:.0%} range", span, digits)

    def level_cells(self, levels: ArrayLike, limits: Interval | None = None, column: str = "x") -> list[str]:
        """A column of a table, in which no two different levels read alike."""
        span, values = self.span("y" if column == "y" else "x"), np.ravel(levels).tolist()
        digits = wording.figures_apart(values, span)
        if limits is None:
            return [wording.level(value, span, count) for value, count in zip(values, digits, strict=True)]
        rows = zip(values, np.ravel(limits.lower), np.ravel(limits.upper), digits, strict=True)
        return [wording.with_interval(*row[:3], span=span, digits=row[3]) for row in rows]

    @property
    def design_periods(self) -> tuple[int, ...]:
        return tuple(period for period in DESIGN_PERIODS if self.has_years and period * self.per_year > 1)

    def in_climate(self, sentence: str) -> str:
        """A sentence that is quoted alone must not pass for one about the record as it was."""
        return sentence if self.record.climate is None else f"In {self.record.climate.name} — {sentence}"

    def assess(self, column: Column = "x", **options: Any) -> Assessment:
        return assess(self.record, column, per_year=self.per_year, stage=self.stage, **options)

    def years(self, *columns: Column) -> str:
        """Such as "1950–2013": from the first to the last row in which all these columns have a value."""
        seen = np.ones(self.record.rows, bool)
        for column in columns:
            seen &= ~np.isnan(self.values(column))
        if (times := self.record.times) is None or not seen.any():
            return ""
        ends = times[int(seen.argmax())], times[-1 - int(seen[::-1].argmax())]
        return "–".join(dict.fromkeys(str(end.year) for end in ends))

    @cached_property
    def context(self) -> str:
        """What was fitted. It stands beside every number, so that none is taken for another's."""
        spans = {self.axis(column).name: self.years(column) for column in self.columns}
        same = len(set(spans.values())) == 1
        told = [self.years("x") if same else ", ".join(f"{name} {span}" for name, span in spans.items())]
        if self.selection.months:
            told.append(f"{season_name(days_of_months(self.selection.months))} only")
        columns = [self.axis(column).column for column in self.columns]
        if left_out := [each for each in self.selection.exclusions if any(map(each.covers, columns))]:
            told.append(f"without {described(left_out, 2)}")
        mended = {"differences": "differences of a running total", "adjusted": "adjusted in part"}
        mended["invalid"] = "without values out of range"
        told += dict.fromkeys(mended[note.kind] for note in self.record.notes if note.kind in mended)
        if self.selection.daily:
            statistics = filter(None, [self.selection.daily, self.selection.daily_y])
            told.append(f"daily {' and '.join(dict.fromkeys(DAILY[each] for each in statistics))}")
        if self.record.duration:
            told.append(f"{self.record.duration.adjective} {DURATION_BY[self.selection.duration_by]}s")
        if self.selection.remove_cycle:
            told.append("annual cycle removed")
        if lows := [self.axis(column).name for column in self.columns if self.axis(column).sign < 0]:
            told.append(f"low extremes of {wording.listed(lows)}")
        if self.record.climate is not None:
            told.append(f"moved to {self.record.climate.name}")
        return " · ".join(filter(None, [self.title, *told]))

    @cached_property
    def windows(self) -> dict[str, str]:
        """What "together" could mean for this pair, by its words. Empty where there is no choice."""
        record, sampling = self.record, self.record.series.samplings[0]
        if not self.has_pairs or sampling is None or sampling.step > 1.5:
            return {}
        if record.declustering:
            return {"In the same event": self.selection.within or ""}
        suggested = 0
        with contextlib.suppress(FitError, InputError):
            suggested = self.stage(coincidence_by_lag, record).suggested_days
        offered = set(map(Duration.of, filter(None, [*WINDOWS, self.selection.within, suggested])))
        same = replace(record, within=None).together
        windows = {same[0].upper() + same[1:]: ""}
        for each in sorted(offered, key=lambda each: each.days):
            if each.days >= 0.99 * sampling.step or each == record.within:
                windows[f"Within {each}" + " (suggested)" * (each.days == suggested)] = each.code
        return windows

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
        date, _, clock = time_text(time, self.record.calendar).partition(" ")
        year, month, day = map(int, date.rsplit("-", 2))
        return f"{day} {MONTH_NAMES[month - 1][:3]} {year}" + (clock and f", {clock[:5]}")

    def dates(self, rows: Indices | slice = slice(None)) -> NDArray[np.str_] | None:
        """The rows' times as an export writes them."""
        times = self.record.times
        return None if times is None else column_texts(wall_clock(times[rows]), self.record.calendar)

    def say_yearly(self, oriented: Floats, years: Indices, column: Column = "x") -> list[str]:
        """Values of these years, for hovering. Those that were moved tell what was recorded."""
        if (climate := self.record.climate) is None:
            return [self.say_recorded(value, column) for value in oriented]
        seen = climate.recorded(self.real(oriented, column), years, self.columns.index(column))
        return [
            f"{self.say_recorded(recorded, column)} as recorded, drawn at {self.say(moved, column)}"
            for recorded, moved in zip(self.real(seen, column), oriented, strict=True)
        ]

    def recorded(self, column: Column = "x") -> Floats:
        """`values` before any move to another climate."""
        return self.stage(self.record.as_recorded, column)

    def describe(self, rows: Indices) -> list[str]:
        """The date and values of each row, for hovering. A slider asks for much the same rows each time."""
        if new := [row for row in rows.tolist() if row not in self._described]:
            self._described.update(zip(new, self._describe(np.array(new)), strict=True))
        return [self._described[row] for row in rows.tolist()]

    def _describe(self, rows: Indices) -> list[str]:
        times = self.record.times
        lines = [
            [f"Row {row + 1:,}" for row in rows]
            if times is None
            else [self.when(time) for time in times[rows]]
        ]
        for column in self.columns:
            name = self.axis(column).name
            told = [f"{name}: {self.say_recorded(value, column)}" for value in self.recorded(column)[rows]]
            if self.record.climate is not None:
                moved = zip(told, self.values(column)[rows], strict=True)
                told = [f"{text} as recorded, drawn at {self.say(value, column)}" for text, value in moved]
            lines.append(told)
        return ["\n".join(parts) for parts in zip(*lines, strict=True)]

    @property
    def basis(self) -> str:
        """What a return period counts."""
        if not self.has_years:
            return "Without dates, periods count observations."
        return {
            "observations": f"This method counts every {self.counted} beyond a level, so a long event counts "
            "several times.",
            "events": f"Return periods count events ({wording.number(self.per_year)} a year).",
            "years": "Return periods count years in which the level is passed.",
        }[self.record.counts]
