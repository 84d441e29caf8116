"""Any result as a HoloViews plot, in one call."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailscope import InputError, select
from tailscope.curves import JointCurve
from tailscope.distributions.gev import GevFit
from tailscope.distributions.gpd import GpdFit
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.inputs import require_per_year
from tailscope.methods.isolines import Isolines
from tailscope.methods.spectral_measure import SpectralMeasure
from tailscope.methods.tail_density import JointTailDensity, TailDensity
from tailscope.records.selection import Record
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
        case GevFit():
            maxima = RecordView(select(pd.DataFrame({"Annual maximum": result._record}), per_year=1))
            if record is not None:
                maxima = RecordView(replace(maxima.record, x_axis=record.x_axis))
            return return_level_chart(maxima, {"GEV": result}, 0, {})
        case ReturnLevels():
            name = "GPD" if isinstance(result, GpdFit) else "Log-histospline"
            return return_level_chart(
                data(result._record, per_year=require_per_year(result.per_year)), {name: result}, 0, {}
            )
        case JointCurve():
            shown = data(result.pairs.x, result.pairs.y)
            name = "Isolines" if isinstance(result, Isolines) else "Return curves"
            layers = [joint.curve_layer(shown, name, result, p)]
            return joint.curve_chart(shown, f"Passed together with probability {p:g}", layers, p, False, None)
        case SpectralMeasure():
            return spectral.density_chart(result)
        case TailDensity():
            return tail_density.density_chart(
                data(*result._sample.columns), result.curves(result.threshold_at(quantile))
            )
        case JointTailDensity():
            return tail_density.contour_chart(
                data(*result._sample.columns), result.contours(result.threshold_at(quantile))
            )
    raise InputError(
        f"A {type(result).__name__} cannot be plotted. Pass the result of one of the fit_ functions."
    )
