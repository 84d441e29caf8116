"""How often two columns' extremes come together, some days apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tailscope.arrays import Flags, Floats, Indices
from tailscope.errors import FitError, InputError
from tailscope.records.record import Record

LONGEST_LAG = 10
QUANTILE = 0.98
_FEWEST_EXTREMES = 10


@dataclass(frozen=True, eq=False)
class Lags:
    """Of X's `extremes` with a value of Y so many `days` later, the `shares` on which Y was extreme too.

    A day is extreme if its highest value lies above the column's `quantile` of days.
    """

    days: Indices
    shares: Floats
    extremes: Indices
    quantile: float

    @property
    def by_chance(self) -> float:
        return 1 - self.quantile

    @property
    def clear(self) -> Flags:
        """The lags that are clearly commoner than distant ones."""
        # The seasons bring extremes together at every lag.
        usual = max(float(np.nanmedian(self.shares[np.abs(self.days) > LONGEST_LAG / 2])), self.by_chance)
        by_luck = bdtrc(np.round(self.shares * self.extremes).astype(int) - 1, self.extremes, 1.2 * usual)
        return np.asarray(by_luck < 0.01 / len(self.days))

    @property
    def suggested_days(self) -> int:
        """The furthest clear lag that is as common as the same day."""
        return int(np.abs(self.days[self.clear & (self.shares >= self.shares[LONGEST_LAG])]).max(initial=0))


def coincidence_by_lag(record: Record) -> Lags:
    """It goes by the rows as selected, before any events are counted or any window is applied."""
    rows = record.series
    if record.y is None or rows.times is None or any(each and each.step > 1.5 for each in rows.samplings):
        raise InputError("Lags need two dated columns with a value a day or more.")
    days = rows.stamps.astype("M8[D]").view(np.intp)
    highs = pd.DataFrame(np.column_stack(rows.columns)).groupby(days - days[0]).max()
    x, y = highs.reindex(np.arange(-LONGEST_LAG, days[-1] - days[0] + LONGEST_LAG + 1)).to_numpy().T
    quantile = min(
        QUANTILE, round(1 - 3 * _FEWEST_EXTREMES / max(int(np.count_nonzero(~np.isnan(x))), 100), 2)
    )
    lags, high_y = np.arange(-LONGEST_LAG, LONGEST_LAG + 1), _above(y, quantile)
    near = np.flatnonzero(_above(x, quantile))[:, None] + lags
    extremes = np.count_nonzero(~np.isnan(y[near]), axis=0)
    if extremes.min() < _FEWEST_EXTREMES:
        raise FitError("Too few of X's extremes have a value of Y near them.", "Use a longer record.")
    return Lags(lags, np.count_nonzero(high_y[near], axis=0) / extremes, extremes, quantile)


def _above(values: Floats, quantile: float) -> Flags:
    return np.asarray(values > np.nanquantile(values, quantile))
