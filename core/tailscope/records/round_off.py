"""Zeros that packing or arithmetic has left a little off zero, as in a weather model's rain."""

import numpy as np

from tailscope.arrays import Floats

# As shares of the large values: one step of 16-bit packing, and some ten times the error of 32-bit floats.
_BELOW_ZERO, _ABOVE_ZERO = 2e-5, 1e-6
# Real values thin out towards zero without leaving so wide a gap.
_GAP = 100


def without_round_off(values: Floats) -> Floats:
    """The same array if it has none, or if some values are truly negative."""
    low, high = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    if low < -_BELOW_ZERO * high or not (low < 0 or ((values > 0) & (values < _ABOVE_ZERO * high)).any()):
        return values
    sizes = np.unique(values[values > 0])
    # A few spikes or marks for missing values must not set the scale.
    large = sizes[-min(10, len(sizes) // 2 + 1)]
    if low < -_BELOW_ZERO * large:
        return values
    crumbs = sizes[:-1][(sizes[:-1] < _ABOVE_ZERO * large) & (sizes[1:] > _GAP * sizes[:-1])]
    largest = max(crumbs.max(initial=0), min(-low, _ABOVE_ZERO * large))
    return np.where(values <= largest, 0.0, values) if largest else values
