"""Tailscope: how rare are the extremes of a record, alone and in pairs?

The names below are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

# Each name is imported on first use, so that `tailscope --help` does not wait for SciPy and pandas.
_HOMES = {
    "FitError": "errors",
    "InputError": "errors",
    "Selection": "records.selection",
    "Table": "table",
    "assess": "assessment.assess",
    "best_estimate": "assessment.best",
    "best_joint_estimate": "assessment.best",
    "compare_tails": "methods.tail_density",
    "depth_duration_frequency": "assessment.durations",
    "fit_family": "distributions.families",
    "fit_gev": "distributions.gev",
    "fit_gev_lmoments": "distributions.gev",
    "fit_gpd": "distributions.gpd",
    "fit_gumbel": "distributions.gumbel",
    "fit_isolines": "methods.isolines",
    "fit_log_histospline": "methods.log_histospline",
    "fit_log_pearson3": "distributions.pearson",
    "fit_return_curves": "methods.return_curves",
    "fit_spectral_measure": "methods.spectral_measure",
    "fit_tail_density": "methods.tail_density",
    "fit_trend": "distributions.trends",
    "largest_events": "assessment.largest",
    "pair_tables": "records.pairing",
    "read_table": "reading",
    "risk": "assessment.risk",
    "run_batch": "batch",
    "select": "records.selection",
    "simulate": "distributions.simulation",
    "tail_dependence": "diagnostics.many_columns",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from tailscope.assessment.assess import assess as assess
    from tailscope.assessment.best import best_estimate as best_estimate
    from tailscope.assessment.best import best_joint_estimate as best_joint_estimate
    from tailscope.assessment.durations import depth_duration_frequency as depth_duration_frequency
    from tailscope.assessment.largest import largest_events as largest_events
    from tailscope.assessment.risk import risk as risk
    from tailscope.batch import run_batch as run_batch
    from tailscope.diagnostics.many_columns import tail_dependence as tail_dependence
    from tailscope.distributions.families import fit_family as fit_family
    from tailscope.distributions.gev import fit_gev as fit_gev
    from tailscope.distributions.gev import fit_gev_lmoments as fit_gev_lmoments
    from tailscope.distributions.gpd import fit_gpd as fit_gpd
    from tailscope.distributions.gumbel import fit_gumbel as fit_gumbel
    from tailscope.distributions.pearson import fit_log_pearson3 as fit_log_pearson3
    from tailscope.distributions.simulation import simulate as simulate
    from tailscope.distributions.trends import fit_trend as fit_trend
    from tailscope.errors import FitError as FitError
    from tailscope.errors import InputError as InputError
    from tailscope.methods.isolines import fit_isolines as fit_isolines
    from tailscope.methods.log_histospline import fit_log_histospline as fit_log_histospline
    from tailscope.methods.return_curves import fit_return_curves as fit_return_curves
    from tailscope.methods.spectral_measure import fit_spectral_measure as fit_spectral_measure
    from tailscope.methods.tail_density import compare_tails as compare_tails
    from tailscope.methods.tail_density import fit_tail_density as fit_tail_density
    from tailscope.reading import read_table as read_table
    from tailscope.records.pairing import pair_tables as pair_tables
    from tailscope.records.selection import Selection as Selection
    from tailscope.records.selection import select as select
    from tailscope.table import Table as Table
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
            return globals()[name]
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
