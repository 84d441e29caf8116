"""The Events tab: the largest events, and how rare one was by the best estimate and by each method.

Its settings keep the key "summary", under which links and saved analyses hold them.
"""

import contextlib
import math
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from tailscope import FitError, InputError, wording
from tailscope.assessment.rarity import rarity_notes
from tailscope.notes import Note
from tailscope.records.separate_events import most_extreme_events
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.plots.marks import with_events, with_pinned
from tailscope_dashboard.plots.record import series_chart
from tailscope_dashboard.state.events import (
    BLANK,
    Event,
    Marks,
    columns_of,
    find_event,
    marked_events,
    name_of,
    when_text,
    with_mark,
)
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import amount, choice, text
from tailscope_dashboard.tabs import common, periods
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.levels.design import TITLE
from tailscope_dashboard.tabs.summary import days, design, listing, telling
from tailscope_dashboard.tabs.summary.rarity import rarities, true_periods, verdicts
from tailscope_dashboard.tabs.summary.script import rarity_script
from tailscope_dashboard.tabs.tab import Action, Detail, Tab, View


class Summary(Tab):
    key, title = "summary", "Events"
    main = ("when", "label", "x", "y", "beside", "period", "lifetime")
    unlisted = ("marks", "p")
    overlays_pin = False
    presented = "levels.period"
    actions: ClassVar = {
        "mark": Action(
            "Mark on all plots", "Keep this event in view on every plot that has a place for it.", "Marked."
        ),
        "clear": Action("Clear marks", "Remove all marked events."),
    }
    explanation = (
        "Click an event or a point, or type a date or a value, to ask how rare it was. The date may be left "
        "out of the fits, or lie outside their period: to judge an event by what was known before it, end "
        "the period earlier in the sidebar.",
        "The list counts each storm or spell once. An event lasts while X is among its most extreme 5% of "
        "values, and ends after three quiet days, or one for finer data. With Count events, the list has "
        "the events that are fitted.",
        "A return period is an average wait, not a timetable. The 100-year level has a 1% chance each "
        "year, and about a 40% chance of being passed within 50 years.",
        "To compare two periods, two events or two sets of settings, press Pin, and then change them.",
    )

    when = text(
        label="Date to ask about",
        doc="A day, month or year, such as 2017-08-26, June 2015, or as your file spells it. Empty for the "
        "most extreme value of X.",
    )
    x = amount(label="Or a value of X", doc="Ask about this value instead of a date.")
    y = amount(label="And a value of Y", doc="With a value of X, ask about both at once.")
    label = text(label="Name of the event", doc="What to call it in the sentence, in the list and on plots.")
    beside = choice(
        {"The whole record": "record", "The event, day by day": "days"},
        label="Second plot",
        doc="What to draw beside the event's rarity. The other one follows below.",
    )
    count = choice(
        {str(count): count for count in (20, 10, 50, 100, 500)},
        label="Events listed",
        doc="How many of the largest events the list holds.",
    )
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
        if data.record.times is None or self._by_value(data):
            return hidden | {"when", "beside"}
        if not days.title_of(data):
            return hidden | {"beside"}
        # The joint curve then lies below, out of sight of its slider.
        return hidden | {"period"} if self.beside == "days" else hidden

    def _by_value(self, data: RecordView) -> bool:
        return self.x is not None or (self.y is not None and "y" in data.columns)

    def picked(self, scene: Scene, row: int) -> dict[str, Any]:
        asked = _question_at(scene.data, row)
        asked["label"] = name_of(asked, self.marks) or ""
        return {f"summary.{name}": value for name, value in asked.items()}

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
            return {"label": self.label or name_of(asked, self.marks) or "", "when": asked["when"]}
        return {"label": self.label, "x": asked["x"], "y": asked["y"], "columns": columns_of(data)}

    def for_audience(self, scene: Scene) -> View:
        return self.view(scene, scene.analysis.get(ReturnLevels).period * scene.data.period_multiplier)

    def view(self, scene: Scene, pointed_out: float | None = None) -> View:
        data, question = scene.data, self.question(scene.data)
        p = periods.probability_of(self, data) if data.has_pairs else math.nan
        record, automatic = self._record_chart(scene, p), periods.shown(data, p) if data.has_pairs else {}
        try:
            event = find_event(data, question)
        except InputError as error:
            changes = {name: each for name, each in self._changes(question).items() if name == "clear"}
            details = self._details(scene, None, [])
            return View(str(error), record, [], details, automatic=automatic, changes=changes)
        found, then, before, pinned = rarities(scene, event, self.band), _comparable_pin(scene), [], ""
        with contextlib.suppress(FitError, InputError):
            if then is not None:
                earlier = self._pinned_event(then) or event
                before = rarities(then, earlier, self.band, cross_checks=False)
                pinned = telling.sentence(then.data, earlier, before, scene.level)
        levels = design.event_chart(scene, event, then if before else None, pointed_out)
        close = self._days(data, event)
        charts = [*filter(None, [levels]), *([*close, record] if self.beside == "days" else [record, *close])]
        if not any((mark.x, mark.y) == (event.x, event.y) for mark in marked_events(data, self.marks)):
            charts = [
                with_events(each, [replace(event, name=event.name or "Asked")], data) for each in charts
            ]
        details = self._details(scene, event, charts[2:])
        if levels is not None:
            known = true_periods(scene, event)
            details[telling.CROSS_CHECK] = partial(telling.chart, data, found, before, scene.level, known)
        details["Return period by method"] = partial(telling.grid, data, found, scene.level)
        if data.has_pairs:
            details["The joint curves against the record"] = partial(design.joint_grid, scene, p)
            details["What the joint curve is for"] = partial(design.joint_remark, scene, p)
        notes = rarity_notes(found, data.names, data.length, data.period_unit)
        return View(
            telling.sentence(data, event, found, scene.level),
            charts[0],
            [*notes, *_fit_notes(scene, event, pointed_out), *common.record_notes(scene, *data.columns)],
            details,
            next(iter(charts[1:]), None),
            automatic=automatic,
            changes=self._changes(question),
            pinned=pinned,
        )

    def _pinned_event(self, pinned: Scene) -> Event | None:
        """A pin keeps a question that was asked before it. Without one, it answers today's."""
        then = pinned.analysis.get(Summary)
        asked = then.when.strip(), then.x, then.y
        if asked in (("", None, None), (self.when.strip(), self.x, self.y)):
            return None
        return find_event(pinned.data, then.question(pinned.data))

    def _details(self, scene: Scene, event: Event | None, charts: list[Chart]) -> dict[str, Detail]:
        # The page shows the list with the sentence, so it is not left for later.
        listed = listing.listing(scene, self.count, event, self.marks)
        details: dict[str, Detail] = {
            listing.TITLE: lambda: listed,
            "The event in the record": lambda: charts,
        }
        details[TITLE] = partial(design.design_grid, scene)
        if scene.pinned is not None:
            details["Pinned levels"] = partial(design.design_grid, scene.pinned, "Pinned levels")
        return details

    def _days(self, data: RecordView, event: Event) -> list[Chart]:
        if event.time is None or not days.title_of(data):
            return []
        events = data.stage(most_extreme_events, data.record, self.count)
        return [days.days_chart(data, column, event.time, events) for column in data.columns]

    def _record_chart(self, scene: Scene, p: float) -> Chart:
        data, hint = scene.data, "Click a point to ask about it."
        if not data.has_pairs:
            return replace(scene.stage(series_chart, data, "x"), hint=hint)
        caption = Note(
            "The curves are for both values at once.", advice="To size a defence, use the Risk tab."
        )
        chart = design.joint_chart(scene, p, self.band, self.axes)
        chart = replace(chart, caption=caption, hint=f"{caption} Click a point.")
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
        changes: dict[str, dict[str, Any]] = {"mark": {"summary.marks": with_mark(self.marks, mark)}}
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
    if (times := data.record.times) is not None and times.is_unique:
        return BLANK | {"when": when_text(data, times[row])}
    values = {column: float(data.real(data.values(column)[row], column)) for column in data.columns}
    return BLANK | {column: value for column, value in values.items() if not np.isnan(value)}


def _fit_notes(scene: Scene, event: Event, period: float | None) -> list[str]:
    found = [verdicts(scene, column) for column in event.values]
    return [note for each in found if each.fitted for note in each.remarks(period)]
