"""The Isolines tab."""

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from tailscope import FitError, fit_isolines, wording
from tailscope.arrays import Floats
from tailscope.curves import thin
from tailscope.methods.isolines import Isolines as IsolinesFit
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Layer, Remark, line, set_aside
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import choice, log_steps, slider
from tailscope_dashboard.tabs import common, periods
from tailscope_dashboard.tabs.joint import JointTab, corner_words, curve_notes, curve_sentence, with_doubt
from tailscope_dashboard.tabs.tab import View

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
        data, colour = scene.data, colours.ISOLINES
        p, fit, doubt = periods.probability_of(self, data), self.fit(data), self.doubt(data)
        limits = scene.resampled(fit.band_job, p) if self.band else None
        bold = set_aside(joint.curve_layer(data, self.title, fit, p), doubt)
        layers = [bold, *_other_class(data, fit, p), *joint.band_layers(data, limits, colour)]
        # Single refits crowd the plot, so a band that comes unasked goes without them.
        if limits is not None and scene.analysis.values.get("isolines.band"):
            layers.append(joint.refit_layer(data, limits, colour))
        title = f"Isolines, taking it that {CLASSES[fit.dependence]}"
        chart = joint.curve_chart(data, title, layers, p, self.axes, scene.truth, fit)
        family = data.stage(_family, data, fit)
        notes = curve_notes(data, fit, p)
        if p >= self.base_probability:
            notes.append(
                "p is no rarer than the base probability, so the curve is read straight from the data."
            )
        fading = fit if fit.dependence == "independent" else fit.other_class
        view = View(
            curve_sentence(data, fit, p),
            joint.with_family(chart, data, family, p, np.column_stack([bold.x, bold.y])),
            notes,
            {
                "On the Fréchet scale": partial(joint.frechet_chart, data, fit, p, list(family)),
                "Observations beyond the curve": lambda: joint.count_chart(
                    data, scene.stage(fit.count_check, p), colour
                ),
                "Dependence class": partial(_account, scene, fit, fading, p),
            },
            automatic={"beta": fading.beta, **periods.shown(data, p)},
        )
        return with_doubt(view, doubt)


def _family(data: RecordView, fit: IsolinesFit) -> dict[float, Floats]:
    curves = {}
    for chance in periods.family(data):
        with contextlib.suppress(FitError):
            curves[chance] = np.column_stack(data.real_curve(thin(fit.curve(chance), 150)))
    return curves


def _other_class(data: RecordView, fit: IsolinesFit, p: float) -> list[Layer]:
    """The same curve had the other class been chosen."""
    other = fit.other_class
    try:
        x, y = data.real_curve(thin(other.curve(p)))
    except FitError:
        return []
    drawn = line(f"If {CLASSES[other.dependence]}", x, y, colours.OTHER_CLASS, dash="dashed")
    return [replace(drawn, alpha=0.75)]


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
