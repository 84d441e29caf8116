"""The uncertainty that a move to another climate leaves in a record, whichever method is then fitted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from tailscope.arrays import Floats, Indices


@dataclass(frozen=True)
class Drift:
    """The standard deviation of an error that all values share: added to them, or if `scaled` to their logs.

    An error in a trend's slope tilts the moved record about its middle year. The tilt itself averages out,
    but it carries every level with it by the slope's error times the distance to the chosen climate.
    """

    spread: float = 0.0
    scaled: bool = False

    def __bool__(self) -> bool:
        return self.spread > 0

    def apply(self, values: ArrayLike, z: ArrayLike) -> Floats:
        """The values after an error of z standard deviations. A positive z never lowers them."""
        values, error = np.asarray(values, dtype=float), self.spread * np.asarray(z, dtype=float)
        return np.asarray(values * np.exp(np.sign(values) * error) if self.scaled else values + error)

    def widened(self, estimate: Floats, lower: Floats, upper: Floats, level: float = 0.95) -> Floats:
        """Limits of levels, lower above upper, with this error added in quadrature (Zou and Donner 2008)."""
        if not self:
            return np.array([lower, upper])
        z = float(ndtri((1 + level) / 2))
        below = np.hypot(estimate - lower, estimate - self.apply(estimate, -z))
        above = np.hypot(upper - estimate, self.apply(estimate, z) - estimate)
        # Neither limit lies further out than the two errors in full, which keeps a scaled level off zero.
        return np.array(
            [
                np.maximum(estimate - below, self.apply(lower, -z)),
                np.minimum(estimate + above, self.apply(upper, z)),
            ]
        )


NO_DRIFT = Drift()


def drawn_error(rows: Indices) -> float:
    """A standard normal z for one resample. Seeding from its rows keeps it apart from batches and threads."""
    return float(np.random.default_rng([int(rows.sum()), *rows[:6].tolist()]).standard_normal())
