"""The last net, for codes that no provider's description names: a few values far beyond all the rest."""

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.reading.cells import Integers
from tailscope.reading.options import Reading, listed
from tailscope.reading.values.sentinels import is_usual_mark
from tailscope.table import set_aside_rows

_MOST_DISTINCT, _LARGEST_SHARE = 5, 0.1
_FEWEST_OTHERS = 10
# Were the tail as heavy as the other values suggest, a gap would be this wide by chance once in e^7.
_SURPRISE = 7.0


def screen_outliers(frame: pd.DataFrame, reading: Reading) -> list[pd.DataFrame]:
    """Raise a doubt on far-out values or, if asked, take them out of `frame` and return them."""
    # Values that the user has asked to keep need no second question.
    settled = {flag.column for flag in reading.flagged} if "keep" in _answers(reading) else set()
    found = {
        name: far
        for name, values in zip(frame.columns, frame.to_numpy().T, strict=True)
        if name not in settled and len(far := _far_out(values))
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


def _answers(reading: Reading) -> list[str | None]:
    return [reading.options.get(option) for option in ("flagged", "peaks")]


def _doubt(column: "pd.Series[float]", far: Floats) -> str:
    rows = column.isin(far).to_numpy()
    rest, count = column[~rows], int(rows.sum())
    dated = isinstance(column.index, pd.DatetimeIndex)
    when = f"{column.index[rows][0].date()}" if dated else f"row {rows.argmax() + 1:,}"
    where = f"at {when}" if count == 1 else f"{count:,} values, the first at {when}"
    return (
        f"In {column.name}, {listed((f'{value:.7g}' for value in far), quote=False)} ({where}) "
        f"{'lies' if len(far) == 1 else 'lie'} far beyond the rest, which run from {rest.min():.7g} to "
        f"{rest.max():.7g}, and may be a code or an error."
    )


def _far_out(values: Floats) -> Floats:
    present, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    far = np.zeros(len(present), dtype=bool)
    # A far value at one end hides those at the other until it is out of the way.
    for direction in (1, -1, 1):
        rest = np.flatnonzero(~far)[::direction]
        far[rest[len(rest) - _count_above_gap(direction * present[rest], counts[rest]) :]] = True
    return present[far]


def _count_above_gap(rising: Floats, counts: Integers) -> int:
    """How many of the distinct values lie above a gap that is wider than the whole range below it."""
    with np.errstate(all="ignore"):
        for above in range(min(_MOST_DISTINCT, len(rising) - _FEWEST_OTHERS), 0, -1):
            rest, first = rising[:-above], rising[-above]
            if first - rest[-1] <= rest[-1] - rest[0]:
                continue
            if counts[-above:].sum() > _LARGEST_SHARE * counts.sum():
                continue
            excess = rest[-min(30, len(rest) // 4 + 1) :] - rest[0]
            # Hill's estimate of the shape, and Rényi's law for the spacings of a Pareto sample.
            shape = np.log(excess[1:] / excess[0]).mean()
            spacing = np.log((first - rest[0]) / excess[-1])
            if counts[-above:].sum() * spacing > _SURPRISE * shape:
                return above
    return 0
