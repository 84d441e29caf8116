"""Rank fitted models, or other samples, by how near their tails are to an observed one (section 2.5)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.families import FAMILIES, Bivariate, FamilyFit, Univariate, fit_family
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_choice
from tailscope.methods.tail_density.base import KernelFit
from tailscope.methods.tail_density.bivariate import (
    Contours,
    JointTailDensity,
    highest_density_contours,
    kernel_contours,
    model_axes,
)
from tailscope.methods.tail_density.distances import TAIL_ESTIMATES, Quadrature, model_tail_density
from tailscope.methods.tail_density.fit import fit_tail_density
from tailscope.methods.tail_density.tail import Tail
from tailscope.notes import Note, joined

_FAMILIES = {
    1: ("frechet", "gumbel", "gpd"),
    2: ("bilogistic", "asymmetric_negative_logistic", "husler_reiss"),
}
_SIGNIFICANCE = 0.05
Candidate = ArrayLike | KernelFit | Univariate | Bivariate

_LABELS = {"histogram": "histogram", "log_kernel": "log-kernel", "plain_kernel": "plain kernel", "gpd": "GPD"}
_DEFAULT_QUANTILE = {1: 0.95, 2: 0.9}
_CURVE_SIZE = 300


@dataclass(frozen=True)
class DevianceTest:
    """Twice the Fréchet's gain in log likelihood over the Gumbel, against χ² with one degree of freedom."""

    deviance: float
    p_value: float

    @property
    def keeps_frechet(self) -> bool:
        return self.p_value < _SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class TailModels:
    """Fitted families by title. They depend on neither threshold nor bandwidth, so fit them once."""

    fits: dict[str, FamilyFit] = field(repr=False)
    deviance_test: DevianceTest | None
    notes: tuple[Note, ...]


def fit_tail_models(fit: KernelFit) -> TailModels:
    """Fit the paper's three families to the record behind a tail density, by maximum likelihood.

    One variable gets Fréchet, Gumbel and GPD. Two get bilogistic, asymmetric negative logistic and
    Hüsler-Reiss, with GEV margins. A family that cannot be fitted is left out, with a note.
    """
    columns = fit.columns
    fits: dict[str, FamilyFit] = {}
    notes: list[Note] = []
    for family in _FAMILIES[len(columns)]:
        title = FAMILIES[family].title
        try:
            fits[family] = fit_family(family, *columns)
            notes += [note.prefixed(f"{title}: ") for note in fits[family].notes]
        except (FitError, InputError) as error:
            notes.append(Note(error.note.prefixed(f"{title} is left out. "), "left_out", "info"))
    if not fits:
        raise FitError(notes[0])

    test = None
    if "frechet" in fits and "gumbel" in fits:
        deviance = max(2 * (fits["frechet"].log_likelihood - fits["gumbel"].log_likelihood), 0.0)
        test = DevianceTest(deviance, math.erfc(math.sqrt(deviance / 2)))
        if not test.keeps_frechet:
            note = (
                f"The Fréchet fits no better than the Gumbel (p = {test.p_value:.2f}), so it is not ranked."
            )
            notes.append(Note(note, "left_out", "info"))
    return TailModels({FAMILIES[family].title: fitted for family, fitted in fits.items()}, test, tuple(notes))


@dataclass(frozen=True, eq=False, repr=False)
class TailComparison:
    """Tail indices of each candidate, best first, and what to draw over the observed tail.

    For one variable, `curves` holds each candidate's (m, 2) tail density and `observed` the record's
    log-kernel. For two, `contours` and `observed_contours` hold their highest-density contours.
    """

    table: pd.DataFrame
    by: str
    threshold: float | tuple[float, float]
    exceedances: int
    deviance_test: DevianceTest | None
    notes: tuple[Note, ...]
    observed: Floats | None = None
    curves: dict[str, Floats] = field(default_factory=dict)
    observed_contours: Contours | None = None
    contours: dict[str, Contours] = field(default_factory=dict)

    @property
    def best(self) -> str:
        return str(self.table.index[0])

    def __repr__(self) -> str:
        shown = self.table[["Rank", self.by]].to_string(float_format="{:.3g}".format)
        return f"TailComparison({self.exceedances:,} exceedances)\n{shown}"


def compare_tails(
    x: ArrayLike | KernelFit,
    y: ArrayLike | None = None,
    *,
    candidates: TailModels | Mapping[str, Candidate] | None = None,
    quantile: float | None = None,
    threshold: ArrayLike | None = None,
    by: str = "L2 log-kernel",
) -> TailComparison:
    """Rank candidates g by the tail indices ∫ |g - f| (L1) and ∫ (g - f)² (L2) above a threshold.

    f is each estimate of the observed tail density in turn: histogram, log-kernel, plain kernel and, for
    one variable, GPD (Béranger et al. 2017, eqs. 4-7). `x` is data, or a result of `fit_tail_density`.
    The candidates are the families of `fit_tail_models` unless given. Otherwise they are named samples
    (a column, an (x, y) tuple or two columns), tail densities or distributions. A sample is estimated in the
    same way as the record, above the same threshold: the record's `quantile` (0.95, or 0.9 for pairs), or
    the given `threshold`.

    >>> draw = np.random.default_rng(0).exponential
    >>> runs = {"too wet": draw(1.5, 5000), "right": draw(1, 5000)}
    >>> compare_tails(draw(1, 5000), candidates=runs).best
    'right'
    """
    if isinstance(x, KernelFit) and y is not None:
        raise InputError(
            "x is already a fit, so y has no use. Pass other samples as candidates={name: sample}."
        )
    fit = x if isinstance(x, KernelFit) else fit_tail_density(x, y)
    dimension = len(fit.columns)
    columns = [f"{loss} {_LABELS[name]}" for name in TAIL_ESTIMATES[dimension] for loss in ("L1", "L2")]
    check_choice("by", by, columns)
    if threshold is None:
        threshold = fit._quantiles(_DEFAULT_QUANTILE[dimension] if quantile is None else quantile)
    elif quantile is not None:
        raise InputError("Both a quantile and a threshold were given. Give one of them.")
    observed = _Observed(fit, fit._tail(threshold))

    test, notes = None, list(observed.tail.notes(observed.tail.mass(fit._log_kernel)))
    candidates = fit_tail_models(fit) if candidates is None else candidates
    if isinstance(candidates, TailModels):
        test, notes = candidates.deviance_test, [*notes, *candidates.notes]
        candidates = {name: fitted.model for name, fitted in candidates.fits.items()}
    if not isinstance(candidates, Mapping | pd.DataFrame) or not len(candidates):
        raise InputError("There is nothing to compare with. Give candidates as {name: sample}.")

    indices: dict[str, Floats] = {}
    overlays: dict[str, Any] = {}
    for name, candidate in candidates.items():
        try:
            indices[name], overlays[name] = observed.against(candidate)
        except (FitError, InputError) as error:
            indices[name] = np.full(len(columns), np.nan)
            notes.append(joined([f"{name} is not ranked.", error.note], "left_out"))
    if not overlays:
        raise FitError(" ".join(notes[-len(indices) :]))

    table = pd.DataFrame(list(indices.values()), pd.Index(list(indices), name="Candidate"), columns)
    scores = table[by].copy()
    if test is not None and not test.keeps_frechet:
        scores[FAMILIES["frechet"].title] = np.nan
    table.insert(0, "Rank", scores.rank(method="min").astype("Int64"))
    table = table.sort_values("Rank", kind="stable")
    first, *second = map(float, observed.tail.threshold)
    count, own = observed.tail.count, observed.kernel_overlay(fit, observed.tail)
    found = TailComparison(table, by, (first, second[0]) if second else first, count, test, tuple(notes))
    if second:
        return replace(found, observed_contours=own, contours=overlays)
    return replace(found, observed=own, curves=overlays)


def tail_distance(
    sample: ArrayLike | KernelFit, reference: ArrayLike | KernelFit, *, quantile: float = 0.95
) -> float:
    """The L1 distance between two log-kernel tail densities above the reference's `quantile`.

    It has no units, and runs from 0 (the same tail) to 2 (no overlap). Both must be in the same units. To
    compare many samples with one reference, pass `fit_tail_density(reference)`.

    >>> draw = np.random.default_rng(0).exponential
    >>> round(tail_distance(draw(2, 50_000), draw(1, 50_000)), 1)  # the truth is 1/2
    0.5
    """
    reference = reference if isinstance(reference, KernelFit) else fit_tail_density(reference)
    fits = [reference, _fitted_like(reference, sample)]
    tails = [fit._tail(reference._quantiles(quantile)) for fit in fits]
    rule = Quadrature.covering(fits, tails, plain=False)
    first, second = (rule.estimate(fit, tail, "log_kernel") for fit, tail in zip(fits, tails, strict=True))
    return rule.distances(first, second)[0]


class _Observed:
    """The observed tail, set against one candidate at a time."""

    def __init__(self, fit: KernelFit, tail: Tail) -> None:
        self.fit, self.tail = fit, tail
        self.estimators = TAIL_ESTIMATES[len(tail.threshold)]
        self.rule = Quadrature.covering([fit], [tail])
        self.estimates = [self.rule.estimate(fit, tail, name) for name in self.estimators]

    def against(self, candidate: Candidate) -> tuple[Floats, Floats | Contours]:
        """L1 and L2 for each estimator, and the candidate's curve or contours."""
        if isinstance(candidate, Univariate | Bivariate):
            return self._against_model(candidate)
        fit = _fitted_like(self.fit, candidate)
        tail = fit._tail(self.tail.threshold)
        rule = Quadrature.covering([self.fit, fit], [self.tail, tail])
        indices = [
            rule.distances(rule.estimate(self.fit, self.tail, name), rule.estimate(fit, tail, name))
            for name in self.estimators
        ]
        return np.ravel(indices), self.kernel_overlay(fit, tail)

    def kernel_overlay(self, fit: KernelFit, tail: Tail) -> Any:
        if isinstance(fit, JointTailDensity):
            return kernel_contours(fit._log_kernel, tail)
        grid = tail.axes(tail.rows[:, -1], _CURVE_SIZE)
        return np.column_stack([grid[0], fit._log_kernel.pdf(grid) / tail.mass(fit._log_kernel)])

    def _against_model(self, model: Univariate | Bivariate) -> tuple[Floats, Floats | Contours]:
        threshold = self.tail.threshold
        _require_dimension(len(model.margins), len(threshold))
        density = model_tail_density(model, threshold, self.rule.axes)
        indices = np.ravel([self.rule.distances(estimate, density) for estimate in self.estimates])
        if len(threshold) == 2:
            axes = model_axes(self.tail)
            return indices, highest_density_contours(axes, model_tail_density(model, threshold, list(axes)))
        (grid,) = self.tail.axes(self.tail.rows[:, -1], _CURVE_SIZE)
        return indices, np.column_stack([grid, model_tail_density(model, threshold, [grid])])


def _fitted_like(fit: KernelFit, sample: Any) -> KernelFit:
    """The sample's tail density, with the settings of `fit` unless it is fitted already."""
    dimension = len(fit.columns)
    if isinstance(sample, KernelFit):
        _require_dimension(len(sample.columns), dimension)
        return sample
    if isinstance(sample, tuple) and len(sample) == 2:
        columns = list(sample)
    elif isinstance(sample, pd.DataFrame):
        columns = [column for _, column in sample.items()]
    else:
        columns = list(sample.T) if isinstance(sample, np.ndarray) and sample.ndim == 2 else [sample]
    _require_dimension(len(columns), dimension)
    other: KernelFit = fit_tail_density(*columns, selector=fit.selector, origin=fit.origin)
    return other.scaled(fit.factor)


def _require_dimension(found: int, wanted: int) -> None:
    if found != wanted:
        raise InputError(
            f"It has {found:,} columns and the record has {wanted}. Give the same variables for both."
        )
