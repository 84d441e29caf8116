"""The slider of a setting, with readable steps and an automatic value."""

import math
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as mui

from tailscope import FitError, InputError, wording
from tailscope_dashboard.page.controls.typed_period import read_period
from tailscope_dashboard.page.controls.widgets import Control, button, literal
from tailscope_dashboard.page.frames import Look, pane
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Period, Settings, Slider, plainly

# A reading that wraps only at some values would move the slider under the hand.
OWN_LINE = {
    "& label": {"display": "flex", "flexWrap": "wrap", "alignItems": "center"},
    "& label strong": {"order": 1, "flexBasis": "100%", "whiteSpace": "nowrap"},
}
# The field's label is for screen readers alone, since the slider's stands beside it.
SMALL_FIELD = {
    "& input": {"padding": "2px 6px", "fontSize": "0.85rem"},
    "&&&& input::placeholder": {"opacity": "0.7 !important"},
    "& label": {"clipPath": "inset(50%)"},
    "& legend": {"width": 0},
}
# A joint curve's period spans at least this many rows.
FEWEST_ROWS = 4


class LiveSlider(mui.DiscreteSlider):
    # Panel would otherwise wait 50 ms before passing a move on.
    _priority_changes: ClassVar[list[str]] = ["value", "value_throttled"]
    # The page has no busy light, and switching one costs more than the move.
    _busy__ignore: ClassVar[list[str]] = _priority_changes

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
        self._add_extras()

    def _add_extras(self) -> None:
        if self._parameter.allow_None:
            self._auto_button = button(
                "Auto",
                "Choose this value from the data.",
                lambda: setattr(self._settings, self._name, None),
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

    def redo(self, shown: Any) -> None:
        self._set(self._steps()[shown])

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

    def _steps(self) -> list[float]:
        return list(self._parameter.steps)

    def _shown(self) -> dict[str, Any]:
        steps = self._steps()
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
            self._set(min(max(event.new, low), high))
            self._look.dragging = self.widget.value != self.widget.value_throttled

    def _set(self, value: float | None) -> None:
        setattr(self._settings, self._name, value)

    def _released(self, event: Any) -> None:
        self._look.dragging = False
        self._look.on_release()


class PeriodControl(SliderControl):
    """A slider over round periods, with a field for any other. It also stands for a setting p, if any."""

    _field: mui.TextInput | None = None
    _typed: tuple[object, object]
    _complaint: pn.Column

    @property
    def value(self) -> Any:
        """None while the period follows from the record or from p."""
        return None if getattr(self._settings, "p", None) else super().value or None

    def follow(self) -> None:
        super().follow()
        if self._field is not None and self._typed != self._state():
            self._typed = self._state()
            if not (self._field.value or self._field.value_input):
                return
            self._quiet_field = True
            self._field.param.update(value="", value_input="", error_state=False)
            self._quiet_field, self._complaint.objects = False, []

    def redo(self, shown: Any) -> None:
        if self._scene is None:
            raise ValueError("the stops depend on the record")
        if isinstance(shown, str):
            self._settings.param.update(**self._read(shown))
        else:
            super().redo(shown)

    def _add_extras(self) -> None:
        self._typed, self._quiet_field = self._state(), False
        self._field = mui.TextInput(
            label=f"Type a {self._parameter.label.lower()}",
            placeholder="Type…",
            size="small",
            width=72,
            margin=0,
            styles={"position": "absolute", "right": "0", "top": "2px", "z-index": "1"},
            sx=SMALL_FIELD,
            tags=self.widget.tags,
        )
        self._field.param.watch(self._entered, "value")
        self._complaint = pn.Column(sizing_mode="stretch_width", margin=0)
        parts = self.widget, self._field, self._complaint
        self.view.objects = [pn.Column(*parts, sizing_mode="stretch_width", margin=0)]

    def _state(self) -> tuple[object, object]:
        return getattr(self._settings, self._name), getattr(self._settings, "p", None)

    def _steps(self) -> list[float]:
        if self._scene is None:
            return super()._steps()
        rows_a_period = self._scene.data.per_year * self._scene.data.period_multiplier
        fewest = FEWEST_ROWS if hasattr(self._settings, "p") else 0
        return [step for step in super()._steps() if step * rows_a_period >= fewest] or super()._steps()

    def _set(self, value: float | None) -> None:
        self._settings.param.update(
            **{self._name: value}, **{"p": None} if hasattr(self._settings, "p") else {}
        )

    def _entered(self, event: Any) -> None:
        if self._quiet_field or self._field is None:
            return
        problem = ""
        try:
            values = self._read(event.new)
        except ValueError as error:
            problem = f"Not used: {error}."
        else:
            self._look.dragging = False
            self._typed = values[self._name], values.get("p")
            self._settings.param.update(**values)
        self._field.error_state = bool(problem)
        why = markup.element("p", problem, "reason", "alert")
        self._complaint.objects = [pane(self._look.text(why))] if problem else []

    def _read(self, typed: str) -> dict[str, float | None]:
        """The settings that the text asks for. An empty field asks for the default."""
        values = {self._name: self._parameter.default} | ({"p": None} if hasattr(self._settings, "p") else {})
        if not typed.strip():
            return values
        stretch = 1 if self._scene is None else self._scene.data.period_multiplier
        number, is_chance = read_period(typed)
        if is_chance:
            if "p" not in values:
                raise ValueError("type a period, such as 75")
            self._settings.check("p", number)
            return values | {"p": number}
        low, high = (stretch * end(self._steps()) for end in (min, max))
        if not low <= number <= high:
            raise ValueError(f"it must lie between {wording.number(low)} and {wording.number(high)}")
        return values | {self._name: number / stretch}


def control(settings: Settings, name: str, look: Look) -> Control:
    if isinstance(type(settings).param[name], Period):
        return PeriodControl(settings, name, look)
    if isinstance(type(settings).param[name], Slider):
        return SliderControl(settings, name, look)
    return Control(settings, name, look)
