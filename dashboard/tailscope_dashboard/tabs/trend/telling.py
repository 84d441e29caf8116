"""The Trend tab's words. They tell of a change that goes with the covariate, and never of its cause."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from tailscope import FitError, InputError, wording
from tailscope.assessment.change import Climates
from tailscope.notes import Note
from tailscope.records.trend import Trend, p_text, signed
from tailscope_dashboard.plots.chart import Grid, Remark
from tailscope_dashboard.state.record_view import RecordView

_MOST_TIMES = 1000
_SWAYED = 3


def _times(ratio: float) -> str:
    """No record supports a vast ratio."""
    if not 0 < ratio < math.inf:
        return "cannot be told"
    size, way = max(ratio, 1 / ratio), "likelier" if ratio > 1 else "rarer"
    times = f"over {_MOST_TIMES:,}" if size > _MOST_TIMES else wording.number(size, 2)
    return "as likely" if times == "1" else f"{times} times {way}"


def _often(period: float) -> str:
    return "past the fit's end" if math.isinf(period) else wording.in_years(period)


@dataclass(frozen=True, eq=False)
class Question:
    """The level for `period`, and how rare `value` is, now and in `year`. The value came at `time`."""

    data: RecordView
    climates: Climates
    period: float
    value: float
    time: pd.Timestamp | None
    year: int
    level: float

    @property
    def compared(self) -> dict[str, int | None]:
        """Now, and the other climate if it differs: words such as "in 1950", and the year to ask for."""
        now, other = self._when(self.climates.climate.year), self._when(self.year)
        return {now: None} if other == now else {now: None, other: self.year}

    def _when(self, year: int | None) -> str:
        climate, covariate = self.climates.climate, self.climates.climate.covariate
        if year is None or (covariate.is_warming and year > covariate.today):
            return f"at {covariate.text(climate.value if year is None else float(covariate.at(year)))}"
        return "today" if year == covariate.today and covariate.means is None else f"in {year}"

    @property
    def _cases(self) -> dict[str, Climates]:
        """The whole record, and then the same without the event's own year, if that can be left out."""
        own = None if self.time is None else self.climates.year_of(self.time)
        without = None if own is None else self.data.stage(self.climates.without, own)
        return {"all years": self.climates} | ({f"with {own} left out": without} if without else {})

    @property
    def asked(self) -> str:
        return self.data.say_recorded(self.data.axis().sign * self.value)

    @property
    def _noun(self) -> str:
        now = self.climates.now
        sampling = now.series.samplings[0]
        daily = sampling and sampling.kind != "annual" and abs(sampling.step - 1) < 0.05
        return now.x_axis.name.partition(" of ")[0] if now.duration else "day" if daily else "value"

    def sentence(self, trend: Trend) -> str:
        axis, span, levels, periods = self.data.axis(), self.data.span(), [], []
        for year in self.compared.values():
            best, name = self.climates.best(year), "" if year else f"{self.level:.0%} range"
            limits = self.data.stage(best.interval, self.period, level=self.level)
            ends = float(limits.lower), float(limits.upper)
            levels.append(wording.with_interval(best.return_level(self.period), *ends, axis.unit, name, span))
            periods.append(_often(best.return_period(self.value)))
        level = f"the {wording.period(self.period)}-year {'level' if axis.sign > 0 else 'low'}"
        level = self._in_each(level, ("was", "is", "would be"), levels)
        if not trend.warning and self.climates.climate.covariate.means is None:
            level = f"allowing for that doubt, {level}"
        event = self._in_each(f"a {self._noun} of {self.asked}", ("came", "comes", "would come"), periods)
        move = "Move the slider to compare it with another climate." * (len(periods) == 1)
        return Note(f"{trend.finding} {capitalised(level)}. {capitalised(event)}.", advice=move)

    def _in_each(self, subject: str, tenses: Sequence[str], answers: Sequence[str]) -> str:
        """Such as "today the level is 30; in 1950 it was 28". `tenses` are past, present and future."""
        climate, told = self.climates.climate, []
        for (when, other), answer in zip(self.compared.items(), answers, strict=True):
            year, today = other or climate.year or math.inf, climate.covariate.today
            verb = tenses[(year >= today) + (year > today)]
            told.append(f"{when} {'it' if other else subject} {verb} {answer}")
        return "; ".join(told)

    def notes(self) -> list[Note]:
        climates, now = self.climates, self.climates.climate
        # Of two extrapolations, the further says enough.
        further = max(now.of_year(self.year), now, key=lambda each: abs(each.value - climates.slope.middle))
        notes = [*further.doubts(0, self.data.axis().name), *climates.notes]
        found = climates.change(self.value, self.year)
        if math.log(found.period_other / found.period_now) * math.copysign(1, found.ratios[0] - 1) < -0.1:
            doubt = (
                "The two periods differ against the best guess of the slope. The further a climate lies from "
                "the record's years, the less is known of it, and the more is allowed for."
            )
            notes.append(Note(doubt, "climate_doubt"))
        for case, each in self._cases.items():
            if (alone := each.best().return_period(self.value)) > _SWAYED * found.period_now:
                swayed = f"{case}, it comes {_often(alone)}, not {_often(found.period_now)}"
                notes.append(Note(f"This event weighs on its own answer: {swayed}.", "own_year"))
        return notes

    def grid(self) -> Grid:
        now, other = self._when(self.climates.climate.year), self._when(self.year)
        fits = {"Best estimate": self._best_row, "Plain GEV": self._plain_row}
        rows = [
            [f"{fit}, {case}", *row(climates)]
            for fit, row in fits.items()
            for case, climates in self._cases.items()
        ]
        slope = f"slope {self.climates.climate.covariate.per[1]}"
        headings = [
            "fit",
            now,
            other + " " * (other == now),
            f"{now}, against {other.split(' ', 1)[-1]}",
            slope,
        ]
        return Grid(
            f"How firm is the answer for {self.asked}?",
            pd.DataFrame(rows, columns=list(map(capitalised, headings))),
            "An event that is asked about because it was extreme pulls the fit towards itself, and leaving "
            "it out errs the other way. The plain GEV has no prior and ignores its own uncertainty. The best "
            "estimate's ratio uses one slope in both climates, and its range is that slope's.",
        )

    def _best_row(self, climates: Climates) -> list[str]:
        cells, slope = [], climates.slope
        for best in map(climates.best, (None, self.year)):
            period, limits = (
                best.return_period(self.value),
                best.period_interval(self.value, level=self.level),
            )
            waits = wording.wait_range(float(limits.lower), float(limits.upper))
            cells.append(_often(period) + f" ({waits})" * (period >= 2))
        ratio, least, most = map(_times, climates.change(self.value, self.year, self.level).ratios)
        times = ratio if least == most else f"{ratio} ({least} to {most})"
        return [*cells, times, self._slope(slope.value, slope.error)]

    def _plain_row(self, climates: Climates) -> list[str]:
        try:
            fit, sign = self.data.stage(climates.plain_fit), self.data.axis().sign
        except (FitError, InputError):
            return ["no fit", "", "", ""]
        at = climates.climate.value, climates.climate.of_year(self.year).value
        now, other = (fit.at(each).return_period(sign * self.value) for each in at)
        slope = self._slope(fit.slopes[0] * (1 if climates.slope.scaled else sign), fit.slope_errors[0])
        return [_often(now), _often(other), _times(other / now), slope]

    def _slope(self, slope: float, error: float) -> str:
        return "{} ({} to {})".format(*self.climates.climate.rates(slope, error, level=self.level))

    def account(self, trend: Trend) -> Remark:
        climates, climate = self.climates, self.climates.climate
        how = "grow or shrink in proportion" if climates.slope.scaled else "shift"
        found, unit = climates.change(self.value, self.year, self.level), climates.slope.unit
        change, low, high = map(signed, (found.change, found.lower, found.upper))
        size = (
            f" So {self._when(self.year)}, a {self._noun} as rare as {self.asked} differs by "
            f"{wording.with_unit(change, unit)} ({low} to {high})."
        )
        return Remark(
            "The slope",
            [
                f"The values are taken to {how}, by {climate.slope_text()}.{size * (len(self.compared) > 1)}",
                climate.prior_text(),
                "Whether there is a trend is judged apart from that slope, by the ranks of the yearly "
                f"extremes (Mann-Kendall, {p_text(trend.p_value)}). One record can show a change that goes "
                f"with {climate.covariate.name}, not its cause.",
                *climate.covariate.assumptions(climates.first_year, max(self.year, climate.year or 0)),
            ],
        )


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
