"""The Events tab's script: the event, and its return periods by the methods that the sentence quotes."""

from collections.abc import Mapping
from typing import Any

from tailscope.assessment.rarity import BOTH, Rarity, relied_on
from tailscope_dashboard.state.events import find_event
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import code
from tailscope_dashboard.tabs.common import keywords
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.summary.rarity import JOINT_TABS, rarities, verdicts
from tailscope_dashboard.tabs.tail_density import TailDensity

# Lines of code, and then expressions for the period and for any limits.
Steps = tuple[list[str], list[str]]


def rarity_script(scene: Scene, question: Mapping[str, Any]) -> str:
    data, event = scene.data, find_event(scene.data, question)
    found, levels = rarities(scene, event, resample=False), scene.analysis.get(ReturnLevels)
    lines = [f"resampling = dict({keywords(scene.resampling)})"]
    if event.row is not None and event.time is not None:
        lines.append(f"row = {event.row}  # the event of {data.when(event.time)}")
    elif "when" in question:
        lines.append(f"event = record.value_at({question['when']!r})")
    answers = {"Confidence": 'resampling["level"]'}

    def add(subject: str, rarity: Rarity, steps: Steps) -> None:
        lines.extend(steps[0])
        for name, each in zip((code.period_name(data), "Lower limit", "Upper limit"), steps[1], strict=False):
            answers[f"{name}, {subject}, {rarity.method}"] = each

    for column in event.values:
        seen = f"event.{column}" if event.row is None else f"record.as_recorded({column!r})[row]"
        value = f"record.{column}_axis.real({seen})" if "when" in question else repr(question[column])
        call = code.assess_call(data, levels.options_of_models(scene, column), column)
        lines += ["", f"{column} = {value}", f"{column}_verdicts = {call}"]
        answers[code.value_name(data, column, "Value")] = column
        for rarity in relied_on(found, column):
            add(column.upper(), rarity, _alone(scene, column, rarity))
    for rarity in relied_on(found, BOTH):
        add(BOTH, rarity, _together(scene, rarity))
    return code.script(lines, answers)


def _alone(scene: Scene, column: Column, rarity: Rarity) -> Steps:
    keys = {each.name: each.model.key for each in verdicts(scene, column)}
    if (key := keys.get(rarity.method)) is None:
        kernel = scene.analysis.get(TailDensity).call(scene.data, column)
        period = f"{column}_kernel.return_period(record.{column}_axis.oriented({column}))"
        return [f"{column}_kernel = {kernel}"], [period]
    verdict, limits = f"{column}_verdicts[{key!r}]", f"{column}_{key}_limits"
    line = f"{limits} = {verdict}.period_interval({column}, **resampling)"
    return [line], [f"{verdict}.return_period({column})", f"{limits}.lower", f"{limits}.upper"]


def _together(scene: Scene, rarity: Rarity) -> Steps:
    if rarity.leads:
        lines = [
            "",
            f"both = ts.best_joint_estimate(record, prior={scene.analysis.get(ReturnLevels).prior})",
            'both_limits = both.period_interval(x, y, **resampling | {"block": 1})',
        ]
        return lines, ["both.return_period(x, y)", "both_limits.lower", "both_limits.upper"]
    tab = next(scene.analysis.get(each) for each in JOINT_TABS if each.title == rarity.method)
    name, block = tab.key, round(scene.resampling["block"] or scene.suggested_block)
    lines = [
        "",
        f'{name} = {tab.joint_call()}.with_drift(record.drift("x"), record.drift("y"))',
        "point = record.x_axis.oriented(x), record.y_axis.oriented(y)",
        f'{name}_limits = {name}.probability_job(*point, **resampling | {{"block": {block}}}).run()',
    ]
    chances = (f"{name}.probability(*point)", f"{name}_limits.upper", f"{name}_limits.lower")
    return lines, [f"np.divide(1, {each} * {code.per_year(scene.data)})" for each in chances]
