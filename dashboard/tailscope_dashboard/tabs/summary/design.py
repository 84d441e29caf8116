"""What to design for: levels by method, and the three joint curves side by side."""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import FitError, InputError, wording
from tailscope.distributions.lifetime import chance_in_lifetime
from tailscope_dashboard.plots import joint
from tailscope_dashboard.plots.chart import Chart, Grid
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.models import SPLINE, Models, block_for, level_cautions
from tailscope_dashboard.tabs.summary.rarity import joint_doubt, joint_fitters, models_of, spline_doubt

PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
# Levels disagree if they differ by this share of their distance from a typical value.
DISAGREEMENT = 0.25


def design_grid(
    scene: Scene, lifetime: float, resample: bool, title: str = "What should we design for?"
) -> Grid:
    data, models = scene.data, models_of(scene)
    if not data.has_years:
        raise InputError("The data has no dates. Set the observations per year, under Events and years.")
    if not models.fits:
        raise FitError(" ".join(models.notes()))
    periods = tuple(period for period in PERIODS if period * data.per_year > 1)
    unit = f" ({data.axis().unit})" if data.axis().unit else ""
    cells = {"Return period (years)": [f"{each:,}" for each in periods]}
    numbers: dict[str, object] = {"Return period (years)": periods}
    lowest_limit = np.inf
    for name, fit in models.fits.items():
        levels = data.real(fit.return_level(periods))
        numbers[name + unit], cells[name + unit] = levels, [data.number(level) for level in levels]
        if resample and (limits := scene.resampled(fit.interval_job, periods, **block_for(fit))):
            lower, upper = np.sort(data.real(np.array([limits.lower, limits.upper])), axis=0)
            numbers |= {f"{name}, lower{unit}": lower, f"{name}, upper{unit}": upper}
            lowest_limit = min(lowest_limit, lower.min())
            cells[name + unit] = list(map(wording.with_interval, levels, lower, upper))
    if scene.truth is not None:
        numbers["Truth"] = true_levels = scene.truth.margins[0].isf(1 / (np.array(periods) * data.per_year))
        cells["Truth"] = [data.number(level) for level in true_levels]
    chances = [
        chance_in_lifetime(period, lifetime, annual=data.record.kind == "annual") for period in periods
    ]
    heading = f"Chance of at least one in {wording.number(lifetime)} years"
    numbers[heading] = chances
    cells[heading] = ["over 99%" if chance > 0.99 else wording.percent(chance, 2) for chance in chances]

    caption = [f"Levels of {data.axis().name}{f', with {scene.level:.0%} intervals' * resample}."]
    if "GEV" in models.fits and len(models.fits) > 1:
        caption.append(
            "The GEV counts the years in which a level is passed, and the others every time that it is, so "
            "they part at short periods."
        )
    if data.record.counts == "observations":
        caption.append(
            "Where extremes come in runs, the others' levels are too extreme: count events instead."
        )
    if SPLINE in models.fits and (doubt := spline_doubt(models)):
        caption.append(f"The log-histospline does not suit this data. {doubt}")
    caption += _disagreement(data, models, periods)
    if lowest_limit < 0 <= data.lowest():
        caption.append(
            "Some intervals reach below zero, which the record never does. That may be impossible."
        )
    caption += dict.fromkeys(level_cautions(data, models, periods[-1]))
    return Grid(title, pd.DataFrame(cells), " ".join(caption), pd.DataFrame(numbers))


def _disagreement(data: RecordView, models: Models, periods: tuple[int, ...]) -> list[str]:
    levels = np.array([fit.return_level(periods) for fit in models.fits.values()])
    apart = np.ptp(levels, axis=0) > DISAGREEMENT * (levels.min(axis=0) - data.quantile(0.5))
    if len(levels) < 2 or not apart.any():
        return []
    # Of the periods at which they part, the one nearest to the usual design period.
    row = min(np.flatnonzero(apart), key=lambda each: abs(np.log(periods[each] / 100)))
    ends = " to ".join(data.say(level) for level in (levels[:, row].min(), levels[:, row].max()))
    return [f"The methods disagree: the {periods[row]:,}-year level runs from {ends}."]


def joint_chart(scene: Scene, p: float) -> Chart:
    data, layers = scene.data, []
    for method, fitter in joint_fitters(scene).items():
        with contextlib.suppress(FitError, InputError):
            layers.append(replace(joint.curve_layer(data, method, fitter(), p), size=2))
    title = f"For scale: pairs passed {data.once_in(data.period(p))}"
    return joint.curve_chart(data, title, layers, p, False, scene.truth)


def joint_grid(scene: Scene, p: float) -> Grid:
    rows = []
    for method, fitter in joint_fitters(scene).items():
        try:
            fit = fitter()
            check = scene.stage(fit.count_check, p)
        except (FitError, InputError) as error:
            rows.append((method, "–", "–", str(error)))
            continue
        seen = f"{np.median(check.counts):,.0f} ({check.counts.min():,} to {check.counts.max():,})"
        expected = f"{wording.number(check.expected)} ({check.lower:,} to {check.upper:,})"
        rows.append((method, seen, expected, " ".join([joint_doubt(scene, method), *fit.cautions(p)])))
    headings = ["Curve", "Observations beyond (range along it)", "Expected (95% range)", "Remark"]
    caption = (
        "Each point of a good curve has about the expected number of observations beyond it in both columns."
    )
    return Grid("The joint curves against the record", pd.DataFrame(rows, columns=headings), caption)
