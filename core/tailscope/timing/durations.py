"""Lengths of time that users type, such as "3D" or "6 hours"."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from tailscope.errors import InputError
from tailscope.timing.calendars import YEAR_DAYS

_UNITS = {
    "M": ("month", YEAR_DAYS / 12),
    "W": ("week", 7.0),
    "D": ("day", 1.0),
    "h": ("hour", 1 / 24),
    "min": ("minute", 1 / 1440),
    "s": ("second", 1 / 86_400),
}
_SPELLINGS = {"": "D", "hr": "h", "sec": "s", "mo": "M", "d": "D", "w": "W", "h": "h", "min": "min"} | {
    word: unit for unit, (word, _) in _UNITS.items()
}
_LONGEST_DAYS = 10 * YEAR_DAYS


class Duration(NamedTuple):
    length: float
    unit: str

    @classmethod
    def of(cls, given: object) -> "Duration":
        """From text, a timedelta, or a number of days."""
        if isinstance(given, np.timedelta64) and np.datetime_data(given.dtype)[0] not in (
            "Y",
            "M",
            "generic",
        ):
            found = cls.of_days(float(given / np.timedelta64(1, "D")))
        elif isinstance(given, datetime.timedelta):
            found = cls.of_days(given / datetime.timedelta(days=1))
        else:
            match = re.fullmatch(r"(\d{1,9}(?:\.\d*)?|\.\d+)[ -]*([a-zA-Z]*)", str(given).strip())
            number, word = match.groups() if match else ("0", "")
            unit = word if word in _UNITS else _SPELLINGS.get(word.lower().removesuffix("s"))
            found = cls(float(number), unit) if unit and word != "S" else cls(0, "D")
        if not 1e-6 < found.days <= _LONGEST_DAYS:
            raise InputError(
                f"{given!r} is not a duration of up to ten years. Write it as 3 days, 6 hours or 30 minutes."
            )
        return found

    @classmethod
    def of_days(cls, days: float) -> "Duration":
        """In the longest unit up to a day that gives a whole number."""
        for unit in ("D", "h", "min"):
            if (length := days / _UNITS[unit][1]) > 0.5 and abs(length - round(length)) < 1e-6:
                return cls(round(length), unit)
        return cls(days * 86_400, "s")

    @property
    def days(self) -> float:
        return self.length * _UNITS[self.unit][1]

    @property
    def code(self) -> str:
        return f"{self.length:.10g}{self.unit}"

    @property
    def adjective(self) -> str:
        return f"{self.length:.10g}-{_UNITS[self.unit][0]}"

    def __str__(self) -> str:
        return self.adjective.replace("-", " ") + ("" if self.length == 1 else "s")
