"""The reader's options, and the account that it keeps of one reading."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from tailscope.errors import InputError
from tailscope.table import Choice

READ_OPTIONS: dict[str, str] = {
    "member": "The file to read inside a zip archive.",
    "sheet": "The sheet of a workbook, or the object in an R file.",
    "encoding": "The text encoding, such as utf-8, cp1252 or shift_jis.",
    "separator": "What lies between columns: comma, semicolon, tab, pipe, space, none, or one character.",
    "decimal": "The decimal mark: point or comma.",
    "header_row": "The line that holds the column names, counted from 1, or none.",
    "provider": "The agency whose conventions apply, or none.",
    "dates": "The column that holds the dates; several with commas between, year first; or none.",
    "date_order": "The order of day, month and year: dmy, mdy or ymd.",
    "century": "The century in which a record with two-digit years starts, such as 1900.",
    "spread": "Days or months that run across the columns: stack them into one series, or keep them.",
    "columns": "Columns to read as measurements although they look like codes, with commas between.",
    "missing": "Further marks for a missing value, with spaces or semicolons between, such as '-1 999'.",
    "sentinels": "Numbers such as -999 that look like marks for a missing value: auto, missing or keep.",
    "censored": "Values such as <31: use the limit, or count them as missing.",
    "flagged": "Values that failed the provider's quality check: missing or keep.",
    "tenths": "Columns that the provider stores in tenths: convert or keep.",
    "station_column": "The column that tells the stations of a long table apart, or none.",
    "station": "The station to read from a long table, or all for one column each.",
    "repeats": "Rows with the same time: first, last, mean, max, min, sum or keep.",
    "variable": "The variable of a NetCDF or Zarr file.",
    "location": "The grid cell or station of a NetCDF or Zarr file.",
}


@dataclass
class Reading:
    """The options given for one file, and the notes and guesses gathered while it is read."""

    options: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    choices: dict[str, Choice] = field(default_factory=dict)
    _tallies: dict[str, dict[str, int]] = field(default_factory=dict)

    @property
    def missing_marks(self) -> list[str]:
        """The user's own marks for a missing value."""
        return re.findall(r"[^\s;]+", re.sub(r",(?=[-\s]|[^\W\d])", " ", self.options.get("missing", "")))

    def choose(
        self, option: str, label: str, guess: str, alternatives: Mapping[str, str], *, doubt: str = ""
    ) -> str:
        """The user's value for `option`, else `guess`. A `doubt` marks the guess as uncertain."""
        value = self.options.get(option, guess)
        if alternatives and value not in alternatives:
            raise InputError(f"{option} cannot be {value!r} here. Choose from {listed(alternatives, 12)}.")
        self.record(option, label, value, alternatives, doubt=doubt)
        return value

    def record(
        self, option: str, label: str, value: str, alternatives: Mapping[str, str], *, doubt: str = ""
    ) -> None:
        """List the value used for `option`. A doubt counts only if the user has not settled it."""
        doubt = "" if option in self.options else doubt
        offered = {**alternatives, value: alternatives.get(value, value)} if alternatives else {}
        self.choices[option] = Choice(option, label, value, offered, bool(doubt), doubt)

    def tally(self, event: str, column: str, count: int) -> None:
        """Count values of a column to which something happened. Each event becomes one note."""
        if count:
            counts = self._tallies.setdefault(event, {})
            counts[column] = counts.get(column, 0) + int(count)

    def all_notes(self) -> tuple[str, ...]:
        """Doubts first, then what was dropped or converted."""
        doubts = [
            f"{choice.reason} Set {choice.option} to change this."
            for choice in self.choices.values()
            if choice.uncertain
        ]
        tallies = [
            f"{event}: {listed([f'{count:,} in {name}' for name, count in counts.items()], 12, quote=False)}."
            for event, counts in self._tallies.items()
        ]
        return (*doubts, *self.notes, *tallies)


def listed(items: Iterable[object], most: int = 5, *, quote: bool = True) -> str:
    """The first few items, each cut to a readable length, and how many more there are."""
    texts = [str(item) for item in items]
    shown = [text if len(text) <= 80 else f"{text[:77]}..." for text in texts[:most]]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(f"“{text}”" if quote else text for text in shown) + more


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
