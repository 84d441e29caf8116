"""Totals, means or extremes over a window that ends at each row. A window with a gap is missing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.records.record import Record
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


def take_windows(record: Record, chosen: Selection, frame: pd.DataFrame) -> Record:
    duration, rows, stamps = Duration.of(chosen.duration), record.series, record.series.stamps
    if not chosen.daily and (zone := getattr(frame.index, "tz", None)) and len(frame) == len(stamps):
        # Where the clocks change, an hour is neither lost nor repeated.
        universal = np.sort(wall_clock(pd.DatetimeIndex(frame.index).tz_convert("UTC")))
        stamps = universal if zone and np.median(np.diff(stamps)) < np.timedelta64(12, "h") else stamps
    axes, columns, gaps = [], [], ""
    for number, (axis, known) in enumerate(zip(record.axes, record.provenances, strict=True)):
        column, own = rows.columns[number], rows.own(number, known)
        sampling = find_sampling(own.stamps, own.columns[0], kind=chosen.kind, calendar=known.calendar)
        if sampling is None or sampling.kind != "regular":
            why = _NOT_A_SERIES[sampling.kind if sampling else None]
            raise InputError(f"A duration needs a value at every time step, and {axis.name} {why}.")
        present, windows = ~np.isnan(column), np.full(len(column), np.nan)
        quantity, by = axis.quantity, chosen.duration_by
        by = ("sum" if quantity.adds_up else "mean") if by == "auto" else by
        by_time = by == "mean" or quantity.nature in ("rate", "state")
        seen = stamps[present], column[present]
        windows[present], steps = _windows(*seen, sampling, duration, by, by_time, known.calendar)
        if by == "sum":
            unknown = [quantity.on_unknown_total()] * (chosen.duration_by == "auto" and not quantity.nature)
            record = replace(record, notes=(*record.notes, *quantity.on_summing(), *unknown))
            factor, quantity = quantity.totalled(sampling.step)
            windows *= factor
        elif by == "mean":
            windows /= steps
        if np.isnan(windows).all():
            raise InputError(
                f"{axis.name} never runs for {duration} in even steps without a gap. Choose a shorter "
                "duration, or take daily values."
            )
        columns.append(windows)
        name = f"{duration.adjective} {DURATION_BY[by]} of {quantity.name}"
        axes.append(axis.measuring(replace(quantity, name=name)))
        first = int(np.argmin(np.isnan(windows)))
        if lost := int(np.count_nonzero((present & np.isnan(windows))[first:])):
            gaps += f" In {axis.name}, windows that hold a gap are missing: {lost:,}."
    what = f"Each value is of the {duration} up to its date."
    record = record.noted(what + gaps, "duration")
    series = replace(rows, columns=tuple(columns))
    return replace(record, axes=tuple(axes), series=series, duration=duration)


def _windows(
    stamps: Stamps,
    values: Floats,
    sampling: Sampling,
    duration: Duration,
    by: str,
    by_time: bool,
    calendar: str,
) -> tuple[Floats, float]:
    """Each window's sum, "min" or "max", and the steps in a window.

    In a sum, `by_time` counts a row for as many steps as it spans.
    """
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
    weights = spans if by_time and by in ("sum", "mean") else 1.0
    frame = pd.DataFrame({"value": values * weights, "span": spans}, pd.to_timedelta(ticks, "us"))
    rolling = frame.rolling(pd.Timedelta(round(1000 * (length - 0.4 * spans.min())), "us"))
    whole = np.abs(rolling["span"].sum().to_numpy() - length) < 0.1 * spans.min()
    if by in ("min", "max"):
        held = rolling["value"].min() if by == "min" else rolling["value"].max()
        return np.where(whole, held, np.nan), length
    # A running sum leaves crumbs, which would part ties and turn dry spells into tiny totals.
    size = np.quantile(np.abs(values[values != 0]), 0.99) if values.any() else 1.0
    totals = np.round(rolling["value"].sum().to_numpy(), min(300, 11 - int(np.log10(size))))
    return np.where(whole, totals, np.nan), length
