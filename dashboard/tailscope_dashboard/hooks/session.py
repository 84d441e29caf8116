"""Keeps Panel from losing or delaying what passes between a window and the server."""

from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.server.views.ws import WSHandler
from panel.reactive import Syncable
from tornado.web import Application


def application_of(server: Any) -> Application:
    """Bokeh takes further routes only by their path, and other hosts must be refused on every path."""
    application: Application = server._tornado
    return application


def handle_under_lock() -> None:
    """Panel would handle a move, or a click straight after typing, without the lock that the page needs."""
    for handler in (Syncable._change_coroutine, Syncable._event_coroutine):
        vars(handler)["lock"] = True


def send_without_delay() -> None:
    """For a slider. A message is several small writes, and TCP would hold the later ones back."""
    handler: Any = WSHandler
    opened = handler.open

    def open_without_delay(socket: WSHandler) -> None:
        socket.set_nodelay(True)
        opened(socket)

    handler.open = open_without_delay


def is_loaded(document: Document) -> bool:
    """Until the browser reports ready, Panel discards held changes, though the page has been sent."""
    return bool(pn.state._loaded.get(document))


def note_loaded(document: Document) -> None:
    """A click may come before the browser's report, and Panel would discard the page's answer to it."""
    pn.state._connected[document] = pn.state._loaded[document] = True
