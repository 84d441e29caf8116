"""What a result says about itself."""

from typing import Literal, Self

Severity = Literal["info", "caution", "serious"]
"""What was done; a reason for care; a reason not to rely on the result."""


COLUMN = {"x": "\ufdd0", "y": "\ufdd1"}
"""What a message says in place of a column's name, for `named` to fill in. No real text holds these."""


class Note(str):
    """A sentence for the user. Programs go by its `kind` and `severity`, because its words may change."""

    kind: str
    severity: Severity
    _unnamed: str

    def __new__(cls, text: str, kind: str = "", severity: Severity = "caution") -> Self:
        unnamed = getattr(text, "_unnamed", text)
        note = super().__new__(cls, _filled(unnamed, "column X", "column Y"))
        note.kind, note.severity, note._unnamed = kind, severity, unnamed
        return note

    def reworded(self, text: str) -> "Note":
        return Note(text, self.kind, self.severity)

    def prefixed(self, words: str) -> "Note":
        """The same note after these words, with its columns still open to `named`."""
        return self.reworded(words + self._unnamed)


def named(message: str | Exception, x: str = "column X", y: str = "column Y") -> Note:
    """A note, a plain sentence or an error's message, with the columns called by these names."""
    note = getattr(message, "note", message)
    note = note if isinstance(note, Note) else Note(str(note))
    return note.reworded(_filled(note._unnamed, x, y))


def _filled(text: str, x: str, y: str) -> str:
    return text.translate({ord(COLUMN["x"]): x, ord(COLUMN["y"]): y})


def percent(quantile: float) -> str:
    return f"{100 * quantile:.6g}%"
