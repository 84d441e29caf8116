"""How rare an event was, by every method that applies."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tailscope import FitError, InputError
from tailscope.curves import JointCurve
from tailscope.distributions.dependence import suggest_dependence
from tailscope.distributions.gpd import GpdFit
from tailscope.methods.return_curves import ReturnCurves as ReturnCurvesFit
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.isolines import Isolines
from tailscope_dashboard.tabs.log_histospline import LogHistospline
from tailscope_dashboard.tabs.models import SPLINE, Models, block_for
from tailscope_dashboard.tabs.return_curves import ReturnCurves
from tailscope_dashboard.tabs.spectral import SpectralMeasure
from tailscope_dashboard.tabs.tail_density import TailDensity

BOTH = "both"
FADED = "It lets the link fade, but here extremes come together: it makes joint events too rare."
JOINT_TABS: tuple[type[Isolines | ReturnCurves | SpectralMeasure], ...] = (
    Isolines,
    ReturnCurves,
    SpectralMeasure,
)
# A kernel only echoes the record where fewer values than this reach the level.
FEWEST_FOR_A_KERNEL = 5
SHORTEST_FOR_MAXIMA = 2


@dataclass(frozen=True)
class Rarity:
    """One method's return period for X, Y or both. With a `doubt`, it is shown but not relied on."""

    about: str
    method: str
    period: float = math.nan
    limits: tuple[float, float] | None = None
    doubt: str = ""


def rarities(scene: Scene, event: Event, resample: bool) -> list[Rarity]:
    found = []
    if event.x is not None and event.y is not None and scene.data.record.kind != "annual":
        found += _of_both(scene, event.x, event.y, resample)
    for column, value in zip(scene.data.columns, (event.x, event.y), strict=False):
        if value is not None:
            found += _of_one(scene, column, value, resample)
    return found


def true_periods(scene: Scene, event: Event) -> dict[str, float]:
    """For a simulation, the event's true return period in X, in Y and in both."""
    if (known := scene.truth) is None:
        return {}
    values = zip(scene.data.columns, known.margins, (event.x, event.y), strict=False)
    chances = {str(column): margin.sf(value) for column, margin, value in values if value is not None}
    if len(chances) == 2:
        chances[BOTH] = known.sf(event.x, event.y)
    return {about: scene.data.period(float(chance)) for about, chance in chances.items()}


def models_of(scene: Scene, column: Column = "x") -> Models:
    return scene.analysis.get(LogHistospline).models(scene.data, column)


def spline_doubt(models: Models) -> str:
    gpd = models.fits.get("GPD")
    if isinstance(gpd, GpdFit) and gpd.shape + min(2 * gpd.shape_se, 0.4) < 0:
        return "It assumes a heavy tail, and this one looks bounded."
    return ""


def _of_one(scene: Scene, column: Column, value: float, resample: bool) -> list[Rarity]:
    data, models = scene.data, models_of(scene, column)
    found = [Rarity(column, name, doubt=reason) for name, reason in models.refusals.items()]
    for name, fit in models.fits.items():
        rarity = Rarity(
            column, name, fit.return_period(value), doubt=spline_doubt(models) if name == SPLINE else ""
        )
        if name == "GEV" and len(models.fits) > 1 and rarity.period < SHORTEST_FOR_MAXIMA:
            rarity = Rarity(
                column, name, doubt="One value a year says little about a level passed in most years."
            )
        elif resample and (limits := scene.resampled(fit.period_interval_job, value, **block_for(fit))):
            rarity = replace(rarity, limits=(float(limits.lower), float(limits.upper)))
        found.append(rarity)
    if data.record.kind != "annual":
        found.append(_attempt(column, TailDensity.title, lambda: _by_kernel(scene, column, value)))
    return found


def times_reached(scene: Scene, column: Column, value: float) -> int:
    ordered = scene.data.ordered(column)
    return len(ordered) - int(np.searchsorted(ordered, value))


def _by_kernel(scene: Scene, column: Column, value: float) -> Rarity:
    if times_reached(scene, column, value) < FEWEST_FOR_A_KERNEL:
        raise FitError("A kernel describes the record, and cannot reach this far into its tail.")
    fit = scene.analysis.get(TailDensity).fit(scene.data, column)
    return Rarity(column, TailDensity.title, float(fit.return_period(value)))


def joint_fitters(scene: Scene) -> dict[str, Callable[[], JointCurve]]:
    get, data = scene.analysis.get, scene.data
    return {
        Isolines.title: lambda: get(Isolines).fit(data),
        ReturnCurves.title: lambda: get(ReturnCurves).fit(data),
        SpectralMeasure.title: lambda: get(SpectralMeasure).fit(data).joint,
    }


def joint_doubt(scene: Scene, method: str) -> str:
    chosen = {SpectralMeasure.title: "dependent", Isolines.title: scene.analysis.get(Isolines).dependence}
    try:
        link = scene.data.fit_pair(suggest_dependence)
    except (FitError, InputError):
        return ""
    if chosen.get(method, "auto") in ("auto", link.dependence) or (
        method == Isolines.title and not link.clear
    ):
        return ""
    if link.dependence == "independent":
        return (
            "It takes extremes to come together, but here their link fades: it makes joint events too common."
        )
    return FADED


def _of_both(scene: Scene, x: float, y: float, resample: bool) -> list[Rarity]:
    period = scene.data.period

    def by(method: str, fitter: Callable[[], JointCurve]) -> Rarity:
        fit = fitter()
        limits = scene.resampled(fit.probability_job, x, y) if resample else None
        periods = None if limits is None else (period(float(limits.upper)), period(float(limits.lower)))
        chance = scene.stage(fit.probability, x, y)
        faded = isinstance(fit, ReturnCurvesFit) and fit.underrates(float(chance))
        return Rarity(
            BOTH, method, period(float(chance)), periods, FADED if faded else joint_doubt(scene, method)
        )

    return [
        _attempt(BOTH, method, partial(by, method, fitter)) for method, fitter in joint_fitters(scene).items()
    ]


def _attempt(about: str, method: str, find: Callable[[], Rarity]) -> Rarity:
    try:
        return find()
    except (FitError, InputError) as error:
        return Rarity(about, method, doubt=str(error))


def relied_on(found: Sequence[Rarity], about: str) -> list[Rarity]:
    """The answers without a doubt, or all of them if each has one."""
    answers = [each for each in found if each.about == about and not math.isnan(each.period)]
    return [each for each in answers if not each.doubt] or answers
