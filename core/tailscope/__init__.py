"""Tailscope: how rare are the extremes of a record, alone and in pairs?"""

from importlib import import_module
from typing import Any

from tailscope.errors import FitError, InputError

_HOMES = {
    "read_table": "records.reading",
    "select": "records.selection",
    "fit_gpd": "distributions.gpd",
    "fit_gev": "distributions.gev",
    "simulate": "distributions.simulation",
    "fit_log_histospline": "methods.log_histospline",
    "fit_tail_density": "methods.tail_density",
    "compare_tails": "methods.tail_density",
    "fit_spectral_measure": "methods.spectral_measure",
    "fit_isolines": "methods.isolines",
    "fit_return_curves": "methods.return_curves",
    "run_batch": "batch",
    "pair_tables": "records.pairing",
}

__all__ = ["FitError", "InputError"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"tailscope.{_HOMES[name]}"), name)
