"""Two columns, with the sorting that every later stage reuses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.dependence import FEWEST_PAIRS
from tailscope.distributions.margins import Margin, fit_margin
from tailscope.errors import InputError
from tailscope.inputs import as_columns, complete_pairs, present

Margins = tuple[Margin, Margin]


@dataclass(frozen=True, eq=False, repr=False)
class Pairs:
    """Two columns in time order, with NaN for missing values. Make one with `Pairs.checked`."""

    x: Floats
    y: Floats

    @classmethod
    def checked(cls, x: ArrayLike, y: ArrayLike) -> "Pairs":
        first, second = as_columns(x, y)
        # Bands are computed later, so they must not see later changes to the caller's arrays.
        pairs = cls(first.copy(), second.copy())
        if pairs.count < FEWEST_PAIRS:
            raise InputError(
                f"Only {pairs.count} rows have both x and y, and {FEWEST_PAIRS} are needed. "
                "Use a longer record."
            )
        for name, span in zip("xy", pairs.span, strict=True):
            if not span:
                raise InputError(f"{name} has the same value in every pair. Choose another column.")
        return pairs

    def __repr__(self) -> str:
        return f"{self.count:,} complete pairs in {len(self.x):,} rows"

    @cached_property
    def complete(self) -> tuple[Floats, Floats]:
        return complete_pairs(self.x, self.y)

    @property
    def count(self) -> int:
        return len(self.complete[0])

    @cached_property
    def ordered(self) -> tuple[Floats, Floats]:
        """Each column of the complete pairs, in rising order."""
        return np.sort(self.complete[0]), np.sort(self.complete[1])

    @cached_property
    def ordered_columns(self) -> tuple[Floats, Floats]:
        """All the values of each column, paired or not, in rising order."""
        if self.count == len(self.x):
            return self.ordered
        return np.sort(present(self.x)), np.sort(present(self.y))

    @property
    def corner(self) -> Floats:
        return np.array([column[0] for column in self.ordered])

    @property
    def span(self) -> Floats:
        return np.array([column[-1] - column[0] for column in self.ordered])

    def take(self, rows: Indices) -> "Pairs":
        resample = Pairs(self.x[rows], self.y[rows])
        if resample.count < FEWEST_PAIRS // 2:
            raise InputError("Too few rows of this resample have both x and y. Use a longer record.")
        return resample

    def fit_margins(self, quantile: float, *, blend_to: float | None = None) -> Margins:
        """The margins of the complete pairs."""
        x, y = self.ordered
        return fit_margin(x, quantile, blend_to=blend_to), fit_margin(
            y, quantile, blend_to=blend_to, name="y"
        )
