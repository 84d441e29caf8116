"""All the checks on one column, in an order that tells each fault once."""

import zlib
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.records.checks.flat_runs import Runs, find_flat_runs
from tailscope.records.checks.jumps import Jump, find_jump
from tailscope.records.checks.readings import Readings
from tailscope.records.checks.running_totals import find_partial_totals, is_running_total
from tailscope.records.checks.spikes import find_spikes
from tailscope.records.quantity import Quantity
from tailscope.timing.calendars import Stamps

_FEWEST_VALUES = 10


def _no_rows() -> Indices:
    return np.empty(0, np.intp)


@dataclass(frozen=True, eq=False)
class Faults:
    """What is wrong with a column, by its rows."""

    running_total: bool = False
    flat_firsts: Indices = field(default_factory=_no_rows)
    flat_lasts: Indices = field(default_factory=_no_rows)
    jump: Jump | None = None
    high_spikes: Indices = field(default_factory=_no_rows)
    low_spikes: Indices = field(default_factory=_no_rows)
    partial_totals: Runs | None = None


def faults_of(column: Floats, stamps: Stamps | None, quantity: Quantity, per_year: float | None) -> Faults:
    """`find_faults`, at once for a column that was checked lately, as at each move of a slider."""
    arrays = [column] if stamps is None else [column, stamps.view(np.int64)]
    sums = [zlib.crc32(np.ascontiguousarray(each).data) for each in arrays]
    known = _remembered(len(column), *sums, quantity, per_year)
    if not known:
        known.append(find_faults(Readings.of(column, stamps, quantity, per_year)))
    return known[0]


@lru_cache(maxsize=32)
def _remembered(*key: object) -> list[Faults]:
    """A place for the verdict that does not keep the column alive."""
    return []


def find_faults(readings: Readings) -> Faults:
    if len(readings) < _FEWEST_VALUES or readings.rising[0] == readings.rising[-1]:
        return Faults()
    if totals := find_partial_totals(readings):
        firsts, lasts = readings.rows[np.transpose(totals)]
        return Faults(partial_totals=(firsts, lasts))
    if is_running_total(readings):
        return Faults(running_total=True)
    firsts, lasts = find_flat_runs(readings)
    flat = readings.rows[firsts], readings.rows[lasts]
    if len(firsts):
        kept = np.ones(len(readings), bool)
        for first, last in zip(firsts, lasts, strict=True):
            kept[first : last + 1] = False
        readings = readings.where(kept)
    if len(readings) < _FEWEST_VALUES:
        return Faults(False, *flat)
    if jump := find_jump(readings):
        # Until it is mended, one part would pass for spikes in the other.
        edges = np.where(jump.edges > 0, readings.rows[jump.edges], 0)
        return Faults(False, *flat, jump._replace(edges=edges))
    high, low = (readings.rows[find_spikes(readings, sign)] for sign in (1, -1))
    return Faults(False, *flat, None, high, low)
