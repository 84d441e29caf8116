"""Values from one unit to another, for the quantities of weather and water."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.units import tidy_unit

# Powers of length and time. A mass stands for its volume of water, so that kg m-2 is mm.
LENGTH, VOLUME, _TIME, SPEED, FLOW, _PRESSURE = (1, 0), (3, 0), (0, 1), (1, -1), (3, -1), (2, -2)
_FOOT, _DAY = 0.3048, 86_400
_SIZES: dict[str, tuple[float, tuple[int, int]]] = {
    "mm|millimet(re|er)s?": (1e-3, LENGTH),
    "cm|centimet(re|er)s?": (1e-2, LENGTH),
    "m|met(re|er)s?": (1, LENGTH),
    "km|kilomet(re|er)s?": (1e3, LENGTH),
    "in|inch(es)?": (0.0254, LENGTH),
    "ft|feet|foot": (_FOOT, LENGTH),
    "mi|miles?": (1609.344, LENGTH),
    "kg|l|lit(re|er)s?": (1e-3, VOLUME),
    "g": (1e-6, VOLUME),
    "mg": (1e-9, VOLUME),
    "[uµμ]g": (1e-12, VOLUME),
    "megalit(re|er)s?": (1e3, VOLUME),
    "s|se[ckg]|secs|seconds?": (1, _TIME),
    "min(ute)?s?": (60, _TIME),
    "h|hrs?|hours?": (3600, _TIME),
    "d|days?|tag|jour|d[ií]a|dag": (_DAY, _TIME),
    "kn|kts?|knots?": (1852 / 3600, SPEED),
    "mph": (1609.344 / 3600, SPEED),
    "kph|kmh": (1 / 3.6, SPEED),
    "cfs|cusecs?": (_FOOT**3, FLOW),
    "cms|cumecs?": (1, FLOW),
    "pa": (1e-3, _PRESSURE),
    "hpa|mb|mbar|millibars?": (0.1, _PRESSURE),
    "kpa": (1, _PRESSURE),
    "bar": (100, _PRESSURE),
}
# The size of a degree and the place of zero, in kelvins.
_TEMPERATURES = {"k|kelvins?": (1, 0), "c|celsius|℃": (1, 273.15), "f|fahrenheit|℉": (5 / 9, 459.67 * 5 / 9)}
_TERM = re.compile(r"(/?) *(\d*\.?\d+)? *([^\W\d_]+)\^?(-?\d)?[ .*·]*")
_PLAIN = str.maketrans("⁻−¹²³", "--123")
# Rain, as against wind: only its rates add up to amounts.
_RAIN = re.compile(r"(mm|cm|in|kg|milli)", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    """Its size in metres, seconds or kelvins, and its powers of length and time."""

    size: float
    powers: tuple[int, int] | None
    """None for a temperature."""
    zero: float = 0


def conversion(unit: str, wanted: str, step: float | None = None) -> tuple[float, float]:
    """The factor and the offset that turn values in `unit` into `wanted`.

    With the `step` of the rows in seconds, an amount of rain in each step converts to a rate, and back.

    >>> conversion("kg m-2 s-1", "mm/day"), conversion("K", "°C")
    ((86400.0, 0.0), (1.0, -273.15))
    """
    if tidy_unit(unit).replace(" ", "") == tidy_unit(wanted).replace(" ", ""):
        return 1.0, 0.0
    old, new = parse_unit(unit), parse_unit(wanted)
    if old and new and old.powers == new.powers:
        return float(f"{old.size / new.size:.12g}"), (old.zero - new.zero) / new.size
    if old and new and {old.powers, new.powers} == {LENGTH, SPEED}:
        to_rate = new.powers == SPEED
        if _RAIN.match(wanted if to_rate else unit):
            if step is None:
                raise InputError(
                    f"{unit} converts to {wanted} only between records with one and the same step."
                )
            return old.size / new.size * (1 / step if to_rate else step), 0.0
    if not (old or new) and unit.lower().split() == wanted.lower().split():
        return 1.0, 0.0
    raise InputError(f"{unit} cannot be converted to {wanted}.")


@lru_cache(maxsize=256)
def parse_unit(unit: str) -> Unit | None:
    text = re.sub(r"\bML\b|\bMl\b", "megalitres", tidy_unit(unit.strip())).lower().translate(_PLAIN)
    text = re.sub(r"^in (?=[a-z]{2,}$)| of water.*", "", text.replace("**", "").replace(" per ", "/"))
    text = re.sub(r"^(tenths?|1/10) ?(of )?(an? )?", "0.1 ", text)
    text = re.sub(r"cubic (\w+)", r"\g<1>3", re.sub(r"^ms(?=\^?-1)", "m s", text))
    degrees = re.fullmatch(r"(0\.1 ?)?(?:[°º]|deg(?:rees?)?)?[ _]?(\S+)", text)
    for names, (size, zero) in _TEMPERATURES.items():
        if degrees and re.fullmatch(names, degrees[2]):
            return Unit(size * (0.1 if degrees[1] else 1), None, zero)
    if not text or _TERM.sub("", text):
        return None
    size, powers = 1.0, np.zeros(2, dtype=int)
    for divides, count, name, power in _TERM.findall(text):
        known = next((each for names, each in _SIZES.items() if re.fullmatch(names, name)), None)
        if known is None or not float(count or 1):
            return None
        sign, exponent = -1 if divides else 1, int(power or 1)
        size *= (float(count or 1) * known[0] ** exponent) ** sign
        powers += sign * exponent * np.array(known[1])
    # A ratio such as kg/kg is not one such as m3/m3.
    return Unit(size, (int(powers[0]), int(powers[1]))) if powers.any() else None
