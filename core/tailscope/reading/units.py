"""Units, from a column's name, a row of units, or the legend above the table."""

import re
from collections.abc import Iterable

_SIMPLE = (
    r"[kcdmµμun]?m|in(ch(es)?)?|ft|feet|foot|(milli|centi|kilo)?met(re|er)s?|nmi|mi|[kmµμun]?g|[mM]?l|k?w|[km]?j"
    r"|[hkm]?pa|mb(ar)?|bar|s|sec(onds?)?|mins?|minutes|h|hrs?|hours|d|days|yr|kn|kts?|knots|mph|kph|kmh|cfs|cms"
    r"|cumecs|pp[mbt]|psu|ntu|[%$€]|percent"
    r"|[°º]\s?[cfk]?|℃|deg(rees?)?[ _]?([cfkt]|celsius|north|east)?|celsius|[cfkv]"
)
_TERM = rf"(?:{_SIMPLE})(?:\^?-?[123²³]|\*\*-?\d|⁻[¹²³])?"
_UNIT = re.compile(
    rf"{_TERM}(?:[ /·*.]{_TERM}|/day){{0,3}}|[-1]|utc|mo|dy|mn|(?:yy|mm|dd|hh|ss|jj|tt|[-/.: t]){{2,16}}",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]")
_SUFFIXES = {
    **{unit: unit for unit in ("mm", "cm", "m", "ft", "cfs", "mph", "kt", "ppb", "ppm")},
    **{"c": "°C", "degc": "°C", "degf": "°F", "hpa": "hPa", "m3s": "m³/s", "cms": "m³/s", "kmh": "km/h"},
}
_SPELLED = {
    **{"millimetres": "mm", "millimeters": "mm", "m3/s": "m³/s", "sec": "s", "feet": "ft"},
    **dict.fromkeys(
        ["C", "degC", "degree C", "Degree C", "degrees Celsius", "graden Celsius", "&#176;C"], "°C"
    ),
    "cubic feet per second": "ft³/s",
}


def is_unit(cell: str) -> bool:
    return len(cell) <= 32 and bool(_BRACKETED.fullmatch(cell) or _UNIT.fullmatch(cell))


def tidy_unit(unit: str) -> str:
    bare = found[1].strip() if (found := _BRACKETED.fullmatch(unit)) else unit
    return "" if bare in ("-", "1", "()") else _SPELLED.get(bare, bare)


def unit_clash(unit: str, other: str, whose: str) -> str:
    """A warning if both units are known and spelled differently. They may still be the same."""
    spellings = {tidy_unit(each).replace(" ", "").lower() for each in (unit, other)}
    if "" in spellings or len(spellings) == 1:
        return ""
    return f"The series is in {unit} and {whose} in {other}. Unless these are the same, convert one first."


def unit_in_name(name: str) -> str:
    """The unit of 'Rain (mm)', 'Flow [m3/s]' or 'prcp_mm'."""
    for inside in reversed(_BRACKETED.findall(name)):
        if _UNIT.fullmatch(re.sub(r"^(in |0[.,]1 ?|10s )", "", inside.strip())):
            return tidy_unit(inside.strip())
    stem, _, suffix = name.rpartition("_")
    return _SUFFIXES.get(suffix.lower(), "") if stem else ""


def legend_lines(names: Iterable[str], preamble: str) -> dict[str, str]:
    """What the text above the table says of each column, on lines such as 'RR : rain in 0.1 mm'."""
    lines = (
        re.match(r'[#"\s]*(?:\d+-\s?\d+\s+)?(\w+)[\s:=]+(.*)', line[:400]) for line in preamble.splitlines()
    )
    legend = {found[1]: found[2] for found in lines if found}
    return {name: legend[name] for name in names if name in legend}


def tenths_in_legend(legend: str) -> str:
    """The unit of which a column holds tenths, if its legend says so."""
    found = re.search(r'\bin 0[.,]1 ?([^()",;]{1,24})', legend)
    return tidy_unit(found[1].strip()) if found else ""


def unit_in_legend(legend: str) -> str:
    return unit_in_name(legend) if _BRACKETED.search(legend) else ""


def unit_of_file(preamble: str) -> str:
    """The unit on a line such as 'Unit of measure: m³/s', which suits a file with one measurement."""
    found = re.search(
        r'(?im)\b(?:units?(?: of measure)?|einheit)"?\s*[:=,;\t][\s",;]*([^\s",;]{1,20})[ \t",;]*$', preamble
    )
    bare = re.search(r"(?im)^[\W_]{0,3}units? +(\S{1,20}) *$", preamble)
    return tidy_unit(found[1]) if found else tidy_unit(bare[1]) if bare and is_unit(bare[1]) else ""
