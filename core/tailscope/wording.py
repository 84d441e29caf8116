"""Numbers as people read them. All rounding for a reader happens here, by one rule for each kind of number.

- A level has three figures, whatever its range. It gets more where all of a column's values share their
  first figures, and where it would read like another level in its table. Its limits have as many as it has.
- A recorded or typed value has one figure more, and keeps its whole units. 1,250.5 stays as it is.
- A return period has two figures, unless it is a round one that was asked for. Below a year it is a
  frequency, and beyond `LONGEST_PERIOD` it has no figure.
- A chance has two figures, and a shape two decimals.
"""

import math
from collections.abc import Sequence

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Longer than any design standard asks for. Without dates, periods count observations.
LONGEST_PERIOD = {"year": 1e5, "observation": 1e7}
# Shorter periods read as so many a year.
FREQUENT = 0.95
# Levels that agree to this many figures are the same level.
MOST_FIGURES = 9


def number(value: float, digits: int = 3, *, zeros: bool = False) -> str:
    """`value` to `digits` significant figures, in plain notation wherever that is short."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -5 <= int(power) < 9:
        text, tail = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - int(power), 0)}f}", ""
    else:
        text, tail = mantissa, f"×10{str(int(power)).translate(SUPERSCRIPTS)}"
    if "." in text and not zeros:
        text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−") + tail


def figures(value: float, span: float = 0) -> int:
    """The figures of a level. Kelvins and pressures get more, since the `span` of their column is narrow."""
    if not 0 < span < abs(value) < math.inf:
        return 3
    return 3 + math.floor(math.log10(min(2 * abs(value) / span, 1e5)))


def figures_apart(values: Sequence[float], span: float = 0) -> list[int]:
    """The figures of each level in a table: the usual ones, and more only to tell two levels apart."""
    counts = [figures(value, span) for value in values]
    exact = [_rounded(value, MOST_FIGURES) for value in values]
    for _ in range(MOST_FIGURES * len(values)):
        read = list(map(_rounded, values, counts))
        alike = [
            row
            for row, own in enumerate(read)
            if counts[row] < MOST_FIGURES
            and any(own == other and exact[row] != true for other, true in zip(read, exact, strict=True))
        ]
        if not alike:
            break
        # A level that is exact already, as a physical limit is, has no more figures to show.
        for row in [row for row in alike if read[row] != exact[row]] or alike:
            counts[row] += 1
    return counts


def level(value: float, span: float = 0, digits: int = 0) -> str:
    """`digits` are those from `figures_apart`, if the level stands in a table."""
    return number(value, digits or figures(value, span), zeros=True)


def recorded(value: float, span: float = 0) -> str:
    digits = figures(value, span) + 1
    if abs(value) >= 100 and _has_figures(value, digits + 1, 2e-7):
        return number(value, digits + 1)
    return number(value, max(digits, len(f"{abs(value):.0f}") if abs(value) < 1e6 else 0))


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}".strip()


def with_interval(
    value: float, lower: float, upper: float, unit: str = "", name: str = "", span: float = 0, digits: int = 0
) -> str:
    """Such as "338 (271 to 453)" or "338 mm (95% range 271 to 453)"."""
    digits = digits or figures(value, span)
    middle, low, high = (level(each, digits=digits) for each in (value, *sorted((lower, upper))))
    return f"{with_unit(middle, unit)} ({f'{name} {low}'.strip()} to {high})"


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits - 1}e}")


def _has_figures(value: float, digits: int, slack: float = 1e-9) -> bool:
    return math.isclose(value, _rounded(value, digits), rel_tol=slack)


def cell(value: object, digits: int = 3) -> str:
    """Any entry of a table."""
    if isinstance(value, float):
        return number(value, digits)
    return f"{value:,}" if isinstance(value, int) else value if isinstance(value, str) else "–"


def percent(fraction: float, digits: int = 3) -> str:
    return f"{number(100 * fraction, digits)}%"


def chance(probability: float) -> str:
    return "over 99%" if probability > 0.99 else percent(probability, 2)


def shape(value: float) -> str:
    """A tail's shape, or any figure that lies near zero or one, to two decimals."""
    return f"{value:z.2f}".replace("-", "−") if math.isfinite(value) else number(value)


def counted(count: float, noun: str) -> str:
    text = f"{count:,.0f}" if count >= 10 else number(count, 2)
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def period(length: float) -> str:
    """The bare number, as in "the 475-year level"."""
    return number(length, 5 if _has_figures(length, 5) else 2)


def frequency(length: float) -> str:
    """Two figures would round a daily event to 370 a year."""
    return number(1 / length, 2 if length > 0.01 else 3)


def wait(length: float, unit: str = "year") -> str:
    """A return period on its own: "27 years", "3.7 a year" or "over 100,000 years"."""
    if math.isnan(length):
        return "–"
    if _too_long(length, unit):
        return f"over {number(LONGEST_PERIOD[unit])} {unit}s"
    if length < FREQUENT:
        return f"{frequency(length)} a {unit}"
    text = period(max(length, 1))
    return f"{text} {unit}{'s' * (text != '1')}"


def wait_range(shortest: float, longest: float, unit: str = "year") -> str:
    """Limits of a return period: "40 to 900 years", "40 years or more" or "20 to 22 a year"."""
    first, last = wait(shortest, unit), wait(longest, unit)
    if first == last:
        return first
    if _too_long(longest, unit):
        return f"{first} or {'rarer' if shortest < FREQUENT else 'more'}"
    if longest < FREQUENT:
        return f"{frequency(longest)} to {first}"
    if shortest < FREQUENT:
        return f"{first} to 1 in {last}"
    return f"{period(max(shortest, 1))} to {last}"


def once_in(length: float, unit: str = "year") -> str:
    """A return period as a frequency: "once in 27 years", or "3.7 times a year"."""
    if _too_long(length, unit):
        return f"less than once in {number(LONGEST_PERIOD[unit])} {unit}s"
    if length < FREQUENT:
        return f"{frequency(length)} times a {unit}"
    return f"once a {unit}" if period(max(length, 1)) == "1" else f"once in {period(length)} {unit}s"


def in_years(length: float) -> str:
    """A period that counts years, of which none can come twice."""
    return "nearly every year" if length < 1.1 else "in most years" if length < 1.95 else once_in(length)


def in_steps(length: float, step: str) -> str:
    """A period that counts every time step: "on 18 days a year", or "for 1 hour in 27 years"."""
    if _too_long(length, "year"):
        return once_in(length)
    if length < FREQUENT:
        steps, span = frequency(length), "a year"
    else:
        steps, span = "1", once_in(length).removeprefix("once ")
    return f"{'on' if step == 'day' else 'for'} {steps} {step}{'s' * (steps != '1')} {span}"


def period_range(shortest: float, longest: float, unit: str = "year") -> str:
    """Return periods from several methods as one frequency, such as "once in 40 to 70 years"."""
    if once_in(shortest, unit) == once_in(longest, unit):
        return once_in(shortest, unit)
    if shortest >= FREQUENT:
        return f"once in {wait_range(shortest, longest, unit)}"
    if longest < FREQUENT:
        return f"{frequency(longest)} to {frequency(shortest)} times a {unit}"
    return f"between {once_in(shortest, unit)} and {once_in(longest, unit)}"


def _too_long(length: float, unit: str) -> bool:
    return length > LONGEST_PERIOD[unit] * (1 + 1e-9)


def set_aside(name: str, doubted: object = True) -> str:
    """A method's name, marked if its answer is not to be trusted."""
    return f"{name} (set aside)" if doubted else name


def in_sentence(name: str) -> str:
    """A model's name after "the": people's names and acronyms keep their capitals."""
    return name[0].lower() + name[1:] if name.startswith(("Best", "Log-")) else name


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
