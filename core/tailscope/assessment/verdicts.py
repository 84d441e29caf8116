"""One model on one column: its fit, whether to trust it, and its answers in the column's own values."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.assessment.estimates import Estimate, ResampledEstimate, Run
from tailscope.assessment.models import Model, ModelOptions
from tailscope.diagnostics import suggest_block
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.errors import FitError, InputError
from tailscope.notes import Note, joined, named
from tailscope.records.record import Axis, Record

Fit = TypeVar("Fit")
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
    fit: ReturnLevels | Estimate | None = None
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

    def estimate(self, run: Run = run_now, **resampling: Any) -> Estimate:
        """The fit in the column's own values. `resampling` may give `resamples`, `seed` and `block`."""
        if (fit := self.fit) is None:
            raise FitError(f"No {self.name}: {self.doubt}")
        if isinstance(fit, ReturnLevels):
            options = partial(self._with_block, **resampling)
            return ResampledEstimate(fit, self.axis, self.record.per_year is not None, run, options)
        return fit

    def fit_as(self, kind: type[Fit]) -> Fit:
        """The fit, for what only one kind of model can tell."""
        if not isinstance(self.fit, kind):
            raise FitError(f"No {self.name}: {self.doubt}")
        return self.fit

    def return_level(self, years: ArrayLike) -> Any:
        return self.estimate().return_level(years)

    def return_period(self, value: ArrayLike) -> Any:
        return self.estimate().return_period(value)

    def interval(
        self, years: ArrayLike, *, run: Run = run_now, level: float = 0.95, **resampling: Any
    ) -> Any:
        """Limits of the level. `resampling` may give `resamples`, `seed` and `block`."""
        return self.estimate(run, **resampling).interval(years, level=level)

    def period_interval(
        self, value: float, *, run: Run = run_now, level: float = 0.95, **resampling: Any
    ) -> Any:
        return self.estimate(run, **resampling).period_interval(value, level=level)

    def cautions(self, years: ArrayLike) -> list[Note]:
        """Reasons to distrust the level for the longest of these periods."""
        return list(self.estimate().cautions(years))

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
            return 1 if self.model.annual else suggest_block(self.record.values(self.column)).block
        return 1

    def _with_block(self, block: float | None = None, **others: Any) -> dict[str, Any]:
        # Annual maxima are resampled one by one, whatever block suits the rows.
        return {**others, "block": self.block if block is None or self.model.annual else round(block)}


def judge(
    model: Model, record: Record, column: str, options: ModelOptions, per_year: float | None
) -> Verdict:
    name = record.axis(column).name
    try:
        fit, remarks = _fit(model, record, column, options, per_year)
    except (FitError, InputError) as error:
        return Verdict(model, record, column, doubt=named(error, name, name))
    notes = [named(note, name, name) for note in remarks if note not in record.notes]
    if not isinstance(fit, ReturnLevels):
        return Verdict(model, record, column, fit, notes=tuple(notes))
    if any(note.kind == "shape_at_bound" for note in notes):
        return Verdict(model, record, column, doubt=AT_BOUND)
    doubts = [note for note in notes if note.severity == "serious" or note.kind in model.unsuited_by]
    rest = tuple(note for note in notes if note not in doubts)
    return Verdict(model, record, column, fit.with_drift(record.drift(column)), joined(doubts), rest)


def _fit(
    model: Model, record: Record, column: str, options: ModelOptions, per_year: float | None
) -> tuple[ReturnLevels | Estimate, tuple[str, ...]]:
    chosen = {name: getattr(options, name) for name in model.options}
    if objection := model.objection(record, column):
        raise InputError(objection)
    if model.takes_record:
        fit = model.fit(record, column=column, **chosen)
        return fit, fit.notes
    bounds = record.axis(column).bounds
    if model.annual:
        maxima = record.annual_maxima(column)
        fit = model.fit(maxima.values, bounds=bounds, **chosen)
        return fit, (*fit.notes, *maxima.notes)
    fit = model.fit(record.values(column), per_year=per_year, bounds=bounds, **chosen)
    return fit, fit.notes
