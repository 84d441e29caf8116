"""For the first plot. Bokeh would work out a property's default afresh at each reading."""

from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

from tailscope_dashboard.hooks.checks import check_hooks

_UNCHANGING = (type(None), bool, int, float, str)


@cache
def remember_defaults() -> None:
    check_hooks()
    descriptor: Any = PropertyDescriptor
    properties: Any = HasProps
    work_out, is_unstable = descriptor._get_default, descriptor.has_unstable_default
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(self: Any, model: HasProps) -> bool:
        if (key := (type(model), self.name)) not in unstable:
            unstable[key] = is_unstable(self, model)
        return unstable[key]

    def get_default(self: Any, model: HasProps) -> Any:
        if self.name in (model.themed_values() or ()):
            return work_out(self, model)
        if (key := (type(model), self.name)) in defaults:
            return defaults[key]
        default = work_out(self, model)
        if isinstance(default, _UNCHANGING) and not self.has_unstable_default(model):
            defaults[key] = default
        return default

    descriptor._get_default, descriptor.has_unstable_default = get_default, has_unstable_default
    # Bokeh would learn that a model has no theme by raising an error.
    properties.themed_values = lambda model: vars(model).get("__themed_values__")
