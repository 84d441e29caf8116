"""The Summary tab: how rare an event was, by the best estimate and then by each method."""

import contextlib
import math
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from tailscope import FitError, InputError, wording
from tailscope.assessment.rarity import rarity_notes
from tailscope.timing.model_dates import exact_text
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.plots.marks import with_events, with_pinned
from tailscope_dashboard.plots.record import series_chart
from tailscope_dashboard.state.events import MOST_MARKS, Event, Marks, columns_of, find_event, marked_events
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import amount, choice, text
from tailscope_dashboard.tabs import common, periods
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.levels.design import TITLE
from tailscope_dashboard.tabs.summary import design, telling
from tailscope_dashboard.tabs.summary.rarity import rarities, true_periods, verdicts
from tailscope_dashboard.tabs.summary.script import rarity_script
from tailscope_dashboard.tabs.tab import Action, Detail, Tab, View


class Summary(Tab):
    key, title = "summary", "Summary"
    main = ("when", "x", "y", "label", "lifetime", "period")
    unlisted = ("marks", "p")
    overlays_pin = False
    presented = "levels.period"
    actions: ClassVar = {
        "mark": Action(
            "Mark on all plots", "Show this event by name on every plot that has a place for it.", "Marked."
        ),
        "clear": Action("Clear marks", "Remove all marked events."),
    }
    explanation = (
        "Click a point, or type a date or a value, to ask how rare it was. The date may lie outside the "
        "period that is fitted: to judge an event by what was known before it, end the period earlier in "
        "the sidebar.",
        "A return period is an average wait, not a timetable. The 100-year level has a 1% chance each "
        "year, and about a 40% chance of being passed within 50 years.",
        "To compare two periods or two sets of settings, press Pin, and then change them.",
    )

    when = text(
        label="Date to ask about",
        doc="A day, month or year, such as 2017-08-26 or June 2015. Empty for the most extreme value of X.",
    )
    x = amount(label="Or a value of X", doc="Ask about this value instead of a date.")
    y = amount(label="And a value of Y", doc="With a value of X, ask about both at once.")
    label = text(label="Name of the event", doc="What to call it in the sentence and on plots.")
    lifetime = choice(
        {f"{years} years": years for years in common.DESIGN_LIVES},
        label="Design life",
        doc="How long a structure must last. The table below gives the chance of each level within it.",
    )
    period = periods.joint_period("Joint return period")
    p = periods.probability()
    axes = common.pair_axes()
    band = common.band(default=True)
    marks = Marks(default=[])

    def hidden(self, scene: Scene) -> set[str]:
        data = scene.data
        hidden = set() if "y" in data.columns else {"y"}
        if not data.has_pairs or data.record.kind == "annual":
            hidden |= {"period", "axes"}
        return hidden | ({"when"} if data.record.times is None or self._by_value(data) else set())

    def _by_value(self, data: RecordView) -> bool:
        return self.x is not None or (self.y is not None and "y" in data.columns)

    def picked(self, scene: Scene, row: int) -> dict[str, Any]:
        return {f"summary.{name}": value for name, value in _question_at(scene.data, row).items()}

    def question(self, data: RecordView) -> dict[str, Any]:
        """The question in the form of a mark."""
        if self._by_value(data):
            asked = {"x": self.x, "y": self.y}
        elif self.when.strip() and data.record.times is not None:
            asked = {"when": self.when.strip()}
        else:
            data.ordered()
            asked = _question_at(data, int(np.nanargmax(data.recorded())))
        if asked.get("when"):
            return {"label": self.label, "when": asked["when"]}
        return {"label": self.label, "x": asked["x"], "y": asked["y"], "columns": columns_of(data)}

    def for_audience(self, scene: Scene) -> View:
        return self.view(scene, scene.analysis.get(ReturnLevels).period * scene.data.period_multiplier)

    def view(self, scene: Scene, pointed_out: float | None = None) -> View:
        data, question = scene.data, self.question(scene.data)
        p = periods.probability_of(self, data) if data.has_pairs else math.nan
        record, automatic = self._record_chart(scene, p), periods.shown(data, p) if data.has_pairs else {}
        details: dict[str, Detail] = {TITLE: partial(design.design_grid, scene)}
        if scene.pinned is not None:
            details["Pinned levels"] = partial(design.design_grid, scene.pinned, "Pinned levels")
        try:
            event = find_event(data, question)
        except InputError as error:
            changes = {name: each for name, each in self._changes(question).items() if name == "clear"}
            return View(str(error), record, [], details, automatic=automatic, changes=changes)
        found, then, before = rarities(scene, event, self.band), _comparable_pin(scene), []
        with contextlib.suppress(FitError, InputError):
            before = rarities(then, event, self.band, cross_checks=False) if then else []
        levels = design.event_chart(scene, event, then if before else None, pointed_out)
        if not any((mark.x, mark.y) == (event.x, event.y) for mark in marked_events(data, self.marks)):
            asked = [replace(event, name=event.name or "Asked")]
            record, levels = with_events(record, asked, data), levels and with_events(levels, asked, data)
        if levels is not None:
            known = true_periods(scene, event)
            details[telling.CROSS_CHECK] = partial(telling.chart, data, found, before, scene.level, known)
        details["Return period by method"] = partial(telling.grid, data, found, scene.level)
        if data.has_pairs:
            details["The joint curves against the record"] = partial(design.joint_grid, scene, p)
        notes = rarity_notes(found, data.names, data.length, data.period_unit)
        return View(
            telling.sentence(data, event, found, scene.level),
            levels or record,
            [*notes, *_fit_notes(scene, event, pointed_out), *common.record_notes(scene, *data.columns)],
            details,
            levels and record,
            automatic=automatic,
            changes=self._changes(question),
            pinned=telling.sentence(then.data, event, before, scene.level) if then and before else "",
        )

    def _record_chart(self, scene: Scene, p: float) -> Chart:
        data, hint = scene.data, "Click a point to ask about it."
        if not data.has_pairs:
            return replace(scene.stage(series_chart, data, "x"), hint=hint)
        chart = replace(design.joint_chart(scene, p, self.band, self.axes), caption="", hint=hint)
        with contextlib.suppress(FitError, InputError):
            if pinned := _comparable_pin(scene):
                then, own = pinned.analysis.get(Summary), p * data.per_year / pinned.data.per_year
                # An automatic period would differ with the pinned record's length, and spoil the comparison.
                if (then.p, then.period) != (self.p, self.period):
                    own = periods.probability_of(then, pinned.data)
                name = f"Pinned: {wording.wait(pinned.data.period(own), data.period_unit)}"
                return with_pinned(chart, design.joint_chart(pinned, own, resample=False), name)
        return chart

    def _changes(self, question: dict[str, Any]) -> dict[str, dict[str, Any]]:
        mark = question if question["label"] or "when" in question else {**question, "label": "Asked"}
        others = [each for each in self.marks if each | {"label": ""} != mark | {"label": ""}]
        changes: dict[str, dict[str, Any]] = {"mark": {"summary.marks": [*others, mark][-MOST_MARKS:]}}
        return changes | ({"clear": {"summary.marks": []}} if self.marks else {})

    def script(self, scene: Scene) -> str:
        return rarity_script(scene, self.question(scene.data))


def _comparable_pin(scene: Scene) -> Scene | None:
    """The pinned analysis, if it is about the same columns."""
    with contextlib.suppress(FitError, InputError):
        if scene.pinned is not None and scene.pinned.data.record.axes == scene.data.record.axes:
            return scene.pinned
    return None


def _question_at(data: RecordView, row: int) -> dict[str, Any]:
    times, blank = data.record.times, {"when": "", "x": None, "y": None, "label": ""}
    if times is not None and times.is_unique:
        return blank | {"when": exact_text(times[row], data.record.calendar)}
    values = {column: float(data.real(data.values(column)[row], column)) for column in data.columns}
    return blank | {column: value for column, value in values.items() if not np.isnan(value)}


def _fit_notes(scene: Scene, event: Event, period: float | None) -> list[str]:
    found = [verdicts(scene, column) for column in event.values]
    return [note for each in found if each.fitted for note in each.remarks(period)]
