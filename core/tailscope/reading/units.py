"""Units, from a column's name, a row of units, or the legend above the table."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np
import pyarrow as pa

from tailscope.arrays import Floats
from tailscope.reading.cells import RawTable, as_text, words

_SIMPLE = (
    r"[kcdmµμun]?m|in(ch(es)?)?|ft|feet|foot|(milli|centi|kilo)?met(re|er)s?|nmi|mi|[kmµμun]?g|[mM]?l|k?w|[km]?j"
    r"|[hkm]?pa|mb(ar)?|bar|s|sec(onds?)?|mins?|minutes|h|hrs?|hours|d|days|yr|kn|kts?|knots|mph|kph|kmh|cfs|cms"
    r"|cumecs|pp[mbt]|psu|ntu|[%$€]|percent"
    r"|[°º]\s?[cfk]?|℃|deg(rees?)?[ _]?([cfkt]|celsius|north|east)?|celsius|fahrenheit|kelvin|[cfkv]"
)
_TERM = rf"(?:{_SIMPLE})(?:\^?-?[123²³]|\*\*-?\d|⁻[¹²³])?"
_UNIT = re.compile(
    rf"{_TERM}(?:[ /·*.]{_TERM}|/day){{0,3}}|[-1]|utc|mo|dy|mn|(?:yy|mm|dd|hh|ss|jj|tt|[-/.: t]){{2,16}}",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]")
_UNIT_WORD = (
    r"units?(?: of measure(?:ment)?| name)?|einheit|unit[eéaà]s?|unidade?s?|eenheid|enhet|jednostka|[単单]位"
)
_IN_TITLE = re.compile(r'[(\[](?:in |en |em )?([^()\[\]]{1,30})[)\]]|\b(?:in|en|em) ([^\s,;()"]{1,20})')
_ABOUT_THE_SITE = re.compile(
    r"(?i)elev|altitu|h[öo]he|area|catchment|einzug|surface|latitu|longitu|coord|distan|resolution|zero|0[.,]1|tenth"
    r"|(station|sensor|gauge) height|\d ?[(\[]|[)\]]\W*\d{1,3}\b"
)
# What is written like a unit, but in a title is a format, a length of time, a place or a mark.
_NO_MEASURE = re.compile(
    r"(?i)[-1a-ln-z]|utc|mo|dy|mn|mi|m[il]n.*|sec.*|h(ou)?rs?|days|yr|.*(yy|dd|hh|jj|tt).*|(?-i:[A-Z]{1,2})"
)
_SUFFIXES = {
    **{unit: unit for unit in ("mm", "cm", "m", "ft", "cfs", "mph", "kt", "ppb", "ppm")},
    **{"c": "°C", "degc": "°C", "degf": "°F", "hpa": "hPa", "m3s": "m³/s", "cms": "m³/s", "kmh": "km/h"},
}
_SPELLED = {
    **{"millimetres": "mm", "millimeters": "mm", "m3/s": "m³/s", "ft^3/s": "ft³/s", "sec": "s", "feet": "ft"},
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
    """The unit on a line such as 'Unit of measure: m³/s'."""
    found = re.search(
        rf'(?im)\b(?:{_UNIT_WORD})"?\s*[:：=,;\t][\s",;]*([^\s",;]{{1,20}})[ \t",;]*$', preamble
    )
    bare = re.search(rf"(?im)^[\W_]{{0,3}}(?:{_UNIT_WORD}) +(\S{{1,20}}) *$", preamble)
    return tidy_unit(found[1]) if found else tidy_unit(bare[1]) if bare and is_unit(bare[1]) else ""


def units_stated_above(columns: Mapping[str, Floats], preamble: str) -> dict[str, str]:
    """The columns' units, if the text above names just one, as in 'Rain in mm'."""
    if not preamble:
        return {}
    if unit := unit_of_file(preamble):
        return dict.fromkeys(columns, unit) if len(columns) == 1 or is_unit(unit) else {}
    lines = (line[:400] for line in preamble.splitlines()[:100] if not _ABOUT_THE_SITE.search(line[:400]))
    stated = {
        tidy_unit(unit): line
        for line in lines
        for found in _IN_TITLE.finditer(line)
        if _UNIT.fullmatch(unit := (found[1] or found[2]).strip(" .")) and not _NO_MEASURE.fullmatch(unit)
    }
    if len(stated) != 1:
        return {}
    ((unit, line),) = stated.items()
    if named := [name for name in columns if len(name) > 2 and name.lower() in line.lower()]:
        return dict.fromkeys(named, unit)
    # A title such as "Rain in mm, and temperature" must not give its unit to another quantity.
    sizes, zeros = zip(*((np.nanmax(np.abs(v)), np.mean(v == 0)) for v in columns.values()), strict=True)
    return dict.fromkeys(columns, unit) if max(sizes) / 5 <= min(sizes) and np.ptp(zeros) < 0.25 else {}


def units_in_rows(cells: RawTable, variable: str | None) -> dict[str, str]:
    """The unit that a column of units gives each variable of a long table, or under '' the whole table."""
    name = next((name for name in islice(cells.columns, 60) if re.fullmatch(_UNIT_WORD, words(name))), None)
    if name is None:
        return {}
    groups = as_text(cells.columns[variable]) if variable else pa.repeat("", cells.height)
    rows = pa.table({"group": groups, "unit": as_text(cells.columns[name])}).drop_null()
    pairs = rows.group_by(["group", "unit"], use_threads=False).aggregate([]).to_pydict()
    counts = Counter(pairs["group"])
    stated = zip(pairs["group"], pairs["unit"], strict=True)
    return {
        group: tidy_unit(unit)
        for group, unit in stated
        if counts[group] == 1 and is_unit(unit) and unit != "1"
    }
