"""Settings of a window's document that spare the server and the browser needless work."""

import json
from importlib.resources import files

from bokeh.document import Document
from bokeh.settings import settings
from bokeh.themes import Theme
from panel_material_ui.template.base import Page

SCRIPT = files("tailscope_dashboard.page").joinpath("quicken.js").read_text(encoding="utf-8")


def quicken(document: Document) -> None:
    # Bokeh would check every window's models for the mistakes of a programmer.
    settings.perform_document_validation = False
    # Plots style their own axes. Left to the page, each would cost several messages and a repaint.
    document.theme = Theme(json={"attrs": {"Axis": {}, "Grid": {}}})
    document.template_variables["quicken"] = f"{SCRIPT}quicken({json.dumps(Page._render_esm(server=True))})"
