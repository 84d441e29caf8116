"""From a fitted spline to a distribution of log y, with its probabilities and their exact inverse."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gpd_likelihood import shape_log
from tailscope.errors import FitError
from tailscope.methods.log_histospline.spline import Spline

# The uniform cubic B-splines at four even steps across the space between two knots.
_POWERS = (np.arange(4) / 4) ** np.arange(4)[:, None]
_BASIS = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) @ _POWERS / 6
# Keeps the logarithm of a density that has underflowed finite, and its inverse too.
_LOWEST_LOG = -600.0


@dataclass(frozen=True, eq=False)
class LogDensity:
    """A density whose logarithm is linear between close `points`, and beyond the last without end."""

    points: Floats
    log_density: Floats
    slopes: Floats
    survival: Floats

    def pdf(self, logs: Floats) -> Floats:
        piece = self._piece(logs)
        return np.exp(self.log_density[piece] + self.slopes[piece] * (logs - self.points[piece]))

    def sf(self, logs: Floats) -> Floats:
        piece = self._piece(logs)
        inside = piece < len(self.points) - 1
        following = np.where(inside, piece + 1, piece)
        left = np.where(inside, self.points[following] - logs, 0)
        density = self.pdf(logs)
        within = self.survival[following] + density * left * exprel(self.slopes[piece] * left)
        return np.where(inside, within, density / -self.slopes[-1])

    def isf(self, probabilities: Floats) -> Floats:
        piece = np.maximum(np.searchsorted(-self.survival, -probabilities, "right") - 1, 0)
        passed = (self.survival[piece] - probabilities) * np.exp(-self.log_density[piece])
        beyond = np.log(probabilities / self.survival[-1]) / self.slopes[-1]
        inside = piece < len(self.points) - 1
        return self.points[piece] + np.where(inside, shape_log(passed, self.slopes[piece]), beyond)

    def _piece(self, logs: Floats) -> Indices:
        return np.maximum(np.searchsorted(self.points, logs, "right") - 1, 0)


def bounded_exp(logs: Floats) -> Floats:
    """Back from log y, stopping at 1e250 so that limits can still be set around the result."""
    return np.exp(np.minimum(logs, 575))


def log_density(spline: Spline) -> LogDensity:
    """exp(g) from the histogram's lower edge upwards, scaled to integrate to 1."""
    histogram, coefficients = spline.histogram, spline.coefficients
    if spline.end_slope > -1e-3:
        raise FitError(
            "The fitted density does not fall beyond the largest value, so it has no tail.",
            "Extend the range with empty bins, switch the corrections on, or change the smoothing λ.",
        )
    # A natural spline goes on in a straight line, and so do its coefficients.
    first, last = coefficients[0] - coefficients[1], coefficients[-1] - coefficients[-2]
    padded = np.concatenate(
        [coefficients[0] + first * np.array([2, 1]), coefficients, coefficients[-1] + last * np.array([1, 2])]
    )
    windows = np.column_stack([padded[:-3], padded[1:-2], padded[2:-1], padded[3:]])
    logs = (windows @ _BASIS).ravel()[2:-1]
    width = histogram.width / 4
    slopes = np.append(np.diff(logs) / width, spline.end_slope)
    # Far below any probability that can be asked for, the table stops and the last slope goes on.
    kept = min(len(logs), int(np.flatnonzero(logs > _LOWEST_LOG / 2)[-1]) + 2)
    logs, slopes = np.maximum(logs[:kept], _LOWEST_LOG), slopes[:kept]
    slopes[:-1] = np.diff(logs) / width
    masses = np.exp(logs) * np.append(width * exprel(slopes[:-1] * width), -1 / slopes[-1])
    survival = np.cumsum(masses[::-1])[::-1]
    points = histogram.start + width * np.arange(kept)
    return LogDensity(points, logs - np.log(survival[0]), slopes, survival / survival[0])
