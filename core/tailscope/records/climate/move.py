"""The climate that a record is moved to, and what is said about the move."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from tailscope.arrays import Floats
from tailscope.drift import Drift
from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.records.climate.covariates import YEAR, Covariate
from tailscope.records.climate.slopes import Slope
from tailscope.records.trend import signed

_SHORT_YEARS = 30
_YEARS_STILL_TODAY = 5
# In standard errors of the record's own slope.
_OVERRULED = 1.5
# As a share of the covariate's range. Next year's climate is no extrapolation worth a warning.
_NEAR_ENOUGH = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Climate:
    """The covariate's `value` to which every year is moved, and the slope of each column.

    `year` is None if a level of warming was asked for.
    """

    covariate: Covariate
    value: float
    year: int | None
    slopes: tuple[Slope, ...]

    def __repr__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        """Words to follow "in": "the climate of 2020", or "a world 2 °C warmer than 1880-1900"."""
        if self.year is None:
            return f"a world {self.value:.3g} °C warmer than 1880-1900"
        if self.covariate.is_warming and self.year > self.covariate.today + _YEARS_STILL_TODAY:
            return f"the climate of {self.year} ({self.covariate.text(self.value)})"
        if self.covariate.means is None:
            return f"the climate of {self.year}"
        return f"the climate of {self.year} ({self.covariate.name} {self.covariate.text(self.value)})"

    def of_year(self, year: int) -> "Climate":
        value = float(self.covariate.at(year))
        if np.isnan(value) and (known := self.covariate.years) is not None:
            raise InputError(
                f"{self.covariate.name} has too few values in {year}, so that year's climate is unknown.",
                f"Choose a year that has them, from {known[0]} to {known[-1]}.",
            )
        return replace(self, value=value, year=year)

    def moved(self, values: ArrayLike, years: ArrayLike, column: int = 0) -> Floats:
        """What values recorded in these years would be in this climate."""
        return self.slopes[column].moved(values, self.value - self.covariate.at(years))

    def recorded(self, values: ArrayLike, years: ArrayLike, column: int = 0) -> Floats:
        """The inverse of `moved`: values of this climate, in those of these years."""
        return self.slopes[column].moved(values, self.covariate.at(years) - self.value)

    def drift(self, column: int = 0) -> Drift:
        slope = self.slopes[column]
        return Drift(slope.error * abs(self.value - slope.middle), slope.scaled)

    def rate(self, value: float, column: int = 0) -> str:
        """A slope in words, without what it is per: "+2.1 °C" or "+7%"."""
        change, slope = value * self.covariate.per[0], self.slopes[column]
        if slope.scaled:
            return f"{signed(100 * float(np.expm1(min(change, 50))))}%"
        return f"{signed(change)} {slope.unit}".rstrip()

    def rates(self, value: float, error: float, column: int = 0, level: float = 0.95) -> list[str]:
        """A slope and its two limits, in words."""
        return [self.rate(value + z * error, column) for z in ndtri([0.5, (1 - level) / 2, (1 + level) / 2])]

    def slope_text(self, column: int = 0) -> str:
        """As in "+2.1 °C per °C of global warming (95% range +1.2 °C to +3 °C)"."""
        slope = self.slopes[column]
        best, low, high = self.rates(slope.value, slope.error, column)
        return f"{best} {self.covariate.per[1]} (95% range {low} to {high})"

    def prior_text(self, column: int = 0) -> str:
        slope = self.slopes[column]
        if (prior := slope.prior) is None:
            return "No prior steadies the slope, so it carries all the chance of one record."
        centre, spread, alone = (
            self.rate(each, column) for each in (prior.centre, prior.spread, slope.alone)
        )
        return (
            f"The record alone gives {alone}. A prior of {centre if prior.centre else 0} ± {spread[1:]} "
            f"steadies that, because {prior.reason}."
        )

    def doubts(self, column: int, name: str) -> Iterator[Note]:
        slope, covariate = self.slopes[column], self.covariate
        if slope.years < _SHORT_YEARS:
            rests = "rests largely on the prior" if slope.prior else "is little better than a guess"
            yield Note(f"With only {slope.years} years of {name}, its slope {rests}.", "climate_few_years")
        if abs(slope.alone - slope.value) > _OVERRULED * slope.alone_error and slope.p_value < 0.05:
            alone, used = (self.rate(each, column) for each in (slope.alone, slope.value))
            text = (
                f"By itself {name} has a slope of {alone} {covariate.per[1]}, and the prior holds that to "
                f"{used}. Check the unit."
            )
            advice = "If the slope is real, as in a growing town, switch the prior off."
            yield Note(text, "climate_prior", advice=advice)
        beyond = max(slope.lowest - self.value, self.value - slope.highest) / (slope.highest - slope.lowest)
        if beyond > _NEAR_ENOUGH:
            low, high, wanted = map(covariate.text, (slope.lowest, slope.highest, self.value))
            saw = "runs" if covariate.key == YEAR else f"saw {covariate.name}"
            text = (
                f"{self.name[0].upper()}{self.name[1:]} is an extrapolation: the record {saw} from {low} to "
                f"{high}, not {wanted}."
            )
            yield Note(text, "climate_extrapolation")
