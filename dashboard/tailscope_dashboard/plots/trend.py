"""A changing climate: extremes through time, and return levels in two climates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.assessment.best import BestEstimate
from tailscope.assessment.change import Climates
from tailscope.records.climate.covariates import WARMING, YEAR
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Dash,
    Layer,
    Limits,
    Scale,
    estimate,
    guide,
    line,
    padded,
    points,
    ribbon,
    truth,
    unframed,
    unlisted,
)
from tailscope_dashboard.plots.scales import period_scale, value_scale
from tailscope_dashboard.state.record_view import RecordView

NOW, EARLIER, LATER = colours.BEST, colours.ISOLINES, colours.RETURN_CURVES
DASHES: dict[int, Dash] = {100: "solid", 10: "dashed", 2: "dotted"}
PERIODS = np.geomspace(1.1, 1000, 40)


def _midyear(years: ArrayLike) -> Floats:
    starts = (np.atleast_1d(years) - 1970).astype("M8[Y]")
    return np.asarray((starts + np.timedelta64(182, "D")).astype("M8[ms]").astype(float))


def _hovers(data: RecordView, climates: Climates) -> list[str]:
    maxima = climates.maxima
    pairs = zip(maxima["time"], data.real(maxima["value"]), strict=True)
    return [f"{data.when(time)}\n{data.axis().name}: {data.say_recorded(value)}" for time, value in pairs]


def colour_of(climates: Climates, year: int) -> str:
    """Blue for a climate before now's, and red for one after."""
    return LATER if climates.climate.of_year(year).value > climates.climate.value else EARLIER


def value_limits(climates: Climates, levels: pd.DataFrame, value: float) -> Limits:
    """Both plots share these. They hold every climate of the slider, because a drag leaves axes still."""
    ends = climates.best().return_level(PERIODS[[0, -1]])
    return padded(np.concatenate([climates.maxima["value"], levels.to_numpy().ravel(), ends, [value]]))


def time_chart(
    data: RecordView, climates: Climates, levels: pd.DataFrame, year: int, value: float, known: Any
) -> Chart:
    """`levels` has a row for each year and a column for each period. `year` is the slider's."""
    maxima, years = climates.maxima, levels.index.to_numpy()
    times, across = maxima["time"].to_numpy(dtype="datetime64[ms]").astype(float), _midyear(years)
    seen = points("As recorded", times, maxima["value"], text=data.stage(_hovers, data, climates))
    layers: list[Layer] = [unlisted(replace(seen, rows=range(len(maxima))))]
    on_record = (maxima.index[0] <= years) & (years <= maxima.index[-1])
    for period, dash in DASHES.items():
        whole = line(f"{period}-year", across, levels[period], NOW, dash=dash)
        layers += [
            replace(whole, name=f"{period}-year, carried on", alpha=0.35, in_legend=False),
            replace(whole, x=across[on_record], y=whole.y[on_record], headline=period == 100),
        ]
    if known is not None:
        true = truth(across, [true_levels(known, each, 100) for each in years])
        layers.append(replace(true, colour=colours.LOG_HISTOSPLINE))
    layers.append(unlisted(guide("Asked", across[[0, -1]], [value, value], "dashed")))
    for name, shown in (("Compared", year), ("Now", climates.year_now)):
        if shown in levels.index:
            colour = NOW if shown == climates.year_now else colour_of(climates, shown)
            dots = points(name, _midyear([shown] * len(DASHES)), levels.loc[shown], colour, size=10)
            layers.append(unlisted(replace(dots, alpha=1)))
    extreme = "highest" if data.axis().sign > 0 else "lowest"
    return Chart(
        "Over time",
        Scale("Year", shows="time", calendar=data.record.calendar),
        value_scale(data, limits=value_limits(climates, levels, value)),
        layers,
        f"Points are each year's {extreme}, as recorded. Faint lines carry the trend beyond the record.",
        hint=f"Click a year's {extreme} to ask about it.",
    )


def true_levels(known: Any, year: int, periods: ArrayLike) -> Any:
    return known.in_year(year).isf(-np.expm1(np.log1p(-1 / np.asarray(periods)) / 365.25))


def curves_chart(
    data: RecordView, curves: Sequence[tuple[str, BestEstimate, str]], value: float, level: float, up: Scale
) -> Chart:
    """Each curve has a name and a colour, and is marked where it reaches `value`."""
    layers: list[Layer] = []
    for name, best, colour in curves:
        curve, limits = data.stage(_curve, best, level)
        period = best.return_period(value)
        across = [period] if PERIODS[0] <= period <= PERIODS[-1] else []
        layers += [
            estimate(name, PERIODS, curve, colour),
            unlisted(replace(ribbon(f"{name}: {level:.0%} range", PERIODS, *limits, colour), alpha=0.15)),
            unlisted(
                replace(points(f"{name}: asked", across, [value] * len(across), colour, size=11), alpha=1)
            ),
        ]
    layers.append(unlisted(guide("Asked", PERIODS[[0, -1]], [value, value], "dashed")))
    caption = (
        f"The dashed line is {data.say_recorded(data.axis().sign * value)}. Bands are {level:.0%} ranges."
    )
    return Chart("Two climates", period_scale(data), up, layers, caption)


def _curve(best: BestEstimate, level: float) -> tuple[Floats, tuple[Any, Any]]:
    limits = best.interval(PERIODS, level=level)
    return best.return_level(PERIODS), (limits.lower, limits.upper)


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
        layers.append(unframed(guide("Without the prior", along, alone, "dashed")))
    label = {WARMING: "Global warming (°C above 1880-1900)", YEAR: "Year"}.get(covariate.key)
    return Chart(
        f"Against {covariate.name}",
        Scale(label or f"Yearly mean of {covariate.name}"),
        value_scale(data),
        layers,
        "The points should scatter evenly about the line. A jump or a bend suggests another cause, such as "
        "a moved station or a new dam.",
    )
