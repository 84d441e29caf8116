"""Curves of equal joint probability, on the data's scale and on standard ones, and their diagnostics."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.curves import FitByAngle, JointCurve, thin
from tailscope.intervals import Band
from tailscope.methods.return_curves import RayQuantiles, ReturnCurves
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
    line,
    merged,
    path,
    points,
    ribbon,
    truth,
)
from tailscope_dashboard.plots.clouds import scatter
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.scales import short_wait
from tailscope_dashboard.state.record_view import RecordView

# A band's outer edge should be in sight, but that of a heavy tail would squeeze the data into a corner.
BAND_ROOM = 0.75


def thinned(
    name: str, curve: Floats, colour: str, data: RecordView | None, most: int = 300, **style: Any
) -> Layer:
    """A joint curve, of which only an export holds every point. `data` turns it into real values."""
    signs = [data.axis(column).sign for column in data.columns] if data else [1, 1]
    return path(name, thin(curve, most) * signs, colour, whole=lambda: Whole(*(curve * signs).T), **style)


def curve_layer(data: RecordView, name: str, fit: JointCurve, p: float) -> Layer:
    return thinned(name, fit.curve(p), colours.METHODS[name], data, size=3, headline=True)


def isoline(data: RecordView, p: float, curve: Floats, real: bool = True) -> Layer:
    name = f"Isoline, {wording.wait(data.period(p), data.period_unit)}"
    return thinned(name, curve, colours.ISOLINES, data if real else None, 150)


def curve_chart(
    data: RecordView,
    title: str,
    layers: Sequence[Layer],
    p: float,
    axes: str = "auto",
    known: Any = None,
    fit: Any = None,
) -> Chart:
    """`axes` and `fit` are those of `pair_chart`."""
    true_curve = [] if known is None else [truth(*data.stage(known.curve, p).T)]
    chart = pair_chart(data, title, [*layers, *true_curve], axes, fit)
    return replace(chart, caption=f"{chart.caption} {data.basis}".strip())


def with_family(chart: Chart, data: RecordView, curves: Mapping[float, Layer], p: float) -> Chart:
    """Thin curves for scale, each labelled with its period, as is the chart's own curve of chance p.

    The curves are keyed by their chances, and are in the values that the chart converts.
    """
    # A curve close to the bold one would leave no room for either label.
    others = {key: chart.converted(each) for key, each in curves.items() if not 0.49 < key / p < 2.01}
    bold = next(layer for layer in chart.layers if layer.headline)
    # Rarer curves would squeeze the data, so the axes make no room for them.
    for near in (True, False):
        lines = [each for chance, each in others.items() if (chance > p) == near]
        layer = merged("Other isolines", lines, colours.ISOLINES, size=1, in_legend=False, framed=near)
        chart = chart.with_layers([layer])
    named = [(short_wait(data, data.period(chance)), each.xy) for chance, each in {p: bold, **others}.items()]
    return with_labels(chart, "Periods", named)


def band_layers(data: RecordView, limits: Band | None, colour: str, real: bool = False) -> list[Layer]:
    """`real` limits are in the columns' own values already."""
    if limits is None:
        return []
    lower, upper = (edge.T if real else data.real_curve(edge) for edge in (limits.lower, limits.upper))
    return [band(f"{limits.level:.0%} band", lower, upper, colour, room=BAND_ROOM, edges=BY_SEVERITY)]


def standard_chart(
    data: RecordView, fit: Any, layers: Sequence[Layer], caption: str, frechet: bool = True
) -> Chart:
    """The pairs under `layers`, on the fit's Fréchet or exponential scale."""
    name, place = ("Fréchet", fit.to_frechet) if frechet else ("exponential", fit.to_exponential)

    def cloud() -> list[Layer]:
        x, y = (place(*data.pair()) if isinstance(fit, JointCurve) else fit.frechet_points).T
        return scatter(x, y, data, log=(frechet, frechet))

    # Only the margins place the points, and most sliders leave those alone.
    pairs = data.stage.remember(standard_chart, (frechet, fit.margins), cloud)
    across, up = (Scale(f"{column}, {name} scale", frechet) for column in data.names.values())
    title = f"On the {name} scale"
    return Chart(title, across, up, [*pairs, *layers], caption, lambda x, y: tuple(place(x, y)))


def frechet_chart(data: RecordView, fit: JointCurve, p: float, family: Sequence[float]) -> Chart:
    exact = {chance: isoline(data, chance, fit.frechet_curve(chance), real=False) for chance in (p, *family)}
    curves = {chance: replace(each, x=each.x.clip(0.1), y=each.y.clip(0.1)) for chance, each in exact.items()}
    caption = (
        "Here rarer isolines are scaled copies of the base one. A square corner means that extremes come "
        "together."
    )
    bold = replace(curves[p], name="Isoline", size=3, headline=True)
    return with_family(standard_chart(data, fit, [bold], caption), data, curves, p)


def exponential_chart(data: RecordView, fit: JointCurve, p: float, known: Any = None) -> Chart:
    layers = [thinned("Return curve", fit.exponential_curve(p), colours.RETURN_CURVES, None, size=3)]
    if known is not None:
        layers.append(truth(*known.exponential_curve(p).T))
    caption = (
        "A straight diagonal means independence, and a square corner that extremes always come together."
    )
    return standard_chart(data, fit, layers, caption, frechet=False)


def _angle_scale(data: RecordView) -> Scale:
    return Scale(f"Angle from the axis of {data.axis().name} (degrees)", limits=(0, 90))


def count_chart(data: RecordView, fit: JointCurve, p: float) -> Chart:
    check = data.stage(fit.count_check, p)
    ends, name = [0, 90], f"{check.level:.0%} binomial interval"
    layers = [
        ribbon(name, ends, [check.lower] * 2, [check.upper] * 2, colours.DATA),
        guide("Expected", ends, [check.expected] * 2, "dashed"),
        line("Observed", check.angles, check.counts, colours.METHODS[fit.name]),
    ]
    top = 1.15 * max(check.upper, check.counts.max(), 1)
    caption = (
        f"A good curve stays in the band, as {wording.percent(check.share_inside, 2)} of this one does. "
        "Extremes that come in runs scatter more widely than the band allows."
    )
    title = f"Observations beyond the curve ({wording.wait(data.period(check.p), data.period_unit)})"
    return Chart(title, _angle_scale(data), Scale("Count", limits=(0, top)), layers, caption)


def fit_by_angle_chart(data: RecordView, check: FitByAngle) -> Chart:
    layers = [
        ribbon("Resampled range", check.angles, check.lower, check.upper, colours.RETURN_CURVES, framed=True),
        line("Median", check.angles, check.median, colours.RETURN_CURVES),
        guide("p", [0, 90], [check.p] * 2, "dashed"),
    ]
    caption = (
        f"A good curve keeps p inside the band, as {wording.percent(check.share_inside, 2)} of this one does."
    )
    title = f"Goodness of fit by angle ({wording.wait(data.period(check.p), data.period_unit)})"
    return Chart(title, _angle_scale(data), Scale("Share of observations beyond"), layers, caption)


def adf_chart(fit: ReturnCurves, known: Any = None) -> Chart:
    def drawn(layer: Layer) -> Layer:
        step = max(1, len(fit.rays) // 200)
        return replace(layer, x=layer.x[::step], y=layer.y[::step], sources=[layer])

    layers = [
        drawn(guide("Lower bound", fit.rays, fit.lower_bound, "dashed")),
        guide("Independence", [0, 1], [1, 1]),
        drawn(estimate("λ(w)", fit.rays, fit.adf, colours.RETURN_CURVES)),
    ]
    if known is not None:
        layers.append(drawn(truth(fit.rays[1:-1], known.adf(fit.rays[1:-1]))))
    caption = (
        "On the lower bound, extremes come together. At 1 they are independent, and above it they avoid "
        "each other."
    )
    return Chart("Angular dependence function", Scale("Ray w", limits=(0, 1)), Scale("λ(w)"), layers, caption)


def ray_chart(fit: ReturnCurves, found: RayQuantiles) -> Chart:
    def whole() -> Whole:
        every = fit.ray_quantiles(found.ray, thinned=False)
        return Whole(every.model, every.empirical)

    ends = [found.model.min(), found.model.max()]
    drawn = points("Observed", found.model, found.empirical, colours.RETURN_CURVES, whole=whole)
    layers = [guide("Perfect fit", ends, ends), drawn]
    if found.lower is not None and found.upper is not None:
        layers.append(ribbon("Tolerance", found.model, found.lower, found.upper, colours.RETURN_CURVES))
    caption = "A good λ(w) keeps the points near the diagonal."
    title = f"QQ plot at ray {found.ray:g}"
    return Chart(title, Scale("Model quantile"), Scale("Observed quantile"), layers, caption)
