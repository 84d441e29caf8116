"""The brief's answer, for each return period that its slider offers."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tailscope import FitError, InputError, wording
from tailscope.arrays import Floats
from tailscope.assessment.best import BestJointEstimate
from tailscope.assessment.verdicts import Verdict
from tailscope.distributions.lifetime import chance_in_lifetime
from tailscope.intervals import Band, Interval
from tailscope_dashboard.state.record_view import DESIGN_PERIODS, Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.joint import both_at_once
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.levels.telling import level_statement
from tailscope_dashboard.tabs.summary.rarity import best_pair, verdicts


class Answers:
    """`periods` are those of the design table and the one that was chosen, which is the `opening` one."""

    def __init__(self, scene: Scene, periods: tuple[float, ...] = ()) -> None:
        self.scene, self.data = scene, scene.data
        data, chosen = scene.data, scene.analysis.get(ReturnLevels).period
        offered = sorted({*DESIGN_PERIODS, chosen})
        usable = [each for each in offered if each * data.period_multiplier * data.per_year > 1] or offered
        self.periods = periods or tuple(each * data.period_multiplier for each in usable)
        self.opening = int(np.searchsorted(usable, chosen))
        found = {column: verdicts(scene, column).fitted for column in data.columns}
        self.leads: dict[Column, Verdict] = {column: each[0] for column, each in found.items() if each}

    @cached_property
    def pair(self) -> BestJointEstimate | None:
        try:
            return best_pair(self.scene) if self.data.has_pairs and len(self.leads) == 2 else None
        except (FitError, InputError):
            return None

    @cached_property
    def pinned(self) -> "Answers | None":
        """The pinned analysis, if its periods mean the same."""
        try:
            scene = self.scene.pinned
            comparable = scene is not None and scene.data.has_years == self.data.has_years
            return Answers(scene, self.periods) if scene is not None and comparable else None
        except (FitError, InputError):
            return None

    def ask_for_ranges(self) -> None:
        for period in self.periods:
            self.sentences(period)
            self.band(period)

    def sentences(self, period: float) -> list[str]:
        """X, then Y, then both."""
        told = [self.level(column, period) for column in self.data.columns]
        told[0] = self.data.in_climate(told[0])
        return told if self.pair is None else [*told, self._together(self.pair, period)]

    def level(self, column: Column, period: float) -> str:
        data, name = self.data, self.data.axis(column).name
        if (lead := self.leads.get(column)) is None:
            return f"This record cannot say how rare the extremes of {name} are."
        limits = lead.interval(self.periods, **self.scene.runner(True))
        return level_statement(data, lead, period, limits and _one_of(limits, self.periods.index(period)))

    def _together(self, pair: BestJointEstimate, period: float) -> str:
        data, number = self.data, self.periods.index(period)
        x, y = (
            f"{data.axis(column).name} {data.beyond(column)} {data.quantity(value, column)}"
            for column, value in zip(data.columns, self.middles[number], strict=True)
        )
        told = f"Both at once: {x} and {y} come {data.record.together} {wording.once_in(period)}"
        limits = self.scene.resampled(pair.period_interval_job, *map(tuple, self.middles.T), block=1)
        if limits is None:
            return f"{told}."
        limits = _one_of(limits, number)
        ends = wording.wait_range(float(limits.lower), float(limits.upper))
        return f"{told} ({limits.level:.0%} range {ends})."

    @cached_property
    def middles(self) -> Floats:
        """The point of each period's joint curve that is equally rare in both columns."""
        assert self.pair is not None
        middles = []
        for curve in map(self.pair.curve, self.periods):
            odds = np.log(self.pair.x.return_period(curve[:, 0]) / self.pair.y.return_period(curve[:, 1]))
            middles.append([np.interp(0, np.maximum.accumulate(odds), column) for column in curve.T])
        return np.array(middles)

    def chances(self, period: float) -> str:
        if not self.leads:
            return ""
        if not self.data.has_years:
            return "The record has no dates, so periods count observations, and say nothing of years."
        life, yearly = common.design_life(self.scene), next(iter(self.leads.values())).model.yearly
        each_year, in_life = (
            wording.chance(chance_in_lifetime(period, years, annual=yearly)) for years in (1, life)
        )
        subject = "Each of these" if len(self.leads) > 1 else "Passing it"
        within = f", and of {in_life} within the design life of {life} years" * (life > 1)
        return f"{subject} has a chance of {each_year} in any one year{within}."

    def not_for_sizing(self, period: float) -> str:
        if self.pair is None:
            return ""
        told = both_at_once(self.data, *self.middles[self.periods.index(period)]).finding
        return f"{told} Size a defence on the load itself, with Tailscope's Risk analysis."

    def comparison(self, period: float) -> str:
        """The pinned levels, where they differ."""
        if (pinned := self.pinned) is None or period * pinned.data.per_year <= 1:
            return ""
        now = self.sentences(period)
        told = [each for column in pinned.leads if (each := pinned.level(column, period)) not in now]
        differs = pinned.data.context != self.data.context
        what = pinned.data.context if differs else "with other settings"
        return f"For comparison ({what}): {' '.join(told)}" if told else ""

    def band(self, period: float) -> Band | None:
        return None if self.pair is None else self.scene.resampled(self.pair.band_job, period, block=1)


def _one_of(limits: Interval, number: int) -> Interval:
    return replace(limits, lower=np.ravel(limits.lower)[number], upper=np.ravel(limits.upper)[number])
