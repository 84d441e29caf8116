"""Years so calm that they say nothing about the tail: a river that stayed dry, or a gauge that stuck."""

import numpy as np
from scipy.special import stdtrit

from tailscope.arrays import Flags
from tailscope.assessment.best import tuned
from tailscope.assessment.best.watched import SAME, Watched
from tailscope.distributions.rounding import recording_step


def calm_years(watched: Watched, by_ratio: bool) -> Flags:
    """The years whose maxima are low outliers, on a log scale if `by_ratio` and they have one sign.

    Going down from the largest, each is set against those above it by Grubbs's test. The first to fail is
    calm, as are all below it, so that many calm years cannot hide each other.
    """
    falling = np.sort(watched.maxima[watched.well_watched])[::-1]
    if len(distinct := np.unique(falling)) <= tuned.FEWEST_ABOVE_CALM:
        return np.zeros(len(watched.maxima), dtype=bool)
    # A rounded value is given the benefit of the doubt.
    sizes = np.array([falling[:-1], np.minimum(falling[1:] + recording_step(falling), falling[:-1])])
    if by_ratio and falling[0] * falling[-1] >= 0:
        sizes = np.sign(falling.sum()) * np.log(np.abs(sizes) + SAME * np.ptp(falling))
    above, tested = sizes - sizes[0, 0]
    count, freedom = np.arange(1, len(falling)), np.maximum(np.arange(len(above)), 1)
    mean = np.cumsum(above) / count
    error = np.sqrt(np.maximum(np.cumsum(above**2) - count * mean**2, 0) / freedom * (1 + 1 / count))
    # It takes more to call most of the years calm.
    bar = stdtrit(freedom, 1 - tuned.CALM_CHANCE / count) * np.maximum(len(falling) / count - 1, 1)
    fails = (mean - tested > bar * error) & (falling[1:] < distinct[-tuned.FEWEST_ABOVE_CALM])
    return np.asarray(watched.well_watched & (watched.maxima <= falling[1:][fails].max(initial=-np.inf)))
