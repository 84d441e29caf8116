"""Would it have held? Each model is fitted to the first half of a record, and scored on the second."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import bdtr

from tailscope.arrays import Flags
from tailscope.assessment.assess import assess
from tailscope.errors import FitError
from tailscope.records.maxima import AnnualMaxima
from tailscope.records.selection import Selection, select
from tailscope.table import Table
from tailscope.timing.calendars import DAY, block_starts

FEWEST_YEARS = 8
# The rarest of these that the later years should pass a few times is the one tested.
PERIODS = (10, 5, 2)
FEWEST_EXPECTED = 2.5


@dataclass(frozen=True, eq=False)
class Score:
    """A model's level, in the column's own values, and which of the later years passed it."""

    name: str
    level: float
    passed: Flags


@dataclass(frozen=True, eq=False)
class Holdout:
    """The first `seen` of the `maxima` were fitted. `allowed` holds the count 95 times in 100."""

    maxima: AnnualMaxima
    seen: int
    period: int
    scores: tuple[Score, ...]
    allowed: tuple[int, int]

    @property
    def unseen(self) -> int:
        return len(self.maxima.values) - self.seen

    @property
    def expected(self) -> float:
        return self.unseen / self.period

    def verdict(self, score: Score) -> str:
        count = score.passed.sum()
        return "too often" if count > self.allowed[1] else "too seldom" if count < self.allowed[0] else "held"


def hold_out(
    table: Table, selection: Selection, maxima: AnnualMaxima, year_start: int, **options: Any
) -> Holdout:
    """The earlier years are selected afresh, so that no step of the selection sees the later ones.

    `maxima` and `year_start` are those of the whole selection, and `options` those of `assess`.
    """
    if (years := len(maxima.values)) < FEWEST_YEARS:
        raise FitError(
            f"The record has {years} complete years, and splitting it needs {FEWEST_YEARS}. Use a longer one."
        )
    seen = years // 2
    if maxima.times is None:
        rows = round((maxima.years[seen] - 1) * (selection.per_year or 1))
        table = replace(table, frame=table.frame.iloc[:rows])
    else:
        last_day = block_starts(maxima.years[seen : seen + 1], year_start)[0] - DAY
        selection = replace(selection, end=str(last_day), year_start=year_start)
    found = assess(select(table, replace(selection, y=None, low_y=False, daily_y=None)), **options)
    if not found.fitted:
        raise FitError(f"No model can be fitted to only the first {seen} years. Use a longer record.")
    later = maxima.values[seen:]
    period = next((each for each in PERIODS if len(later) / each >= FEWEST_EXPECTED), PERIODS[-1])
    levels = [(each, each.return_level(period)) for each in found.fitted]
    scores = tuple(Score(each.name, level, later > each.axis.oriented(level)) for each, level in levels)
    below = bdtr(np.arange(len(later) + 1), len(later), 1 / period)
    fewest, most = np.searchsorted(below, [0.025, 0.975]).tolist()
    return Holdout(maxima, seen, period, scores, (fewest, most))
