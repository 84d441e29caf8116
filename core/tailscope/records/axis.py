"""What a column is called, and which end of it is studied."""

from dataclasses import dataclass, field
from typing import TypeVar

from tailscope.arrays import Floats

Values = TypeVar("Values", float, Floats)


@dataclass(frozen=True)
class Axis:
    """A column's name and unit. `sign` is -1 if its low extremes are studied, and its values negated."""

    name: str
    unit: str = ""
    sign: int = 1
    source: str = field(default="", repr=False)

    @property
    def column(self) -> str:
        """The column's name in its table. `name` also says any duration."""
        return self.source or self.name

    def real(self, oriented: Values) -> Values:
        # Adding zero turns -0.0 into 0.0.
        return oriented * self.sign + 0.0

    def oriented(self, real: Values) -> Values:
        return self.real(real)
