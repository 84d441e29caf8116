"""A two-dimensional kernel estimate as nested images, so that reading it costs the same for any record."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from tailscope.arrays import Floats
from tailscope.methods.tail_density.binning import blocks, extent, linear_bins

# Lengths are in kernel standard deviations.
_FINEST_STEP = 0.4
_MARGIN = 4.5
_MOST_PIXELS = 330
_COARSENING = 3
# Binning and interpolation each blur by this variance, in pixels squared.
_BLUR = 1 / 6


@dataclass(frozen=True, eq=False)
class _Layer:
    corner: Floats
    step: float
    image: Floats
    rim: float
    """Pixels at the edge that miss the kernels centred outside the image."""


@dataclass(frozen=True, eq=False)
class Raster:
    """Standard normal kernels, drawn finely round the bulk of the data and ever more coarsely beyond.

    One image would be too coarse for the bulk when a few huge values set the range.
    """

    layers: tuple[_Layer, ...]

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
            layers.append(_Layer(corner, step, image, rim))
            if (size == high - low).all():
                return cls(tuple(layers))
            step *= _COARSENING

    def density(self, points: Floats) -> Floats:
        """The density at (2, m) points, each from the finest image that holds it."""
        density, waiting = np.zeros(points.shape[1]), np.arange(points.shape[1])
        for layer in self.layers:
            pixels = (points.take(waiting, axis=1) - layer.corner) / layer.step
            far_rim = np.array(layer.image.shape)[:, None] - 2 - layer.rim
            inside = ((pixels >= layer.rim) & (pixels <= far_rim)).all(axis=0)
            density[waiting[inside]] = map_coordinates(layer.image, pixels.compress(inside, axis=1), order=1)
            waiting = waiting[~inside]
        return density
