"""Years that do not start in January, beside their months."""

import re

import numpy as np

from tailscope.arrays import Floats
from tailscope.reading.cells import words
from tailscope.reading.options import Reading
from tailscope.timing.calendars import MONTH_NAMES

# The usual convention for these names. Other years, and seasons such as 1950/51, are named by their start.
_NAMED_BY_END = re.compile(r"water ?(year|yr)|wy")


def calendar_years(name: str, years: Floats, months: Floats, reading: Reading) -> Floats:
    """The calendar year of each row, where the column `name` keeps its year from December into January."""
    same = years[1:] == years[:-1]
    starts = months[1:][~same]
    if not len(starts) or not (same & (months[:-1] == 12) & (months[1:] == 1)).any():
        return years
    start = np.median(starts)
    in_order = np.isin(np.diff(months)[same], (0, 1, -11)).mean() > 0.95
    if not (in_order and start in range(2, 13) and np.mean(starts == start) > 0.8):
        return years
    by_end = bool(_NAMED_BY_END.fullmatch(words(name)))
    reading.notes.append(
        f"The file's years start in {MONTH_NAMES[int(start) - 1]}, and were taken to be named by the "
        f"calendar year in which they {'end' if by_end else 'start'}."
    )
    return np.asarray(years + (months < start) - by_end)
