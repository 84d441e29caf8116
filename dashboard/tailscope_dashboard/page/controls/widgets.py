"""Material buttons and fields. A setting's control is kept in step with it both ways."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import panel_material_ui as mui
import param

from tailscope_dashboard.page.frames import Look, column
from tailscope_dashboard.state.settings import Name, Settings

# As the page itself writes numbers.
THOUSANDS = re.compile(r"[-−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_PLACED: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (9, 0, 3, 0)}
FIELD, LIST_FIELD = _PLACED | {"size": "small"}, _PLACED | {"visual_size": "small"}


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
        self.widget = self._build({"label": self._parameter.label, "description": self._parameter.doc})
        # By this the browser notes a change that the server may not have heard.
        self.widget.tags = [f"{settings.key}.{name}"]
        self.view = column(self.widget, *self._extras())
        self.follow()
        self.widget.param.watch(self._changed, "value")
        settings.param.watch(lambda event: self.follow(), name)

    @property
    def value(self) -> Any:
        return getattr(self._settings, self._name)

    def follow(self) -> None:
        with self._quietly():
            self.widget.param.update(**self._shown())

    def redo(self, shown: Any) -> None:
        """Make a change that an earlier page could not send. `shown` is the widget's value in the browser."""
        if isinstance(self._parameter, param.ListSelector):
            shown = [self.widget.options[label] for label in shown]
        elif isinstance(self._parameter, param.Selector):
            shown = self.widget.options[shown]
        self.widget.value = shown

    def offer(self, options: Mapping[str, str], usual: str = "") -> None:
        """Set the names to choose from, and the one that an empty setting stands for."""
        known = list(options.values())
        if isinstance(self._parameter, param.List):
            value: Any = [name for name in self.value if name in known]
        else:
            value = self.value if self.value in known else usual
        if self.widget.options != options or self.widget.value != value:
            with self._quietly():
                self.widget.param.update(options=dict(options), value=value)
                # The browser knows a choice by its label, which may have changed while its value has not.
                self.widget.param.trigger("value")

    def _extras(self) -> list[Any]:
        """What lies over the widget or below it."""
        return []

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

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Changes within are not taken for the user's."""
        self._following = True
        try:
            yield
        finally:
            self._following = False

    def _changed(self, event: Any) -> None:
        # A list that has nothing to offer sets itself to None.
        if self._following or event.new is None:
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
            plain = typed.replace(",", "") if THOUSANDS.fullmatch(typed.strip()) else typed
            number = float(plain.replace("−", "-")) if typed.strip() else None
        except ValueError:
            raise ValueError("type a plain number, such as 1250.5") from None
        self._settings.check(self._name, number)
        return number


class Fold:
    """A heading that opens onto controls, which are built when first wanted."""

    def __init__(self, label: str, help_line: str, content: Callable[[], Sequence[Any]]) -> None:
        self._label, self._content = label, content
        self._body = column(visible=False)
        self._button = button(
            label,
            help_line,
            lambda: self.set_open(not self._body.visible),
            variant="text",
            icon="chevron_right",
            color="default",
            margin=(4, 0, 0, -6),
            sx={"&:not(.MuiButton-colorPrimary)": {"color": "text.primary"}},
        )
        self.view = column(self._button, self._body)

    def set_open(self, opened: bool) -> None:
        if opened and not len(self._body):
            self._body.objects = list(self._content())
        self._body.visible = opened
        self._button.icon = "expand_more" if opened else "chevron_right"

    def mark(self, in_use: bool) -> None:
        self._button.param.update(
            label=f"{self._label} · on" if in_use else self._label, color="primary" if in_use else "default"
        )
