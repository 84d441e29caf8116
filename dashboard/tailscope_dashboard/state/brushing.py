"""Rows that the user has dragged over, and the selections that they could become."""

from dataclasses import dataclass, field

import numpy as np

from tailscope import wording
from tailscope.arrays import Indices
from tailscope.timing.calendars import MONTH_OF_DAY, days_of_months, season_name
from tailscope.timing.model_dates import day_text
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.time_axis import TimeAxis

Limits = tuple[float, float]
Box = tuple[Limits, Limits]
# Each is named in links, scripts and reports.
MOST_SPANS = 200


@dataclass(frozen=True, eq=False)
class Brushed:
    """The `rows` of the record in a `stretch` of the time axis, in some `months`, or in a `region` of pairs.

    `spans` are the dates that leaving them out would take, and without any, `refusal` may say why.
    `column` is the one whose plot was brushed.
    """

    data: RecordView
    rows: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    where: str = ""
    stretch: Limits | None = None
    months: tuple[int, ...] = ()
    region: Box | None = None
    column: Column | None = None
    spans: tuple[tuple[str, str], ...] = ()
    refusal: str = ""

    @property
    def sentence(self) -> str:
        data, record = self.data, self.data.record
        count = wording.counted(len(self.rows), "event" if record.counts == "events" else "row")
        told = [f"{count} {self.where}."]
        for column in data.columns:
            if not np.isnan(values := data.recorded(column)[self.rows]).all():
                row = self.rows[np.nanargmax(values)]
                when = f"row {row + 1:,}" if record.times is None else data.when(record.times[row])
                most = "Highest" if data.axis(column).sign > 0 else "Lowest"
                value = data.say_recorded(data.recorded(column)[row], column)
                told.append(f"{most} {data.names[column]}: {value} ({when}).")
        return " ".join(told)

    @property
    def period(self) -> tuple[str, str] | None:
        """The first and last date of a stretch of time."""
        return self.spans[0] if self.stretch and self.spans else None

    @property
    def other_months(self) -> tuple[int, ...]:
        """What is left of the present season without these months."""
        season = self.data.selection.months or range(1, 13)
        return tuple(month for month in season if self.months and month not in self.months)


def time_axis(data: RecordView) -> TimeAxis:
    """That of the rows which fits take: the events, if they are counted."""
    return data.stage(TimeAxis, data.record.events or data.record.series, data.record.calendar)


def in_stretch(data: RecordView, column: Column, box: Box) -> Brushed | None:
    record, axis = data.record, data.stage(TimeAxis, data.record.series, data.record.calendar)
    # A counted event goes with all its rows, so dates are those of the whole series.
    inside = axis.between(*box[0])
    if record.times is None:
        inside = time_axis(data).between(*box[0])
    if inside.start == inside.stop:
        return None
    if axis.rows.times is None:
        where, rows = f"from {inside.start + 1:,} to {inside.stop:,}", np.arange(inside.start, inside.stop)
        refusal = "Without dates, rows cannot be left out."
        return Brushed(data, rows, where, time_axis(data).extent(inside), column=column, refusal=refusal)
    stretch, dates = axis.extent(inside), (axis.date(inside.start), axis.date(inside.stop - 1))
    where = " to ".join(dict.fromkeys(map(data.when, axis.rows.times[[inside.start, inside.stop - 1]])))
    if record.kind == "events" and record.declustering is None:
        # The quiet time around a list's events counts too, or they would seem to come more often.
        edges = np.clip(box[0], axis.places[0], axis.places[-1]).astype("int64").astype("M8[ms]")
        dates = day_text(edges[0], record.calendar), day_text(edges[1], record.calendar)
        inside = axis.rows.range_of(*dates, record.calendar)
        stretch, where = (min(box[0][0], stretch[0]), max(box[0][1], stretch[1])), " to ".join(dates)
    if record.declustering:
        inside = time_axis(data).between(*stretch)
    where = f"{'from' if ' to ' in where else 'at'} {where}"
    return Brushed(data, np.arange(inside.start, inside.stop), where, stretch, column=column, spans=(dates,))


def in_months(data: RecordView, box: Box) -> Brushed | None:
    """The months that a box touches, on an axis of days of a leap year that may run on into the next."""
    low, high = np.clip(box[0], 0, 2 * 366).astype(int)
    months = tuple(np.unique(MONTH_OF_DAY[np.arange(low, high + 1) % 366]).tolist())
    months = tuple(month for month in months if month in (data.selection.months or months))
    days = days_of_months(months)
    rows = np.flatnonzero(days[time_axis(data).days_of_year])
    if not months or not len(rows):
        return None
    where = "in all months" if days.all() else f"in {season_name(days)}"
    # Annual maxima cannot tell the maxima of some months.
    refusal = "Annual maxima have no season to choose." * (data.record.kind == "annual")
    return Brushed(data, rows, where, months=months, refusal=refusal)


def in_region(data: RecordView, box: Box) -> Brushed | None:
    record, inside = data.record, np.ones(data.record.rows, bool)
    for column, values, limits in zip(data.columns, data.pair(), box, strict=True):
        low, high = sorted(data.real(limits, column))
        inside &= (values >= low) & (values <= high)
    if not len(rows := np.flatnonzero(inside)):
        return None
    apart = np.diff(rows) > 1
    firsts, lasts = rows[np.append(True, apart)], rows[np.append(apart, True)]
    refusal, spans = "", tuple[tuple[str, str], ...]()
    if record.times is None:
        refusal = "Without dates, rows cannot be left out."
    elif record.declustering or record.within:
        refusal = "Each of these pairs stands for several dates. To leave one out, select its time."
    elif len(firsts) > MOST_SPANS:
        refusal = f"They lie in {len(firsts):,} stretches of time, and up to {MOST_SPANS} can be left out."
    else:
        date = time_axis(data).date
        spans = tuple((date(first), date(last)) for first, last in zip(firsts, lasts, strict=True))
    return Brushed(data, rows, "in this region", region=box, spans=spans, refusal=refusal)
