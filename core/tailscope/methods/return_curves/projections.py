"""The threshold and the excesses of T = min(X / w, Y / (1 - w)) on every ray w, without rows × rays work."""

from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.curves.counts import count_spans, spans_beyond
from tailscope.curves.geometry import never_rising, on_rays

# Below this many projections, taking them all is quicker than another split.
_SOLVED_AT_ONCE = 20_000
# Covers rounding when a point is compared with a threshold that it defines.
_SLACK = 1 + 1e-12


def min_projection(x: Floats, y: Floats, ray: float | Floats) -> Floats:
    """T, which is Y on the ray 0 and X on the ray 1."""
    with np.errstate(divide="ignore"):
        across, up = np.maximum(x, 1e-300) / ray, np.maximum(y, 1e-300) / (1 - np.asarray(ray))
    return np.asarray(np.minimum(across, up, out=across))


@dataclass(frozen=True, eq=False)
class RayExcesses:
    """On each ray: the quantile u of T, the number of T above it, and the sum of their T - u."""

    rays: Floats
    thresholds: Floats
    counts: Indices
    sums: Floats


def ray_excesses(x: Floats, y: Floats, rays: Floats, quantile: float) -> RayExcesses:
    """`rays` rise from 0 to 1.

    A pair exceeds the threshold on a run of neighbouring rays. T is Y / (1 - w) up to the pair's own
    ray, and X / w from there on. So running sums over the ends of these runs give every total.
    """
    position = quantile * (len(x) - 1)
    above = len(x) - int(position) - 1
    # A pair that falls short of the diagonal's threshold in both columns does so on every ray.
    corner = np.partition(np.minimum(x, y), -above - 1)[-above - 1]
    rows = np.flatnonzero(np.maximum(x, y) >= corner / _SLACK)
    x, y = x[rows], y[rows]
    low, high = _order_statistics(x, y, rays, above)
    thresholds = low + (position - int(position)) * (high - low)
    corners = on_rays(rays, thresholds * _SLACK)
    corners[0, 0] = corners[-1, 1] = -1.0
    rows, first, last = spans_beyond(x, y, never_rising(corners))
    x, y = x[rows], y[rows]
    own = np.clip(np.searchsorted(rays, x / (x + y)).clip(1, len(rays) - 1), first, last)
    totals = count_spans(first, own, len(rays), y) / np.append(1 - rays[:-1], np.inf)
    totals += count_spans(own, last, len(rays), x) / np.append(np.inf, rays[1:])
    counts = count_spans(first, last, len(rays))
    return RayExcesses(rays, thresholds, counts, totals - counts * thresholds)


def _order_statistics(x: Floats, y: Floats, rays: Floats, above: int) -> tuple[Floats, Floats]:
    """On each ray, the T that has `above` others above it and the next, found by halving the fan of rays.

    The points (w u, (1 - w) u) form a line that never rises. Between two rays it stays in the box that
    their points span, so pairs beyond that box only need counting, and pairs short of it can be dropped.
    """
    low, high = np.empty((2, len(rays)))

    def solve(chosen: slice, x: Floats, y: Floats, above: int) -> None:
        projections = min_projection(x, y, rays[chosen, None])
        projections.partition(len(x) - above - 1, axis=1)
        low[chosen], high[chosen] = projections[:, -above - 1], projections[:, -above:].min(axis=1)

    solve(slice(0, 1), x, y, above)
    solve(slice(-1, None), x, y, above)
    pending = [(0, len(rays) - 1, x, y, above)]
    while pending:
        left, right, x, y, above = pending.pop()
        if right - left < 2:
            continue
        short = (x < rays[left] * low[left] / _SLACK) | (y < (1 - rays[right]) * low[right] / _SLACK)
        beyond = (x > rays[right] * high[right] * _SLACK) & (y > (1 - rays[left]) * high[left] * _SLACK)
        unsure = np.flatnonzero(~(short | beyond))
        x, y, above = x[unsure], y[unsure], above - int(np.count_nonzero(beyond))
        if len(x) * (right - left) <= _SOLVED_AT_ONCE:
            solve(slice(left + 1, right), x, y, above)
        else:
            middle = (left + right) // 2
            solve(slice(middle, middle + 1), x, y, above)
            pending += [(left, middle, x, y, above), (middle, right, x, y, above)]
    return low, high
