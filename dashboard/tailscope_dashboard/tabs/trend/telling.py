"""The Trend tab's words. They tell of a change that goes with the covariate, and never of its cause."""

import contextlib
import math
from dataclasses import dataclass

import pandas as pd
from scipy.special import ndtri

from tailscope import FitError, InputError, wording
from tailscope.assessment.change import Climates, EventChange
from tailscope.notes import Note
from tailscope_dashboard.plots.chart import Grid, Remark
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import RecordView

_MOST_TIMES = 1000
_SWAYED = 3


def names(climates: Climates, year: int) -> tuple[str, str]:
    """Short names of now and of the other climate."""
    climate, covariate = climates.climate, climates.climate.covariate

    def name(of: int | None) -> str:
        if of is None or (covariate.is_warming and of > covariate.today):
            return f"At {covariate.text(climate.value if of is None else float(covariate.at(of)))}"
        return f"Today ({of})" if of == covariate.today and covariate.means is None else f"In {of}"

    return name(climate.year), name(year)


def _times(ratio: float) -> str:
    """No record supports a vast ratio."""
    if not 0 < ratio < math.inf:
        return "cannot be told"
    if max(ratio, 1 / ratio) > _MOST_TIMES:
        return f"over {_MOST_TIMES:,} times {'likelier' if ratio > 1 else 'rarer'}"
    times = wording.number(max(ratio, 1 / ratio), 2)
    return "as likely" if times == "1" else f"{times} times {'likelier' if ratio > 1 else 'rarer'}"


@dataclass(frozen=True, eq=False)
class Question:
    """How rare `value` is now and in `year`. `without` leaves out the event's own year."""

    data: RecordView
    climates: Climates
    without: Climates | None
    event: Event
    value: float
    year: int
    level: float

    def _often(self, period: float) -> str:
        if math.isinf(period):
            return "past the fit's end"
        return wording.in_years(period)

    @property
    def _asked(self) -> str:
        return self.data.say_recorded(self.data.axis().sign * self.value)

    @property
    def _noun(self) -> str:
        axis, sampling = self.data.axis(), self.climates.now.series.samplings[0]
        if axis.name != axis.column:
            return axis.name.removesuffix(f" of {axis.column}")
        return "day" if sampling and sampling.kind != "annual" and abs(sampling.step - 1) < 0.05 else "value"

    def sentence(self) -> str:
        climates, climate, noun = self.climates, self.climates.climate, self._noun
        found, today = climates.change(self.value, self.year, self.level), climate.covariate.today
        now, other = (name[0].lower() + name[1:] for name in names(climates, self.year))

        def tense(year: int | None, past: str, present: str, future: str) -> str:
            return future if year is None or year > today else present if year == today else past

        event, comes = f"a {noun} of {self._asked}", ("came", "comes", "would come")
        told = (
            f"{event} now comes"
            if now.startswith("today")
            else f"{now} {event} {tense(climate.year, *comes)}"
        )
        told += f" {self._often(found.period_now)}"
        if other != now:
            told += f"; {'today' if other.startswith('today') else other} it {tense(self.year, *comes)}"
            told += f" {self._often(found.period_other)}"
        if not climates.told:
            return f"{self._no_trend()} Allowing for that doubt, {told}."
        told = told[0].upper() + told[1:]
        if other == now:
            return f"{told}. Move the slider to compare it with another climate."
        be = tense(self.year, "was then", "is today", "would then be")
        return f"{told}. A {noun} as rare {be} {self._size(found)}."

    def _no_trend(self) -> str:
        climate, slope = self.climates.climate, self.climates.slope
        reach = float(ndtri((1 + self.level) / 2)) * slope.alone_error
        low, high = (climate.rate(slope.alone + side * reach) for side in (-1, 1))
        return (
            f"No trend can be told from these {slope.years} years: they allow anything from {low} to {high} "
            f"{climate.covariate.per[1]}."
        )

    def _size(self, found: EventChange) -> str:
        """Such as "1.6 °C cooler (0.7 to 2.4)"."""
        unit, direction = self.climates.slope.unit, math.copysign(1, found.change)
        sizes = [direction * each for each in (found.change, found.lower, found.upper)]
        kind = self.climates.now.x_axis.quantity.kind
        words = ("cooler", "warmer") if kind == "temperature" else ("lower", "higher")
        if self.climates.slope.scaled and self.value:
            sizes, unit = [100 * each / abs(self.value) for each in sizes], "%"
        # All three end at the second figure of the largest.
        places = 1 - math.floor(math.log10(max(map(abs, sizes)) or 1))
        size, low, high = (wording.number(round(each, places)) for each in (sizes[0], *sorted(sizes[1:])))
        amount = f"{size}%" if unit == "%" else f"{size} {unit}".strip()
        return f"{amount} {words[int(direction > 0)]} ({low} to {high})"

    def notes(self) -> list[Note]:
        climates, name = self.climates, self.data.axis().name
        other = climates.climate.of_year(self.year)
        doubts = [note for each in (other, climates.climate) for note in each.doubts(0, name)]
        # Of two extrapolations, the further says enough.
        middle = climates.slope.middle
        further = max((other, climates.climate), key=lambda each: abs(each.value - middle))
        notes = [note for note in doubts if note.kind != "climate_extrapolation"]
        notes += [note for note in further.doubts(0, name) if note.kind == "climate_extrapolation"]
        assumed = climates.climate.covariate.assumptions(*climates.maxima.index[[0, -1]])
        notes += [note for note in (*assumed, *climates.best().notes) if note.severity != "info"]
        found = climates.change(self.value, self.year)
        if math.log(found.period_other / found.period_now) * math.copysign(1, found.ratios[0] - 1) < -0.1:
            doubt = (
                "The two periods differ against the best guess of the slope. The further a climate lies from "
                "the record's years, the less is known of it, and the more is allowed for."
            )
            notes.append(Note(doubt, "climate_doubt"))
        if self.without is not None and self.event.time is not None:
            period, alone = (each.best().return_period(self.value) for each in (climates, self.without))
            if alone > _SWAYED * period:
                swayed = (
                    f"This event weighs on its own answer: with {climates.year_of(self.event.time)} left "
                    f"out, it comes {self._often(alone)}, not {self._often(period)}."
                )
                notes.append(Note(swayed, "own_year"))
        return list(dict.fromkeys(notes))

    def grid(self) -> Grid:
        now, other = names(self.climates, self.year)
        cases = {"all years": self.climates}
        if self.without is not None and self.event.time is not None:
            cases[f"without {self.climates.year_of(self.event.time)}"] = self.without
        rows = []
        for label, climates in cases.items():
            found, slope = climates.change(self.value, self.year, self.level), climates.slope
            periods = [self._with_range(climates, year) for year in (None, self.year)]
            ratio, least, most = map(_times, found.ratios)
            times = ratio if least == most else f"{ratio} ({least} to {most})"
            rows.append([f"Best estimate, {label}", *periods, times, self._slope(slope.value, slope.error)])
        for label, climates in cases.items():
            try:
                fit, sign = self.data.stage(climates.plain_fit), self.data.axis().sign
            except (FitError, InputError):
                rows.append([f"Plain GEV, {label}", "no fit", "", "", ""])
            else:
                at = climates.climate.value, climates.climate.of_year(self.year).value
                first, second = (fit.at(each).return_period(sign * self.value) for each in at)
                plain = fit.slopes[0] * (1 if climates.slope.scaled else sign), fit.slope_errors[0]
                times = _times(second / first if math.isfinite(first) else math.nan)
                rows.append(
                    [
                        f"Plain GEV, {label}",
                        self._often(first),
                        self._often(second),
                        times,
                        self._slope(*plain),
                    ]
                )
        per = self.climates.climate.covariate.per[1]
        headings = [
            "Fit",
            now,
            other + " " * (other == now),
            f"{now}, against {other[0].lower()}{other[1:]}",
            f"Slope {per}",
        ]
        return Grid(
            f"How firm is the answer for {self._asked}?",
            pd.DataFrame(rows, columns=headings),
            "An event that is asked about because it was extreme pulls the fit towards itself, and leaving "
            "it out errs the other way. The plain GEV has no prior and ignores its own uncertainty. The best "
            "estimate's ratio uses one slope in both climates, and its range is that slope's.",
        )

    def _with_range(self, climates: Climates, year: int | None) -> str:
        best = climates.best(year)
        period, limits = best.return_period(self.value), best.period_interval(self.value, level=self.level)
        return self._often(period) + f" ({wording.wait_range(float(limits.lower), float(limits.upper))})" * (
            period >= 2
        )

    def _slope(self, slope: float, error: float) -> str:
        reach = float(ndtri((1 + self.level) / 2)) * error
        best, low, high = (self.climates.climate.rate(slope + side * reach) for side in (0, -1, 1))
        return f"{best} ({low} to {high})"

    def account(self) -> Remark:
        climates, climate = self.climates, self.climates.climate
        how = "grow or shrink in proportion" if climates.slope.scaled else "shift"
        test = f"Against no trend, the record alone gives {_p(climates.slope.p_value)}"
        with contextlib.suppress(FitError, InputError):
            test += (
                f", and the plain GEV's likelihood ratio {_p(self.data.stage(climates.plain_fit).p_value)}"
            )
        first, last = int(climates.maxima.index[0]), max(self.year, climate.year or 0)
        return Remark(
            "The slope",
            [
                f"The values are taken to {how}, by {climate.slope_text()}.",
                climate.prior_text(),
                f"{test}. One record can show a change that goes with {climate.covariate.name}, not its "
                "cause.",
                *climate.covariate.assumptions(first, last),
            ],
        )


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
