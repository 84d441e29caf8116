"""Beta-kernel smoothing of a discrete spectral measure (appendix B), and its concentration ν."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy
from scipy.special import betainc, betaln

from tailscope.arrays import Floats, Indices

PLOTTED_ANGLES = np.linspace(0, 1, 201)[1:-1]
# A kernel cannot be centred on 0 or 1 itself.
EDGE = 1e-12
# Up to these numbers of angles, sums run over the angles themselves. Densities are the cheaper terms.
EXACT_ANGLES = 120
_EXACT_DENSITY_ANGLES = 2_000
_TERMS_AT_ONCE = 250_000
# The table of a sharper kernel would cost more than it saves.
_MOST_TABULATED = 1e4
CONCENTRATIONS = (1.0, 100_000.0)
_LADDER = np.geomspace(*CONCENTRATIONS, 13)


@dataclass(frozen=True, eq=False, repr=False)
class SpectralCurves:
    """The density, distribution and Pickands function at the angles `w`."""

    w: Floats
    pdf: Floats
    cdf: Floats
    pickands: Floats

    def __repr__(self) -> str:
        return f"Spectral density, distribution and Pickands function at {len(self.w)} angles"


def beta_kernels(w: Floats, centres: Floats, concentration: float) -> Floats:
    """β(w; ν c, ν (1 - c)), with a row for each w inside (0, 1) and a column for each centre c."""
    a, b = concentration * centres, concentration * (1 - centres)
    logs = np.column_stack([np.log(w), np.log1p(-w), np.ones(len(w))]) @ np.array(
        [a - 1, b - 1, -betaln(a, b)]
    )
    return np.asarray(np.exp(np.maximum(logs, -600, out=logs), out=logs))


def beta_integrals(w: Floats, centres: Floats, concentration: float) -> tuple[Floats, Floats]:
    """Each kernel's distribution function, and the integral of that from 0 to w."""
    inside = np.clip(w, 1e-300, 1 - 1e-16)
    height = beta_kernels(inside, centres, concentration) * (inside * (1 - inside))[:, None]
    past = w[:, None] - centres
    below = np.where(np.isnan(past), np.nan, past > 0)
    # Far from its centre a kernel has all or none of its mass, and the incomplete beta function is slow.
    rows, columns = np.nonzero((height > 1e-14) | (np.abs(past) * concentration < 1))
    near = centres[columns]
    below[rows, columns] = betainc(concentration * near, concentration * (1 - near), w[rows])
    return below, past * below + (height / concentration) * ((w > 0) & (w < 1))[:, None]


@lru_cache(maxsize=4)
def _tabulated_areas(w: tuple[float, ...], concentration: float) -> Callable[[Floats], Floats]:
    """The second of `beta_integrals`, as a function of arcsin √centre, on which scale it is evenly smooth."""
    steps = math.ceil(60 * math.sqrt(concentration + 10))
    nodes = np.linspace(math.asin(EDGE**0.5), math.acos(EDGE**0.5), steps)
    areas = beta_integrals(np.array(w), np.sin(nodes) ** 2, concentration)[1]
    return scipy.interpolate.make_interp_spline(nodes, areas.T, k=7)


def kernel_cells(angles: Floats, concentration: float, width: float) -> Indices:
    """Number the angles by cells `width` kernel standard deviations wide.

    On the scale of arcsin √w, every kernel has a standard deviation near 1 / (2 √ν).
    """
    cells = math.ceil(math.pi * math.sqrt(concentration + 10) / width)
    return (np.arcsin(np.sqrt(angles)) * (2 * cells / math.pi)).astype(np.intp)


def condense(angles: Floats, masses: Floats, cells: Indices) -> tuple[Floats, Floats, Indices]:
    """Two points for each cell with its mass and first three moments; their masses; and their cells.

    This is Gaussian quadrature, so sums of smooth kernels barely change, and the mean not at all.
    """
    total = np.bincount(cells, masses)
    shares = masses / total[cells]
    mean = np.bincount(cells, shares * angles)
    offsets = angles - mean[cells]
    squares = shares * offsets**2
    used = np.flatnonzero(total)
    variance = np.maximum(np.bincount(cells, squares)[used], 1e-60)
    skew = np.bincount(cells, squares * offsets)[used] / (2 * variance)
    half_gap = np.sqrt(skew**2 + variance)
    points = np.concatenate([mean[used] + skew - half_gap, mean[used] + skew + half_gap])
    split = np.concatenate([half_gap + skew, half_gap - skew]) / np.tile(2 * half_gap / total[used], 2)
    return np.clip(points, EDGE, 1 - EDGE), split, np.tile(used, 2)


@dataclass(frozen=True, eq=False)
class BetaMixture:
    """Equations 9, 10 and 12, for flat arrays of w between 0 and 1."""

    angles: Floats
    weights: Floats
    concentration: float

    def pdf(self, w: Floats) -> Floats:
        centres, masses = self._exact if len(self.angles) <= _EXACT_DENSITY_ANGLES else self._condensed
        ends = (w <= 0) | (w >= 1)

        def density(part: Floats) -> Floats:
            return beta_kernels(part, centres, self.concentration) @ masses

        return np.where(
            ends, 0.0, _in_parts(density, np.where(ends, 0.5, np.maximum(w, 1e-300)), len(centres))
        )

    def quick_pickands(self, w: tuple[float, ...]) -> Floats:
        """The Pickands function to twelve digits, for many mixtures with the same `w` and concentration."""
        if self.concentration > _MOST_TABULATED:
            return self.cdf_and_pickands(np.array(w))[1]
        centres, masses = self._condensed
        areas = _tabulated_areas(w, self.concentration)(np.arcsin(np.sqrt(centres)))
        return np.asarray(1 - np.array(w) + 2 * masses @ areas)

    def cdf_and_pickands(self, w: Floats) -> tuple[Floats, Floats]:
        centres, masses = self._condensed

        def integrals(part: Floats) -> Floats:
            return np.array([each @ masses for each in beta_integrals(part, centres, self.concentration)])

        cdf, area = _in_parts(integrals, w, len(centres))
        return cdf, 1 - w + 2 * area

    @cached_property
    def curves(self) -> SpectralCurves:
        return SpectralCurves(
            PLOTTED_ANGLES, self.pdf(PLOTTED_ANGLES), *self.cdf_and_pickands(PLOTTED_ANGLES)
        )

    @cached_property
    def _exact(self) -> tuple[Floats, Floats]:
        return np.clip(self.angles, EDGE, 1 - EDGE), self.weights

    @cached_property
    def _condensed(self) -> tuple[Floats, Floats]:
        if len(self.angles) <= EXACT_ANGLES:
            return self._exact
        kept = self.weights != 0
        angles, weights = self.angles[kept], self.weights[kept]
        cells = 2 * kernel_cells(angles, self.concentration, 0.5) + (weights < 0)
        centres, masses, _ = condense(angles, weights, cells)
        return centres, masses


def _in_parts(function: Callable[[Floats], Floats], w: Floats, terms: int) -> Floats:
    parts = np.array_split(w, 1 + len(w) * terms // _TERMS_AT_ONCE)
    return np.concatenate([function(part) for part in parts], axis=-1)


def cross_validate(angles: Floats, weights: Floats) -> float:
    """The ν that maximises Σ log h₋ᵢ(wᵢ), where h₋ᵢ leaves angle i out and is divided by 1 - pᵢ.

    Copies of an angle are left out with it. Otherwise they would reward ever narrower kernels.
    """
    distinct, first, copies = np.unique(
        np.clip(angles, EDGE, 1 - EDGE), return_index=True, return_counts=True
    )
    if np.ptp(distinct) < 1e-9:
        return CONCENTRATIONS[1]
    tally = distinct, np.maximum(weights[first], 0), copies.astype(float)
    losses: list[float] = []
    for rung in _LADDER:
        losses.append(_loss(*tally, rung)(math.log(rung)))
        best = int(np.argmin(losses))
        if len(losses) - best > 2:
            break
    if best == len(_LADDER) - 1:
        return CONCENTRATIONS[1]
    bracket = math.log(_LADDER[max(best - 1, 0)]), math.log(_LADDER[best + 1])
    loss = _loss(*tally, _LADDER[best + 1])
    return math.exp(
        scipy.optimize.minimize_scalar(loss, bounds=bracket, method="bounded", options={"xatol": 1e-4}).x
    )


def _loss(angles: Floats, weights: Floats, copies: Floats, finest: float) -> Callable[[float], float]:
    """Minus the criterion as a function of log ν, up to `finest`, from a bounded number of points."""
    points, counts, left_out = angles, copies, copies
    if len(angles) > EXACT_ANGLES:
        cells = kernel_cells(angles, finest, 1.0)
        points, counts, homes = condense(angles, copies, cells)
        members = np.bincount(cells)[homes]
        # A cell of one angle has two points in one place, which must not stand in for each other.
        counts = counts * np.where(members == 1, np.repeat([2, 0], len(points) // 2), 1)
        typical_copies = np.bincount(cells, copies**2)[homes] / np.bincount(cells, copies)[homes]
        left_out = np.where(members <= 2, counts, np.minimum(typical_copies, counts))
    each = np.interp(points, angles, weights)
    masses, kept = each * counts, each * (counts - left_out)

    def loss(log_concentration: float) -> float:
        kernels = beta_kernels(points, points, math.exp(log_concentration))
        own = kernels.diagonal() * kept
        np.fill_diagonal(kernels, 0)
        # The divisors 1 - pᵢ do not depend on ν.
        return -float(counts @ np.log(np.maximum(kernels @ masses + own, 1e-300)))

    return loss
