"""Return curves from the angular dependence function (André, Murphy-Barltrop and Wadsworth 2024)."""

from tailscope.methods.return_curves.fit import ReturnCurves, fit_return_curves
from tailscope.methods.return_curves.quantile_plot import RayQuantiles

__all__ = ["RayQuantiles", "ReturnCurves", "fit_return_curves"]
