"""The asymmetric logistic model, to set beside the estimate."""

import math

import numpy as np
import scipy

from tailscope.arrays import Floats
from tailscope.distributions.families.links import AsymmetricLogistic
from tailscope.distributions.families.pair_likelihood import PAIR_MODELS
from tailscope.distributions.margins import uniform_scores
from tailscope.errors import FitError
from tailscope.methods.spectral_measure.polar import PolarSample

# Of more pairs than this, an even selection fixes three parameters well enough.
_MOST_PAIRS = 3_000


def fit_asymmetric_logistic(sample: PolarSample, quantile: float) -> AsymmetricLogistic:
    """Maximise the likelihood of the ranks, censored below `quantile` (Ledford and Tawn 1996).

    The angles alone cannot be used, since the model puts masses at 0 and 1, where no angle lies.
    """
    columns = sample.x, sample.y
    u, v = (1 - 1 / each if sample.margins == "ranks" else uniform_scores(each) for each in columns)
    seen = np.flatnonzero((u > quantile) | (v > quantile))
    if not len(seen):
        raise FitError("No values lie above the threshold in either column. Lower the threshold.")
    censored = len(u) / len(seen) - 1
    if len(seen) > _MOST_PAIRS:
        by_angle = np.lexsort(
            (u[seen], np.log(np.maximum(u[seen], quantile)) / np.log(np.maximum(v[seen], quantile)))
        )
        seen = seen[by_angle[((np.arange(_MOST_PAIRS) + 0.5) * len(seen) / _MOST_PAIRS).astype(np.intp)]]
    limit = -math.log(quantile)
    # The last pair stands for all that lie below the threshold in both columns.
    a, b = (np.append(np.minimum(-np.log(each[seen]), limit), limit) for each in (u, v))
    weights = np.append(np.full(len(seen), 1 / len(seen)), censored)
    log_ratios, has_x, has_y = np.log(a / b), a < limit, b < limit
    bend_factor = (has_x & has_y) / b

    def loss(parameters: Floats) -> float:
        first, second, bend = AsymmetricLogistic(*parameters.tolist()).slopes(log_ratios)
        density = np.where(has_x, first, 1.0) * np.where(has_y, second, 1.0) + bend * bend_factor
        return float((a * first + b * second - np.log(np.maximum(density, 1e-300))) @ weights)

    model = PAIR_MODELS["asymmetric_logistic"]
    start = min(np.array(model.starts), key=loss)
    best = scipy.optimize.minimize(
        loss, start, method="SLSQP", bounds=list(model.ranges.values()), options={"ftol": 1e-8}
    )
    return AsymmetricLogistic(*(best.x if best.fun <= loss(start) else start).tolist())
