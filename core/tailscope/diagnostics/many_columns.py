"""χ between all the columns of a table, and an order in which their groups show."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.inputs import check_between
from tailscope.records.rows import Rows
from tailscope.records.settings import Selection
from tailscope.table import Table
from tailscope.timing.calendars import dates_of, day_of_leap_year, days_of_months
from tailscope.timing.provenance import Provenance

QUANTILES = (0.98, 0.95, 0.9, 0.8)
# With this many extremes in a column, χ has a standard error of about 0.05.
_ENOUGH_EXTREMES = 100
FEWEST_EXTREMES = 5
# Single precision counts exactly this far, and the flags of a chunk take little memory.
_CELLS_A_CHUNK = 4_000_000


def tail_dependence(
    table: Table | pd.DataFrame, *, quantile: float | None = None, low: bool = False
) -> pd.DataFrame:
    """χ between every two columns: 1 if their extremes always come together, and 0 if only by chance.

    A value is extreme if it lies above its column's `quantile`, or for `low` extremes equally far down.
    The default, which the result gives as `attrs["quantile"]`, is the highest of 0.98, 0.95, 0.9 and 0.8
    that leaves a typical column 100 extremes. On the rows that two columns share,

        χ = 2 - 2 log P(neither is extreme) / log(P(the first is not) P(the second is not)),

    which is χ(u) of Coles, Heffernan and Tawn (1999), allowing for ties and gaps. It is NaN where those
    rows hold fewer than five extremes of either column.

    >>> a, b = np.random.default_rng(0).normal(size=(2, 20_000))
    >>> chi = tail_dependence(pd.DataFrame({"a": a, "twice a": 2 * a, "b": b}))
    >>> chi.loc["a"].round(1).abs().tolist()
    [1.0, 1.0, 0.0]
    """
    frame = _numbers(table)
    quantile = usual_quantile(frame) if quantile is None else check_between("quantile", quantile, 0, 1)
    chi = pd.DataFrame(_chi(frame, slice(None), quantile, low), frame.columns, frame.columns)
    chi.attrs["quantile"] = quantile
    return chi


def usual_quantile(frame: pd.DataFrame) -> float:
    typical = float(frame.count().median())
    return next(
        (each for each in QUANTILES if round(typical * (1 - each)) >= _ENOUGH_EXTREMES), QUANTILES[-1]
    )


def most_like(frame: pd.DataFrame, column: str, count: int, quantile: float, low: bool = False) -> list[str]:
    """`column` and the others with the highest χ to it, `count` in all. It takes no whole matrix."""
    place = list(frame.columns).index(column)
    (chi,) = _chi(frame, slice(place, place + 1), quantile, low)
    chi[place] = np.inf
    return list(frame.columns[np.sort(np.argsort(-np.nan_to_num(chi, nan=-9), kind="stable")[:count])])


def grouped(chi: pd.DataFrame) -> pd.DataFrame:
    """The matrix with alike columns side by side, by average linkage on 1 - χ."""
    # Only this needs SciPy's clustering, which is slow to import.
    from scipy.cluster.hierarchy import leaves_list, linkage

    distances = 1 - np.nan_to_num(chi.to_numpy()[np.triu_indices(len(chi), 1)]).clip(0, 1)
    order = leaves_list(linkage(distances, "average", optimal_ordering=True))
    return chi.iloc[order, order]


def selected_dates(frame: pd.DataFrame, chosen: Selection) -> pd.DataFrame:
    """Every column in the selection's period and months, with NaN on the dates that it leaves out."""
    if (times := dates_of(frame.index)) is None:
        return frame
    known = Provenance.of(frame.attrs)
    rows = Rows(times, (), end_intervals=known.times_end_intervals)
    if chosen.exclude:
        frame = frame.copy()
    for each in chosen.exclusions:
        covered = np.flatnonzero([each.covers(str(name)) for name in frame.columns])
        frame.iloc[rows.range_of(each.start, each.end, known.calendar), covered] = np.nan
    kept = rows.between(chosen.start, chosen.end, known.calendar)
    kept &= days_of_months(chosen.months)[day_of_leap_year(rows.stamps)]
    return frame if kept.all() else frame[kept]


def _numbers(table: Table | pd.DataFrame) -> pd.DataFrame:
    frame = table.frame if isinstance(table, Table) else table
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"χ needs a table, not a {type(table).__name__}.", "Give a Table or a DataFrame.")
    if (frame := frame.select_dtypes("number", exclude=["timedelta", "complex"])).shape[1] < 2:
        raise InputError("χ needs two columns of numbers or more.", "Pair this table with another.")
    return frame


def _chi(frame: pd.DataFrame, wanted: slice, quantile: float, low: bool) -> Floats:
    """The rows of the matrix that belong to the `wanted` columns."""
    counts = np.zeros((4, len(frame.columns[wanted]), frame.shape[1]))
    for present, extreme in _flags(frame, quantile, low):
        counts += [
            first[:, wanted].T @ second for first in (present, extreme) for second in (present, extreme)
        ]
    shared, seconds, firsts, both = counts
    with np.errstate(divide="ignore", invalid="ignore"):
        neither = np.log1p(-(firsts + seconds - both) / shared)
        chi = 2 - 2 * neither / (np.log1p(-firsts / shared) + np.log1p(-seconds / shared))
    return np.where((np.minimum(firsts, seconds) >= FEWEST_EXTREMES) & np.isfinite(chi), chi, np.nan)


def _flags(frame: pd.DataFrame, quantile: float, low: bool) -> Iterator[tuple[NDArray[np.float32], ...]]:
    """Chunk by chunk of rows, 1 where a value is present, and 1 where it is extreme."""
    values, sign = frame.to_numpy(float, na_value=np.nan), -1 if low else 1
    known = (sign * column[np.isfinite(column)] for column in values.T)
    thresholds = np.array([np.quantile(each, quantile) if len(each) else np.inf for each in known])
    step = max(1, _CELLS_A_CHUNK // values.shape[1])
    for start in range(0, len(values), step):
        present = np.isfinite(chunk := values[start : start + step])
        yield present.astype(np.float32), (present & (sign * chunk > thresholds)).astype(np.float32)
