"""What the Risk tab's settings ask: a load, a future and some options, as `ts.risk` takes them."""

import math
import re
from functools import cached_property
from typing import Any, NamedTuple

from tailscope import InputError, select, wording
from tailscope.assessment.risk import Risk, risk
from tailscope.assessment.risk.allowances import YEARS, Allowance, read_allowance
from tailscope.assessment.risk.formula import in_x_and_y, parse_formula
from tailscope.reading.units import unit_in_name
from tailscope.records.record import Record
from tailscope.timing.warming import latest_year
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import log_steps, round_steps
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.levels import ReturnLevels

KEY = "risk"
HEIGHTS = ("height_1", "height_2", "height_3")
OF_TWO_COLUMNS = ("sum", "weighted", "either")
# The return period of a height or a limit that is left on automatic.
USUAL_PERIOD = 100


class Option(NamedTuple):
    """`typed` is false while the height is automatic. `place` numbers its slider and its colour."""

    name: str
    height: float
    typed: bool
    place: int = 0


class Question:
    def __init__(self, scene: Scene, tab: Any) -> None:
        self.scene, self.data, self.tab = scene, scene.data, tab
        self.kind: str = "x" if tab.load in OF_TWO_COLUMNS and len(scene.data.columns) < 2 else tab.load
        self.life = common.design_life(scene)
        self.prior = bool(scene.analysis.get(ReturnLevels).prior)

    @cached_property
    def risk(self) -> Risk:
        arguments, stage = self.arguments, self.data.stage
        return stage.remember(
            risk, (self.record, repr(arguments)), lambda: risk(self.record, **arguments, stage=stage)
        )

    @cached_property
    def fitted(self) -> RecordView:
        """The record that is fitted. A trend is carried on from today's climate, unless it is in another."""
        if not self.moves_record:
            return self.data
        table, selection = self.scene.dataset.source.table, self.scene.dataset.selection
        return self.data.stage.remember(
            Question, (), lambda: RecordView(select(table, selection, climate="today"))
        )

    @property
    def record(self) -> Record:
        return self.fitted.record

    @property
    def moves_record(self) -> bool:
        return bool(self.tab.trend) and self.data.record.climate is None

    @cached_property
    def arguments(self) -> dict[str, Any]:
        """Without those that are as `ts.risk` has them anyway."""
        tab, either = self.tab, self.kind == "either"
        given = {
            "add": {column: dict(each.add) for column, each in self.allowances.items() if each.add},
            "multiply": {
                column: dict(each.multiply) for column, each in self.allowances.items() if each.multiply
            },
            "trend": tab.trend,
            "name": "" if either else tab.load_name.strip(),
            "unit": "" if either else tab.load_unit.strip(),
        }
        low = False if either else {"high": False, "low": True}.get(tab.harm)
        return {
            "load": self.formula,
            "start": self.start,
            "life": self.life,
            **{name: value for name, value in given.items() if value},
            **({} if low is None else {"low": low}),
            **({} if self.prior else {"prior": False}),
        }

    @cached_property
    def formula(self) -> str:
        if self.kind == "weighted":
            return f"x + {self.weight:.12g} * y"
        if self.kind == "either":
            # Each column's share of the way from its usual value to its limit, so that 1 is either limit.
            shares = [f"({each} - {usual!r}) / {way!r}" for each, (usual, way) in self.ways.items()]
            return f"max({', '.join(shares)})".replace("- -", "+ ")
        if self.kind == "formula":
            return in_x_and_y(self.tab.formula.strip() or "x", self.names)
        return "x + y" if self.kind == "sum" else "x"

    @property
    def columns(self) -> list[Column]:
        """Those that the load holds."""
        return [each for each in self.data.columns if each in parse_formula(self.formula).columns]

    @cached_property
    def names(self) -> dict[str, str]:
        """The columns' names without a unit in brackets, which in a formula would read as a factor."""
        return {
            column: (unit_in_name(name) and re.sub(r"\s*[(\[][^()]*[)\]]$", "", name)) or name
            for column, name in self.data.names.items()
        }

    @property
    def definition(self) -> str:
        """The load in the columns' names, or nothing if it is one of them."""
        if self.kind == "either" or parse_formula(self.formula).bare_column:
            return ""
        names, text = self.names, self.formula.replace("**", "^").replace("*", "×").replace("-", "−")
        return re.sub(r"\b[xy]\b", lambda found: names[found[0].lower()], text, flags=re.IGNORECASE)

    @property
    def start(self) -> int:
        if (year := self.tab.start) is None:
            return latest_year()
        if year != round(year) or not YEARS[0] <= year <= YEARS[1]:
            raise InputError(f"The life cannot start in {year:g}.", f"Give a year, such as {latest_year()}.")
        return int(year)

    @cached_property
    def allowances(self) -> dict[Column, Allowance]:
        """Of the columns that have one."""
        return {column: each.times(self.tab.share) for column, each in self.written.items()}

    @cached_property
    def written(self) -> dict[Column, Allowance]:
        """The allowances as they were typed."""
        found: dict[Column, Allowance] = {}
        for column in self.columns:
            axis, text = self.data.axis(column), getattr(self.tab, f"allowance_{column}")
            try:
                allowance = read_allowance(text, axis.unit, min(self.start, latest_year()))
            except InputError as error:
                raise InputError(f"{axis.name}: {error}") from None
            found |= {column: allowance} if allowance else {}
        return found

    @property
    def weight(self) -> float:
        return self.usual_weight if self.tab.weight is None else float(self.tab.weight)

    @cached_property
    def usual_weight(self) -> float:
        """A round one that gives Y half the say of X. It is only a place to start."""
        x, y = (self.data.quantile(0.999, each) - self.data.quantile(0.5, each) for each in self.data.columns)
        ratio = x / y / 2 if x > 0 and y > 0 else 1
        return min(log_steps(ratio / 2, ratio * 2), key=lambda step: abs(math.log(step / ratio)))

    def limit(self, column: Column) -> float:
        if (given := getattr(self.tab, f"limit_{column}")) is not None:
            return float(given)
        level = self.alone(column).return_level(USUAL_PERIOD)
        return float(f"{level:.{wording.figures(level, self.data.span(column))}g}")

    def alone(self, column: Column) -> Risk:
        """One column, as the record has it."""
        return self.data.stage.remember(
            Question.alone, (column, self.prior), lambda: risk(self.data.record, column, prior=self.prior)
        )

    @cached_property
    def ways(self) -> dict[Column, tuple[float, float]]:
        """Each column's median, and the step from there to its limit."""
        ways = {}
        for column in self.data.columns:
            axis, limit = self.data.axis(column), self.limit(column)
            usual = float(f"{axis.real(self.data.quantile(0.5, column)):.6g}")
            if axis.oriented(limit - usual) <= 0:
                raise InputError(
                    f"{axis.name} is {self.data.beyond(column)} its limit half of the time or more.",
                    f"Set the limit {self.data.beyond(column)} {self.data.quantity(usual, column)}.",
                )
            ways[column] = usual, float(f"{limit - usual:.12g}")
        return ways

    def limits_at(self, height: float) -> dict[Column, float]:
        """The two limits for which a height of the load "either" stands."""
        return {column: usual + height * way for column, (usual, way) in self.ways.items()}

    @property
    def has_options(self) -> bool:
        """Whether the user has given any height, limit or name, or only has the automatic one."""
        if self.kind == "either":
            return self.tab.limit_x is not None or self.tab.limit_y is not None
        return bool(self.tab.called.strip()) or any(getattr(self.tab, name) is not None for name in HEIGHTS)

    @cached_property
    def options(self) -> list[Option]:
        names = [each.strip() for each in re.split(r"[,;]", self.tab.called)] + [""] * len(HEIGHTS)
        if self.kind == "either":
            return [Option("", 1.0, True)]
        heights = [getattr(self.tab, name) for name in HEIGHTS]
        found = [
            Option(names[place], float(each), True, place)
            for place, each in enumerate(heights)
            if each is not None
        ]
        if heights[0] is None:
            found.insert(0, Option(names[0], self.risk.return_level(USUAL_PERIOD), False))
        return found

    @cached_property
    def stops(self) -> list[float]:
        """Heights from one that is passed every other year to one that is almost safe for the whole life."""
        return self.data.stage(stops_of, self.risk)

    @cached_property
    def safe_height(self) -> float:
        return self.data.stage(self.risk.height, float(self.tab.target))


def stops_of(found: Risk) -> list[float]:
    ends = [found.return_level([2, 5000], int(year)) for year in found.years[[0, -1]]]
    return round_steps([level for each in ends for level in each])
