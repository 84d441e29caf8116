"""A record as it was read: its measurements, their units, and every guess made on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tailscope.columns import default_column
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.timing.model_dates import seconds_between, time_text
from tailscope.timing.provenance import Provenance

_DAY = 86_400.0
_STEP_UNITS = (
    ("year", 365.25 * _DAY),
    ("month", 30.44 * _DAY),
    ("day", _DAY),
    ("hour", 3600),
    ("minute", 60),
)
_COLUMNS_SHOWN = 60


@dataclass(frozen=True)
class Choice:
    """A guess of the reader. `read_table(file, **{option: value})` overrides it.

    `alternatives` maps each value to its label and includes `value`; when empty, the value is free text.
    """

    option: str
    label: str
    value: str
    alternatives: dict[str, str] = field(default_factory=dict)
    uncertain: bool = False
    reason: str = ""


class ChoiceNeeded(InputError):
    """No reading of the file is safe until the user settles `choice`."""

    def __init__(self, message: str, choice: Choice) -> None:
        super().__init__(message)
        self.choice = choice

    def __reduce__(self) -> tuple[type["ChoiceNeeded"], tuple[str, Choice]]:
        return type(self), (str(self), self.choice)


class ColumnNote(Note):
    """A note that concerns only some columns, with its words for each of them alone."""

    by_column: dict[str, str]

    @classmethod
    def about(cls, note: Note, by_column: Mapping[str, str]) -> "ColumnNote":
        narrowed = cls(note, note.kind, note.severity)
        narrowed.by_column = dict(by_column)
        return narrowed


def set_aside_rows(times: Any = (), column: Any = (), values: Any = (), reason: Any = ()) -> pd.DataFrame:
    return pd.DataFrame({"time": times, "column": column, "value": values, "reason": reason})


@dataclass(frozen=True, eq=False)
class Table:
    """Measurement columns as floats, on a sorted DatetimeIndex if the file has dates.

    `set_aside` lists the values that are missing from `frame` because they should not be fitted, such as
    historic peaks: their time (or row, without dates), column, value and reason.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    notes: tuple[str, ...] = ()
    name: str = ""
    choices: tuple[Choice, ...] = ()
    set_aside: pd.DataFrame = field(default_factory=set_aside_rows)
    _provenances: Mapping[str, Provenance] = field(default_factory=dict)
    """For columns that come from several files or stations, what is known of each."""

    def __repr__(self) -> str:
        rows, columns = self.frame.shape
        return f"Table({self.name!r}, rows={rows}, columns={columns}, notes={len(self.notes)})"

    @property
    def default_column(self) -> str:
        return str(default_column(self.frame))

    def provenance(self, column: str) -> Provenance:
        """The column's calendar, water year, stated period and gaps, and the values that were set aside."""
        known = self._provenances.get(column) or Provenance.of(self.frame.attrs)
        if len(self.set_aside) and len(aside := self.set_aside[self.set_aside["column"] == column]):
            return replace(known, set_aside=aside)
        return known

    def notes_on(self, column: str) -> tuple[Note, ...]:
        """The notes on the whole file, and those on this column."""
        notes = (note if isinstance(note, Note) else Note(note) for note in self.notes)
        worded = ((n, n.by_column.get(column) if isinstance(n, ColumnNote) else n) for n in notes)
        return tuple(note.reworded(text) for note, text in worded if text)

    def facts(self) -> list[tuple[str, str]]:
        """Size, span, usual step and gaps, each as a label and plain text."""
        index = self.frame.index
        facts = [("Rows", f"{len(index):,}"), ("Columns", f"{self.frame.shape[1]:,}")]
        if not isinstance(index, pd.DatetimeIndex) or index.empty:
            return [*facts, ("Dates", "none")]
        times = index.tz_localize(None).to_numpy()
        calendar = Provenance.of(self.frame.attrs).calendar
        facts.append(("Span", f"{time_text(times[0], calendar)} to {time_text(times[-1], calendar)}"))
        steps = seconds_between(times, calendar)
        if not (steps > 0).any():
            return facts
        step = float(np.quantile(steps[steps > 0], 0.5, method="lower"))
        regular = np.mean(np.abs(steps[steps > 0] - step) <= 0.11 * step) >= 0.6
        facts.append(("Step", _duration(step) if regular else f"irregular, typically {_duration(step)}"))
        gaps = steps[steps > 1.5 * step]
        after = time_text(times[np.argmax(steps)], calendar)
        if not regular:
            return [*facts, ("Gaps", f"the longest interval is {_duration(steps.max())}, after {after}")]
        if not len(gaps):
            return [*facts, ("Gaps", "none")]
        absent = int(np.round(gaps / step - 1).sum())
        longest = f"the longest is {_duration(gaps.max() - step)}, after {after}"
        return [*facts, ("Gaps", f"{len(gaps):,}, with {absent:,} of the steps absent; {longest}")]

    def column_summary(self) -> pd.DataFrame:
        """One row per column: Column, Unit, Values, Missing, Minimum, Mean and Maximum."""
        counts = self.frame.count().to_numpy()
        with np.errstate(over="ignore", invalid="ignore"):
            means = self.frame.mean().to_numpy()
        return pd.DataFrame(
            {
                "Column": list(self.frame.columns),
                "Unit": [self.units.get(column, "") for column in self.frame.columns],
                "Values": counts,
                "Missing": len(self.frame) - counts,
                "Minimum": self.frame.min().to_numpy(),
                "Mean": means,
                "Maximum": self.frame.max().to_numpy(),
            }
        )

    def describe(self) -> str:
        """How the file was read, as plain text."""
        summary = self.column_summary()
        lines = [self.name, *(f"  {label}: {text}" for label, text in self.facts()), ""]
        lines.append(summary.head(_COLUMNS_SHOWN).to_string(index=False, float_format="{:.6g}".format))
        if len(summary) > _COLUMNS_SHOWN:
            lines.append(f"... and {len(summary) - _COLUMNS_SHOWN:,} more columns")
        if self.choices:
            lines += ["", "Guesses (each option can be overridden)", *map(_guess, self.choices)]
        if self.notes:
            lines += ["", "Notes", *(f"  - {note}" for note in self.notes)]
        # A file must not be able to send control codes to a terminal.
        return "".join(c if c.isprintable() or c == "\n" else " " for c in "\n".join(lines)).strip("\n")


def _guess(choice: Choice) -> str:
    line = f"  {choice.label}: {choice.option}={choice.value or '(none)'}"
    others = [value for value in choice.alternatives if value != choice.value]
    if choice.uncertain:
        line += "  UNCERTAIN" + (f", or: {', '.join(others[:8])}" if others else "")
    return line


def _duration(seconds: float) -> str:
    unit, size = next((pair for pair in _STEP_UNITS if seconds >= 0.98 * pair[1]), ("second", 1.0))
    count = seconds / size
    if unit in ("year", "month") and abs(count - round(count)) < 0.03:
        count = round(count)
    return f"{count:.3g} {unit}{'' if count == 1 else 's'}"
