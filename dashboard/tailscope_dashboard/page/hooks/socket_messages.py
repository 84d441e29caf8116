"""Cheaper messages to the browser. This reaches into Bokeh, so check it when that bound moves."""

from functools import cache, cached_property
from importlib import import_module
from typing import Any

from bokeh.core.serialization import Buffer, BytesRep, Serializer
from bokeh.core.types import ID
from bokeh.model import Model
from bokeh.server.views.ws import WSHandler

# Bytes. An array apart takes two writes to the socket and two events in the browser.
LARGEST_INLINE = 8192


class _Inlining(Serializer):
    def _encode_bytes(self, obj: bytes | memoryview) -> BytesRep:
        if memoryview(obj).nbytes > LARGEST_INLINE:
            return super()._encode_bytes(obj)
        return BytesRep(type="bytes", data=Buffer(ID(""), obj).to_base64())


@cache
def lighten_patches() -> None:
    vars(import_module("bokeh.protocol.messages.patch_doc"))["Serializer"] = _Inlining
    # Every message would make a new reference to every model on the page.
    model: Any = Model
    model.ref = cached_property(model.ref.fget)
    model.ref.__set_name__(Model, "ref")
    handler: Any = WSHandler
    opened = handler.open

    def open_without_delay(socket: WSHandler) -> None:
        # A message is several small writes, and TCP would hold the later ones back for up to 40 ms.
        socket.set_nodelay(True)
        opened(socket)

    handler.open = open_without_delay
