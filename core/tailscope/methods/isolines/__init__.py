"""Isolines of joint exceedance probability (Cooley, Thibaud, Castillo and Wehner 2019)."""

from tailscope.methods.isolines.fit import Isolines, fit_isolines

__all__ = ["Isolines", "fit_isolines"]
