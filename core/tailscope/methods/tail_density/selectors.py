"""The four bandwidth selectors (Béranger et al. 2017, section 2.3), in one and two dimensions.

Each criterion is the integrated variance plus a sum over pairs of rows. In the frequency domain that sum
is Σ weight(ω) · loss(ω'Hω), so the selectors differ only in their weights and their loss.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from tailscope.arrays import Floats
from tailscope.errors import FitError
from tailscope.methods.tail_density.binning import power_spectrum

SELECTORS = ("normal", "plugin", "ucv", "scv")

# The loss and its derivative at ω'Hω.
_Loss = Callable[[Floats], tuple[Floats, Floats]]
# One search moves the kernel's standard deviations by at most this factor.
_LATITUDE = 2.0
_MOST_SEARCHES = 12


def normal_scale(data: Floats) -> Floats:
    """H = (4 / ((d + 2) n))^(2 / (d + 4)) · S, for (d, n) data."""
    return _normal_width(*data.shape) ** 2 * _covariance(data)


def plug_in(data: Floats) -> Floats:
    """The two-stage plug-in selector (Wand and Jones 1994; Duong and Hazelton 2003)."""
    return _piloted(data, lambda q: (q**2 / 4, q / 2))


def smoothed_cross_validation(data: Floats) -> Floats:
    """The minimiser of SCV(H) (Hall, Marron and Park 1992), with L * L set to the plug-in pilot kernel."""

    def loss(q: Floats) -> tuple[Floats, Floats]:
        kernel = np.exp(-q / 2)
        return (1 - kernel) ** 2, kernel * (1 - kernel)

    return _piloted(data, loss)


def unbiased_cross_validation(data: Floats, start: Floats, *, tied: bool) -> Floats | None:
    """The local minimum of UCV(H) downhill of `start`, or None if the kernel collapses.

    On tied data the criterion falls without bound as the kernel narrows, so the search stays near `start`.
    """
    dimension, count = data.shape

    def loss(q: Floats) -> tuple[Floats, Floats]:
        kernel = np.exp(-q / 2)
        left_out = kernel * count / (count - 1)
        return kernel**2 - 2 * left_out, left_out - kernel**2

    root = np.linalg.cholesky(start)
    for _ in range(2 if tied else _MOST_SEARCHES):
        spectrum = power_spectrum(np.linalg.inv(root) @ data, 1.0, latitude=_LATITUDE)
        weights = spectrum.power - spectrum.self_power
        move, settled = _search(spectrum.frequencies, weights, loss, count, np.eye(dimension))
        root = root @ move
        if settled:
            return np.asarray(root @ root.T)
    return None


def _normal_width(dimension: int, count: int) -> float:
    return float((4 / ((dimension + 2) * count)) ** (1 / (dimension + 4)))


def _covariance(data: Floats) -> Floats:
    covariance = np.atleast_2d(np.cov(data))
    if np.linalg.det(covariance) <= 1e-10 * covariance.diagonal().prod():
        raise FitError(
            "The pairs lie on a line, so they have no two-dimensional density. "
            "Choose two different columns, or look at one alone."
        )
    return covariance


def _sphering_root(data: Floats) -> Floats:
    """R such that R⁻¹ · data has unit spread. It treats the columns alike, and ignores their units."""
    covariance = _covariance(data)
    deviations = np.sqrt(covariance.diagonal())
    if len(data) == 1:
        robust = np.ptp(np.quantile(data, [0.25, 0.75])) / 1.349
        return np.atleast_2d(robust if 1e-9 * deviations[0] < robust < deviations[0] else deviations)
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    return np.asarray(deviations[:, None] * (vectors * np.sqrt(values)) @ vectors.T)


def _piloted(data: Floats, loss: _Loss) -> Floats:
    dimension, count = data.shape
    root = _sphering_root(data)
    sphered = np.linalg.inv(root) @ data
    pilot = _two_stage_pilot(sphered)
    spectrum = power_spectrum(sphered, pilot)
    weights = spectrum.smoothed(pilot)
    width = np.eye(dimension) * pilot * 0.6
    for _ in range(_MOST_SEARCHES):
        width, settled = _search(spectrum.frequencies, weights, loss, count, width)
        if settled:
            return np.asarray(root @ width @ width.T @ root.T)
    raise FitError("The search for a bandwidth did not settle. Choose the normal-scale selector.")


def _two_stage_pilot(sphered: Floats) -> float:
    """The pilot bandwidth for ψ₄, from an estimate of ψ₆ whose own pilot takes ψ₈ from a normal density."""
    dimension, count = sphered.shape
    normal = [_gaussian_derivative(r) / math.sqrt(2) ** (8 + dimension) for r in _orders(8, dimension)]
    first = _pilot(6, dimension, count, np.array(normal))
    spectrum = power_spectrum(sphered, first)
    weights, squares = spectrum.smoothed(first), np.square(spectrum.frequencies)
    estimates = [
        -weights @ math.prod(square ** (order // 2) for square, order in zip(squares, r, strict=True))
        for r in _orders(6, dimension)
    ]
    return _pilot(4, dimension, count, np.array(estimates))


def _orders(total: int, dimension: int) -> list[tuple[int, ...]]:
    """The partial derivatives of this total order that are even in every variable."""
    return [(total,)] if dimension == 1 else [(total - second, second) for second in range(0, total + 1, 2)]


def _gaussian_derivative(r: tuple[int, ...]) -> float:
    """An even partial derivative of the standard normal density, at zero."""
    return math.prod((-1.0) ** (k // 2) * math.prod(range(1, k, 2)) / math.sqrt(2 * math.pi) for k in r)


def _pilot(order: int, dimension: int, count: int, higher: Floats) -> float:
    """The g that minimises Σᵣ (K⁽ʳ⁾(0) / (n g^(order + d)) + g²/2 · Σᵢ ψ_{r + 2eᵢ})², the squared bias."""
    at_zero = np.array([_gaussian_derivative(r) for r in _orders(order, dimension)])
    laplacian = higher if dimension == 1 else higher[:-1] + higher[1:]
    power = order + dimension
    cross = (2 - power) * (at_zero @ laplacian)
    root = math.sqrt(cross**2 + 8 * power * (at_zero @ at_zero) * (laplacian @ laplacian))
    return float((4 * power * (at_zero @ at_zero) / ((cross + root) * count)) ** (1 / (power + 2)))


def _search(
    frequencies: Floats, weights: Floats, loss: _Loss, count: int, start: Floats
) -> tuple[Floats, bool]:
    """The root of the best H near `start` · `start`', and whether it lies inside the region searched."""
    dimension = len(start)
    frequencies = start.T @ frequencies
    # In these units the criterion has a curvature near 1, so the first step is close to Newton's.
    weights = weights * count * (4 * np.pi) ** (dimension / 2) * np.linalg.det(start) / 5
    below = np.tril_indices(dimension, -1)

    def triangle(parameters: Floats) -> Floats:
        move = np.diag(np.exp(parameters[:dimension]))
        move[below] = parameters[dimension:]
        return move

    def criterion(parameters: Floats) -> tuple[float, Floats]:
        move = triangle(parameters)
        moved = move.T @ frequencies
        losses, slopes = loss(np.einsum("ij,ij->j", moved, moved))
        variance = 1 / (5 * move.diagonal().prod())
        by_move = 2 * (frequencies * (weights * slopes)) @ moved.T
        gradient = np.concatenate([by_move.diagonal() * move.diagonal() - variance, by_move[below]])
        return float(variance + weights @ losses), gradient

    reach, size = math.log(_LATITUDE), dimension + len(below[0])
    options = {"gtol": 1e-6, "ftol": 1e-15, "maxfun": 100}
    bounds = [(-reach, reach)] * size
    best = minimize(criterion, np.zeros(size), jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    return start @ triangle(best), bool(np.abs(best).max() < 0.999 * reach)
