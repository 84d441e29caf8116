"""The best estimate's levels for each column, and its joint curve beside the three methods'."""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import FitError, InputError, wording
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Chart, Grid, Layer, Remark, padded, path, set_aside
from tailscope_dashboard.plots.marks import with_pinned
from tailscope_dashboard.plots.return_levels import periods_drawn, return_level_chart
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import DESIGN_PERIODS
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.joint import both_at_once
from tailscope_dashboard.tabs.levels.design import TITLE, levels_grid
from tailscope_dashboard.tabs.summary.rarity import best_pair, joint_verdicts, verdicts

LONGEST_POINTED_OUT = 100_000


def design_grid(scene: Scene, title: str = TITLE) -> Grid:
    found = [verdicts(scene, column) for column in scene.data.columns]
    leads = [each.lead for each in found if each.fitted] or [found[0].lead]
    methods = wording.listed(list(dict.fromkeys(map(common.model_name, leads))))
    caption = [
        f"Levels by the {methods}, with {scene.level:.0%} ranges. Return levels has the other models.",
        *leads[0].cautions(DESIGN_PERIODS[-1]),
    ]
    grid = levels_grid(scene, {each.axis.name: each for each in leads}, title, " ".join(caption))
    return replace(grid, context=scene.data.context)


def event_chart(
    scene: Scene, event: Event, pinned: Scene | None, pointed_out: float | None = None
) -> Chart | None:
    """The event on the leading curve of its first column. The dot is at its period, or at `pointed_out`."""
    data, (column, value) = scene.data, next(iter(event.values.items()))
    if not (fitted := verdicts(scene, column).fitted[:1]):
        return None
    lead, real = fitted[0], float(data.real(value, column))
    period = lead.return_period(real)
    asked = pointed_out or (period if period <= LONGEST_POINTED_OUT * data.period_multiplier else 0)
    runner, title = scene.runner(lead.leads), "How rare was this?"
    band = lead.interval(periods_drawn(data, lead, asked), **runner)
    if pointed_out:
        level = data.level_words(lead, asked, lead.interval(asked, **runner))
        title = f"For comparison, {level} is passed {data.once_in(asked, yearly=lead.model.yearly)}"
    chart = return_level_chart(data, fitted, asked, band, scene.truth and scene.truth.margins[column == "y"])
    assert chart.y.limits is not None
    up = replace(chart.y, limits=padded([*chart.y.limits, real]))
    chart = replace(chart, title=title, y=up, caption="")
    if pinned is None or not (before := verdicts(pinned, column).fitted[:1]):
        return chart
    return with_pinned(chart, return_level_chart(pinned.data, before, asked))


def joint_chart(scene: Scene, p: float, resample: bool, axes: str = "auto") -> Chart:
    data, period = scene.data, scene.data.period(p)
    layers: list[Layer] = []
    fits: list[object] = []
    with contextlib.suppress(FitError, InputError):
        best = best_pair(scene)
        curve = path(best.name, best.curve(period), colours.BEST, size=3.5, headline=True)
        limits = scene.resampled(best.band_job, period, block=1) if resample else None
        fits.append(best)
        layers += [curve, *joint.band_layers(data, limits, colours.BEST, real=True)]
    title = f"Both passed together, {data.record.together}, {data.once_in(period, yearly=bool(layers))}"
    width = 1.2 if layers else 2
    for each in joint_verdicts(scene):
        with contextlib.suppress(FitError, InputError):
            if each.fit is not None:
                curve = joint.curve_layer(data, each.name, each.fit, p)
                layers.append(set_aside(replace(curve, size=width, headline=width == 2), each.doubt))
                fits.append(each.fit)
    return joint.curve_chart(data, title, layers, p, axes, scene.truth, next(iter(fits), None))


def joint_remark(scene: Scene, p: float) -> list[Remark]:
    """What the best estimate's curve is not for. The three methods say so on their own tabs."""
    try:
        best = best_pair(scene)
        curve = best.curve(scene.data.period(p))
    except (FitError, InputError):
        return []
    odds = np.log(best.x.return_period(curve[:, 0]) / best.y.return_period(curve[:, 1]))
    x, y = (float(np.interp(0, np.maximum.accumulate(odds), column)) for column in curve.T)
    return [Remark("What the joint curve is for", [both_at_once(scene.data, x, y)])]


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
        expected = f"{wording.number(check.expected, 2)} ({check.lower:,} to {check.upper:,})"
        remark = " ".join([each.doubt, *map(scene.named, fit.cautions(p))])
        rows.append((wording.set_aside(each.name, each.doubt), seen, expected, remark))
    headings = ["Curve", "Observations beyond (range along it)", "Expected (95% range)", "Remark"]
    caption = (
        "Each point of a good curve has about the expected number of observations beyond it in both columns, "
        f"{scene.data.record.together}."
    )
    return Grid("The joint curves against the record", pd.DataFrame(rows, columns=headings), caption)
