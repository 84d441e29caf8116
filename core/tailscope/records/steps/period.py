"""Which end of the values is studied, in which months and dates, and how many rows make a year."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.records.record import Record
from tailscope.records.rows import Rows
from tailscope.records.settings import Selection
from tailscope.timing.calendars import MONTH_OF_DAY, day_of_leap_year, days_of_months
from tailscope.timing.provenance import Provenance
from tailscope.timing.repeated import column_sampling
from tailscope.timing.years import Kind, Sampling


def turn_low_extremes(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    lows = zip(record.axes, (chosen.low_x, chosen.low_y), strict=False)
    axes = tuple(replace(axis, sign=-1 if low else 1) for axis, low in lows)
    columns = tuple(axis.oriented(column) for axis, column in zip(axes, record.series.columns, strict=True))
    return replace(record, axes=axes, series=replace(record.series, columns=columns))


def keep_months_and_dates(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    rows = all_dates = series = record.series
    narrowed = "a range of dates" if chosen.start or chosen.end else chosen.months and "a choice of months"
    if rows.times is not None:
        within = days_of_months(chosen.months)
        limited = chosen.start or chosen.end
        in_range = rows.where(rows.between(chosen.start, chosen.end, record.calendar)) if limited else rows
        # The other months still show the step, and how many years a list of events covers.
        kind = "regular" if record.duration else chosen.kind
        samplings = [
            _sampling(in_range.own(number, known), known, chosen, kind)
            for number, known in enumerate(record.provenances)
        ]
        if chosen.months and samplings[0] is not None and samplings[0].kind == "annual":
            raise InputError("Annual maxima cannot tell the maxima of some months. Keep all months.")
        all_dates, series = (
            part.where(within[day_of_leap_year(part.stamps)]) if chosen.months else part
            for part in (rows, in_range)
        )
        series = replace(series, samplings=tuple(s if s and s.per_year > 0 else None for s in samplings))
    elif narrowed:
        raise InputError(f"The data has no dates, which are needed for {narrowed}. Switch that off.")
    for axis, column, whole in zip(record.axes, series.columns, rows.columns, strict=True):
        if np.isnan(column).all():
            widen = narrowed and not np.isnan(whole).all()
            advice = " in the selected dates and months. Widen them" if widen else ". Choose another column"
            raise InputError(" ".join([f"{axis.name} has no values{advice}.", *record.notes]))
    return replace(record, series=series, all_dates=all_dates)


def _sampling(rows: Rows, known: Provenance, chosen: Selection, kind: str | None) -> Sampling | None:
    within, dates = days_of_months(chosen.months), (chosen.start, chosen.end)
    judge = partial(column_sampling, rows.stamps, rows.columns[0], within=within, calendar=known.calendar)
    found = judge(kind=kind, watched=known.watched(*dates))
    if known.left_out and found and found.kind == "events" and found.watched is None:
        # Time that was left out of a list was not quiet.
        return judge(kind="events", watched=known.watched(*dates, rows.stamps))
    return found


def count_years(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    sampling, other = record.series.samplings[0], record.series.samplings[-1]
    kind: Kind = "events" if chosen.kind == "events" else "regular"
    per_year: float | None = None
    if sampling is not None:
        kind, per_year, reason = sampling.kind, sampling.per_year, sampling.reason
        if sampling.notes and not chosen.per_year:
            record = replace(record, notes=record.notes + sampling.notes)
        for note in other.notes if other and other is not sampling else ():
            if note.kind == "uneven_seasons" and note not in record.notes:
                record = replace(record, notes=(*record.notes, note.prefixed(f"{record.axes[-1].name}: ")))
        weighted = any(note.kind == "uneven_seasons" for note in record.notes)
        if other and not weighted and not 0.9 < other.per_year / sampling.per_year < 1.1:
            text = (
                f"{record.x_axis.name} has {sampling.per_year:,.4g} values a year and {record.axes[-1].name} "
                f"has {other.per_year:,.4g}; the years of pairs are counted by the first."
            )
            note = Note(text, "sampling", advice="Take daily values, or choose the months that both cover.")
            record = replace(record, notes=(*record.notes, note))
    elif chosen.kind == "annual" or (chosen.kind is None and chosen.per_year == 1):
        kind, per_year, reason = "annual", 1.0, "The record has one value a year."
    else:
        reason = f"The data has {'no' if record.times is None else 'too few'} dates, so years are unknown."
    if chosen.per_year is not None:
        reason = "Set by you." + (f" The dates suggest {per_year:,.6g}." if sampling else "")
        per_year = chosen.per_year
    stated = None if chosen.months else record.provenances[0].year_start
    first = chosen.year_start or stated or _first_month(sampling)
    return replace(
        record,
        kind=kind,
        year_start=first,
        per_year=per_year,
        series_per_year=per_year,
        per_year_reason=reason,
    )


def _first_month(sampling: Sampling | None) -> int:
    if sampling is None or sampling.season.all() or not (sampling.season[0] and sampling.season[-1]):
        return 1
    return int(MONTH_OF_DAY[np.flatnonzero(~sampling.season)[-1] + 1])
