"""What the fits to one maximum a year share: their checks, years of zero, and their intervals."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.bounds import UNBOUNDED, Bounds
from tailscope.distributions.families.univariate import Univariate
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels, plotted_ranks
from tailscope.distributions.shape_notes import few_values_note
from tailscope.distributions.strays import stray_notes
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, in_time_order, present
from tailscope.notes import Note

FEWEST_MAXIMA = 8
FEW_MAXIMA = 30
_BEYOND_ANY_LEVEL = 1e6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AnnualFit(ReturnLevels):
    """The T-year level is exceeded by one annual maximum in T.

    Where zero is a bound, the years at zero keep their share, and the model describes the other years.
    """

    notes: tuple[Note, ...] = ()
    bounds: Bounds = UNBOUNDED
    _record: Floats
    per_year: float = field(default=1.0, init=False)

    @property
    @abstractmethod
    def _model(self) -> Univariate: ...

    @property
    @abstractmethod
    def _parameters(self) -> str: ...

    @abstractmethod
    def _plausible_levels(self, drawn: Floats, chances: Floats) -> Floats:
        """For each row of `drawn` probabilities, refit their quantiles and turn the refit's error round.

        That gives levels with these `chances` that could be the truth, on the scale of `_in_units`.
        """

    @abstractmethod
    def _in_units(self, levels: Floats) -> Floats: ...

    def __repr__(self) -> str:
        return "\n".join(
            [f"{self.name} of {self.observations:,} annual maxima: {self._parameters}", *self.notes]
        )

    @property
    def zero_share(self) -> float:
        """The share of years at zero, if zero is a bound."""
        return 1 - len(self._modelled) / self.observations

    def qq(self, *, thinned: bool = True) -> Floats:
        """Fitted against observed quantiles of the maxima: thinned to 400, with all the largest."""
        ranks = plotted_ranks(self.observations, 400 if thinned else self.observations)
        observed = np.sort(present(self._record))[-ranks]
        return np.column_stack([self.isf(ranks / (self.observations + 1)), observed])

    @cached_property
    def _modelled(self) -> Floats:
        return without_zeros(self._record, self.bounds)

    @cached_property
    def _kept(self) -> tuple[float, float]:
        """The model's chance above the bounds and between them, if counted years of zero replace the rest."""
        if not self.zero_share:
            return 0.0, 1.0
        at_zero = float(self._model.sf(0.0))
        return (at_zero, 1 - at_zero) if self._zeros_on_top else (0.0, at_zero)

    @property
    def _zeros_on_top(self) -> bool:
        return self.bounds[1] == 0

    def _chances(self, probabilities: Floats, share: float | Floats) -> tuple[Floats, Floats]:
        """The model's chance of each level, and where a level is zero instead, -1 or 1 for its side."""
        among_others = (probabilities - share * self._zeros_on_top) / (1 - share)
        at_zero = (among_others <= 1e-12 * share) * 1.0 - (among_others >= 1)
        return np.where(at_zero, 0.5, self._kept[0] + self._kept[1] * among_others), at_zero

    def _pdf(self, values: Floats) -> Floats:
        return (1 - self.zero_share) / self._kept[1] * self._model.pdf(values)

    def _sf(self, values: Floats) -> Floats:
        among_others = (self._model.sf(values) - self._kept[0]) / self._kept[1]
        return self.zero_share * self._zeros_on_top + (1 - self.zero_share) * among_others

    def _isf(self, probabilities: Floats) -> Floats:
        chances, at_zero = self._chances(probabilities, self.zero_share)
        return np.where(at_zero, 0.0, self._model.isf(chances))

    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits:
        ranks, count = ranks_from_top(present(self._record)), self.observations
        others = len(self._modelled)

        def refit(drawn: Sequence[Indices]) -> Floats:
            redrawn = np.array([redrawn_probabilities(ranks[rows], count)[:others] for rows in drawn])
            shares = np.zeros((1, 1))
            if others < count:
                # Jeffreys' posterior of the share, drawn from a stream that belongs to the resample.
                shares = np.array(
                    [
                        np.random.default_rng(rows).beta(count - others + 0.5, others + 0.5, 1)
                        for rows in drawn
                    ]
                )
            chances, at_zero = self._chances(probabilities, shares)
            return self._plausible_levels(redrawn, chances) + _BEYOND_ANY_LEVEL * at_zero

        def limits(refits: Floats, tails: Floats) -> Floats:
            lower, upper = self._in_units(np.quantile(refits, tails, axis=0, method="weibull"))
            fitted = self._isf(probabilities)
            return np.array([np.minimum(lower, fitted), np.maximum(upper, fitted)])

        return LevelRefits(refit, limits, max(1, 25_000 // (count + 70)))

    def _simulated_chances(self) -> Floats:
        """Rows of seeded uniform samples, for standard errors that have no simple formula."""
        count = len(self._modelled)
        return np.random.default_rng(0).random((max(200, 60_000 // count), count))

    def _with_notes(self, notes: Iterable[Note], step: float = 0.0, few: int = FEW_MAXIMA) -> Self:
        found, others = list(notes), len(self._modelled)
        if zeros := self.observations - others:
            text = (
                f"{zeros:,} of the {self.observations:,} years are zero. They count as that share of years."
            )
            found.append(Note(text, "zero_years", "info"))
        if others < few:
            found.append(
                few_values_note(f"There are only {others} annual maxima{' besides zeros' * bool(zeros)}")
            )
        if all(note.kind != "shape_at_bound" for note in found):
            found += stray_notes(self, np.sort(present(self._record)), step)
        return replace(self, notes=tuple(found))


def without_zeros(record: Floats, bounds: Bounds) -> Floats:
    values = present(record)
    return values[values != 0] if 0 in bounds else values


def modelled_maxima(record: Floats, bounds: Bounds, model: str, different: int = 4) -> Floats:
    """The maxima that a model describes, if there are enough."""
    values = without_zeros(record, bounds)
    if len(np.unique(values)) < different or len(values) < FEWEST_MAXIMA:
        raise FitError(
            f"No {model} fits these {len(present(record)):,} maxima: too many are equal, or zero. "
            "Use a longer or a more precise record, and check for codes that stand for missing values."
        )
    return values


def checked_maxima(maxima: ArrayLike, model: str) -> Floats:
    """A copy in time order, with NaN for missing years, if there are enough and only one in each year."""
    maxima = in_time_order(maxima)
    record = as_column(maxima, "maxima").copy()
    if isinstance(maxima, pd.Series) and isinstance(maxima.index, pd.DatetimeIndex):
        years = maxima.dropna().index.to_numpy(dtype="datetime64[Y]")
        # Water years can put two peaks in one calendar year, but not in most of them.
        if len(years) > 1.75 * len(np.unique(years)) + 1:
            raise InputError(
                f"There are {len(years):,} values in {len(np.unique(years)):,} years, and a {model} fit "
                "takes one maximum a year. Take the annual maxima first, or fit the peaks over a threshold."
            )
    if (count := len(present(record))) < FEWEST_MAXIMA:
        raise FitError(
            f"There are only {count} annual maxima, and a {model} fit needs {FEWEST_MAXIMA}. "
            "Use a longer record, or fit the peaks over a threshold."
        )
    return record
