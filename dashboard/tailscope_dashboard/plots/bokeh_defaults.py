"""Where the report finds this hook."""

from tailscope_dashboard.hooks.bokeh_defaults import remember_defaults

__all__ = ["remember_defaults"]
