"""Global warming by year, from the bundled global temperature."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope_data import global_temperature

FIRST_YEAR = 1880
PACE_YEARS = 30
_BASELINE = slice(FIRST_YEAR, 1900)
_SMOOTHING_YEARS = 5


@cache
def _smoothed() -> tuple[Floats, Floats]:
    """Years, and their °C above 1880-1900. Local lines take out El Niño without lagging at the end."""
    series = global_temperature()
    years, warming = series.index.to_numpy(float), series.to_numpy() - series.loc[_BASELINE].mean()
    gaps = years - years[:, None]
    weights = np.exp(-0.5 * (gaps / _SMOOTHING_YEARS) ** 2)
    weights *= np.vecdot(weights, gaps**2)[:, None] - np.vecdot(weights, gaps)[:, None] * gaps
    return years, weights @ warming / weights.sum(axis=1)


def latest_year() -> int:
    """The last year whose global temperature is bundled. Its climate is "today's"."""
    return int(_smoothed()[0][-1])


def warming_pace() -> float:
    """°C a year, lately."""
    warming = _smoothed()[1]
    return float(warming[-1] - warming[-1 - PACE_YEARS]) / PACE_YEARS


def warming_in(years: ArrayLike) -> Floats:
    """Global warming in °C: level before the measurements begin, and at its recent pace after they end."""
    known, warming = _smoothed()
    asked = np.asarray(years, dtype=float)
    return np.asarray(np.interp(asked, known, warming) + warming_pace() * np.maximum(asked - known[-1], 0))


def year_of_warming(warming: float) -> int:
    """The first year that reaches this warming, at the recent pace if it lies ahead."""
    years = np.arange(FIRST_YEAR, 3000)
    return int(years[np.argmax(warming_in(years) >= warming)])
