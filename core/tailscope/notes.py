"""What a result says about itself."""

from typing import Literal, Self

Severity = Literal["info", "caution", "serious"]
"""What was done; a reason for care; a reason not to rely on the result."""


class Note(str):
    """A sentence for the user. Programs go by its `kind` and `severity`, because its words may change."""

    kind: str
    severity: Severity

    def __new__(cls, text: str, kind: str = "", severity: Severity = "caution") -> Self:
        note = super().__new__(cls, text)
        note.kind, note.severity = kind, severity
        return note

    def reworded(self, text: str) -> "Note":
        return Note(text, self.kind, self.severity)
