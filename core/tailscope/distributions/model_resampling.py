"""Resamples that keep the record's clustering but take their values from a fitted model.

A plain resample never exceeds the largest value on record, so its intervals for high levels are too short.
Here the resampler picks rows as usual, and each row is then redrawn from the slice of the fitted
distribution that its rank stands for. With blocks of one row this is the parametric bootstrap.
"""

import numpy as np

from tailscope.arrays import Floats, Indices


def ranks_from_top(values: Floats) -> Indices:
    """0 for the largest value, 1 for the next, and so on."""
    ranks = np.empty(len(values), dtype=np.intp)
    ranks[np.argsort(-values, kind="stable")] = np.arange(len(values))
    return ranks


def redrawn_probabilities(ranks: Indices, count: int) -> Floats:
    """For each resampled rank, a survival probability drawn evenly from its 1 / count slice of (0, 1]."""
    # Seeding from the resample itself keeps the result independent of batches and threads.
    random = np.random.default_rng([int(ranks.sum()), *ranks[:6].tolist()])
    return (ranks + (1 - random.random(len(ranks)))) / count


def studentised_limits(
    estimates: Floats, errors: Floats, refits: Floats, refit_errors: Floats, tails: Floats, truths: Floats
) -> Floats:
    """Bootstrap-t limits, lower above upper, of levels in units of the fitted scale.

    `truths` are the levels of the model that the resamples were drawn from. The limits are worked out for
    asinh(level), which is the logarithm far out and is defined everywhere.
    """
    pivots = (np.arcsinh(refits) - np.arcsinh(truths)) * np.hypot(1, refits) / refit_errors
    high, low = np.quantile(pivots, tails, axis=0, method="weibull")
    offsets = np.array([np.minimum(-low, 0), np.maximum(-high, 0)]) * errors / np.hypot(1, estimates)
    return np.asarray(np.sinh(np.clip(np.arcsinh(estimates) + offsets, -400, 400)))


def turned_round(estimates: Floats, errors: Floats, refits: Floats, refit_errors: Floats) -> Floats:
    """The truth, if the estimate erred as each refit did. Its quantiles are bootstrap-t limits."""
    return estimates - (refits - estimates) / refit_errors * errors
