"""The table of one-column models. A row here puts a model on the page, in reports, batches and notebooks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tailscope.assessment.best import best_estimate
from tailscope.distributions.gev import fit_gev, fit_gev_lmoments
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.gumbel import fit_gumbel
from tailscope.distributions.pearson import fit_log_pearson3
from tailscope.methods.log_histospline import fit_log_histospline
from tailscope.records.record import Record


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """The best estimate's prior, the GPD's threshold, and the options of `fit_log_histospline`."""

    prior: bool = True
    quantile: float = 0.95
    smoothing: float | None = None
    bins: int = 150
    extension: float = 1 / 3
    lower_bound: float | None = None
    rounding: bool = True
    tail_check: bool = True


@dataclass(frozen=True, eq=False)
class Model:
    key: str
    name: str
    fit: Callable[..., Any]
    annual: bool = False
    """Whether it is fitted to the annual maxima, and not to all the observations."""
    options: tuple[str, ...] = ()
    figures: Mapping[str, str] = field(default_factory=dict)
    """The columns that it adds to a batch result, each with the attribute of the fit that fills it."""
    high_only: bool = False
    unsuited_by: tuple[str, ...] = ()
    """The kinds of note that set it aside, besides any that is serious."""
    usual: bool = False
    """Whether it is fitted without being asked for."""
    leads: bool = False
    """Whether its answer is the headline, beside which the others are a cross-check."""
    takes_record: bool = False
    """Whether `fit` takes the record and gives an `Estimate`. The others are fitted to oriented values."""

    @property
    def yearly(self) -> bool:
        """Whether its periods count years with a value beyond the level, and not every such value."""
        return self.annual or self.takes_record

    def objection(self, record: Record, column: str) -> str:
        """Why it is not made for such a record, if it is not."""
        if self.high_only and record.axis(column).sign < 0:
            return "It is made for high extremes of positive values, such as rain and flow."
        if record.kind == "annual" and not self.yearly:
            return "It needs all the observations, and this record holds annual maxima."
        return ""


def _figures(key: str, *attributes: str) -> dict[str, str]:
    return {f"{key}_{attribute}": attribute for attribute in attributes}


GPD = Model(
    "gpd",
    "GPD",
    fit_gpd,
    options=("quantile",),
    figures=_figures("gpd", "threshold", "exceedances", "scale", "shape"),
    usual=True,
)
GEV = Model(
    "gev",
    "GEV",
    fit_gev,
    annual=True,
    figures={"gev_maxima": "observations", **_figures("gev", "location", "scale", "shape")},
    usual=True,
)
SPLINE = Model(
    "log_histospline",
    "Log-histospline",
    fit_log_histospline,
    options=("smoothing", "bins", "extension", "lower_bound", "rounding", "tail_check"),
    figures={"tail_index": "tail_index"},
    high_only=True,
    unsuited_by=("light_tail",),
    usual=True,
)
BEST = Model(
    "best", "Best estimate", best_estimate, options=("prior",), usual=True, leads=True, takes_record=True
)
_ROWS = (
    GPD,
    GEV,
    SPLINE,
    BEST,
    Model("gumbel", "Gumbel", fit_gumbel, annual=True, figures=_figures("gumbel", "location", "scale")),
    Model(
        "gev_lmoments",
        "GEV by L-moments",
        fit_gev_lmoments,
        annual=True,
        figures=_figures("gev_lmoments", "location", "scale", "shape"),
    ),
    Model(
        "log_pearson3",
        "Log-Pearson III",
        fit_log_pearson3,
        annual=True,
        figures=_figures("log_pearson3", "log_mean", "log_sd", "log_skew"),
    ),
)
MODELS = {model.key: model for model in _ROWS}
USUAL = tuple(key for key, model in MODELS.items() if model.usual)
