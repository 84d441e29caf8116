"""The chance that a load passes a height, in one year and within a life."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from numbers import Real
from typing import overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from tailscope import wording
from tailscope.arrays import Floats, Indices, shaped
from tailscope.assessment.best import BestEstimate
from tailscope.assessment.best.chances import variate
from tailscope.assessment.best.single import as_record, yearly_chances
from tailscope.assessment.risk import remarks
from tailscope.assessment.risk.allowances import YEARS, Allowance, Table
from tailscope.assessment.risk.counts import Passed, RecordedYears
from tailscope.assessment.risk.design_events import DesignEvent, likeliest_event, rarities
from tailscope.assessment.risk.formula import COLUMNS, parse_formula
from tailscope.assessment.risk.future import Future, Knot, Stretch
from tailscope.assessment.risk.loads import Load
from tailscope.assessment.stages import Stages
from tailscope.errors import InputError
from tailscope.inputs import check_between, check_choice, check_count, flat
from tailscope.intervals import Interval
from tailscope.notes import Note
from tailscope.records.record import Axis, Record
from tailscope.timing.warming import latest_year

LONGEST_LIFE = 300


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """Heights and levels are in the load's own values. To pass a low one is to fall under it.

    A `year` of None is the first of the life. Any other may lie within the life or outside it.
    """

    axis: Axis
    """The load's name and unit. Its `sign` is -1 if low loads do the harm."""
    start: int
    life: int
    notes: tuple[Note, ...]
    _future: Future
    _stretches: list[Stretch]
    _prior: bool
    _stage: Stages = field(default_factory=Stages)

    def __repr__(self) -> str:
        height = wording.with_unit(f"{self.height(0.1):.4g}", self.axis.unit)
        title = f"{self.axis.name} has a 10% chance of passing {height} from {self.start} to {self.years[-1]}"
        return "\n".join([title, *self.notes])

    @property
    def years(self) -> Indices:
        """The years of the life."""
        return np.arange(self.start, self.start + self.life)

    @property
    def changes(self) -> bool:
        """Whether an allowance or a trend makes the years differ."""
        return self._future.changes

    @overload
    def yearly_chance(self, height: float, year: int | None = None) -> float: ...
    @overload
    def yearly_chance(self, height: ArrayLike, year: int | None = None) -> Floats: ...
    def yearly_chance(self, height: ArrayLike, year: int | None = None) -> float | Floats:
        """The chance that this year passes the height."""
        return shaped(self._year(year).chances(self._oriented(height))[0], np.shape(height))

    def yearly_interval(self, height: ArrayLike, year: int | None = None, *, level: float = 0.95) -> Interval:
        """Limits of `yearly_chance`."""
        found = [self._limits([self._year(year)], each, level)[:, 0] for each in self._oriented(height)]
        return _interval(np.transpose(found), height, level)

    @overload
    def lifetime_chance(self, height: float) -> float: ...
    @overload
    def lifetime_chance(self, height: ArrayLike) -> Floats: ...
    def lifetime_chance(self, height: ArrayLike) -> float | Floats:
        """The chance that at least one year of the life passes the height."""
        return shaped(_at_least_once(_chances(self._stretches, self._oriented(height)))[-1], np.shape(height))

    def lifetime_interval(self, height: ArrayLike, *, level: float = 0.95) -> Interval:
        """Limits of `lifetime_chance`. They take the allowance as certain."""
        found = [self._so_far(each, level)[:, -1] for each in self._oriented(height)]
        return _interval(np.transpose(found), height, level)

    def by_year(self, height: float, *, level: float = 0.95) -> pd.DataFrame:
        """For each year of the life: its own `yearly` chance, and the chance `so_far` with its limits."""
        (oriented,) = heights = self._oriented(float(flat(height, "height").item()))
        yearly, (lower, upper) = _chances(self._stretches, heights)[:, 0], self._so_far(oriented, level)
        columns = {"yearly": yearly, "so_far": _at_least_once(yearly), "lower": lower, "upper": upper}
        return pd.DataFrame(columns, pd.Index(self.years, name="year"))

    @overload
    def height(self, lifetime_chance: float) -> float: ...
    @overload
    def height(self, lifetime_chance: ArrayLike) -> Floats: ...
    def height(self, lifetime_chance: ArrayLike) -> float | Floats:
        """The height that is passed within the life with this chance, or else the load's physical bound."""
        found = [self._height(each) for each in _lifetime_chances(lifetime_chance)]
        return shaped(self._real(np.array(found)), np.shape(lifetime_chance))

    def height_interval(self, lifetime_chance: ArrayLike, *, level: float = 0.95) -> Interval:
        """Limits of `height`."""
        found = [self._height_limits(each, level) for each in _lifetime_chances(lifetime_chance)]
        return _interval(np.sort(self._real(np.transpose(found)), axis=0), lifetime_chance, level)

    @overload
    def return_level(self, years: float, year: int | None = None) -> float: ...
    @overload
    def return_level(self, years: ArrayLike, year: int | None = None) -> Floats: ...
    def return_level(self, years: ArrayLike, year: int | None = None) -> float | Floats:
        """The load that this `year` passes with a chance of 1 / `years`."""
        periods = _periods(years)
        return shaped(
            self._real(self._year(year).levels(lambda knot: knot.levels(periods))[0]), np.shape(years)
        )

    def interval(self, years: ArrayLike, year: int | None = None, *, level: float = 0.95) -> Interval:
        """Limits of `return_level`."""
        periods = _periods(years)
        limits = self._year(year).levels(lambda knot: knot.level_limits(periods, level))[0]
        return _interval(np.sort(self._real(limits), axis=0), years, level)

    def design_event(self, years: float, year: int | None = None) -> DesignEvent:
        """The likeliest pair (x, y) whose load is the `return_level`."""
        return self.event_at(self.return_level(check_between("years", years, 1, np.inf), year), year)

    def event_at(self, height: float, year: int | None = None, *, moved: bool = True) -> DesignEvent:
        """The likeliest pair (x, y) whose load is this height. Unless `moved`, it is before any allowance."""
        future, year = self._future, self._checked(year)
        record = future.load.record
        margins = [self._stage(rarities, record, each, self._prior) for each in COLUMNS[: len(record.axes)]]
        height = float(flat(height, "height").item())
        event = likeliest_event(future.load, margins, future.moves(year), future.loads(year), height)
        x, *y = map(float, future.load.moved(event, future.moves(year)) if moved else event)
        return DesignEvent(x, y[0] if y else None)

    def load(self, x: ArrayLike, y: ArrayLike | None = None, year: int | None = None) -> Floats:
        """The load of any values, or NaN where it is undefined. A `year` first moves them to it."""
        load = self._future.load
        if y is None and "y" in load.formula.columns:
            raise InputError("The load holds y. Give its values too.")
        columns = [np.asarray(each, dtype=float) for each in (x, x if y is None else y)][: len(load.columns)]
        if year is not None:
            columns = load.moved(columns, self._future.moves(self._checked(year)))
        return load.formula(*columns)

    def passed(self, height: float) -> Passed:
        """How often the record passed the height, as it was recorded."""
        load = self._future.load
        recorded = self._stage(RecordedYears, load.record, load.formula.columns)
        loads, oriented = self.axis.sign * load.formula(*recorded.values), self._oriented(height).item()
        # A river that runs dry reaches zero, and that is all that it can do.
        return recorded.passed(loads >= oriented if oriented == self.axis.bounds[1] else loads > oriented)

    def cautions(self, height: float) -> tuple[Note, ...]:
        """Reasons to distrust the chances of this height. Doubts about the whole fit are in `notes`."""
        period = self._steady_period(min(self.lifetime_chance(height), 1 - 1e-9)).item()
        return self._future.base.cautions(
            float(f"{np.clip(period, 1.1, wording.LONGEST_PERIOD['year']):.2g}")
        )

    def _year(self, year: int | None) -> Stretch:
        place = (year := self._checked(year)) - self.start
        for stretch in self._stretches if place >= 0 else ():
            if place < len(stretch.shares):
                return replace(stretch, shares=stretch.shares[place : place + 1])
            place -= len(stretch.shares)
        return self._future.stretches(np.array([year]))[0]

    def _checked(self, year: int | None) -> int:
        return self.start if year is None else _year("year", year)

    def _each_year(self, answer: Callable[[Knot], Floats]) -> Floats:
        return np.concatenate([stretch.levels(answer) for stretch in self._stretches])

    def _limits(self, stretches: list[Stretch], height: float, level: float) -> Floats:
        """Of each year's chance. They hold the estimate."""
        lower, upper = np.concatenate([each.chance_limits(height, level) for each in stretches], axis=1)
        estimate = _chances(stretches, np.array([height]))[:, 0]
        return np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])

    def _so_far(self, height: float, level: float) -> Floats:
        """All years rest on one record, so an error in one year's chance is an error in all."""
        return _at_least_once(self._limits(self._stretches, height, level).T).T

    def _height(self, chance: float) -> float:
        levels = self._each_year(lambda knot: knot.levels(self._steady_period(chance)))
        return _solve(lambda height: self.lifetime_chance(self.axis.real(height)), chance, levels)

    def _height_limits(self, chance: float, level: float) -> tuple[float, float]:
        limits = self._each_year(lambda knot: knot.level_limits(self._steady_period(chance), level))
        milder = _solve(lambda height: self._so_far(height, level)[0, -1], chance, limits[:, 0])
        return milder, _solve(lambda height: self._so_far(height, level)[1, -1], chance, limits[:, 1])

    def _steady_period(self, chance: float) -> Floats:
        """The return period that gives this chance within the life, if nothing changes."""
        return np.asarray(-1 / np.expm1(np.log1p([-chance]) / self.life))

    def _oriented(self, height: ArrayLike) -> Floats:
        return self.axis.oriented(flat(height, "height"))

    def _real(self, oriented: Floats) -> Floats:
        """No allowance takes a level beyond the column's physical bounds."""
        bounded = self._future.load.formula.bare_column
        return self.axis.real(np.clip(oriented, *self.axis.bounds) if bounded else oriented)


def risk(
    record: Record | pd.Series,
    load: str = "x",
    *,
    start: int | None = None,
    life: int = 50,
    add: Mapping[str, Table] | None = None,
    multiply: Mapping[str, Table] | None = None,
    trend: bool = False,
    name: str = "",
    unit: str | None = None,
    low: bool | None = None,
    prior: bool = True,
    stage: Stages | None = None,
) -> Risk:
    """The chance that a `load`, a formula of x and y, passes any height in the `life` years from `start`.

    The load is computed row by row and given its own best estimate, so it needs no model of how x and y go
    together. `add` and `multiply` are allowances by column and year, which move the columns first. With
    `trend`, the other columns follow their fitted trends, for which the record needs a `climate`.
    `start` is today's year unless given. `low` says that small loads do the harm, or else the columns tell.

    >>> from tailscope import select
    >>> days = pd.date_range("1970", "2019-12-31")
    >>> sea = select(pd.DataFrame({"sea": np.random.default_rng(0).gumbel(1, 0.2, len(days))}, days))
    >>> rising = risk(sea, start=2025, add={"x": {2025: 0, 2075: 0.5}})
    >>> round(rising.return_level(100, 2075) - rising.return_level(100, 2025), 6)
    0.5
    >>> round(rising.lifetime_chance(rising.height(0.1)), 6)
    0.1
    """
    record, stage = as_record(record), stage or Stages()
    start, life = (
        latest_year() if start is None else _year("start", start),
        check_count("life", life, 1, LONGEST_LIFE),
    )
    for what, value in (("trend", trend), ("prior", prior), ("low", low or False)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{what} is {value!r}. Give True or False.")
    columns = COLUMNS[: len(record.axes)]
    for what, tables in (("add", add), ("multiply", multiply)):
        if not isinstance(tables, Mapping | None):
            raise InputError(f"{what} is a {type(tables).__name__}. Give one such as {{'x': {{2075: 1.2}}}}.")
        for column in tables or ():
            check_choice(f"A column in {what}", column, columns)
    allowances = [Allowance.of((add or {}).get(each), (multiply or {}).get(each)) for each in columns]
    loaded = stage(Load, record, parse_formula(load), str(name), None if unit is None else str(unit), low)
    base, notes = stage(_base, loaded, prior)
    future = Future(loaded, base, allowances, trend, prior)
    stretches = future.stretches(np.arange(start, start + life))
    notes += tuple(remarks.on_future(future, start, start + life - 1, trend))
    return Risk(loaded.axis, start, life, notes, future, stretches, prior, stage)


def _base(load: Load, prior: bool) -> tuple[BestEstimate, tuple[Note, ...]]:
    fit = load.fit(load.values, load.drift(load.unmoved), prior)
    faults = (note for column in load.formula.columns for note in load.record.faults(column))
    return fit, tuple(dict.fromkeys([*faults, *fit.notes, *remarks.on_load(load)]))


def _year(name: str, year: float) -> int:
    if not (isinstance(year, Real) and YEARS[0] <= year <= YEARS[1] and year == int(year)):
        raise InputError(f"{name} is {year!r}. Give a year from {YEARS[0]} to {YEARS[1]}.")
    return int(year)


def _lifetime_chances(chances: ArrayLike) -> list[float]:
    return [
        check_between("lifetime_chance", each, 0, 1) for each in flat(chances, "lifetime_chance").tolist()
    ]


def _periods(years: ArrayLike) -> Floats:
    yearly_chances(years)
    return flat(years, "years")


def _chances(stretches: list[Stretch], heights: Floats) -> Floats:
    return np.concatenate([stretch.chances(heights) for stretch in stretches])


def _at_least_once(chances: Floats) -> Floats:
    """The chance by the end of each year (rows) that one of them has passed."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(np.cumsum(np.log1p(-chances), axis=0)))


def _solve(chance_of: Callable[[float], float], wanted: float, levels: Floats) -> float:
    """The height lies between the mildest and the worst year's `levels` for the same chance."""
    low, high = float(levels.min()), float(levels.max())

    @cache
    def excess(height: float) -> float:
        """Nearly straight in the height, so that few steps are needed."""
        return float(np.diff(variate(np.array([wanted, chance_of(height)])))[0])

    if low == high or excess(low) >= 0:
        return low
    return high if excess(high) <= 0 else float(brentq(excess, low, high, xtol=1e-8 * (high - low)))


def _interval(limits: Floats, question: ArrayLike, level: float) -> Interval:
    lower, upper = (shaped(each, np.shape(question)) for each in limits)
    return Interval(lower, upper, level, 0, 0)
