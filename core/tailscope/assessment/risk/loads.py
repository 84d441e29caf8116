"""The load, computed row by row, as a record that the best estimate can take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import BestEstimate, best_estimate
from tailscope.assessment.risk.formula import COLUMNS, Formula
from tailscope.drift import NO_DRIFT, Drift
from tailscope.errors import FitError, InputError
from tailscope.inputs import present
from tailscope.records.climate.move import Climate
from tailscope.records.record import Axis, Record
from tailscope.timing.model_dates import day_text

# The largest loads of a record stand for its tail wherever a fit would be too slow.
TOP_ROWS = 40
_PROBED_ROWS = 2000


class Move(NamedTuple):
    """What a year does to a column's real values. Arrays give a row for each of several years."""

    factor: float | Floats = 1.0
    amount: float | Floats = 0.0
    drift: Drift = NO_DRIFT
    """The doubt in the column's move along its trend."""


@dataclass(frozen=True, eq=False, repr=False)
class _ClimateOfLoad(Climate):
    """The climate of the columns, whose slopes leave the load with this doubt."""

    doubt: Drift = NO_DRIFT

    def drift(self, column: int = 0) -> Drift:
        return self.doubt


@dataclass(frozen=True, eq=False, repr=False)
class Load:
    """A formula on a record's rows, before any declustering. `low` is None to go by the columns."""

    record: Record
    formula: Formula
    name: str = ""
    unit: str | None = None
    low: bool | None = None

    def __post_init__(self) -> None:
        if "y" in self.formula.columns and self.record.y is None:
            raise InputError("The formula holds y, but there is only one column. Choose a Y, or use x alone.")

    @cached_property
    def columns(self) -> tuple[Floats, ...]:
        """In real values. A load of both pairs them as the joint fits do, within any window."""
        record, both = self.record, len(self.formula.columns) == 2
        return tuple(
            map(Axis.real, record.axes, record.pair if both and record.within else record.series.columns)
        )

    @cached_property
    def unmoved(self) -> tuple[Move, ...]:
        return tuple(Move(drift=self.record.drift(column)) for column in COLUMNS[: len(self.columns)])

    @cached_property
    def values(self) -> Floats:
        """The real load on each row."""
        values = self.of(self.columns)
        if not len(known := present(values)):
            raise InputError("No row has a value in every column of the load. Choose columns that overlap.")
        if not self.formula.bare_column and np.ptp(known) <= max(1e-9 * np.abs(known).max(), 1e-100):
            raise InputError(f"The formula gives {wording.number(known[0])} on every row. Change it.")
        return values

    def of(self, columns: Sequence[Floats]) -> Floats:
        """The load of these real values, which must be defined."""
        whole = columns[0].shape == self.columns[0].shape
        return self.formula.checked(columns[0], _second(columns), self._when if whole else None)

    def moved(self, columns: Sequence[Floats], moves: Sequence[Move]) -> list[Floats]:
        """No allowance takes a column beyond its physical bounds."""
        return [
            np.clip(move.factor * values + move.amount, *axis.quantity.bounds)
            for values, move, axis in zip(columns, moves, self.record.axes, strict=True)
        ]

    @cached_property
    def axis(self) -> Axis:
        name = self.name or self._usual_name
        if bare := self.formula.bare_column:
            own = self.record.axis(bare)
            sign = own.sign if self.low is None else -1 if self.low else 1
            return replace(own, name=name, unit=own.unit if self.unit is None else self.unit, sign=sign)
        first, unit = self._drivers[0], self._usual_unit if self.unit is None else self.unit
        # Only a sum, a maximum or the like of one quantity has that quantity's tail.
        rising = all(slope >= 0 for slope in self._slopes)
        alike = self._is_proportional and rising and len({axis.quantity.kind for axis in self._drivers}) == 1
        kind = first.quantity.kind if alike and self.record.duration is None else "other"
        quantity = replace(self.record.series, columns=(self.values,)).quantity("", "", kind)
        quantity = replace(quantity, told_by=first.quantity.told_by if kind != "other" else "")
        return Axis(name, unit, -1 if self._is_low else 1, quantity=quantity)

    def fit(self, values: Floats, drift: Drift, prior: bool) -> BestEstimate:
        """The best estimate of these real loads."""
        record, axis = self.record, self.axis
        bare = self.formula.bare_column
        if bare and values is self.values and axis == record.axis(bare) and drift == record.drift(bare):
            return best_estimate(record, column=bare, prior=prior)
        # The load takes the place of the column that was watched least, and so inherits its seasons and gaps.
        column = min(self.formula.columns, key=self._watched)
        number, oriented = COLUMNS.index(column), axis.oriented(values)
        axes, columns = list(record.axes), list(record.series.columns)
        axes[number], columns[number] = axis.holding(oriented), oriented
        climate = record.climate and _ClimateOfLoad(**vars(record.climate), doubt=drift)
        loaded = replace(record, axes=tuple(axes), series=replace(record.series, columns=tuple(columns)))
        loaded = replace(loaded, climate=climate)
        try:
            return best_estimate(loaded, column=column, prior=prior)
        except FitError as error:
            if bare:
                raise
            # If the column cannot be fitted either, the record is at fault and not the formula.
            best_estimate(record, column=column, prior=False)
            raise InputError(f"This formula's load cannot be fitted, so change it. {error}") from None

    def drift(self, moves: Sequence[Move]) -> Drift:
        """The doubt that the columns' slopes leave in the largest loads."""
        if bare := self.formula.bare_column:
            return moves[COLUMNS.index(bare)].drift
        if not any(move.drift for move in moves):
            return NO_DRIFT
        top = self.moved([column[self.top_rows(self.values)] for column in self.columns], moves)
        spread = 0.0
        for number, move in enumerate(moves):
            raised = [move.drift.apply(each, place == number) for place, each in enumerate(top)]
            change = self.formula(*raised) - self.formula(*top)
            # Two columns of one place may well err together, so their doubts are added in full.
            spread += abs(float(np.nan_to_num(change).mean()))
        return Drift(spread)

    def top_rows(self, values: Floats, count: int = TOP_ROWS) -> np.ndarray:
        """The rows of the most extreme of these loads, in no order."""
        rows = np.flatnonzero(~np.isnan(values))
        if len(rows) <= count:
            return rows
        return rows[np.argpartition(self.axis.sign * values[rows], -count)[-count:]]

    @cached_property
    def _probe(self) -> list[Floats]:
        """Enough complete rows to tell how the formula behaves."""
        rows = np.flatnonzero(~np.isnan(self.values))
        return [column[rows[:: 1 + len(rows) // _PROBED_ROWS]] for column in self.columns]

    @cached_property
    def _slopes(self) -> list[float]:
        """For each column, whether the load mostly rises (1) or falls (-1) with it, or neither (0)."""
        slopes = []
        for number, (column, values) in enumerate(zip(COLUMNS, self._probe, strict=False)):
            step = np.ptp(values) / 4 if column in self.formula.columns else 0
            raised = [each + step * (place == number) for place, each in enumerate(self._probe)]
            changes = self.formula(*raised) - self.formula(*self._probe)
            slopes.append(float(np.sign(np.nansum(np.sign(changes)))))
        return slopes

    @cached_property
    def _drivers(self) -> list[Axis]:
        """The columns that have a say."""
        axes = self.record.axes
        found = [axis for axis, slope in zip(axes, self._slopes, strict=True) if slope]
        return found or [self.record.axis(column) for column in self.formula.columns]

    @property
    def _is_low(self) -> bool:
        """Harm lies at the low end if a column of low extremes leads there, or if all columns do."""
        if self.low is not None:
            return self.low
        pulls = [(axis.sign, axis.sign * up) for axis, up in zip(self.record.axes, self._slopes, strict=True)]
        moving = [pull for _, pull in pulls if pull]
        return (-1, -1) in pulls or (bool(moving) and max(moving) < 0)

    @cached_property
    def _is_proportional(self) -> bool:
        """Whether it grows in step with its columns, as a weighted sum or a maximum does."""
        once, twice, thrice = (self.formula(*(times * each for each in self._probe)) for times in (1, 2, 3))
        return _negligible(thrice - 2 * twice + once, once)

    @property
    def _usual_unit(self) -> str:
        """That of a column with which it moves one for one. In x + 0.3 * y, the weight converts y."""
        for number, axis in enumerate(self.record.axes if self._is_proportional else ()):
            step = np.ptp(self._probe[number]) / 4
            raised = [each + step * (place == number) for place, each in enumerate(self._probe)]
            if step > 0 and np.isclose(
                np.abs(self.formula(*raised) - self.formula(*self._probe)).max() / step, 1
            ):
                return axis.unit
        return ""

    @property
    def _usual_name(self) -> str:
        bare = self.formula.bare_column
        return self.record.axis(bare).name if bare else "Load"

    def _watched(self, column: str) -> float:
        sampling = self.record.series.samplings[COLUMNS.index(column)]
        return round(sampling.per_year) if sampling else np.inf

    def _when(self, row: int) -> str:
        times = self.record.series.times
        return f"row {row + 1:,}" if times is None else f"on {day_text(times[row], self.record.calendar)}"


def as_line(values: Floats, base: Floats) -> tuple[float, float] | None:
    """The factor above zero and the amount that turn `base` into `values`, if any do."""
    low, high = int(np.nanargmin(base)), int(np.nanargmax(base))
    factor = float((values[high] - values[low]) / (base[high] - base[low]))
    amount = float(values[low] - factor * base[low])
    exact = factor > 0 and _negligible(present(values - (factor * base + amount)), present(values))
    return (factor, amount) if exact else None


def _negligible(errors: Floats, values: Floats) -> bool:
    return bool(np.abs(errors).max() <= 1e-9 * np.ptp(values))


def _second(columns: Sequence[Floats]) -> Floats | None:
    return columns[1] if len(columns) > 1 else None
