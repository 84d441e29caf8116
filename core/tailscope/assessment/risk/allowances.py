"""An allowance for change, as regulators prescribe it: so much more by such a year."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.inputs import LARGEST_VALUE
from tailscope.reading.conversions import conversion, parse_unit

YEARS = 1800, 2500
LONGEST_TEXT = 4000
Table = Mapping[int, float]
_EXAMPLES = "Write it as “+0.5 m by 2075” or “+20% by 2080”, or paste a table of years and amounts."
_YEAR = r"(1[89]|2[0-4])\d\d"
_THOUSANDS = r"[1-9]\d{0,2}(,\d{3})+(?![\d,])(\.\d+)?"
_PIECE = re.compile(
    rf"(?P<year>{_YEAR}(?![.]?\d|\s*%))(s\b)?"
    rf"|(?P<amount>([-+]\s?)?({_THOUSANDS}|\d+(\.\d+|,(?!{_YEAR}\b)\d+)?|\.\d+))"
    r"|(?P<word>%|[^\s\d,;:=|()\[\].+-][^\s,;:=|()\[\].+]*)|-"
)
_FILLERS = {"by", "at", "and", "then", "the", "from", "until"}
_FALLS = {"minus", "less", "down", "fall", "drop", "decrease", "reduction"}


@dataclass(frozen=True)
class Allowance:
    """Years with what is added to a column, and with its factor. The factor applies first.

    Between its years it is linear, and beyond them level.
    """

    add: tuple[tuple[int, float], ...] = ()
    multiply: tuple[tuple[int, float], ...] = ()

    @classmethod
    def of(cls, add: Table | None, multiply: Table | None) -> "Allowance":
        found = cls(_checked(add, "add"), _checked(multiply, "multiply"))
        if any(factor <= 0 for _, factor in found.multiply):
            raise InputError("An allowance multiplies by zero or less. For 20% less, multiply by 0.8.")
        return found

    def __bool__(self) -> bool:
        return any(amount for _, amount in self.add) or any(factor != 1 for _, factor in self.multiply)

    @property
    def first_year(self) -> int:
        return min(year for year, _ in self.add + self.multiply)

    def at(self, years: ArrayLike) -> tuple[Floats, Floats]:
        """The factor and the amount added."""
        asked = np.asarray(years, dtype=float)
        factors, amounts = (
            np.interp(asked, *np.transpose(table or [(0, neutral)]))
            for table, neutral in ((self.multiply, 1), (self.add, 0))
        )
        return factors, amounts

    def times(self, share: float) -> "Allowance":
        """This share of it: half of +20% is +10%."""
        return Allowance(
            tuple((year, _tidy(share * amount)) for year, amount in self.add),
            tuple((year, _tidy(1 + share * (factor - 1))) for year, factor in self.multiply),
        )

    def words(self, unit: str, year: int | None = None) -> str:
        """Such as "+0.5 m by 2075": in this year, or where it ends if that is sooner."""
        last = max(each for each, _ in self.add + self.multiply)
        year = last if year is None else min(year, last)
        factor, amount = map(float, self.at(year))
        told = [f"{_signed(100 * (factor - 1))}%"] * bool(self.multiply)
        told += [wording.with_unit(_signed(amount), unit)] * bool(self.add)
        return f"{' and '.join(told)} by {year}"


def read_allowance(text: str, unit: str, since: int) -> Allowance:
    """From words or a pasted table, in the column's `unit`. It is nil in `since`, unless it starts sooner.

    >>> read_allowance("+50 cm by 2075", "m", 2025).add
    ((2025, 0.0), (2075, 0.5))
    >>> read_allowance("Year  Change (%)  2020  0  2050  10  2080  25", "mm", 2025).multiply
    ((2020, 1.0), (2050, 1.1), (2080, 1.25))
    """
    if len(text) > LONGEST_TEXT:
        raise InputError(f"The allowance has over {LONGEST_TEXT:,} characters. Keep one row a decade.")
    years, amounts = _years_and_amounts(text.replace("−", "-").replace("–", "-"))
    if not text.strip():
        return Allowance()
    if len(years) != len(amounts) or not years:
        counts = f"{wording.counted(len(years), 'year')} and {wording.counted(len(amounts), 'amount')}"
        raise InputError(f"The allowance has {counts}, and needs one amount for each year. {_EXAMPLES}")
    if len(set(years)) < len(years):
        raise InputError(f"The allowance gives {max(years, key=years.count)} twice. Keep one amount for it.")
    # A bare number takes the unit of the others, as the 0 in "2020 0, 2080 +20%" does.
    usual = next((given for _, given in amounts if given), unit if unit != "%" else "")
    shares = {(given or usual) == "%" for _, given in amounts}
    if len(shares) > 1:
        raise InputError("The allowance mixes percentages and amounts. Use one or the other.")
    table = {} if min(years) <= since else {since: 0.0}
    for year, (amount, given) in zip(years, amounts, strict=True):
        table[year] = _tidy(amount * _size(given or usual, unit))
    if shares == {True}:
        if min(table.values()) <= -1:
            raise InputError("The allowance takes away 100% or more. Give a smaller fall.")
        return Allowance.of(None, {year: _tidy(1 + share) for year, share in table.items()})
    return Allowance.of(table, None)


def _years_and_amounts(text: str) -> tuple[list[int], list[tuple[float, str]]]:
    """Each in the order of the text, so that a table may run down or across. An amount has its unit."""
    years: list[int] = []
    amounts: list[tuple[float, str]] = []
    pieces, heading_unit = list(_PIECE.finditer(text)), ""
    # Only a table has headings. Elsewhere a word such as "minus" must not be passed over.
    has_heading = sum(bool(piece["year"]) for piece in pieces) > 1
    for place, piece in enumerate(pieces):
        if piece["year"]:
            years.append(int(piece["year"]))
        elif piece["amount"]:
            amounts.append((_number(piece["amount"]), heading_unit))
        elif _is_filler(piece[0], pieces[place + 1 :]):
            continue
        elif piece["word"] and place and pieces[place - 1]["amount"]:
            amounts[-1] = amounts[-1][0], piece[0]
        elif piece["word"] and has_heading and not amounts and piece[0].lower() not in _FALLS:
            heading_unit = piece[0] if piece[0] == "%" or _is_unit(piece[0]) else heading_unit
        else:
            raise InputError(f"“{piece[0][:20]}” in the allowance is not understood. {_EXAMPLES}")
    return years, amounts


def _number(figures: str) -> float:
    """A comma marks thousands as in 2,000, and otherwise decimals."""
    plain = "".join(figures.split())
    return float(plain.replace(",", "" if re.fullmatch(rf"[-+]?{_THOUSANDS}", plain) else "."))


def _is_filler(word: str, rest: list[re.Match[str]]) -> bool:
    """An "in" is an inch, unless it stands straight before a year as in "0.5 in 2075"."""
    if word.lower() != "in":
        return word.lower() in _FILLERS
    return bool(rest and rest[0]["year"] and rest[0].string[: rest[0].start()].lower().endswith("in "))


def _is_unit(word: str) -> bool:
    """The "Year" of a heading is none."""
    return (unit := parse_unit(word)) is not None and (unit.powers is None or unit.powers[0] != 0)


def _size(given: str, unit: str) -> float:
    """One of the `given` unit, as a share or in the column's `unit`."""
    if given == "%":
        return 0.01
    if not given or given == unit:
        return 1.0
    if not unit:
        raise InputError(
            f"The allowance is in {given[:20]}, but the column has no unit to turn that into.",
            "Give the column its unit, or write a bare amount on the column's own scale: “+0.5 by 2075”.",
        )
    try:
        # Of "m above datum", only the first word is a unit.
        return conversion(given, unit if parse_unit(unit) else unit.split()[0])[0]
    except InputError:
        raise InputError(
            f"The allowance is in {given[:20]}, which cannot be turned into the column's {unit}. {_EXAMPLES}"
        ) from None


def _checked(table: Table | None, name: str) -> tuple[tuple[int, float], ...]:
    if table is None:
        return ()
    if not hasattr(table, "items"):
        raise InputError(f"{name} needs years with amounts for each column, as in {{'x': {{2075: 0.5}}}}.")
    for year, amount in table.items():
        if not (isinstance(year, Real) and YEARS[0] <= float(year) <= YEARS[1] and year == math.floor(year)):
            raise InputError(f"An allowance has the year {year!r}. Give one from {YEARS[0]} to {YEARS[1]}.")
        if not (isinstance(amount, Real) and abs(float(amount)) <= LARGEST_VALUE):
            raise InputError(f"The allowance for {year} is {amount!r}. Give a number.")
    return tuple(sorted((int(year), float(amount)) for year, amount in table.items()))


def _tidy(value: float) -> float:
    """Without the round-off that would show in a script."""
    return float(f"{value:.12g}") + 0.0


def _signed(value: float) -> str:
    return "+" * (value >= 0) + wording.number(value)
