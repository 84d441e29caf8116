"""How many observations a year holds, judged from the dates of a record."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats
from tailscope.notes import Note
from tailscope.timing.calendars import (
    DAY,
    STRETCHED_MONTHS,
    YEAR_DAYS,
    Stamps,
    day_of_leap_year,
    season_name,
    step_name,
    wall_clock,
    year_blocks,
    yearly_occurrences,
)
from tailscope.timing.sampling import KINDS, Kind, Sampling, counted_by_time, weighted_by_month
from tailscope.timing.seasons import covered_years, event_season, regular_season, watched_years, whole_year
from tailscope.timing.spacing import Steps, measure_steps

__all__ = ["KINDS", "Kind", "Sampling", "annual_start", "find_sampling", "observations_per_year"]

_SPARSE = 0.15
_FEW_EVENTS = (
    "The rows are taken as a list of all events, so years without one count as quiet.",
    "If they are the maxima of some years only, the levels are too mild: read them as annual maxima.",
)


def observations_per_year(times: pd.DatetimeIndex, values: Floats | None = None) -> float | None:
    """Observations in a complete year of the season analysed, or None if the dates cannot tell.

    Missing days and years do not change it. For a list of events it is the rows per covered year.
    `values`, with NaN for missing, helps to tell the two apart.

    >>> days = pd.date_range("1990", "2019-12-31")
    >>> observations_per_year(days), observations_per_year(days[days.month.isin([9, 10, 11])])
    (365.25, 91.0)
    """
    sampling = find_sampling(wall_clock(times), values)
    return None if sampling is None else sampling.per_year


def find_sampling(
    stamps: Stamps,
    values: Floats | None = None,
    *,
    kind: str | None = None,
    within: Flags | None = None,
    calendar: str = "standard",
    watched: Stamps | None = None,
) -> Sampling | None:
    """The sampling of the rows that have a value, narrowed to the dates of the year `within`.

    `watched` holds the spans of time that the file says it covers.
    """
    dated = ~np.isnat(stamps)
    present = dated if values is None else dated & ~np.isnan(values)
    observed = stamps if present.all() else stamps[present]
    distinct = _distinct(observed)
    if len(distinct) < 2:
        return None
    if kind == "annual" or (kind is None and watched is None and annual_start(distinct) is not None):
        notes = () if kind else _absent_years(distinct)
        return Sampling("annual", 1.0, YEAR_DAYS, "The record has one value a year.", notes=notes)
    steps = measure_steps(distinct)
    days = _distinct(distinct.astype("M8[D]"))
    timetable = _timetable(distinct, len(days), steps)
    within = whole_year() if within is None else within
    doubts: tuple[tuple[str, str], ...] = ()
    guessed = kind is None
    if kind is None and watched is not None and not steps.regular:
        kind = "events"
    if kind is None:
        regular = timetable > 0 or _is_regular(steps, None if values is None else values[present])
        if not regular and len(observed) < dated.sum() and steps.on_grid and steps.filled > _SPARSE:
            # A row marked as missing is not a quiet day, unless so few have values that they must be events.
            regular = measure_steps(_distinct(stamps[dated])).steady >= 0.85
        kind = "regular" if regular else "events"
        doubts = () if timetable else _doubts(steps, regular)
    if kind == "events":
        sampling = _event_list(np.sort(observed), days, within, watched)
        if guessed and watched is None and sampling.per_year < 1.5 and within.all():
            doubts = (_FEW_EVENTS,)
    else:
        sampling = _regular_series(days, steps, timetable, within, calendar)
        sampling = _by_coverage(
            sampling, observed, None if values is None else values[present], within, calendar
        )
    if kind != "events" and len(distinct) < 0.99 * len(observed):
        repeats = f"{len(observed) - len(distinct):,} rows repeat the time of another"
        advice = "Set it yourself if they are separate observations."
        doubts += ((f"{repeats}, and the number per year counts each time once.", advice),)
    notes = tuple(Note(doubt, "sampling", advice=advice) for doubt, advice in doubts)
    return replace(sampling, notes=(*notes, *sampling.notes))


def _by_coverage(
    sampling: Sampling, stamps: Stamps, values: Floats | None, within: Flags, calendar: str
) -> Sampling:
    if not sampling.per_year or (not sampling.step_changes and (values is None or sampling.unbroken(stamps))):
        return sampling
    rows = np.argsort(stamps, kind="stable") if (stamps[1:] < stamps[:-1]).any() else slice(None)
    kept = slice(None) if within.all() else within[day_of_leap_year(stamps[rows])]
    if len(stamps := stamps[rows][kept]) < 2:
        return sampling
    if sampling.step_changes:
        sampling = counted_by_time(sampling, stamps, calendar)
    if values is None or sampling.step > 32:
        return sampling
    return weighted_by_month(sampling, stamps, values[rows][kept], calendar)


def _absent_years(stamps: Stamps) -> tuple[Note, ...]:
    spanned = round((stamps[-1] - stamps[0]) / DAY / YEAR_DAYS) + 1
    if (absent := spanned - len(stamps)) < max(3, 0.15 * spanned):
        return ()
    doubt = (
        f"The rows are taken as annual extremes, but {absent:,} of the {spanned:,} years have none. If those "
        "years were quiet, or old values were kept because they were extreme, the levels are too extreme: "
        "read the record as a list of events, or start it later."
    )
    return (Note(doubt, "absent_years"),)


def _distinct(stamps: Stamps) -> Stamps:
    ticks = stamps.view(np.int64)
    if (ticks[1:] > ticks[:-1]).all():
        return stamps
    if (ticks[1:] < ticks[:-1]).any():
        ticks = np.sort(ticks)
    distinct: Stamps = ticks[np.append(True, ticks[1:] > ticks[:-1])].view(stamps.dtype)
    return distinct


def annual_start(*records: Stamps) -> int | None:
    """The month from which each year holds one of each record's rising times; None if there is none."""
    for stamps in records:
        years = (stamps[-1] - stamps[0]) / DAY / YEAR_DAYS
        if len(stamps) > 1.1 * years + 2 or np.median(np.diff(stamps) / DAY) < 0.6 * YEAR_DAYS:
            return None
    # Calendar years and the usual water years win a tie.
    months = (1, 10, 9, 7, 4, 11, 2, 3, 5, 6, 8, 12)
    repeats = [
        sum(np.mean(np.diff(year_blocks(stamps, month)) == 0) for stamps in records) for month in months
    ]
    return months[int(np.argmin(repeats))] if min(repeats) <= 0.04 else None


def _timetable(stamps: Stamps, days: int, steps: Steps) -> int:
    """The rows in a day if they keep to uneven clock times, such as 07, 14 and 21 h; otherwise 0."""
    if not 1 / 1440 <= steps.step < 0.9 or days < 10 or steps.steady > 0.99 or steps.changes:
        return 0
    counts = np.bincount(stamps.astype("M8[m]").view(np.int64) % 1440)
    usual = counts > 0.6 * days
    return int(usual.sum()) if counts[usual].sum() > 0.97 * len(stamps) else 0


def _is_regular(steps: Steps, values: Floats | None) -> bool:
    if values is None or not steps.on_grid or steps.steady >= 0.85 or steps.changes:
        return steps.regular
    if values.min() <= 0 < values.max():
        # A list of wet days or storms has no zeros.
        return steps.regular or steps.single >= 0.25
    lowest, low, middle, high = np.quantile(np.abs(values), [0, 0.1, 0.5, 0.95])
    piled_at_zero = low - lowest < 0.25 * (middle - lowest) and middle < 0.4 * high and lowest < 0.3 * middle
    in_spells = steps.filled < 0.85 and steps.filled + 0.06 < steps.single < 0.92
    return steps.regular and not (piled_at_zero and in_spells)


def _doubts(steps: Steps, regular: bool) -> tuple[tuple[str, str], ...]:
    """Each with its advice."""
    absent = f"{1 - steps.filled:.0%} of the steps of {step_name(steps.step)} have no value"
    if regular and steps.changes:
        doubt = (
            "The time step changes during the record. Years are counted by the time covered, but the finer "
            "part has more values and higher peaks."
        )
        return ((doubt, "Take daily values, or choose dates with one step."),)
    if regular and steps.filled < 0.85 and steps.single < 0.95 and steps.steady < 0.85:
        advice = "If nothing happened then, read it as a list of events."
        return ((f"{absent}, and are taken as missing.", advice),)
    if not regular and steps.on_grid and steps.filled > _SPARSE:
        advice = "If they are missing observations, read it as a regular series."
        return ((f"{absent}, which is taken to mean that nothing happened.", advice),)
    return ()


def _event_list(stamps: Stamps, days: Stamps, within: Flags, watched: Stamps | None) -> Sampling:
    season, count = event_season(days), int(within[day_of_leap_year(stamps)].sum())
    if watched is not None and (season & within).any() and (years := watched_years(watched, season & within)):
        reason = f"A list of {count:,} events in {years:,.1f} years: the file's stated period, less its gaps."
        return Sampling("events", count / years, 1.0, reason, season & within, watched=watched)
    years, missing = covered_years(stamps, season)
    reason = f"A list of {count:,} events in {years:,.1f} years"
    reason += f", not counting {missing:,} years without any, which are taken as missing." if missing else "."
    return Sampling("events", count / years, 1.0, reason, season & within)


def _regular_series(days: Stamps, steps: Steps, timetable: int, within: Flags, calendar: str) -> Sampling:
    step = steps.step
    per_day = timetable or 1 / step
    if calendar in STRETCHED_MONTHS and step < 1.5:
        per_day = round(per_day * YEAR_DAYS / yearly_occurrences(calendar).sum())
        step = 1 / per_day
    found = regular_season(days, max(step, steps.coarsest))
    season = found & within
    if 27 < step < 32:
        per_year = float(round(season.sum() / 30.5))
    else:
        per_year = per_day * float(yearly_occurrences(calendar if step < 27 else "standard") @ season)
    reason = f"{timetable} values a day" if timetable else f"Steps of {step_name(step)}"
    if steps.changes:
        reason = f"Steps of {step_name(steps.finest)} to {step_name(steps.coarsest)}"
    elif step <= 1 and (weekdays := _weekdays(days)) < 7:
        per_year *= weekdays / 7
        reason += f" on {weekdays} days of the week"
    reason += ", all year" if season.all() else f", in {season_name(season)}"
    reason += "." if calendar == "standard" else f", in a {calendar} calendar."
    notes: tuple[Note, ...] = ()
    if days[-1] - days[0] < 340 * DAY:
        stands_for = "the whole year" if found.all() else "that season alone"
        notes = (
            Note(f"The record is shorter than a year and is taken to stand for {stands_for}.", "sampling"),
        )
    return Sampling("regular", round(per_year, 9), step, reason, season, notes, per_day, steps.changes)


def _weekdays(days: Stamps) -> int:
    counts = np.bincount(days.view(np.int64) % 7, minlength=7)
    return int(np.count_nonzero(counts > counts.max() / 10)) if counts.max() >= 10 else 7
