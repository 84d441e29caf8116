"""The pieces from which tabs write their scripts."""

from collections.abc import Iterable, Mapping
from typing import Any

from tailscope.assessment.models import ModelOptions
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.common import keywords

ENDING = """numbers = list(answers.values())
for name, number in answers.items():
    print(f"{name}: {number:.6g}")"""


def script(lines: list[str], answers: Mapping[str, str]) -> str:
    """`answers` has a name and an expression for each number in the tab's sentence."""
    rows = [f"    {name!r}: {expression}," for name, expression in answers.items()]
    return "\n".join([*lines, "", "answers = {", *rows, "}", ENDING])


def columns(names: Iterable[Column]) -> str:
    return ", ".join(f"record.{name}" for name in names)


def per_year(data: RecordView) -> str:
    return "record.per_year" if data.has_years else "1"


def period_name(data: RecordView) -> str:
    return f"Return period ({data.period_unit}s)"


def value_name(data: RecordView, column: Column, what: str) -> str:
    return f"{what} of {column.upper()}, {data.label(column)}"


def assess_call(data: RecordView, options: Mapping[str, Any], column: Column = "x") -> str:
    chosen = {name: value for name, value in options.items() if value != getattr(ModelOptions, name, None)}
    return f"ts.assess(record, {column!r}, {keywords(chosen | ({} if data.has_years else {'per_year': 1}))})"


def level_script(scene: Scene, options: Mapping[str, Any], period: float, more: Mapping[str, str]) -> str:
    """The leading model's level with its range, and `more` answers."""
    lines = [
        f"period = {period!r}",
        f"verdicts = {assess_call(scene.data, options)}",
        "print(verdicts)",
        "lead = verdicts.lead",
        f"limits = lead.interval(period, {keywords(scene.resampling)})",
    ]
    answers = {
        period_name(scene.data): "period",
        value_name(scene.data, "x", "Level"): "lead.return_level(period)",
        "Lower limit": "limits.lower",
        "Upper limit": "limits.upper",
        "Confidence": "limits.level",
        **more,
    }
    if scene.truth is not None:
        answers["Truth"] = "lead.true_levels(simulation.truth.margins[0], period, record.per_year)"
    return script(lines, answers)
