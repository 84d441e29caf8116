"""The one-variable models of a column, and why any of them cannot be had."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tailscope import FitError, InputError, fit_gev, fit_gpd, fit_log_histospline
from tailscope.distributions.gev import GevFit
from tailscope.distributions.return_levels import ReturnLevels
from tailscope_dashboard.plots.subject import Column, Subject
from tailscope_dashboard.tabs.common import keywords

SPLINE = "Log-histospline"


@dataclass(frozen=True)
class Models:
    fits: dict[str, ReturnLevels]
    refusals: dict[str, str]

    def notes(self) -> list[str]:
        found = [f"{name}: {note}" for name, fit in self.fits.items() for note in getattr(fit, "notes", ())]
        return [*found, *(f"No {name}: {reason}" for name, reason in self.refusals.items())]


def fit_models(
    subject: Subject, column: Column, quantile: float, spline_options: Mapping[str, Any]
) -> Models:
    def spline() -> ReturnLevels:
        if subject.axis(column).sign < 0:
            raise InputError("It is made for high extremes of positive values, such as rain and flow.")
        return subject.fit(fit_log_histospline, column, per_year=subject.per_year, **spline_options)

    makers: dict[str, Callable[[], ReturnLevels]] = {
        SPLINE: spline,
        "GPD": lambda: subject.fit(fit_gpd, column, quantile=quantile, per_year=subject.per_year),
        "GEV": lambda: subject.stage(annual_gev, subject, column),
    }
    models = Models({}, {})
    for name, make in makers.items():
        try:
            if name != "GEV" and subject.record.kind == "annual":
                raise InputError("It needs all the observations, and this record holds one maximum a year.")
            models.fits[name] = make()
        except (FitError, InputError) as error:
            models.refusals[name] = str(error)
    return models


def annual_gev(subject: Subject, column: Column) -> GevFit:
    """Beside models of the whole series, its periods count events as theirs do, not years with an event."""
    maxima = subject.record.annual_maxima(column)
    fit = fit_gev(maxima.values)
    fit = replace(fit, notes=(*fit.notes, *maxima.notes))
    return fit if subject.record.kind == "annual" else fit.counting_events()


def block_for(model: ReturnLevels) -> dict[str, int]:
    """Annual maxima are resampled one by one, whatever block suits the rows."""
    return {"block": 1} if isinstance(model, GevFit) else {}


def level_cautions(subject: Subject, models: Models, period: float, column: Column = "x") -> list[str]:
    cautions = []
    lowest = subject.real(subject.ordered(column)[[0, -1]], column).min()
    for name, fit in models.fits.items():
        if subject.has_years:
            # One remark on the record's length is enough.
            far = fit.cautions(period) if name == next(iter(models.fits)) else ()
            cautions += [each for each in far if "impossible" not in each]
            cautions += [f"{name}: {each}" for each in fit.cautions(period) if "impossible" in each]
        elif period > 4 * fit.observations:
            cautions.append(
                "This lies far beyond the record, so it rests on the model more than on the data."
            )
        if lowest >= 0 > subject.real(fit.return_level(period), column):
            cautions.append(
                f"{name} gives a level below zero, which the record never reaches. It may be impossible."
            )
    return cautions


def level_script(
    subject: Subject, models: Models, quantile: float, spline_options: Mapping[str, Any], periods: object
) -> str:
    per_year = "record.per_year" if subject.has_years else "1"
    events = "" if subject.record.kind == "annual" else ".counting_events()"
    calls = {
        SPLINE: f"ts.fit_log_histospline(record.x, per_year={per_year}, {keywords(spline_options)})",
        "GPD": f"ts.fit_gpd(record.x, quantile={quantile!r}, per_year={per_year})",
        "GEV": f"ts.fit_gev(record.annual_maxima().values){events}",
    }
    fits = "".join(f"    {name!r}: {calls[name]},\n" for name in models.fits)
    return (
        f"fits = {{\n{fits}}}\n"
        f"periods = {periods!r}\n"
        "numbers = {name: record.x_axis.real(fit.return_level(periods)) for name, fit in fits.items()}"
    )
