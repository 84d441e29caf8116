"""The Risk tab: will a defence of this height hold for its life, and is the higher one worth it?"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from tailscope import FitError, InputError, wording
from tailscope.assessment.best import best_joint_estimate
from tailscope.curves import thin
from tailscope.notes import Note
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Exhibit, Layer, Remark, path
from tailscope_dashboard.plots.risk import COLOURS, Drawn, boundary_chart, life_chart
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import (
    amount,
    choice,
    even_steps,
    log_steps,
    measure,
    slider,
    switch,
    text,
)
from tailscope_dashboard.tabs import code, common
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.risk import telling
from tailscope_dashboard.tabs.risk.question import HEIGHTS, KEY, USUAL_PERIOD, Option, Question, stops_of
from tailscope_dashboard.tabs.tab import Action, Detail, Tab, View

LOADS = {
    "X alone": "x",
    "X + Y": "sum",
    "X + weight × Y": "weighted",
    "Either past its own limit": "either",
    "A formula": "formula",
}


def question(scene: Scene) -> Question:
    """Remembered, because each stop of each slider asks for it."""
    return scene.stage.remember(question, scene, lambda: Question(scene, scene.analysis.get(RiskTab)))


def _height(number: int) -> Any:
    def reading(value: float, scene: Scene | None) -> str:
        unit = "" if scene is None else question(scene).risk.axis.unit
        return wording.with_unit(wording.number(value, 5), unit)

    doc = "The height of a wall, or any limit of the load. Drag it, or type it."
    doc += f" Empty is today's {USUAL_PERIOD}-year level." if number == 1 else " Empty removes the option."
    return measure(
        stops=lambda scene: question(scene).stops, label=f"Option {number}", doc=doc, reading=reading
    )


def _limit(column: Column) -> Any:
    return measure(
        stops=lambda scene: (
            stops_of(asked.alone(column)) if (asked := question(scene)).kind == "either" else ()
        ),
        label=f"Limit of {column.upper()}",
        doc=f"Harm is done once this is passed. Empty is today's {USUAL_PERIOD}-year level.",
        reading=lambda value, scene: wording.with_unit(
            wording.number(value, 5), "" if scene is None else scene.data.axis(column).unit
        ),
    )


def _weights(scene: Scene) -> list[float]:
    if (asked := question(scene)).kind != "weighted":
        return []
    return [0, *log_steps(asked.usual_weight / 30, asked.usual_weight * 30)]


def _allowance(column: str) -> Any:
    return text(
        label=f"Allowance for {column}",
        doc="Change to allow for, such as “+0.5 m by 2075” or “+20% by 2080”, or a pasted table of years "
        "and amounts. It counts from today unless it has an earlier year, and is level after its last.",
    )


class RiskTab(Tab):
    key, title = KEY, "Risk"
    main = (
        *("load", "formula", "weight", "limit_x", "limit_y", "summary.lifetime"),
        *("allowance_x", "allowance_y", "share", *HEIGHTS, "called"),
    )
    borrowed = ("levels.prior",)
    presented = HEIGHTS[0]
    actions: ClassVar = {
        "add": Action("Add an option", "Compare another height."),
        "remove": Action("Remove the last option", "Take away the last height."),
    }
    explanation = (
        "The load is what does the harm: one column, or a formula of both, such as the sea level plus a "
        "share of the waves. It is worked out for every row of the record, and then gets its own best "
        "estimate. So it needs no model of how the two columns go together.",
        "An allowance moves each column before the load is worked out, a little more in each year. The "
        "chance within the life is that of at least one year passing the height.",
        "A joint curve says how often both values are passed at once. A defence is also beaten by pairs in "
        "which one value is very high and the other is not, so one that is sized from the curve fails "
        "more often than the curve's period says.",
    )

    load = choice(LOADS, label="Load", doc="What does the harm: X, or X and Y together.")
    formula = text(
        label="Formula of x and y",
        doc="Such as x + 0.3 * y or x + 0.2 * sqrt(y), from + - * / ^, min, max, abs, sqrt, log and exp. "
        "A column whose name is one word may go by that name.",
    )
    weight = measure(
        stops=_weights,
        label="Weight of Y",
        doc="What one unit of Y adds to the load, in the unit of X.",
        reading=lambda value, scene: wording.number(value, 4),
    )
    limit_x, limit_y = _limit("x"), _limit("y")
    allowance_x, allowance_y = _allowance("X"), _allowance("Y")
    share = slider(
        1,
        steps=even_steps(0, 3, 0.05),
        label="Share of the allowance",
        doc="Try less or more change than the allowance prescribes.",
        reading=lambda value, scene: wording.percent(value),
    )
    height_1, height_2, height_3 = map(_height, (1, 2, 3))
    called = text(label="Names of the options", doc="With commas between them: Present wall, Raised wall.")
    target = choice(
        {wording.chance(each): each for each in telling.TARGETS},
        label="Target chance within the life",
        doc="The sentence gives the height that keeps the chance down to this.",
    )
    start = amount(label="First year of the life", doc="Such as the year of building. Empty for today.")
    trend = switch(
        False,
        label="Carry the fitted trend forward",
        doc="Let each column that has no allowance go on along its own trend, as on the Trend tab.",
    )
    load_name = text(label="Name of the load", doc="What to call it, such as Water level at the wall.")
    load_unit = text(label="Unit of the load", doc="Empty to take it from the columns. Nothing is converted.")
    harm = choice(
        {"Automatic": "", "High loads": "high", "Low loads": "low"},
        label="Harm comes from",
        doc="Low, for a river that must not fall under an intake. Automatic goes by the columns.",
    )

    def hidden(self, scene: Scene) -> set[str]:
        asked = Question(scene, self)
        needs = {"formula": "formula", "weight": "weighted", "limit_x": "either", "limit_y": "either"}
        hidden = {name for name, kind in needs.items() if asked.kind != kind}
        hidden |= {name for name in HEIGHTS[1:] if getattr(self, name) is None}
        if asked.kind == "either":
            hidden |= {*HEIGHTS, "called", "load_name", "load_unit", "harm"}
        if asked.kind == "x" or len(scene.data.columns) < 2:
            hidden.add("allowance_y")
        typed = [getattr(self, name).strip() for name in ("allowance_x", "allowance_y") if name not in hidden]
        return hidden if any(typed) else hidden | {"share"}

    def view(self, scene: Scene) -> View:
        asked = Question(scene, self)
        data, both = scene.data, len(asked.columns) == 2
        if not data.has_years:
            raise InputError(
                "The data has no dates, and a risk is counted in years.",
                "Set Observations per year, under “Events and years” in the sidebar: 365.25 for daily data.",
            )
        details: dict[str, Detail] = {
            telling.OPTIONS: partial(telling.options_grid, asked),
            telling.BACKWARDS: partial(telling.backwards_grid, asked),
        }
        if both:
            details[telling.EVENTS] = partial(telling.events_grid, asked)
        if both and data.has_pairs:
            details[telling.JOINT] = partial(_against_the_curve, asked)
        details["What the chances rest on"] = partial(_basis, asked)
        notes = telling.with_lead(asked, telling.notes(asked))
        if asked.kind != self.load:
            alone = "There is one column, so the load is X alone."
            notes.insert(0, Note(alone, advice="Choose a Y in the sidebar for more."))
        return View(
            telling.sentence(asked),
            chances_chart(asked, drawn(asked, asked.options)),
            notes,
            details,
            pairs_chart(asked) if both else None,
            automatic=_automatic(asked),
            changes=_changes(asked),
        )

    def for_audience(self, scene: Scene) -> View:
        """An audience sees neither the table of ranges nor the controls that advice points to."""
        view = self.view(scene)
        notes = [note.reworded(note.finding) for note in map(scene.named, view.notes)]
        return replace(view, sentence=telling.sentence(Question(scene, self), with_range=True), notes=notes)

    def script(self, scene: Scene) -> str:
        asked = Question(scene, self)
        heights = [
            repr(each.height) if each.typed else f"risk.return_level({USUAL_PERIOD})"
            for each in asked.options
        ]
        lines = [
            *[f"record = ts.select(table, {_selection(scene)})"] * asked.moves_record,
            f"risk = ts.risk(record, {common.keywords(asked.arguments)})",
            f"heights = [{', '.join(heights)}]",
            f"target = {self.target!r}",
            "print(risk)",
        ]
        answers = {"Life (years)": "risk.life"}
        for place in range(len(heights)):
            option, limits = (
                f"Option {place + 1}",
                f"risk.lifetime_interval(heights[{place}], level={scene.level!r})",
            )
            answers |= _heights(asked, option, f"heights[{place}]")
            answers[f"{option}, chance within the life"] = f"risk.lifetime_chance(heights[{place}])"
            answers |= {f"{option}, {side} limit": f"{limits}.{side}" for side in ("lower", "upper")}
        answers |= {"Target chance": "target", **_heights(asked, "For the target", "risk.height(target)")}
        return code.script(lines, answers)


def drawn(asked: Question, options: Sequence[Option]) -> list[Drawn]:
    return [Drawn(telling.label(asked, each), each.height, COLOURS[each.place]) for each in options]


def chances_chart(asked: Question, options: Sequence[Drawn]) -> Chart:
    risk, scene = asked.risk, asked.scene
    chart = life_chart(asked.data, risk, options, scene.level, asked.tab.target)
    caption = f"{telling.assumptions(asked)} {telling.on_ranges(asked, len(options))}"
    return replace(chart, title=f"Chance of having been {telling.passing(asked)}", caption=caption)


def pairs_chart(asked: Question) -> Chart:
    """The scatter is of the record that the risk was fitted to."""
    curve = asked.data.stage.remember(
        pairs_chart, (asked.record, asked.prior, _period(asked)), lambda: _curve(asked)
    )
    return boundary_chart(asked.fitted, asked.risk, drawn(asked, asked.options), curve)


def _period(asked: Question) -> float:
    return float(asked.scene.analysis.get(ReturnLevels).period)


def _curve(asked: Question) -> list[Layer]:
    with contextlib.suppress(FitError, InputError):
        if asked.data.has_pairs:
            curve = asked.data.stage(best_joint_estimate, asked.record, prior=asked.prior).curve(
                _period(asked)
            )
            name = f"Both at once, {wording.wait(_period(asked))}"
            return [path(name, thin(curve, 150), colours.GUIDE, dash="dotted")]
    return []


def _against_the_curve(asked: Question) -> Exhibit:
    pair = asked.data.stage(best_joint_estimate, asked.record, prior=asked.prior)
    return telling.joint_grid(asked, pair, _period(asked))


def _basis(asked: Question) -> Remark:
    told = [note for note in asked.risk.notes if note.severity == "info"]
    return Remark("What the chances rest on", [telling.assumptions(asked), *told])


def _automatic(asked: Question) -> dict[str, float]:
    if asked.kind == "either":
        return {f"limit_{column}": asked.limit(column) for column in asked.data.columns}
    first = {HEIGHTS[0]: telling.rounded(asked, asked.options[0].height)}
    return first | ({"weight": asked.weight} if asked.kind == "weighted" else {})


def _changes(asked: Question) -> dict[str, dict[str, Any]]:
    """A new option starts at the height that meets the target, or else a little beyond the others."""
    if asked.kind == "either":
        return {}
    options = asked.options
    changes: dict[str, dict[str, Any]] = {}
    if free := [name for name in HEIGHTS[1:] if getattr(asked.tab, name) is None]:
        oriented, stops = asked.risk.axis.oriented, asked.stops
        beyond = max(oriented(each.height) for each in options) + (stops[-1] - stops[0]) / 15
        wanted = max(beyond, oriented(asked.safe_height))
        height = min((each for each in stops if oriented(each) >= wanted), key=oriented, default=None)
        first = options[0].height if options[0].typed else telling.rounded(asked, options[0].height)
        new = telling.rounded(asked, oriented(wanted)) if height is None else height
        changes["add"] = {f"{KEY}.{HEIGHTS[0]}": first, f"{KEY}.{free[0]}": new}
    if len(options) > 1:
        changes["remove"] = {f"{KEY}.{HEIGHTS[options[-1].place]}": None}
    return changes


def _selection(scene: Scene) -> str:
    usual = vars(type(scene.dataset.selection)())
    chosen = {name: value for name, value in vars(scene.dataset.selection).items() if value != usual[name]}
    return common.keywords(chosen | {"climate": "today"})


def _heights(asked: Question, name: str, height: str) -> dict[str, str]:
    """A height as the sentence gives it."""
    if asked.kind != "either":
        return {f"{name}, height": height}
    return {
        f"{name}, limit of {column.upper()}": f"{usual!r} + {height} * {way!r}"
        for column, (usual, way) in asked.ways.items()
    }
