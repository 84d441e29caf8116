"""Events that the user asks about or marks, by date or by value."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import param

from tailscope import InputError, Table
from tailscope.reading.times.typed_dates import as_in_file
from tailscope.timing.dates import date_text
from tailscope.timing.model_dates import exact_text
from tailscope_dashboard.state.record_view import Column, RecordView

MOST_MARKS = 30
# The settings that make up a question, with nothing asked.
BLANK: dict[str, Any] = {"when": "", "x": None, "y": None, "label": ""}
TYPED_DATES = ("data.start", "data.end", "summary.when", "trend.when")


@dataclass(frozen=True)
class Event:
    """`x` and `y` are turned like the record's, and either may be unknown."""

    name: str
    x: float | None
    y: float | None
    time: pd.Timestamp | None = None
    row: int | None = None
    """Its row in a record that counts events, if the values are that row's."""

    @property
    def values(self) -> dict[Column, float]:
        both: dict[Column, float | None] = {"x": self.x, "y": self.y}
        return {column: value for column, value in both.items() if value is not None}


class Marks(param.List[Any]):
    """Each mark has a label, and either a date or values with the names of their columns.

    One that is `passing` was only clicked, and gives way to the next.
    """

    def _validate(self, val: Any) -> None:
        super()._validate(val)  # type: ignore[no-untyped-call]
        if len(val) > MOST_MARKS or not all(map(_is_mark, val)):
            raise ValueError("not a list of marks")


def _is_mark(mark: Any) -> bool:
    def fits(name: str, value: Any) -> bool:
        if name in ("x", "y"):
            return value is None or (isinstance(value, int | float) and abs(value) < 1e300)
        if name == "passing":
            return value is True
        return name in ("label", "when", "columns") and isinstance(value, str)

    return isinstance(mark, dict) and "label" in mark and all(fits(*item) for item in mark.items())


def _asks(mark: Mapping[str, Any]) -> object:
    """What a mark is about, however its date is spelt."""
    with contextlib.suppress(InputError):
        return date_text(mark.get("when", ""))
    return mark.get("when") or (mark.get("x"), mark.get("y"))


def with_mark(marks: list[dict[str, Any]], mark: dict[str, Any]) -> list[dict[str, Any]]:
    return [*(each for each in marks if _asks(each) != _asks(mark)), mark][-MOST_MARKS:]


def name_of(question: Mapping[str, Any], marks: list[dict[str, Any]]) -> str | None:
    """The label of the question's mark, or None if it has no mark."""
    return next((each["label"] for each in marks if _asks(each) == _asks(question)), None)


def after_typing(typed: Mapping[str, Any], before: Mapping[str, Any], table: Table | None) -> dict[str, Any]:
    """What is set when the user types these settings. Dates may be spelt as in the `table`'s file.

    A name belongs to its event. So it marks its date, and another question takes its own name or none.
    """
    values = dict(typed)
    if table is not None:
        values |= {name: as_in_file(values[name], table) for name in TYPED_DATES if values.get(name)}
    now, marks = {**before, **values}, before["summary.marks"]
    x, y, when = (now[f"summary.{name}"] for name in ("x", "y", "when"))
    question = {"when": when.strip()} if x is None and y is None else {"x": x, "y": y}
    if "summary.label" in values and question.get("when"):
        values["summary.marks"] = with_mark(marks, {"label": values["summary.label"], **question})
    elif "summary.label" not in values and values.keys() & {"summary.when", "summary.x", "summary.y"}:
        values["summary.label"] = name_of(question, marks) or ""
    return values


def when_text(data: RecordView, time: pd.Timestamp) -> str:
    """The date that asks for just this row. Among hours, a bare date would stand for the whole day."""
    text, sampling = exact_text(time, data.record.calendar), data.record.series.samplings[0]
    return text + " 00:00" * (" " not in text and sampling is not None and sampling.step < 0.9)


def columns_of(data: RecordView) -> str:
    return " | ".join(data.label(column) for column in data.columns)


def find_event(data: RecordView, mark: Mapping[str, Any]) -> Event:
    """Typed values win over the date. A month or a year stands for its most extreme row."""
    if mark.get("x") is not None or mark.get("y") is not None:
        x, y = (
            float(data.real(mark[column], column))
            if column in data.columns and mark.get(column) is not None
            else None
            for column in ("x", "y")
        )
        return Event(mark["label"], x, y)
    seen = data.stage(data.record.value_at, mark.get("when", ""))
    time, values = seen.time, [seen.x, seen.y]
    if (row := _counted_row(data, mark["when"])) is not None and data.record.times is not None:
        time, values = data.record.times[row], [data.recorded(column)[row] for column in data.columns]
    x, y = (None if value is None or pd.isna(value) else float(value) for value in values)
    return Event(mark["label"] or data.when(time), x, y, time, row)


def _counted_row(data: RecordView, when: str) -> int | None:
    """Where events are counted, an event's date stands for both its peaks, which may be days apart."""
    if (
        (events := data.record.events) is None
        or data.record.y is None
        or len(date_text(when)) < len("2000-01-01")
    ):
        return None
    rows = events.range_of(date_text(when), date_text(when), data.record.calendar)
    return int(rows.start) if rows.stop - rows.start == 1 else None


def marked_events(data: RecordView, marks: list[dict[str, Any]]) -> list[Event]:
    """The marks that have a place in this record."""

    def find() -> list[Event]:
        events = []
        for mark in marks:
            if mark.get("columns", columns_of(data)) == columns_of(data):
                with contextlib.suppress(InputError):
                    events.append(find_event(data, mark))
        return events

    return data.stage.remember(marked_events, repr(marks), find)


def named_dates(data: RecordView, marks: list[dict[str, Any]]) -> dict[pd.Timestamp, str]:
    """The names that the user has given, by the time of their event."""
    named = marked_events(data, [mark for mark in marks if mark["label"]])
    return {event.time: event.name for event in named if event.time is not None}
