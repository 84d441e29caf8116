"""A kernel's centres merged in cells or drawn as images, so that reading it costs the same for any record."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from tailscope.arrays import Floats, blocks, linear_bins

# Lengths are in kernel standard deviations.
_FINEST_STEP = 0.4
_MARGIN = 4.5
_MOST_PIXELS = 330
_COARSENING = 3
# Binning and interpolation each blur by this variance, in pixels squared.
_BLUR = 1 / 6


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
class _Image:
    corner: Floats
    step: float
    pixels: Floats
    rim: float
    """Pixels at the edge that miss the kernels centred outside the image."""


@dataclass(frozen=True, eq=False)
class Raster:
    """Standard normal kernels, drawn finely round the bulk of the data and ever more coarsely beyond.

    One image would be too coarse for the bulk when a few huge values set the range.
    """

    layers: tuple[_Image, ...]

    @classmethod
    def of(cls, data: Floats, whitening: Floats) -> "Raster":
        """Kernels centred at `whitening` · `data`."""
        count = data.shape[1]
        least, greatest = extent(data, whitening)
        middle = whitening @ data.mean(axis=1)
        layers, step = [], _FINEST_STEP
        while True:
            width = max(np.sqrt(max(1 / step**2 - 2 * _BLUR, 0)), 0.6)
            rim = _MARGIN * width + 2
            low, high = least - 2 * rim * step, greatest + 2 * rim * step
            size = np.minimum(high - low, _MOST_PIXELS * step)
            corner = np.clip(middle - size / 2, low, np.maximum(high - size, low))[:, None]
            pixels = ((whitening.dot(block) - corner) / step for block in blocks(data))
            sides = size[:, None] / step
            inside = (
                block.compress(((block >= 0) & (block < sides)).all(axis=0), axis=1) for block in pixels
            )
            counts = linear_bins(inside, tuple(int(side) + 2 for side in sides[:, 0]))
            image = gaussian_filter(counts, width, mode="constant", truncate=_MARGIN) / (count * step**2)
            layers.append(_Image(corner, step, image, rim))
            if (size == high - low).all():
                return cls(tuple(layers))
            step *= _COARSENING

    def density(self, points: Floats) -> Floats:
        """The density at (2, m) points, each from the finest image that holds it."""
        density, waiting = np.zeros(points.shape[1]), np.arange(points.shape[1])
        for layer in self.layers:
            pixels = (points.take(waiting, axis=1) - layer.corner) / layer.step
            far_rim = np.array(layer.pixels.shape)[:, None] - 2 - layer.rim
            inside = ((pixels >= layer.rim) & (pixels <= far_rim)).all(axis=0)
            density[waiting[inside]] = map_coordinates(layer.pixels, pixels.compress(inside, axis=1), order=1)
            waiting = waiting[~inside]
        return density
