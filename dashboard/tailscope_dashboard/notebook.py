"""Any result as a HoloViews plot, in one call."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailscope import InputError, select
from tailscope.assessment.assess import Assessment
from tailscope.assessment.models import MODELS
from tailscope.assessment.verdicts import Verdict
from tailscope.curves import JointCurve
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.inputs import require_per_year
from tailscope.methods.spectral_measure import SpectralMeasure
from tailscope.methods.tail_density import JointTailDensity, TailDensity
from tailscope.records.record import Record, Rows
from tailscope_dashboard.plots import joint, spectral, tail_density
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.plots.holoviews import overlay
from tailscope_dashboard.plots.return_levels import return_level_chart
from tailscope_dashboard.state.record_view import RecordView


def plot_result(result: object, record: Record | None, p: float, quantile: float) -> Any:
    return overlay(_chart(result, record, p, quantile))


def _chart(result: object, record: Record | None, p: float, quantile: float) -> Chart:
    def data(*columns: Any, per_year: float | None = None) -> RecordView:
        frame = pd.DataFrame(dict(zip("xy", columns, strict=False)))
        return RecordView(record or select(frame, y="y" if len(columns) > 1 else None, per_year=per_year))

    match result:
        case Assessment(fitted=[lead, *_]):
            rows = Rows(lead.record.times, (lead.record.values(lead.column),))
            shown = replace(lead.record, axes=(lead.axis,), events=rows)
            return return_level_chart(RecordView(shown), result.fitted)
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
            return joint.curve_chart(pair, f"Passed together with probability {p:g}", layers, p, False, None)
        case SpectralMeasure():
            return spectral.density_chart(result)
        case TailDensity():
            return tail_density.density_chart(
                data(*result.columns), result.curves(result.threshold_at(quantile))
            )
        case JointTailDensity():
            return tail_density.contour_chart(
                data(*result.columns), result.contours(result.threshold_at(quantile))
            )
    raise InputError(
        f"A {type(result).__name__} cannot be plotted. Pass the result of one of the fit_ functions."
    )
