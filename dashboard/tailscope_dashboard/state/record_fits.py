"""A record with the fits that were lately made on it."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from tailscope import InputError
from tailscope.arrays import Floats
from tailscope.assessment.stages import Stages
from tailscope.drift import Drift
from tailscope.records.selection import Record

Column = Literal["x", "y"]
Result = TypeVar("Result")


class RecordFits:
    def __init__(self, record: Record) -> None:
        self.record, self.stage = record, Stages()
        self.values = record.values
        self._last_fits: dict[object, Any] = {}

    @property
    def drifts(self) -> tuple[Drift, Drift]:
        """What a joint fit's bands must allow for, if the record is moved to one climate."""
        return self.record.drift("x"), self.record.drift("y")

    def pair(self) -> tuple[Floats, Floats]:
        if self.record.y is None:
            raise InputError(
                "This tab looks at two columns together.",
                "Choose a Y in the sidebar, add a second file, "
                "or pick an example or a simulation with two variables.",
            )
        return self.record.x, self.record.y

    def fit(self, stage: Callable[..., Result], column: Column = "x", /, **options: Any) -> Result:
        """`stage(values, **options)`, remembered."""
        key = (column, *options.items())
        return self.stage.remember(stage, key, lambda: stage(self.values(column), **options))

    def fit_pair(self, stage: Callable[..., Result], /, **options: Any) -> Result:
        """`stage(x, y, **options)`, remembered."""
        return self.stage.remember(stage, ("pair", *options.items()), lambda: stage(*self.pair(), **options))

    def fit_both(self, stage: Callable[..., Result], /, **options: Any) -> Result:
        """The same for a stage that takes one column or two."""
        return self.fit(stage, **options) if self.record.y is None else self.fit_pair(stage, **options)

    def refit(self, method: Callable[..., Result], /, **options: Any) -> Result:
        """`fit_pair` for a fit whose `with_options` keeps the stages that the changed options leave alone."""

        def fit() -> Any:
            last = self._last_fits.get(method)
            made: Any = method(*self.pair(), **options) if last is None else last.with_options(**options)
            self._last_fits[method] = made
            return made.with_drift(*self.drifts)

        found: Result = self.stage.remember(method, tuple(options.items()), fit)
        return found
