"""Curves as (m, 2) arrays that never rise: where rays meet them, and how to thin them."""

import numpy as np

from tailscope.arrays import Floats


def never_rising(curve: Floats) -> Floats:
    """The nearest curve on or beyond this one on which x never falls and y never rises."""
    return np.column_stack([np.maximum.accumulate(curve[:, 0]), np.maximum.accumulate(curve[::-1, 1])[::-1]])


def radius_at_angle(curve: Floats, rays: Floats) -> Floats:
    """x + y where each ray w = x / (x + y) meets the curve, which is continued straight to both axes."""
    x = np.concatenate([[0.0], np.maximum(curve[:, 0], 0.0), [max(curve[-1, 0], 0.0)]])
    y = np.concatenate([[max(curve[0, 1], 0.0)], np.maximum(curve[:, 1], 0.0), [0.0]])
    total = np.maximum(x + y, 1e-300)
    # A curve may run along the y axis, where the ray 0 takes its outermost point.
    rays = np.where(rays > 0, rays, -1.0)
    # Along a straight segment, 1 / (x + y) is linear in w.
    return np.asarray(1 / np.interp(rays, np.maximum.accumulate(x / total), 1 / total))


def on_rays(rays: Floats, radii: Floats) -> Floats:
    """The points that `radius_at_angle` describes."""
    return np.column_stack([rays * radii, (1 - rays) * radii])


def thin(curve: Floats, points: int = 300) -> Floats:
    """At most `points` points of a curve, with both ends kept.

    They go partly by distance and partly by the curve's own points, or a sharp corner would be cut.
    """
    if len(curve) <= points:
        return curve
    extent = np.ptp(curve, axis=0)
    scaled = (curve - curve[0]) / np.where(extent > 0, extent, 1.0)
    travelled = scaled[:, 0] - scaled[:, 1] + np.linspace(0, 2, len(curve))
    kept = np.searchsorted(travelled, np.linspace(0, travelled[-1], points)[:-1])
    return curve.take(np.unique(np.append(kept, len(curve) - 1)), axis=0)
