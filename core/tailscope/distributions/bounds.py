"""Physical bounds, such as zero flow or 100% humidity: how to tell them, and what to say of a cut at one."""

import math

import numpy as np

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.inputs import present
from tailscope.notes import Note

Bounds = tuple[float, float]
"""The lowest and the highest possible value. Like the values, they are negated for low extremes."""
UNBOUNDED = (-math.inf, math.inf)

_FEWEST_IN_A_HEAP = 2
_SAMPLED = 20_000


def physical_bounds(values: Floats, *, negated: bool = True) -> Bounds:
    """The bounds that the values alone show. A record's `Quantity` also goes by its name and unit.

    Zero is a bound of an amount that never changes sign. An amount is known by a heap of zeros, or by
    crowding towards zero with a long tail away from it, as temperatures never do. Values below zero may be
    an amount that was `negated`. If not, zero would cap their high extremes, which needs a heap at it.
    """
    values = present(values)
    if not len(values) or values.min() < 0 < values.max():
        return UNBOUNDED
    high = values.max()
    if not _looks_like_amount(values, below_zero=high <= 0 and not negated):
        return UNBOUNDED
    return (0.0, math.inf) if high > 0 else (-math.inf, 0.0)


def _looks_like_amount(values: Floats, below_zero: bool) -> bool:
    sizes = np.abs(values[:: 1 + len(values) // _SAMPLED])
    # The usual case of rain needs no sorting: no five other values could match so many zeros.
    if np.count_nonzero(sizes == 0) > len(sizes) / 4 and len(set(sizes[:200].tolist())) > 6:
        return True
    sizes.sort()
    return (not below_zero and _crowds_towards_zero(sizes)) or _heaped_at_zero(sizes)


def _heaped_at_zero(sizes: Floats) -> bool:
    """Are there more zeros than rounding explains?"""
    if np.count_nonzero(sizes == 0) < _FEWEST_IN_A_HEAP:
        return False
    counts = np.diff(np.flatnonzero(sizes[1:] > sizes[:-1]), prepend=-1, append=len(sizes) - 1)
    return bool(counts[1:].max(initial=1) == 1 or counts[0] > 1.5 * counts[1:6].mean())


def _crowds_towards_zero(sizes: Floats) -> bool:
    low, middle, high = sizes[[len(sizes) // 100, len(sizes) // 2, -1 - len(sizes) // 100]]
    return bool(high > 2.5 * middle and high - middle > 3 * (middle - low))


def checked_bounds(bounds: Bounds | None, values: Floats) -> Bounds:
    """The given bounds, which must hold the values, or else those that the values show."""
    if bounds is None:
        return physical_bounds(values)
    try:
        low, high = map(float, bounds)
    except (TypeError, ValueError):
        low = high = math.nan
    if not (low <= np.nanmin(values) and np.nanmax(values) <= high):
        raise InputError(f"bounds is {bounds!r}. Give a (lowest, highest) pair that holds all the values.")
    return low, high


def cut_notes(levels: Floats, bounds: Bounds, what: str = "level") -> tuple[Note, ...]:
    """A note for each bound that these uncut levels cross."""
    crossed = [bounds[0]] * bool(np.min(levels) < bounds[0]) + [bounds[1]] * bool(np.max(levels) > bounds[1])
    return tuple(
        Note(
            f"The fit takes a {what} past a physical limit, so it is cut off there{_at(bound)}.",
            "bound",
            "info",
        )
        for bound in crossed
    )


def _at(bound: float) -> str:
    # A fit does not know whether its values were negated, so only zero can be named.
    return "" if bound else ", at zero"
