"""What a result says about itself."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self

Severity = Literal["info", "caution", "serious"]
"""What was done; a reason for care; a reason not to rely on the result."""


COLUMN = {"x": "\ufdd0", "y": "\ufdd1"}
"""What a message says in place of a column's name, for `named` to fill in. No real text holds these."""


class Remedy(NamedTuple):
    """Options of `select` that answer a note. Any dates to `exclude` join those already left out."""

    label: str
    options: Mapping[str, Any]


class Note(str):
    """A sentence for the user. Programs go by its `kind` and `severity`, because its words may change.

    It ends with its `advice`: a next step that takes a control or an option, which a printed report lacks.
    It may point to `spans` of ISO dates in one `column`, and offer `remedies`.
    """

    kind: str
    severity: Severity
    advice: str
    column: str
    spans: tuple[tuple[str, str], ...]
    remedies: tuple[Remedy, ...]
    _unnamed: str

    def __new__(
        cls,
        text: str,
        kind: str = "",
        severity: Severity = "caution",
        *,
        advice: str = "",
        column: str = "",
        spans: tuple[tuple[str, str], ...] = (),
        remedies: tuple[Remedy, ...] = (),
    ) -> Self:
        unnamed = f"{getattr(text, '_unnamed', text)} {advice}".strip()
        note = super().__new__(cls, _filled(unnamed, "column X", "column Y"))
        note.kind, note.severity, note._unnamed = kind, severity, unnamed
        note.advice = f"{getattr(text, 'advice', '')} {advice}".strip()
        note.column, note.spans, note.remedies = column, spans, remedies
        return note

    @property
    def finding(self) -> str:
        """All but the advice."""
        return self.removesuffix(self.advice).strip()

    def reworded(self, text: str) -> "Note":
        note = Note(
            text, self.kind, self.severity, column=self.column, spans=self.spans, remedies=self.remedies
        )
        note.advice = note.advice or self.advice * note.endswith(self.advice)
        return note

    def prefixed(self, words: str) -> "Note":
        """The same note after these words, with its columns still open to `named`."""
        return self.reworded(words + self._unnamed)


def named(message: str | Exception, x: str = "column X", y: str = "column Y") -> Note:
    """A note, a plain sentence or an error's message, with the columns called by these names."""
    note = getattr(message, "note", message)
    note = note if isinstance(note, Note) else Note(str(note))
    return note.reworded(_filled(note._unnamed, x, y))


def joined(texts: Iterable[str], kind: str = "", severity: Severity = "caution") -> Note:
    """Sentences and notes as one note, with all their advice at its end."""
    notes = [text if isinstance(text, Note) else Note(text) for text in texts if text]
    advice = " ".join(dict.fromkeys(note.advice for note in notes if note.advice))
    return Note(" ".join(note.finding for note in notes), kind, severity, advice=advice)


def _filled(text: str, x: str, y: str) -> str:
    return text.translate({ord(COLUMN["x"]): x, ord(COLUMN["y"]): y})


def percent(quantile: float) -> str:
    return f"{100 * quantile:.6g}%"
