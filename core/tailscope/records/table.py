"""A record as it was read: its measurements, their units, and every guess made on the way."""

from dataclasses import dataclass, field

import pandas as pd

from tailscope.errors import InputError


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


@dataclass(frozen=True, eq=False)
class Table:
    """Measurement columns as floats, on a sorted DatetimeIndex if the file has dates."""

    frame: pd.DataFrame
    units: dict[str, str]
    notes: tuple[str, ...]
    name: str = ""
    choices: tuple[Choice, ...] = ()

    def describe(self) -> str:
        """How the file was read, as plain text."""
        return "\n".join([self.name, str(self.frame.describe().T), *self.notes])
