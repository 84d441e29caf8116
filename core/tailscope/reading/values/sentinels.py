"""Numbers that stand for a missing value, such as -999."""

import re
from collections.abc import Iterable

import numpy as np

from tailscope.arrays import Floats
from tailscope.inputs import present
from tailscope.reading.cells import Mask
from tailscope.reading.options import Reading, listed

_NINES = np.array(
    [99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999]
)
_NEGATIVE = np.array([1, 9, 9.9, 9.99, 9.999, 777, 888, 998, 7777, 8888, 9998, 32767, 32768, 9999999, 2**31])
_USUAL = np.array([*_NINES, *-_NINES, *-_NEGATIVE, 8888, 32766, 32767, 65535, 9999999])
_SINGLE = np.sort(_USUAL.astype(np.float32))
# The fill values of NetCDF, CMIP and GIS files.
_FILLS = np.array([1e20, 1e30, 1e35, 1e36, 9.96921e36, 3.402823e38])
_DECLARED = re.compile(
    r"(?:missing|no[ _]?data|fill[ _]?value|fehlwert|fehlkennung|manquante)"
    r"[^\n\d]{0,90}?(-\d+(?:\.\d+)?|9{3,}(?:\.\d+)?)(?![\d-])",
    re.IGNORECASE,
)
_DOUBT = "Possibly a sentinel, that is, a mark for a missing value"
_RULES = {
    "auto": "Judge each by the other values",
    "missing": "Count all as missing",
    "keep": "Keep as values",
}


def declared_marks(preamble: str, reading: Reading) -> list[float]:
    """The marks that the user names, or the text above the table, as in 'missing value code = -9999'."""
    own = [mark for mark in reading.missing_marks if re.fullmatch(r"[-+]?\d+([.,]\d+)?([eE]\+?\d+)?", mark)]
    return [float(mark.replace(",", ".")) for mark in (*own, *_DECLARED.findall(preamble))]


def blank_marks(name: str, values: Floats, marks: Iterable[float], reading: Reading) -> None:
    """Set to NaN, in place, the values that are known to be marks."""
    for mark in marks:
        marked = values == mark
        values[marked] = np.nan
        reading.tally("missing", f"Missing values marked {mark:.10g}", name, marked.sum())


def blank_suspects(columns: dict[str, Floats], reading: Reading) -> None:
    """Set to NaN, in place, the usual marks that stand apart from the data, and report the doubtful ones."""
    rule = reading.options.get("sentinels", "auto")
    doubts, found = [], False
    for name, values in columns.items():
        rest = present(values)
        for mark in _candidates(rest):
            others = rest[rest != mark]
            count = len(rest) - len(others)
            verdict = _judge(mark, count, others)
            if verdict is None:
                continue
            found = True
            likely, certain = verdict
            if not certain:
                fate = "counted as missing" if likely else "kept as a value"
                doubts.append(f"{mark:.10g} in {name} ({count:,} of the values, {fate})")
                reading.column_doubts["sentinels"][name] = f"{_DOUBT}: {doubts[-1]}."
            if rule == "missing" or (rule == "auto" and likely):
                blank_marks(name, values, [mark], reading)
                rest = others
    if found or "sentinels" in reading.options:
        doubt = f"{_DOUBT}: {listed(doubts, 6, quote=False)}."
        reading.choose("sentinels", "Numbers such as -999", "auto", _RULES, doubt=doubt if doubts else "")


def is_usual_mark(values: Floats) -> Mask:
    # Single precision turns -99.9 into -99.90000153.
    single = values.clip(-1e10, 1e10).astype(np.float32)
    usual: Mask = _SINGLE.take(_SINGLE.searchsorted(single), mode="clip") == single
    if (huge := np.abs(values) > 9e19).any():
        usual[huge] = (np.abs(np.abs(values[huge])[:, None] / _FILLS - 1) < 1e-5).any(axis=1)
    return usual


def _candidates(values: Floats) -> list[float]:
    outside = values[(values <= -1) | (values >= 99)]
    if not len(outside):
        return []
    distinct = np.unique(outside)
    return sorted(distinct[is_usual_mark(distinct)].tolist(), key=abs, reverse=True)


def _judge(mark: float, count: int, others: Floats) -> tuple[bool, bool] | None:
    """Whether `mark` is likely a sentinel and whether that is certain, or None for an ordinary value."""
    long = abs(mark) >= 999
    if not len(others):
        return (True, mark < 0) if long else None
    if abs(mark) >= 99:
        # A second mark, -998 beside -999 or 999 beside -999, says nothing about the range of the data.
        real = others[~(np.isin(others, _USUAL) & (np.abs(others) >= 99.5))]
        others = real if len(real) else others
    low, high = float(others.min()), float(others.max())
    gap, spread = max(low - mark, mark - high), high - low
    if gap <= 0:
        if not long or count < 5:
            return None
        near = np.unique(others[np.abs(others - mark) < 0.1 * abs(mark)], return_counts=True)[1]
        return (False, False) if count >= 5 * near.max(initial=1) else None
    if mark > 0:
        if (gap > spread and (long or count > 1) and len(others) >= 5) or (count >= 3 and gap > 0.3 * spread):
            return True, mark > 1e19
        return (False, False) if gap > 0.3 * spread or (count >= 3 and gap > 0.1 * spread) else None
    if mark > -99:
        # -1 and -9 are ordinary temperatures. They stand out only below a floor of zero, or far below.
        floor = low == 0 and np.mean(others == 0) > 0.2
        if floor or (low >= 0 and count >= 3 and gap > 0.25 * spread):
            return bool(mark != -1 or floor), False
        return (False, False) if low >= 0 and count >= 3 and (others % 1 > 0).any() else None
    if low >= 0 or gap > 0.5 * spread:
        return True, long or low >= 0
    return (count >= 3, False) if gap > 0.1 * spread or count >= 3 else None
