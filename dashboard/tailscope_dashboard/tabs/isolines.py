"""The Isolines tab."""

import contextlib
from functools import partial

from tailscope import FitError, InputError, fit_isolines, wording
from tailscope.curves import thin
from tailscope.methods.isolines import Isolines as IsolinesFit
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Remark
from tailscope_dashboard.plots.scales import axis_ceilings
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import choice, log_steps, slider
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.joint import JointTab, curve_notes, curve_sentence
from tailscope_dashboard.tabs.tab import View

CLASSES = {"dependent": "extremes come together", "independent": "the link fades"}


class Isolines(JointTab):
    key, title = "isolines", "Isolines"
    main = ("p", "dependence", "beta", "bandwidth", "base_probability", "quantile")
    fitter, fit_options = fit_isolines, main[1:]
    explanation = (
        "An isoline joins the pairs of levels that are passed together with the same probability. A base "
        "isoline is drawn where data is plentiful, from a kernel estimate. It is then scaled outwards to "
        "rarer probabilities, after each column has been put on the unit Fréchet scale with a GPD tail.",
        "How far it moves depends on the dependence class. If extremes keep coming together, it is scaled "
        "in proportion. If their link fades, it is scaled by the power η, which is eased towards 1 near "
        "the axes; β sets how close to the axes that happens.",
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
        doc="Small values ease the scaling towards the axes early; large ones only at the very ends.",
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
    log = common.log_axes()

    def disabled(self, scene: Scene) -> dict[str, str]:
        reasons = common.log_axes_reason(scene.data)
        with contextlib.suppress(FitError, InputError):
            if self.fit(scene.data).dependence == "dependent":
                reasons["beta"] = "Used only when the link fades."
        return reasons

    def view(self, scene: Scene) -> View:
        data, colour = scene.data, colours.ISOLINES
        p = common.chosen_probability(self.p, data)
        fit = self.fit(data)
        limits = scene.resampled(fit.band_job, p) if self.band else None
        log = self.log and not common.log_axes_reason(data)
        layers = [
            *joint.family(
                data,
                lambda chance: data.real_curve(thin(fit.curve(chance), 150)),
                p,
                colour,
                axis_ceilings(data, log),
            ),
            joint.curve_layer(data, self.title, fit, p),
            *joint.band_layers(data, limits, colour),
            *([] if limits is None else [joint.refit_layer(data, limits, colour)]),
        ]
        title = f"Isolines, taking it that {CLASSES[fit.dependence]}"
        notes = curve_notes(data, fit, p)
        if p >= self.base_probability:
            notes.append(
                "p is no rarer than the base probability, so the curve is read straight from the data."
            )
        return View(
            curve_sentence(data, fit, p),
            joint.curve_chart(data, title, layers, p, log, scene.truth),
            notes,
            {
                "On the Fréchet scale": partial(joint.frechet_chart, data, fit, p),
                "Observations beyond the curve": lambda: joint.count_chart(
                    scene.stage(fit.count_check, p), colour
                ),
                "Dependence class": partial(_account, scene, fit),
            },
            automatic={"beta": fit.beta, "p": p},
        )


def _account(scene: Scene, fit: IsolinesFit) -> Remark:
    used = f"The curves take it that {CLASSES[fit.dependence]}"
    if fit.dependence == "independent":
        used += f", with η = {fit.eta:.2f} and β = {wording.number(fit.beta)}"
    return Remark(
        "Dependence class", [f"{used}.", f"What the data suggests: {scene.named(fit.suggestion.reason)}"]
    )
