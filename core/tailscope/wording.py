"""Numbers as people read them."""

import math

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LONGEST_PERIOD = 1e6


def number(value: float, digits: int = 3) -> str:
    """`value` to `digits` significant figures, in plain notation wherever that is short."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -5 <= int(power) < 9:
        text = _trimmed(f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - int(power), 0)}f}")
    else:
        text = f"{_trimmed(mantissa)}×10{str(int(power)).translate(SUPERSCRIPTS)}"
    return text.replace("-", "−")


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def cell(value: object, digits: int = 3) -> str:
    """Any entry of a table."""
    if isinstance(value, float):
        return number(value, digits)
    return f"{value:,}" if isinstance(value, int) else value if isinstance(value, str) else "–"


def quantity(value: float, unit: str, digits: int = 3) -> str:
    return f"{number(value, digits)} {unit}".strip()


def percent(fraction: float, digits: int = 3) -> str:
    return f"{number(100 * fraction, digits)}%"


def counted(count: float, noun: str) -> str:
    text = f"{count:,}" if isinstance(count, int) else number(count, 2)
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def frequency(period: float) -> str:
    """Two figures would round a daily event to 370 a year."""
    return number(1 / period, 2 if period > 0.01 else 3)


def once_in(period: float, unit: str = "year") -> str:
    """A return period as a frequency: "once in 27 years", or "3.7 times a year"."""
    if period > LONGEST_PERIOD:
        return f"less than once in a million {unit}s"
    if period < 0.95:
        return f"{frequency(period)} times a {unit}"
    return f"once a {unit}" if number(period, 2) == "1" else f"once in {number(period, 2)} {unit}s"


def chance(probability: float) -> str:
    return "over 99%" if probability > 0.99 else percent(probability, 2)


def in_years(period: float) -> str:
    """A period that counts years, of which none can come twice."""
    return "nearly every year" if period < 1.1 else "in most years" if period < 1.95 else once_in(period)


def in_steps(period: float, step: str) -> str:
    """A period that counts every time step: "on 18 days a year", or "for 1 hour in 27 years"."""
    if period > LONGEST_PERIOD:
        return once_in(period)
    steps, span = (frequency(period), "a year") if period < 1.05 else ("1", f"in {number(period, 2)} years")
    return f"{'on' if step == 'day' else 'for'} {steps} {step}{'s' * (steps != '1')} {span}"


def in_sentence(name: str) -> str:
    """A model's name after "the": people's names and acronyms keep their capitals."""
    return name[0].lower() + name[1:] if name.startswith(("Best", "Log-")) else name


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def supported_digits(value: float, lower: float, upper: float) -> int:
    """The significant figures of `value` that an interval supports: down to the first of its half-width.

    There are at least two, or the levels of a design table would run together.
    """
    half_width = abs(upper - lower) / 2
    if not (value and math.isfinite(value) and 0 < half_width < math.inf):
        return 2
    # A half-width that starts with 1 or 2 would lose up to half of itself in the rounding.
    last_place = math.floor(math.log10(half_width / 3))
    return min(max(math.floor(math.log10(abs(value))) - last_place + 1, 2), 6)


def extra_digits(value: float, span: float) -> int:
    """The leading figures that all values share, as kelvins and pressures do, and so must be added."""
    if not 0 < span < abs(value) < math.inf:
        return 0
    return min(math.floor(math.log10(2 * abs(value) / span)), 5)


def with_interval(value: float, lower: float, upper: float, unit: str = "", name: str = "") -> str:
    """Such as "340 (270 to 450)" or "340 mm (95% range 270 to 450)", rounded as the interval supports."""
    digits = supported_digits(value, lower, upper)
    low, high = (number(limit, digits) for limit in sorted((lower, upper)))
    return f"{quantity(value, unit, digits)} ({f'{name} {low}'.strip()} to {high})"


def period_range(shortest: float, longest: float, unit: str = "year") -> str:
    """Return periods from several methods as one frequency, such as "once in 40 to 70 years"."""
    if once_in(shortest, unit) == once_in(longest, unit):
        return once_in(shortest, unit)
    if shortest >= 0.95 and longest <= LONGEST_PERIOD:
        return f"once in {number(shortest, 2)} to {number(longest, 2)} {unit}s"
    if longest < 0.95:
        return f"{frequency(longest)} to {frequency(shortest)} times a {unit}"
    return f"between {once_in(shortest, unit)} and {once_in(longest, unit)}"
