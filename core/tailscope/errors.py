"""The two errors that Tailscope raises. Each message names the cause and the next step."""

from tailscope.notes import Note


class _Refusal(ValueError):
    def __init__(self, message: str = "", advice: str = "") -> None:
        self.note = Note(message, "refused", "serious", advice=advice)
        super().__init__(self.note)


class InputError(_Refusal):
    """The data or an option cannot be used as given."""


class FitError(_Refusal):
    """The input is valid, but the method cannot be fitted to it with these settings."""
