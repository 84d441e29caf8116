"""The list of the largest separate events, and what a click on one of them asks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.arrays import Floats, Indices
from tailscope.assessment.verdicts import Verdict
from tailscope.records.separate_events import SeparateEvents, most_extreme_events
from tailscope.timing.calendars import DAY, step_name, wall_clock
from tailscope.timing.model_dates import column_texts
from tailscope_dashboard.plots.chart import Grid
from tailscope_dashboard.state.events import (
    BLANK,
    Event,
    columns_of,
    name_of,
    named_dates,
    when_text,
    with_mark,
)
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.summary.rarity import verdicts

TITLE = "The largest separate events"


@dataclass(frozen=True, eq=False)
class Listing(Grid):
    """Each row has its question, in the form of a mark. `ranks` sort the cells, and `chosen` is lit."""

    questions: Sequence[Mapping[str, Any]] = ()
    ranks: Indices = field(default_factory=lambda: np.empty((0, 0), np.intp))
    chosen: int = -1
    hint: str = ""


def listing(scene: Scene, count: int, asked: Event | None, marks: list[dict[str, Any]]) -> Listing:
    data = scene.data
    events = data.stage(most_extreme_events, data.record, count)
    leads = tuple(next(iter(verdicts(scene, column).fitted), None) for column in data.columns)
    found = data.stage(_listing, data, events, leads)
    if (times := data.record.series.times) is None or not times.is_unique:
        same = np.flatnonzero(events.peaks[0] == (asked and asked.x))
        return replace(found, chosen=int(same[0]) if len(same) else -1)
    first, last = times[events.spans.first], times[events.spans.last]

    def row_of(time: pd.Timestamp) -> int:
        return int(next(iter(np.flatnonzero((first <= time) & (time <= last))), -1))

    by_row = {row_of(time): name for time, name in named_dates(data, marks).items()}
    names, cells = [by_row.get(row, "") for row in range(len(events))], found.cells.copy()
    dates = zip(names, cells.iloc[:, 0], strict=True)
    cells.isetitem(0, np.array([f"{name} ({date})" if name else date for name, date in dates]))
    assert found.numbers is not None
    numbers = found.numbers.assign(Name=names) if any(names) else found.numbers
    return replace(
        found, cells=cells, numbers=numbers, chosen=row_of(asked.time) if asked and asked.time else -1
    )


def choose(question: Mapping[str, Any], marks: list[dict[str, Any]]) -> dict[str, Any]:
    """The settings that ask about an event of the list, show it day by day, and mark it."""
    others = [each for each in marks if not each.get("passing")]
    label = name_of(question, others)
    # The mark gives way to the next click's, unless the user names it or keeps it.
    mark = {**question, "label": "Asked" * ("when" not in question), "passing": True}
    asked = {name: question.get(name, blank) for name, blank in BLANK.items()} | {"label": label or ""}
    marked = with_mark(others, mark) if label is None else others
    return {f"summary.{name}": value for name, value in (asked | {"marks": marked, "beside": "days"}).items()}


def _listing(data: RecordView, events: SeparateEvents, leads: tuple[Verdict | None, ...]) -> Listing:
    times, spans, unit = data.record.series.times, events.spans, data.period_unit
    rows = {"Peak": spans.peak, "Start": spans.first, "End": spans.last}
    # Each column of the list: its heading, its cells, and the values that sort it.
    columns: list[tuple[str, list[str], Floats | Indices]] = []
    numbers: dict[str, Any] = {}
    if times is None:
        columns.append(("Row", [f"{row + 1:,}" for row in spans.peak], spans.peak))
        numbers |= {f"{name} row": each + 1 for name, each in rows.items()}
    else:
        columns.append(("When", list(map(data.when, times[spans.peak])), spans.peak))
        calendar = data.record.calendar
        numbers |= {name: column_texts(wall_clock(times[each]), calendar) for name, each in rows.items()}
    if (spans.last > spans.first).any():
        columns.append(("Lasted", *_lengths(data, events)))
    for column, peaks, lead in zip(data.columns, events.peaks, leads, strict=True):
        real, known = data.real(peaks, column), ~np.isnan(peaks)
        span = data.span(column)
        columns.append((data.label(column), [_recorded(value, span) for value in real], real))
        numbers[f"{column.upper()}: {data.label(column)}"] = real
        if lead is not None and known.any():
            periods = np.full(len(real), np.nan)
            periods[known] = lead.return_period(real[known])
            columns.append(("Return period", [_wait(each, lead, unit) for each in periods], periods))
            numbers[f"{column.upper()}: return period ({unit}s), {lead.name}"] = periods
    headings, cells, values = zip(*columns, strict=True)
    ranks = pd.DataFrame(np.column_stack(values)).rank(method="dense", na_option="top").to_numpy(np.intp)
    shown = pd.DataFrame(zip(*cells, strict=True), columns=list(headings))
    rule, questions = _rule(data, events), _questions(data, events)
    caption = f"{rule} {_pairing(data)}".strip()
    exact = pd.DataFrame(numbers)
    return Listing(TITLE, shown, caption, exact, questions=questions, ranks=ranks, hint=_hint(data))


def _recorded(value: float, span: float) -> str:
    return "missing" if np.isnan(value) else wording.recorded(value, span)


def _wait(period: float, lead: Verdict, unit: str) -> str:
    """A period that counts years never falls below one, however common the value."""
    return wording.in_years(period) if lead.model.yearly and period < 1.95 else wording.wait(period, unit)


def _lengths(data: RecordView, events: SeparateEvents) -> tuple[list[str], Floats | Indices]:
    rows, spans = data.record.series, events.spans
    if (sampling := rows.samplings[0]) is None:
        counts = spans.last - spans.first + 1
        return [wording.counted(count, "row") for count in counts.tolist()], counts
    days = (rows.stamps[spans.last] - rows.stamps[spans.first]) / DAY + sampling.step
    whole = sampling.step < 1.5
    return [
        wording.counted(round(each), "day") if whole and each > 3 else step_name(each) for each in days
    ], days


def _questions(data: RecordView, events: SeparateEvents) -> list[dict[str, Any]]:
    times = data.record.series.times
    if times is not None and times.is_unique:
        return [{"label": "", "when": when_text(data, time)} for time in times[events.spans.peak]]
    real = {
        column: data.real(peaks, column) for column, peaks in zip(data.columns, events.peaks, strict=True)
    }
    if data.record.y is not None and not data.record.declustering:
        # A question is about values that came together, which a peak some rows away did not.
        real["y"] = data.real(data.record.y[events.spans.peak], "y")
    blank = {"label": "", "x": None, "y": None, "columns": columns_of(data)}
    return [
        blank | {column: float(each[row]) for column, each in real.items() if not np.isnan(each[row])}
        for row in range(len(events))
    ]


def _rule(data: RecordView, events: SeparateEvents) -> str:
    if (rule := events.rule) is None:
        return "Each row of the record is one event."
    beyond = " or ".join(
        f"{data.names[column]} is {data.beyond(column)} {data.say(threshold, column)}"
        for column, threshold in zip(data.columns, rule.thresholds, strict=False)
    )
    sampling = data.record.series.samplings[0]
    quiet = (
        step_name(rule.run_length * sampling.step) if sampling else wording.counted(rule.run_length, "row")
    )
    return f"An event lasts while {beyond}, with breaks of less than {quiet}."


def _pairing(data: RecordView) -> str:
    if "y" not in data.columns or data.record.kind == "annual":
        return ""
    return f"The value of {data.names['y']} is its most extreme in the event, at any time."


def _hint(data: RecordView) -> str:
    return "Click one to ask about it." + " Each column has its own peak in the event." * bool(_pairing(data))
