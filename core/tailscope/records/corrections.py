"""Changes to a column's values that the user asks for, as plain values."""

import math
from numbers import Real
from typing import NamedTuple

from tailscope import wording
from tailscope.errors import InputError
from tailscope.timing.dates import date_text


class Adjustment(NamedTuple):
    """From `start` to `end`, values are multiplied by `factor`, and then `shift` is added.

    Both dates are included, and an empty one leaves that side open. Without a `column`, it holds for all.
    """

    start: str
    end: str
    factor: float
    shift: float = 0.0
    column: str = ""

    @classmethod
    def of(cls, given: object) -> "Adjustment":
        parts = list(given) if isinstance(given, tuple | list) else []
        if not (3 <= len(parts) <= 5 and all(map(_is_number, parts[2:4])) and parts[2] > 0):
            raise InputError(
                f"adjust holds {given!r:.60}.",
                "Give a list of first and last dates, each with a factor above zero and perhaps a shift, "
                "such as [('1950', '1970', 25.4, 0)].",
            )
        start, end = (date_text(date) if date else "" for date in parts[:2])
        if end and start[: len(end)] > end:
            raise InputError(f"The dates to adjust start at {start}, after their end, {end}.", "Swap them.")
        factor, shift, column = parts[2:] + [0, ""][len(parts) - 3 :]
        return cls(start, end, float(factor), float(shift), str(column or ""))

    @property
    def change(self) -> str:
        """Such as "multiplied by 25.4" or "lowered by 32 and divided by 1.8"."""
        factor, shift = self.factor, self.shift if self.factor >= 1 else self.shift / self.factor
        scaled = (
            f"{'multiplied' if factor > 1 else 'divided'} by {wording.number(max(factor, 1 / factor), 4)}"
        )
        shifted = f"{'raised' if shift > 0 else 'lowered'} by {wording.number(abs(shift), 5)}"
        steps = [scaled] * (factor != 1) + [shifted] * (shift != 0)
        return " and ".join(steps if factor >= 1 else steps[::-1]) or "unchanged"

    def __str__(self) -> str:
        dates = f" from {self.start}" * bool(self.start) + f" up to {self.end}" * bool(self.end)
        return f"{self.column or 'Values'}{dates.replace('T', ' ')} {self.change}"


class ValidRange(NamedTuple):
    """Values beyond these are missing. None leaves that side open. Without a `column`, it holds for all."""

    low: float | None
    high: float | None
    column: str = ""

    @classmethod
    def of(cls, given: object) -> "ValidRange":
        if isinstance(given, tuple | list) and 2 <= len(given) <= 3:
            ends = [end for end in given[:2] if end is not None]
            if ends and all(map(_is_number, ends)) and ends[0] <= ends[-1]:
                low, high = (None if end is None else float(end) for end in given[:2])
                return cls(low, high, *(str(each or "") for each in given[2:]))
        raise InputError(
            f"valid holds {given!r:.60}.",
            "Give a list of the lowest and highest values to keep, such as [(0, 500)] or [(None, 500)].",
        )

    def __str__(self) -> str:
        ends = (("below", self.low), ("above", self.high))
        beyond = " or ".join(f"{side} {wording.number(end, 7)}" for side, end in ends if end is not None)
        return f"{self.column or 'Values'} left out {beyond}"


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
