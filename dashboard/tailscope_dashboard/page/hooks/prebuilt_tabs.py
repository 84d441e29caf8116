"""The place of the open tab. It keeps the other tabs' models ready, off the page."""

from typing import Any

import panel as pn
from panel.viewable import Viewable


class PrebuiltTabs(pn.Column):
    """Panel would build a view's models when it is shown, and throw them away when it is hidden."""

    def prepare(self, view: Viewable) -> None:
        for ref, (model, _) in self._models.items():
            _, root, document, comm = pn.state._views[ref]
            if ref not in view._models:
                view._get_model(document, root, model, comm)

    def _get_objects(self, model: Any, old_objects: Any, *others: Any, **named: Any) -> Any:
        return super()._get_objects(model, [], *others, **named)
