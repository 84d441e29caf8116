"""The Log-histospline tab."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tailscope import FitError, wording
from tailscope.methods.log_histospline import SMOOTHING_RANGE, LogHistosplineFit
from tailscope_dashboard.plots.chart import Remark
from tailscope_dashboard.plots.return_levels import (
    density_chart,
    periods_drawn,
    qq_chart,
    return_level_chart,
    tail_chart,
)
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import amount, even_steps, log_steps, slider, switch
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.models import (
    SPLINE,
    Models,
    block_for,
    fit_models,
    level_cautions,
    level_script,
)
from tailscope_dashboard.tabs.tab import Detail, Tab, View


class LogHistospline(Tab):
    key, title = "histospline", SPLINE
    main = ("smoothing", "bins", "extension", "quantile", "period")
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

    def fit_options(self) -> dict[str, Any]:
        names = ("smoothing", "extension", "lower_bound", "rounding", "tail_check")
        return {"bins": round(self.bins), **{name: getattr(self, name) for name in names}}

    def models(self, data: RecordView, column: Column = "x") -> Models:
        options = self.fit_options() | ({} if column == "x" else {"lower_bound": None, "smoothing": None})
        return fit_models(data, column, self.quantile, options)

    def disabled(self, scene: Scene) -> dict[str, str]:
        data = scene.data
        if data.record.kind == "annual":
            return dict.fromkeys((*self.fit_options(), "quantile"), "Only the GEV suits annual maxima.")
        if data.axis().sign < 0 or data.ordered()[0] < 0:
            return dict.fromkeys(self.fit_options(), "Needs high extremes of positive values.")
        return {}

    def view(self, scene: Scene) -> View:
        data, known = scene.data, scene.truth and scene.truth.margins[0]
        models, period = self.models(data), self.period * data.period_multiplier
        if not models.fits:
            raise FitError(" ".join(models.notes()))
        name, lead = next(iter(models.fits.items()))
        sentence = (
            f"By the {name.replace('Log', 'log')}, {data.axis().name} is {data.beyond()} "
            f"{data.say(lead.return_level(period))} {data.once_in(period)}"
        )
        intervals = {}
        if self.band:
            periods = (*periods_drawn(data, lead, period), period)
            if (limits := scene.resampled(lead.interval_job, periods, **block_for(lead))) is not None:
                lower, upper = np.asarray(limits.lower), np.asarray(limits.upper)
                ends = sorted(data.real([lower[-1], upper[-1]]))
                sentence += f" ({limits.level:.0%} interval {data.number(ends[0])} to {data.number(ends[1])})"
                intervals[name] = replace(limits, lower=lower[:-1], upper=upper[:-1])
        others = [
            f"the {key} gives {data.say(fit.return_level(period))}"
            for key, fit in models.fits.items()
            if key != name
        ]
        if known is not None:
            others.append(f"the truth is {data.say(float(known.isf(1 / (period * data.per_year))))}")
        sentence += f"; {wording.listed(others)}." if others else "."

        details: dict[str, Detail] = {}
        spline = models.fits.get(SPLINE)
        if isinstance(spline, LogHistosplineFit):
            details["Density"] = partial(density_chart, data, spline, known)
            details["Log-log tail"] = partial(tail_chart, data, spline, models.fits.get("GPD"), known)
        details["QQ plot"] = lambda: qq_chart(data, name, lead.qq())  # type: ignore[attr-defined]
        if isinstance(spline, LogHistosplineFit):
            details["The fit"] = partial(_account, data, spline)
        return View(
            sentence,
            return_level_chart(data, models.fits, period, intervals, scene.level, known),
            [*models.notes(), *level_cautions(data, models, period), *common.trend_notes(data, "x")],
            details,
            automatic={"smoothing": spline.smoothing} if isinstance(spline, LogHistosplineFit) else {},
        )

    def script(self, scene: Scene) -> str:
        data = scene.data
        return level_script(
            data, self.models(data), self.quantile, self.fit_options(), self.period * data.period_multiplier
        )


def _account(data: RecordView, fit: LogHistosplineFit) -> Remark:
    step = fit.recording_step
    return Remark(
        "The fit",
        [
            f"The tail index is {wording.number(fit.tail_index)}, which matches a GPD shape of "
            f"{wording.number(1 / fit.tail_index, 2)}. A smaller index means a heavier tail.",
            f"Cross-validation alone would choose λ = {wording.number(fit.cross_validated_smoothing, 2)}, "
            f"and {wording.number(fit.smoothing, 2)} is in use.",
            "The values do not look rounded."
            if step is None
            else f"A typical value is recorded to the nearest {data.say(step)}.",
        ],
    )
