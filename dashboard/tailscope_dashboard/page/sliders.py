"""The slider of a setting, with readable steps and an automatic value."""

import math
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as mui

from tailscope import FitError, InputError
from tailscope_dashboard.page.controls import Control, button, literal
from tailscope_dashboard.page.frames import Look
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Settings, Slider, plainly

# A reading that wraps only at some values would move the slider under the hand.
OWN_LINE = {
    "& label": {"display": "flex", "flexWrap": "wrap", "alignItems": "center"},
    "& label strong": {"order": 1, "flexBasis": "100%", "whiteSpace": "nowrap"},
}


class LiveSlider(mui.DiscreteSlider):
    # Panel would otherwise wait 50 ms before passing a move on.
    _priority_changes: ClassVar[list[str]] = ["value", "value_throttled"]

    def _process_param_change(self, msg: dict[str, Any]) -> dict[str, Any]:
        # The browser counts steps, but Material would send it the released value. No step is -1, so
        # the next release is heard wherever it falls.
        changes = msg | ({"value_throttled": -1} if "value_throttled" in msg else {})
        converted: dict[str, Any] = super()._process_param_change(changes)  # type: ignore[no-untyped-call]
        return converted


class SliderControl(Control):
    """A slider over the setting's steps. A value between steps takes the place of the nearest one."""

    def __init__(self, settings: Settings, name: str, look: Look) -> None:
        self._scene: Scene | None = None
        self._labels: dict[float, str] = {}
        self._automatic: float | None = None
        self._auto_button: mui.Button | None = None
        super().__init__(settings, name, look)
        self.widget.param.watch(self._released, "value_throttled")
        if self._parameter.allow_None:
            self._auto_button = button(
                "Auto",
                "Choose this value from the data.",
                lambda: setattr(settings, name, None),
                variant="text",
                margin=0,
                styles={"position": "absolute", "right": "-6px", "top": "0", "z-index": "1"},
                sx={"minWidth": 0, "padding": "1px 6px"},
            )
            self.follow()
            self.view.objects = [
                pn.Column(self.widget, self._auto_button, sizing_mode="stretch_width", margin=0)
            ]

    def describe(self, scene: Scene | None, automatic: float | None) -> None:
        """Word the steps for this data, and show where the automatic value lies."""
        if scene is None or self._scene is None or scene.data is not self._scene.data:
            self._labels = {}
        self._scene, self._automatic = scene, automatic
        self.follow()

    def follow(self) -> None:
        if not self._look.dragging or self.value != self.widget.value:
            shown = self._shown()
            if shown["options"] == self.widget.options:
                del shown["options"]
            self._quietly(**shown)
        if self._auto_button is not None:
            self._auto_button.param.update(
                disabled=self.value is None, label="Auto ✓" if self.value is None else "Auto"
            )

    def _build(self, words: dict[str, Any]) -> Any:
        sx = OWN_LINE if self._parameter.long_reading else {}
        return LiveSlider(  # type: ignore[no-untyped-call]
            size="small", sizing_mode="stretch_width", margin=(4, 0, 0, 0), sx=sx, **self._shown(), **words
        )

    def _shown(self) -> dict[str, Any]:
        steps = list(self._parameter.steps)
        value = self._automatic if self.value is None else self.value
        if value is None or not math.isfinite(value):
            value, label = steps[len(steps) // 2], "automatic"
        else:
            label = self._label(value)
        nearest = min(steps, key=lambda step: abs(step - value))
        options = {}
        for step in steps:
            wording = label if step == nearest else self._label(step)
            # Two steps may read alike, but the widget tells them apart by their labels.
            while wording in options:
                wording += "\u200b"
            options[wording] = value if step == nearest else step
        return {"options": options, "value": value}

    def _label(self, value: float) -> str:
        if value in self._labels:
            return self._labels[value]
        try:
            label = literal(self._parameter.reading(value, self._scene))
        except (FitError, InputError):
            label = plainly(value, None)
        if value in self._parameter.steps:
            self._labels[value] = label
        return label

    def _changed(self, event: Any) -> None:
        if not self._following:
            self._look.dragging = True
            low, high = min(self._parameter.steps), max(self._parameter.steps)
            setattr(self._settings, self._name, min(max(event.new, low), high))
            self._look.dragging = self.widget.value != self.widget.value_throttled

    def _released(self, event: Any) -> None:
        self._look.dragging = False
        self._look.on_release()


def control(settings: Settings, name: str, look: Look) -> Control:
    if isinstance(type(settings).param[name], Slider):
        return SliderControl(settings, name, look)
    return Control(settings, name, look)
