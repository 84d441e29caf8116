"""The generalised extreme-value distribution by maximum likelihood, for many samples at once.

The distribution function is exp(-(1 + shape · z)^(-1 / shape)) with z = (x - location) / scale. It may move
with covariates G, which are centred, with one row for each. Then the values moved to the mean covariate,
y - b·G or y · exp(-b·G), follow one GEV, and centring cancels the Jacobian of the move.
Parameters are rows of (location, scale, shape, *slopes); steps and errors take the scale by its logarithm.
"""

import numpy as np

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import LOWEST_SHAPE, shape_exp, shape_exp_slope, shape_log
from tailscope.distributions.lmoments import gev_lmoment_fit

# The likelihood grows without limit as the shape does, so only a peak below this counts.
HIGHEST_SHAPE = 5.0
_MOST_STEPS = 200
# Arrays of this size stay in the processor's cache.
_VALUES_AT_ONCE = 8_000
# Fewer matrices than this are inverted faster by their eigenvectors.
_WORTH_ELIMINATING = 20


def gev_mle(samples: Floats) -> Floats:
    """The parameters of each row of `samples` without covariates, or NaN where the likelihood has no peak."""
    fits = np.full((len(samples), 3), np.nan)
    if len(rows := np.flatnonzero(np.ptp(samples, axis=1) > 0)):
        location, scale, shape = gev_lmoment_fit(samples[rows]).T[:, :, None]
        standard, shape = (samples[rows] - location) / scale, shape.clip(-0.7, 0.9)
        # Shrink the starting shape until every value lies well inside the support.
        shape *= 0.9 / np.maximum((-shape * standard).max(axis=1, keepdims=True), 0.9)
        found, _ = trend_mle(standard, np.empty((0, samples.shape[1])), [0, 1, 0] + shape * [0, 0, 1], False)
        fits[rows] = np.hstack([location + scale * found[:, :1], scale * found[:, 1:2], found[:, 2:]])
    if (bounded := fits[:, 2] <= LOWEST_SHAPE).any():
        fits[bounded] = _fit_at_lowest_shape(samples[bounded])
    return fits


def gev_parameters(values: Floats) -> list[float]:
    """`gev_mle` of one sample in any units."""
    middle, spread = float(np.median(values)), float(np.ptp(values))
    location, scale, shape = gev_mle((values[None] - middle) / (spread or 1))[0].tolist()
    return [middle + spread * location, spread * scale, shape]


def gev_covariance(standard: Floats, shape: float) -> Floats:
    """The inverse observed information of maxima that are in fitted scales from the fitted location."""
    _, _, hessian = _derivatives(
        standard[None], np.empty((0, len(standard))), np.array([[0, 1, shape]]), False
    )
    return np.asarray(np.linalg.pinv(hessian[0]) / len(standard))


def gev_level_errors(parameters: Floats, reduced: Floats, count: int) -> Floats:
    """Delta-method standard errors of the levels at these Gumbel variates, one row for each fit.

    The information is that of a sample of `count` ideal quantiles, which exists for every shape.
    """
    scale, shape = parameters[:, 1:2], parameters[:, 2:]
    regular = np.clip(shape, -0.5, 1.0)
    points = min(count, 200)
    ideal = shape_exp(-np.log(-np.log((np.arange(points) + 0.5) / points)), regular)
    variate, slope, _, pull, bend = _terms(ideal, _off_zero(regular))
    scores = np.stack([-pull * slope, 1 - pull * slope * ideal, variate + pull * bend], axis=1)
    covariance = np.linalg.inv(scores @ scores.mT * (count / points))
    growth = shape_exp(reduced, shape)
    gradient = np.stack([np.ones_like(growth), growth, shape_exp_slope(reduced, shape)], axis=1)
    return np.asarray(scale * np.sqrt((gradient * (covariance @ gradient)).sum(axis=1)))


def _fit_at_lowest_shape(samples: Floats) -> Floats:
    """At shape -1 the end point is the largest value and the scale is the mean distance to it."""
    largest = samples.max(axis=1)
    scale = (largest[:, None] - samples).mean(axis=1)
    end = largest + scale * (1 + LOWEST_SHAPE) / samples.shape[1]
    return np.column_stack([end + scale / LOWEST_SHAPE, scale, np.full(len(samples), LOWEST_SHAPE)])


def _off_zero(shape: Floats) -> Floats:
    """The derivatives are 0/0 at shape 0."""
    return np.copysign(np.maximum(np.abs(shape), 1e-6), shape)


def _terms(z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The Gumbel variate t of each z, dt/dz, exp(-t), the loss's slope in t, and dt/dshape."""
    reduced, slope = shape_log(z, shape), 1 / (1 + shape * z)
    tail = np.exp(-reduced)
    return reduced, slope, tail, 1 + shape - tail, (z * slope - reduced) / shape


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
    samples: Floats, covariates: Floats, start: Floats, scaled: bool, tolerance: float = 1e-11
) -> tuple[Floats, Floats]:
    """The parameters of each sample and their covariance, or NaN where the likelihood has no peak.

    Damped Newton steps go from `start` until one promises less than `tolerance`. The samples should be in
    units of about their scale. A search that runs into `LOWEST_SHAPE` gives that shape, and NaN for the rest.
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
        if peaked.any():
            fits[rows[peaked]] = _stepped(trial[peaked], newton[peaked])
            covariances[rows[peaked]] = inverse[peaked] / samples.shape[1]
        current[helped], loss[helped] = trial[helped], trial_loss[helped]
        newton /= np.maximum(1, np.abs(newton).max(axis=1, keepdims=True) / 0.5)
        step = np.where(helped[:, None], newton, step / 2)
        fits[rows[bounded := ~peaked & (current[:, 2] <= LOWEST_SHAPE)], 2] = LOWEST_SHAPE
        going = ~peaked & ~bounded & (current[:, 2] < HIGHEST_SHAPE) & (np.abs(step).max(axis=1) > 1e-10)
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
    inverse, curved = np.empty_like(hessian), np.zeros(len(hessian), dtype=bool)
    if len(hessian) >= _WORTH_ELIMINATING:
        # Gauss-Jordan elimination on all matrices at once. Its pivots are all positive only at a peak.
        inverse, curved = hessian.transpose(1, 2, 0).copy(), ~curved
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
        curved[~curved] = curvatures[:, 0] > 1e-9
    return inverse, curved


def _derivatives(
    samples: Floats, covariates: Floats, parameters: Floats, scaled: bool
) -> tuple[Floats, Floats, Floats]:
    """`trend_loss`, its gradient and its Hessian, by the chain rule through z, the standardised value."""
    location, scale, shape = parameters.T[:3, :, None]
    steady = moved(samples, -parameters[:, 3:] @ covariates, scaled)
    z, shape = (steady - location) / scale, _off_zero(shape)
    reduced, slope, tail, pull, bend = _terms(z, shape)
    damped = z * slope
    by_z = pull * slope
    by_z_z = (tail - shape * pull) * slope**2
    by_z_shape = (1 + tail * bend - pull * damped) * slope
    by_shape_shape = (2 + tail * bend) * bend - pull * (damped**2 + 2 * bend) / shape

    # Location and slopes move z in the same way, each along its own covariate.
    count, size = samples.shape[1], parameters.shape[1]
    lever, linear = steady if scaled else 1.0, np.array([0, *range(3, size)])
    directions = -np.vstack([np.ones(count), covariates]).T

    def along(terms: Floats) -> Floats:
        sums = terms @ directions
        if scaled:
            sums[:, 1:] = (terms * lever) @ directions[:, 1:]
        return np.asarray(sums / scale)

    gradient, hessian = np.empty((len(z), size)), np.empty((len(z), size, size))
    gradient[:, linear] = along(by_z)
    gradient[:, 1] = count - np.vecdot(by_z, z)
    gradient[:, 2] = (total := reduced.sum(axis=1)) + np.vecdot(pull, bend)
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
    loss = np.log(scale[:, 0]) + ((1 + shape[:, 0]) * total + tail.sum(axis=1)) / count
    return loss, gradient / count, hessian / count
