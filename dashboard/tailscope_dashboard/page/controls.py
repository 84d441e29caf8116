"""A Material control for each kind of setting, kept in step with it both ways."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as mui
import param

from tailscope import FitError, InputError
from tailscope_dashboard.analysis.scene import Scene
from tailscope_dashboard.analysis.settings import Name, Settings, Slider, plainly
from tailscope_dashboard.page.frames import Look, pane
from tailscope_dashboard.plots import markup

_PLACED: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (9, 0, 3, 0)}
FIELD, LIST_FIELD = _PLACED | {"size": "small"}, _PLACED | {"visual_size": "small"}


# A reading that wraps only at some values would move the slider under the hand.
OWN_LINE = {
    "& label": {"display": "flex", "flexWrap": "wrap", "alignItems": "center"},
    "& label strong": {"order": 1, "flexBasis": "100%", "whiteSpace": "nowrap"},
}


class LiveSlider(mui.DiscreteSlider):
    # Panel would otherwise wait 50 ms before passing a move on.
    _priority_changes: ClassVar[list[str]] = ["value", "value_throttled"]


def literal(text: str) -> str:
    """Material labels are plain text, but for tokens such as :material/home:, which become icons."""
    return text.replace(":material/", ":\u200bmaterial/")


def labelled(names: Sequence[str]) -> dict[str, str]:
    return {literal(name): name for name in names}


def button(label: str, help_line: str, press: Callable[[], Any], **options: Any) -> mui.Button:
    style = {"size": "small", "variant": "outlined", "margin": (6, 0), **options}
    return mui.Button(label=label, description=help_line, on_click=lambda event: press(), **style)


class Control:
    """A switch, a list or a text field."""

    def __init__(self, settings: Settings, name: str, look: Look) -> None:
        self._settings, self._name, self._look = settings, name, look
        self._parameter: Any = type(settings).param[name]
        self._following = False
        self._reason = ""
        self.widget = self._build({"label": self._parameter.label, "description": self._parameter.doc})
        self.view = pn.Column(self.widget, sizing_mode="stretch_width", margin=0)
        self.follow()
        self.widget.param.watch(self._changed, "value")
        settings.param.watch(lambda event: self.follow(), name)

    @property
    def value(self) -> Any:
        return getattr(self._settings, self._name)

    def follow(self) -> None:
        self._quietly(**self._shown())

    def offer(self, options: Mapping[str, str], usual: str = "") -> None:
        """Set the names to choose from, and the one that an empty setting stands for."""
        known = list(options.values())
        if isinstance(self._parameter, param.List):
            value: Any = [name for name in self.value if name in known]
        else:
            value = self.value if self.value in known else usual
        if self.widget.options != options or self.widget.value != value:
            self._quietly(options=dict(options), value=value)
            # The browser knows a choice by its label, which may have changed while its value has not.
            self._following = True
            self.widget.param.trigger("value")
            self._following = False

    def disable(self, reason: str) -> None:
        if reason != self._reason:
            self._reason = reason
            self.widget.disabled = bool(reason)
            why = pane(self._look.text(markup.element("p", reason, "reason")))
            self.view.objects = [self.view[0], why] if reason else [self.view[0]]

    def _build(self, words: dict[str, Any]) -> Any:
        match self._parameter:
            case param.Boolean():
                return mui.Switch(size="small", sizing_mode="stretch_width", margin=(5, 0, 3, 6), **words)
            case param.ListSelector():
                return mui.MultiChoice(options=dict(self._parameter.names), **LIST_FIELD, **words)
            case param.Selector():
                return mui.Select(options=dict(self._parameter.names), **FIELD, **words)
            case Name():
                return mui.Select(**FIELD, **words)
            case param.List():
                return mui.MultiChoice(**LIST_FIELD, **words)
            case _:
                return mui.TextInput(**FIELD, **words)

    def _shown(self) -> dict[str, Any]:
        if isinstance(self._parameter, param.Number):
            return {"value": "" if self.value is None else f"{self.value:.12g}", "error_state": False}
        if isinstance(self._parameter, param.List):
            return {"value": [name for name in self.value if name in self.widget.values]}
        if isinstance(self._parameter, Name) and self.value not in self.widget.values:
            return {}
        return {"value": self.value}

    def _quietly(self, **changes: Any) -> None:
        self._following = True
        try:
            self.widget.param.update(**changes)
        finally:
            self._following = False

    def _changed(self, event: Any) -> None:
        if self._following:
            return
        value = event.new
        if isinstance(self._parameter, param.Number) and isinstance(value, str):
            try:
                value = self._number(value)
            except ValueError as error:
                self.widget.param.update(error_state=True, helper_text=f"Not used: {error}.")
                return
            self.widget.param.update(error_state=False, helper_text="")
        self._look.dragging = False
        setattr(self._settings, self._name, value)

    def _number(self, typed: str) -> float | None:
        try:
            number = float(typed.replace("−", "-")) if typed.strip() else None
        except ValueError:
            raise ValueError("type a plain number, such as 1250.5") from None
        self._settings.check(self._name, number)
        return number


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
        if scene is None or self._scene is None or scene.subject is not self._scene.subject:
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


class Fold:
    """A heading that opens onto controls, which are built when first wanted."""

    def __init__(self, label: str, help_line: str, content: Callable[[], Sequence[Any]]) -> None:
        self._label, self._content = label, content
        self._body = pn.Column(sizing_mode="stretch_width", visible=False, margin=0)
        self._button = button(
            label,
            help_line,
            lambda: self.set_open(not self._body.visible),
            variant="text",
            icon="chevron_right",
            color="default",
            margin=(4, 0, 0, -6),
        )
        self.view = pn.Column(self._button, self._body, sizing_mode="stretch_width", margin=0)

    def set_open(self, opened: bool) -> None:
        if opened and not len(self._body):
            self._body.objects = list(self._content())
        self._body.visible = opened
        self._button.icon = "expand_more" if opened else "chevron_right"

    def mark(self, in_use: bool) -> None:
        self._button.param.update(
            label=f"{self._label} · on" if in_use else self._label, color="primary" if in_use else "default"
        )
