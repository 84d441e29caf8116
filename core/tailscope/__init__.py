"""Tailscope: how rare are the extremes of a record, alone and in pairs?

The names below are the public interface. Everything in the submodules may change.
"""

from tailscope.assessment.assess import assess
from tailscope.batch import run_batch
from tailscope.distributions.families import fit_family
from tailscope.distributions.gev import fit_gev, fit_gev_lmoments
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.gumbel import fit_gumbel
from tailscope.distributions.pearson import fit_log_pearson3
from tailscope.distributions.simulation import simulate
from tailscope.distributions.trends import fit_trend
from tailscope.errors import FitError, InputError
from tailscope.methods.isolines import fit_isolines
from tailscope.methods.log_histospline import fit_log_histospline
from tailscope.methods.return_curves import fit_return_curves
from tailscope.methods.spectral_measure import fit_spectral_measure
from tailscope.methods.tail_density import compare_tails, fit_tail_density
from tailscope.reading import read_table
from tailscope.records.pairing import pair_tables
from tailscope.records.selection import Selection, select

__all__ = [
    "FitError",
    "InputError",
    "Selection",
    "assess",
    "compare_tails",
    "fit_family",
    "fit_gev",
    "fit_gev_lmoments",
    "fit_gpd",
    "fit_gumbel",
    "fit_isolines",
    "fit_log_histospline",
    "fit_log_pearson3",
    "fit_return_curves",
    "fit_spectral_measure",
    "fit_tail_density",
    "fit_trend",
    "pair_tables",
    "read_table",
    "run_batch",
    "select",
    "simulate",
]
