"""The Return curves tab."""

from functools import partial
from typing import Any

from tailscope import fit_return_curves
from tailscope.intervals import Band
from tailscope.methods.return_curves import ReturnCurves as ReturnCurvesFit
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Chart, Layer, line
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import choice, even_steps, slider, switch
from tailscope_dashboard.tabs import common, periods
from tailscope_dashboard.tabs.joint import JointTab
from tailscope_dashboard.tabs.tab import Detail, View


class ReturnCurves(JointTab):
    key, title = "curves", "Return curves"
    main = ("period", "quantile", "method", "degree", "constrained", "axes")
    fitter, fit_options = fit_return_curves, main[1:-1]
    explanation = (
        "A return curve joins the pairs of levels that are passed together with probability p. Both columns "
        "are put on the exponential scale. Along each ray w from the origin, the joint tail then falls at a "
        "rate λ(w), which carries the curve out past the data. No dependence class has to be chosen.",
        "The Hill estimate finds λ ray by ray, and is rough. The composite likelihood fits one smooth "
        "polynomial to all rays. The constraint uses a conditional-extremes model to find the rays on "
        "which λ must lie on its lower bound.",
    )
    citations = (
        "André, Murphy-Barltrop and Wadsworth. Return curves estimation: the ReturnCurves package for R, "
        "2024.",
    )

    quantile = common.threshold(
        0.95, "The tails of both columns, and of each ray, are fitted beyond this quantile."
    )
    method = choice(
        {"Hill: ray by ray": "hill", "Composite likelihood: smooth": "composite"},
        label="Estimator",
        doc="How the angular dependence function λ(w) is estimated.",
    )
    degree = slider(
        7, steps=range(2, 16), label="Polynomial degree", doc="Higher degrees let the smooth λ(w) bend more."
    )
    constrained = switch(
        False,
        label="Conditional-extremes constraint",
        doc="Hold λ(w) on its lower bound near the axes, as far as a Heffernan-Tawn fit says it must be.",
    )
    ray = slider(
        0.5,
        steps=even_steps(0, 1, 0.05),
        label="Ray of the QQ plot w",
        doc="Near 1 the first column leads, and near 0 the second.",
    )

    def options_in_use(self) -> dict[str, Any]:
        return super().options_in_use() | {"degree": round(self.degree)}

    def hidden(self, scene: Scene) -> set[str]:
        return {"degree"} if self.method == "hill" else set()

    def view(self, scene: Scene) -> View:
        data = scene.data
        p, fit = periods.probability_of(self, data), self.fit(data)
        details: dict[str, Detail] = {
            "Angular dependence function": partial(joint.adf_chart, fit, scene.truth),
            "On the exponential scale": partial(joint.exponential_chart, data, fit, p, scene.truth),
            "QQ plot": partial(self._ray_chart, scene, fit),
            "Goodness of fit": partial(self._fit_by_angle, scene, fit, p),
        }
        return self.curve_view(data, p, self.curve_chart(scene, p), details)

    def beside_curve(self, scene: Scene, p: float, limits: Band | None) -> list[Layer]:
        if limits is None:
            return []
        mean, median = map(scene.data.real_curve, (limits.mean, limits.median))
        return [
            line("Mean of refits", *mean, colours.RETURN_CURVES, dash="dotted", size=1.5),
            line("Median of refits", *median, colours.RETURN_CURVES, dash="dashdot", size=1.5),
        ]

    def _ray_chart(self, scene: Scene, fit: ReturnCurvesFit) -> Chart:
        found = scene.resampled(fit.ray_quantiles_job, self.ray) if self.band else None
        return joint.ray_chart(fit, found or fit.ray_quantiles(self.ray))

    def _fit_by_angle(self, scene: Scene, fit: ReturnCurvesFit, p: float) -> Chart:
        if self.band and (check := scene.resampled(fit.fit_by_angle_job, p)) is not None:
            return joint.fit_by_angle_chart(scene.data, check)
        return joint.count_chart(scene.data, fit, p)
