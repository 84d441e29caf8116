"""Daily maxima, minima, means and sums of finer data. A day that is too incomplete is missing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.notes import Note
from tailscope.records.quantity import Quantity
from tailscope.records.rows import Rows
from tailscope.timing.calendars import Stamps, day_starts
from tailscope.timing.provenance import Provenance
from tailscope.timing.years import find_sampling

DAILY: dict[str, str] = {"max": "maximum", "min": "minimum", "mean": "mean", "sum": "sum"}
_ENOUGH_OF_A_DAY = 0.75


class Days(NamedTuple):
    """A column's days that have a row, its value on each, what that measures, and what to say of it."""

    starts: Stamps
    values: Floats
    quantity: Quantity
    notes: tuple[Note, ...] = ()


def daily_values(
    rows: Rows, quantity: Quantity, known: Provenance, statistic: str, kind: str | None = None
) -> Days:
    """A sum needs every observation of its day, and the other statistics three quarters of them."""
    stamps, values = replace(rows, end_intervals=known.times_end_intervals).stamps, rows.columns[0]
    days = day_starts(stamps, known.calendar)
    first = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    if len(first) == len(days):
        return Days(days, values, quantity)
    present = ~np.isnan(values)
    counts = np.add.reduceat(present, first, dtype=np.intp)
    sampling = find_sampling(stamps, values, kind=kind, calendar=known.calendar)
    if sampling is None or sampling.kind != "regular":
        expected = np.diff(first, append=len(values)).astype(float)
    elif sampling.step_changes:
        usual = pd.Series(counts).where(counts > 0).rolling(31, center=True, min_periods=1).median()
        expected = np.floor(usual.fillna(1).to_numpy())
    else:
        expected = np.full(len(first), np.floor(sampling.per_day + 0.02))
    enough = counts >= np.maximum(1, expected * (1 if statistic == "sum" else _ENOUGH_OF_A_DAY))
    lost = int(np.count_nonzero(~enough & (counts > 0)))
    dropped = f" Days with too few values, counted as missing: {lost:,}." if lost else ""
    notes = [Note(f"{quantity.name} is the daily {DAILY[statistic]}.{dropped}", "daily", "info")]
    if statistic in ("max", "min"):
        result = (np.fmax if statistic == "max" else np.fmin).reduceat(values, first)
    else:
        result = np.add.reduceat(np.where(present, values, 0), first)
        result = result / np.maximum(counts, 1) if statistic == "mean" else result
    if statistic == "sum" and sampling and sampling.kind == "regular":
        notes += quantity.on_summing()
        if quantity.nature in ("rate", "state"):
            # Each reading stands for its share of the day, however many there are.
            result = result / np.maximum(counts, 1) * max(1, round(sampling.per_day))
        factor, quantity = quantity.totalled(1 / max(1, round(sampling.per_day)))
        result = result * factor
    elif not (statistic == "sum" or (statistic == "mean" and quantity.nature == "rate")):
        quantity = replace(quantity, nature="state")
    return Days(days[first], np.where(enough, result, np.nan), quantity, tuple(notes))
