"""The Trend tab: how the extremes of X differ between climates."""

import contextlib
from dataclasses import replace
from functools import partial
from typing import Any

from tailscope import FitError, InputError, Selection, wording
from tailscope.assessment.change import Climates
from tailscope.distributions.families.warming import WarmingDays
from tailscope.notes import joined
from tailscope.records.climate.covariates import WARMING, Covariate
from tailscope.records.trend import Trend as TrendVerdict
from tailscope.timing.model_dates import day_text
from tailscope.timing.warming import FIRST_YEAR, latest_year, warming_in, year_of_warming
from tailscope_dashboard.plots import trend as plots
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.plots.marks import with_pinned
from tailscope_dashboard.state.events import find_event
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import amount, even_steps, slider, text
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.tab import Detail, Tab, View
from tailscope_dashboard.tabs.trend import telling

_AHEAD = [year_of_warming(warming) for warming in even_steps(1, 3, 0.1)]
YEARS = sorted(
    {*range(FIRST_YEAR, latest_year(), 5), latest_year(), *(y for y in _AHEAD if y > latest_year())}
)


def climates_of(scene: Scene, column: Column = "x") -> Climates:
    table, prior = scene.dataset.source.table, scene.analysis.get(ReturnLevels).prior
    make = partial(Climates, table, scene.dataset.selection, column, prior)
    return scene.stage.remember(Climates, (column, prior), make)


def trend_of(scene: Scene, column: Column = "x") -> TrendVerdict | None:
    """The verdict on the values as recorded. A moved record's own is on what the move has left."""
    record = scene.data.record
    return record.trend(column) if record.climate is None else climates_of(scene, column).trend


def _as_climate(value: float, scene: Scene | None) -> str:
    year, warming = round(value), Covariate(WARMING).text(float(warming_in(value)))
    if scene is not None and not (climates := climates_of(scene)).climate.covariate.is_warming:
        return str(climates.nearest_year(year))
    if year > latest_year():
        return f"{warming}, about {year}"
    return f"{'today' if year == latest_year() else year}, {warming}"


class Trend(Tab):
    key, title = "trend", "Trend"
    needs = ("dates",)
    main = ("year", "levels.period", "when", "value")
    borrowed = ("levels.prior",)
    speaks_of_one_climate = False
    explanation = (
        "Each year's most extreme value is set against global warming, or against another covariate chosen "
        "under Climate in the sidebar. Temperatures and water levels are taken to shift with it; rain and "
        "flow to grow or shrink in proportion. One record says little about the slope, so a prior steadies "
        "it.",
        "Every value is then moved along that slope to one climate, and the best estimate is fitted to the "
        "moved record. The bands allow for the doubt in the slope, so they widen away from the record's "
        "years. To have every other tab answer in one climate, choose it under Climate in the sidebar.",
        "A change that goes with warming need not be caused by it. A growing town, a moved gauge or a new "
        "dam can draw the same line. Nothing here shows that the slope holds in a world warmer than the "
        "record's.",
    )
    citations = (
        "Coles. An Introduction to Statistical Modeling of Extreme Values, chapter 6. Springer, 2001.",
        "Global temperature: NASA GISTEMP, smoothed, in °C above 1880-1900.",
    )

    year = slider(
        None,
        steps=YEARS,
        label="Compare with",
        doc="The climate to set beside today's: a past year, or a warmer world. Auto is the record's first "
        "year. Years ahead assume that warming keeps its recent pace.",
        reading=_as_climate,
        long_reading=True,
    )
    when = text(
        label="Date to ask about",
        doc="A day, month or year, such as 2003-07-15 or 2003. Empty for the most extreme value.",
    )
    value = amount(label="Or a value", doc="Ask about this value of X instead of a date.")

    def hidden(self, scene: Scene) -> set[str]:
        return set() if self.value is None else {"when"}

    def picked(self, scene: Scene, row: int) -> dict[str, Any]:
        time = climates_of(scene).maxima["time"].iloc[row]
        return {"trend.when": day_text(time, scene.data.record.calendar), "trend.value": None}

    def question(self, scene: Scene) -> telling.Question:
        data, climates, value, time = scene.data, climates_of(scene), self.value, None
        ends = climates.first_year, climates.climate.covariate.today
        further = max(ends, key=lambda each: abs(each - climates.year_now))
        year = further if self.year is None else climates.nearest_year(round(self.year))
        if value is None and self.when.strip():
            event = find_event(data, {"label": "", "when": self.when.strip()})
            if event.x is None:
                raise InputError(f"{data.axis().name} has no value on {event.name}.", "Choose another date.")
            value, time = data.real(event.x), event.time
        elif value is None:
            most = climates.maxima.iloc[int(data.real(climates.maxima["value"]).argmax())]
            value, time = most["value"], most["time"]
        period = scene.analysis.get(ReturnLevels).period
        return telling.Question(data, climates, period, float(value), time, year, scene.level)

    def view(self, scene: Scene) -> View:
        data, climates, asked = scene.data, climates_of(scene), self.question(scene)
        trend, known = trend_of(scene) or climates.trend, _truth(scene)
        sentence, (through_time, curves) = asked.sentence(trend), _charts(asked, known)
        if known is not None:
            slope = wording.number(climates.slope.value, 2)
            truth = f"The slope comes out as {slope}, and the truth is {known.slope:g}."
            sentence = joined([sentence, truth])
        if (pinned := _pinned_curves(scene)) is not None:
            ends = *curves.limits()[1], *pinned.limits()[1]
            both = replace(curves.y, limits=(min(ends), max(ends)))
            through_time, curves = replace(through_time, y=both), with_pinned(replace(curves, y=both), pinned)
        details: dict[str, Detail] = {
            "How firm is this?": asked.grid,
            "Against the covariate": partial(scene.stage, plots.covariate_chart, data, climates),
            "QQ plot": partial(scene.stage, plots.check_chart, data, climates),
            "The slope": partial(asked.account, trend),
        }
        return View(
            sentence,
            through_time,
            asked.notes(),
            details,
            beside=curves,
            automatic={"year": asked.year},
            offered_climate=None if data.record.climate else climates.climate.covariate.today,
        )

    def script(self, scene: Scene) -> str:
        asked, climates = self.question(scene), climates_of(scene)
        selection, known = climates.selection, _truth(scene)
        chosen = {name: each for name, each in vars(selection).items() if each != getattr(Selection, name)}
        return f"""\
now = ts.Selection({common.keywords(chosen)})
trend = ts.select(table, now, climate=None, warming=None).trend()
years, value, level = {asked.period!r}, {asked.value!r}, {asked.level!r}
numbers = [years, value, level, *(map(abs, trend.per_decade) if trend.warning else trend.per_decade)]
for moved in ts.select(table, now), ts.select(table, now, climate={asked.year}, warming=None):
    best, climate = ts.best_estimate(moved, prior={climates.prior}), moved.climate
    limits = best.interval(years, level=level)
    numbers += [climate.year, climate.value] if climate.year else [climate.value]
    numbers += [best.return_level(years), limits.lower, limits.upper, best.return_period(value)]
""" + ("" if known is None else f"numbers += [climate.slopes[0].value, {known.slope!r}]  # And the truth.")


def _truth(scene: Scene) -> Any:
    known = isinstance(scene.dataset.source.truth, WarmingDays) and scene.data.axis().sign > 0
    return scene.dataset.truth_in_time if known else None


def _charts(asked: telling.Question, known: Any = None) -> tuple[Chart, Chart]:
    data, climates, period = asked.data, asked.climates, asked.period
    first = FIRST_YEAR if FIRST_YEAR <= asked.year < climates.first_year else climates.first_year
    last = max(int(climates.maxima.index[-1]), YEARS[-1], climates.year_now)
    levels = data.stage(climates.levels_by_year, first, last, tuple(dict.fromkeys([period, 10, 2])))
    years = {telling.capitalised(when): year for when, year in asked.compared.items()}
    through_time = plots.time_chart(data, climates, levels, years, asked.value, known)
    curves = plots.curves_chart(data, climates, period, years, asked.value, asked.level, through_time.y)
    return through_time, curves


def _pinned_curves(scene: Scene) -> Chart | None:
    """Every tab's main plot gets the pin. Here the plot beside it does too, and both make room for it."""
    with contextlib.suppress(FitError, InputError):
        if (then := scene.pinned) is not None and then.data.label() == scene.data.label():
            question = partial(then.analysis.get(Trend).question, then)
            return then.stage.remember(Trend, repr(then.analysis.values), lambda: _charts(question())[1])
    return None
