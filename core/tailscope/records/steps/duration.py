"""Totals or means over a window that ends at each row. A window with a gap is missing."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.distributions.bounds import is_temperature
from tailscope.errors import InputError
from tailscope.reading.units import unit_in_name
from tailscope.records.record import Axis, Record
from tailscope.records.settings import DURATION_BY, Selection
from tailscope.timing.calendars import Stamps, step_name, wall_clock
from tailscope.timing.coverage import local_steps
from tailscope.timing.durations import Duration
from tailscope.timing.model_dates import seconds_between
from tailscope.timing.sampling import Sampling
from tailscope.timing.years import find_sampling

_NOT_A_SERIES = {
    None: "has too few values. Choose another column",
    "annual": "has one value a year. Clear the duration",
    "events": "is a list of events. Clear the duration, or read it as a regular series if it is one",
}
_RATE = re.compile(r"(m³|m3|ft³|ft3|\bm|\bl)\s*(/\s*s(ec)?\b|s\^?-1)|\b(cfs|cms|cumecs?|knots|mph)\b", re.I)


def take_windows(record: Record, chosen: Selection, frame: pd.DataFrame) -> Record:
    duration, rows, stamps = Duration.of(chosen.duration), record.series, record.series.stamps
    if not chosen.daily and (zone := getattr(frame.index, "tz", None)) and len(frame) == len(stamps):
        # Where the clocks change, an hour is neither lost nor repeated.
        universal = np.sort(wall_clock(pd.DatetimeIndex(frame.index).tz_convert("UTC")))
        stamps = universal if zone and np.median(np.diff(stamps)) < np.timedelta64(12, "h") else stamps
    axes, columns, gaps = [], [], ""
    for axis, column in zip(record.axes, rows.columns, strict=True):
        sampling = find_sampling(rows.stamps, column, kind=chosen.kind, calendar=record.calendar)
        if sampling is None or sampling.kind != "regular":
            why = _NOT_A_SERIES[sampling.kind if sampling else None]
            raise InputError(f"A duration needs a value at every time step, and {axis.name} {why}.")
        present, windows = ~np.isnan(column), np.full(len(column), np.nan)
        by = usual_statistic(axis) if chosen.duration_by == "auto" else chosen.duration_by
        windows[present] = _windows(stamps[present], column[present], sampling, duration, by, record.calendar)
        if np.isnan(windows).all():
            raise InputError(
                f"{axis.name} never runs for {duration} in even steps without a gap. Choose a shorter "
                "duration, or take daily values."
            )
        columns.append(windows)
        axes.append(_named(axis, duration, by, sampling.step))
        first = int(np.argmin(np.isnan(windows)))
        if lost := int(np.count_nonzero((present & np.isnan(windows))[first:])):
            gaps += f" In {axis.name}, windows that hold a gap are missing: {lost:,}."
    what = f"Each value is of the {duration} up to its date."
    record = record.noted(what + gaps, "duration")
    series = replace(rows, columns=tuple(columns))
    return replace(record, axes=tuple(axes), series=series, duration=duration, _unwindowed=rows)


def usual_statistic(axis: Axis) -> str:
    """A total, unless the unit is that of a discharge, a speed or a temperature, which do not add up."""
    unit = axis.unit or unit_in_name(axis.name)
    return "mean" if _RATE.search(unit) or is_temperature(unit) else "sum"


def _windows(
    stamps: Stamps, values: Floats, sampling: Sampling, duration: Duration, by: str, calendar: str
) -> Floats:
    step = sampling.step
    count = max(1, round(duration.days / step))
    if not sampling.step_changes and abs(duration.days / step - count) > 0.05:
        nearest = step_name(max(1, int(duration.days / step)) * step)
        raise InputError(
            f"The record has steps of {step_name(step)}, which do not add up to {duration}. "
            f"Choose a whole number of steps, such as {nearest}."
        )
    # All is counted in steps. A row stands for the time since the row before, or for one step after a gap.
    spans = local_steps(stamps) / step if sampling.step_changes else np.ones(len(values))
    intervals = np.append(np.inf, seconds_between(stamps, calendar) / 86_400 / step)
    follows = np.abs(intervals / spans - 1) < 0.4
    ticks = np.round(1000 * np.cumsum(spans + ~follows * spans.max())).astype(np.int64)
    length = duration.days / step if sampling.step_changes else count
    weights = spans if by == "mean" else 1.0
    rolling = pd.DataFrame({"total": values * weights, "span": spans}, pd.to_timedelta(ticks, "us"))
    sums = rolling.rolling(pd.Timedelta(round(1000 * (length - 0.4 * spans.min())), "us")).sum()
    whole = np.abs(sums["span"].to_numpy() - length) < 0.1 * spans.min()
    # A running sum leaves crumbs, which would part ties and turn dry spells into tiny totals.
    size = np.quantile(np.abs(values[values != 0]), 0.99) if values.any() else 1.0
    totals = np.round(sums["total"].to_numpy(), min(300, 11 - int(np.log10(size))))
    return np.where(whole, totals / (length if by == "mean" else 1), np.nan)


def _named(axis: Axis, duration: Duration, by: str, step: float) -> Axis:
    unit = axis.unit
    if by == "sum" and unit and usual_statistic(axis) == "mean":
        unit = f"{unit} × {step_name(step).removeprefix('1 ')}"
    elif by == "sum" and (each := {1.0: "d|day", 1 / 24: "h|hr|hour"}.get(step)):
        unit = re.sub(rf"\s*/\s*({each})$|\s+({each})\^?-1$", "", unit)
    return replace(
        axis, name=f"{duration.adjective} {DURATION_BY[by]} of {axis.name}", unit=unit, source=axis.name
    )
