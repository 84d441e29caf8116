"""Physical bounds, such as zero flow or 100% humidity: how to tell them, and what to say of a cut at one."""

import math
import re

import numpy as np

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.inputs import present
from tailscope.notes import Note

Bounds = tuple[float, float]
"""The lowest and the highest possible value. Like the values, they are negated for low extremes."""
UNBOUNDED = (-math.inf, math.inf)

_TEMPERATURE = re.compile(r"°|℃|℉|\b(deg ?[cf]|celsius|fahrenheit|temp|temperature|t ?max|t ?min)\b")
_AMOUNT = re.compile(
    r"/(s|sec|h|hr|d|day|l|m³|m3)\b|\bs(-1|⁻¹)|%|\b(cfs|cms|cumecs?|mph|knots|pp[mb]|discharge|runoff|speed"
    r"|(stream|in|out)?flow|(rain|snow)(fall)?|prcp|precip(itation)?)\b"
)
_SHARE = re.compile(r"humid|\b(rh|cloud|cover)")
_FEWEST_IN_A_HEAP = 2
_SAMPLED = 20_000


def physical_bounds(values: Floats, label: str = "", sign: int | None = None) -> Bounds:
    """The bounds of a column, from its values and its `label`: its unit, and its name if that may count.

    Zero is a bound of an amount that never changes sign. An amount is known by its label, by a heap of
    zeros, or by crowding towards zero with a long tail away from it, as temperatures never do.
    `sign` is -1 if the values were negated, 1 if not, and None if that is unknown. A cap on high extremes
    errs on the unsafe side, so it needs a heap of values at it, or a humidity.
    """
    values = present(values)
    if not len(values) or is_temperature(label):
        return UNBOUNDED
    low, high = values.min(), values.max()
    below_zero = sign is not None and max(sign * low, sign * high) <= 0
    named = not below_zero and _AMOUNT.search(_words(label))
    if low < 0 < high or not (named or _looks_like_amount(values, below_zero)):
        return UNBOUNDED
    top = math.inf
    if "%" in label and max(high, -low) <= 100:
        full = _SHARE.search(_words(label)) or np.count_nonzero(np.abs(values) == 100) >= _FEWEST_IN_A_HEAP
        top = 100.0 if full else top
    return (0.0, top) if high > 0 else (-top, 0.0)


def is_temperature(label: str) -> bool:
    return bool(_TEMPERATURE.search(_words(label)))


def _words(label: str) -> str:
    return label.lower().replace("_", " ")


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
