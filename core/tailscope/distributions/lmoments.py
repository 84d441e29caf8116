"""L-moment fits (Hosking 1990), as a check on maximum likelihood. A positive shape is a heavy tail."""

import math

import numpy as np
from scipy.special import gamma

from tailscope.arrays import Floats
from tailscope.distributions.gpd_likelihood import shape_exp


def sample_lmoments(ordered: Floats) -> tuple[Floats, Floats, Floats]:
    """The first three unbiased L-moments of values that rise along the last axis."""
    count = ordered.shape[-1]
    below = np.arange(count) / (count - 1)
    pairs_below = below * (np.arange(count) - 1) / (count - 2)
    mean = ordered.mean(axis=-1)
    centred = ordered - mean[..., None]
    return mean, centred @ (2 * below) / count, centred @ (6 * (pairs_below - below)) / count


def gpd_lmoment_fit(excesses: Floats) -> tuple[float, float]:
    """(scale, shape) of a GPD that starts at zero."""
    mean, spread, _ = sample_lmoments(np.sort(excesses))
    shape = float(2 - mean / spread)
    return float(mean) * (1 - shape), shape


def gev_lmoment_fit(maxima: Floats) -> Floats:
    """(location, scale, shape) along the last axis, for one sample or for one in each row."""
    mean, spread, third = sample_lmoments(np.sort(maxima))
    skewness = np.clip(third / spread, -0.8, 0.98)
    shapes = np.linspace(-4, 0.99, 1000)
    shape = np.interp(
        skewness, 2 * shape_exp(math.log(3), shapes) / shape_exp(math.log(2), shapes) - 3, shapes
    )
    shape = np.where(np.abs(shape) < 1e-8, 1e-8, shape)
    scale = spread / (shape_exp(math.log(2), shape) * gamma(1 - shape))
    return np.stack([mean - scale * (gamma(1 - shape) - 1) / shape, scale, shape], axis=-1)
