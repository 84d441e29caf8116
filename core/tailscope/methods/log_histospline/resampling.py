"""Limits for the log-histospline's levels: each resample is binned, smoothed and checked afresh."""

from typing import TYPE_CHECKING

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities
from tailscope.distributions.return_levels import LevelRefits
from tailscope.errors import FitError
from tailscope.inputs import present
from tailscope.methods.log_histospline.density import LogDensity, bounded_exp, log_density
from tailscope.methods.log_histospline.histogram import log_histogram
from tailscope.methods.log_histospline.smoothing import smoothed
from tailscope.shared_refits import SharedRefit

if TYPE_CHECKING:
    from tailscope.methods.log_histospline.fit import LogHistosplineFit

# A sample that understates the tail also understates its spread, so plain percentiles put the upper 97.5%
# limit below the truth in about 8% of samples. This factor, set by simulation, makes that about 3%.
_UPPER_WIDENING = 1.15
_FEWEST_VALUES = 20


def level_refits(fit: "LogHistosplineFit", probabilities: Floats) -> LevelRefits:
    """Resampled rows take their values from the fitted density, so that they can pass the record."""
    values, density = present(fit._record), fit._density
    count = round(fit._histogram.total)
    watched = np.sort(np.argpartition(values, -count)[-count:])
    ranks = ranks_from_top(values[watched])
    estimates = fit._isf(probabilities)
    lowest, depths = float(np.exp(density.points[0])), -np.log(density.survival)

    def refit(positions: Indices) -> LogDensity:
        if len(positions) < _FEWEST_VALUES:
            raise FitError("The resample holds too few positive values.")
        # In order, the probabilities are looked up several times faster.
        drawn = redrawn_probabilities(np.sort(ranks[positions]), count)
        logs = np.interp(-np.log(drawn), depths, density.points)
        if (far := drawn < density.survival[-1]).any():
            logs[far] = density.isf(drawn[far])
        histogram = log_histogram(np.sort(bounded_exp(logs)), lowest, fit.bins, fit.extension)
        return log_density(smoothed(histogram, None if fit.automatic else fit.smoothing, fit.tail_check))

    def log_levels(refitted: LogDensity, positions: Indices) -> Floats:
        return refitted.isf(np.minimum(probabilities * len(values) / len(positions), 1))

    def limits(refits: Floats, tails: Floats) -> Floats:
        """Percentiles, with the upper one at least as far from the estimate as the lower, and widened."""
        centre = density.isf(np.minimum(probabilities * len(values) / count, 1))
        down, up = np.quantile(refits, tails, axis=0, method="weibull") - centre
        offsets = np.array([np.minimum(down, 0), _UPPER_WIDENING * np.maximum(up, -down)])
        return np.asarray(estimates * np.exp(np.clip(offsets, -100, 100)))

    levels = SharedRefit(fit, refit, log_levels, len(probabilities))
    return LevelRefits(levels, limits, max(1, 250_000 // (10_000 + count)), watched)
