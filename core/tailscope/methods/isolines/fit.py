"""The isoline fit, in stages that are reused when only some options change."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, quantile_of
from tailscope.curves import JointCurve, Pairs
from tailscope.curves.binning import Binned, SurvivalGrid
from tailscope.curves.geometry import never_rising
from tailscope.curves.pairs import Margins, margin_notes
from tailscope.distributions.dependence import Dependence, DependenceSuggestion, hill_eta
from tailscope.distributions.margins import exponential_to_frechet
from tailscope.errors import FitError
from tailscope.inputs import check_between, check_choice
from tailscope.methods.isolines.construction import (
    PAPER_BETA,
    KernelSurvival,
    choose_beta,
    normal_width,
    project,
)
from tailscope.notes import Note

_FEWEST_BEYOND_BASE = 3
_ENOUGH_BEYOND_BASE = 15
_UNDERSMOOTHING = 0.25
_SMALLEST_BANDWIDTH = 1e-3


@dataclass(frozen=True)
class IsolineOptions:
    """The options of `fit_isolines`, as they were given."""

    dependence: str
    beta: float | None
    bandwidth: float
    base_probability: float
    quantile: float

    def __post_init__(self) -> None:
        check_choice("dependence", self.dependence, ("auto", "dependent", "independent"))
        if self.beta is not None:
            check_between("beta", self.beta, 1, 1e9, closed=True)
        check_between("bandwidth", self.bandwidth, _SMALLEST_BANDWIDTH, 100, closed=True)
        check_between("base_probability", self.base_probability, 0, 0.5)
        check_between("quantile", self.quantile, 0, 1)


@dataclass(frozen=True, eq=False)
class _Tails:
    """What the threshold decides."""

    pairs: Pairs
    margins: Margins
    upper_quantile: float
    # The automatic β by base probability. The bandwidth does not change it.
    betas: dict[float, float] = field(default_factory=dict)

    @classmethod
    def of(cls, pairs: Pairs, quantile: float) -> "_Tails":
        # From 0.97 this gives the paper's 0.98, where the blend ends and Hill's estimate starts.
        upper = quantile + (1 - quantile) / 3
        return cls(pairs, pairs.fit_margins(quantile, blend_to=upper), upper)

    @cached_property
    def eta(self) -> float:
        minima = np.minimum(*self.pairs.scores(self.margins))
        threshold = quantile_of(minima, self.upper_quantile)
        frechet = exponential_to_frechet(minima[minima > threshold])
        return min(hill_eta(frechet, float(exponential_to_frechet(threshold))), 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class Isolines(JointCurve):
    """Isolines projected from a kernel estimate of a base isoline.

    `dependence`, `eta` and `beta` are those in use, and `options` holds what was asked for. In the
    dependent case η is 1 and β has no effect.
    """

    name: ClassVar[str] = "Isolines"
    options: IsolineOptions
    dependence: Dependence
    eta: float
    beta: float
    _binned: Binned
    _widths: Floats
    _tails: _Tails
    _kernel: KernelSurvival
    _grid: SurvivalGrid
    _base: Floats

    def __repr__(self) -> str:
        link = f"η = {self.eta:.2f}, β = {self.beta:.3g}" if self.dependence == "independent" else "η = 1"
        title = f"Isolines of {self.pairs.count:,} pairs, asymptotically {self.dependence} ({link})"
        return "\n".join([title, *self.notes])

    @property
    def suggestion(self) -> DependenceSuggestion:
        """The dependence class that the data suggests, and why, whichever class is in use."""
        return self.pairs.suggestion

    @property
    def kernel_widths(self) -> Floats:
        """The standard deviations of the kernel, in the units of x and of y."""
        return self.options.bandwidth * self._widths

    @cached_property
    def other_class(self) -> "Isolines":
        """The same fit under the other dependence class, which shows what that choice costs."""
        other: Dependence = "independent" if self.dependence == "dependent" else "dependent"
        options = replace(self.options, dependence=other)
        eta, beta = _scaling(self._binned, self._tails, options, other)
        notes = tuple(note for note in self.notes if note.kind != "close_call")
        return replace(self, notes=notes, options=options, dependence=other, eta=eta, beta=beta)

    def with_options(self, **changes: Any) -> "Isolines":
        """The fit with some options changed. Only the stages that they affect are redone."""
        return _fit(self.pairs, replace(self.options, **changes), self)

    def cautions(self, p: float) -> tuple[Note, ...]:
        other, effect = (
            ("independent", "too common") if self.dependence == "dependent" else ("dependent", "too rare")
        )
        general = super().cautions(p)
        if p >= self.options.base_probability or not self.pairs.clearly(other):
            return general
        overruled = (
            f"The data looks asymptotically {other}, so these isolines probably make joint extremes "
            f"{effect}. {self.suggestion.reason}"
        )
        return (Note(overruled, "dependence_class"), *general)

    def _exponential_curve(self, p: float) -> Floats:
        if p > self.options.base_probability:
            return self._grid.contour(p)
        log_ratio = math.log(self.options.base_probability) - math.log(p)
        return never_rising(project(self._base, log_ratio, self.eta, self.beta))

    def _refit(self, pairs: Pairs) -> "Isolines":
        # The kernel's bias grows with the square of its width, so narrow refits centre the band truly.
        narrow = max(_UNDERSMOOTHING * min(self.options.bandwidth, 1.0), _SMALLEST_BANDWIDTH)
        return _fit(pairs, replace(self.options, dependence=self.dependence, bandwidth=narrow))


def fit_isolines(
    x: ArrayLike,
    y: ArrayLike,
    *,
    dependence: str = "auto",
    beta: float | None = None,
    bandwidth: float = 1.0,
    base_probability: float = 0.01,
    quantile: float = 0.97,
) -> Isolines:
    """Fit isolines of P(X > x, Y > y) to the complete pairs (Cooley et al. 2019).

    The contour of a kernel survival function at `base_probability` is moved to the Fréchet scale and
    multiplied by s = base_probability / p if `dependence` is "dependent". If it is "independent", the
    factor is s^η, blended into s near the axes by `beta`, which None chooses from the data. "auto" takes
    the class that χ and η suggest. `bandwidth` multiplies the normal-scale width of the kernel, and the
    margins are generalised Pareto above `quantile`.

    >>> x, y = np.random.default_rng(1).normal(size=(2, 20_000))
    >>> fit = fit_isolines(x, y)
    >>> fit.dependence, round(fit.eta, 1), round(fit.probability(1.86, 1.86), 3)
    ('independent', 0.5, 0.001)
    """
    options = IsolineOptions(dependence, beta, bandwidth, base_probability, quantile)
    return _fit(Pairs.checked(x, y), options)


def _fit(pairs: Pairs, options: IsolineOptions, earlier: Isolines | None = None) -> Isolines:
    """The fit, with every stage of an `earlier` one that the options leave as it was."""
    if earlier and earlier.options.quantile == options.quantile:
        tails = earlier._tails
    else:
        tails = _Tails.of(pairs, options.quantile)
    notes = [*margin_notes(tails.margins), *_base_notes(pairs, options.base_probability)]
    binned = earlier._binned if earlier else Binned.of(pairs)
    widths = earlier._widths if earlier else np.array([normal_width(column) for column in pairs.ordered])
    if earlier and earlier.options.bandwidth == options.bandwidth:
        kernel = earlier._kernel
    else:
        kernel = KernelSurvival.of(binned, tuple(options.bandwidth * widths))
    grid = kernel.on_margins(tails.margins)

    chosen = pairs.suggestion.dependence if options.dependence == "auto" else options.dependence
    dependence: Dependence = "dependent" if chosen == "dependent" else "independent"
    if options.dependence == "auto" and not pairs.suggestion.clear:
        taken = f"The data is taken as asymptotically {dependence}. {pairs.suggestion.reason}"
        notes.append(Note(taken, "close_call"))
    eta, beta = _scaling(binned, tails, options, dependence)
    stages = binned, widths, tails, kernel, grid, grid.contour(options.base_probability)
    return Isolines(pairs, tails.margins, tuple(notes), options, dependence, eta, beta, *stages)


def _scaling(
    binned: Binned, tails: _Tails, options: IsolineOptions, dependence: Dependence
) -> tuple[float, float]:
    """η and β."""
    if dependence == "dependent":
        return 1.0, float(options.beta or PAPER_BETA)
    if options.beta is not None:
        return tails.eta, float(options.beta)
    if (chance := options.base_probability) not in tails.betas:
        base = binned.empirical.contour(chance)
        tails.betas[chance] = choose_beta(binned.empirical, base, chance, tails.eta, tails.pairs.count)
    return tails.eta, tails.betas[chance]


def _base_notes(pairs: Pairs, base_probability: float) -> list[Note]:
    beyond = pairs.count * base_probability
    if beyond >= _ENOUGH_BEYOND_BASE:
        return []
    advice = (
        f"Only about {beyond:.2g} pairs lie beyond each point of the base isoline, too few to place it well. "
        f"Raise the base probability to {min(_ENOUGH_BEYOND_BASE / pairs.count, 0.4) * 1.05:.2g} or more."
    )
    if beyond < _FEWEST_BEYOND_BASE:
        raise FitError(advice)
    return [Note(advice, "few_values")]
