"""A column that only rises, apart from resets, and the amounts that it adds up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.records.checks.readings import Readings, ranked
from tailscope.timing.calendars import YEAR_DAYS, Stamps, day_of_leap_year

_FEWEST_RISES = 15
# Rain, a river or a temperature falls at half of its steps or more.
_MOST_FALLS = 0.4
# What a gauge may lose between resets, by evaporation or noise, as a share of what it gains.
_MOST_LOST = 0.15
# Packing and single precision leave falls of this share of the large values.
_ROUND_OFF = 1e-4
# A stretch scores one for each step that keeps what it had, and loses this for each fall.
_COST_OF_FALL, _LEAST_SCORE = 2, 40
_MOST_STRETCHES, _FEWEST_FALLS = 60, 30


class Cycle(NamedTuple):
    name: str
    days: float
    phase: Callable[[Stamps], Indices]


_CYCLES: tuple[Cycle, ...] = (
    Cycle("day", 1, lambda stamps: stamps.astype("M8[m]").view(np.intp) % 1440),
    Cycle("week", 7, lambda stamps: stamps.astype("M8[m]").view(np.intp) % (7 * 1440)),
    Cycle("month", 30, lambda stamps: (stamps - stamps.astype("M8[M]")).astype("m8[m]").view(np.intp)),
    Cycle("year", 365, lambda stamps: day_of_leap_year(stamps) * 1440 + _CYCLES[0].phase(stamps)),
)


class Schedule(NamedTuple):
    """The values that are `first` after a reset which comes by the clock, each day or other `cycle`."""

    cycle: str
    first: Flags


def is_running_total(readings: Readings) -> bool:
    # A weighing gauge trembles from one hour to the next, but hardly from one day to the next.
    daily = readings.where(slice(None, None, max(1, round(1 / readings.step))))
    return _only_rises(readings) or (readings.step < 0.3 and len(daily) > 30 and _only_rises(daily))


def find_partial_totals(readings: Readings) -> list[tuple[int, int]]:
    """The first and last place of each stretch that is a running total, among amounts such as rain."""
    kind, values = readings.stated_kind, readings.values
    if kind not in ("rain", "flow", "other") or readings.annual:
        return []
    noise = _noise(readings)
    steps = np.flatnonzero(values[:-1] > noise)
    falling = readings.changes[steps] < -noise
    scores, rest = np.where(falling, -_COST_OF_FALL, 1), np.ones(len(values), bool)
    found = []
    for _ in range(_MOST_STRETCHES):
        sums = np.append(0, np.cumsum(scores))
        gains = sums - np.minimum.accumulate(sums)
        if gains[stop := int(gains.argmax())] < _LEAST_SCORE:
            break
        start = int(np.flatnonzero(gains[:stop] == 0)[-1])
        scores[start:stop] = -len(values)
        first, last = int(steps[start]), int(steps[stop - 1]) + 1
        part = readings.where(slice(first, last + 1))
        # What is not known to be rain may be a snowpack, which rises for a winter.
        if (kind == "rain" or part.days[-1] - part.days[0] > 0.75 * YEAR_DAYS) and is_running_total(part):
            found.append((first, last))
            rest[first : last + 1] = False
    if not found or np.count_nonzero(others := falling[rest[steps]]) < _FEWEST_FALLS:
        return []
    # A reservoir may fill for years, so an unknown quantity must have dry steps too.
    are_amounts = kind != "other" or np.mean(values[rest] <= noise) > 0.1
    return sorted(found) if are_amounts and others.mean() > _MOST_FALLS else []


def _only_rises(readings: Readings) -> bool:
    kind, values, changes = readings.stated_kind, readings.values, readings.changes
    # A snowpack that is read once a month can melt between two readings.
    if kind in ("temperature", "wind", "sea level") or (kind == "snow" and readings.step > 2):
        return False
    noise = _noise(readings)
    falling = changes < -noise
    held = len(values) - np.searchsorted(readings.rising, noise, "right")
    if readings.rising[len(values) // 100] < -noise or np.count_nonzero(falling) > _MOST_FALLS * held:
        return False
    rises, falls = changes[changes > noise], np.flatnonzero(falling) + 1
    if len(rises) < _FEWEST_RISES or np.ptp(rises) <= 0.2 * rises.max():
        return False
    if not len(falls):
        # Without dates, the values may just have been sorted.
        return readings.stamps is not None
    # What melts or drains falls several times running, and a reset only once.
    resets = (values[falls] < values[falls - 1] / 2) & (np.diff(falls, prepend=-1) > 1)
    # A few spikes must not outweigh all the other steps.
    large = ranked(rises, 0.9)
    lost, gained = np.minimum(-changes[falls[~resets] - 1], large).sum(), np.minimum(rises, large).sum()
    if lost < _MOST_LOST * gained and len(rises) > 5 * np.count_nonzero(resets):
        return True
    return find_schedule(readings) is not None


def _noise(readings: Readings) -> float:
    """A lake's level is large and its steps are small, so both set a limit."""
    steps = np.abs(readings.changes[:: 1 + len(readings) // 2000])
    step = ranked(steps[steps > 0], 0.95) if steps.any() else 0.0
    return min(_ROUND_OFF * abs(float(readings.rising[-1 - len(readings) // 100])), step / 100)


def find_schedule(readings: Readings) -> Schedule | None:
    """None unless nearly all that the column loses, it loses at one or two times of the day, or the like."""
    noise, values = _noise(readings), readings.values
    falls = np.flatnonzero(readings.changes < -noise) + 1
    falls = falls[readings.follow(falls)]
    if readings.stamps is None or len(falls) < 3:
        return None
    some = falls[:: 1 + len(falls) // 2000]
    lost = -readings.changes[some - 1]
    for name, days, phase in _CYCLES:
        if days < 3.5 * readings.step or readings.days[-1] - readings.days[0] < 2 * days:
            continue
        phases, which = np.unique(phase(readings.stamps[some]), return_inverse=True)
        shares = np.bincount(which, lost) / lost.sum()
        usual = (shares > 0.2) & (np.bincount(which) > 2)
        if shares[usual].sum() < 0.9 or usual.sum() * readings.step > days / 3.5:
            continue
        first = np.isin(phase(readings.stamps), phases[usual])
        # Where summer time moves the hour of the reset, neither hour is one all year.
        if np.count_nonzero(first[falls]) > 0.6 * np.count_nonzero(first[1:] & (values[:-1] > noise)):
            return Schedule(name, first)
    return None


def amounts(readings: Readings, schedule: Schedule | None) -> Floats:
    """What each step added. It is missing after a gap, which hides when the amount came."""
    values, changes = readings.values, readings.changes
    rises = changes[changes > 0]
    large = ranked(rises, 0.99) if len(rises) else 0.0
    restarts = np.append(True, ~readings.follow(np.arange(1, len(values))))
    emptied = np.append(False, (values[1:] < values[:-1] / 2) | (changes < -large / 2))
    known = np.zeros(len(values), bool) if schedule is None else schedule.first
    # A total that dips a little and recovers has gained nothing, so only new highs count.
    stretch = np.cumsum(restarts | emptied | known)
    order = np.searchsorted(readings.rising, values)
    highs = readings.rising[np.maximum.accumulate(order + stretch * len(values)) % len(values)]
    added = np.diff(highs, prepend=np.nan)
    # A gauge that is emptied by hand may not start from zero.
    added[emptied] = np.where((values <= large) & (values < np.roll(values, 1) / 2), values, np.nan)[emptied]
    added[restarts] = np.nan
    added[known] = values[known]
    # Subtraction leaves crumbs, which would part ties.
    return np.asarray(np.round(added, min(300, 11 - int(np.log10(np.abs(values).max() or 1)))))
