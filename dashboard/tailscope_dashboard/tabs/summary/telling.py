"""An event's rarity in one sentence, one chart and one table, with what should give the reader pause."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.assessment.rarity import BOTH, Rarity, relied_on
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Grid,
    Layer,
    Limits,
    Remark,
    Scale,
    guide,
    joined,
    labels,
    line,
    points,
    truth,
)
from tailscope_dashboard.plots.scales import period_scale
from tailscope_dashboard.state.events import Event
from tailscope_dashboard.state.record_view import Column, RecordView

CROSS_CHECK = "Cross-check: how rare by each method"


def sentence(data: RecordView, event: Event, found: Sequence[Rarity], level: float) -> str:
    """X, then Y, then both, so that a second column never hides the answer for the first."""
    parts, range_name = [], f"{level:.0%} range "
    for about in (*event.values, *[BOTH] * any(each.about == BOTH for each in found)):
        if about == BOTH:
            claim = f"Both come together, {data.record.together},"
        else:
            column: Column = "y" if about == "y" else "x"
            verb = "reaches" if data.axis(column).sign > 0 else "falls to"
            claim = f"{data.axis(column).name} {verb} {data.say_recorded(event.values[column], column)}"
        if not (answers := relied_on(found, about)):
            parts.append(f"{claim.rstrip(',')}, but no method suits this data well enough to say how rarely.")
            continue
        told = f"{claim} {_how_often(data, answers)}"
        limits = [limit for each in answers for limit in each.limits or ()]
        if limits and (not answers[0].leads or answers[0].period >= 2):
            told += f" ({range_name}{wording.wait_range(min(limits), max(limits), data.period_unit)})"
            range_name = ""
        parts.append(f"{told}.")
    day = "" if event.time is None else data.when(event.time)
    name = f"{event.name} ({day})" if day and event.name != day else event.name
    return f"{name}: " * bool(name) + " ".join(parts)


def _how_often(data: RecordView, answers: Sequence[Rarity]) -> str:
    first, last = answers[0], answers[-1]
    if first.leads:
        return data.once_in(first.period, yearly=True)
    span = wording.period_range(first.period, last.period, data.period_unit)
    if first is last:
        return f"{span} by the {wording.in_sentence(first.method)}"
    agreed = span == wording.once_in(first.period, data.period_unit)
    return span if agreed else f"{span}, depending on the method"


def _label(data: RecordView, rarity: Rarity) -> str:
    method = wording.set_aside(rarity.method, rarity.doubt and not math.isnan(rarity.period))
    return f"{data.names.get(rarity.about, 'Both')}: {method}" if len(data.columns) > 1 else method


def chart(
    data: RecordView,
    found: Sequence[Rarity],
    pinned: Sequence[Rarity],
    level: float,
    known: Mapping[str, float],
) -> Chart | Remark:
    shown = [each for each in found if not math.isnan(each.period)][::-1]
    if not shown:
        return Remark(CROSS_CHECK, list(dict.fromkeys(each.doubt for each in found)))
    record_length, longest = data.length, wording.LONGEST_PERIOD[data.period_unit]
    periods = np.clip(
        [record_length, *known.values(), *(each.period for each in (*shown, *pinned))],
        # Everyday values would squeeze the answer into a corner, so they stand at the edge.
        min(0.2, max(each.period for each in shown) / 10),
        longest,
    )
    # Set by the estimates alone, so the axis stands still while the intervals firm up.
    low, high = np.nanmin(periods) / 12, np.nanmax(periods) * 60
    reach, range_name = (1.3 * low, longest), f"{level:.0%} range"
    layers: list[Layer] = [guide("Length of the record", [record_length] * 2, [-0.6, len(shown) - 0.2])]
    for row, each in enumerate(shown):
        name, colour, alpha = _label(data, each), colours.METHODS[each.method], 0.4 if each.doubt else 1
        if each.limits is not None:
            bar = line(f"{name}, {range_name}", each.limits, [row] * 2, colour, size=4, alpha=0.6 * alpha)
            layers.append(_within((low, high), bar))
        layers.append(_within(reach, points(name, each.period, row, colour, size=12, alpha=alpha)))
    if known:
        true = points("Truth", [known[each.about] for each in shown], range(len(shown)))
        ticks = joined([(x, row - 0.5), (x, row + 0.5)] for row, x in enumerate(true.x.clip(*reach)))
        layers.append(truth(*ticks.T, sources=[true]))
    rows = {(each.about, each.method): row for row, each in enumerate(shown)}
    if before := [each for each in pinned if (each.about, each.method) in rows and each.period > 0]:
        x, y = [each.period for each in before], [rows[each.about, each.method] for each in before]
        marks = points("Pinned", x, y, colours.INK, size=12, marker="diamond", pinned=True)
        layers.append(_within(reach, marks, in_legend=True))
    layers.append(_waits(data, shown, reach, (low, high)))
    up = Scale("", limits=(-0.6, len(shown) - 0.2), ticks=tuple(_label(data, each) for each in shown))
    return Chart(CROSS_CHECK, period_scale(data, (float(low), float(high))), up, layers, wide=True)


def _within(ends: Limits, layer: Layer, in_legend: bool = False) -> Layer:
    """Periods beyond the axis are drawn at its ends, and exported as they are."""
    return replace(layer, x=layer.x.clip(*ends), sources=[layer], in_legend=in_legend)


def _waits(data: RecordView, shown: Sequence[Rarity], reach: Limits, axis: Limits) -> Layer:
    """Each period in words, on its own row: after its bar, or before it if the bar runs to the edge."""
    places, sides = [], []
    for each in shown:
        ends = np.clip([np.clip(each.period, *reach), *(each.limits or ())], *axis)
        after = np.log(axis[1] / ends.max()) > 0.2 * np.log(axis[1] / axis[0])
        places.append(ends.max() if after else max(ends.min(), axis[0] * (axis[1] / axis[0]) ** 0.15))
        sides.append((1 if after else -1, 0))
    waits = [wording.wait(each.period, data.period_unit) for each in shown]
    return labels("Periods", places, np.arange(len(shown)), waits, sides)


def grid(data: RecordView, found: Sequence[Rarity], level: float) -> Grid:
    unit = data.period_unit
    methods, remarks = [_label(data, each) for each in found], [each.doubt for each in found]
    ranges = [wording.wait_range(*each.limits, unit) if each.limits else "–" for each in found]
    waits = [wording.wait(each.period, unit) for each in found]
    cells = {"Return period": waits, f"{level:.0%} range": ranges}
    lower, upper = np.array([each.limits or (math.nan, math.nan) for each in found]).reshape(-1, 2).T
    numbers = {
        f"Return period ({unit}s)": [each.period for each in found],
        f"Lower {level:.0%} limit ({unit}s)": lower,
        f"Upper {level:.0%} limit ({unit}s)": upper,
    }
    shown, exact = (pd.DataFrame({"Method": methods, **each, "Remark": remarks}) for each in (cells, numbers))
    caption = "Each method uses its own settings."
    caption += f" Both means {data.record.together}." * any(each.about == BOTH for each in found)
    if data.record.counts == "observations":
        caption += " The best estimate and fits to annual maxima count years. The others count every "
        caption += f"{data.counted}, so their periods are shorter where extremes come in runs."
    return Grid("Return period by method", shown, caption, exact)
