"""Columns of written numbers to floats, whatever their decimal mark and their marks for missing values."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailscope.arrays import Floats
from tailscope.reading.cells import Column, distinct, is_text, matches, narrow, plain_numbers, sample
from tailscope.reading.options import Reading, listed
from tailscope.reading.spellings import MISSING_MARK, TRACE_MARK
from tailscope.reading.units import is_unit

_MARKS = {"point": ".", "comma": ","}
_SPACES = "\xa0\u202f"
_EITHER = r"^[-+−]?[1-9]\d{0,2}[.,]\d{3}$"
# Spellings that only one decimal mark explains: not three digits after it, or the other mark in groups.
_PROOF = {
    name: rf"^[-+−]?(\d*\{mark}(\d\d?|\d{{4,}}|\d+[eE][-+]?\d+)|(0?|\d{{4,}})\{mark}\d+"
    rf"|\d{{1,3}}([\{other} {_SPACES}']\d{{3}})+\{mark}\d+|\d{{1,3}}(\{other}\d{{3}}){{2,}})( ?[^\d.,]*)$"
    for name, mark, other in (("point", ".", ","), ("comma", ",", "."))
}
_NUMBER_WITH_MARKS = re.compile(
    r"""(?:'|=")?(?P<bound>[<>≤≥]=?)?\s*(?P<sign>[-+−–(]?)\s?[$€£]?\s?"""
    r"(?P<digits>[.,]?\d(?:[\d.,'’\s]*\d)?\.?)(?P<power>[eEdD][-+−]?\d+)?\s*(?P<suffix>\D{0,12}|[a-z]+[23]/?[a-z]*)"
)
# Agencies mark an estimate, which the largest floods often are, as e97.3, ~97.3 or [97.3].
_ESTIMATE = re.compile(r"[eE~*] ?(-?\d[\d.,]*)|\[(-?\d[\d.,]*)\]")
_FOOTNOTE = re.compile(r"""[*#†?"]{0,3}|\(?[eEsSAPR]\)?|est\.?""")


def decimal_marks(columns: Mapping[str, Column], separator: str, reading: Reading) -> dict[str, str]:
    """The decimal mark of each text column: what its own values prove, else what the other columns do."""
    texts = {name: column for name, column in columns.items() if is_text(column)}
    proven = {name: _proven_mark(column) for name, column in texts.items()}
    votes = Counter(mark for mark in proven.values() if mark)
    guess, doubt = (votes.most_common(1)[0][0], "") if votes else _unproven_mark(texts, separator)
    if not texts:
        return {}
    mark = reading.choose(
        "decimal", "Decimal mark", guess, {"point": "point (1.5)", "comma": "comma (1,5)"}, doubt=doubt
    )
    return {name: _MARKS[mark if mark != guess else own or mark] for name, own in proven.items()}


def _proven_mark(column: Column) -> str:
    first = [text for text in column[:20].to_pylist() if text]
    counts = {name: sum(bool(re.match(proof, text)) for text in first) for name, proof in _PROOF.items()}
    if not any(counts.values()):
        marked = column.filter(pc.or_(pc.match_substring(column, "."), pc.match_substring(column, ",")))
        counts = {
            name: int(matches(marked, proof).sum()) if len(marked) else 0 for name, proof in _PROOF.items()
        }
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ""


def _unproven_mark(columns: Mapping[str, Column], separator: str) -> tuple[str, str]:
    """Decide between 1.234 and 1234 when no value in the file settles it."""
    for name, column in columns.items():
        marked = sample(column.filter(matches(column, _EITHER)))
        if not marked:
            continue
        written, other = ("point", "comma") if "." in marked[0] else ("comma", "point")
        # Whole numbers in the hundreds beside 1.234 suggest that the mark groups thousands.
        beside_hundreds = matches(column, r"^-?[1-9]\d\d?\d?$").any()
        if written == "point" and (separator == "comma" or not beside_hundreds):
            return "point", ""
        groups = beside_hundreds or (written == "comma" and separator == "comma")
        meaning = "separates thousands" if groups else "is a decimal mark"
        rival = "be a decimal mark" if groups else "separate thousands"
        return other if groups else written, (
            f"“{marked[0]}” in {name} is ambiguous: it was read as if the {written} {meaning}, "
            f"but it could {rival}."
        )
    return "point", ""


def parse_numbers(name: str, column: Column, mark: str, reading: Reading) -> tuple[Floats, str] | None:
    """The column's values and any unit written after them, or None if it is not a column of numbers."""
    if pa.types.is_timestamp(column.type):
        return None
    if not is_text(column):
        return plain_numbers(column), ""
    if mark == "." or not pc.any(pc.match_substring(column, ".")).as_py():
        try:
            pointed = column if mark == "." else pc.replace_substring(column, ",", ".")
            return plain_numbers(pointed.cast(pa.float64())), ""
        except pa.ArrowInvalid:
            pass
    simple = matches(column, rf"^[-+]?(\d+(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?$")
    values = plain_numbers(pc.replace_substring(pc.if_else(simple, column, None), ",", "."))
    rest = column.filter(~simple)
    if not simple.any() and not any(_NUMBER_WITH_MARKS.fullmatch(narrow(text)) for text in sample(rest)):
        return (values, "") if all(MISSING_MARK.fullmatch(text) for text in sample(rest)) else None
    texts, rows = distinct(rest)
    odd = _read_marked(name, texts.to_pylist(), np.bincount(rows).tolist(), int(simple.sum()), mark, reading)
    if odd is None:
        return None
    values[~simple] = odd[0][rows]
    return values, odd[1]


def _read_marked(
    name: str, texts: list[str], counts: list[int], simple: int, mark: str, reading: Reading
) -> tuple[Floats, str] | None:
    """Read the distinct cells that are not simple numbers, `simple` being the count of those that are."""
    # Without plain numbers beside them, E1 and E2 are codes.
    estimates = [_ESTIMATE.fullmatch(text) if simple else None for text in texts]
    bare = [found[1] or found[2] if found else text for found, text in zip(estimates, texts, strict=True)]
    parsed = [_NUMBER_WITH_MARKS.fullmatch(narrow(text)) if len(text) < 60 else None for text in bare]
    suffixes = {found["suffix"] for found in parsed if found and not _is_decoration(found)}
    with_suffix = sum(
        n for found, n in zip(parsed, counts, strict=True) if found and found["suffix"] in suffixes
    )
    unit = suffixes.pop() if len(suffixes) == 1 and (with_suffix > simple or suffixes == {"%"}) else ""
    unit = unit if is_unit(unit) or unit.isalpha() else ""
    values = np.full(len(texts), np.nan)
    events: Counter[tuple[str, str]] = Counter()
    unread: Counter[str] = Counter()
    bounds = []
    for k, (text, found, count) in enumerate(zip(texts, parsed, counts, strict=True)):
        if found and (found["suffix"] == unit or _is_decoration(found)):
            values[k] = _value(found, mark)
        if found and not np.isnan(values[k]):
            if found["bound"]:
                bounds.append(k)
            elif estimates[k]:
                events["estimated", "Values marked as estimates, and kept"] += count
            elif found["sign"] == "(":
                events["converted", "Values in round brackets read as negative, as in accounts"] += count
            elif found["suffix"] not in (unit, "", "-", '"'):
                events["converted", "Values read without the mark that follows them"] += count
        elif TRACE_MARK.fullmatch(text):
            values[k] = 0.0
            events["trace", "Trace amounts read as 0"] += count
        elif MISSING_MARK.fullmatch(text) or text in reading.missing_marks:
            events["missing", f"Missing values marked “{text}”"] += count
        elif text:
            unread[text] += count
    numbers = simple + sum(n for n, found, v in zip(counts, parsed, values, strict=True) if found and v == v)
    # One word such as Ice may fill most of a winter record; many different words make a column of text.
    if not numbers or (unread.total() > numbers and (len(unread) > 3 or numbers <= len(unread))):
        return None
    if bounds:
        rule = {"limit": "Use the limit", "missing": "Count as missing"}
        above = [texts[k] for k in bounds if re.search("[>≥]", texts[k])]
        doubt = f"{listed(above, 1)} in {name} is only a lower limit, so extremes may be understated."
        if above:
            reading.column_doubts["censored"][name] = doubt
        keep = reading.choose("censored", "Values such as <31", "limit", rule, doubt=doubt if above else "")
        fate = "read as their limit" if keep == "limit" else "counted as missing"
        events["censored", f"Values such as “{texts[bounds[0]]}” {fate}"] += sum(counts[k] for k in bounds)
        if keep == "missing":
            values[bounds] = np.nan
    if unread:
        event = f"Cells that are not numbers ({listed(unread, 4)}) counted as missing"
        events["unread", event] += unread.total()
    for (kind, event), count in events.items():
        reading.tally(kind, event, name, count, "caution" if kind in ("censored", "unread") else "info")
    return values, unit


def _is_decoration(found: re.Match[str]) -> bool:
    if found["sign"] == "(":
        return found["suffix"] == ")"
    return bool(_FOOTNOTE.fullmatch(found["suffix"])) or (found["suffix"] == "-" and not found["sign"])


def _value(found: re.Match[str], mark: str) -> float:
    other = "," if mark == "." else "."
    digits = found["digits"]
    if re.fullmatch(rf"[1-9]\d{{0,2}}((\{other}\d\d)*[{other}'’\s]\d{{3}})+(\{mark}\d*)?", digits):
        digits = re.sub(rf"[{other}'’\s]", "", digits)
    elif not re.fullmatch(r"\d*[.,]?\d*", digits):
        return np.nan
    power = "e" + found["power"][1:].replace("−", "-") if found["power"] else ""
    negative = found["sign"] not in ("", "+") or found["suffix"] == "-"
    return float(digits.replace(",", ".") + power) * (-1 if negative else 1)
