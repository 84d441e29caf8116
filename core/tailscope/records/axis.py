"""What a column is called, what it measures, and which end of it is studied."""

import math
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.bounds import Bounds
from tailscope.records.quantity import Quantity

Values = TypeVar("Values", float, Floats)


@dataclass(frozen=True)
class Axis:
    """A column's name and unit. `sign` is -1 if its low extremes are studied, and its values negated."""

    name: str
    unit: str = ""
    sign: int = 1
    source: str = field(default="", repr=False)
    quantity: Quantity = field(default=Quantity(), repr=False)

    def __post_init__(self) -> None:
        if (self.quantity.name, self.quantity.unit) != (self.name, self.unit):
            object.__setattr__(self, "quantity", replace(self.quantity, name=self.name, unit=self.unit))

    @property
    def column(self) -> str:
        """The column's name in its table. `name` may be the user's own, and also says any duration."""
        return self.source or self.name

    @property
    def bounds(self) -> Bounds:
        """The quantity's bounds, turned like the values."""
        low, high = sorted(map(self.oriented, self.quantity.bounds))
        return low, high

    def real(self, oriented: Values) -> Values:
        # Adding zero turns -0.0 into 0.0.
        return oriented * self.sign + 0.0

    def oriented(self, real: Values) -> Values:
        return self.real(real)

    def measuring(self, quantity: Quantity) -> "Axis":
        source = "" if quantity.name == self.column else self.column
        return Axis(quantity.name, quantity.unit, self.sign, source, quantity)

    def holding(self, oriented: Floats) -> "Axis":
        """The same, without any bound that these values cross."""
        (low, high), real = self.quantity.bounds, self.real(oriented)
        bounds = -math.inf if np.any(real < low) else low, math.inf if np.any(real > high) else high
        return self.measuring(replace(self.quantity, bounds=bounds))
