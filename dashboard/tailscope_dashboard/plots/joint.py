"""Curves of equal joint probability, on the data's scale and on standard ones, and their diagnostics."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.curves import CountCheck, FitByAngle, JointCurve, thin
from tailscope.intervals import Band
from tailscope.methods.return_curves import RayQuantiles, ReturnCurves
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Layer,
    Scale,
    Whole,
    band,
    estimate,
    guide,
    joined,
    line,
    path,
    points,
    ribbon,
    truth,
    unframed,
)
from tailscope_dashboard.plots.clouds import scatter
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.scales import short_wait
from tailscope_dashboard.state.record_view import RecordView

# A band's outer edge should be in sight, but that of a heavy tail would squeeze the data into a corner.
BAND_ROOM = 0.75


def standard_scales(data: RecordView, frechet: bool) -> tuple[Scale, Scale]:
    across, up = (
        Scale(f"{name}, {'Fréchet' if frechet else 'exponential'} scale", frechet)
        for name in data.names.values()
    )
    return across, up


def curve_layer(data: RecordView, name: str, fit: JointCurve, p: float) -> Layer:
    return estimate(name, *data.real_curve(thin(fit.curve(p))), colours.METHODS[name])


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


def with_family(
    chart: Chart, data: RecordView, curves: Mapping[float, Floats], p: float, bold: Floats
) -> Chart:
    """Thin curves for scale, each labelled with its period, as is the `bold` one of chance p.

    The curves are keyed by their chances, and are in the values that the chart converts.
    """
    # A curve close to the bold one would leave no room for either label.
    others = {chance: curve for chance, curve in curves.items() if not 0.49 < chance / p < 2.01}
    # Rarer curves would squeeze the data, so the axes make no room for them.
    near = joined(curve for chance, curve in others.items() if chance > p)
    far = joined(curve for chance, curve in others.items() if chance < p)
    layers = [
        replace(
            path("Other isolines", lines, colours.ISOLINES, size=1), in_legend=False, framed=lines is near
        )
        for lines in (near, far)
    ]
    convert = chart.convert or (lambda x, y: (x, y))
    named = [
        (short_wait(data, data.period(chance)), np.column_stack(convert(*curve.T)))
        for chance, curve in {p: bold, **others}.items()
    ]
    return with_labels(chart.with_layers(map(chart.converted, layers)), "Periods", named)


def band_layers(data: RecordView, limits: Band | None, colour: str, real: bool = False) -> list[Layer]:
    """`real` limits are in the columns' own values already."""
    if limits is None:
        return []
    lower, upper = (tuple(edge.T) if real else data.real_curve(edge) for edge in (limits.lower, limits.upper))
    return [replace(band(f"{limits.level:.0%} band", lower, upper, colour), room=BAND_ROOM)]


def refit_layer(data: RecordView, limits: Band, colour: str) -> Layer:
    curves = data.real_curve(joined(thin(each, 60) for each in limits.examples))
    return unframed(replace(line("Refits", *curves, colour, size=1), alpha=0.25))


def centre_layers(data: RecordView, limits: Band, colour: str) -> list[Layer]:
    return [
        line("Mean of refits", *data.real_curve(limits.mean), colour, dash="dotted", size=1.5),
        line("Median of refits", *data.real_curve(limits.median), colour, dash="dashdot", size=1.5),
    ]


def _standard_cloud(data: RecordView, fit: JointCurve, frechet: bool) -> list[Layer]:
    # Only the margins place the points, and most sliders leave those alone.
    place = fit.to_frechet if frechet else fit.to_exponential

    def draw() -> list[Layer]:
        x, y = place(*data.pair()).T
        return scatter(x, y, data, log=(frechet, frechet))

    return data.stage.remember(_standard_cloud, (frechet, *fit.margins), draw)


def frechet_chart(data: RecordView, fit: JointCurve, p: float, family: Sequence[float]) -> Chart:
    curves = {chance: np.maximum(thin(fit.frechet_curve(chance), 150), 0.1) for chance in (p, *family)}
    layers = [
        *_standard_cloud(data, fit, frechet=True),
        estimate("Isoline", curves[p][:, 0], curves[p][:, 1], colours.ISOLINES),
    ]
    caption = (
        "Here rarer isolines are scaled copies of the base one. A square corner means that extremes come "
        "together."
    )
    scales = standard_scales(data, frechet=True)
    chart = Chart("On the Fréchet scale", *scales, layers, caption, lambda x, y: tuple(fit.to_frechet(x, y)))
    return with_family(chart, data, curves, p, curves[p])


def exponential_chart(data: RecordView, fit: JointCurve, p: float, known: Any = None) -> Chart:
    layers = [
        *_standard_cloud(data, fit, frechet=False),
        path("Return curve", thin(fit.exponential_curve(p)), colours.RETURN_CURVES, size=3),
    ]
    if known is not None:
        layers.append(truth(*known.exponential_curve(p).T))
    return Chart(
        "On the exponential scale",
        *standard_scales(data, frechet=False),
        layers,
        "A straight diagonal means independence, and a square corner that extremes always come together.",
        lambda x, y: tuple(fit.to_exponential(x, y)),
    )


def _angle_scale(data: RecordView) -> Scale:
    return Scale(f"Angle from the axis of {data.axis().name} (degrees)", limits=(0, 90))


def count_chart(data: RecordView, check: CountCheck, colour: str) -> Chart:
    ends = [0, 90]
    layers = [
        ribbon(
            f"{check.level:.0%} binomial interval", ends, [check.lower] * 2, [check.upper] * 2, colours.DATA
        ),
        guide("Expected", ends, [check.expected] * 2, "dashed"),
        line("Observed", check.angles, check.counts, colour),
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
        replace(
            ribbon("Resampled range", check.angles, check.lower, check.upper, colours.RETURN_CURVES),
            framed=True,
        ),
        line("Median", check.angles, check.median, colours.RETURN_CURVES),
        guide("p", [0, 90], [check.p] * 2, "dashed"),
    ]
    caption = (
        f"A good curve keeps p inside the band, as {wording.percent(check.share_inside, 2)} of this one does."
    )
    return Chart(
        f"Goodness of fit by angle ({wording.wait(data.period(check.p), data.period_unit)})",
        _angle_scale(data),
        Scale("Share of observations beyond"),
        layers,
        caption,
    )


def adf_chart(fit: ReturnCurves, known: Any = None) -> Chart:
    step = max(1, len(fit.rays) // 200)
    rays = fit.rays[::step]
    layers = [
        guide("Lower bound", rays, fit.lower_bound[::step], "dashed"),
        guide("Independence", [0, 1], [1, 1]),
        estimate("λ(w)", rays, fit.adf[::step], colours.RETURN_CURVES),
    ]
    if known is not None:
        layers.append(truth(rays[1:-1], known.adf(rays[1:-1])))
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
    layers = [
        guide("Perfect fit", ends, ends),
        replace(points("Observed", found.model, found.empirical, colours.RETURN_CURVES), whole=whole),
    ]
    if found.lower is not None and found.upper is not None:
        layers.append(ribbon("Tolerance", found.model, found.lower, found.upper, colours.RETURN_CURVES))
    caption = "A good λ(w) keeps the points near the diagonal."
    return Chart(
        f"QQ plot at ray {found.ray:g}", Scale("Model quantile"), Scale("Observed quantile"), layers, caption
    )
