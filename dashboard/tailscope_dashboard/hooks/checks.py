"""A hook whose library has changed could fail without a word, so the server refuses to start instead."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from tailscope.errors import InputError

VERSIONS = ("bokeh==3.9.2", "panel==1.9.6", "panel-material-ui==0.16.7")

_BOKEH_JS, _PANEL_JS = "bokeh/server/static/js/bokeh.min.js", "panel/dist/panel.min.js"
# For each hook, the libraries' files and the names that they must still hold.
NEEDS = {
    "application_of": {"bokeh/server/server.py": "_tornado"},
    "handle_under_lock": {
        "panel/reactive.py": "_change_coroutine _event_coroutine",
        "panel/io/server.py": "func.lock",
    },
    "is_loaded": {"panel/io/state.py": "_loaded", "panel/io/document.py": "_connected"},
    "send_without_delay": {"bokeh/server/views/ws.py": "WSHandler open"},
    "remember_defaults": {
        "bokeh/core/property/descriptors.py": "_get_default has_unstable_default themed_values",
        "bokeh/core/has_props.py": "__themed_values__",
    },
    "opening_page": {
        "bokeh/document/callbacks.py": "_held_events",
        "bokeh/protocol/messages/pull_doc_reply.py": "to_json",
        "panel/custom.py": "_render_esm",
        "panel_material_ui/_templates/base.html": "js_resources loader_css loader-error",
    },
    "BrowserPart": {"panel/custom.py": "_esm _handle_msg _send_msg", "panel/reactive.py": "_stylesheets"},
    "LiveSlider": {"panel/reactive.py": "_priority_changes _process_param_change"},
    "PrebuiltTabs": {"panel/layout/base.py": "_get_model _get_objects _models _views"},
    "FileInput": {"panel_material_ui/widgets/input.py": "_handle_msg initializing upload_event finished"},
    "neighbours": {_BOKEH_JS: "child_views"},
    "rewrite": {_BOKEH_JS: "find_one", "bokeh/server/static/js/bokeh-widgets.min.js": "markup_el"},
    "installHooks": {_BOKEH_JS: "default_resolver default_view", _PANEL_JS: "ReactiveESM class_name"},
    "dropEchoes": {_BOKEH_JS: "core/has_props setv all_models", "panel_material_ui/base.py": "esm_constants"},
    "redrawWhenResized": {_BOKEH_JS: "after_resize measure_layout _compute_layout after_layout"},
    "fetchEarly": {_PANEL_JS: "importShim"},
    "skipStyleLookups": {_BOKEH_JS: "core/visuals/visual VisualProperties _get_css_value base_font_size"},
    "skipLayouts": {_BOKEH_JS: "models/ui/ui_element UIElementView _update_bbox", _PANEL_JS: "_update_bbox"},
}


@cache
def check_hooks() -> None:
    for hook, files in NEEDS.items():
        for file, names in files.items():
            source = _source(file)
            for name in names.split():
                if not re.search(rf"{re.escape(name)}\b", source):
                    raise InputError(
                        f"Tailscope's hook {hook} relies on {name} in {file}, which the installed version "
                        f"lacks. Install versions that are known to work: pip install {' '.join(VERSIONS)}"
                    )


def _source(file: str) -> str:
    """Empty if there is no such file. The library is not imported."""
    library, _, within = file.partition("/")
    found = find_spec(library)
    path = Path(found.origin).parent / within if found and found.origin else None
    return path.read_text(encoding="utf-8") if path and path.is_file() else ""
