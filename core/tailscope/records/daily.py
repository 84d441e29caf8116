"""Daily maxima, minima, means and sums of finer data. A day that is too incomplete is missing."""

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.timing.calendars import Stamps, day_starts
from tailscope.timing.years import find_sampling

DAILY: dict[str, str] = {"max": "maximum", "min": "minimum", "mean": "mean", "sum": "sum"}
_ENOUGH_OF_A_DAY = 0.75


def daily_values(
    stamps: Stamps, values: Floats, statistic: str, *, kind: str | None = None, calendar: str = "standard"
) -> tuple[Stamps, Floats, int]:
    """The days that have a row, the statistic of each, and how many were too incomplete to have one.

    A sum needs every observation of its day, and the other statistics three quarters of them.
    """
    days = day_starts(stamps, calendar)
    first = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    present = ~np.isnan(values)
    counts = np.add.reduceat(present, first, dtype=np.intp)
    if statistic in ("max", "min"):
        result = (np.fmax if statistic == "max" else np.fmin).reduceat(values, first)
    else:
        result = np.add.reduceat(np.where(present, values, 0), first)
        result = result / np.maximum(counts, 1) if statistic == "mean" else result
    sampling = find_sampling(stamps, values, kind=kind, calendar=calendar)
    if sampling is None or sampling.kind != "regular":
        expected = np.diff(first, append=len(values)).astype(float)
    elif sampling.step_changes:
        usual = pd.Series(counts).where(counts > 0).rolling(31, center=True, min_periods=1).median()
        expected = np.floor(usual.fillna(1).to_numpy())
    else:
        expected = np.full(len(first), np.floor(sampling.per_day + 0.02))
    enough = counts >= np.maximum(1, expected * (1 if statistic == "sum" else _ENOUGH_OF_A_DAY))
    return days[first], np.where(enough, result, np.nan), int(np.count_nonzero(~enough & (counts > 0)))
