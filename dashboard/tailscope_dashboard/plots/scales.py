"""The axes of a record's plots, and its pairs as a cloud on them."""

import numpy as np

from tailscope_dashboard.plots.chart import Layer, Limits, Scale
from tailscope_dashboard.plots.clouds import scatter
from tailscope_dashboard.state.record_view import Column, RecordView


def value_scale(
    data: RecordView, column: Column = "x", *, log: bool = False, limits: Limits | None = None
) -> Scale:
    return Scale(data.label(column), log, limits, column)


def pair_scales(data: RecordView, log: bool = False) -> tuple[Scale, Scale]:
    return value_scale(data, "x", log=log), value_scale(data, "y", log=log)


def period_scale(data: RecordView, limits: Limits | None = None) -> Scale:
    return Scale(f"Return period ({data.period_unit}s)", log=True, limits=limits)


def axis_ceilings(data: RecordView, log: bool) -> tuple[float, ...]:
    """Where to cut an axis of low extremes, if the high ones would squeeze them into its edge."""
    return tuple(np.inf if log or data.axis(each).sign > 0 else _ceiling(data, each) for each in data.columns)


def _ceiling(data: RecordView, column: Column) -> float:
    lowest, usual, highest = data.real([data.quantile(share, column) for share in (1, 0.4, 0)], column)
    return float(usual) if 0 < 5 * (usual - lowest) < highest - usual else np.inf


def pair_cloud(
    data: RecordView, log: bool = False, ceilings: tuple[float, ...] = (np.inf, np.inf)
) -> list[Layer]:
    def draw() -> list[Layer]:
        x, y = data.real(data.pair()[0]), data.real(data.pair()[1], "y")
        signs = data.axis("x").sign, data.axis("y").sign
        return scatter(x, y, data, log=log, signs=signs, ceilings=ceilings)

    return data.stage.remember(pair_cloud, (log, ceilings), draw)
