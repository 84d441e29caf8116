"""The last net, for codes that no provider's description names: a few values far beyond all the rest."""

from itertools import pairwise

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.inputs import present
from tailscope.reading.cells import Integers
from tailscope.reading.options import Reading, listed
from tailscope.reading.values.sentinels import is_usual_mark
from tailscope.table import set_aside_rows
from tailscope.timing.model_dates import day_text

_MOST_DISTINCT, _LARGEST_SHARE = 5, 0.1
_FEWEST_OTHERS = 10
# Were the tail as heavy as the other values suggest, a gap would be this wide by chance once in e^7.
_SURPRISE = 7.0


def screen_outliers(frame: pd.DataFrame, reading: Reading) -> list[pd.DataFrame]:
    """Raise a doubt on far-out values or, if asked, take them out of `frame` and return them."""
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
        f"In {column.name}, {listed((f'{value:.7g}' for value in far), quote=False)} ({where}) "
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
