"""The axes of a record's plots."""

from tailscope import wording
from tailscope_dashboard.plots.chart import Limits, Scale
from tailscope_dashboard.state.record_view import Column, RecordView


def value_scale(
    data: RecordView, column: Column = "x", *, log: bool = False, limits: Limits | None = None
) -> Scale:
    return Scale(data.label(column), log, limits, column)


def time_scale(data: RecordView, label: str) -> Scale:
    return Scale(label, shows="time", calendar=data.record.calendar)


def short_wait(data: RecordView, period: float) -> str:
    """A period as a tick or a curve's label has room for it."""
    return wording.wait(period) if data.has_years else f"1 in {wording.period(period)}"


def period_scale(data: RecordView, limits: Limits | None = None) -> Scale:
    return Scale(f"Return period ({data.period_unit}s)", log=True, limits=limits)
