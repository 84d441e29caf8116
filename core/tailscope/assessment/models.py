"""The table of one-column models. A row here puts a model on the page, in reports, batches and notebooks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tailscope.distributions.gev import fit_gev, fit_gev_lmoments
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.gumbel import fit_gumbel
from tailscope.distributions.pearson import fit_log_pearson3
from tailscope.methods.log_histospline import fit_log_histospline


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """The GPD's threshold, and the options of `fit_log_histospline`."""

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
_ROWS = (
    GPD,
    GEV,
    SPLINE,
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
