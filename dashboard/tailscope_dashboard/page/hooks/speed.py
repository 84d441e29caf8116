"""Settings that spare the server and the browser needless work.

Some reach into Bokeh and Panel, so check them when their bounds in pyproject.toml move.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import panel as pn
import param
from bokeh.core.has_props import _default_resolver
from bokeh.document import Document
from bokeh.settings import settings
from bokeh.themes import Theme
from panel.io.resources import JS_VERSION
from panel_material_ui.base import MaterialComponent
from panel_material_ui.template.base import Page

from tailscope_dashboard.page.hooks.socket_messages import lighten_patches
from tailscope_dashboard.plots.bokeh_defaults import remember_defaults

SCRIPT = files("tailscope_dashboard.page.hooks").joinpath("speed.js").read_text(encoding="utf-8")

# The Material components that the page may use, besides its own. `test_layout.py` checks the list.
MATERIAL = ("Button", "Dialog", "MultiChoice", "Page", "Select", "Switch", "TextAreaInput", "TextInput")
_SHEETS = ("css/loading", "css/listpanel", "bundled/theme/material")


@cache
def _prepare_libraries() -> None:
    remember_defaults()
    lighten_patches()
    pn.config.browser_info = pn.config.apply_signatures = False
    # Every component would search the disk for the one bundle that they share, for every window.
    for name in ("_bundle_path", "_bundle_css"):
        setattr(MaterialComponent, name, getattr(MaterialComponent, name))
    # Bokeh would check every window's models for the mistakes of a programmer.
    settings.perform_document_validation = settings.perform_error_diagnostics = False
    # Every window would be sent the definitions of over a hundred components that it never shows.
    known: Any = _default_resolver
    for kind in param.descendents(MaterialComponent):
        if kind.__module__.startswith("panel_material_ui") and kind.__name__ not in MATERIAL:
            with suppress(KeyError):
                known.remove(kind._data_model)


def quicken(document: Document) -> None:
    _prepare_libraries()
    pn.extension("tabulator")
    # Plots style their own axes. Left to the page, each would cost several messages and a repaint.
    document.theme = Theme(json={"attrs": {"Axis": {}, "Grid": {}}})
    material = Page._render_esm(server=True)
    # A component stays hidden until it has these, and would ask for them only once it was built.
    sheets = [f"static/extensions/panel/{name}.css?v={JS_VERSION}" for name in _SHEETS]
    document.template_variables.update(
        sheets=sheets, material=material, quicken=f"{SCRIPT}quicken({json.dumps(material)})"
    )


@contextmanager
def one_recount(document: Document) -> Iterator[None]:
    """Bokeh walks the whole page for each model that comes or goes. This walks it at most once."""
    models: Any = document.models
    changes: list[None] = []
    models.recompute = lambda: changes.append(None)
    try:
        yield
    finally:
        del models.recompute
        if changes:
            models.recompute()
