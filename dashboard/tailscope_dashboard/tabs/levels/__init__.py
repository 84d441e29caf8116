"""The Return levels tab: the best estimate, with the other models beside it as a cross-check."""

from dataclasses import replace
from functools import partial
from typing import Any

from tailscope import FitError, InputError, best_estimate, select, wording
from tailscope.assessment.assess import Assessment
from tailscope.assessment.best import BestEstimate
from tailscope.assessment.durations import has_durations
from tailscope.assessment.holdout import hold_out
from tailscope.assessment.models import MODELS
from tailscope.assessment.verdicts import Verdict
from tailscope.notes import Note
from tailscope.timing.calendars import days_of_months, season_name
from tailscope_dashboard.plots.chart import Exhibit, Remark
from tailscope_dashboard.plots.holdout import holdout_chart, holdout_grid
from tailscope_dashboard.plots.return_levels import periods_drawn, return_level_chart
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import switch
from tailscope_dashboard.tabs import code, common
from tailscope_dashboard.tabs.levels import durations
from tailscope_dashboard.tabs.levels.design import design_grid
from tailscope_dashboard.tabs.levels.telling import level_sentence
from tailscope_dashboard.tabs.log_histospline import LogHistospline
from tailscope_dashboard.tabs.tab import Detail, Tab, View

OTHERS = {key: model for key, model in MODELS.items() if not model.leads}


class ReturnLevels(Tab):
    key, title = "levels", "Return levels"
    main = ("period", "summary.lifetime", *OTHERS)
    borrowed = ("histospline.quantile",)
    always_resamples = True
    explanation = (
        "The 100-year level is the one that any year has a 1% chance of passing. It is no timetable: it can "
        "come twice in a decade, and has about a 40% chance of coming within 50 years.",
        "A model fitted to a few decades tends to set that level too low. The best estimate weighs every "
        "tail that the record allows instead of picking one, counts each storm or spell once, and leans on "
        "what long records of the same kind show. It was tested on years that it never saw.",
        "The thin lines are a cross-check. Switch on Gumbel, L-moments or log-Pearson III if your manual "
        "prescribes one.",
    )

    period = common.period()
    prior = switch(
        True,
        label="Lean on similar records",
        doc="Let the best estimate start from the tail shape that such records usually have (its prior).",
    )

    def options_of_models(self, scene: Scene, column: Column = "x") -> dict[str, Any]:
        leading = [key for key in MODELS if key not in OTHERS]
        shown = [key for key in OTHERS if getattr(self, key) and key not in self.hidden(scene, column)]
        options = scene.analysis.get(LogHistospline).model_options(column)
        return {"methods": (*leading, *shown), "prior": self.prior, **options}

    def assess(self, scene: Scene, column: Column = "x") -> Assessment:
        return scene.data.assess(column, **self.options_of_models(scene, column))

    def hidden(self, scene: Scene, column: Column = "x") -> set[str]:
        unfit = {key for key, model in OTHERS.items() if model.objection(scene.data.record, column)}
        if not scene.data.has_years:
            unfit |= {"summary.lifetime", "prior", *(key for key, model in OTHERS.items() if model.yearly)}
        return unfit | ({"histospline.quantile"} if "gpd" in unfit else set())

    def view(self, scene: Scene) -> View:
        data, found = scene.data, self.assess(scene)
        lead, period, runner = found.lead, self.period * data.period_multiplier, scene.runner(True)
        band = lead.interval(periods_drawn(data, lead, period), **runner)
        limits = lead.interval(period, **runner)
        known = scene.truth and scene.truth.margins[0]
        chart = return_level_chart(data, found.fitted, period, band, known)
        details: dict[str, Detail] = {
            "What should we design for?": partial(design_grid, scene, found),
            "Would it have held?": partial(self._holdout, scene),
        }
        if has_durations(data.record):
            details[durations.TITLE] = partial(durations.duration_exhibits, scene, self.prior)
        details["What they rest on"] = partial(_basis, found)
        return View(
            level_sentence(scene, lead, period, limits),
            chart,
            [*self._all_year(scene, lead, period), *found.remarks(period), *common.record_notes(scene, "x")],
            details,
        )

    def _all_year(self, scene: Scene, lead: Verdict, period: float) -> list[Note]:
        """A season's level must not pass for the year's."""
        data, table, selection = scene.data, scene.dataset.source.table, scene.dataset.selection
        if not selection.months or not lead.leads:
            return []
        try:
            whole = data.stage.remember(
                ReturnLevels,
                self.prior,
                lambda: best_estimate(
                    select(table, selection, y=None, months=(), per_year=None), prior=self.prior
                ),
            )
        except (FitError, InputError):
            return []
        season = season_name(days_of_months(selection.months))
        level = data.quantity(whole.return_level(period))
        return [Note(f"This counts {season} only. With all months it is {level}.", "season")]

    def _holdout(self, scene: Scene) -> list[Exhibit]:
        data, dataset, options = scene.data, scene.dataset, self.options_of_models(scene)
        record = data.record
        question = dataset.source.table, dataset.selection, record.annual_maxima(), record.year_start
        found = data.stage.remember(hold_out, tuple(options.items()), lambda: hold_out(*question, **options))
        return [replace(holdout_chart(data, found), wide=True), holdout_grid(data, found)]

    def script(self, scene: Scene) -> str:
        life, period = common.design_life(scene), self.period * scene.data.period_multiplier
        chances = {
            "Chance in any one year": "1 / period",
            "Design life (years)": str(life),
            "Chance within it": f"1 - (1 - 1 / period) ** {life}",
        }
        stated = chances if self.assess(scene).lead.leads else {}
        return code.level_script(scene, self.options_of_models(scene), period, stated)


def _basis(found: Assessment) -> Remark:
    lead, *others = found.fitted
    told = [f"{lead.fit_as(BestEstimate).record_years:,.0f} years of data."] if lead.leads else []
    told += [note for note in lead.notes if note.severity == "info"]
    told += [f"{each.name}: {note}" for each in others for note in each.notes if note.kind == "zero_years"]
    return Remark(f"What the {wording.in_sentence(lead.name)} rests on", told or ["The record alone."])


for _key, _model in OTHERS.items():
    _drawn = f"Draw the {_model.name} fit as a thin line, and add it to the tables."
    ReturnLevels.param.add_parameter(_key, switch(_model.usual, label=_model.name, doc=_drawn))
