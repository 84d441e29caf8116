"""Do the extremes of two columns come together? χ, χ̄ and η from ranks, and the class they suggest."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.arrays import Floats, Indices
from tailscope.distributions.margins import quick_scores, sorted_quantile
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_columns, check_between, complete_pairs, flat
from tailscope.notes import percent

Dependence = Literal["dependent", "independent"]
FEWEST_PAIRS = 30
FEWEST_JOINT = 10
# Errors come from the spread between this many segments of the record, so they allow for clusters.
_SEGMENTS = 40
# Set by simulation. With 10,000 pairs of correlation 0.7, η and the persistence of χ are both near 0.84
# for the Gaussian, and near 0.93 and 0.95 for Student's t₄.
_HIGH_ETA = 0.885
_PERSISTENT = 0.92
_ORDINARY_ERROR = 0.04
_NEGLIGIBLE_CHI = 0.05
_HARMLESS_TIES = 0.01


def hill_eta(frechet_minima: Floats, threshold: float) -> float:
    """Hill's estimate of η: the mean log excess of min(Z₁, Z₂). Values at the threshold do not count."""
    above = frechet_minima[frechet_minima > threshold]
    if len(above) < FEWEST_JOINT // 2:
        raise FitError(
            f"Only {len(above)} pairs lie above the threshold in both columns, too few to tell how their "
            "extremes are linked. Lower the threshold quantile."
        )
    return float(np.log(above / threshold).mean())


@dataclass(frozen=True, eq=False, repr=False)
class TailDependence:
    """χ(u), χ̄(u) and Hill's η at each quantile u, with standard errors. NaN where too few pairs remain.

    χ(u) = 2 - log P(U < u, V < u) / log u and χ̄(u) = 2 log(1 - u) / log P(U > u, V > u) - 1 (Coles,
    Heffernan and Tawn 1999). η uses the pairs whose smaller rank lies above its own u quantile.
    """

    quantiles: Floats
    chi: Floats
    chi_error: Floats
    chi_bar: Floats
    chi_bar_error: Floats
    eta: Floats
    eta_error: Floats

    def __repr__(self) -> str:
        return f"χ, χ̄ and η at {len(self.quantiles)} quantiles"


@dataclass(frozen=True, eq=False, repr=False)
class DependenceSuggestion:
    """The suggested class and its evidence, with 95% intervals. `clear` is False for a close call."""

    dependence: Dependence
    chi: float
    chi_interval: tuple[float, float]
    eta: float
    eta_interval: tuple[float, float]
    quantile: float
    clear: bool
    reason: str

    def __repr__(self) -> str:
        return f"{self.dependence}: {self.reason}"


def tail_dependence(x: ArrayLike, y: ArrayLike, quantiles: ArrayLike) -> TailDependence:
    """χ(u), χ̄(u) and η of the complete pairs, which should be in time order."""
    levels = flat(quantiles, "quantiles")
    for level in levels:
        check_between("quantile", level, 0, 1)
    first, second = _checked_pairs(x, y)
    ranks = _Ranks.of(quick_scores(first), quick_scores(second), float(levels.min()))
    rows = np.empty((len(levels), 6))
    for place in np.argsort(levels):
        ranks = ranks.above(level := levels[place])
        rows[place] = *ranks.chi(level), *ranks.eta(level)
    return TailDependence(levels, *rows.T)


def suggest_dependence(x: ArrayLike, y: ArrayLike) -> DependenceSuggestion:
    """Suggest whether the most extreme values of the two columns come together, and say why.

    They do if χ(u) stays above zero as u rises. A close call goes to "dependent", which makes joint
    extremes more likely and so errs on the safe side. The pairs should be in time order.
    """
    first, second = _checked_pairs(x, y)
    rows = len(first)
    uniform = quick_scores(first), quick_scores(second)
    # The ranks inside a heap of equal values, such as dry days, say nothing about the tail.
    share = min(0.2, 10 / math.sqrt(rows), *(max(_above_heap(scores), 0.01) for scores in uniform))
    ranks = _Ranks.of(*uniform, 1 - share)
    quantile = 1 - max(share / 4, min(share, 40 / rows))
    chi, chi_error, _, _ = ranks.chi(quantile)
    eta, eta_error = ranks.eta(quantile)
    start, start_error, _, _ = ranks.chi(1 - share)
    if math.isnan(chi + start) or not (np.ptp(first) and np.ptp(second)):
        raise FitError(
            "A column has too few different values to tell how the two are linked.", "Choose another."
        )
    strength, strength_error, persistence, persistence_error = ranks.persistence(share)

    evidence = f"χ is {wording.shape(start)} at the {percent(round(1 - share, 3))} quantile"
    if quantile > 1 - share:
        evidence += f" and {wording.shape(chi)} at {percent(round(quantile, 3))}"
    if not math.isnan(eta):
        evidence += f"; η is {eta:.2f} ± {1.96 * eta_error:.2f}"
    if strength < max(_NEGLIGIBLE_CHI, 1.5 * strength_error) and start < max(0.2, 2 * start_error):
        dependent, clear = False, strength + 2 * strength_error < 3 * _NEGLIGIBLE_CHI
        reason = "Extremes of the two columns rarely come together"
    else:
        wide_eta, wide_eta_error = ranks.eta(1 - share)
        doubt = max(0.0, persistence_error - _ORDINARY_ERROR)
        dependent = wide_eta >= _HIGH_ETA or persistence + doubt >= _PERSISTENT
        if dependent:
            lowest_etas = wide_eta - 1.5 * wide_eta_error, eta - 2 * eta_error
            clear = persistence - 1.5 * persistence_error > _PERSISTENT or any(
                lowest > _HIGH_ETA for lowest in lowest_etas
            )
        else:
            # Hill's η is biased low under weak dependence, so it cannot settle this side.
            clear = persistence + 1.5 * persistence_error < _PERSISTENT
        reason = (
            "Extremes of the two columns keep coming together as they get rarer"
            if dependent
            else "The link between the two columns fades as their extremes get rarer"
        )
    return DependenceSuggestion(
        "dependent" if dependent else "independent",
        chi,
        (chi - 1.96 * chi_error, min(chi + 1.96 * chi_error, 1.0)),
        eta,
        (eta - 1.96 * eta_error, eta + 1.96 * eta_error),
        quantile,
        clear,
        f"{reason} ({evidence})." + ("" if clear else " It is a close call, so try the other class too."),
    )


def _above_heap(scores: Floats) -> float:
    """The share of values above the smallest."""
    return float(np.mean(scores > scores.min()))


def _checked_pairs(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    first, second = complete_pairs(*as_columns(x, y))
    require_pairs(len(first))
    return first, second


def require_pairs(count: int) -> None:
    if count < FEWEST_PAIRS:
        raise InputError(
            f"Only {count} rows have both values, and {FEWEST_PAIRS} are needed. Use a longer record."
        )


@dataclass(frozen=True, eq=False)
class _Ranks:
    """The smaller and the larger rank of the pairs that matter, and the segment of the record each is in."""

    rows: int
    smaller: Floats
    larger: Floats
    segment: Indices
    ordered: Floats
    columns: tuple[Floats, Floats]

    @classmethod
    def of(cls, first: Floats, second: Floats, lowest: float) -> "_Ranks":
        smaller, larger = np.minimum(first, second), np.maximum(first, second)
        starts = -(-np.arange(_SEGMENTS + 1) * len(first) // _SEGMENTS)
        segment = np.repeat(np.arange(_SEGMENTS), np.diff(starts))
        return cls(len(first), smaller, larger, segment, np.sort(smaller), (first, second)).above(lowest)

    def above(self, lowest: float) -> "_Ranks":
        """Only the pairs that matter from this quantile upwards."""
        kept = np.flatnonzero(
            (self.larger >= lowest) | (self.smaller >= sorted_quantile(self.ordered, lowest))
        )
        if len(kept) == len(self.smaller):
            return self
        first, second = self.columns
        columns = first[kept], second[kept]
        return _Ranks(
            self.rows, self.smaller[kept], self.larger[kept], self.segment[kept], self.ordered, columns
        )

    def chi(self, level: float) -> tuple[float, float, float, float]:
        """χ and χ̄, each with its standard error."""
        chi, influence = self._chi(level)
        joint = np.count_nonzero(self.smaller > level) / self.rows
        error = max(self._error(influence), 1 / (self.rows * (1 - level)))
        if math.isnan(chi) or not 0 < joint < 1:
            return chi, math.nan if math.isnan(chi) else error, math.nan, math.nan
        chi_bar = sum(math.log1p(-reached) for reached in self._reached(level)) / math.log(joint) - 1
        joint_error = error * -math.log(level) * level ** (2 - chi)
        return chi, error, chi_bar, (chi_bar + 1) * joint_error / (joint * -math.log(joint))

    def persistence(self, share: float) -> tuple[float, float, float, float]:
        """The mean of χ over the top `share` of quantiles, and its ratio to χ at their start, with errors.

        If χ falls like a power of 1 - u the ratio is η, free of the bias that chance coincidences give
        Hill's estimate at moderate levels.
        """
        start, start_influence = self._chi(1 - share)
        mean, influence = 0.0, np.zeros(len(self.smaller))
        for part in (np.arange(8) + 0.5) / 8:
            chi, its_influence = self._chi(1 - share * part)
            mean += chi / 8
            influence += its_influence / 8
        if not start > 0:
            return mean, self._error(influence), 1.0, math.inf
        ratio = mean / start
        return mean, self._error(influence), ratio, self._error(influence - ratio * start_influence) / start

    def _chi(self, level: float) -> tuple[float, Floats]:
        """χ, and each pair's influence on it."""
        both, either = self.smaller > level, self.larger >= level
        below = 1 - np.count_nonzero(either) / self.rows
        reached = self._reached(level)
        if not below or max(reached) == 1:
            return math.nan, np.zeros(len(both))
        # Ranks fix the number above the level in each column, which removes part of the noise.
        fixed = min(0.5, 0.6 * np.count_nonzero(both) / (self.rows * (1 - level)))
        influence = (both * (1 - fixed) - either * fixed) / (below * -math.log(level))
        return 2 - 2 * math.log(below) / math.log(reached[0] * reached[1]), influence

    def _reached(self, level: float) -> list[float]:
        """The level in each column, or the share really below it where ties are in the way."""
        shares = [1 - np.count_nonzero(column >= level) / self.rows for column in self.columns]
        slack = max(_HARMLESS_TIES * (1 - level), 3 / self.rows)
        return [float(share) if abs(share - level) > slack else level for share in shares]

    def eta(self, level: float) -> tuple[float, float]:
        threshold = float(sorted_quantile(self.ordered, level))
        above = self.smaller > threshold
        count = int(above.sum())
        if count < FEWEST_JOINT:
            return math.nan, math.nan
        excess = np.log(math.log(threshold) / np.log(self.smaller[above]))
        eta = float(excess.mean())
        influence = np.zeros(len(above))
        influence[above] = (excess - eta) * self.rows / count
        # The same saving, after Draisma, Drees, Ferreira and de Haan (2004).
        overlap = min(count / self.rows / (1 - threshold), 0.9)
        return eta, self._error(influence) * math.sqrt((1 - overlap) * (1 - overlap / 2))

    def _error(self, influence: Floats) -> float:
        """The standard error of a mean over all rows."""
        sums = np.bincount(self.segment, influence, _SEGMENTS)
        between = _SEGMENTS * float(sums.var(ddof=1))
        within = float(influence @ influence) - float(sums.sum()) ** 2 / self.rows
        return math.sqrt(max(between, within, 0.0)) / self.rows
