"""What extremes may follow from year to year: global warming, the year itself, or a column of the table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.timing.warming import FIRST_YEAR, PACE_YEARS, latest_year, warming_in, warming_pace

WARMING, YEAR = "warming", "year"
LAST_YEAR = 2200
MOST_WARMING = 6.0


@dataclass(frozen=True, eq=False)
class Covariate:
    """A number for each year. `key` is `WARMING`, `YEAR`, or the name of the column that `means` are of."""

    key: str
    years: Indices | None = None
    means: Floats | None = None

    @classmethod
    def of_column(cls, name: str, values: Floats, years: Indices) -> "Covariate":
        present = ~np.isnan(values)
        known, position, counts = np.unique(years[present], return_inverse=True, return_counts=True)
        if not len(known):
            raise InputError(f"{name} has no values, so no trend can follow it.", "Choose another covariate.")
        # The mean of part of a year would pass off the seasons as a change of climate.
        full = counts >= 0.75 * np.median(counts)
        return cls(name, known[full], (np.bincount(position, values[present]) / counts)[full])

    @property
    def is_warming(self) -> bool:
        return self.means is None and self.key == WARMING

    @property
    def name(self) -> str:
        return self.key if self.means is not None else "global warming" if self.is_warming else "the year"

    @property
    def today(self) -> int:
        return latest_year() if self.years is None else int(self.years[-1])

    @property
    def per(self) -> tuple[float, str]:
        """The step by which a slope is told, and its words."""
        if self.means is not None:
            return 1.0, f"per unit of {self.key}"
        return (1.0, "per °C of global warming") if self.is_warming else (10.0, "a decade")

    def at(self, years: ArrayLike) -> Floats:
        """NaN for a year in which a column has too few values."""
        if self.years is None or self.means is None:
            return warming_in(years) if self.is_warming else np.asarray(years, dtype=float)
        position = np.minimum(np.searchsorted(self.years, np.asarray(years)), len(self.years) - 1)
        return np.where(self.years[position] == np.asarray(years), self.means[position], np.nan)

    def text(self, value: float) -> str:
        if self.means is not None:
            return f"{value:.4g}"
        return f"{round(value, 1) + 0.0:+.1f} °C".replace("-", "−") if self.is_warming else f"{value:.0f}"

    def assumptions(self, first: int, last: int) -> list[Note]:
        """What is taken for granted about years outside the bundled global temperatures."""
        if not self.is_warming:
            return []
        notes = []
        if first < FIRST_YEAR:
            early = (
                f"Global temperature is measured from {FIRST_YEAR}. Earlier years are taken to be as warm."
            )
            notes.append(Note(early, "climate", "info"))
        if last > latest_year():
            late = (
                f"After {latest_year()}, warming is taken to go on at its pace of the last {PACE_YEARS} "
                f"years, {10 * warming_pace():.2f} °C a decade. That is an assumption, not a forecast."
            )
            notes.append(Note(late, "climate", "info" if last <= latest_year() + 5 else "caution"))
        return notes
