"""The annual cycle of a record in location and scale, as removed in de Carvalho et al. (2013)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats
from tailscope.errors import InputError
from tailscope.records.quantity import Quantity
from tailscope.records.record import Record
from tailscope.records.settings import Selection
from tailscope.timing.calendars import DAY, Stamps, day_of_leap_year, yearly_occurrences

_HARMONICS = 3


def remove_cycle(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    rows = record.series
    in_range = rows.between(chosen.start, chosen.end, record.calendar)
    columns = tuple(standardised(rows.stamps, column, in_range) for column in rows.columns)
    axes = tuple(
        axis.measuring(Quantity(axis.name, "standard deviations", nature="state")) for axis in record.axes
    )
    note = "The annual cycle is removed: values are standard deviations from the date's mean."
    series = replace(rows, columns=columns)
    return replace(record, axes=axes, series=series).noted(note, "cycle")


def standardised(stamps: Stamps, values: Floats, fitted: Flags) -> Floats:
    """(value - mean) / standard deviation, each a smooth function of the date fitted to the rows `fitted`.

    The mean is a sum of annual harmonics, and so is the logarithm of the variance. Dates of the year
    that the fitted rows do not come near have no cycle, and their values are missing.
    """
    rows = fitted & ~np.isnan(values)
    if rows.sum() < 24 or np.ptp(stamps[rows]) < 700 * DAY:
        raise InputError(
            "An annual cycle can be told from the weather only with two years of data or more. "
            "Choose a longer period, or keep the cycle."
        )
    every_date = day_of_leap_year(stamps)
    date, sample = every_date[rows], values[rows]
    counts = np.bincount(date, minlength=366)
    seen = counts > 0
    near = np.convolve(np.tile(seen, 3), np.ones(31), "same")[366:732] > 0
    # A short season has less of a cycle to follow, and so has a record with few dates in the year.
    basis = _harmonics(min(_HARMONICS, 1 + int(near.sum()) // 100, (int(seen.sum()) - 1) // 3))
    weights = np.sqrt(counts[seen])

    def smooth(by_date: Floats) -> Floats:
        return basis @ np.linalg.lstsq(basis[seen] * weights[:, None], by_date * weights)[0]

    def date_means(numbers: Floats) -> Floats:
        return np.bincount(date, numbers, 366)[seen] / counts[seen]

    centre, spread = float(sample.mean()), float(np.ptp(sample))
    sample = (sample - centre) / (spread or 1)
    mean = smooth(date_means(sample))
    squares = date_means((sample - mean[date]) ** 2)
    if not squares.mean() > 1e-20:
        raise InputError("The values do not vary around their annual cycle. Choose another column.")
    # Scoring steps of a gamma regression. The floor keeps a season without variation from dividing by zero.
    squares = np.maximum(squares, 1e-4 * squares.mean())
    log_variance = np.full(366, np.log(squares.mean()))
    for _ in range(25):
        log_variance += smooth(np.minimum(squares / np.exp(log_variance[seen]) - 1, 5))
    deviation = np.exp(np.where(near, np.clip(log_variance, -100, 100), np.nan) / 2)
    residuals: Floats = ((values - centre) / spread - mean[every_date]) / deviation[every_date]
    return residuals


def _harmonics(count: int) -> Floats:
    days = yearly_occurrences()
    angles = np.outer(2 * np.pi * (np.cumsum(days) - days / 2) / days.sum(), np.arange(1, count + 1))
    return np.column_stack([np.ones(366), np.cos(angles), np.sin(angles)])
