"""Plots for choosing a threshold, a dependence class and a block length."""

from typing import Any

import numpy as np

from tailscope.arrays import Floats
from tailscope.diagnostics import Autocorrelation, DependenceStability, Estimates, ThresholdStability
from tailscope_dashboard.plots import colours
from tailscope_dashboard.plots.chart import Chart, Layer, Scale, guide, line, padded, ribbon, truth
from tailscope_dashboard.state.record_view import RecordView


def _with_band(name: str, x: Floats, estimates: Estimates, level: float, colour: str) -> list[Layer]:
    return [
        ribbon(f"{level:.0%} band", x, estimates.lower, estimates.upper, colour),
        line(name, x, estimates.value, colour),
    ]


def _range(estimates: Estimates) -> tuple[float, float]:
    """Room for the estimate and most of its band, whose far end can be huge."""
    middle = slice(0, max(1, 3 * len(estimates.value) // 4))
    return padded(np.concatenate([estimates.value, estimates.lower[middle], estimates.upper[middle]]))


def stability_charts(
    data: RecordView, found: ThresholdStability, chosen: float, suggested: float, known: Any
) -> list[Chart]:
    """Mean excess, shape and modified scale against the threshold of X. Thresholds are given as values."""
    thresholds, unit = data.real(found.thresholds), data.axis().unit
    in_units = f" ({unit})" if unit else ""
    straight, level = (f"Beyond a good threshold it {what}." for what in ("runs straight", "stays level"))
    parts = (
        ("Mean residual life", f"Mean excess{in_units}", found.mean_excess, straight),
        ("Stability of the shape", "Shape ξ (positive: heavy tail)", found.shape, level),
        ("Stability of the scale", f"Modified scale{in_units}", found.modified_scale, level),
    )
    truths: list[Floats | None] = [None] * 3
    if known is not None:
        truths[0] = data.stage.remember(stability_charts, known, lambda: known.mean_excess(found.thresholds))
        truths[1] = np.full(len(thresholds), known.shape)
    charts = []
    for (title, label, estimates, caption), true_values in zip(parts, truths, strict=True):
        limits = _range(estimates)
        layers = _with_band("Estimate", thresholds, estimates, found.level, colours.GPD)
        if true_values is not None:
            layers.append(truth(thresholds, true_values))
        layers.append(guide("Suggested", data.real([suggested] * 2), limits))
        layers.append(line("Chosen", data.real([chosen] * 2), limits, colours.INK, size=1.5))
        across = Scale(f"Threshold: {data.label()}")
        charts.append(Chart(title, across, Scale(label, limits=limits), layers, caption))
    return charts


def dependence_charts(found: DependenceStability, known: Any) -> list[Chart]:
    quantiles = found.quantiles
    truths: list[Floats | None] = [None] * 3
    if known is not None:
        truths = [known.chi_at(quantiles), known.chi_bar_at(quantiles), np.full(len(quantiles), known.eta)]
    parts = (
        ("χ(u)", found.chi, 0, "χ levels off above 0 if extremes come together, and falls to 0 if not."),
        ("χ̄(u)", found.chi_bar, 1, "If extremes come together, χ̄ rises to 1. At 0 they are independent."),
        ("η", found.eta, 1, "η near 1 means that extremes come together, and ½ that they are independent."),
    )
    charts = []
    for (name, estimates, mark, caption), true_values in zip(parts, truths, strict=True):
        layers = _with_band("Estimate", 1 / (1 - quantiles), estimates, found.level, colours.ISOLINES)
        layers.append(guide("Limit", 1 / (1 - quantiles[[0, -1]]), [mark] * 2, in_legend=False))
        if true_values is not None:
            layers.append(truth(1 / (1 - quantiles), true_values, framed=False))
        low = min(0, *_range(estimates))
        across = Scale("Threshold: the top 1 in …", log=True)
        title = "Hill plot of η" if name == "η" else f"Tail dependence {name}"
        charts.append(Chart(title, across, Scale(name, limits=(low - 0.05, 1.15)), layers, caption))
    return charts


def autocorrelation_chart(name: str, found: Autocorrelation, reason: str) -> Chart:
    ends = found.lags[[0, -1]]
    layers = [
        ribbon("Noise", ends, [-found.noise] * 2, [found.noise] * 2, colours.DATA, framed=True),
        line("All values", found.lags, found.ranks, colours.DATA),
        line("Extremes", found.lags, found.exceedances, colours.GPD),
    ]
    caption = f"Independent rows stay in the grey strip. {reason}"
    return Chart(f"Autocorrelation of {name}", Scale("Lag (rows)"), Scale("Correlation"), layers, caption)
