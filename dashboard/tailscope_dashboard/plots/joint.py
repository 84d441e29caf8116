"""Curves of equal joint probability, on the data's scale and on standard ones, and their diagnostics."""

from collections.abc import Callable, Sequence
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
    labels,
    line,
    padded,
    path,
    points,
    ribbon,
    truth,
    unframed,
    unlisted,
)
from tailscope_dashboard.plots.clouds import scatter
from tailscope_dashboard.plots.scales import axis_ceilings, pair_cloud, value_scale
from tailscope_dashboard.state.record_view import RecordView

FRECHET = Scale("X on the Fréchet scale", log=True), Scale("Y on the Fréchet scale", log=True)
ANGLE = Scale("Angle from the X axis (degrees)", limits=(0, 90))


def curve_layer(data: RecordView, name: str, fit: JointCurve, p: float) -> Layer:
    return estimate(name, *data.real_curve(thin(fit.curve(p))), colours.METHODS[name])


def curve_chart(
    data: RecordView, title: str, layers: Sequence[Layer], p: float, log: bool, known: Any
) -> Chart:
    ceilings = axis_ceilings(data, log)
    drawn = [*pair_cloud(data, log, ceilings), *layers]
    if known is not None:
        drawn.append(truth(*data.stage(known.curve, p).T))
    scales = [value_scale(data, column, log=log) for column in data.columns]
    for number, ceiling in enumerate(ceilings):
        if ceiling < np.inf:
            values = np.concatenate([layer.outline()[number] for layer in drawn if layer.framed])
            scales[number] = replace(scales[number], limits=(padded(values.clip(max=ceiling))[0], ceiling))
    cut = " High values lie off the plot." * (min(ceilings) < np.inf)
    return Chart(title, scales[0], scales[1], drawn, data.basis + cut)


def family(
    data: RecordView,
    curve: Callable[[float], tuple[Floats, Floats]],
    p: float,
    colour: str,
    ceilings: Sequence[float] = (np.inf, np.inf),
) -> list[Layer]:
    """Curves ten and a hundred times as common as p, and ten times as rare, each with its label."""
    chances = [chance for chance in (100 * p, 10 * p, p, p / 10) if chance <= 0.1001]
    curves = {chance: np.column_stack(curve(chance)) for chance in chances}
    others = joined(each for chance, each in curves.items() if chance != p)
    shown = [each[(each < np.multiply(ceilings, 0.8)).all(axis=1)] for each in curves.values()]
    x, y = _label_places(shown if all(map(len, shown)) else list(curves.values())).T
    names = [
        wording.once_in(data.period(chance), data.period_unit).removeprefix("once in ") for chance in chances
    ]
    return [
        unlisted(path("Other isolines", others, colour, size=1.2)),
        labels("Periods", x, y, names, colours.INK),
    ]


def _label_places(curves: Sequence[Floats]) -> Floats:
    """The left ends, unless a bounded Y crowds them together; then the first places further on with room."""
    span = np.ptp(np.concatenate(curves), axis=0)
    for share in (0, 0.25, 0.5, 0.75):
        places = np.array([curve[int(share * len(curve))] for curve in curves])
        # Labels are wide and low.
        if (np.abs(np.diff(places, axis=0)) > span * [0.15, 0.045]).any(axis=1).all():
            break
    return places


def band_layers(data: RecordView, limits: Band | None, colour: str, real: bool = False) -> list[Layer]:
    """`real` limits are in the columns' own values already."""
    if limits is None:
        return []
    lower, upper = (tuple(edge.T) if real else data.real_curve(edge) for edge in (limits.lower, limits.upper))
    return [band(f"{limits.level:.0%} band", lower, upper, colour)]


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
        return scatter(x, y, data, log=frechet)

    return data.stage.remember(_standard_cloud, (frechet, *fit.margins), draw)


def frechet_chart(data: RecordView, fit: JointCurve, p: float) -> Chart:
    def curve(chance: float) -> tuple[Floats, Floats]:
        x, y = np.maximum(thin(fit.frechet_curve(chance)), 0.1).T
        return x, y

    layers = [
        *_standard_cloud(data, fit, frechet=True),
        *family(data, curve, p, colours.ISOLINES),
        estimate("Isoline", *curve(p), colours.ISOLINES),
    ]
    caption = (
        "Here rarer isolines are scaled copies of the base one. A square corner means that extremes come "
        "together."
    )
    return Chart("On the Fréchet scale", *FRECHET, layers, caption, lambda x, y: tuple(fit.to_frechet(x, y)))


def exponential_chart(data: RecordView, fit: JointCurve, p: float, known: Any = None) -> Chart:
    layers = [
        *_standard_cloud(data, fit, frechet=False),
        path("Return curve", thin(fit.exponential_curve(p)), colours.RETURN_CURVES, size=3),
    ]
    if known is not None:
        layers.append(truth(*known.exponential_curve(p).T))
    return Chart(
        "On the exponential scale",
        Scale("X on the exponential scale"),
        Scale("Y on the exponential scale"),
        layers,
        "A straight diagonal means independence, and a square corner that extremes always come together.",
        lambda x, y: tuple(fit.to_exponential(x, y)),
    )


def count_chart(check: CountCheck, colour: str) -> Chart:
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
    return Chart("Observations beyond the curve", ANGLE, Scale("Count", limits=(0, top)), layers, caption)


def fit_by_angle_chart(check: FitByAngle) -> Chart:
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
    return Chart("Goodness of fit by angle", ANGLE, Scale("Share of observations beyond"), layers, caption)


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
    caption = "A good λ(w) keeps the points near the diagonal. Choose the ray under More settings."
    return Chart(
        f"QQ plot at ray {found.ray:g}", Scale("Model quantile"), Scale("Observed quantile"), layers, caption
    )
