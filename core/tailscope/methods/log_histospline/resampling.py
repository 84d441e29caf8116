"""Limits for the log-histospline's levels: each resample is binned, smoothed and checked afresh."""

from typing import TYPE_CHECKING

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities
from tailscope.distributions.return_levels import Limits
from tailscope.errors import FitError
from tailscope.inputs import present
from tailscope.methods.log_histospline.density import log_density
from tailscope.methods.log_histospline.histogram import log_histogram
from tailscope.methods.log_histospline.smoothing import smoothed
from tailscope.resampling import Bootstrap, Replicates, one_by_one

if TYPE_CHECKING:
    from tailscope.methods.log_histospline.fit import LogHistosplineFit


def level_resampling(
    fit: "LogHistosplineFit", probabilities: Floats, resamples: int, block: int, seed: int
) -> tuple[Bootstrap[Replicates], Limits]:
    """Resampled rows take their values from the fitted density, so that they can pass the record."""
    values, density = present(fit._record), fit._density
    count = round(fit._histogram.total)
    watched = np.sort(np.argpartition(values, -count)[-count:])
    ranks = ranks_from_top(values[watched])
    estimates = fit._isf(probabilities)
    lowest, depths = float(np.exp(density.points[0])), -np.log(density.survival)

    def levels(positions: Indices) -> Floats:
        if len(positions) < 10:
            raise FitError("The resample holds too few positive values.")
        drawn = redrawn_probabilities(np.sort(ranks[positions]), count)
        logs = np.interp(-np.log(drawn), depths, density.points)
        far = drawn < density.survival[-1]
        logs[far] = density.isf(drawn[far])
        rising = np.sort(np.exp(np.minimum(logs, 700)))
        histogram = log_histogram(rising, lowest, fit.bins, fit.extension)
        refitted = log_density(smoothed(histogram, None if fit.automatic else fit.smoothing, fit.tail_check))
        shares = probabilities * len(values) / len(positions)
        return np.where(shares < 1, np.exp(np.minimum(refitted.isf(np.minimum(shares, 1)), 700)), estimates)

    def limits(refits: Floats, tails: Floats) -> Floats:
        lower, upper = np.quantile(refits, tails, axis=0, method="weibull")
        return np.array([np.minimum(lower, estimates), np.maximum(upper, estimates)])

    refit, batch = one_by_one(levels, len(probabilities)), max(1, 600_000 // (60_000 + count))
    return Bootstrap(
        len(values), refit, lambda refits: refits, resamples, block, seed, batch, watched
    ), limits
