"""One-variable models: their return levels, densities and QQ plots."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.assessment.models import BEST
from tailscope.assessment.verdicts import Verdict
from tailscope.distributions.return_levels import observed_return_periods
from tailscope.intervals import Band, Interval
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Layer,
    Scale,
    Whole,
    band,
    estimate,
    guide,
    histogram,
    line,
    padded,
    points,
    ribbon,
    set_aside,
    truth,
    unframed,
    unlisted,
)
from tailscope_dashboard.plots.scales import period_scale, value_scale
from tailscope_dashboard.state.record_view import Column, RecordView

LONGEST_DRAWN = 1000
MOST_OBSERVED = 400
YEARLY = (
    "A return period of 100 years is a chance of 1 in 100 in any one year. The dots are the years on record."
)


def periods_drawn(data: RecordView, lead: Verdict, asked: float = 0) -> tuple[float, ...]:
    # Below two years, years with an exceedance are too unlike the exceedances that other curves count.
    shortest = 2 if lead.model.yearly else max(0.5 * data.period_multiplier, 1.1 / data.per_year)
    if data.record.kind == "annual":
        shortest = 1.1
    longest = max(LONGEST_DRAWN * data.period_multiplier, asked, 10 * shortest)
    return tuple(np.geomspace(shortest, longest, 40).tolist())


def return_level_chart(
    data: RecordView,
    verdicts: Sequence[Verdict],
    asked: float = 0,
    limits: Interval | None = None,
    known: Any = None,
) -> Chart:
    """The first model leads and has the `limits`, and `asked` is the period to point out."""
    lead, *others = verdicts
    column: Column = "y" if lead.column == "y" else "x"
    periods, colour = np.array(periods_drawn(data, lead, asked)), colours.METHODS[lead.name]
    bold = estimate(lead.name, periods, lead.return_level(periods), colour)
    layers = [set_aside(replace(bold, size=3.5), lead.doubt)]
    for each in others:
        own = periods[periods >= periods_drawn(data, each)[0]]
        thin = line(each.name, own, each.return_level(own), colours.METHODS[each.name], size=1.4)
        layers.append(set_aside(thin, each.doubt))
    if limits is not None:
        ends = limits.lower, limits.upper
        layers.append(replace(ribbon(f"{limits.level:.0%} range", periods, *ends, colour), alpha=0.12))
    if known is not None:
        layers.append(truth(periods, lead.true_levels(known, periods, data.per_year)))
    layers.append(data.stage(_observed_years if lead.model.yearly else _observed, data, column, periods[0]))
    # The far ends of the band and of the other models may be huge, and would flatten the answer.
    near = max(asked, 200 * data.period_multiplier)
    shown = [layers[0].y, layers[-1].y]
    low, high = padded(np.concatenate(shown))
    for x, y in (layer.outline() for layer in layers if layer.framed or lead.model is BEST):
        shown.append(y[x <= near].clip(2 * low - high, 2 * high - low))
    if asked >= periods[0]:
        layers.append(
            unlisted(replace(points("Asked", asked, lead.return_level(asked), colour, size=12), alpha=1))
        )
    up = value_scale(data, column, limits=padded(np.concatenate(shown)))
    caption = YEARLY if lead.model.yearly else data.basis
    return Chart("Return levels", period_scale(data), up, layers, caption)


def _observed(data: RecordView, column: Column, shortest: float) -> Layer:
    def observed(most: int) -> tuple[Floats, Floats, Indices]:
        seen = observed_return_periods(data.values(column), data.per_year, most)
        kept = seen.years >= shortest
        return seen.years[kept], data.real(seen.values[kept], column), seen.rows[kept]

    def whole() -> Whole:
        years, values, rows = observed(len(data.values(column)))
        return Whole(years, values, data.dates(rows))

    years, values, rows = observed(MOST_OBSERVED)
    return replace(points("Observed", years, values, text=data.describe(rows)), whole=whole)


def _observed_years(data: RecordView, column: Column, shortest: float) -> Layer:
    maxima = data.record.annual_maxima(column)
    seen = observed_return_periods(maxima.values, 1, max(len(maxima.values), 1))
    first = int(np.searchsorted(seen.years, shortest))
    rows, values = seen.rows[first:], seen.values[first:]
    when = maxima.years[rows] if maxima.times is None else map(data.when, maxima.times[rows])
    told = data.say_yearly(values, maxima.years[rows], column)
    text = [f"{time}\n{value}" for time, value in zip(when, told, strict=True)]
    name = f"Each year's {'highest' if data.axis(column).sign > 0 else 'lowest'}"
    return points(name, seen.years[first:], data.real(values, column), text=text)


def density_chart(data: RecordView, spline: Verdict, known: Any = None) -> Chart:
    fit = spline.fit
    edges = fit.histogram_edges
    values = np.geomspace(edges[0], edges[-1], 300)
    # Per unit of log value, so that equal areas on the log axis hold equal shares.
    heights = fit.histogram_density * np.diff(edges) / np.diff(np.log(edges))
    layers = [
        histogram("Histogram", edges, heights),
        set_aside(
            estimate(spline.name, values, values * fit.pdf(values), colours.LOG_HISTOSPLINE), spline.doubt
        ),
    ]
    if known is not None:
        layers.append(truth(values, values * known.pdf(values)))
    caption = "A good fit runs through the tops of the bars without chasing each one."
    return Chart("Density", value_scale(data, log=True), Scale("Density of the logarithm"), layers, caption)


def tail_chart(data: RecordView, spline: Verdict, gpd: Verdict, known: Any = None) -> Chart:
    ordered = data.ordered()
    ranks = np.unique(np.geomspace(1, max(int(np.count_nonzero(ordered > 0)) // 2, 2), 250).astype(np.intp))
    values = np.geomspace(ordered[-ranks[-1]], 2 * ordered[-1], 120)

    def observed(ranks: Indices) -> Whole:
        return Whole(ordered[-ranks], ranks / (len(ordered) + 1))

    thinned = points("Observed", *observed(ranks)[:2], size=4)
    layers = [
        replace(thinned, whole=lambda: observed(np.arange(1, ranks[-1] + 1))),
        unframed(
            set_aside(
                estimate(spline.name, values, spline.fit.sf(values), colours.LOG_HISTOSPLINE), spline.doubt
            )
        ),
    ]
    if gpd.fit is not None and len(above := values[values >= gpd.fit.threshold]):
        layers.append(unframed(set_aside(line(gpd.name, above, gpd.fit.sf(above), colours.GPD), gpd.doubt)))
    if known is not None:
        layers.append(unframed(truth(values, known.sf(values))))
    across = value_scale(data, log=True, limits=padded(values, log=True))
    up = Scale("Chance of exceeding", log=True, limits=(0.03 / len(ordered), 1))
    caption = (
        "A power-law tail is a straight line here. If the points bend down and away, the tail is lighter."
    )
    return Chart("Log-log tail", across, up, layers, caption)


def qq_chart(
    data: RecordView,
    name: str,
    qq: Callable[..., Floats],
    tolerance: Band | None = None,
    column: Column = "x",
) -> Chart:
    fitted, observed = data.real(qq(), column).T
    ends = [fitted.min(), fitted.max()]
    drawn = points("Observed", fitted, observed, colours.METHODS[name])
    drawn = replace(drawn, whole=lambda: Whole(*data.real(qq(thinned=False), column).T))
    layers = [guide("Perfect fit", ends, ends), drawn]
    caption = "A good fit keeps to the diagonal. The last few points always stray."
    if tolerance is not None:
        lower, upper = (data.real(edge, column).T for edge in (tolerance.lower, tolerance.upper))
        layers.append(
            band(f"{tolerance.level:.0%} tolerance", tuple(lower), tuple(upper), colours.METHODS[name])
        )
        caption = "A good fit keeps nearly all points inside the band."
    label = data.label(column)
    up = replace(value_scale(data, column), label=f"Observed {label}", shows=None)
    return Chart(f"QQ plot: {name}", Scale(f"Fitted {label}"), up, layers, caption)
