"""Newton's method with numerical derivatives, for many small likelihoods at once."""

from collections.abc import Callable
from functools import cache

import numpy as np

from tailscope.arrays import Floats, Indices

Loss = Callable[[Floats, Indices], Floats]
"""From parameters of shape (..., rows, k), and the numbers of those rows, to losses of shape (..., rows)."""

_STEP = 1e-4
_MOST_STEPS = 60
_FRACTIONS = 0.5 ** np.arange(1, 22, 2)


@cache
def _stencil(size: int) -> Floats:
    """No move, then a step along each axis and each pair of axes, forwards and then backwards."""
    first, second = np.triu_indices(size)
    moves = (np.eye(size)[first] + np.eye(size)[second]) * np.where(first == second, 0.5, 1)[:, None]
    return np.asarray(_STEP * np.vstack([np.zeros(size), moves, -moves]))


def _derivatives(loss: Loss, points: Floats, rows: Indices) -> tuple[Floats, Floats, Floats]:
    """The loss at each point, its gradient and its Hessian, by central differences."""
    size = points.shape[1]
    first, second = np.triu_indices(size)
    losses = loss(points + _stencil(size)[:, None], rows).T
    ahead, behind = np.hsplit(losses[:, 1:], 2)
    with np.errstate(invalid="ignore"):
        bends = (ahead + behind - 2 * losses[:, :1]) / _STEP**2
        own, hessian = bends[:, first == second], np.empty((len(points), size, size))
        mixed = np.where(first == second, bends, (bends - own[:, first] - own[:, second]) / 2)
        hessian[:, first, second] = hessian[:, second, first] = mixed
        return losses[:, 0], (ahead - behind)[:, first == second] / (2 * _STEP), hessian


def standard_errors(loss: Loss, best: Floats, count: int = 1) -> Floats:
    """Of the first row, whose loss is a mean of `count` terms. They are infinite if `best` is no peak."""
    information = count * _derivatives(loss, best[None], np.zeros(1, np.intp))[2][0]
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        return np.full(len(information), np.inf)
    return np.asarray(np.sqrt(np.linalg.inv(information).diagonal()))


def minimise(loss: Loss, starts: Floats, last_range: tuple[float, float]) -> Floats:
    """The best parameters from each start, or NaN. The last is held once it reaches an end of its range."""
    points = starts.copy()
    rows: Indices = np.arange(len(starts))
    for _ in range(_MOST_STEPS):
        now, gradient, hessian = _derivatives(loss, points[rows], rows)
        broken = ~np.isfinite(hessian).all(axis=(1, 2))
        points[rows[broken]] = np.nan
        rows, now, gradient, hessian = rows[~broken], now[~broken], gradient[~broken], hessian[~broken]
        last = points[rows, -1]
        held = np.where(gradient[:, -1] > 0, last <= last_range[0], last >= last_range[1])
        gradient[held, -1] = hessian[held, -1] = hessian[held, :, -1] = 0
        curvatures, axes = np.linalg.eigh(hessian)
        step = -np.matvec(axes, np.vecmat(gradient, axes) / np.maximum(np.abs(curvatures), 1e-6))
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True, initial=0) / 0.5)
        gain = _advance(loss, points, rows, step, now, last_range)
        if not len(rows := rows[gain > 1e-9]):
            break
    return points


def _advance(
    loss: Loss, points: Floats, rows: Indices, step: Floats, now: Floats, last_range: tuple[float, float]
) -> Floats:
    """Move these points by the step, or else by the best fraction of it, and return what each gained."""
    gain, waiting = np.zeros(len(rows)), np.arange(len(rows))
    for fractions in (np.ones(1), _FRACTIONS):
        trials = points[rows[waiting]] + fractions[:, None, None] * step[waiting]
        trials[..., -1] = trials[..., -1].clip(*last_range)
        gains = now[waiting] - loss(trials, rows[waiting])
        gain[waiting], best = gains.max(axis=0), trials[gains.argmax(axis=0), np.arange(len(waiting))]
        points[rows[waiting[gain[waiting] > 0]]] = best[gain[waiting] > 0]
        if not len(waiting := waiting[gain[waiting] < -1e-12]):
            break
    return gain
