"""An event's rarity in one sentence, one chart and one table, with what should give the reader pause."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.assessment.models import BEST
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
    unlisted,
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
            claim = "Both come together"
        else:
            column: Column = "y" if about == "y" else "x"
            verb = "reaches" if data.axis(column).sign > 0 else "falls to"
            claim = f"{data.axis(column).name} {verb} {data.say_recorded(event.values[column], column)}"
        if not (answers := relied_on(found, about)):
            parts.append(f"{claim}, but no method suits this data well enough to say how rarely.")
            continue
        told = f"{claim} {_how_often(data, answers)}"
        limits = [limit for each in answers for limit in each.limits or ()]
        if limits and (answers[0].method != BEST.name or answers[0].period >= 2):
            told += f" ({range_name}{wording.wait_range(min(limits), max(limits), data.period_unit)})"
            range_name = ""
        parts.append(f"{told}.")
    day = "" if event.time is None else data.when(event.time)
    name = f"{event.name} ({day})" if day and event.name != day else event.name
    return f"{name}: " * bool(name) + " ".join(parts)


def _how_often(data: RecordView, answers: Sequence[Rarity]) -> str:
    first, last = answers[0], answers[-1]
    if first.method == BEST.name:
        return data.once_in(first.period, yearly=True)
    span = wording.period_range(first.period, last.period, data.period_unit)
    if first is last:
        return f"{span} by the {wording.in_sentence(first.method)}"
    return (
        span
        if span == wording.once_in(first.period, data.period_unit)
        else f"{span}, depending on the method"
    )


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
    reach = (1.3 * low, longest)
    layers: list[Layer] = [guide("Length of the record", [record_length] * 2, [-0.6, len(shown) - 0.2])]
    for row, each in enumerate(shown):
        colour, alpha = colours.METHODS[each.method], 0.4 if each.doubt else 1
        place = np.clip(each.period, *reach)
        if each.limits is not None:
            bar = line(
                f"{each.method}, {level:.0%} interval",
                np.clip(each.limits, low, high),
                [row] * 2,
                colour,
                size=4,
            )
            layers.append(unlisted(replace(bar, alpha=0.6 * alpha)))
        layers.append(unlisted(replace(points(each.method, place, row, colour, size=12), alpha=alpha)))
    if known:
        true_places = np.clip([known[each.about] for each in shown], *reach)
        ticks = joined([(place, row - 0.5), (place, row + 0.5)] for row, place in enumerate(true_places))
        layers.append(truth(ticks[:, 0], ticks[:, 1]))
    rows = {(each.about, each.method): row for row, each in enumerate(shown)}
    if before := [
        each for each in pinned if (each.about, each.method) in rows and not math.isnan(each.period)
    ]:
        places = np.clip([each.period for each in before], *reach)
        marks = points(
            "Pinned", places, [rows[each.about, each.method] for each in before], colours.INK, size=12
        )
        layers.append(replace(marks, marker="diamond"))
    layers.append(_waits(data, shown, reach, (low, high)))
    up = Scale("", limits=(-0.6, len(shown) - 0.2), ticks=tuple(_label(data, each) for each in shown))
    return Chart(CROSS_CHECK, period_scale(data, (float(low), float(high))), up, layers, wide=True)


def _waits(data: RecordView, shown: Sequence[Rarity], reach: Limits, axis: Limits) -> Layer:
    """Each period in words, on its own row: after its bar, or before it if the bar runs to the edge."""
    places, sides = [], []
    for each in shown:
        ends = np.clip([np.clip(each.period, *reach), *(each.limits or ())], *axis)
        after = np.log(axis[1] / ends.max()) > 0.2 * np.log(axis[1] / axis[0])
        places.append(ends.max() if after else max(ends.min(), axis[0] * (axis[1] / axis[0]) ** 0.15))
        sides.append((1 if after else -1, 0))
    waits = [wording.wait(each.period, data.period_unit) for each in shown]
    return replace(labels("Periods", places, np.arange(len(shown)), waits, colours.INK), sides=sides)


def grid(data: RecordView, found: Sequence[Rarity], level: float) -> Grid:
    unit = data.period_unit
    cells = pd.DataFrame(
        {
            "Method": [_label(data, each) for each in found],
            "Return period": [wording.wait(each.period, unit) for each in found],
            f"{level:.0%} range": [
                wording.wait_range(*each.limits, unit) if each.limits else "–" for each in found
            ],
            "Remark": [each.doubt for each in found],
        }
    )
    limits = np.array([each.limits or (math.nan, math.nan) for each in found]).reshape(-1, 2)
    numbers = pd.DataFrame(
        {
            "Method": cells["Method"],
            f"Return period ({unit}s)": [each.period for each in found],
            f"Lower {level:.0%} limit ({unit}s)": limits[:, 0],
            f"Upper {level:.0%} limit ({unit}s)": limits[:, 1],
            "Remark": cells["Remark"],
        }
    )
    caption = "Each method uses the settings of its own tab."
    if data.record.counts == "observations":
        caption += " The best estimate and fits to annual maxima count years. The others count every "
        caption += f"{data.counted}, so their periods are shorter where extremes come in runs."
    return Grid("Return period by method", cells, caption, numbers)
