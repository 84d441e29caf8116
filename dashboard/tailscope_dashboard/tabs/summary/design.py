"""What to design for: levels by method, and the three joint curves side by side."""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import FitError, InputError, wording
from tailscope.distributions.lifetime import chance_in_lifetime
from tailscope_dashboard.plots import joint
from tailscope_dashboard.plots.chart import Chart, Grid
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.summary.rarity import joint_verdicts, verdicts

PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)


def design_grid(
    scene: Scene, lifetime: float, resample: bool, title: str = "What should we design for?"
) -> Grid:
    data, found = scene.data, verdicts(scene)
    if not data.has_years:
        raise InputError("The data has no dates. Set the observations per year, under Events and years.")
    if not found.fitted:
        raise FitError(" ".join(found.doubts))
    periods = tuple(period for period in PERIODS if period * data.per_year > 1)
    unit = f" ({data.axis().unit})" if data.axis().unit else ""
    cells = {"Return period (years)": [f"{each:,}" for each in periods]}
    numbers: dict[str, object] = {"Return period (years)": periods}
    lowest_limit = np.inf
    for each in found.fitted:
        name, levels = each.name, each.return_level(periods)
        numbers[name + unit], cells[name + unit] = levels, [data.number(level) for level in levels]
        if limits := each.interval(periods, **scene.runner(resample)):
            numbers |= {f"{name}, lower{unit}": limits.lower, f"{name}, upper{unit}": limits.upper}
            lowest_limit = min(lowest_limit, limits.lower.min())
            cells[name + unit] = list(map(wording.with_interval, levels, limits.lower, limits.upper))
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
    if len({each.model.annual for each in found.fitted}) > 1:
        caption.append(
            "The GEV counts the years in which a level is passed, and the others every time that it is, so "
            "they part at short periods."
        )
    if data.record.counts == "observations":
        caption.append(
            "Where extremes come in runs, the others' levels are too extreme: count events instead."
        )
    caption += found.doubts
    if apart := found.disagreement(periods):
        ends = " to ".join(map(data.quantity, apart[1:]))
        caption.append(f"The methods disagree: the {apart[0]:,}-year level runs from {ends}.")
    if lowest_limit < 0 <= data.lowest():
        caption.append(
            "Some intervals reach below zero, which the record never does. That may be impossible."
        )
    caption += found.cautions(periods[-1])
    return Grid(title, pd.DataFrame(cells), " ".join(caption), pd.DataFrame(numbers))


def joint_chart(scene: Scene, p: float) -> Chart:
    data, layers = scene.data, []
    for each in joint_verdicts(scene):
        with contextlib.suppress(FitError, InputError):
            layers += [replace(joint.curve_layer(data, each.name, each.fit, p), size=2)] if each.fit else []
    title = f"For scale: pairs passed {data.once_in(data.period(p))}"
    return joint.curve_chart(data, title, layers, p, False, scene.truth)


def joint_grid(scene: Scene, p: float) -> Grid:
    rows: list[tuple[str, ...]] = []
    for each in joint_verdicts(scene):
        try:
            if (fit := each.fit) is None:
                raise FitError(each.doubt)
            check = scene.stage(fit.count_check, p)
        except (FitError, InputError) as error:
            rows.append((each.name, "–", "–", scene.named(error)))
            continue
        seen = f"{np.median(check.counts):,.0f} ({check.counts.min():,} to {check.counts.max():,})"
        expected = f"{wording.number(check.expected)} ({check.lower:,} to {check.upper:,})"
        rows.append((each.name, seen, expected, " ".join([each.doubt, *map(scene.named, fit.cautions(p))])))
    headings = ["Curve", "Observations beyond (range along it)", "Expected (95% range)", "Remark"]
    caption = (
        "Each point of a good curve has about the expected number of observations beyond it in both columns."
    )
    return Grid("The joint curves against the record", pd.DataFrame(rows, columns=headings), caption)
