"""The generalised extreme-value distribution by maximum likelihood, for many samples at once.

The distribution function is exp(-(1 + shape · z)^(-1 / shape)) with z = (x - location) / scale.
Parameters are rows of (location, scale, shape).
"""

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE, shape_exp, shape_exp_slope, shape_log
from tailscope.distributions.lmoments import gev_lmoment_fit

# The likelihood grows without limit as the shape does, so only a peak below this counts.
HIGHEST_SHAPE = 5.0
_MOST_STEPS = 200
_MOST_HALVINGS = 30


def gev_mle(samples: Floats) -> Floats:
    """The parameters of each row of `samples`, or NaN where the likelihood has no peak.

    Damped Newton steps start from the L-moment fit and are measured in units of the current scale.
    """
    fits = np.full((len(samples), 3), np.nan)
    rows = np.flatnonzero(np.ptp(samples, axis=1) > 0)
    current = _start(samples[rows])
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        current, gain = _newton_step(samples[rows], current)
        shape = current[:, 2]
        peaked, bounded = gain < 1e-11, shape <= LOWEST_SHAPE
        fits[rows[peaked]] = current[peaked]
        fits[rows[bounded]] = _fit_at_lowest_shape(samples[rows[bounded]])
        going = ~(peaked | bounded | np.isnan(gain)) & (shape < HIGHEST_SHAPE)
        rows, current = rows[going], current[going]
    return fits


def gev_parameters(values: Floats) -> list[float]:
    """`gev_mle` of one sample in any units."""
    middle, spread = float(np.median(values)), float(np.ptp(values))
    location, scale, shape = gev_mle((values[None] - middle) / (spread or 1))[0].tolist()
    return [middle + spread * location, spread * scale, shape]


def gev_covariance(maxima: Floats, parameters: Floats) -> Floats:
    """The inverse observed information, with location and scale in units of the scale."""
    _, hessian = _derivatives(maxima[None], parameters[None])
    return np.asarray(np.linalg.pinv(hessian[0]) / len(maxima))


def gev_level_errors(parameters: Floats, reduced: Floats, count: int) -> Floats:
    """Delta-method standard errors of the levels at these Gumbel variates, one row for each fit.

    The information is that of a sample of `count` ideal quantiles, which exists for every shape.
    """
    scale, shape = parameters[:, 1:2], parameters[:, 2:]
    regular = np.clip(shape, -0.5, 1.0)
    points = min(count, 200)
    ideal = shape_exp(-np.log(-np.log((np.arange(points) + 0.5) / points)), regular)
    scores = _scores(ideal, _off_zero(regular))
    covariance = np.linalg.inv(scores @ scores.mT * (count / points))
    growth = shape_exp(reduced, shape)
    gradient = np.stack([np.ones_like(growth), growth, shape_exp_slope(reduced, shape)], axis=1)
    return np.asarray(scale * np.sqrt((gradient * (covariance @ gradient)).sum(axis=1)))


def _start(samples: Floats) -> Floats:
    start = gev_lmoment_fit(samples)
    start[:, 2] = np.clip(start[:, 2], -0.7, 0.9)
    # Shrink the shape until every value lies well inside the support.
    nearness_to_end = (-start[:, 2:] * (samples - start[:, :1]) / start[:, 1:2]).max(axis=1)
    start[:, 2] *= 0.9 / np.maximum(nearness_to_end, 0.9)
    return start


def _fit_at_lowest_shape(samples: Floats) -> Floats:
    """At shape -1 the end point is the largest value and the scale is the mean distance to it."""
    largest = samples.max(axis=1)
    scale = (largest[:, None] - samples).mean(axis=1)
    end = largest + scale * (1 + LOWEST_SHAPE) / samples.shape[1]
    return np.column_stack([end + scale / LOWEST_SHAPE, scale, np.full(len(samples), LOWEST_SHAPE)])


def _loss(samples: Floats, parameters: Floats) -> Floats:
    """The mean negative log likelihood, which is not finite outside the support."""
    location, scale, shape = parameters.T[:, :, None]
    with np.errstate(all="ignore"):
        reduced = shape_log((samples - location) / scale, shape)
        loss = (np.log(scale) + (1 + shape) * reduced + np.exp(-reduced)).mean(axis=1)
    return np.where(np.isfinite(loss), loss, np.inf)


def _newton_step(samples: Floats, current: Floats) -> tuple[Floats, Floats]:
    """Better parameters, and the gain that a full step promised: NaN where no step helps."""
    with np.errstate(all="ignore"):
        gradient, hessian = _derivatives(samples, current)
    broken = ~np.isfinite(hessian).all(axis=(1, 2))
    gradient[broken], hessian[broken] = 0, np.eye(3)
    curvatures, axes = np.linalg.eigh(hessian)
    step = -np.matvec(axes, np.vecmat(gradient, axes) / np.maximum(np.abs(curvatures), 1e-8))
    gain = np.where(broken, np.nan, -np.vecdot(gradient, step))
    step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / 0.5)
    loss, better, rows = _loss(samples, current), current.copy(), np.arange(len(samples))
    for _ in range(_MOST_HALVINGS):
        location, scale, shape = current[rows].T
        shift, log_factor, bend = step[rows].T
        trial = np.column_stack([location + scale * shift, scale * np.exp(log_factor), shape + bend])
        helps = _loss(samples[rows], trial) <= loss[rows] + 1e-13
        better[rows[helps]] = trial[helps]
        rows = rows[~helps]
        if not len(rows):
            break
        step /= 2
    gain[rows] = np.nan
    return better, gain


def _off_zero(shape: Floats) -> Floats:
    """The derivatives are 0/0 at shape 0."""
    return np.copysign(np.maximum(np.abs(shape), 1e-6), shape)


def _terms(z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats]:
    """The Gumbel variate t, its derivatives by (location, log scale, shape), and the loss's by t."""
    reduced, slope = shape_log(z, shape), 1 / (1 + shape * z)
    first = np.stack([-slope, -z * slope, (z * slope - reduced) / shape], axis=1)
    return reduced, first, 1 + shape - np.exp(-reduced)


def _scores(z: Floats, shape: Floats) -> Floats:
    reduced, first, pull = _terms(z, shape)
    direct = np.stack([np.zeros_like(z), np.ones_like(z), reduced], axis=1)
    return np.asarray(first * pull[:, None] + direct)


def _derivatives(samples: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of `_loss`."""
    location, scale, shape = parameters.T[:, :, None]
    z, shape = (samples - location) / scale, _off_zero(shape)
    reduced, first, pull = _terms(z, shape)
    count, squared = z.shape[1], first[:, 0] ** 2
    gradient = np.matvec(first, pull) / count
    gradient[:, 1] += 1
    gradient[:, 2] += reduced.mean(axis=1)
    second = {
        (0, 0): -shape * squared,
        (0, 1): squared,
        (0, 2): z * squared,
        (1, 1): z * squared,
        (1, 2): z**2 * squared,
        (2, 2): -(z**2 * squared + 2 * first[:, 2]) / shape,
    }
    hessian = (first * np.exp(-reduced)[:, None]) @ first.mT
    for (row, column), derivative in second.items():
        hessian[:, row, column] += np.vecdot(derivative, pull)
        hessian[:, column, row] = hessian[:, row, column]
    hessian[:, 2, :] += first.sum(axis=2)
    hessian[:, :, 2] += first.sum(axis=2)
    return gradient, hessian / count
