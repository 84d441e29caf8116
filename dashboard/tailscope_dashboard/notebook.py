"""Any result as a HoloViews plot, in one call."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailscope import InputError, select, wording
from tailscope.assessment.assess import Assessment
from tailscope.assessment.best import BestEstimate, BestJointEstimate
from tailscope.assessment.models import BEST, MODELS
from tailscope.assessment.verdicts import Verdict
from tailscope.curves import JointCurve
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.inputs import require_per_year
from tailscope.methods.spectral_measure import SpectralMeasure
from tailscope.methods.tail_density import JointTailDensity, TailDensity
from tailscope.records.record import Record
from tailscope_dashboard.plots import colours, joint, spectral, tail_density
from tailscope_dashboard.plots.chart import Chart, path
from tailscope_dashboard.plots.holoviews import linked, overlay
from tailscope_dashboard.plots.record import (
    has_seasons,
    linked_series,
    overview_chart,
    scatter_chart,
    season_chart,
)
from tailscope_dashboard.plots.return_levels import periods_drawn, return_level_chart
from tailscope_dashboard.state.record_view import RecordView


def plot_result(result: object, record: Record | None, p: float, quantile: float) -> Any:
    if isinstance(result, Record):
        return _explorer(RecordView(result))
    return overlay(_chart(result, record, p, quantile))


def _explorer(data: RecordView) -> Any:
    series = [linked_series(data, column) for column in data.columns]
    others = [scatter_chart(data)] if "y" in data.columns else []
    others += [season_chart(data, column) for column in data.columns if has_seasons(data)]
    return linked(series, overview_chart(series[0]), others)


def _chart(result: object, record: Record | None, p: float, quantile: float) -> Chart:
    def data(*columns: Any, per_year: float | None = None) -> RecordView:
        frame = pd.DataFrame(dict(zip("xy", columns, strict=False)))
        return RecordView(record or select(frame, y="y" if len(columns) > 1 else None, per_year=per_year))

    match result:
        case Assessment(fitted=[lead, *_]):
            return return_level_chart(RecordView(lead.record), result.fitted)
        case BestEstimate() | BestJointEstimate() if record is None:
            raise InputError("A best estimate is plotted with its record. Pass that too: plot(best, record).")
        case BestJointEstimate() if record is not None:
            years = 1 / (p * require_per_year(record.per_year))
            curve = path(result.name, result.curve(years), colours.BEST, size=3)
            return joint.curve_chart(
                RecordView(record), f"Passed together {wording.in_years(years)}", [curve], p, fit=result
            )
        case BestEstimate() if record is not None:
            column = "y" if result.axis == record.y_axis != record.x_axis else "x"
            view, best = RecordView(record), Verdict(BEST, record, column, result)
            return return_level_chart(view, [best], limits=best.interval(periods_drawn(view, best)))
        case ReturnLevels():
            model = next(each for each in MODELS.values() if each.name == result.name)
            if model.annual:
                shown = select(pd.DataFrame({"Annual maximum": result.values}), per_year=1)
                shown = replace(shown, axes=record.axes[:1]) if record else shown
            else:
                shown = data(result.values, per_year=require_per_year(result.per_year)).record
            return return_level_chart(RecordView(shown), [Verdict(model, shown, "x", result)])
        case JointCurve():
            pair = data(result.pairs.x, result.pairs.y)
            layers = [joint.curve_layer(pair, result.name, result, p)]
            return joint.curve_chart(pair, f"Passed together with probability {p:g}", layers, p, fit=result)
        case SpectralMeasure():
            paired = record is not None and record.y is not None
            return spectral.density_chart(
                result, [axis.name for axis in record.axes] if record and paired else "xy"
            )
        case TailDensity():
            return tail_density.density_chart(
                data(*result.columns), result.curves(result.threshold_at(quantile))
            )
        case JointTailDensity():
            return tail_density.contour_chart(
                data(*result.columns), result.contours(result.threshold_at(quantile))
            )
    raise InputError(
        f"A {type(result).__name__} cannot be plotted. Pass a record, or the result of a fit_ function."
    )
