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
from tailscope_dashboard.state.record_view import RecordView

# A period shorter than this reads better as so many a year.
FREQUENT = 0.5


def sentence(data: RecordView, event: Event, found: Sequence[Rarity], level: float) -> str:
    said = " with ".join(
        f"{data.axis(column).name} at {data.say(value, column, 4)}" for column, value in event.values.items()
    )
    lead = next((about for about in (BOTH, *data.columns) if relied_on(found, about)), None)
    if event.time is not None:
        day = data.when(event.time)
        said = f"{day}: {said}" if event.name == day else f"{event.name} ({day}): {said}"
    elif event.name:
        said = f"{event.name}: {said}"
    if lead is None:
        return f"{said}. No method suits this data well enough to say how rare that is."
    answers = relied_on(found, lead)
    often = _span(data, answers)
    told = f"{said}. {_claim(data, lead)} {often}"
    told += ", depending on the method" if len(answers) > 1 and often != _span(data, answers[:1]) else ""
    if limits := [limit for each in answers for limit in each.limits or ()]:
        told += f"; {level:.0%} intervals allow {_years(data, min(limits), max(limits))}"
    return f"{told}."


def _claim(data: RecordView, about: str) -> str:
    """Says which way is extreme wherever that is downwards."""
    ways = ["high" if data.axis(column).sign > 0 else "low" for column in data.columns]
    if about != BOTH:
        return "That is passed" if ways[about == "y"] == "high" else "It is that low"
    if "low" not in ways:
        return "Both at once are passed"
    return (
        "Both are that low"
        if "high" not in ways
        else f"The one is that {ways[0]} and the other that {ways[1]}"
    )


def _span(data: RecordView, answers: Sequence[Rarity]) -> str:
    periods = [each.period for each in answers]
    return wording.period_range(min(periods), max(periods), data.period_unit)


def _period(period: float) -> str:
    return "over a million" if period > wording.LONGEST_PERIOD else wording.number(period, 2)


def _years(data: RecordView, shortest: float, longest: float) -> str:
    if shortest > wording.LONGEST_PERIOD:
        return f"only periods of over a million {data.period_unit}s"
    return f"{_period(shortest)} to {_period(longest)} {data.period_unit}s"


def _rounded(rarity: Rarity) -> str:
    if rarity.period < FREQUENT:
        return f"{wording.frequency(rarity.period)} a year"
    return _period(rarity.period)


def _interval(rarity: Rarity) -> str:
    if rarity.limits is None:
        return "–"
    if rarity.period < FREQUENT and min(rarity.limits) > 0:
        return " to ".join(wording.frequency(limit) for limit in rarity.limits[::-1]) + " a year"
    return " to ".join(map(_period, rarity.limits))


def _label(data: RecordView, rarity: Rarity) -> str:
    return (
        f"{data.names.get(rarity.about, 'Both')}: {rarity.method}" if len(data.columns) > 1 else rarity.method
    )


def chart(
    data: RecordView,
    found: Sequence[Rarity],
    pinned: Sequence[Rarity],
    level: float,
    known: Mapping[str, float],
) -> Chart | Remark:
    shown = [each for each in found if not math.isnan(each.period)][::-1]
    if not shown:
        return Remark("How rare was this?", list(dict.fromkeys(each.doubt for each in found)))
    record_length = data.length
    periods = np.clip(
        [record_length, *known.values(), *(each.period for each in (*shown, *pinned))],
        # Everyday values would squeeze the answer into a corner, so they stand at the edge.
        min(0.2, max(each.period for each in shown) / 10),
        wording.LONGEST_PERIOD,
    )
    # Set by the estimates alone, so the axis stands still while the intervals firm up.
    low, high = np.nanmin(periods) / 12, np.nanmax(periods) * 60
    reach = (1.3 * low, wording.LONGEST_PERIOD)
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
    places = np.clip([each.period for each in shown], *reach)
    layers.append(
        labels("Periods", places, np.arange(len(shown)), [_rounded(each) for each in shown], colours.INK)
    )
    up = Scale("", limits=(-0.6, len(shown) - 0.2), ticks=tuple(_label(data, each) for each in shown))
    return Chart("How rare was this?", period_scale(data, (float(low), float(high))), up, layers, data.basis)


def grid(data: RecordView, found: Sequence[Rarity], level: float) -> Grid:
    unit = data.period_unit
    cells = pd.DataFrame(
        {
            "Method": [_label(data, each) for each in found],
            f"Return period ({unit}s)": [_rounded(each) for each in found],
            f"{level:.0%} interval": [_interval(each) for each in found],
            "Remark": [each.doubt for each in found],
        }
    )
    limits = np.array([each.limits or (math.nan, math.nan) for each in found]).reshape(-1, 2)
    numbers = pd.DataFrame(
        {
            "Method": cells["Method"],
            cells.columns[1]: [each.period for each in found],
            f"Lower {level:.0%} limit ({unit}s)": limits[:, 0],
            f"Upper {level:.0%} limit ({unit}s)": limits[:, 1],
            "Remark": cells["Remark"],
        }
    )
    caption = "Each method uses the settings of its own tab."
    if data.record.counts == "observations":
        caption += " The GEV counts years, so it gives longer periods where extremes come in runs."
    return Grid("Return period by method", cells, caption, numbers)
