"""The slider of a setting, with readable steps and an automatic value."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import panel_material_ui as mui

from tailscope import FitError, InputError, wording
from tailscope_dashboard.hooks.components import LiveSlider
from tailscope_dashboard.page.controls.typed_period import read_period
from tailscope_dashboard.page.controls.widgets import Control, button, literal
from tailscope_dashboard.page.frames import Look, column, pane
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Measure, Period, Settings, Slider, plainly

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


class SliderControl(Control):
    """A slider over the setting's steps. A value between steps takes the place of the nearest one."""

    def __init__(self, settings: Settings, name: str, look: Look) -> None:
        self._scene: Scene | None = None
        self._labels: dict[float, str] = {}
        self._automatic: float | None = None
        self._auto_button: mui.Button | None = None
        super().__init__(settings, name, look)
        self.widget.param.watch(self._released, "value_throttled")

    def _extras(self) -> list[Any]:
        if not self._parameter.allow_None:
            return []
        self._auto_button = button(
            "Auto",
            "Choose this value from the data.",
            lambda: self._set(None),
            variant="text",
            margin=0,
            styles={"position": "absolute", "right": "-6px", "top": "0", "z-index": "1"},
            sx={"minWidth": 0, "padding": "1px 6px"},
        )
        return [self._auto_button]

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
            with self._quietly():
                self.widget.param.update(**shown)
                if "options" in shown:
                    # The browser knows a value by its place, which moves with the stops.
                    self.widget.param.trigger("value")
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
            words = label if step == nearest else self._label(step)
            # Two steps may read alike, but the widget tells them apart by their labels.
            while words in options:
                words += "\u200b"
            options[words] = value if step == nearest else step
        return {"options": options, "value": value}

    def _label(self, value: float) -> str:
        if value in self._labels:
            return self._labels[value]
        try:
            label = literal(self._parameter.reading(value, self._scene))
        except (FitError, InputError):
            label = plainly(value, None)
        if value in self._steps():
            self._labels[value] = label
        return label

    def _changed(self, event: Any) -> None:
        if not self._following:
            self._look.dragging = True
            low, high = self._parameter.bounds
            self._set(min(max(event.new, low), high))
            self._look.dragging = self.widget.value != self.widget.value_throttled

    def _set(self, value: float | None) -> None:
        setattr(self._settings, self._name, value)

    def _released(self, event: Any) -> None:
        self._look.dragging = False
        self._look.on_release()


class TypedControl(SliderControl):
    """A slider with a field for any value. The field empties once the setting is changed in another way."""

    _field: mui.TextInput
    _typed: object

    def follow(self) -> None:
        super().follow()
        if self._typed != self._state():
            self._typed = self._state()
            if self._field.value or self._field.value_input:
                with self._quietly():
                    self._field.param.update(value="", value_input="")
                self._complain("")

    def redo(self, shown: Any) -> None:
        if self._scene is None:
            raise ValueError("the stops depend on the record")
        if isinstance(shown, str):
            self._settings.param.update(**self._read(shown))
        else:
            super().redo(shown)

    def _extras(self) -> list[Any]:
        self._typed, label = self._state(), self._parameter.label.lower()
        self._field = mui.TextInput(
            label=f"Type {'a ' * isinstance(self._parameter, Period)}{label}",
            placeholder="Type…",
            size="small",
            width=72,
            margin=0,
            styles={"position": "absolute", "right": "0", "top": "2px", "z-index": "1"},
            sx=SMALL_FIELD,
            tags=self.widget.tags,
        )
        self._field.param.watch(self._entered, "value")
        self._complaint = column()
        return [self._field, self._complaint]

    def _state(self) -> dict[str, Any]:
        return {self._name: getattr(self._settings, self._name)}

    def _entered(self, event: Any) -> None:
        if self._following:
            return
        try:
            values = self._read(event.new)
        except ValueError as error:
            self._complain(f"Not used: {error}.")
            return
        self._look.dragging, self._typed = False, values
        self._settings.param.update(**values)
        self._complain("")

    def _complain(self, problem: str) -> None:
        self._field.error_state = bool(problem)
        why = markup.element("p", problem, "reason", "alert")
        self._complaint.objects = [pane(self._look.text(why))] if problem else []

    def _read(self, typed: str) -> dict[str, float | None]:
        """The settings that the text asks for. An empty field asks for the default."""
        return {self._name: self._number(typed)}


class MeasureControl(TypedControl):
    """Its stops follow the data and the other settings, but never while a hand is on a slider."""

    _stops: Sequence[float] = ()

    def describe(self, scene: Scene | None, automatic: float | None) -> None:
        if scene is not None and not (self._look.dragging and self._stops):
            with contextlib.suppress(FitError, InputError):
                self._stops = self._parameter.stops(scene)
                # The unit may have changed. A slider that does not apply has no stops.
                first = self._steps()[0]
                if self._labels.get(first) != literal(self._parameter.reading(first, scene)):
                    self._labels = {}
        super().describe(scene, automatic)

    def _steps(self) -> list[float]:
        return list(self._stops) or super()._steps()


class PeriodControl(TypedControl):
    """A slider over round periods. It also stands for a setting p, if there is one."""

    @property
    def value(self) -> Any:
        """None while the period follows from the record or from p."""
        return None if getattr(self._settings, "p", None) else super().value or None

    @property
    def _no_p(self) -> dict[str, float | None]:
        return {"p": None} if hasattr(self._settings, "p") else {}

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self._settings, name) for name in (self._name, *self._no_p)}

    def _steps(self) -> list[float]:
        if self._scene is None:
            return super()._steps()
        rows_a_period = self._scene.data.per_year * self._scene.data.period_multiplier
        fewest = FEWEST_ROWS if self._no_p else 0
        return [step for step in super()._steps() if step * rows_a_period >= fewest] or super()._steps()

    def _set(self, value: float | None) -> None:
        self._settings.param.update(**{self._name: value}, **self._no_p)

    def _read(self, typed: str) -> dict[str, float | None]:
        values = {self._name: self._parameter.default} | self._no_p
        if not typed.strip():
            return values
        multiplier = 1 if self._scene is None else self._scene.data.period_multiplier
        number, is_chance = read_period(typed)
        if is_chance:
            if "p" not in values:
                raise ValueError("type a period, such as 75")
            self._settings.check("p", number)
            return values | {"p": number}
        low, high = (multiplier * end(self._steps()) for end in (min, max))
        if not low <= number <= high:
            raise ValueError(f"it must lie between {wording.number(low)} and {wording.number(high)}")
        return values | {self._name: number / multiplier}


def control(settings: Settings, name: str, look: Look) -> Control:
    kinds = {Period: PeriodControl, Measure: MeasureControl, Slider: SliderControl}
    parameter = type(settings).param[name]
    return next((kinds[each] for each in kinds if isinstance(parameter, each)), Control)(settings, name, look)
