"""What a column measures. It is worked out once, from the unit, the name and the values, in that order."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.bounds import UNBOUNDED, Bounds, physical_bounds
from tailscope.notes import Note, Remedy
from tailscope.reading.conversions import FLOW, LENGTH, SPEED, VOLUME, Unit, parse_unit
from tailscope.reading.units import unit_in_name
from tailscope.records.resemblance import resembled_kind
from tailscope.timing.calendars import step_name

QUANTITIES = {
    "rain": "Rain",
    "flow": "River flow",
    "temperature": "Temperature",
    "sea level": "Sea level",
    "wind": "Wind",
    "snow": "Snow",
    "other": "Other quantity",
}
Nature = Literal["amount", "rate", "state", ""]
"""What gathers during a step, how fast it gathers, or how things stand at a time. Empty if unknown."""

_NAMES = {
    "rain": r"rain(fall)?|prcp|precip\w*|prec|pr|tp|rr|ppt|pluie|pluvio\w*|lluvia|chuva|niederschlag\w*|regen"
    r"|neerslag|pioggia",
    "flow": r"(stream|river|in|out|base)?flows?|discharge|runoff|mrros?|debit|débit|caudal|vaz[aã]o|abfluss"
    r"|durchfluss|afvoer|portata",
    "temperature": r"temp(erat\w*)?|températ\w*|t ?(max|min|mean|avg)|tas(max|min)?|t2m|t[xn][xn]?|heat|sst"
    r"|dew ?point|wind ?chill",
    "sea level": r"sea ?level|tides?|tidal|surge|zos",
    "wind": r"winds?(speeds?)?|gusts?|wspd|awnd",
    "snow": r"snow\w*|swe|snwd|wteq|prsn|neige|schnee\w*|nieve",
    "other": r"direction|dir|days|count|anomal\w*|index|waves?|hum(idity)?|pressure|current",
}
# In "Temp Creek rain" and "Flow at Snow Hill", only one word is about what was measured.
_PLACES = re.compile(
    r"\w+ (creek|river|lake|brook|hill|mountain|valley|bay|point(?<!dew point)|pass)\b"
    r"| (at|near|above|below) .*"
)
_LYING = re.compile(r"depth|height|swe|equivalent|snwd|wteq|pack|gr(ou)?nd")
_LEVEL = re.compile(r"\b(height|level|stage|depth|elevation|waves?)\b")
_NEVER_NEGATIVE = re.compile(r"/(s|sec|h|hr|d|day|l|m³|m3)\b|\bs(-1|⁻¹)|%|\b(mph|knots|pp[mb]|speed)\b")
_OF_OTHERS = re.compile(r"[%×]|deg|pp[mb]|g ?/|g m|psu|ntu|^[kmµ]?[wjv]\b|deviation")
_SHARE = re.compile(r"humid|\b(rh|hum\b|cloud|cover)")
_PER_TIME = re.compile(r"\s*(/|\bper\b)\s*[\w ]+$|\s+[a-z]+(\^|\*\*)?(-1|⁻¹)$")
# In m/s. Water gathers in mm/h or kg m-2 s-1, and air moves in km/h at the slowest.
_SLOWEST_SPEED = 0.005
_DAY = 86_400


@dataclass(frozen=True)
class Quantity:
    """`kind` is a key of `QUANTITIES`, and `bounds` are the lowest and highest values that are possible."""

    name: str = ""
    unit: str = ""
    kind: str = "other"
    nature: Nature = ""
    bounds: Bounds = UNBOUNDED
    told_by: Literal["you", "label", "values", ""] = ""
    """Where the kind comes from. The label is the name and the unit."""

    def __str__(self) -> str:
        """Such as "Rain, in mm" or "Looks like river flow, no unit"."""
        kind = QUANTITIES[self.kind] if self.told_by else "Kind unknown"
        kind = f"Looks like {kind.lower()}" if self.told_by == "values" else kind
        return f"{kind}, in {self.unit}" if self.unit else f"{kind}, no unit"

    @property
    def adds_up(self) -> bool:
        """Whether a total over time means something, as for rain. That of an unknown quantity may."""
        return self.nature in ("amount", "") or (self.nature == "rate" and self.kind in ("rain", "snow"))

    @property
    def is_level(self) -> bool:
        """Whether it is the height of something, such as a river or its waves."""
        unit = _parsed(self.unit)
        return (
            self.kind == "other"
            and self.nature == "state"
            and (unit.powers == LENGTH if unit else not self.unit)
        )

    def totalled(self, step: float) -> tuple[float, "Quantity"]:
        """The factor on a sum of values that lie `step` days apart, and what the total then measures."""
        bounds = (0 if self.bounds[0] == 0 else -math.inf, 0 if self.bounds[1] == 0 else math.inf)
        if self.nature in ("amount", "") or not self.unit:
            return 1.0, replace(self, bounds=bounds)
        name = re.sub(rf"\s*[(\[]{re.escape(self.unit)}[)\]]", "", self.name) or self.name
        if self.nature == "rate" and (rate := _parsed(self.unit)) and rate.powers == SPEED:
            depth = _PER_TIME.sub("", self.unit)
            if (length := _parsed(depth)) is None or length.powers != LENGTH:
                depth, length = "mm", Unit(1e-3, LENGTH)
            factor = float(f"{rate.size * step * _DAY / length.size:.12g}")
            return factor, replace(self, name=name, unit=depth, nature="amount", bounds=bounds)
        unit = f"{self.unit} × {step_name(step).removeprefix('1 ')}"
        kind = self.kind if self.nature == "rate" else "other"
        return 1.0, replace(self, name=name, unit=unit, kind=kind, nature="amount", bounds=bounds)

    def on_summing(self) -> list[Note]:
        if self.nature != "state":
            return []
        text = f"Readings of {self.name} do not add up, so their sum is no level that was ever reached."
        return [Note(text, "summed", advice="Take their maximum or their mean.")]

    def on_unknown_total(self) -> Note:
        text = f"It is not known what {self.name} measures, so it is added up over the duration, as rain is."
        mean = Remedy("Take the mean", {"duration_by": "mean"})
        return Note(
            text, "summed", advice="For readings such as wind or a level, take the mean.", remedies=(mean,)
        )

    def degrees_per_celsius(self, values: Floats) -> float | None:
        """None unless it is known to be a temperature. Without a unit, a hot summer tells Fahrenheit."""
        if self.kind != "temperature" or self.told_by == "values":
            return None
        if (unit := _parsed(self.unit)) and unit.powers is None:
            return 1 / unit.size
        return 1.8 if 60 < values.max() < 200 else 1.0


def find_quantity(name: str, unit: str, values: Floats, days: Indices | None, kind: str | None) -> Quantity:
    """`values` have none missing, and `days` number their days. A `kind` overrules the guess."""
    unit, words = unit or unit_in_name(name), _words(name)
    parsed = _parsed(unit)
    found = Quantity(name, unit, kind or "other", told_by="you" if kind else "")
    if not kind:
        possible = _kinds_in(unit, parsed)
        # Of all kinds, only rain is plain enough to be told against a unit that cannot be read.
        evident = possible if parsed or not unit else tuple({"rain"} & set(possible))
        if named := possible[0] if len(possible) == 1 else _named_kind(words, possible):
            found = replace(found, kind=named, told_by="label")
        elif not _LEVEL.search(words) and (like := resembled_kind(values, days, parsed, evident)):
            found = replace(found, kind=like, told_by="values")
    return replace(found, nature=_nature(found, parsed, words, values), bounds=_bounds(found, words, values))


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _parsed(unit: str) -> Unit | None:
    """Also of "m above datum" and "mm/month", which are lengths."""
    if found := parse_unit(unit):
        return found
    first = parse_unit(re.split(r"[ /]|(?<=^m)(?=A?OD|AHD|CD)", unit.strip())[0])
    return first if first and first.powers == LENGTH and "×" not in unit else None


def _kinds_in(unit: str, parsed: Unit | None) -> tuple[str, ...]:
    """The kinds that can be measured in this unit."""
    if not unit:
        return tuple(QUANTITIES)
    if parsed is None:
        if re.fullmatch(r"[°º]|deg(rees?)?", unit.lower()):
            return "temperature", "other"
        # A unit that is mistyped or merely unknown rules nothing out.
        return ("other",) if _OF_OTHERS.search(unit.lower()) else tuple(QUANTITIES)
    if parsed.powers == SPEED:
        if parsed.size > _SLOWEST_SPEED:
            return "wind", "rain", "other"
        # Only rivers are measured by the square kilometre.
        return ("flow",) if "km" in unit.lower() else ("rain", "flow", "snow", "other")
    lengths = ("rain", "snow", "sea level", "flow", "other")
    kinds = {None: ("temperature",), FLOW: ("flow",), VOLUME: ("flow", "other"), LENGTH: lengths}
    return kinds.get(parsed.powers, ("other",))


def _named_kind(words: str, possible: tuple[str, ...]) -> str:
    """The last word that names a kind decides, as in "wind direction" and "snow temperature"."""
    text = _PLACES.sub("", words)
    found = [(word, kind) for kind in possible for word in re.finditer(rf"\b({_NAMES[kind]})\b", text)]
    return max(found, key=lambda each: (each[0].end(), -each[0].start()))[1] if found else ""


def _nature(found: Quantity, unit: Unit | None, words: str, values: Floats) -> Nature:
    if found.kind in ("rain", "snow", "flow") and unit and unit.powers in (SPEED, FLOW):
        return "rate"
    if found.kind == "flow":
        return "amount" if unit else "rate"
    if found.kind == "rain" or (found.kind == "snow" and not (_LYING.search(words) or _lasts(values))):
        return "amount"
    if found.kind != "other" or _LEVEL.search(words):
        return "state"
    if unit is None:
        return "state" if _NEVER_NEGATIVE.search(found.unit.lower()) else ""
    if unit.powers == SPEED and unit.size <= _SLOWEST_SPEED:
        return "rate"
    # Small depths may be rain or evaporation, and durations may be hours of sunshine.
    shallow = unit.powers == LENGTH and values.min(initial=0) >= 0 and _typical(values) * unit.size < 0.5
    return "" if shallow or unit.powers == VOLUME or found.unit in ("h", "hours", "min") else "state"


def _typical(values: Floats) -> float:
    return float(np.median(values[:: 1 + len(values) // 2000])) if len(values) else 0.0


def _lasts(values: Floats) -> bool:
    """Snow that lies changes little from one day to the next, unlike snow that falls."""
    return len(values) > 2 and bool(np.diff(values).var() < 0.2 * values.var())


def _bounds(found: Quantity, words: str, values: Floats) -> Bounds:
    """A cap on high extremes errs on the unsafe side, so it needs a heap of values at it, or a humidity."""
    if found.kind in ("temperature", "sea level") or not len(values):
        return UNBOUNDED
    label = f"{words} {found.name} {found.unit}".lower()
    named = found.kind != "other" or _NEVER_NEGATIVE.search(label)
    if not (named and values.min() >= 0 and values.max() > 0):
        return physical_bounds(values, negated=False)
    if "%" in label and values.max() <= 100:
        return 0.0, 100.0 if _SHARE.search(label) or np.count_nonzero(values == 100) > 1 else math.inf
    return 0.0, math.inf
