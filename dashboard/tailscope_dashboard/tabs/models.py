"""The one-variable models of a column, and why any of them cannot be had."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tailscope import FitError, InputError, fit_gev, fit_gpd, fit_log_histospline
from tailscope.distributions.gev import GevFit
from tailscope.distributions.gpd import GpdFit
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.methods.log_histospline.notes import HIGH_ONLY
from tailscope_dashboard.state.record_view import Column, RecordView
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
    data: RecordView, column: Column, quantile: float, spline_options: Mapping[str, Any]
) -> Models:
    def spline() -> ReturnLevels:
        if data.axis(column).sign < 0:
            raise InputError(HIGH_ONLY)
        return data.fit(fit_log_histospline, column, per_year=data.per_year, **spline_options)

    makers: dict[str, Callable[[], ReturnLevels]] = {
        SPLINE: spline,
        "GPD": lambda: data.fit(fit_gpd, column, quantile=quantile, per_year=data.per_year),
        "GEV": lambda: data.stage(annual_gev, data, column),
    }
    models = Models({}, {})
    for name, make in makers.items():
        try:
            if name != "GEV" and data.record.kind == "annual":
                raise InputError("It needs all the observations, and this record holds one maximum a year.")
            models.fits[name] = _checked(make())
        except (FitError, InputError) as error:
            models.refusals[name] = str(error)
    return models


def annual_gev(data: RecordView, column: Column) -> GevFit:
    maxima = data.record.annual_maxima(column)
    fit = fit_gev(maxima.values)
    # That the record starts or ends within a year is no cause for a warning.
    ends_only = maxima.incomplete <= 2 and maxima.years[-1] - maxima.years[0] < len(maxima.years)
    remarks = () if ends_only else maxima.notes
    if data.axis(column).sign < 0:
        remarks = tuple(remark.replace("maxima", "minima") for remark in remarks)
    return replace(fit, notes=(*fit.notes, *remarks))


def _checked(fit: ReturnLevels) -> ReturnLevels:
    if isinstance(fit, GevFit | GpdFit) and fit.shape <= LOWEST_SHAPE:
        raise FitError(
            "Its fit ends at the most extreme value on record, as happens with few values or a hard limit, "
            "so it says nothing of rarer levels. Use a longer record or, for the GPD, a lower threshold."
        )
    return fit


def block_for(model: ReturnLevels) -> dict[str, int]:
    """Annual maxima are resampled one by one, whatever block suits the rows."""
    return {"block": 1} if isinstance(model, GevFit) else {}


def level_cautions(data: RecordView, models: Models, period: float, column: Column = "x") -> list[str]:
    cautions = []
    lowest = data.lowest(column)
    for name, fit in models.fits.items():
        if data.has_years:
            # One remark on the record's length is enough.
            far = fit.cautions(period) if name == next(iter(models.fits)) else ()
            cautions += [each for each in far if "impossible" not in each]
            cautions += [f"{name}: {each}" for each in fit.cautions(period) if "impossible" in each]
        elif period > 4 * fit.observations:
            cautions.append(
                "This lies far beyond the record, so it rests on the model more than on the data."
            )
        if lowest >= 0 > data.real(fit.return_level(period), column):
            cautions.append(
                f"{name} gives a level below zero, which the record never reaches. It may be impossible."
            )
    return cautions


def level_script(
    data: RecordView, models: Models, quantile: float, spline_options: Mapping[str, Any], periods: object
) -> str:
    per_year = "record.per_year" if data.has_years else "1"
    calls = {
        SPLINE: f"ts.fit_log_histospline(record.x, per_year={per_year}, {keywords(spline_options)})",
        "GPD": f"ts.fit_gpd(record.x, quantile={quantile!r}, per_year={per_year})",
        "GEV": "ts.fit_gev(record.annual_maxima().values)",
    }
    fits = "".join(f"    {name!r}: {calls[name]},\n" for name in models.fits)
    return (
        f"fits = {{\n{fits}}}\n"
        f"periods = {periods!r}\n"
        "numbers = {name: record.x_axis.real(fit.return_level(periods)) for name, fit in fits.items()}"
    )
