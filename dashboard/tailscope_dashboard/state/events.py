"""Events that the user asks about or marks, by date or by value."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import param

from tailscope import InputError
from tailscope_dashboard.state.record_view import Column, RecordView

MOST_MARKS = 30


@dataclass(frozen=True)
class Event:
    """`x` and `y` are turned like the record's, and either may be unknown."""

    name: str
    x: float | None
    y: float | None
    time: pd.Timestamp | None = None

    @property
    def values(self) -> dict[Column, float]:
        both: dict[Column, float | None] = {"x": self.x, "y": self.y}
        return {column: value for column, value in both.items() if value is not None}


class Marks(param.List[Any]):
    """Each mark has a label, and either a date or values with the names of their columns."""

    def _validate(self, val: Any) -> None:
        super()._validate(val)  # type: ignore[no-untyped-call]
        if len(val) > MOST_MARKS or not all(map(_is_mark, val)):
            raise ValueError("not a list of marks")


def _is_mark(mark: Any) -> bool:
    def fits(name: str, value: Any) -> bool:
        if name in ("x", "y"):
            return value is None or (isinstance(value, int | float) and abs(value) < 1e300)
        return name in ("label", "when", "columns") and isinstance(value, str)

    return isinstance(mark, dict) and "label" in mark and all(fits(*item) for item in mark.items())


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
    x, y = (None if value is None or pd.isna(value) else float(value) for value in (seen.x, seen.y))
    return Event(mark["label"] or data.when(seen.time), x, y, seen.time)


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
