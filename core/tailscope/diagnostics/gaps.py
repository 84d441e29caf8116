"""What a record lacks: months of its years, and partners for a pair's largest values."""

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.records.record import Record
from tailscope.records.separate_events import most_extreme_events
from tailscope.timing.calendars import MONTH, YEAR_DAYS, Stamps
from tailscope.timing.model_dates import day_text, seconds_between

LARGEST_CHECKED = 5


def has_months(record: Record, column: str = "x") -> bool:
    """Whether a month without values is a gap. In a list of events it was only quiet."""
    sampling = record.series.samplings["xy".index(column)]
    return sampling is not None and sampling.kind == "regular" and sampling.step < 1.1 * YEAR_DAYS / 12


def missing_by_month(record: Record, column: str = "x") -> pd.DataFrame:
    """The share of each month that has no value, with a row for each year and the columns 1 to 12.

    Absent rows count as missing, and so do dates that are left out. The time before the record's first row
    and after its last does not count, so whole months of it are NaN.
    """
    rows, number = record.series, "xy".index(column)
    sampling = rows.samplings[number]
    if sampling is None or not has_months(record, column):
        raise InputError("Only a dated series with a value a month or more has months that are missing.")
    stamps = rows.stamps
    first, last = stamps[[0, -1]].astype("M8[M]")
    months = np.arange(first.astype("M8[Y]"), last.astype("M8[Y]") + np.timedelta64(1, "Y"), dtype="M8[M]")
    seen = stamps[~np.isnan(rows.columns[number])]
    seen = seen[np.append(True, seen[1:] > seen[:-1])]
    places = np.searchsorted(months.astype("M8[s]"), seen.astype("M8[s]"), "right") - 1
    if sampling.step > 1.5:
        # A month holds four weeks or five, so only the whole lack of values is sure.
        covered = (np.bincount(places, minlength=len(months)) > 0).astype(float)
    else:
        days = np.bincount(places, sampling.row_days(seen), len(months))
        covered = np.minimum(days / _days_due(months, stamps, sampling.step, record.calendar), 1)
    missing = np.where((first <= months) & (months <= last), (1 - covered).round(6), np.nan)
    years = pd.Index(months[::12].astype("M8[Y]").astype(int) + 1970, name="year")
    return pd.DataFrame(missing.reshape(-1, 12), years, pd.RangeIndex(1, 13, name="month"))


def _days_due(months: Stamps, stamps: Stamps, step: float, calendar: str) -> Floats:
    """The calendar's own days in each month, within the span of the record."""
    edges = np.append(months, months[-1] + MONTH).astype("M8[s]")
    close = stamps[-1].astype("M8[s]") + np.timedelta64(round(step * 86_400), "s")
    days = seconds_between(edges.clip(stamps[0].astype("M8[s]"), close), calendar) / 86_400
    # A row stands for a whole step, wherever in it the clock was read.
    return np.maximum(np.floor(days / step + 1e-3), 1) * step


def unpaired_extremes(record: Record) -> list[Note]:
    """A note for each column whose largest events came when the other had no value.

    Joint answers and scatters leave those out, and gauges tend to fail in the worst storms.
    """
    if record.y is None:
        return []
    return [note for number in (0, 1) if (note := _unpaired(record, number))]


def _unpaired(record: Record, number: int) -> Note | None:
    rows, own, other = record.series, record.axes[number], record.axes[1 - number]
    if not np.isnan(partners := rows.columns[1 - number]).any():
        return None
    first, last = np.flatnonzero(~np.isnan(partners))[[0, -1]]
    events = most_extreme_events(record, LARGEST_CHECKED, "xy"[number])
    peaks = events.spans.peak
    if record.within:
        partners = rows.nearby(1 - number, record.within)
    if not len(lost := np.flatnonzero(np.isnan(partners[peaks]))):
        return None
    dates = [] if rows.times is None else [day_text(rows.times[row], record.calendar) for row in peaks[lost]]
    places = [date[:4] if record.kind == "annual" else date for date in dates]
    told = [
        f"{wording.with_unit(wording.recorded(own.real(float(value))), own.unit)} ({place})"
        for value, place in zip(
            events.peaks[number][lost], places or [f"row {row + 1:,}" for row in peaks[lost]], strict=True
        )
    ]
    text = (
        f"{other.name} is missing in {len(lost)} of the {len(events)} most extreme events of {own.name}: "
        f"{wording.listed(told)}. Joint answers leave {'them' if len(lost) > 1 else 'it'} out"
    )
    # That one record is longer than the other biases nothing.
    in_gap = ((first < peaks[lost]) & (peaks[lost] < last)).any()
    text += ", and so may be too mild." if in_gap else "."
    spans = tuple((date, date) for date in dates)
    return Note(text, "unpaired", "caution" if in_gap else "info", column=own.column, spans=spans)
