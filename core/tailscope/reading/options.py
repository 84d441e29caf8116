"""The account that the reader keeps of one reading: the options given, its guesses and its notes."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.notes import Note, Severity
from tailscope.reading.cells import Integers
from tailscope.table import Choice, ColumnNote

# The values of an option, alone or each with its label.
Offered = Collection[str] | Mapping[str, str]
MISSING_OR_KEEP = {"missing": "Count as missing", "keep": "Keep as values"}


class Flagged(NamedTuple):
    """Rows of a column about which the provider has something to say, and any reason to set them aside."""

    column: str
    rows: Integers
    values: Floats
    note: Note
    reason: str = ""


@dataclass
class Reading:
    """The options given for one file, and the notes and guesses gathered while it is read."""

    options: Mapping[str, str]
    choices: dict[str, Choice] = field(default_factory=dict)
    # For each option whose doubt concerns only some columns: its words for each of them.
    column_doubts: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    # Which station's series these rows belong to is known only at the end.
    flagged: list[Flagged] = field(default_factory=list)
    # What the file says of its times, for `frame.attrs`.
    attrs: dict[str, object] = field(default_factory=dict)
    _notes: list[tuple[Note, Iterable[str]]] = field(default_factory=list)
    _tallies: dict[tuple[str, str, Severity], Counter[str]] = field(default_factory=dict)

    @property
    def missing_marks(self) -> list[str]:
        """The user's own marks for a missing value."""
        return re.findall(r"[^\s;]+", re.sub(r",(?=[-\s]|[^\W\d])", " ", self.options.get("missing", "")))

    def named_columns(self, option: str, columns: Collection[str]) -> list[str]:
        """The columns that an option names, with commas between. A name may itself hold commas."""
        names, pending = [], ""
        for piece in self.options.get(option, "").split(","):
            pending = f"{pending},{piece}" if pending else piece
            if pending.strip() in columns:
                names.append(pending.strip())
                pending = ""
        if pending or (option in self.options and not names):
            raise InputError(f"There is no column {pending!r}: the columns are {listed(columns, 12)}.")
        return names

    def choose(self, option: str, label: str, guess: str, offered: Offered = (), *, doubt: str = "") -> str:
        """The user's value for `option`, else `guess`. A `doubt` marks the guess as uncertain."""
        value = self.options.get(option, guess)
        if offered and value not in offered:
            raise InputError(f"“{label}” cannot be {value!r} here. Choose from {listed(offered, 12)}.")
        self.record(option, label, value, offered, doubt=doubt)
        return value

    def record(self, option: str, label: str, value: str, offered: Offered = (), *, doubt: str = "") -> None:
        """List the value used for `option`. A doubt counts only if the user has not settled it."""
        doubt = "" if option in self.options else doubt
        labels = offered if isinstance(offered, Mapping) else {}
        alternatives = {each: labels.get(each, each) for each in (*offered, value) if offered}
        self.choices[option] = Choice(option, label, value, alternatives, bool(doubt), doubt)

    def note(self, text: str, kind: str, severity: Severity = "info", columns: Iterable[str] = ()) -> None:
        self._notes.append((Note(text, kind, severity), columns))

    def tally(self, kind: str, event: str, column: str, count: int, severity: Severity = "info") -> None:
        """Count values of a column to which something happened. Each event becomes one note."""
        if count:
            self._tallies.setdefault((event, kind, severity), Counter())[column] += int(count)

    def all_notes(self, sources: Mapping[str, str]) -> tuple[Note, ...]:
        """Doubts first, then what was done. `sources` gives the file's column behind each of the table's."""

        def narrowed(note: Note, wording: Mapping[str, str]) -> Note:
            texts = ((column, wording.get(column) or wording.get(name)) for column, name in sources.items())
            return ColumnNote.about(note, {name: text for name, text in texts if text}) if wording else note

        notes = []
        for choice in (choice for choice in self.choices.values() if choice.uncertain):
            advice = f" If that is wrong, change “{choice.label}”."
            wording = {name: text + advice for name, text in self.column_doubts[choice.option].items()}
            notes.append(narrowed(Note(choice.reason + advice, "doubt"), wording))
        notes += [narrowed(note, dict.fromkeys(columns, note)) for note, columns in self._notes]
        for (event, kind, severity), counts in self._tallies.items():
            parts = {name: f"{count:,} in {name}" for name, count in counts.items()}
            note = Note(f"{event}: {listed(parts.values(), 12, quote=False)}.", kind, severity)
            notes.append(narrowed(note, {name: f"{event}: {part}." for name, part in parts.items()}))
        return tuple(notes)


def listed(items: Iterable[object], most: int = 5, *, quote: bool = True) -> str:
    """The first few items, each cut to a readable length, and how many more there are."""
    texts = [str(item) for item in items]
    shown = [text if len(text) <= 80 else f"{text[:77]}..." for text in texts[:most]]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(f"“{text}”" if quote else text for text in shown) + more
