"""Linear binning, and the power spectrum that turns sums over all pairs of rows into one short sum."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from tailscope.arrays import Floats

_ROWS_AT_ONCE = 1 << 18
# By dimension: grid cells per kernel standard deviation, and the most cells along an axis.
_CELLS_PER_WIDTH = {1: 32, 2: 6}
_MOST_CELLS = {1: 1 << 16, 2: 480}


def linear_bins(positions: Floats, shape: tuple[int, ...]) -> Floats:
    """Share each of the (d, n) positions, given in cells, among its corners on a grid that wraps round."""
    padded = tuple(size + 1 for size in shape)
    strides = np.array([math.prod(padded[axis + 1 :]) for axis in range(len(shape))])
    counts = np.zeros(math.prod(padded))
    for start in range(0, positions.shape[1], _ROWS_AT_ONCE):
        block = positions[:, start : start + _ROWS_AT_ONCE]
        below = np.floor(block)
        shares = (1 - (block - below), block - below)
        cells = sum(
            row.astype(np.intp) % size * stride
            for row, size, stride in zip(below, shape, strides, strict=True)
        )
        for corner in itertools.product((0, 1), repeat=len(shape)):
            weights = math.prod(shares[side][axis] for axis, side in enumerate(corner))
            np.add.at(counts, cells + strides @ corner, weights)
    grid = counts.reshape(padded)
    for axis in range(len(shape)):
        along = grid.swapaxes(0, axis)
        along[0] += along[-1]
    return grid[tuple(map(slice, shape))]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A rule for n⁻² ΣᵢΣⱼ K(Yᵢ - Yⱼ): it is Σ `power` · K̂(`frequencies`), with K̂ the Fourier transform.

    `self_power` is the part of `power` that comes from i = j.
    """

    frequencies: Floats
    power: Floats
    self_power: Floats

    def smoothed(self, width: float) -> Floats:
        """The power after convolving with a round Gaussian of this standard deviation."""
        return np.asarray(self.power * np.exp(-0.5 * width**2 * np.square(self.frequencies).sum(axis=0)))


def power_spectrum(data: Floats, width: float, *, latitude: float = 1.0) -> Spectrum:
    """The spectrum of (d, n) data, for Gaussian kernels within `latitude` times `width` either way.

    The cells follow the kernel, not the range. If a few huge values make the range too long for the grid,
    they wrap round, where they are too thinly spread to matter.
    """
    dimension, count = data.shape
    step = width / _CELLS_PER_WIDTH[dimension]
    lengths = (np.ptp(data, axis=1) + 8 * width * latitude) / step
    shape = tuple(fft.next_fast_len(int(min(length, _MOST_CELLS[dimension])), True) for length in lengths)
    transform = fft.rfftn(linear_bins(data / step, shape))

    cycles = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
    highest = 7 * latitude / width * step / (2 * np.pi)
    kept = np.nonzero(sum(np.ix_(*(axis**2 for axis in cycles))) < highest**2)
    frequencies = np.array([2 * np.pi / step * axis[at] for axis, at in zip(cycles, kept, strict=True)])
    blur = math.prod((np.sinc(axis) ** 4)[at] for axis, at in zip(cycles, kept, strict=True))
    # The real transform holds one of each pair of opposite frequencies.
    volume = np.where(kept[-1] > 0, 2, 1) / (math.prod(shape) * step**dimension)
    return Spectrum(frequencies, volume * np.abs(transform[kept] / count) ** 2 / blur, volume / count)
