"""For the first plot: an empty page goes out at once, and the real one is built while scripts load."""

import json
import logging
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import panel as pn
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from panel.io.resources import JS_VERSION
from panel.io.state import set_curdoc
from panel.util.parameters import edit_readonly
from panel_material_ui.template.base import Page
from tornado.web import RequestHandler

SHELL = Path(__file__).with_name("early_page.html")
SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")
# A component stays hidden until it has these, and would ask for them only once it was built.
SHEETS = [
    f"static/extensions/panel/{name}.css?v={JS_VERSION}"
    for name in ("css/loading", "css/listpanel", "bundled/theme/material")
]
# Building holds up the server, so scripts that are still on their way get this many milliseconds.
HEAD_START = 30
NOT_BUILT = (
    "Tailscope met a fault of its own while opening this page; the terminal that started it has the details. "
    "Try the address without the part from the question mark on."
)
logger = logging.getLogger("tailscope")
_waiting: "WeakValueDictionary[str, Document]" = WeakValueDictionary()


class ScriptsFetched(RequestHandler):
    """The page's last script, which is empty. A browser asks for it once it has the others."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript")
        self.set_header("Cache-Control", "no-store")
        document = _waiting.pop(self.get_query_argument("window", ""), None)
        if document is not None and document.session_context is not None:
            document.add_timeout_callback(lambda: _fill(document), HEAD_START)


def new_page(**options: Any) -> Page:
    page = Page(title="Tailscope", template=SHELL, site_url="", **options)
    # The page would follow the whole server's activity, and so hear of every other window's moves.
    with edit_readonly(page):
        page.busy = False
    return page


def opening_page(document: Document, build: Callable[[], Page], **options: Any) -> Page:
    """The page that stands in until `build` has made the real one."""

    def to_json(**given: Any) -> Any:
        """A quick browser may ask for the content before it is built."""
        _fill(document)
        return document.to_json(**given)

    vars(document).update(to_json=to_json, build=build)
    key, material = secrets.token_hex(8), Page._render_esm(server=True)
    script = f"{SCRIPT}installHooks({json.dumps(material)})"
    document.template_variables.update(window=key, sheets=SHEETS, material=material, hooks=script)
    _waiting[key] = document
    return new_page(**options)


def _fill(document: Document) -> None:
    if (build := vars(document).pop("build", None)) is not None:
        del vars(document)["to_json"]
        with set_curdoc(document):
            _replace_root(document, build)


def _replace_root(document: Document, build: Callable[[], Page]) -> None:
    document.hold("collect")
    try:
        document.remove_root(document.roots[0])
        build().server_doc(document, location=False)
    except Exception:
        logger.exception("The page could not be built")
        fault = pn.pane.HTML(f'<p role="alert">{NOT_BUILT}</p>')
        new_page(main=[fault]).server_doc(document, location=False)
    finally:
        # The browser has yet to ask for the whole document, so it must not hear of changes to it.
        held = document.callbacks._held_events
        held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
        document.unhold()
