"""One column as the checks see it: the values that are there, on their times."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.records.quantity import Quantity
from tailscope.timing.calendars import DAY, YEAR_DAYS, Stamps


@dataclass(frozen=True, eq=False)
class Readings:
    """`rows` are the values' places in their column. Without `stamps`, the `days` follow from the rows."""

    values: Floats
    rows: Indices
    days: Floats
    stamps: Stamps | None
    quantity: Quantity

    @classmethod
    def of(
        cls, column: Floats, stamps: Stamps | None, quantity: Quantity, per_year: float | None = None
    ) -> "Readings":
        rows = np.arange(len(column))
        days: Floats
        if stamps is None:
            days = np.arange(len(column), dtype=float) * (YEAR_DAYS / (per_year or YEAR_DAYS))
        else:
            tick = np.ones(1, stamps.dtype.str.replace("M", "m"))[0]
            days = np.asarray(stamps.view(np.int64) / (DAY / tick), float)
        whole, missing = cls(column, rows, days, stamps, quantity), np.isnan(column)
        return whole.where(~missing) if missing.any() else whole

    def __len__(self) -> int:
        return len(self.values)

    def where(self, kept: Flags | slice) -> "Readings":
        stamps = None if self.stamps is None else self.stamps[kept]
        return replace(
            self, values=self.values[kept], rows=self.rows[kept], days=self.days[kept], stamps=stamps
        )

    @cached_property
    def step(self) -> float:
        """The usual days from one value to the next."""
        stride = 1 + len(self) // 500
        return max(middle(self.days[1::stride] - self.days[:-1:stride]), 1e-9)

    @property
    def annual(self) -> bool:
        return self.step > 200

    @property
    def years(self) -> float:
        """The time that the values cover, gaps aside."""
        return len(self) * self.step / YEAR_DAYS

    @cached_property
    def rising(self) -> Floats:
        return np.sort(self.values)

    @cached_property
    def changes(self) -> Floats:
        return np.diff(self.values)

    def follow(self, places: Indices) -> Flags:
        """Whether the values at these places come one step after the value before."""
        return self.days[places] - self.days[places - 1] < 1.5 * self.step

    @property
    def stated_kind(self) -> str:
        """The kind of quantity, unless it was guessed from the values, which a fault may have misled."""
        return "other" if self.quantity.told_by == "values" else self.quantity.kind


def ranked(values: Floats, share: float) -> float:
    """The value with this share of the others below it. On few values it is far quicker than a quantile."""
    return float(np.sort(values)[round(share * (len(values) - 1))])


def middle(values: Floats) -> float:
    rising = np.sort(values)
    return float(rising[len(rising) // 2] + rising[(len(rising) - 1) // 2]) / 2
