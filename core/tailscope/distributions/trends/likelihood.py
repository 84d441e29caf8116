"""A GEV that moves with covariates, by maximum likelihood, for many samples at once.

Covariates are centred, with one row for each. Under either model the values moved to the mean covariate,
y - b·G or y · exp(-b·G), follow one GEV, and centring cancels the Jacobian of the move.
Parameters are rows of (location, scale, shape, *slopes); steps and errors take the scale by its logarithm.
"""

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.gev_likelihood import HIGHEST_SHAPE
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE, shape_log

_MOST_STEPS = 200
# Arrays of this size stay in the processor's cache.
_VALUES_AT_ONCE = 8_000


def moved(values: Floats, change: Floats | float, scaled: bool) -> Floats:
    """Values after a change of slope times covariate."""
    return np.asarray(values * np.exp(change) if scaled else values + change)


def trend_loss(samples: Floats, covariates: Floats, parameters: Floats, scaled: bool) -> Floats:
    """The mean negative log likelihood of each sample, which is infinite outside the support."""
    location, scale, shape = parameters.T[:3, :, None]
    with np.errstate(all="ignore"):
        steady = moved(samples, -parameters[:, 3:] @ covariates, scaled)
        reduced = shape_log((steady - location) / scale, shape)
        loss = ((1 + shape) * reduced + np.exp(-reduced)).mean(axis=1) + np.log(scale[:, 0])
    return np.where(np.isfinite(loss), loss, np.inf)


def trend_mle(
    samples: Floats, covariates: Floats, start: Floats, scaled: bool, tolerance: float = 1e-12
) -> tuple[Floats, Floats]:
    """The parameters of each sample and their covariance, or NaN where the likelihood has no peak.

    Damped Newton steps go from `start` until one promises less than `tolerance`. The samples should be in
    units of about their scale.
    """
    size, piece = start.shape[1], max(1, _VALUES_AT_ONCE // samples.shape[1])
    fits, covariances = np.full(start.shape, np.nan), np.full((len(start), size, size), np.nan)
    rows, current, step = np.arange(len(samples)), start.copy(), np.zeros(start.shape)
    loss = np.full(len(rows), np.inf)
    for _ in range(_MOST_STEPS):
        trial = _stepped(current, step)
        with np.errstate(all="ignore"):
            pieces = [
                _derivatives(samples[rows[row : row + piece]], covariates, trial[row : row + piece], scaled)
                for row in range(0, len(rows), piece)
            ]
        trial_loss, gradient, hessian = (np.concatenate(each) for each in zip(*pieces, strict=True))
        inverse, curved = _inverse(hessian)
        gradient[~np.isfinite(gradient)] = 0
        newton = -np.matvec(inverse, gradient)
        # A step that did not help is tried again at half its length.
        helped = np.isfinite(trial_loss) & (trial_loss <= loss + 1e-13)
        peaked = helped & curved & (-np.vecdot(gradient, newton) < tolerance)
        fits[rows[peaked]] = _stepped(trial[peaked], newton[peaked])
        covariances[rows[peaked]] = inverse[peaked] / samples.shape[1]
        current[helped], loss[helped] = trial[helped], trial_loss[helped]
        newton /= np.maximum(1, np.abs(newton).max(axis=1, keepdims=True) / 0.5)
        step = np.where(helped[:, None], newton, step / 2)
        possible = (current[:, 2] > LOWEST_SHAPE) & (current[:, 2] < HIGHEST_SHAPE)
        going = ~peaked & possible & (np.abs(step).max(axis=1) > 1e-10)
        if not going.any():
            break
        rows, current, loss, step = rows[going], current[going], loss[going], step[going]
    return fits, covariances


def _stepped(parameters: Floats, step: Floats) -> Floats:
    stepped = parameters + step
    stepped[:, 1] = parameters[:, 1] * np.exp(step[:, 1])
    return stepped


def _inverse(hessian: Floats) -> tuple[Floats, Floats]:
    """Inverses, made positive definite so that a step goes downhill, and which were so already."""
    size = hessian.shape[1]
    broken = ~np.isfinite(hessian).all(axis=(1, 2))
    hessian[broken] = -np.eye(size)
    # Gauss-Jordan elimination on all matrices at once. Its pivots are all positive only at a peak.
    inverse, curved = hessian.transpose(1, 2, 0).copy(), np.ones(len(hessian), dtype=bool)
    for index in range(size):
        curved &= inverse[index, index] > 1e-9
        pivot, column = np.where(curved, inverse[index, index], 1.0), inverse[:, index] * curved
        column[index], inverse[:, index], inverse[index, index] = 0, 0, 1
        inverse[index] /= pivot
        inverse -= column[:, None] * inverse[index]
    inverse = inverse.transpose(2, 0, 1)
    if not curved.all():
        curvatures, axes = np.linalg.eigh(hessian[~curved])
        inverse[~curved] = axes / np.maximum(np.abs(curvatures), 1e-8)[:, None] @ axes.mT
    return inverse, curved


def _derivatives(
    samples: Floats, covariates: Floats, parameters: Floats, scaled: bool
) -> tuple[Floats, Floats, Floats]:
    """`trend_loss`, its gradient and its Hessian, by the chain rule through z, the standardised value."""
    location, scale, shape = parameters.T[:3, :, None]
    # The derivatives by the shape are 0/0 at shape 0.
    shape = np.copysign(np.maximum(np.abs(shape), 1e-5), shape)
    steady = moved(samples, -parameters[:, 3:] @ covariates, scaled)
    z = (steady - location) / scale
    reduced, slope = shape_log(z, shape), 1 / (1 + shape * z)
    tail, damped = np.exp(-reduced), z * slope
    pull, bend = 1 + shape - tail, (damped - reduced) / shape
    by_z = pull * slope
    by_z_z = (tail - shape * pull) * slope**2
    by_z_shape = (1 + tail * bend - pull * damped) * slope
    by_shape_shape = (2 + tail * bend) * bend - pull * (damped**2 + 2 * bend) / shape

    # Location and slopes move z in the same way, each along its own covariate.
    count, size = samples.shape[1], parameters.shape[1]
    lever = steady if scaled else 1.0
    linear = np.array([0, *range(3, size)])

    def along(terms: Floats) -> Floats:
        return np.asarray(-np.column_stack([terms.sum(axis=1), (terms * lever) @ covariates.T]) / scale)

    gradient, hessian = np.empty((len(z), size)), np.empty((len(z), size, size))
    gradient[:, linear] = along(by_z)
    gradient[:, 1] = count - np.vecdot(by_z, z)
    gradient[:, 2] = reduced.sum(axis=1) + np.vecdot(pull, bend)
    stretch = by_z + by_z_z * z
    hessian[:, 0, linear] = hessian[:, linear, 0] = -along(by_z_z) / scale
    hessian[:, 1, linear] = hessian[:, linear, 1] = -along(stretch)
    hessian[:, 2, linear] = hessian[:, linear, 2] = along(by_z_shape)
    hessian[:, 1, 1] = np.vecdot(stretch, z)
    hessian[:, 1, 2] = hessian[:, 2, 1] = -np.vecdot(by_z_shape, z)
    hessian[:, 2, 2] = by_shape_shape.sum(axis=1)
    by_slopes = (by_z_z * lever / scale + by_z) * lever / scale if scaled else by_z_z / scale**2
    products = (covariates[:, None] * covariates).reshape(-1, count)
    hessian[:, 3:, 3:] = (by_slopes @ products.T).reshape(len(z), size - 3, size - 3)
    loss = np.log(scale[:, 0]) + (1 + shape[:, 0]) * reduced.mean(axis=1) + tail.mean(axis=1)
    return loss, gradient / count, hessian / count
