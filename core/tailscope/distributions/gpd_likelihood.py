"""The generalised Pareto distribution's one maximum-likelihood fit, and the transforms that its shape makes.

The survival function is (1 + shape · excess / scale)^(-1 / shape): a positive shape is a heavy tail.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.errors import FitError

FEWEST_EXCEEDANCES = 10
# The likelihood has no maximum below -1. Stopping just short keeps the end point above the largest value.
LOWEST_SHAPE = -0.99
_RUNAWAY_SHAPE = 20.0

# Any shape this small gives the exponential distribution to full precision.
_VANISHING_SHAPE = 1e-100
_MOST_STEPS = 100


def gpd_mle(excesses: Floats) -> tuple[float, float]:
    """Maximum-likelihood (scale, shape). The shape is `LOWEST_SHAPE` if the likelihood has no peak above it.

    Given θ = shape / scale, the best shape is the mean of log(1 + θ · excess). That leaves one unknown,
    found by Newton's method inside a bracket on log(1 + θ), with excesses in units of the largest.
    """
    largest = _largest(excesses)
    relative = excesses / largest
    count = len(relative)
    position, low, high = _moment_estimate(relative), -math.inf, math.inf
    for _ in range(_MOST_STEPS):
        # The derivatives are 0/0 at θ = 0.
        position = math.copysign(max(abs(position), 1e-6), position)
        shape, shape_slope, slope, curvature = _profile(relative, position)
        step = -slope / curvature if curvature < 0 else math.copysign(math.inf, slope)
        if abs(step) < 1e-5 and shape > LOWEST_SHAPE:
            scale = shape / math.expm1(position)
            scale *= 1 - (shape_slope + slope) * step
            return scale * largest, shape + shape_slope * step
        if slope > 0 or shape <= LOWEST_SHAPE:
            low = position
        else:
            high = position
        if high - low < 1e-7 or high < -30:
            return -LOWEST_SHAPE * largest * (1 + (1 + LOWEST_SHAPE) / count), LOWEST_SHAPE
        if shape > _RUNAWAY_SHAPE or position > 200:
            break
        longest_step = max(1.0, position / 2)
        position += max(-longest_step, min(longest_step, step)) if shape > LOWEST_SHAPE else longest_step
        if not low < position < high:
            position = (low + high) / 2
    raise FitError(
        "No generalised Pareto tail fits these values: most sit at the threshold and a few lie far "
        "above it. Move the threshold, and check for codes that stand for missing values."
    )


def _largest(excesses: Floats) -> float:
    if len(excesses) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Only {len(excesses)} values lie above the threshold, and a tail fit needs "
            f"{FEWEST_EXCEEDANCES}. Lower the threshold, or use a longer record."
        )
    largest = float(excesses.max())
    if not excesses.min() < largest < math.inf:
        raise FitError(
            f"All {len(excesses):,} values above the threshold are equal, so they say nothing about "
            "the tail. Lower the threshold."
        )
    return largest


def _moment_estimate(relative: Floats) -> float:
    count = len(relative)
    mean = float(relative.sum()) / count
    variance = max(float(relative @ relative) / count - mean**2, 1e-12)
    shape = (1 - mean**2 / variance) / 2
    return math.log(max(1 + shape / (mean * (1 - shape)), count**-0.5))


def _profile(relative: Floats, position: float) -> tuple[float, float, float, float]:
    """The best shape and its slope, and the slope and curvature of the mean log likelihood, at log(1 + θ)."""
    count, theta = len(relative), math.expm1(position)
    work = theta * relative
    shape = float(np.log1p(work).sum()) / count
    work += 1
    np.divide(relative, work, out=work)
    shape_1, shape_2 = float(work.sum()) / count, -float(work @ work) / count
    scale = shape / theta
    scale_1 = (shape_1 - scale) / theta
    scale_2 = (shape_2 - 2 * scale_1) / theta
    # The mean log likelihood is -log(scale) - shape - 1.
    slope = (-scale_1 / scale - shape_1) * (1 + theta)
    curvature = ((scale_1 / scale) ** 2 - scale_2 / scale - shape_2) * (1 + theta) ** 2 + slope
    return shape, shape_1 * (1 + theta), slope, curvature


def shape_log(standardised: ArrayLike, shape: ArrayLike) -> Floats:
    """log(1 + shape · z) / shape, which is z at shape 0 and infinite past an end point."""
    shape = np.where(np.abs(shape) < _VANISHING_SHAPE, _VANISHING_SHAPE, shape)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.log1p(np.maximum(shape * np.asarray(standardised), -1.0)) / shape)


def shape_exp(reduced: ArrayLike, shape: ArrayLike) -> Floats:
    """(exp(shape · t) - 1) / shape, the inverse of `shape_log`."""
    shape = np.where(np.abs(shape) < _VANISHING_SHAPE, _VANISHING_SHAPE, shape)
    with np.errstate(over="ignore"):
        return np.asarray(np.expm1(shape * np.asarray(reduced)) / shape)


def shape_exp_slope(reduced: Floats, shape: float | Floats) -> Floats:
    """The derivative of `shape_exp` by the shape, to the six digits that a standard error needs."""
    return (shape_exp(reduced, shape + 1e-5) - shape_exp(reduced, shape - 1e-5)) / 2e-5


def gpd_standard_errors(excesses: Floats, scale: float, shape: float) -> tuple[float, float]:
    """Standard errors of the fitted (scale, shape) from the observed information, where that exists."""
    if shape <= -0.5:
        return math.inf, math.inf
    shape = math.copysign(max(abs(shape), 1e-5), shape)
    damped = excesses / (scale + shape * excesses)
    first, second = float(damped.sum()), float(damped @ damped)
    by_shape = (first - float(shape_log(excesses / scale, shape).sum())) / shape
    scale_scale = (1 + shape) * (first - shape * second)
    scale_shape = (1 + shape) * second - first
    shape_shape = 2 * by_shape - (1 + shape) * (second + 2 * by_shape) / shape
    determinant = scale_scale * shape_shape - scale_shape**2
    if determinant <= 0:
        return math.inf, math.inf
    return scale * math.sqrt(shape_shape / determinant), math.sqrt(scale_scale / determinant)
