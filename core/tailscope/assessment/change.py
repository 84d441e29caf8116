"""How a column's extremes differ from one climate to another.

Each figure is the best estimate of the record moved to that climate, so it agrees with the selection step.
"""

import contextlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from tailscope.arrays import Floats
from tailscope.assessment.best import BestEstimate, best_estimate
from tailscope.assessment.stages import Stages
from tailscope.distributions.trends import TrendFit, fit_trend
from tailscope.errors import FitError, InputError
from tailscope.notes import Note
from tailscope.records.climate.move import Climate
from tailscope.records.record import Record
from tailscope.records.selection import Selection, select
from tailscope.records.trend import Trend
from tailscope.table import Table
from tailscope.timing.calendars import dates_of, wall_clock, year_blocks
from tailscope.timing.warming import year_of_warming

_KNOTS = 5


@dataclass(frozen=True)
class EventChange:
    """A value's return period now and in another climate.

    `change` is how much an event as rare as it is now differs there, with its limits. `ratios` says how much
    likelier the value is now, with the slope's lower and upper limits. It is not the quotient of the periods:
    each of those allows for the slope's doubt, which makes the further climate look riskier at any slope.
    """

    period_now: float
    period_other: float
    change: float
    lower: float
    upper: float
    ratios: tuple[float, float, float]


class Climates:
    """A column in the climate of any year. "Now" is the selection's own climate, or else today's.

    `prior` is that of the best estimate. The slope's is part of the selection.
    """

    def __init__(self, table: Table, selection: Selection, column: str = "x", prior: bool = True) -> None:
        if dates_of(table.frame.index) is None:
            raise InputError(
                "The data has no dates, so no trend can be told.", "Choose a record that has them."
            )
        self._table, self.prior, self._fits = table, prior, Stages(depth=40)
        climate = selection.climate if selection.moves else "today"
        self.selection = replace(_alone(selection, column), decluster=False, climate=climate)
        self.now = select(table, self.selection)
        assert self.now.climate is not None
        self.climate: Climate = self.now.climate
        self.slope = self.climate.slopes[0]

    @property
    def trend(self) -> Trend:
        """The verdict on the values as recorded. A slope takes more years than it does."""
        trend = self.observed.trend()
        assert trend is not None
        return trend

    @property
    def year_now(self) -> int:
        """The year of now's climate, or the first to reach its warming."""
        return self.climate.year or year_of_warming(self.climate.value)

    @property
    def first_year(self) -> int:
        return int(self.maxima.index[0])

    @property
    def notes(self) -> list[Note]:
        """The cautions that hold for any two climates."""
        assumed = self.climate.covariate.assumptions(*self.maxima.index[[0, -1]])
        return [note for note in (*assumed, *self.best().notes) if note.severity != "info"]

    @cached_property
    def observed(self) -> Record:
        return select(self._table, self.selection, climate=None, warming=None)

    @cached_property
    def maxima(self) -> pd.DataFrame:
        """Each year's most extreme `value` as recorded, its `time`, and the `covariate`."""
        found = self.observed.annual_maxima()
        columns = {
            "value": self.observed.x_axis.real(found.values),
            "time": found.times,
            "covariate": self.climate.covariate.at(found.years),
        }
        return pd.DataFrame(columns, found.years).dropna()

    def nearest_year(self, year: int) -> int:
        """A column tells the climate of only some years."""
        known = self.climate.covariate.years
        return year if known is None else int(known[np.abs(known - year).argmin()])

    def best(self, year: int | None = None) -> BestEstimate:
        """In the climate of this year, or now."""
        return self._fits(self._best, None if year == self.climate.year else year)

    def _best(self, year: int | None) -> BestEstimate:
        record = self.now if year is None else select(self._table, self.selection, climate=year, warming=None)
        return best_estimate(record, prior=self.prior)

    def change(self, value: float, year: int, level: float = 0.95) -> EventChange:
        step, z = self.climate.of_year(year).value - self.climate.value, float(ndtri((1 + level) / 2))
        change, *limits = (float(self.slope.moved(value, step, z=each)) - value for each in (0, -z, z))
        now, other = (self.best(each).return_period(value) for each in (None, year))
        as_rare_now = [float(self.slope.moved(value, -step, z=each)) for each in (0, -z, z)]
        ratio, *ends = (self.best().return_period(as_rare_now) / now).tolist()
        return EventChange(now, other, change, min(limits), max(limits), (ratio, min(ends), max(ends)))

    def levels_by_year(self, first: int, last: int, periods: ArrayLike) -> pd.DataFrame:
        """A column for each period. Levels vary smoothly with the covariate, so a few fits suffice."""
        years = np.arange(first, last + 1)
        covariate = pd.Series(self.climate.covariate.at(years), years).dropna()
        wanted = np.linspace(covariate.min(), covariate.max(), _KNOTS)
        knots = covariate.iloc[
            np.abs(covariate.to_numpy() - wanted[:, None]).argmin(axis=1)
        ].drop_duplicates()
        fitted = np.array([self.best(int(year)).return_level(np.asarray(periods)) for year in knots.index])
        levels: list[Floats] = [np.interp(covariate, knots, column) for column in fitted.T]
        return pd.DataFrame(np.transpose(levels), covariate.index, np.asarray(periods))

    def plain_fit(self) -> TrendFit:
        """The textbook GEV with a trend, on values turned so that extreme means large."""
        covariate = self.maxima["covariate"].rename(self.climate.covariate.name)
        model = "scale" if self.slope.scaled else "shift"
        return fit_trend(self.observed.x_axis.sign * self.maxima["value"], covariate, model)

    def year_of(self, time: pd.Timestamp) -> int:
        return int(year_blocks(wall_clock(pd.DatetimeIndex([time])), self.now.year_start)[0])

    def without(self, year: int) -> "Climates | None":
        """With this year of X left out. None if it was not fitted, or too few years would remain."""
        frame, dates = self._table.frame.copy(), dates_of(self._table.frame.index)
        if dates is not None and year in self.maxima.index:
            frame.loc[year_blocks(wall_clock(dates), self.now.year_start) == year, self.now.x_axis.column] = (
                np.nan
            )
            with contextlib.suppress(FitError, InputError):
                return Climates(replace(self._table, frame=frame), self.selection, prior=self.prior)
        return None


def _alone(selection: Selection, column: str) -> Selection:
    """The selection of this one column, as X."""
    paired = [name.removesuffix("x") for name in vars(selection) if name == "x" or name.endswith("_x")]
    own = {f"{stem}x": getattr(selection, stem + column) for stem in paired}
    unset = {f"{stem}y": getattr(Selection, f"{stem}y") for stem in paired}
    of_x, of_y = selection.daily, selection.daily_y if selection.y else None
    daily = (of_x or of_y) if column == "x" else (of_y or of_x)
    neighbours = selection.neighbours if column == "x" else ()
    return replace(selection, **own, **unset, daily=daily, daily_y=None, neighbours=neighbours)
