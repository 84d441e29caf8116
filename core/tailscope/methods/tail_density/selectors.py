"""The four bandwidth selectors (Béranger et al. 2017, section 2.3), in one and two dimensions.

Each criterion is the integrated variance plus a sum over pairs of rows. In the frequency domain that sum
is Σ weight(ω) · loss(ω'Hω), so the selectors differ only in their weights and their loss.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import fft

from tailscope.arrays import Floats, blocks, linear_bins
from tailscope.errors import FitError
from tailscope.methods.tail_density.binning import extent

SELECTORS = ("normal", "plugin", "ucv", "scv")

# The loss and its derivative at ω'Hω.
_Loss = Callable[[Floats], tuple[Floats, Floats]]
# One search moves the kernel's standard deviations by at most this factor.
_LATITUDE = 2.0
_MOST_SEARCHES = 12
_QUARTILE_ROWS = 100_000
# Unbiased cross-validation has collapsed once its kernel is this much narrower than the smoothed one.
_COLLAPSED = 4
# By dimension: grid cells per kernel standard deviation, and the most cells along an axis.
_CELLS_PER_WIDTH = {1: 32, 2: 6}
_MOST_CELLS = {1: 1 << 16, 2: 480}


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A rule for n⁻² ΣᵢΣⱼ K(Yᵢ - Yⱼ): it is Σ `power` · K̂(`frequencies`), with K̂ the Fourier transform.

    `self_power` is the part of `power` that comes from i = j.
    """

    frequencies: Floats
    power: Floats
    self_power: Floats

    def smoothed(self) -> Floats:
        """The power after convolving with the standard normal density."""
        return np.asarray(self.power * np.exp(-0.5 * np.square(self.frequencies).sum(axis=0)))


def power_spectrum(data: Floats, root: Floats, *, latitude: float = 1.0) -> Spectrum:
    """The spectrum of `root`⁻¹ · `data`, for kernels with standard deviations from 1/latitude to latitude.

    The cells follow the kernel, not the range. If a few huge values make the range too long for the grid,
    they wrap round, where they are too thinly spread to matter.
    """
    dimension, count = data.shape
    step = 1 / _CELLS_PER_WIDTH[dimension]
    to_cells = np.linalg.inv(root).astype(float) / step
    least, greatest = extent(data, to_cells)
    lengths = greatest - least + 8 * latitude / step
    shape = tuple(fft.next_fast_len(int(min(length, _MOST_CELLS[dimension])), True) for length in lengths)
    transform = fft.rfftn(
        linear_bins((to_cells.dot(block) - least[:, None] for block in blocks(data)), shape)
    )

    cycles = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
    highest = 7 * latitude * step / (2 * np.pi)
    kept = np.nonzero(np.less(sum(np.ix_(*(axis**2 for axis in cycles))), highest**2))
    frequencies = np.array([2 * np.pi / step * axis[at] for axis, at in zip(cycles, kept, strict=True)])
    blur = math.prod((np.sinc(axis) ** 4)[at] for axis, at in zip(cycles, kept, strict=True))
    # The real transform holds one of each pair of opposite frequencies.
    volume = np.where(kept[-1] > 0, 2, 1) / (math.prod(shape) * step**dimension)
    return Spectrum(frequencies, volume * np.abs(transform[kept] / count) ** 2 / blur, volume / count)


def normal_scale(data: Floats) -> Floats:
    """H = (4 / ((d + 2) n))^(2 / (d + 4)) · S, for (d, n) data."""
    d, n = data.shape
    return np.asarray((4 / ((d + 2) * n)) ** (2 / (d + 4)) * _covariance(data))


def plug_in(data: Floats) -> Floats:
    """The two-stage plug-in selector (Wand and Jones 1994; Chacón and Duong 2010)."""
    return _piloted(data, lambda q: (q**2 / 4, q / 2))


def smoothed_cross_validation(data: Floats) -> Floats:
    """The minimiser of SCV(H) (Hall, Marron and Park 1992), with L * L set to the plug-in pilot kernel."""

    def loss(q: Floats) -> tuple[Floats, Floats]:
        kernel = np.exp(-q / 2)
        return (1 - kernel) ** 2, kernel * (1 - kernel)

    return _piloted(data, loss)


def unbiased_cross_validation(data: Floats, smoothed: Floats) -> Floats | None:
    """The local minimum of UCV(H) downhill of the `smoothed` choice, or None if the kernel collapses.

    On tied data the criterion falls without bound as the kernel narrows, and on heaped data nearly so.
    """
    dimension, count = data.shape

    def loss(q: Floats) -> tuple[Floats, Floats]:
        kernel = np.exp(-q / 2)
        left_out = kernel * count / (count - 1)
        return kernel**2 - 2 * left_out, left_out - kernel**2

    root = yardstick = np.linalg.cholesky(smoothed).astype(float)
    if dimension == 2:
        # A few huge values inflate H, but not each column's own bandwidth, whose scale is robust.
        alone = np.ravel([smoothed_cross_validation(column[None]) for column in data])
        yardstick = root * np.sqrt(np.minimum(alone / smoothed.diagonal(), 1))[:, None]
    for _ in range(_MOST_SEARCHES):
        spectrum = power_spectrum(data, root, latitude=_LATITUDE)
        move, settled = _search(spectrum.frequencies, spectrum.power - spectrum.self_power, loss, count)
        root = root @ move
        if np.linalg.norm(np.linalg.solve(root, yardstick), 2) > _COLLAPSED:
            break
        if settled:
            return np.asarray(root @ root.T)
    return None


def _covariance(data: Floats) -> Floats:
    mean = data.mean(axis=1, keepdims=True)
    centred = (block - mean for block in blocks(data))
    covariance: Floats = np.sum([block.dot(block.T) for block in centred], axis=0) / (data.shape[1] - 1)
    if np.linalg.det(covariance) <= 1e-10 * covariance.diagonal().prod():
        raise FitError(
            "The pairs lie on a line, so they have no two-dimensional density.",
            "Choose two different columns, or look at one alone.",
        )
    return covariance


def _spread(data: Floats) -> Floats:
    """A root of the covariance. One variable takes the quartiles' estimate if that is smaller."""
    root = np.linalg.cholesky(_covariance(data)).astype(float)
    if len(data) == 1:
        robust = np.ptp(np.quantile(data[0, :: 1 + data.size // _QUARTILE_ROWS], [0.25, 0.75])) / 1.349
        if 1e-9 * root[0, 0] < robust < root[0, 0]:
            return np.full((1, 1), robust)
    return root


def _piloted(data: Floats, loss: _Loss) -> Floats:
    dimension, count = data.shape
    pilot = _two_stage_pilot(data)
    spectrum = power_spectrum(data, pilot)
    weights, root = spectrum.smoothed(), 0.6 * np.eye(dimension)
    for _ in range(_MOST_SEARCHES):
        move, settled = _search(root.T @ spectrum.frequencies, weights * np.linalg.det(root), loss, count)
        root = root @ move
        if settled:
            return np.asarray(pilot @ root @ root.T @ pilot.T)
    raise FitError("The search for a bandwidth did not settle.", "Choose the normal-scale selector.")


def _two_stage_pilot(data: Floats) -> Floats:
    """A root of the pilot G for ψ₄, from an estimate of ψ₆ whose own pilot assumes a normal density.

    G minimises the norm of the bias, D⁴L_G(0) / n + G · ψ₆ / 2.
    """
    d, n = data.shape
    first = math.sqrt(2) * (2 / ((d + 6) * n)) ** (1 / (d + 8)) * _spread(data)
    spectrum = power_spectrum(data, first)
    cubes = np.einsum("im,jm,km->ijkm", *[spectrum.frequencies] * 3).reshape(d**3, -1)
    psi6 = -((cubes * spectrum.smoothed()) @ cubes.T).reshape(d**4, d**2) * n * (2 * np.pi) ** (d / 2)

    def terms(root: Floats) -> tuple[Floats, Floats]:
        pilot = root @ root.T
        pairs = np.multiply.outer(*[np.linalg.inv(pilot)] * 2)
        at_zero = pairs + pairs.transpose(0, 2, 1, 3) + pairs.transpose(0, 3, 2, 1)
        return at_zero.ravel() / root.diagonal().prod(), psi6 @ pilot.ravel() / 2

    # The round pilot at which the two terms are equal in size is the answer for one variable.
    sizes = np.linalg.norm(terms(np.eye(d)), axis=1)
    width = (sizes[0] / sizes[1]) ** (1 / (d + 6))
    if d == 1:
        return np.asarray(first * width)

    def bias(move: Floats) -> Floats:
        at_zero, smoothing = terms(width * _triangle(move))
        return np.asarray((at_zero + smoothing) / (sizes[1] * width**2))

    best = scipy.optimize.least_squares(bias, np.zeros(3), bounds=(-3, 3))
    return np.asarray(width * first @ _triangle(best.x))


def _triangle(parameters: Floats) -> Floats:
    """The Cholesky factor with log diagonal (a,) or (a, b), and c below, from (a,) or (a, b, c)."""
    if len(parameters) == 1:
        return np.exp(parameters)[None]
    a, b, c = parameters
    return np.array([[math.exp(a), 0], [c, math.exp(b)]])


def _search(frequencies: Floats, weights: Floats, loss: _Loss, count: int) -> tuple[Floats, bool]:
    """A root of the best H near the identity, and whether it lies inside the region searched."""
    dimension = len(frequencies)
    # In these units the criterion has a curvature near 1, so the first step is close to Newton's.
    weights = weights * count * (4 * np.pi) ** (dimension / 2) / 5
    below = np.tril_indices(dimension, -1)

    def criterion(parameters: Floats) -> tuple[float, Floats]:
        move = _triangle(parameters)
        moved = move.T @ frequencies
        losses, slopes = loss(np.einsum("ij,ij->j", moved, moved))
        variance = 1 / (5 * move.diagonal().prod())
        by_move = 2 * (frequencies * (weights * slopes)) @ moved.T
        gradient = np.concatenate([by_move.diagonal() * move.diagonal() - variance, by_move[below]])
        return float(variance + weights @ losses), gradient

    limit, size = math.log(_LATITUDE), dimension + len(below[0])
    best = scipy.optimize.minimize(
        criterion,
        np.zeros(size),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-limit, limit)] * size,
        options={"gtol": 1e-6, "ftol": 1e-15, "maxfun": 100},
    ).x
    return _triangle(best), bool(np.abs(best).max() < 0.999 * limit)
