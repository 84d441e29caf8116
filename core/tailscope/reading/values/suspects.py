"""Numbers that may be no measurements: marks such as -999, and a few values far beyond all the rest."""

import re
from collections.abc import Iterable
from itertools import pairwise, product

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats
from tailscope.inputs import present
from tailscope.reading.cells import Integers
from tailscope.reading.options import Reading, listed
from tailscope.table import set_aside_rows
from tailscope.timing.model_dates import day_text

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
_MOST_DISTINCT, _LARGEST_SHARE = 5, 0.1
_FEWEST_OTHERS = _FEWEST_HELD = 10
# A nearer value that repeats may be real, as is the level below which old floods went unrecorded.
_SPREADS_TO_A_MARK = 3
# Were the tail as heavy as the other values suggest, a gap would be this wide by chance once in e^7.
_SURPRISE = 7.0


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
        held = _far_and_held(rest)
        for mark in sorted({*_candidates(rest), *held}, key=lambda mark: (-abs(mark), mark)):
            others = rest[rest != mark]
            count = len(rest) - len(others)
            verdict = _judge(mark, count, others)
            if mark in held and not (verdict and verdict[0]):
                verdict = True, False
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


def is_usual_mark(values: Floats) -> Flags:
    # Single precision turns -99.9 into -99.90000153.
    single = values.clip(-1e10, 1e10).astype(np.float32)
    usual: Flags = _SINGLE.take(_SINGLE.searchsorted(single), mode="clip") == single
    if (huge := np.abs(values) > 9e19).any():
        usual[huge] = (np.abs(np.abs(values[huge])[:, None] / _FILLS - 1) < 1e-5).any(axis=1)
    return usual


def _candidates(values: Floats) -> list[float]:
    outside = values[(values <= -1) | (values >= 99)]
    if not len(outside):
        return []
    distinct = np.unique(outside)
    nines = [end for end in distinct[[0, -1]].tolist() if re.fullmatch(r"-?9{3,}(\.9+)?", f"{end:.15g}")]
    return [*distinct[is_usual_mark(distinct)].tolist(), *nines]


def _far_and_held(values: Floats) -> list[float]:
    """Values that repeat in runs, far from the rest or alone below zero. Runs of zeros are not marks."""
    if not len(values) or all(
        not end or np.sum(values == end) < _FEWEST_HELD for end in (values.min(), values.max())
    ):
        return []
    rest, counts = np.unique(values, return_counts=True)
    in_runs = values[2:][(values[2:] == values[1:-1]) & (values[2:] == values[:-2])]
    held = (counts >= _FEWEST_HELD) & (rest != 0) & np.isin(rest, in_runs)
    # Up to two marks at each end, the most first.
    for low, high in sorted(product(range(3), repeat=2), key=sum, reverse=True)[:-1]:
        inner = rest[low : len(rest) - high].tolist()
        if len(inner) <= _FEWEST_OTHERS or not (held[:low].all() and held[len(rest) - high :].all()):
            continue
        far = _SPREADS_TO_A_MARK * (inner[-1] - inner[0])
        below = inner[_FEWEST_OTHERS] - inner[0] if low and rest[low - 1] < 0 <= inner[0] else far
        gaps = inner[0] - float(rest[low - 1]), float(rest[-high]) - inner[-1]
        if (not low or gaps[0] > below) and (not high or gaps[1] > far):
            return [*rest[:low].tolist(), *rest[len(rest) - high :].tolist()]
    return []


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


def screen_outliers(frame: pd.DataFrame, reading: Reading) -> list[pd.DataFrame]:
    """Raise a doubt on far-out values, which may be unknown codes, or if asked move them out of `frame`."""
    # The provider has explained its totals of several days, and the values that the user chose to keep.
    explained = [flag.values for flag in reading.flagged if flag.note.kind in ("accumulated", "flagged")]
    found = {
        name: far
        for name, values in zip(frame.columns, frame.to_numpy().T, strict=True)
        if len(far := _far_out(values)) and not np.isin(far, np.concatenate([[], *explained])).all()
    }
    if "sentinels" in reading.choices:
        # Marks such as 999 have had a question of their own.
        found = {name: far for name, far in found.items() if not is_usual_mark(far).all()}
    if not found and "outliers" not in reading.options:
        return []
    doubts = reading.column_doubts["outliers"] = {
        name: _doubt(frame[name], far) for name, far in found.items()
    }
    more = f" So do values in {listed([*doubts][2:])}." if len(doubts) > 2 else ""
    doubt = " ".join([*doubts.values()][:2]) + more
    rules = {"keep": "Keep as values", "aside": "Leave out of fits"}
    if reading.choose("outliers", "Values far beyond the rest", "keep", rules, doubt=doubt) == "keep":
        return []
    aside = []
    for name, far in found.items():
        rows = frame[name].isin(far).to_numpy()
        reason = "Values far beyond the rest"
        aside.append(set_aside_rows(frame.index[rows], name, frame[name].to_numpy()[rows], reason))
        reading.tally("set_aside", f"{reason}, left out of fits", name, rows.sum(), "caution")
        frame.loc[rows, name] = np.nan
    return aside


def _doubt(column: "pd.Series[float]", far: Floats) -> str:
    rows = column.isin(far).to_numpy()
    rest, count = column[~rows], int(rows.sum())
    dated = isinstance(column.index, pd.DatetimeIndex)
    calendar = column.attrs.get("calendar", "standard")
    when = day_text(column.index[rows][0], calendar) if dated else f"row {rows.argmax() + 1:,}"
    where = f"at {when}" if count == 1 else f"{count:,} values, the first at {when}"
    return (
        f"In {column.name}, {listed((f'{value:.8g}' for value in far), quote=False)} ({where}) "
        f"{'lies' if len(far) == 1 else 'lie'} far beyond the rest, which run from {rest.min():.7g} to "
        f"{rest.max():.7g}, and may be a code or an error."
    )


def _far_out(values: Floats) -> Floats:
    values = present(values)
    most = _LARGEST_SHARE * len(values)
    if _plainly_gapless(values):
        return values[:0]
    rest, counts = np.unique(values, return_counts=True)
    far: list[float] = []
    # A far value at one end hides those at the other until it is out of the way.
    for direction in (1, -1, 1):
        if above := _count_above_gap(direction * rest[::direction], counts[::direction], most):
            far += rest[::direction][-above:].tolist()
            kept = slice(-above) if direction > 0 else slice(above, None)
            rest, counts = rest[kept], counts[kept]
        elif direction < 0:
            break
    return np.array(sorted(far))


def _plainly_gapless(values: Floats) -> bool:
    """Whether a look at the ends rules out a far value. That spares sorting nearly every long column."""
    if len(values) < 2000:
        return False
    some = np.unique(values[:: len(values) // 500])
    if len(some) <= _MOST_DISTINCT:
        return False
    top = np.unique(values[values >= some[-_MOST_DISTINCT - 1]])[-_MOST_DISTINCT - 1 :].tolist()
    low = float(values.min())
    # Values below a gap that is wider than all above it would lie in the lower half, and be few.
    return some[_MOST_DISTINCT] < (low + top[-1]) / 2 and all(b - a <= a - low for a, b in pairwise(top))


def _count_above_gap(rising: Floats, counts: Integers, most: float) -> int:
    """How many of the distinct values lie above a gap that is wider than the whole range below it."""
    top = rising[-_MOST_DISTINCT - 1 :].tolist()
    for above in range(min(_MOST_DISTINCT, len(rising) - _FEWEST_OTHERS), 0, -1):
        low, high, first = float(rising[0]), top[-above - 1], top[-above]
        if first - high <= high - low or (count := counts[-above:].sum()) > most:
            continue
        with np.errstate(all="ignore"):
            excess = np.log(rising[: len(rising) - above + 1][-min(31, len(rising) // 4 + 2) :] - low)
            # Hill's estimate of the shape, and Rényi's law for the spacings of a Pareto sample.
            shape = np.mean(excess[1:-1] - excess[0])
            if count * (excess[-1] - excess[-2]) > _SURPRISE * shape:
                return above
    return 0
