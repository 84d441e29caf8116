"""Linear binning, and the power spectrum that turns sums over all pairs of rows into one short sum."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from tailscope.arrays import Floats, blocks, linear_bins

# By dimension: grid cells per kernel standard deviation, and the most cells along an axis.
_CELLS_PER_WIDTH = {1: 32, 2: 6}
_MOST_CELLS = {1: 1 << 16, 2: 480}


def extent(data: Floats, transform: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest of each coordinate of `transform` · `data`."""
    mapped = (transform.dot(block) for block in blocks(data))
    ends = np.array([(block.min(axis=1), block.max(axis=1)) for block in mapped])
    return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)


def merged(data: Floats, to_cells: Floats) -> tuple[Floats, Floats]:
    """The mean and the number of the rows in each occupied unit cell of `to_cells` · `data`."""
    least, greatest = extent(data, to_cells)
    strides = np.array([np.floor(greatest[-1] - least[-1]) + 1, 1])[-len(data) :]
    keys = np.concatenate(
        [strides.dot(np.floor(to_cells.dot(block) - least[:, None])) for block in blocks(data)]
    )
    cells = keys.astype(np.intp) if keys.max() < 4 * len(keys) else np.unique(keys, return_inverse=True)[1]
    counts = np.bincount(cells)
    used = np.flatnonzero(counts)
    sums = np.array([np.bincount(cells, row)[used] for row in data])
    return sums / counts[used], counts[used].astype(float)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A rule for n⁻² ΣᵢΣⱼ K(Yᵢ - Yⱼ): it is Σ `power` · K̂(`frequencies`), with K̂ the Fourier transform.

    `self_power` is the part of `power` that comes from i = j.
    """

    frequencies: Floats
    power: Floats
    self_power: Floats

    def smoothed(self) -> Floats:
        """The power after convolving with the standard normal density."""
        return np.asarray(self.power * np.exp(-0.5 * np.square(self.frequencies).sum(axis=0)))


def power_spectrum(data: Floats, root: Floats, *, latitude: float = 1.0) -> Spectrum:
    """The spectrum of `root`⁻¹ · `data`, for kernels with standard deviations from 1/latitude to latitude.

    The cells follow the kernel, not the range. If a few huge values make the range too long for the grid,
    they wrap round, where they are too thinly spread to matter.
    """
    dimension, count = data.shape
    step = 1 / _CELLS_PER_WIDTH[dimension]
    to_cells = np.linalg.inv(root).astype(float) / step
    least, greatest = extent(data, to_cells)
    lengths = greatest - least + 8 * latitude / step
    shape = tuple(fft.next_fast_len(int(min(length, _MOST_CELLS[dimension])), True) for length in lengths)
    transform = fft.rfftn(
        linear_bins((to_cells.dot(block) - least[:, None] for block in blocks(data)), shape)
    )

    cycles = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
    highest = 7 * latitude * step / (2 * np.pi)
    kept = np.nonzero(np.less(sum(np.ix_(*(axis**2 for axis in cycles))), highest**2))
    frequencies = np.array([2 * np.pi / step * axis[at] for axis, at in zip(cycles, kept, strict=True)])
    blur = math.prod((np.sinc(axis) ** 4)[at] for axis, at in zip(cycles, kept, strict=True))
    # The real transform holds one of each pair of opposite frequencies.
    volume = np.where(kept[-1] > 0, 2, 1) / (math.prod(shape) * step**dimension)
    return Spectrum(frequencies, volume * np.abs(transform[kept] / count) ** 2 / blur, volume / count)
