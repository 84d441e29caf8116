"""The spectral measure: its density, its distribution, the Pickands function, and the points behind them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tailscope import wording
from tailscope.intervals import Band
from tailscope.methods.spectral_measure import SpectralMeasure
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import (
    Chart,
    Layer,
    Scale,
    band,
    estimate,
    guide,
    histogram,
    line,
    merged,
    path,
    set_aside,
    truth,
)
from tailscope_dashboard.plots.joint import standard_chart
from tailscope_dashboard.plots.labels import with_labels
from tailscope_dashboard.state.record_view import RecordView

CONTOURS = (0.5, 0.9, 0.99, 0.999)


def _curves(
    fit: SpectralMeasure, part: str, name: str, model: bool, limits: Band | None, known: Any
) -> list[Layer]:
    w = fit.curves.w
    layers = [estimate(name, w, getattr(fit.curves, part), colours.SPECTRAL)]
    if model:
        fitted = getattr(fit.asymmetric_logistic, part)(w)
        layers.append(line("Asymmetric logistic", w, fitted, colours.PARAMETRIC, size=1.5))
    if limits is not None:
        layers.append(band(f"{limits.level:.0%} band", limits.lower.T, limits.upper.T, colours.SPECTRAL))
    if known is not None:
        layers.append(truth(w, getattr(known.spectral, part)(w)))
    return layers


def density_chart(
    fit: SpectralMeasure,
    names: Sequence[str],
    model: bool = False,
    limits: Band | None = None,
    known: Any = None,
    doubt: str = "",
) -> Chart:
    """`names` are those of the two columns."""
    heights, edges = np.histogram(fit.angles, min(40, max(8, len(fit.angles) // 10)), (0, 1), density=True)
    curves = _curves(fit, "pdf", "Beta-kernel estimate", model, limits, known)
    # A density can be unbounded at the ends.
    inner = [layer.y[(layer.x > 0.04) & (layer.x < 0.96)].max() for layer in curves if layer.framed]
    up = Scale("Density h(w)", limits=(min(0, 1.1 * curves[0].y.min()), 1.12 * max(*inner, heights.max())))
    caption = (
        "Mass in the middle means that extremes come together, and mass at the ends that they come alone."
    )
    across = Scale(f"Angle w (0: only {names[1]} is extreme, ½: both, 1: only {names[0]})", limits=(0, 1))
    layers = [histogram("Angles", edges, heights), set_aside(curves[0], doubt), *curves[1:]]
    return Chart("Angular density", across, up, layers, caption)


def distribution_chart(fit: SpectralMeasure, model: bool, limits: Band | None, known: Any) -> Chart:
    w, share = fit.steps.T
    steps = line("Unsmoothed", np.repeat(w, 2)[1:], np.repeat(share, 2)[:-1], colours.DATA, size=1.5)
    layers = [steps, *_curves(fit, "cdf", "Smoothed", model, limits, known)]
    caption = "A good concentration keeps the smooth curve close to the steps."
    return Chart("Angular distribution", Scale("Angle w", limits=(0, 1)), Scale("H(w)"), layers, caption)


def pickands_chart(fit: SpectralMeasure, model: bool, limits: Band | None, known: Any) -> Chart:
    layers = [
        guide("Limits", [0, 0.5, 1, 0], [1, 0.5, 1, 1]),
        *_curves(fit, "pickands", "Estimate", model, limits, known),
    ]
    caption = "A valid estimate is convex and inside the triangle. The deeper it dips, the stronger the link."
    return Chart("Pickands function", Scale("Angle w", limits=(0, 1)), Scale("A(w)"), layers, caption)


def frechet_chart(data: RecordView, fit: SpectralMeasure) -> Chart:
    contours = {wording.percent(level): fit.contour(level) for level in CONTOURS}
    lines = [path(f"{share} contour", each, colours.SPECTRAL) for share, each in contours.items()]
    layers = [
        path("Threshold", fit.frechet_threshold, colours.INK, dash="dashed", size=1.5, framed=False),
        merged("Contours of the distribution", lines, colours.SPECTRAL, size=1.5, framed=False),
    ]
    caption = (
        "Points past the threshold give the angles; they should spread alike near it and far out. "
        "A contour marks where that share of the fitted distribution lies below and to the left."
    )
    return with_labels(standard_chart(data, fit, layers, caption), "Levels", list(contours.items()))
