"""Components that extend those of Panel and Material through their private names."""

import inspect
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as mui
from panel.custom import JSComponent
from panel.viewable import Viewable


class BrowserPart(JSComponent):
    """What only the browser can do. Its script, and its styles if any, are named after its module."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        script, styles = (Path(inspect.getfile(cls)).with_suffix(suffix) for suffix in (".js", ".css"))
        cls._esm = script.read_text(encoding="utf-8")
        cls._stylesheets = [styles.read_text(encoding="utf-8")] if styles.exists() else []

    def __init__(self, **params: Any) -> None:
        size = {} if "sizing_mode" in params else {"width": 0, "height": 0}
        super().__init__(margin=0, **size, **params)  # type: ignore[no-untyped-call]

    def send(self, message: Any) -> None:
        self._send_msg(message)

    def receive(self, message: Any) -> None:
        """Hears what the script passes to `model.send_msg`."""

    def _handle_msg(self, data: Any) -> None:
        self.receive(data)


class LiveSlider(mui.DiscreteSlider):
    # Panel would otherwise wait 50 ms before passing a move on.
    _priority_changes: ClassVar[list[str]] = ["value", "value_throttled"]

    def _process_param_change(self, msg: dict[str, Any]) -> dict[str, Any]:
        # The browser counts steps, but Material would send it the released value. No step is -1, so
        # the next release is heard wherever it falls.
        changes = msg | ({"value_throttled": -1} if "value_throttled" in msg else {})
        converted: dict[str, Any] = super()._process_param_change(changes)  # type: ignore[no-untyped-call]
        return converted


class PrebuiltTabs(pn.Column):
    """For a tab's first visit. Panel would build a view's models only when it is shown."""

    def prepare(self, view: Viewable) -> None:
        for ref, (model, _) in self._models.items():
            _, root, document, comm = pn.state._views[ref]
            if ref not in view._models:
                view._get_model(document, root, model, comm)

    def _get_objects(self, model: Any, old_objects: Any, *others: Any, **named: Any) -> Any:
        return super()._get_objects(model, [], *others, **named)
