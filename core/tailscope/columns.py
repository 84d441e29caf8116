"""Which columns of a table were measured, and so which to analyse when the user names none."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tailscope.arrays import Floats

# Fewer values than this show no pattern.
_FEWEST = 10
_ROWS_JUDGED = 5000
_CODE_NAME = re.compile(
    r"(.*[\W_])?(id|code|codigo|cd|flag|qc|qual(ity)?|status|type|class|category|param(eter)?|sym(bol)?"
    r"|method|source|version|grade|time ?zone|tz|ind(icator)?|q[af]|valid(ity)?|qualit\w+|calidad|kwaliteit)"
    r"|(qc|flag|ind|quality)[\W_].*"
)
_HOUSEKEEPING = re.compile(
    r"\b(p ?temp|(panel|logger|internal|enclosure|board|cpu) ?temp\w*|rssi|snr|signal (strength|quality)"
    r"|uptime|(record|scan|serial) (no|number)|(supply|input|panel|logger|solar) ?volt\w*|v ?(batt?|supply)"
    r"|(batter(y|ie)|bateria|batt?|akku) ?(v|mv|%|volt\w*|level|spannung))(?!\w)"
)
_BATTERY = re.compile(r"(batt|batter(y|ie)|bateria|akku)( (min|avg))?")
_CALENDAR_NAME = re.compile(
    r"(.*[\W_])?(year|yr|month|date|doy|yday|jday|day.?of.?(the.)?(year|week|month)|julian.?day)"
    r"|wy|day|week|weekday|season|hour|minute|time"
)


def default_column(frame: pd.DataFrame) -> Any:
    """The first column that holds measurements, or failing that the first of numbers, or the first."""
    filled = (name for name, column in _measured(frame) if column.notna().any())
    return next(filled, [*frame.select_dtypes("number").columns, *frame.columns, None][0])


def measurement_columns(frame: pd.DataFrame) -> list[Any]:
    """The columns that are not text, constants, codes, counters or dates; all, if that leaves none."""
    return [name for name, _ in _measured(frame)] or list(frame.columns)


def _measured(frame: pd.DataFrame) -> Iterator[tuple[Any, "pd.Series[Any]"]]:
    for name, column in frame.items():
        if column.dtype.kind in "fiu" and not _is_label(str(name), column):
            yield name, column


def _is_label(name: str, column: "pd.Series[Any]") -> bool:
    values = column.to_numpy(float, na_value=np.nan)
    known = np.flatnonzero(np.abs(values) < 1e300)
    values = values[known]
    if len(values) < 3:
        return False
    if values.min() == values.max():
        return True
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.strip()).lower()
    if _is_housekeeping(words, values):
        return True
    whole = bool((values == np.rint(values)).all())
    if whole and _CALENDAR_NAME.fullmatch(words) and _is_calendar(values, words):
        return True
    if whole and _CODE_NAME.fullmatch(words) and len(pd.unique(values)) <= max(20, len(values) / 20):
        return True
    if len(values) < _FEWEST:
        return False
    head = values[:_ROWS_JUDGED]
    if _counts(head) and (len(head) == len(values) or _counts(values)):
        return True
    if isinstance(column.index, pd.DatetimeIndex) and _tells_time(head, column.index[known[:_ROWS_JUDGED]]):
        return True
    return whole and (_are_packed_dates(head) or _are_codes(values, words))


def _is_housekeeping(words: str, values: Floats) -> bool:
    """True for what a logger records of itself. A battery is steady, unlike New York's tide gauge."""
    label = " ".join(re.findall(r"[^\W_]+|%", words))
    if _BATTERY.fullmatch(label):
        low, high = np.quantile(values, [0.1, 0.9])
        return bool(high < 1.2 * low)
    return bool(_HOUSEKEEPING.search(label))


def _is_calendar(values: Floats, words: str) -> bool:
    """False for such as 'rain_month' or 'days per year', which are amounts."""
    if re.search("(year|yr|wy)$", words) and not re.search("day.?of", words):
        return bool(values.min() >= 1000 and values.max() <= 2500) or words in ("year", "yr")
    return bool(values.max() <= 12) if words.endswith("month") and "day" not in words else True


def _counts(values: Floats) -> bool:
    """True for values that move by one even step, and either never turn back or start again."""
    steps = np.diff(values)
    moves = steps != 0
    if not moves.any():
        return True
    steps, after = steps[moves], values[1:][moves]
    usual = np.sort(steps)[len(steps) // 2]
    even = np.abs(steps - usual) <= 0.15 * abs(usual)
    restarts = after[np.sign(steps) != np.sign(usual)]
    if not len(restarts):
        return bool(even.mean() >= 0.8 and (len(steps) >= 3 or moves.mean() < 0.1))
    return bool(usual > 0 and even.mean() >= 0.74 and np.mean(restarts == values.min()) >= 0.8)


def _tells_time(values: Floats, times: pd.DatetimeIndex) -> bool:
    """True for a part of the rows' own dates, or for those dates on another scale, such as decimal years."""
    parts = (times.year, times.month, times.day, times.day_of_year, times.hour)
    if any(np.mean(values == part) > 0.95 and part.min() < part.max() for part in parts):
        return True
    elapsed = np.asarray((times - times[0]) / pd.Timedelta(days=1))
    with np.errstate(all="ignore"):
        return bool(abs(np.corrcoef(values, elapsed)[0, 1]) > 0.9999)


def _are_packed_dates(values: Floats) -> bool:
    """True for 20240131, with or without an hour and minute after it."""
    for scale in (1, 100, 10_000):
        days = values // scale
        if days.min() >= 1500_01_01 and days.max() <= 2300_12_31:
            return bool(((days // 100 % 100 <= 12) & (days % 100 <= 31)).all())
    return False


def _are_codes(values: Floats, words: str) -> bool:
    """A handful of whole numbers, over and over. A unit, or zeros and tens, mark amounts such as snow."""
    distinct = len(pd.unique(values))
    amounts = re.search(r"[(\[]", words) or (np.mean(values == 0) > 0.5 and distinct > 2 and values.max() > 9)
    return distinct <= min(5, len(values) / _FEWEST) and not amounts
