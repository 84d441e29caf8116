"""The Log-histospline tab."""

from dataclasses import replace
from functools import partial
from typing import Any

from tailscope import wording
from tailscope.assessment.assess import Assessment
from tailscope.assessment.models import GEV, GPD, SPLINE
from tailscope.methods.log_histospline import SMOOTHING_RANGE, LogHistosplineFit
from tailscope_dashboard.plots import return_levels as plots
from tailscope_dashboard.plots.chart import Remark
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import amount, even_steps, log_steps, slider, switch
from tailscope_dashboard.tabs import code, common
from tailscope_dashboard.tabs.tab import Detail, Tab, View

COMPARED = (SPLINE.key, GPD.key, GEV.key)


class LogHistospline(Tab):
    key, title = "histospline", SPLINE.name
    needs = ("series",)
    main = ("smoothing", "bins", "extension", "quantile", "period")
    presented = "period"
    explanation = (
        "The logarithms of the positive values go into a fine histogram, and a smooth curve is fitted to its "
        "counts. Past the last bin the curve runs straight on, which makes the tail a power law. So one fit "
        "covers ordinary and extreme values, with no threshold to choose. Zeros count as dry days.",
        "Three corrections keep the far tail honest: rounded values are spread over their recording step, "
        "empty bins past the largest value tell the curve that nothing was seen there, and a tail check "
        "chooses the smoothing from the largest values, not from the bulk. Switch each off to see its work.",
        "The method assumes a heavy tail. The GPD, fitted above a threshold, and the GEV, fitted to annual "
        "maxima, do not, and are drawn beside it.",
    )
    citations = (
        "Huang, Nychka and Zhang. Estimating precipitation extremes using the log-histospline. "
        "Environmetrics, 2019.",
    )

    smoothing = slider(
        None,
        steps=log_steps(*SMOOTHING_RANGE),
        label="Smoothing λ",
        doc="Small values follow every bump of the histogram; large ones flatten the tail and raise rare "
        "levels.",
        reading=lambda value, scene: wording.number(value, 2),
    )
    bins = slider(
        150, steps=range(30, 410, 10), label="Bins", doc="The number of histogram bins across the data."
    )
    extension = slider(
        1 / 3,
        steps=sorted({*even_steps(0, 0.3, 0.05), 1 / 3, *even_steps(0.4, 1, 0.1)}),
        label="Range extension",
        doc="Empty bins added past the largest value, as a share of the range. Zero turns the correction "
        "off.",
        reading=lambda value, scene: wording.percent(value, 2),
    )
    quantile = common.threshold(
        0.95, "The GPD is fitted to the values beyond this quantile.", label="GPD threshold", of_x=True
    )
    period = common.period()
    band = common.band()
    rounding = switch(
        True, label="Allow for rounding", doc="Spread each rounded value over its recording step."
    )
    tail_check = switch(
        True,
        label="Tail check",
        doc="Keep the tail from flattening, and choose the automatic smoothing from the largest values.",
    )
    lower_bound = amount(
        label="Lower bound", doc="Ignore the detail below this value, in the units of X.", low=0
    )

    def model_options(self, column: Column = "x") -> dict[str, Any]:
        options = {name: getattr(self, name) for name in ("quantile", *SPLINE.options)}
        of_x_alone = {} if column == "x" else {"lower_bound": None, "smoothing": None}
        return options | {"bins": round(self.bins)} | of_x_alone

    def assess(self, data: RecordView) -> Assessment:
        return data.assess(methods=COMPARED, **self.model_options())

    def hidden(self, scene: Scene) -> set[str]:
        data = scene.data
        if data.record.kind == "annual":
            return set(self.model_options())
        # The spline needs high extremes of positive values.
        return set(SPLINE.options) if data.axis().sign < 0 or data.ordered()[0] < 0 else set()

    def view(self, scene: Scene) -> View:
        data, known = scene.data, scene.truth and scene.truth.margins[0]
        found, period = self.assess(data), self.period * data.period_multiplier
        lead, rest = found.lead, found.fitted[1:]
        periods, own = (*plots.periods_drawn(data, lead, period), period), None
        if limits := lead.interval(periods, **scene.runner(self.band)):
            own = replace(limits, lower=limits.lower[-1], upper=limits.upper[-1])
            limits = replace(limits, lower=limits.lower[:-1], upper=limits.upper[:-1])
        if lead is not found[SPLINE.key]:
            # The GPD draws other resamples beside short periods, and the script must find these limits.
            own = lead.interval(period, **scene.runner(self.band))
        sentence = (
            f"By the {common.model_name(lead)}, {data.axis().name} is {data.beyond()} "
            f"{data.level_words(lead, period, own)} {data.once_in(period, lead.model.yearly)}"
        )
        others = [f"the {common.model_name(each)} gives {data.level_words(each, period)}" for each in rest]
        if known is not None:
            others.append(f"the truth is {data.quantity(float(common.true_levels(scene, lead, period)))}")
        sentence += f"; {wording.listed(others)}." if others else "."

        details: dict[str, Detail] = {}
        spline, automatic = found[SPLINE.key], {"block": float(lead.block)}
        if isinstance(spline.fit, LogHistosplineFit):
            automatic["smoothing"] = spline.fit.smoothing
            details["Log-log tail"] = partial(plots.tail_chart, data, spline, found[GPD.key], known)
            details["The fit"] = partial(_account, data, spline.fit)
        details["QQ plot"] = partial(plots.qq_chart, data, f"QQ plot: {lead.label}", lead.fit)
        return View(
            sentence,
            plots.return_level_chart(data, found.fitted, period, limits, known),
            [*found.doubts, *found.notes, *found.cautions(period), *common.trend_notes(data, "x")],
            details,
            plots.density_chart(data, spline, known) if spline.fit else None,
            automatic=automatic,
        )

    def script(self, scene: Scene) -> str:
        options, rest = {"methods": COMPARED, **self.model_options()}, self.assess(scene.data).fitted[1:]
        others = {each.label: f"verdicts[{each.model.key!r}].return_level(period)" for each in rest}
        return code.level_script(scene, options, self.period * scene.data.period_multiplier, others)


def _account(data: RecordView, fit: LogHistosplineFit) -> Remark:
    step = fit.recording_step
    return Remark(
        "The fit",
        [
            f"The tail index is {wording.number(fit.tail_index)}, which matches a GPD shape of "
            f"{wording.shape(1 / fit.tail_index)}. A smaller index means a heavier tail.",
            f"Cross-validation alone would choose λ = {wording.number(fit.cross_validated_smoothing, 2)}, "
            f"and {wording.number(fit.smoothing, 2)} is in use.",
            "The values do not look rounded."
            if step is None
            else f"A typical value is recorded to the nearest {data.say_recorded(step)}.",
        ],
    )
