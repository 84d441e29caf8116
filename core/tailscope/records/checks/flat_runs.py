"""Missing data keyed as zero, and a sensor that is stuck on one value."""

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.records.checks.readings import Readings
from tailscope.timing.calendars import YEAR_DAYS

# A run is doubted if it is this many times as long as the longest of an ordinary year.
_TIMES_DRIER, _TIMES_STILLER = 6, 6
# The fewest values above zero that a dry run must have missed, and their share of a dry land's year.
_FEWEST_MISSED, _DROUGHT = 30, 0.85
# Were repeats as common as elsewhere in the record, a stuck run would start once in e^this years or days.
_SURPRISE_OF_YEARS, _SURPRISE = 11, 25
# Low flows and flows under ice are often written as one value for months.
_STEADY_LOW_DAYS = 180
# A river that dries up first falls below this share of its mean.
_RECEDED = 0.05


Runs = tuple[Indices, Indices]
"""The first and the last place of each run."""


def find_flat_runs(readings: Readings) -> Runs:
    """The runs of one value that cannot be believed."""
    firsts, stops = runs_of(readings.changes == 0)
    floored = readings.rising[0] == 0 and readings.quantity.kind not in ("temperature", "sea level")
    apart = (floored and _never_near_zero(readings)) or _far_from_zero(readings)
    dry = (readings.values[firsts] == 0) & (floored or apart)
    found = [_stuck(readings, firsts[~dry], stops[~dry])]
    if apart:
        firsts, stops = runs_of(readings.values == 0)
        found.append((firsts, stops - 1))
    elif dry.any():
        found.append(_too_dry(readings, firsts[dry], stops[dry]))
    firsts, lasts = np.sort(np.concatenate(found, axis=1))
    return firsts, lasts


def runs_of(flags: Flags) -> Runs:
    """Where each run of flags starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _ordinary(sizes: Floats | Indices, years: float) -> float:
    """The size of run that comes about every other year. A few faults do not move it."""
    rank = 3 + int(years / 2)
    return float(np.partition(sizes, -rank)[-rank]) if len(sizes) >= rank else 0.0


def _stuck(readings: Readings, firsts: Indices, lasts: Indices) -> Runs:
    lengths, held, rising = lasts - firsts + 1, readings.values[firsts], readings.rising
    rarity = np.log((len(readings) + 3) / (len(firsts) + 1))
    stuck = lengths > (
        max(3, 1 + _SURPRISE_OF_YEARS / rarity) if readings.annual else max(9, _SURPRISE / rarity)
    )
    if not stuck.any():
        return firsts[stuck], lasts[stuck]
    stuck &= lengths >= _TIMES_STILLER * _ordinary(lengths, readings.years)
    # Air stays saturated, and a river keeps its base flow.
    stuck &= held != readings.quantity.bounds[1]
    if readings.quantity.kind not in ("temperature", "sea level", "wind", "rain"):
        stuck &= (held > rising[int(0.9 * len(rising))]) | (lengths * readings.step > _STEADY_LOW_DAYS)
    return firsts[stuck], lasts[stuck]


def _never_near_zero(readings: Readings) -> bool:
    """Whether zero lies well below all the other values, of a quantity that would pass through them."""
    kind, rising = readings.quantity.kind, readings.rising
    unbroken = (
        kind == "flow" or (kind == "wind" and readings.step > 0.9) or (kind == "rain" and readings.annual)
    )
    if not unbroken or (zeros := int(np.searchsorted(rising, 0, "right"))) > len(rising) / 2:
        return False
    lowest = np.unique(rising[zeros : zeros + max(10, len(rising) // 20)])
    return len(lowest) > 5 and bool(lowest[0] > lowest[5] - lowest[0])


def _far_from_zero(readings: Readings) -> bool:
    """Whether zeros lie beyond all the other values, on a scale whose zero is no natural end."""
    kind = readings.quantity.kind
    sizes = readings.rising if readings.rising[0] == 0 else -readings.rising[::-1]
    if sizes[0] != 0 or (zeros := int(np.searchsorted(sizes, 0, "right"))) > len(sizes) / 2:
        return False
    nearest = np.unique(sizes[zeros : zeros + max(30, len(sizes) // 20)])
    if len(nearest) <= 5:
        return False
    if kind in ("temperature", "sea level"):
        # A true extreme may stand apart and happen to be zero, but hardly three times.
        return bool(nearest[0] > (1 if zeros > 2 else 3) * (nearest[5] - nearest[0]))
    unknown_level = kind == "other" and (readings.annual or readings.quantity.is_level)
    return unknown_level and bool(nearest[0] > sizes[-1] - nearest[0])


def _too_dry(readings: Readings, firsts: Indices, lasts: Indices) -> Runs:
    """Each run of zeros is measured by the values above zero that its time of year usually has."""
    values, rising, lengths = readings.values, readings.rising, lasts - firsts + 1
    zeros = np.searchsorted(rising, 0, "right")
    if readings.annual:
        # A river that has dry years has single ones too.
        doubted = (lengths > 2) & (lengths[lengths > 2].sum() == zeros)
        return firsts[doubted], lasts[doubted]
    if lengths.max(initial=0) < _FEWEST_MISSED:
        return firsts[:0], lasts[:0]
    months = (readings.days * (12 / YEAR_DAYS) + 120_000).astype(np.intp) % 12
    wet = np.bincount(months, values > 0, 12) / np.maximum(np.bincount(months, minlength=12), 1)
    due = np.cumsum(wet[months])
    missed = due[lasts] - due[firsts]
    ordinary = _ordinary(missed, readings.years)
    # In a dry land, a drought can take most of a year's few wet days.
    drought = min(2 * _FEWEST_MISSED, _DROUGHT * due[-1] / readings.years)
    doubted = missed >= max(_FEWEST_MISSED, drought, _TIMES_DRIER * ordinary)
    if doubted.any() and readings.quantity.kind not in ("rain", "snow"):
        before = values[np.where(firsts > 0, firsts - 1, np.minimum(lasts + 1, len(values) - 1))]
        doubted &= before > _RECEDED * rising[zeros:].mean()
    firsts, lasts = firsts[doubted], lasts[doubted]
    if not len(firsts) or readings.stamps is None:
        return firsts, lasts
    # Data goes missing by the month, and the few dry days on either side are true ones.
    starts = np.flatnonzero(
        np.diff(readings.stamps.astype("M8[M]").view(np.intp), prepend=-(10**9), append=10**9)
    )
    first_days = np.minimum(starts[np.searchsorted(starts, firsts)], lasts)
    last_days = np.maximum(starts[np.searchsorted(starts, lasts + 1, "right") - 1] - 1, firsts)
    return (
        np.where(due[first_days] - due[firsts] < ordinary, first_days, firsts),
        np.where(due[lasts] - due[last_days] < ordinary, last_days, lasts),
    )
