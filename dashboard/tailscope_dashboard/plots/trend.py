"""A changing climate: extremes through time, and return levels in two climates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import BestEstimate
from tailscope.assessment.change import Climates
from tailscope.records.climate.covariates import WARMING, YEAR
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Scale, guide, line, padded, points, ribbon, truth
from tailscope_dashboard.plots.scales import period_scale, time_scale, value_scale
from tailscope_dashboard.state.record_view import RecordView

NOW, EARLIER, LATER = colours.BEST, colours.ISOLINES, colours.RETURN_CURVES
# The dash and width of each period's line. Dashes are left for a pin.
STROKES = (("solid", 3), ("solid", 1), ("dotted", 2))
PERIODS = np.geomspace(1.1, 1000, 40)
Compared = Mapping[str, int | None]
"""The climates to show, each by its name. None is now's."""


def _midyear(years: ArrayLike) -> Floats:
    starts = (np.atleast_1d(years) - 1970).astype("M8[Y]")
    return np.asarray((starts + np.timedelta64(182, "D")).astype("M8[ms]").astype(float))


def _hovers(data: RecordView, climates: Climates) -> list[str]:
    maxima = climates.maxima
    pairs = zip(maxima["time"], data.real(maxima["value"]), strict=True)
    return [f"{data.when(time)}\n{data.axis().name}: {data.say_recorded(value)}" for time, value in pairs]


def _colour(climates: Climates, year: int | None) -> str:
    """Blue for a climate before now's, and red for one after."""
    if year is None:
        return NOW
    return LATER if climates.climate.of_year(year).value > climates.climate.value else EARLIER


def time_chart(
    data: RecordView, climates: Climates, levels: pd.DataFrame, compared: Compared, value: float, known: Any
) -> Chart:
    """`levels` has a row for each year, and a column for each period. The first is the one asked about."""
    maxima, years, periods = climates.maxima, levels.index.to_numpy(), levels.columns.to_numpy()
    times, across = maxima["time"].to_numpy(dtype="datetime64[ms]").astype(float), _midyear(years)
    seen = points("As recorded", times, maxima["value"], text=data.stage(_hovers, data, climates))
    layers = [replace(seen, rows=range(len(maxima)), in_legend=False)]
    on_record = (maxima.index[0] <= years) & (years <= maxima.index[-1])
    names = [f"{wording.period(period)}-year" for period in periods]
    for name, period, (dash, size) in zip(names, periods, STROKES, strict=False):
        whole = line(name, across, levels[period], NOW, dash=dash, size=size)
        layers += [
            replace(whole, name=f"{name}, carried on", alpha=0.35, in_legend=False),
            replace(whole, x=across[on_record], y=whole.y[on_record], headline=name == names[0]),
        ]
    if known is not None:
        chance = -np.expm1(np.log1p(-1 / periods[0]) / 365.25)
        true = truth(across, [known.in_year(each).isf(chance) for each in years])
        layers.append(replace(true, colour=colours.LOG_HISTOSPLINE))
    layers.append(guide("Asked", across[[0, -1]], [value, value], "dashed", in_legend=False))
    for when, year in compared.items():
        if (shown := year or climates.year_now) in levels.index:
            heights = climates.best(year).return_level(periods)
            texts = [f"{when}, {name}: {data.quantity(up)}" for name, up in zip(names, heights, strict=True)]
            dots = points(when, _midyear([shown] * len(names)), heights, _colour(climates, year), texts, 10)
            layers.append(replace(dots, alpha=1, in_legend=False))
    # Both plots share these. They hold every climate of the slider, because a drag leaves axes still.
    ends = climates.best().return_level(PERIODS[[0, -1]])
    limits = padded(np.concatenate([maxima["value"], levels.to_numpy().ravel(), ends, [value]]))
    extreme = "highest" if data.axis().sign > 0 else "lowest"
    return Chart(
        "Over time",
        time_scale(data, "Date"),
        value_scale(data, limits=limits),
        layers,
        f"Points are each year's {extreme}, as recorded. Faint lines carry the trend beyond the record.",
        hint=f"Click a year's {extreme} to ask about it.",
    )


def curves_chart(
    data: RecordView,
    climates: Climates,
    period: float,
    compared: Compared,
    value: float,
    level: float,
    up: Scale,
) -> Chart:
    """A curve for each climate, through `period`, and marked where it reaches `value`."""
    layers = []
    for when, year in compared.items():
        best, colour = climates.best(year), _colour(climates, year)
        name = f"Today ({climates.climate.covariate.today})" if when == "Today" else when
        periods, curve, lower, upper = data.stage(_curve, best, period, level)
        across = [each for each in [best.return_period(value)] if periods[0] <= each <= periods[-1]]
        layers += [
            line(name, periods, curve, colour, size=3, headline=True),
            ribbon(f"{name}: {level:.0%} range", periods, lower, upper, colour, alpha=0.15, in_legend=False),
            points(
                f"{name}: asked", across, [value] * len(across), colour, size=11, alpha=1, in_legend=False
            ),
        ]
    layers.append(guide("Asked", periods[[0, -1]], [value, value], "dashed", in_legend=False))
    caption = f"The flat line is {data.say_recorded(data.axis().sign * value)}. Bands are {level:.0%} ranges."
    return Chart("Two climates", period_scale(data), up, layers, caption)


def _curve(best: BestEstimate, period: float, level: float) -> tuple[Floats, Floats, Any, Any]:
    periods = np.union1d(PERIODS, period)
    limits = best.interval(periods, level=level)
    return periods, best.return_level(periods), limits.lower, limits.upper


def check_chart(data: RecordView, climates: Climates) -> Chart:
    """Each year's extreme, moved to the middle of the record, against the best estimate there."""
    maxima, slope = climates.maxima, climates.slope
    middle = int(maxima.index[int(np.argmin(np.abs(maxima["covariate"] - slope.middle)))])
    moved = climates.climate.of_year(middle).moved(maxima["value"], maxima.index)
    order = np.argsort(data.axis().sign * moved)
    fitted = climates.best(middle).return_level((len(order) + 1) / np.arange(len(order), 0, -1))
    ends = [fitted.min(), fitted.max()]
    hovers = data.stage(_hovers, data, climates)
    seen = points("Observed", fitted, moved[order], NOW, [hovers[row] for row in order])
    return Chart(
        f"QQ plot, in the climate of {middle}",
        Scale(f"Fitted {data.label()}"),
        Scale(f"Moved {data.label()}"),
        [guide("Perfect fit", ends, ends), seen],
        "A good fit keeps to the diagonal. The last few points always stray.",
    )


def covariate_chart(data: RecordView, climates: Climates) -> Chart:
    maxima, slope, covariate = climates.maxima, climates.slope, climates.climate.covariate
    along = np.linspace(slope.lowest, slope.highest, 20)
    typical = float(np.mean(slope.moved(maxima["value"], slope.middle - maxima["covariate"])))
    layers = [
        points("Observed", maxima["covariate"], maxima["value"], text=data.stage(_hovers, data, climates)),
        line("Slope in use", along, slope.moved(typical, along - slope.middle), NOW),
    ]
    if slope.prior is not None:
        alone = replace(slope, value=slope.alone).moved(typical, along - slope.middle)
        layers.append(guide("Without the prior", along, alone, "dashed", framed=False))
    label = {WARMING: "Global warming (°C above 1880-1900)", YEAR: "Year"}.get(covariate.key)
    return Chart(
        f"Against {covariate.name}",
        Scale(label or f"Yearly mean of {covariate.name}"),
        value_scale(data),
        layers,
        "The points should scatter evenly about the line. A jump or a bend suggests another cause, such as "
        "a moved station or a new dam.",
    )
