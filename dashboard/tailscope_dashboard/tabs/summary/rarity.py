"""The core's verdicts on an event, with each method as its own tab has set it."""

from functools import partial
from typing import Any

from tailscope.assessment.assess import Assessment
from tailscope.assessment.best import BestJointEstimate, best_joint_estimate
from tailscope.assessment.pairs import JointVerdict, assess_pair
from tailscope.assessment.rarity import (
    BOTH,
    Rarity,
    best_rarity_together,
    rarity_alone,
    rarity_by_kernel,
    rarity_together,
)
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.isolines import Isolines
from tailscope_dashboard.tabs.joint import JointTab
from tailscope_dashboard.tabs.levels import ReturnLevels
from tailscope_dashboard.tabs.return_curves import ReturnCurves
from tailscope_dashboard.tabs.spectral import SpectralMeasure
from tailscope_dashboard.tabs.tail_density import TailDensity

JOINT_TABS: tuple[type[JointTab], ...] = (Isolines, ReturnCurves, SpectralMeasure)


def verdicts(scene: Scene, column: Column = "x") -> Assessment:
    return scene.analysis.get(ReturnLevels).assess(scene, column)


def best_pair(scene: Scene) -> BestJointEstimate:
    return scene.stage(best_joint_estimate, scene.data.record, prior=scene.analysis.get(ReturnLevels).prior)


def joint_verdicts(scene: Scene) -> list[JointVerdict]:
    data = scene.data
    fitters = {tab.title: partial(scene.analysis.get(tab).joint, data) for tab in JOINT_TABS}
    return assess_pair(data.record, fitters, data.stage) if data.has_pairs else []


def rarities(scene: Scene, event: Event, resample: bool, cross_checks: bool = True) -> list[Rarity]:
    """Without `cross_checks`, other methods get limits only where there is no best estimate."""

    def runner(beside_best: bool) -> dict[str, Any]:
        return scene.runner(resample and (cross_checks or not beside_best))

    data, found = scene.data, []
    real = {column: float(data.real(value, column)) for column, value in event.values.items()}
    for column, value in event.values.items():
        judged = verdicts(scene, column)
        found += rarity_alone(judged, real[column], **runner(any(each.leads for each in judged.fitted)))
        if data.record.kind != "annual":
            kernel = partial(scene.analysis.get(TailDensity).fit, data, column)
            found.append(rarity_by_kernel(data.record, column, value, kernel))
    if event.x is not None and event.y is not None and data.has_pairs:
        found.append(
            best_rarity_together(partial(best_pair, scene), real["x"], real["y"], runner(False)["run"])
        )
        question = event.x, event.y, data.per_year, runner(not found[-1].doubt)["run"], data.stage
        found += [rarity_together(each, *question) for each in joint_verdicts(scene)]
    return found


def true_periods(scene: Scene, event: Event) -> dict[str, float]:
    """For a simulation, the event's true return period in X, in Y and in both."""
    if (known := scene.truth) is None:
        return {}
    chances = {str(column): known.margins[column == "y"].sf(value) for column, value in event.values.items()}
    if len(chances) == 2:
        chances[BOTH] = known.sf(event.x, event.y)
    return {about: scene.data.period(float(chance)) for about, chance in chances.items()}
