"""Groups of settings. Each parameter carries the label and help from which its control is built."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import param

from tailscope import wording
from tailscope.inputs import LARGEST_VALUE

if TYPE_CHECKING:
    from tailscope_dashboard.state.scene import Scene

Wording = Callable[[float, "Scene | None"], str]
Stops = Callable[["Scene"], Sequence[float]]
ROUND_MANTISSAS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def plainly(value: float, scene: "Scene | None") -> str:
    return wording.number(value)


class Slider(param.Number[Any]):
    """A number set by a slider that stops at `steps`. A default of None means "chosen automatically"."""

    __slots__ = ["long_reading", "reading", "steps"]

    def __init__(
        self,
        default: float | None,
        *,
        steps: Sequence[float],
        label: str,
        doc: str,
        reading: Wording,
        long_reading: bool,
    ) -> None:
        bounds = (min(steps), max(steps))
        super().__init__(default=default, bounds=bounds, allow_None=default is None, label=label, doc=doc)
        self.steps = tuple(steps)
        self.reading, self.long_reading = reading, long_reading


class Period(Slider):
    """A return period, which can also be typed: from `least`, if that is below the first step."""

    def __init__(
        self,
        default: float | None,
        *,
        steps: Sequence[float],
        label: str,
        doc: str,
        reading: Wording,
        least: float | None = None,
    ) -> None:
        super().__init__(default, steps=steps, label=label, doc=doc, reading=reading, long_reading=True)
        self.bounds = (min(steps) if least is None else least, max(steps))


class Measure(Slider):
    """A number in the data's own units, whose `stops` follow the data. Any other can be typed, or None."""

    __slots__ = ["stops"]

    def __init__(self, *, stops: Stops, label: str, doc: str, reading: Wording) -> None:
        super().__init__(None, steps=(0, 1), label=label, doc=doc, reading=reading, long_reading=False)
        self.bounds, self.stops = (-LARGEST_VALUE, LARGEST_VALUE), stops


def measure(*, stops: Stops, label: str, doc: str, reading: Wording) -> Any:
    return Measure(stops=stops, label=label, doc=doc, reading=reading)


def slider(
    default: float | None,
    *,
    steps: Sequence[float],
    label: str,
    doc: str,
    reading: Wording = plainly,
    long_reading: bool = False,
) -> Any:
    return Slider(default, steps=steps, label=label, doc=doc, reading=reading, long_reading=long_reading)


def choice(options: Mapping[str, Any], *, label: str, doc: str) -> Any:
    """One of `options`, which map labels to stored values. The first is the default."""
    return param.Selector(objects=dict(options), label=label, doc=doc)


def switch(default: bool, *, label: str, doc: str) -> Any:
    return param.Boolean(default=default, label=label, doc=doc)


def text(default: str = "", *, label: str, doc: str) -> Any:
    return param.String(default=default, label=label, doc=doc)


class Name(param.String[Any]):
    """One of some names that depend on the data, such as its columns. Empty means the usual one."""


def name_from_data(*, label: str, doc: str) -> Any:
    return Name(default="", label=label, doc=doc)


def several(*, label: str, doc: str) -> Any:
    """Any number of names."""
    return param.List(default=[], item_type=str, label=label, doc=doc)


def amount(*, label: str, doc: str, low: float | None = None) -> Any:
    """A typed number that may be left empty."""
    return param.Number(
        default=None,
        allow_None=True,
        bounds=(low, None),
        inclusive_bounds=(False, True),
        label=label,
        doc=doc,
    )


def log_steps(low: float, high: float) -> list[float]:
    """Round numbers from `low` to `high`, ten to a decade."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = [float(f"{mantissa}e{power}") for power in powers for mantissa in ROUND_MANTISSAS]
    return [step for step in steps if low <= step <= high]


def even_steps(low: float, high: float, step: float) -> list[float]:
    return [round(float(value), 10) for value in np.arange(low, high + step / 2, step)]


def round_steps(values: Sequence[float], most: int = 120) -> list[float]:
    """Multiples of the finest round step that spans the values in about `most` steps or fewer."""
    low, high = min(values), max(values)
    span = max(high - low, 1e-9 * abs(high)) if high > low else abs(high) or 1.0
    power = 10.0 ** math.floor(math.log10(span / most))
    step = next(each * power for each in (1, 2, 5, 10) if each == 10 or each * power * most >= span)
    counts = range(math.floor(low / step), math.ceil((low + span) / step) + 1)
    return [float(f"{count * step:.12g}") for count in counts]


def in_words(parameter: "param.Parameter[Any]", value: object, automatic: float | None = None) -> str:
    if isinstance(parameter, Period) and not value:
        value = None
    if value is None and automatic is not None:
        return f"{wording.number(automatic)} (automatic)"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list):
        return ", ".join(map(getattr(parameter, "worded", str), value))
    names = {stored: label for label, stored in getattr(parameter, "names", {}).items()}
    return (
        "" if value is None else str(names.get(value, f"{value:.6g}" if isinstance(value, float) else value))
    )


class Settings(param.Parameterized):
    """A named group of plain values. In links and saved analyses, each is stored as "key.name"."""

    key: ClassVar[str]

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)  # type: ignore[no-untyped-call]

    @classmethod
    def names(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return {f"{cls.key}.{name}": cls.param[name].default for name in cls.names()}

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """This group's values by their short names, taken from the values of all groups."""
        return {name: values.get(f"{cls.key}.{name}", cls.param[name].default) for name in cls.names()}

    @classmethod
    def check(cls, name: str, value: Any) -> None:
        """Raise ValueError, saying what is allowed, if `value` from a link or a file does not fit."""
        parameter = cls.param[name]
        if isinstance(parameter, param.Number):
            if value is None and parameter.allow_None:
                return
            if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
                raise ValueError("it must be a number")
            low, high = (
                parameter.bounds if isinstance(parameter, Slider) and parameter.bounds else (None, None)
            )
            if low is not None and high is not None and not low <= value <= high:
                raise ValueError(f"it must lie between {low:g} and {high:g}")
        elif type(parameter) is param.Selector and value not in list(parameter.objects):
            raise ValueError(f"it must be one of {', '.join(map(str, parameter.objects))}")
        try:
            cls(**{name: value})
        except (ValueError, TypeError):
            raise ValueError("it is not a value of the right kind") from None
