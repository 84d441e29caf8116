"""The angular dependence function λ(w): Hill's estimate, the composite-likelihood one, and valid shapes.

The conditional-extremes slope α (Heffernan and Tawn 2004) says where λ meets its lower bound.
"""

import numpy as np
import scipy
from scipy.special import comb

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES
from tailscope.errors import FitError
from tailscope.methods.return_curves.projections import RayExcesses

_MOST_STEPS = 60
_GRID = np.linspace(0, 1, 21)
_REFINEMENTS = 4


def lower_bound(rays: Floats) -> Floats:
    """max(w, 1 - w), which λ equals under asymptotic dependence."""
    return np.maximum(rays, 1 - rays)


def hill(excesses: RayExcesses, interval: tuple[float, float]) -> Floats:
    """The reciprocal of the mean excess on each ray of `interval`, and the lower bound outside it."""
    rays = excesses.rays
    inside = (interval[0] <= rays) & (rays <= interval[1])
    return np.where(inside, excesses.counts / excesses.sums, lower_bound(rays))


def composite(excesses: RayExcesses, interval: tuple[float, float], degree: int) -> Floats:
    """The Bernstein polynomial on `interval` that maximises Σ (count · log λ - λ · sum) (eqs. 4 and 5).

    Its ends meet the lower bound, which λ follows outside the interval.
    """
    (start, end), rays = interval, excesses.rays
    adf = lower_bound(rays)
    inside = (start < rays) & (rays < end)
    if not inside.any():
        return adf
    along, powers = (rays[inside, None] - start) / (end - start), np.arange(degree + 1)
    basis = comb(degree, powers) * along**powers * (1 - along) ** (degree - powers)
    ends = (1 - start) * basis[:, 0] + end * basis[:, -1]
    adf[inside] = _maximise(
        ends, basis[:, 1:-1], excesses.counts[inside].astype(float), excesses.sums[inside]
    )
    return adf


def _maximise(ends: Floats, basis: Floats, counts: Floats, sums: Floats) -> Floats:
    """The likelihood is concave, so each Newton step is least squares with coefficients kept ≥ 0."""

    def log_likelihood(adf: Floats) -> float:
        return float(counts @ np.log(adf) - sums @ adf) if adf.min() > 0 else -np.inf

    adf = ends + basis.sum(axis=1) * counts.sum() / sums.sum()
    for _ in range(_MOST_STEPS):
        weights, target = np.sqrt(counts) / adf, adf * (2 - adf * sums / counts)
        coefficients, _ = scipy.optimize.nnls(
            basis * weights[:, None], (target - ends) * weights, maxiter=2000
        )
        step = ends + basis @ coefficients - adf
        current = log_likelihood(adf)
        while np.abs(step).max() > 1e-7 and log_likelihood(adf + step) < current:
            step /= 2
        adf = adf + step
        if np.abs(step).max() <= 1e-7:
            return np.asarray(adf)
    raise FitError("The composite likelihood did not converge. Lower the degree, or use Hill's estimate.")


def make_valid(rays: Floats, adf: Floats) -> Floats:
    """Give λ the shape that theory requires, working outwards from w = ½ (Murphy-Barltrop et al. 2024).

    Beyond the innermost ray where λ is under its bound, it follows the bound. Then w / λ must never
    fall, and (1 - w) / λ must never rise.
    """
    middle, bound = len(rays) // 2, lower_bound(rays)
    left, right = (
        _valid_half(bound[half], adf[half]) for half in (slice(middle, None, -1), slice(middle, None))
    )
    return np.concatenate([left[:0:-1], right])


def _valid_half(bound: Floats, adf: Floats) -> Floats:
    """One half, from w = ½ outwards, where the bound rises from ½ to 1."""
    adf = np.where(np.logical_or.accumulate(adf < bound), bound, adf)
    most, least = (bound[1:] / bound[:-1]).tolist(), ((1 - bound[1:]) / (1 - bound[:-1])).tolist()
    valid = [value := float(adf[0])]
    for wanted, low, high in zip(adf[1:].tolist(), least, most, strict=True):
        value = high * value if wanted > high * value else low * value if wanted < low * value else wanted
        valid.append(value)
    valid[-1] = 1.0
    return np.array(valid)


def constrained_interval(x: Floats, y: Floats, quantile: float) -> tuple[float, float]:
    """The rays between which λ may lie above max(w, 1 - w)."""
    x_given_y, y_given_x = conditional_slope(y, x, quantile), conditional_slope(x, y, quantile)
    return x_given_y / (1 + x_given_y), 1 / (1 + y_given_x)


def conditional_slope(given: Floats, other: Floats, quantile: float) -> float:
    """The maximum-likelihood α in other = α · given + given^β · Z, for large `given` and Gaussian Z.

    α and β lie in [0, 1]. For a fixed β this is a linear regression, which leaves one unknown. Its
    likelihood can have several peaks, so the whole range is searched before the best is refined.
    """
    large = given > np.quantile(given, quantile)
    if np.count_nonzero(large) < FEWEST_EXCEEDANCES // 2:
        raise FitError("Too few pairs lie above the threshold to fit the constraint. Lower the threshold.")
    log_given, other = np.log(given[large]), other[large]
    low, high = 0.0, 1.0
    for _ in range(_REFINEMENTS):
        powers = low + (high - low) * _GRID
        slopes, misfits = _regressions(log_given, other, powers)
        best = int(np.argmin(misfits))
        low, high = powers[max(best - 1, 0)], powers[min(best + 1, len(powers) - 1)]
    return float(slopes[best])


def _regressions(log_given: Floats, other: Floats, powers: Floats) -> tuple[Floats, Floats]:
    """For each β, the best α and the mean negative log likelihood, up to a constant."""
    # At β = 1 exactly, α and the mean of Z cannot be told apart.
    powers = np.minimum(powers, 1 - 1e-6)
    shrink = np.exp(-powers[:, None] * log_given)
    response, predictor = other * shrink, np.exp(log_given) * shrink
    response -= response.mean(axis=1, keepdims=True)
    predictor -= predictor.mean(axis=1, keepdims=True)
    spread = np.maximum(np.vecdot(predictor, predictor), 1e-300)
    slopes = np.clip(np.vecdot(predictor, response), 0, spread) / spread
    response -= slopes[:, None] * predictor
    return slopes, np.log(np.maximum(np.vecdot(response, response), 1e-300)) / 2 + powers * log_given.mean()
