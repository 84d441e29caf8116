"""The record that is analysed: one or two columns, turned so that extreme means large."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.drift import NO_DRIFT, Drift
from tailscope.errors import InputError
from tailscope.inputs import check_between, check_choice, present, require_per_year
from tailscope.notes import Note, Severity
from tailscope.records.axis import Axis
from tailscope.records.climate.move import Climate
from tailscope.records.clusters import Declustering, extremal_index
from tailscope.records.maxima import AnnualMaxima, dated_maxima, undated_maxima
from tailscope.records.neighbours import Neighbours
from tailscope.records.observations import Observation, joint_rarity
from tailscope.records.rows import Rows
from tailscope.records.settings import Selection
from tailscope.records.trend import Trend, find_trend
from tailscope.timing.calendars import DAY, step_name, wall_clock, year_blocks
from tailscope.timing.dates import Date, date_text
from tailscope.timing.durations import Duration
from tailscope.timing.model_dates import day_text
from tailscope.timing.provenance import Provenance
from tailscope.timing.years import KINDS, Kind, find_sampling

__all__ = ["Axis", "Observation", "Record", "Rows"]

FAULTS = ("false_zeros", "running_total", "outliers", "jump")
_UNDATED_BLOCKS = 30
_QUANTILE = 0.95
_SHOWN = ("x", "y", "times", "x_axis", "y_axis")
_DERIVED: Any = ...


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """What every fit takes: `x`, `y` and `per_year`. Made by `select`."""

    axes: tuple[Axis, ...]
    series: Rows
    """The selected rows before declustering."""
    calendar: str = "standard"
    duration: Duration | None = None
    """The length of the window of which each value is the total or mean."""
    all_dates: Rows = field(default=Rows(None, ()))
    events: Rows | None = None
    per_year: float | None = None
    series_per_year: float | None = None
    per_year_reason: str = ""
    kind: Kind = "regular"
    year_start: int = 1
    declustering: Declustering | None = None
    notes: tuple[Note, ...] = ()
    climate: Climate | None = None
    """The climate to which the values were moved. `all_dates` and `value_at` stay as recorded."""
    provenances: tuple[Provenance, ...] = (Provenance(), Provenance())
    """What each column's file tells of its years."""
    within: Duration | None = None
    """How far apart x and y may be and count as together. `y` then holds the most extreme value so near."""
    _nearby: Floats | None = None
    neighbours: Neighbours | None = field(default=None, kw_only=True)
    """The other stations that inform the best estimate of x."""
    _selection: Selection = field(default=Selection(), kw_only=True)
    x: Floats = field(default=_DERIVED, kw_only=True)
    y: Floats | None = field(default=_DERIVED, kw_only=True)
    times: pd.DatetimeIndex | None = field(default=_DERIVED, kw_only=True)
    x_axis: Axis = field(default=_DERIVED, kw_only=True)
    y_axis: Axis | None = field(default=_DERIVED, kw_only=True)
    _derived: tuple[Any, ...] = field(default=(_DERIVED,) * 5, kw_only=True)
    """Those five as they follow from the other fields. Any that differs was given to `replace`."""

    def __post_init__(self) -> None:
        before = dict(zip(_SHOWN, self._derived, strict=True))
        if given := {name: value for name in _SHOWN if (value := getattr(self, name)) is not before[name]}:
            vars(self).update(self._fields_for(**self._shown() | given))
        shown = self._shown()
        vars(self).update(shown, _derived=tuple(shown.values()))

    def _shown(self) -> dict[str, Any]:
        rows, pair = self.events or self.series, len(self.axes) > 1
        y, y_axis = (rows.columns[1], self.axes[1]) if pair else (None, None)
        y = self._nearby if pair and self._nearby is not None and rows is self.series else y
        return dict(zip(_SHOWN, (rows.columns[0], y, rows.times, self.axes[0], y_axis), strict=True))

    def _fields_for(self, x: Any, y: Any, times: Any, x_axis: Axis, y_axis: Axis | None) -> dict[str, Any]:
        """Fits, annual maxima and events must all see values that a program has put in."""
        shown, columns = self._shown(), tuple(np.asarray(each, float) for each in (x, y) if each is not None)
        axes = tuple(map(Axis.holding, (x_axis, y_axis or Axis("y")), columns))
        fields = {"axes": axes, "provenances": (*self.provenances, Provenance())[: len(axes)]}
        if x is shown["x"] and times is shown["times"] and (y is None or y is shown["y"]):
            return fields
        if times is not None and len(times) != len(x):
            times = None
        rows = Rows(times, columns, end_intervals=self.series.end_intervals)
        if times is not None:
            kept = times is self.series.times and len(columns) <= len(self.series.samplings)
            found = (find_sampling(rows.stamps, each, kind=self.kind) for each in columns)
            rows = replace(rows, samplings=self.series.samplings if kept else tuple(found))
        rates = {"series_per_year": self.per_year, "_nearby": None}
        return {**fields, **rates, "series": rows, "all_dates": rows, "events": None}

    def noted(self, text: str, kind: str, severity: Severity = "info") -> "Record":
        return replace(self, notes=(*self.notes, Note(text, kind, severity)))

    def __repr__(self) -> str:
        names = " and ".join(axis.name for axis in self.axes)
        rate = "" if self.per_year is None else f", {self.per_year:,.6g} a year"
        return "\n".join([f"{KINDS[self.kind]} of {names}: {self.rows:,} rows{rate}", *self.notes])

    @cached_property
    def counts(self) -> str:
        """What a return period counts: "observations", "events" or, for annual maxima, "years"."""
        listed = self.kind == "events" and self.declustering is None and self.times is not None
        # Wet days often follow each other, and separate storms do not.
        waits = np.diff(self.series.stamps[~np.isnan(self.x)]) if listed else np.empty(0, "m8[D]")
        if len(waits) and np.mean(waits <= DAY) > 0.2:
            return "observations"
        return {"regular": "observations", "events": "events", "annual": "years"}[self.kind]

    @property
    def overlap(self) -> float:
        """The most days by which two windows of the duration can lie apart and still share a row."""
        shared = self.duration.days - self._step if self.duration else 0.0
        return shared if shared > self._step / 2 else 0.0

    @property
    def _step(self) -> float:
        return sampling.step if (sampling := self.series.samplings[0]) else 0.0

    @property
    def rows(self) -> int:
        return len(self.x)

    @cached_property
    def missing_x(self) -> int:
        return int(np.isnan(self.x).sum())

    @cached_property
    def missing_y(self) -> int:
        return 0 if self.y is None else int(np.isnan(self.y).sum())

    @cached_property
    def pairs(self) -> int:
        """The rows in which neither column is missing; 0 for one column."""
        return 0 if self.y is None else int(np.count_nonzero(~(np.isnan(self.x) | np.isnan(self.y))))

    def annual_maxima(self, column: str = "x") -> AnnualMaxima:
        """The most extreme value of each complete year, for `fit_gev`. Declustering does not change them."""
        number, sign = self._number(column), self.axis(column).sign
        values, sampling = self.series.columns[number], self.series.samplings[number]
        if sampling is None or self.series.times is None:
            return undated_maxima(values, require_per_year(self.series_per_year), sign)
        return dated_maxima(values, self.series.stamps, self.series.times, sampling, self.year_start, sign)

    def extremal_index(self, column: str = "x", *, quantile: float = _QUANTILE) -> float | None:
        """About 1 / the mean size of a cluster of extremes, before any declustering; None if too few."""
        number = self._number(column)
        if check_between("quantile", quantile, 0, 1) == _QUANTILE:
            return self._extremal_indices[number]
        return extremal_index(self.series.columns[number], quantile)

    @cached_property
    def _extremal_indices(self) -> list[float | None]:
        return [extremal_index(column, _QUANTILE) for column in self.series.columns]

    def trend(self, column: str = "x") -> Trend | None:
        """The verdict on a trend in the annual maxima, or None with under 10 of them.

        Where years are unknown, 30 blocks of rows stand in for them.
        """
        return self._trends[self._number(column)]

    @cached_property
    def _trends(self) -> list[Trend | None]:
        return [self._trend(column) for column in "xy"[: len(self.axes)]]

    def _trend(self, column: str) -> Trend | None:
        axis = self.axis(column)
        if self.series_per_year is None:
            values = present(self.series.columns[self._number(column)])
            maxima, unit = undated_maxima(values, len(values) // _UNDATED_BLOCKS), None
        else:
            maxima, unit = self.annual_maxima(column), axis.unit
        years = maxima.years.astype(float)
        return find_trend(maxima.values, years, axis.name, axis.sign, bool(self.climate), unit)

    @cached_property
    def warnings(self) -> tuple[Note, ...]:
        """Where the record breaks the methods' assumptions: a trend, or clusters counted as many extremes."""
        found = []
        for column, axis in zip("xy", self.axes, strict=False):
            if (trend := self.trend(column)) and trend.warning and not self.jumps(column):
                found.append(trend.warning)
            if self.overlap and self.declustering is None:
                text = (
                    f"The windows of the {axis.name} overlap, so a fit to all of them counts one event "
                    "several times."
                )
                advice = "Count events (decluster), or use annual maxima or the best estimate."
                found.append(Note(text, "overlap", advice=advice))
            elif self.counts == "observations" and (index := self.extremal_index(column)) and index < 0.5:
                text = (
                    f"Extremes of {axis.name} come in clusters (extremal index {index:.2g}). The papers' "
                    "methods count every observation in them, while the best estimate counts years."
                )
                found.append(Note(text, "clusters"))
        return tuple(found)

    def faults(self, column: str = "x") -> tuple[Note, ...]:
        """The checks' notes that bear on this column's extremes."""
        own = (note for note in self.notes if note.column == self.axis(column).column)
        return tuple(note for note in own if note.kind in FAULTS and note.severity != "info")

    def jumps(self, column: str = "x") -> bool:
        """Whether the column's datum or unit seems to change, which would pass for a trend."""
        return any(note.kind == "jump" for note in self.faults(column))

    def value_at(self, start: Date, end: Date | None = None, *, by: str = "both") -> Observation:
        """The most extreme row of a year, month, day or span, also outside the selected dates.

        For a pair, `by` is "x", "y" or "both": the row that the fewest others exceed in both. If the
        record is declustered, "both" takes each column's maximum in the span, as its events do.
        With a duration, windows that hold the whole span count too.
        """
        check_choice("by", by, ("x", "y", "both"))
        times = self.all_dates.times
        if times is None:
            raise InputError("The data has no dates. Give the value itself.")
        first, last = date_text(start), date_text(start if end is None else end)
        inside = np.flatnonzero(self.all_dates.between(first, last, self.calendar))
        if len(inside) and self.overlap:
            # A date stands for the whole storm: every window that holds it competes.
            reach = times[inside[0]] + pd.Timedelta(days=self.overlap + self._step / 2)
            inside = np.arange(inside[0], max(inside[-1] + 1, int(np.count_nonzero(times <= reach))))
        columns = [column[inside] for column in self.all_dates.columns]
        if self.within and by == "both" and len(inside):
            columns[1] = self.all_dates.nearby(1, self.within)[inside]
        score = columns[-1 if by == "y" else 0]
        if by == "both" and len(columns) == 2:
            joint = joint_rarity(columns, self.pair if self.within else self.series.columns)
            score = score if np.isnan(joint).all() else joint
        if np.isnan(score).all():
            span = first if first == last else f"{first} to {last}"
            raise InputError(
                f"The record has no value for {span}.",
                f"Choose a date from {day_text(times[0], self.calendar)} "
                f"to {day_text(times[-1], self.calendar)}, within any months that are selected.",
            )
        row = int(np.nanargmax(score))
        whole_event = self.declustering is not None and by == "both"
        x, *y = (float(np.fmax.reduce(column) if whole_event else column[row]) for column in columns)
        return Observation(times[inside[row]], x, y[0] if y else None)

    @property
    def pair(self) -> tuple[Floats, Floats]:
        """What joint fits take."""
        return self.x, self.values("y") if self.y is None else self.y

    @property
    def together(self) -> str:
        """When two values count as a pair, such as "on the same day" or "at most 2 days apart"."""
        if self.kind == "annual" or self.declustering:
            return "in the same event" if self.declustering else "in the same year"
        if self.within:
            return f"at most {self.within} apart"
        steps = {"1 day": "on the same day", "1 hour": "in the same hour", "1 month": "in the same month"}
        return steps.get(step_name(self._step), "at the same time")

    def values(self, column: str = "x") -> Floats:
        """A column's own values, whatever the window for pairs."""
        return (self.events or self.series).columns[self._number(column)]

    def per_year_of(self, column: str = "x") -> float | None:
        """A column's own values in a year. Y may come from another file, or cover another season."""
        return self.per_year if self.events else self.series_per_year_of(column)

    def series_per_year_of(self, column: str = "x") -> float | None:
        """The same before any declustering."""
        first, own = self.series.samplings[0], self.series.samplings[self._number(column)]
        return (
            own.per_year if own and first and self.series_per_year == first.per_year else self.series_per_year
        )

    def as_recorded(self, column: str = "x") -> Floats:
        """`values` before any move to another climate."""
        if self.climate is None or self.times is None:
            return self.values(column)
        axis, years = self.axis(column), year_blocks(wall_clock(self.times), self.year_start)
        return axis.oriented(
            self.climate.recorded(axis.real(self.values(column)), years, self._number(column))
        )

    def drift(self, column: str = "x") -> Drift:
        """The doubt that the move to another climate leaves, for a fit's `with_drift`."""
        return NO_DRIFT if self.climate is None else self.climate.drift(self._number(column))

    def axis(self, column: str = "x") -> Axis:
        return self.axes[self._number(column)]

    def _number(self, column: str) -> int:
        return int(check_choice("column", column, ("x", "y")[: len(self.axes)]) == "y")
