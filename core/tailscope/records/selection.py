"""From a table to the record that is analysed.

The order is: daily values, annual cycle, low extremes, months, dates, declustering.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats
from tailscope.errors import InputError
from tailscope.inputs import as_column
from tailscope.records.annual_cycle import standardised
from tailscope.records.clusters import decluster
from tailscope.records.daily import DAILY, daily_values
from tailscope.records.record import Axis, Record, Rows
from tailscope.records.settings import Selection
from tailscope.table import Table
from tailscope.timing.calendars import (
    DAY,
    MONTH_OF_DAY,
    Stamps,
    dates_of,
    day_of_leap_year,
    days_of_months,
    wall_clock,
)
from tailscope.timing.dates import between
from tailscope.timing.years import Kind, Sampling, find_sampling

__all__ = ["Axis", "Record", "Selection", "select"]

_RUN_DAYS = 3
_NEEDING_DATES = {
    "start": "a range of dates",
    "end": "a range of dates",
    "months": "a choice of months",
    "daily": "daily values",
    "daily_y": "daily values",
    "remove_cycle": "the removal of the annual cycle",
}


def select(table: Table | pd.DataFrame, selection: Selection | None = None, /, **options: Any) -> Record:
    """Take one or two columns of a table, as a `Selection` or its fields say. Options override a selection.

    >>> days = pd.date_range("1990", "2019-12-31")
    >>> table = pd.DataFrame({"temperature": np.random.default_rng(0).normal(size=len(days))}, days)
    >>> select(table, months=(12, 1, 2), low_x=True)
    Regular series of temperature: 2,707 rows, 90.25 a year
    """
    chosen = replace(selection or Selection(), **options)
    frame, units = (table.frame, table.units) if isinstance(table, Table) else (table, {})
    calendar = str(frame.attrs.get("calendar", "standard"))
    names, columns, stamps = _columns(frame, chosen)
    signs = [-1 if low else 1 for low in (chosen.low_x, chosen.low_y)]
    axes = [Axis(name, units.get(name, ""), sign) for name, sign in zip(names, signs, strict=False)]
    notes: list[str] = []
    if stamps is None:
        if wanted := next((text for name, text in _NEEDING_DATES.items() if getattr(chosen, name)), None):
            raise InputError(f"The data has no dates, which are needed for {wanted}. Switch that off.")
        series = all_dates = Rows(None, _oriented(columns, axes), (None,) * len(columns))
    else:
        if chosen.daily or (chosen.daily_y and len(columns) > 1):
            stamps, columns = _daily(stamps, columns, names, chosen, calendar, notes)
        in_range = between(stamps, chosen.start, chosen.end)
        if chosen.remove_cycle:
            columns = [standardised(stamps, column, in_range) for column in columns]
            axes = [replace(axis, unit="standard deviations") for axis in axes]
            notes.append("The annual cycle is removed: values are standard deviations from the date's mean.")
        all_dates, series = _dated_rows(stamps, _oriented(columns, axes), in_range, chosen, calendar)
    for axis, column, whole in zip(axes, series.columns, columns, strict=True):
        if np.isnan(column).all():
            narrowed = (chosen.start or chosen.end or chosen.months) and not np.isnan(whole).all()
            advice = (
                " in the selected dates and months. Widen them" if narrowed else ". Choose another column"
            )
            raise InputError(" ".join([f"{axis.name} has no values{advice}.", *notes]))
    record = _record(series, all_dates, axes, chosen, notes)
    return _declustered(record, series, chosen) if chosen.decluster else record


def _columns(frame: pd.DataFrame, chosen: Selection) -> tuple[list[str], list[Floats], Stamps | None]:
    available = [str(name) for name in frame.columns]
    if frame.empty:
        raise InputError("The table has no values. Check how the file was read.")
    names = [available[0] if chosen.x is None else chosen.x, *([] if chosen.y is None else [chosen.y])]
    for name in names:
        if name not in available:
            listed = ", ".join(available[:12]) + (", ..." if len(available) > 12 else "")
            raise InputError(f"There is no column {name!r}. Choose one of: {listed}.")
    columns = [as_column(frame.iloc[:, available.index(name)], name) for name in names]
    if (dates := dates_of(frame.index)) is None:
        return names, columns, None
    stamps = wall_clock(dates)
    if dates.hasnans:
        raise InputError("Some rows have no date. Drop them, or give them one.")
    if (stamps[1:] < stamps[:-1]).any():
        order = np.argsort(stamps, kind="stable")
        stamps, columns = stamps[order], [column[order] for column in columns]
    return names, columns, stamps


def _oriented(columns: list[Floats], axes: list[Axis]) -> tuple[Floats, ...]:
    return tuple(axis.oriented(column) for axis, column in zip(axes, columns, strict=True))


def _daily(
    stamps: Stamps,
    columns: list[Floats],
    names: list[str],
    chosen: Selection,
    calendar: str,
    notes: list[str],
) -> tuple[Stamps, list[Floats]]:
    statistics = (chosen.daily or chosen.daily_y or "", chosen.daily_y or chosen.daily or "")
    results = []
    for name, column, statistic in zip(names, columns, statistics, strict=False):
        days, values, incomplete = daily_values(
            stamps, column, statistic, kind=chosen.kind, calendar=calendar
        )
        results.append(values)
        if len(days) < len(stamps):
            dropped = f" Days with too few values, counted as missing: {incomplete:,}." if incomplete else ""
            notes.append(f"{name} is the daily {DAILY[statistic]}.{dropped}")
    if len(days) == len(stamps):
        notes.append("The data has no more than one row a day, so its daily values are the data itself.")
    return days, results


def _dated_rows(
    stamps: Stamps, columns: tuple[Floats, ...], in_range: Flags, chosen: Selection, calendar: str
) -> tuple[Rows, Rows]:
    """The rows in the chosen months: at all dates, and in the chosen range."""
    within = days_of_months(chosen.months)
    in_months = within[day_of_leap_year(stamps)] if chosen.months else np.ones(len(stamps), dtype=bool)

    def rows(kept: Flags) -> Rows:
        index = slice(None) if kept.all() else kept
        return Rows(pd.DatetimeIndex(stamps[index]), tuple(column[index] for column in columns))

    # The other months still show the step, and how many years a list of events covers.
    index = slice(None) if in_range.all() else in_range
    samplings = tuple(
        find_sampling(stamps[index], column[index], kind=chosen.kind, within=within, calendar=calendar)
        for column in columns
    )
    if chosen.months and samplings[0] is not None and samplings[0].kind == "annual":
        raise InputError("Annual maxima cannot tell the maxima of some months. Keep all months.")
    usable = tuple(found if found and found.per_year > 0 else None for found in samplings)
    return rows(in_months), replace(rows(in_months & in_range), samplings=usable)


def _record(series: Rows, all_dates: Rows, axes: list[Axis], chosen: Selection, notes: list[str]) -> Record:
    sampling = series.samplings[0]
    kind: Kind
    per_year: float | None
    if sampling is not None:
        kind, per_year, reason = sampling.kind, sampling.per_year, sampling.reason
        notes += [] if chosen.per_year else sampling.notes
        other = series.samplings[-1]
        if other is not None and not 0.9 < other.per_year / sampling.per_year < 1.1:
            notes.append(
                f"{axes[0].name} has {sampling.per_year:,.4g} values a year and {axes[-1].name} has "
                f"{other.per_year:,.4g}; years are counted by the first. Take daily values, or choose the "
                "months that both cover."
            )
    elif chosen.kind == "annual" or (chosen.kind is None and chosen.per_year == 1):
        kind, per_year, reason = "annual", 1.0, "The record has one value a year."
    else:
        kind, per_year = "events" if chosen.kind == "events" else "regular", None
        reason = f"The data has {'no' if series.times is None else 'too few'} dates, so years are unknown."
    if chosen.per_year is not None:
        reason = "Set by you." + (f" The dates suggest {per_year:,.6g}." if sampling else "")
        per_year = chosen.per_year
    paired = len(axes) > 1
    return Record(
        x=series.columns[0],
        y=series.columns[1] if paired else None,
        times=series.times,
        x_axis=axes[0],
        y_axis=axes[1] if paired else None,
        per_year=per_year,
        per_year_reason=reason,
        kind=kind,
        year_start=chosen.year_start or _first_month(sampling),
        declustering=None,
        notes=tuple(notes),
        _series=series,
        _series_per_year=per_year,
        _all_dates=all_dates,
    )


def _first_month(sampling: Sampling | None) -> int:
    if sampling is None or sampling.season.all() or not (sampling.season[0] and sampling.season[-1]):
        return 1
    return int(MONTH_OF_DAY[np.flatnonzero(~sampling.season)[-1] + 1])


def _declustered(record: Record, series: Rows, chosen: Selection) -> Record:
    if record.kind == "annual":
        return replace(record, notes=(*record.notes, "Annual maxima are separate events already."))
    sampling = series.samplings[0]
    positions, run_length = np.arange(record.rows), _RUN_DAYS
    if series.times is not None and sampling is not None:
        steps = np.diff(wall_clock(series.times)) / DAY / sampling.step
        # Rounding each interval suits jittered steps; rows closer than a step need the running time.
        elapsed = np.cumsum(np.round(steps)) if (steps > 0.5).all() else np.round(np.cumsum(steps))
        positions = np.append(0, elapsed).astype(np.intp)
        run_length = min(max(1, round((_RUN_DAYS if sampling.step > 0.9 else 1) / sampling.step)), 1_000_000)
    rows, columns, summary = decluster(
        list(series.columns), positions, chosen.run_length or run_length, chosen.decluster_quantile
    )
    notes = [
        f"Declustered: {summary.exceedances:,} rows beyond the {summary.quantile:g} quantile form "
        f"{summary.clusters:,} events, each ended by {summary.run_length:,} quiet steps. With the smaller "
        f"peaks there are {summary.events:,} events, and quantiles refer to these."
    ]
    if record.y is not None:
        notes.append("Each pair holds the two extremes of one event, which need not have come at one time.")
    per_year, reason = record.per_year, record.per_year_reason
    if per_year is not None:
        years, events = (record.rows - record.missing_x) / per_year, int((~np.isnan(columns[0])).sum())
        per_year, reason = events / years, f"{events:,} events in {years:,.1f} years of data, gaps aside."
    return replace(
        record,
        x=columns[0],
        y=None if record.y is None else columns[1],
        times=None if series.times is None else series.times[rows],
        per_year=per_year,
        per_year_reason=reason,
        kind="events",
        declustering=summary,
        notes=(*record.notes, *notes),
    )
