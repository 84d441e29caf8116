"""One-variable models: their return levels, densities and QQ plots."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tailscope.arrays import Indices
from tailscope.assessment.verdicts import Verdict
from tailscope.distributions.gpd import GpdFit
from tailscope.distributions.return_levels import observed_return_periods
from tailscope.intervals import Band, Interval
from tailscope.methods.log_histospline import LogHistosplineFit
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    BY_SEVERITY,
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
    layers = [set_aside(estimate(lead.name, periods, lead.return_level(periods), colour, 3.5), lead.doubt)]
    for each in others:
        own = periods[periods >= periods_drawn(data, each)[0]]
        thin = line(each.name, own, each.return_level(own), colours.METHODS[each.name], size=1.4)
        layers.append(set_aside(thin, each.doubt))
    if limits is not None:
        name = f"{limits.level:.0%} range"
        layers.append(ribbon(name, periods, limits.lower, limits.upper, colour, alpha=0.12))
    if known is not None:
        layers.append(truth(periods, lead.true_levels(known, periods, data.per_year)))
    layers.append(data.stage(_observed_years if lead.model.yearly else _observed, data, column, periods[0]))
    # The far ends of the band and of the other models may be huge, and would flatten the answer.
    near = max(asked, 200 * data.period_multiplier)
    shown = [layers[0].y, layers[-1].y]
    low, high = padded(np.concatenate(shown))
    for x, y in (layer.outline() for layer in layers if layer.framed or lead.leads):
        shown.append(y[x <= near].clip(2 * low - high, 2 * high - low))
    if asked >= periods[0]:
        level = lead.return_level(asked)
        layers.append(points("Asked", asked, level, colour, size=12, alpha=1, in_legend=False))
    up = value_scale(data, column, limits=padded(np.concatenate(shown)))
    caption = YEARLY if lead.model.yearly else data.basis
    return Chart("Return levels", period_scale(data), up, layers, caption)


def _observed(data: RecordView, column: Column, shortest: float) -> Layer:
    def whole() -> Whole:
        every = observed_return_periods(data.values(column), data.per_year, len(data.values(column)))
        return Whole(every.years, data.real(every.values, column), data.dates(every.rows))

    seen = observed_return_periods(data.values(column), data.per_year, MOST_OBSERVED)
    kept = seen.years >= shortest
    values, text = data.real(seen.values[kept], column), data.describe(seen.rows[kept])
    return points("Observed", seen.years[kept], values, text=text, whole=whole)


def _observed_years(data: RecordView, column: Column, shortest: float) -> Layer:
    maxima = data.record.annual_maxima(column)
    seen = observed_return_periods(maxima.values, 1, max(len(maxima.values), 1))
    when = maxima.years[seen.rows] if maxima.times is None else map(data.when, maxima.times[seen.rows])
    told = data.say_yearly(seen.values, maxima.years[seen.rows], column)
    text = [f"{time}\n{value}" for time, value in zip(when, told, strict=True)]
    name = f"Each year's {'highest' if data.axis(column).sign > 0 else 'lowest'}"
    every = points(name, seen.years, data.real(seen.values, column), text=text)
    first = int(np.searchsorted(seen.years, shortest))
    return points(name, every.x[first:], every.y[first:], text=text[first:], sources=[every])


def density_chart(data: RecordView, spline: Verdict, known: Any = None) -> Chart:
    fit = spline.fit_as(LogHistosplineFit)
    edges = fit.histogram_edges
    values = np.geomspace(edges[0], edges[-1], 300)
    # Per unit of log value, so that equal areas on the log axis hold equal shares.
    heights = fit.histogram_density * np.diff(edges) / np.diff(np.log(edges))
    bold = estimate(spline.name, values, values * fit.pdf(values), colours.LOG_HISTOSPLINE)
    layers = [histogram("Histogram", edges, heights), set_aside(bold, spline.doubt)]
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

    bold = estimate(
        spline.name,
        values,
        spline.fit_as(LogHistosplineFit).sf(values),
        colours.LOG_HISTOSPLINE,
        framed=False,
    )
    layers = [
        points("Observed", *observed(ranks)[:2], size=4, whole=lambda: observed(np.arange(len(ordered)) + 1)),
        set_aside(bold, spline.doubt),
    ]
    if isinstance(gpd.fit, GpdFit) and len(above := values[values >= gpd.fit.threshold]):
        thin = line(gpd.name, above, gpd.fit.sf(above), colours.GPD, framed=False)
        layers.append(set_aside(thin, gpd.doubt))
    if known is not None:
        layers.append(truth(values, known.sf(values), framed=False))
    across = value_scale(data, log=True, limits=padded(values, log=True))
    up = Scale("Chance of exceeding", log=True, limits=(0.03 / len(ordered), 1))
    caption = (
        "A power-law tail is a straight line here. If the points bend down and away, the tail is lighter."
    )
    return Chart("Log-log tail", across, up, layers, caption)


def qq_chart(
    data: RecordView, title: str, fit: Any, tolerance: Band | None = None, column: Column = "x"
) -> Chart:
    def whole() -> Whole:
        return Whole(*data.real(fit.qq(thinned=False), column).T)

    fitted, observed = data.real(fit.qq(), column).T
    ends, colour = [fitted.min(), fitted.max()], colours.METHODS[fit.name]
    layers = [guide("Perfect fit", ends, ends), points("Observed", fitted, observed, colour, whole=whole)]
    caption = "A good fit keeps to the diagonal. The last few points always stray."
    if tolerance is not None:
        lower, upper = (data.real(edge, column).T for edge in (tolerance.lower, tolerance.upper))
        layers.append(band(f"{tolerance.level:.0%} tolerance", lower, upper, colour, edges=BY_SEVERITY))
        caption = "A good fit keeps nearly all points inside the band."
    across, up = (Scale(f"{how} {data.label(column)}") for how in ("Fitted", "Observed"))
    return Chart(title, across, up, layers, caption)
