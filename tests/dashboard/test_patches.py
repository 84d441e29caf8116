import json

import numpy as np
import pytest
from bokeh.core.serialization import Serialized
from bokeh.document import Document
from bokeh.models import ColumnDataSource
from bokeh.protocol import Protocol

from tailscope_dashboard.page.hooks.socket_messages import LARGEST_INLINE, lighten_patches


@pytest.mark.parametrize(("size", "apart"), [(LARGEST_INLINE // 8, 0), (LARGEST_INLINE // 8 + 1, 1)])
def test_only_a_large_array_travels_apart_and_either_keeps_every_bit(size, apart):
    lighten_patches()
    document, source, events = Document(), ColumnDataSource({"x": []}), []
    document.add_root(source)
    receiver = Document.from_json(document.to_json())
    document.on_change(lambda event: events.append(event))
    values = np.append(np.random.default_rng(0).normal(size=size - 2), [np.nan, np.inf])
    source.data = {"x": values}
    message = Protocol().create("PATCH-DOC", events)
    assert len(message.buffers) == apart
    receiver.apply_json_patch(Serialized(json.loads(message.content_json), message.buffers))
    assert receiver.roots[0].data["x"].tobytes() == values.tobytes()
