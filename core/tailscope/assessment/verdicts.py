"""One model on one column: its fit, whether to trust it, and its answers in the column's own values."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.assessment.models import BEST, Model, ModelOptions
from tailscope.diagnostics import suggest_block
from tailscope.distributions.bounds import is_temperature, physical_bounds
from tailscope.errors import FitError, InputError
from tailscope.intervals import Interval
from tailscope.notes import Note, named
from tailscope.records.record import Axis, Record

Run = Callable[..., Any]
"""Given what makes a resampling job and its arguments, the job's result, or None if there is none yet."""

AT_BOUND = (
    "Its fit ends at the most extreme value on record, as happens with few values or a hard limit, "
    "so it says nothing of rarer levels. Use a longer record or, for the GPD, a lower threshold."
)


def run_now(start: Callable[..., Any], *args: Any, **options: Any) -> Any:
    return start(*args, **options).run(threads=1)


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """A model is refused if it has no `fit`, set aside if it has a `doubt`, and otherwise sound."""

    model: Model
    record: Record
    column: str
    fit: Any = None
    doubt: str = ""
    notes: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        return f"{self.name}: {self.status}. {self.doubt}".strip()

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def leads(self) -> bool:
        return self.model.leads

    @property
    def status(self) -> str:
        return "refused" if self.fit is None else "set aside" if self.doubt else "sound"

    @property
    def label(self) -> str:
        return wording.set_aside(self.name, self.doubt)

    @property
    def axis(self) -> Axis:
        return self.record.axis(self.column)

    def return_level(self, years: ArrayLike) -> Any:
        return self.axis.real(self._fitted.return_level(years))

    def return_period(self, value: ArrayLike) -> Any:
        return self._fitted.return_period(self.axis.sign * np.asarray(value))

    def interval(self, years: ArrayLike, *, run: Run = run_now, **resampling: Any) -> Any:
        """Limits of the level. `resampling` may give `level`, `resamples`, `seed` and `block`."""
        limits: Interval | None = run(self._fitted.interval_job, years, **self._with_block(**resampling))
        if limits is None or self.axis.sign > 0:
            return limits
        return replace(limits, lower=-limits.upper, upper=-limits.lower)

    def period_interval(self, value: float, *, run: Run = run_now, **resampling: Any) -> Any:
        return run(self._fitted.period_interval_job, self.axis.sign * value, **self._with_block(**resampling))

    def cautions(self, years: ArrayLike) -> list[Note]:
        """Reasons to distrust the level for the longest of these periods."""
        found: list[Note] = list(self._fitted.cautions(years))
        if self.record.per_year is None:
            far = "This lies far beyond the record, so it rests on the model more than on the data."
            found = [each.reworded(far) for each in found if each.kind == "extrapolation"]
        unbounded = min(map(self.axis.real, self.fit.bounds)) < 0
        crosses = unbounded and np.min(self.return_level(years)) < 0 <= np.nanmin(
            self.axis.real(self.fit.values)
        )
        if crosses and not is_temperature(_label(self.axis)):
            below = "It gives a level below zero, which the record never reaches. That may be impossible."
            found.append(Note(below, "implausible"))
        return found

    def true_levels(self, known: Any, years: Any, per_year: float) -> Any:
        """What a `known` distribution of independent rows gives for periods counted as this model does."""
        chance = -np.expm1(np.log1p(-1 / years) / per_year) if self.model.yearly else 1 / (years * per_year)
        return known.isf(chance)

    def figures(self) -> dict[str, float]:
        """The fit's parameters, with those that are levels in the column's own values."""
        return {
            heading: getattr(self.fit, name) * (self.axis.sign if name in ("threshold", "location") else 1)
            for heading, name in self.model.figures.items()
        }

    @cached_property
    def block(self) -> int:
        """The rows to resample together, unless the user says otherwise."""
        with contextlib.suppress(FitError, InputError):
            return 1 if self.model.annual else suggest_block(self.fit.values).block
        return 1

    def _with_block(self, block: float | None = None, **others: Any) -> dict[str, Any]:
        # Annual maxima are resampled one by one, whatever block suits the rows.
        return {**others, "block": self.block if block is None or self.model.annual else round(block)}

    @property
    def _fitted(self) -> Any:
        if self.fit is None:
            raise FitError(f"No {self.name}: {self.doubt}")
        return self.fit


class BestVerdict(Verdict):
    """The best estimate speaks in the column's own values itself, and needs no resampling."""

    def return_level(self, years: ArrayLike) -> Any:
        return self._fitted.return_level(years)

    def return_period(self, value: ArrayLike) -> Any:
        return self._fitted.return_period(value)

    def interval(self, years: ArrayLike, *, run: Run = run_now, level: float = 0.95, **_: Any) -> Any:
        return self._fitted.interval(years, level=level)

    def period_interval(self, value: float, *, run: Run = run_now, level: float = 0.95, **_: Any) -> Any:
        return self._fitted.period_interval(value, level=level)

    def cautions(self, years: ArrayLike) -> list[Note]:
        return list(self._fitted.cautions(years))


def judge(
    model: Model, record: Record, column: str, options: ModelOptions, per_year: float | None
) -> Verdict:
    name = record.axis(column).name
    try:
        fit, remarks = _fit(model, record, column, options, per_year)
    except (FitError, InputError) as error:
        return Verdict(model, record, column, doubt=named(error, name, name))
    notes = [named(note, name, name) for note in remarks]
    if model is BEST:
        return BestVerdict(model, record, column, fit, notes=tuple(notes))
    if any(note.kind == "shape_at_bound" for note in notes):
        return Verdict(model, record, column, doubt=AT_BOUND)
    doubts = [note for note in notes if note.severity == "serious" or note.kind in model.unsuited_by]
    rest = tuple(note for note in notes if note not in doubts)
    return Verdict(model, record, column, fit.with_drift(record.drift(column)), " ".join(doubts), rest)


def _fit(
    model: Model, record: Record, column: str, options: ModelOptions, per_year: float | None
) -> tuple[Any, tuple[str, ...]]:
    chosen = {name: getattr(options, name) for name in model.options}
    if objection := model.objection(record, column):
        raise InputError(objection)
    if model is BEST:
        fit = model.fit(record, column=column, **chosen)
        return fit, fit.notes
    values, kind = record.values(column), (_label(record.axis(column)), record.axis(column).sign)
    if model.annual:
        maxima = record.annual_maxima(column)
        # The maxima of quiet years may be missing from declustered values.
        bounds = physical_bounds(np.append(values, maxima.values), *kind)
        fit = model.fit(maxima.values, bounds=bounds, **chosen)
        return fit, (*fit.notes, *maxima.notes)
    fit = model.fit(values, per_year=per_year, bounds=physical_bounds(values, *kind), **chosen)
    return fit, fit.notes


def _label(axis: Axis) -> str:
    return f"{axis.name} {axis.unit}"
