"""The Spectral measure tab."""

import math
from dataclasses import replace
from functools import partial

from tailscope import fit_spectral_measure, wording
from tailscope.assessment.pairs import passed_together
from tailscope.curves import JointCurve
from tailscope.methods.spectral_measure import CONCENTRATIONS, polar_sample, smooth_angles, weigh_angles
from tailscope.methods.spectral_measure import SpectralMeasure as SpectralFit
from tailscope.notes import joined
from tailscope_dashboard.plots import spectral
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import choice, log_steps, slider, switch
from tailscope_dashboard.tabs import code, common, periods
from tailscope_dashboard.tabs.joint import JointTab, corner_line
from tailscope_dashboard.tabs.tab import View


class SpectralMeasure(JointTab):
    key, title = "spectral", "Spectral measure"
    main = ("quantile", "concentration", "estimator", "model")
    presented = "period"
    fitter, fit_options = fit_spectral_measure, ("quantile", "estimator", "margins", "concentration")
    explanation = (
        "Both columns are put on a common heavy-tailed scale. Each pair that is extreme in sum then has an "
        "angle w: the share of that sum which belongs to X. How the angles spread, the spectral measure, "
        "says all there is to say about how the largest values come together.",
        "Theory says that the angles must average ½. The Euclidean and empirical likelihoods reweight them "
        "so that they do. Beta kernels then smooth the weights, with a concentration chosen by "
        "cross-validation.",
        "The method assumes that extremes keep coming together. Where their link fades, it overstates "
        "joint risk.",
    )
    citations = (
        "de Carvalho, Oumow, Segers and Warchoł. A Euclidean likelihood estimator for bivariate tail "
        "dependence. Communications in Statistics: Theory and Methods, 2013.",
    )

    quantile = common.threshold(0.95, "Pairs whose sum lies beyond this quantile give the angles.")
    concentration = slider(
        None,
        steps=log_steps(*CONCENTRATIONS),
        label="Concentration ν",
        doc="Large values follow each angle closely; small ones smooth more.",
    )
    estimator = choice(
        {
            "Euclidean likelihood": "euclidean",
            "Empirical likelihood": "empirical_likelihood",
            "Equal weights": "empirical",
        },
        label="Weights",
        doc="The two likelihoods make the angles average ½, as they must. Equal weights do not.",
    )
    model = switch(
        True, label="Asymmetric logistic", doc="Draw this fitted parametric model beside the estimate."
    )
    margins = choice(
        {"From ranks": "ranks", "As given": "given"},
        label="Margins",
        doc="Choose As given only if both columns are already on a unit Fréchet or Pareto scale.",
    )

    def fit(self, data: RecordView) -> SpectralFit:
        common.require_series(data)
        sample = data.fit_pair(polar_sample, margins=self.margins)
        weighted = data.stage(weigh_angles, sample, quantile=self.quantile, estimator=self.estimator)
        fit = data.stage(smooth_angles, weighted, concentration=self.concentration)
        return data.stage(fit.with_drift, *data.drifts)

    def view(self, scene: Scene) -> View:
        data, known = scene.data, scene.truth
        fit, p = self.fit(data), periods.probability_of(self, data)
        bands = scene.resampled(fit.bands_job) if self.band else None
        pdf, cdf, pickands = (getattr(bands, part, None) for part in ("pdf", "cdf", "pickands"))
        view = View(
            _sentence(data, fit),
            spectral.density_chart(fit, list(data.names.values()), self.model, pdf, known, self.doubt(data)),
            [*fit.notes, *common.trend_notes(data)],
            {
                "Angular distribution": partial(spectral.distribution_chart, fit, self.model, cdf, known),
                "Pickands function": partial(spectral.pickands_chart, fit, self.model, pickands, known),
                "On the Fréchet scale": partial(spectral.frechet_chart, data, fit),
                "Joint-probability curve": partial(self._curve_detail, scene, p),
            },
            automatic={"concentration": fit.concentration, **periods.shown(data, p)},
        )
        return self.with_doubt(data, view)

    def for_audience(self, scene: Scene) -> View:
        p = periods.probability_of(self, scene.data)
        chart = replace(
            self.curve_chart(scene, p), caption=corner_line(scene.data, self.joint(scene.data), p)
        )
        return self.curve_view(scene.data, p, chart, {})

    def _curve_detail(self, scene: Scene, p: float) -> Chart:
        chart = self.curve_chart(scene, p)
        caption = joined([*map(scene.named, self.joint(scene.data).cautions(p)), chart.caption])
        return replace(chart, caption=caption, hint=f"{caption} The period is under More settings.")

    def doubt(self, data: RecordView) -> str:
        # The concentration changes no verdict, so its slider need not wait for a joint curve.
        key = self.margins, self.quantile, self.estimator
        return data.stage.remember(SpectralMeasure.doubt, key, partial(super().doubt, data))

    def joint(self, data: RecordView) -> JointCurve:
        return self.fit(data).joint

    def joint_call(self) -> str:
        return f"{self.call()}.joint"

    def script(self, scene: Scene) -> str:
        lines = [
            f"fit = {self.call()}",
            "angles = np.linspace(0.005, 0.995, 199)",
            "curve = np.column_stack([angles, fit.pdf(angles)])",
            "",
            "# How often both columns passed their own levels in the record.",
            f"period = {_counted_period(scene.data)}",
            "pairs = np.column_stack([record.x, record.y])",
            "pairs = pairs[~np.isnan(pairs).any(axis=1)]",
            f"beyond = pairs > np.quantile(pairs, 1 - 1 / (period * {code.per_year(scene.data)}), axis=0)",
        ]
        answers = {
            code.period_name(scene.data): "period",
            "Chi": "fit.chi",
            "Extreme pairs": "len(fit.angles)",
            "Mean angle": "fit.angles @ fit.weights",
            "Times that both passed": "beyond.all(axis=1).sum()",
            "Times that X passed": "beyond[:, 0].sum()",
        }
        return code.script(lines, answers)


def _counted_period(data: RecordView) -> int:
    """The period of the levels whose passing is counted in the record."""
    return int(max(10, 10 ** math.ceil(math.log10(20 / data.per_year)))) if data.has_years else 1000


def _sentence(data: RecordView, fit: SpectralFit) -> str:
    (x, y), period = data.names.values(), _counted_period(data)
    level = f"{period}-year level" if data.has_years else f"1-in-{period:,} level"
    both, alone = data.stage(passed_together, data.record, 1 / (period * data.per_year))
    seen = f"In the record it did on {both} of {wording.counted(alone, 'such ' + data.counted)}."
    return (
        f"This method assumes that the link holds however rare the event. If so, when {x} passes its "
        f"{level}, {y} passes its own {level} {data.record.together} {wording.percent(fit.chi, 2)} "
        f"of the time (χ = {fit.chi:.2f}, from {len(fit.angles):,} extreme pairs with mean angle "
        f"{fit.angles @ fit.weights:.3f}). {seen}"
    )
