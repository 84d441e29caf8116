"""Options through a life, and their boundaries across the record's pairs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator

from tailscope import FitError
from tailscope.arrays import Floats
from tailscope.assessment.risk import Risk
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Layer,
    Limits,
    Scale,
    estimate,
    guide,
    joined,
    line,
    path,
    points,
    ribbon,
)
from tailscope_dashboard.plots.clouds import largest, marked
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.state.record_view import Column, RecordView

# The last is for a height that a reader tries.
COLOURS = (*colours.CANDIDATES[:3], colours.INK)
GRID, MOST_BEYOND = 70, 60
# As a share of the life.
BAR_GAP = 0.02
PERCENT = Scale("Chance so far (%)", limits=(0, 102))


class Drawn(NamedTuple):
    """An option as a picture has it."""

    label: str
    height: float
    colour: str


def life_chart(data: RecordView, risk: Risk, options: Sequence[Drawn], level: float, target: float) -> Chart:
    """One option has its range as a band. Several would muddy each other's, so each has a bar at the end."""
    years, layers = np.append(risk.years, risk.years[-1] + 1), []
    for place, option in enumerate(options):
        chances, lower, upper = data.stage(_percentages, risk, option.height, level)
        name, bar = f"{option.label}, {level:.0%} range", years[-1] + (place + 1) * BAR_GAP * risk.life
        layers.append(
            ribbon(name, years, lower, upper, option.colour, alpha=0.15, in_legend=False)
            if len(options) == 1
            else line(
                name, [bar] * 2, [lower[-1], upper[-1]], option.colour, size=5, alpha=0.5, in_legend=False
            )
        )
        layers.append(estimate(option.label, years, chances, option.colour))
    step = next(each for each in (1, 2, 5, 10, 20, 50, 100) if 6 * each >= risk.life)
    ticks = tuple((float(year), str(year)) for year in years if year % step == 0)
    across = Scale(
        "Year",
        limits=(risk.start, risk.start + risk.life + (len(COLOURS) + 1) * BAR_GAP * risk.life),
        named_ticks=ticks,
    )
    goal = guide(f"Target, {target:.0%}", years[[0, -1]], [100 * target] * 2, "dashed")
    return Chart("", across, PERCENT, [*layers, goal])


def _percentages(risk: Risk, height: float, level: float) -> Floats:
    """The chance so far and its limits, from the start of the first year to the end of each."""
    table = risk.by_year(height, level=level).to_numpy()[:, 1:]
    return np.asarray(100 * np.vstack([np.zeros(3), table]).T)


def boundary_chart(data: RecordView, risk: Risk, options: Sequence[Drawn], curve: Sequence[Layer]) -> Chart:
    """`curve` is the joint curve, if there is one."""
    events = [layer for option in options for layer in data.stage(_design_event, data, risk, option)]
    chart = pair_chart(data, "Which pairs pass each option", [*curve, *events], "linear")
    limits = chart.limits()
    # A grid that follows the options would be remade at every move, so it only doubles when they leave it.
    spans = (_reach(data, "x", limits[0]), _reach(data, "y", limits[1]))
    lines = [layer for option in options for layer in data.stage(_boundary, risk, option, spans)]
    later = f" Dashed is {risk.years[-1]}." * risk.changes
    caption = f"Pairs beyond a line pass that option; the likeliest is the diamond.{later}"
    caption += " The dotted curve is for both values at once, not for sizing." * bool(curve)
    layers = [*chart.layers[: -len(events) or None], *lines, *_beyond(data, risk, options), *events]
    return replace(chart, layers=layers, caption=caption)


def _design_event(data: RecordView, risk: Risk, option: Drawn) -> list[Layer]:
    try:
        x, y = risk.event_at(option.height, moved=False)
    except FitError:
        return []
    assert y is not None
    name = f"Design event, {option.label}"
    text = [f"{name}\n{data.quantity(x)} with {data.quantity(y, 'y')}"]
    return [points(name, x, y, option.colour, text, size=16, marker="diamond", alpha=1, in_legend=False)]


def _reach(data: RecordView, column: Column, limits: Limits) -> Limits:
    low, high = sorted(data.real(data.ordered(column)[[0, -1]], column))
    span = high - low or 1.0
    below, above = (
        span * 2 ** np.ceil(np.log2(max(gap / span, 0.2))) for gap in (low - limits[0], limits[1] - high)
    )
    least, most = data.axis(column).quantity.bounds
    return max(float(low - below), least), min(float(high + above), most)


def _boundary(risk: Risk, option: Drawn, spans: tuple[Limits, Limits]) -> list[Layer]:
    x, y = np.meshgrid(*(np.linspace(*span, GRID) for span in spans))

    def where(year: int) -> Floats:
        loads = np.ma.masked_invalid(risk.load(x, y, year))
        return joined(contour_generator(x, y, loads, line_type="Separate").lines(option.height))  # type: ignore[arg-type]

    last, style = int(risk.years[-1]), {"framed": False, "in_legend": False}
    layers = [path(option.label, where(risk.start), option.colour, size=2.5, **style)]
    if risk.changes:
        layers.append(path(f"{option.label}, in {last}", where(last), option.colour, dash="dashed", **style))
    return layers


def _beyond(data: RecordView, risk: Risk, options: Sequence[Drawn]) -> list[Layer]:
    """Each event has the colour of the strongest option that it passes."""
    x, y = data.real(data.pair()[0]), data.real(data.pair()[1], "y")

    def top() -> tuple[np.ndarray, Floats]:
        loads = np.where(np.isnan(x + y), np.nan, risk.axis.oriented(risk.load(x, y, risk.start)))
        return (rows := largest(loads, MOST_BEYOND)), loads[rows]

    rows, loads = data.stage.remember(_beyond, risk, top)
    heights = [risk.axis.oriented(option.height) for option in options]
    layers = []
    for option, height in zip(options, heights, strict=True):
        ceiling = min((each for each in heights if each > height), default=np.inf)
        own, style = rows[(loads > height) & (loads <= ceiling)], {"size": 8, "alpha": 1, "in_legend": False}
        layers.append(marked(f"Beyond {option.label}", x, y, own, data, colour=option.colour, **style))
    return layers
