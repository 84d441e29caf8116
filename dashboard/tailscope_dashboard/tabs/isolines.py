"""The Isolines tab."""

import contextlib
from dataclasses import replace
from functools import partial

from tailscope import FitError, fit_isolines, wording
from tailscope.intervals import Band
from tailscope.methods.isolines import Isolines as IsolinesFit
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Layer, Remark, merged
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import choice, log_steps, slider
from tailscope_dashboard.tabs import common, periods
from tailscope_dashboard.tabs.joint import JointTab, corner_words
from tailscope_dashboard.tabs.tab import Detail, View

CLASSES = {"dependent": "extremes come together", "independent": "the link fades"}


class Isolines(JointTab):
    key, title = "isolines", "Isolines"
    main = ("period", "dependence", "beta", "bandwidth", "base_probability", "quantile", "axes")
    fitter, fit_options = fit_isolines, main[1:-1]
    explanation = (
        "An isoline joins the pairs of levels that are passed together with the same probability. A base "
        "isoline is drawn where data is plentiful, from a kernel estimate. It is then scaled outwards to "
        "rarer probabilities, after each column has been put on the unit Fréchet scale with a GPD tail.",
        "How far it moves depends on the dependence class. If extremes keep coming together, it is scaled "
        "in proportion. If their link fades, it is scaled by the power η, which is eased towards 1 near "
        "the axes; β sets how close to the axes that happens. The dashed curve is the other class's.",
    )
    citations = (
        "Cooley, Thibaud, Castillo and Wehner. A nonparametric method for producing isolines of bivariate "
        "exceedance probabilities. Extremes, 2019.",
    )

    dependence = choice(
        {
            "Automatic": "auto",
            **{f"{name.capitalize()}: {meaning}": name for name, meaning in CLASSES.items()},
        },
        label="Dependence class",
        doc="Whether the very largest values of X and Y come together. The Thresholds tab shows the "
        "evidence.",
    )
    beta = slider(
        None,
        steps=log_steps(1, 1000),
        label="Axis smoothing β",
        doc="It shapes the curve of a fading link. Small values ease the scaling towards the axes early; "
        "large ones only at the very ends.",
    )
    bandwidth = slider(
        1,
        steps=log_steps(0.1, 10),
        label="Bandwidth",
        doc="The kernel's width as a multiple of the usual one. Wider is smoother, but pushes the curve out.",
        reading=common.as_multiple,
    )
    base_probability = slider(
        0.01,
        steps=log_steps(0.001, 0.1),
        label="Base probability",
        doc="The isoline that is read straight from the data. All rarer ones are scaled from it.",
    )
    quantile = common.threshold(
        0.97, "Each column gets a GPD tail beyond this quantile, and η is estimated there."
    )

    def view(self, scene: Scene) -> View:
        data = scene.data
        p, fit = periods.probability_of(self, data), self.fit(data)
        fading = fit if fit.dependence == "independent" else fit.other_class
        family, title = data.stage(_family, data, fit), f"Isolines, taking it that {CLASSES[fit.dependence]}"
        chart = joint.with_family(replace(self.curve_chart(scene, p), title=title), data, family, p)
        details: dict[str, Detail] = {
            "On the Fréchet scale": partial(joint.frechet_chart, data, fit, p, list(family)),
            "Observations beyond the curve": partial(joint.count_chart, data, fit, p),
            "Dependence class": partial(_account, scene, fit, fading, p),
        }
        view = self.curve_view(data, p, chart, details)
        direct = "p is no rarer than the base probability, so the curve is read straight from the data."
        notes = [*view.notes, direct] if p >= self.base_probability else view.notes
        return replace(view, notes=notes, automatic={"beta": fading.beta, **view.automatic})

    def beside_curve(self, scene: Scene, p: float, limits: Band | None) -> list[Layer]:
        """The same curve had the other class been chosen, and some refits."""
        data, other, layers = scene.data, self.fit(scene.data).other_class, []
        with contextlib.suppress(FitError):
            name, curve = f"If {CLASSES[other.dependence]}", other.curve(p)
            layers.append(joint.thinned(name, curve, colours.OTHER_CLASS, data, dash="dashed", alpha=0.75))
        # Single refits crowd the plot, so a band that comes unasked goes without them.
        if limits is not None and scene.analysis.values.get("isolines.band"):
            refits = [joint.thinned("Refit", each, colours.ISOLINES, data, 60) for each in limits.examples]
            layers.append(merged("Refits", refits, colours.ISOLINES, size=1, alpha=0.25, framed=False))
        return layers


def _family(data: RecordView, fit: IsolinesFit) -> dict[float, Layer]:
    curves = {}
    for chance in periods.family(data):
        with contextlib.suppress(FitError):
            curves[chance] = joint.isoline(data, chance, fit.curve(chance))
    return curves


def _account(scene: Scene, fit: IsolinesFit, fading: IsolinesFit, p: float) -> Remark:
    data, other = scene.data, fit.other_class
    cost = (
        f"The bold curve takes it that {CLASSES[fit.dependence]}. At its corner, "
        f"{corner_words(data, fit, p)}. If {CLASSES[other.dependence]} instead, "
        f"{corner_words(data, other, p)}."
    )
    used = f"A fading link is drawn with η = {fading.eta:.2f} and β = {wording.number(fading.beta)}."
    if fading.eta > 0.995:
        used += " At η = 1 the two classes agree, and β has nothing to ease."
    return Remark(
        "Dependence class", [cost, used, f"What the data suggests: {scene.named(fit.suggestion.reason)}"]
    )
