"""The Trend tab: how the extremes of X differ between climates."""

from functools import partial
from typing import Any

from tailscope import InputError, Selection, wording
from tailscope.assessment.change import Climates
from tailscope.distributions.families.warming import WarmingDays
from tailscope.records.climate.covariates import WARMING, Covariate
from tailscope.timing.model_dates import day_text
from tailscope.timing.warming import FIRST_YEAR, latest_year, warming_in, year_of_warming
from tailscope_dashboard.plots import trend as plots
from tailscope_dashboard.state.events import Event, find_event
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import amount, even_steps, slider, text
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.tab import Detail, Tab, View
from tailscope_dashboard.tabs.trend import telling

_AHEAD = [year_of_warming(warming) for warming in even_steps(1, 3, 0.1)]
YEARS = sorted(
    {*range(FIRST_YEAR, latest_year(), 5), latest_year(), *(y for y in _AHEAD if y > latest_year())}
)


def climates_of(scene: Scene) -> Climates:
    dataset = scene.dataset
    return scene.stage.remember(Climates, (), lambda: Climates(dataset.source.table, dataset.selection))


def _as_climate(value: float, scene: Scene | None) -> str:
    year, warming = round(value), Covariate(WARMING).text(float(warming_in(value)))
    if scene is not None and not (climates := climates_of(scene)).climate.covariate.is_warming:
        return str(climates.nearest_year(year))
    if year > latest_year():
        return f"{warming}, about {year}"
    return f"{'today' if year == latest_year() else year}, {warming}"


class Trend(Tab):
    key, title = "trend", "Trend"
    main = ("year", "when", "value")
    overlays_pin = speaks_of_one_climate = False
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

    def _question(self, scene: Scene) -> tuple[Event, int]:
        """The event, with the value that was recorded, and the year to compare with."""
        climates, sign = climates_of(scene), scene.data.axis().sign
        maxima = climates.maxima
        ends = int(maxima.index[0]), climates.climate.covariate.today
        further = max(ends, key=lambda each: abs(each - climates.year_now))
        year = further if self.year is None else climates.nearest_year(round(self.year))
        if self.value is not None:
            return Event("", sign * self.value, None), year
        if self.when.strip():
            return find_event(scene.data, {"label": "", "when": self.when.strip()}), year
        most = maxima.iloc[int((sign * maxima["value"]).argmax())]
        return Event(scene.data.when(most["time"]), sign * most["value"], None, most["time"]), year

    def view(self, scene: Scene) -> View:
        data, climates, (event, year) = scene.data, climates_of(scene), self._question(scene)
        if event.x is None:
            raise InputError(f"{data.axis().name} has no value on {event.name}. Choose another date.")
        value, today, known = float(data.real(event.x)), climates.climate.covariate.today, None
        if isinstance(scene.dataset.source.truth, WarmingDays) and data.axis().sign > 0:
            known = scene.dataset.truth_in_time
        first = FIRST_YEAR if FIRST_YEAR <= year < climates.maxima.index[0] else int(climates.maxima.index[0])
        last = max(int(climates.maxima.index[-1]), YEARS[-1], climates.year_now)
        levels = scene.stage(climates.levels_by_year, first, last, tuple(plots.DASHES))
        now, other = telling.names(climates, year)
        curves = [(now, climates.best(), plots.NOW)]
        if other != now:
            curves.append((other, climates.best(year), plots.colour_of(climates, year)))
        through_time = plots.time_chart(data, climates, levels, year, value, known)
        without = None if event.time is None else scene.stage(climates.without, climates.year_of(event.time))
        asked = telling.Question(data, climates, without, event, value, year, scene.level)
        sentence, slope = asked.sentence(), wording.number(climates.slope.value, 2)
        if known is not None:
            sentence += f" The slope comes out as {slope}, and the truth is {known.slope:g}."
        details: dict[str, Detail] = {
            "How firm is this?": asked.grid,
            "Against the covariate": partial(scene.stage, plots.covariate_chart, data, climates),
            "QQ plot": partial(scene.stage, plots.check_chart, data, climates),
            "The slope": asked.account,
        }
        return View(
            sentence,
            through_time,
            asked.notes(),
            details,
            beside=plots.curves_chart(data, curves, value, scene.level, through_time.y),
            automatic={"year": year},
            offered_climate=None if data.record.climate else today,
        )

    def script(self, scene: Scene) -> str:
        (event, year), selection = self._question(scene), climates_of(scene).selection
        options = {name: each for name, each in vars(selection).items() if each != getattr(Selection, name)}
        return (
            f"now = ts.Selection({common.keywords(options)})\n"
            f"records = ts.select(table, now), ts.select(table, now, climate={year}, warming=None)\n"
            f"value = {float(scene.data.real(event.x or 0.0))!r}\n"
            "numbers = [ts.best_estimate(each).return_period(value) for each in records]"
        )
