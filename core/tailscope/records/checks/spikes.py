"""Values that lie too far beyond the rest, or beyond the values on either side, to be true."""

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.records.checks.readings import Readings, ranked

_LARGEST_SHARE = 0.25
_FEWEST_OTHERS = 8
# How many times as high as the next value a far one stands. Storms and floods leave wider gaps than heat.
_GAP, _GAP_OF_HEAT, _GAP_OF_YEARS = 2.3, 1.8, 3.5
# Were the tail as heavy as the other values suggest, a gap would be so wide by chance once in e^this.
_SURPRISE = 6.0
# How many of the tail's own spreads a true value may reach, in a series and among annual extremes.
_REACH, _REACH_OF_YEARS = 20, 11
_LIGHT_TAILED = ("rain", "wind", "temperature", "sea level", "snow")
# No flood is this many times the next, however it rose and fell.
_BEYOND_ANY_FLOOD = 15
# A lone value is this many times as high as its neighbours, and in logs so much sharper than most peaks.
_SHARP, _SHARPER = 5, 4
# A flood leaves at least this share of its height in the next value.
_RECESSION = 0.03


def find_spikes(readings: Readings, sign: int) -> Indices:
    """The places of the spikes that point upwards, or downwards if `sign` is -1."""
    rising = readings.rising if sign > 0 else -readings.rising[::-1]
    if len(rising) <= _FEWEST_OTHERS or rising[-1] == rising[len(rising) // 2]:
        return np.empty(0, np.intp)
    values = readings.values if sign > 0 else -readings.values
    far = max(_beyond_gap(readings, values, rising), _out_of_reach(readings, values, rising), key=len)
    lone = _lone(readings, values, rising[: len(rising) - len(far)])
    return np.union1d(far, lone) if len(lone) else far


def _beyond_gap(readings: Readings, values: Floats, rising: Floats) -> Indices:
    count = len(rising)
    start = max(_FEWEST_OTHERS, int((1 - _LARGEST_SHARE) * count)) - 1
    # Peaks have no ordinary values among them to measure a height from.
    peaks_only = readings.step > 20
    base = rising[count // 20] if peaks_only else rising[count // 2]
    least = _GAP_OF_YEARS if peaks_only else _GAP_OF_HEAT if readings.quantity.kind == "temperature" else _GAP
    least *= _room(readings)
    # Where values heap up at one end, as dry days do, the spread at the other end is the measure.
    heights = np.maximum(rising[start:] - base, (base - rising[count // 100]) / 2)
    for gap in np.flatnonzero((heights[1:] > least * heights[:-1]) & (heights[:-1] > 0)):
        rest, beyond = rising[: start + gap + 1], len(heights) - gap - 1
        if len(np.unique(rest[:: 1 + len(rest) // 2000])) < _FEWEST_OTHERS:
            continue
        top = np.maximum(rest[-min(31, len(rest) // 4 + 2) :] - base, heights[gap] / 100)
        # Hill's estimate of the shape, and Rényi's law for the spacings of a Pareto sample.
        shape, ratio = np.mean(np.log(top[1:] / top[0])), heights[gap + 1] / heights[gap]
        places = np.flatnonzero(values > rest[-1])
        events = 1 + np.count_nonzero(np.diff(places) > 1) if ratio < _BEYOND_ANY_FLOOD else beyond
        if events * np.log(ratio) > _SURPRISE * shape and (
            ratio > _BEYOND_ANY_FLOOD or peaks_only or not _builds_up(readings, values, places, rest)
        ):
            return places
    return np.empty(0, np.intp)


def _room(readings: Readings) -> float:
    """A hurricane's surge dwarfs all other years at a gauge."""
    return 2 if readings.annual and readings.quantity.kind == "sea level" else 1


def _out_of_reach(readings: Readings, values: Floats, rising: Floats) -> Indices:
    """Many spikes leave no gap. They are measured from lower in the tail, where they are too few to count."""
    none, count, kind = np.empty(0, np.intp), len(rising), readings.quantity.kind
    if readings.annual:
        low, usual, high = rising[[count // 5, count // 2, -1 - count // 5]]
        limit = usual + _REACH_OF_YEARS * _room(readings) * (high - low)
        if kind != "temperature" and low > 0:
            # A dry land's floods vary by factors, and an unknown quantity's tail may be as heavy as any.
            power = 2.3 if kind in (*_LIGHT_TAILED, "flow") else (np.log(count) + _SURPRISE) / 2
            limit = max(limit, usual * np.exp(min(power * np.log(high / low), 100)))
        if not low or high == low or count < 2 * _FEWEST_OTHERS or rising[-1] <= limit:
            return none
        # A great flood is less far from the next greatest.
        nearest = rising[np.searchsorted(rising, limit, "right") - 1]
        return np.flatnonzero(values > limit) if rising[-1] - usual > _GAP * (nearest - usual) else none
    rank = min(max(int(2 * readings.years), 20), count // 8)
    high, lower = rising[-rank], rising[-4 * rank]
    if kind not in _LIGHT_TAILED or rank < 10 or not rising[count // 2] < lower < high:
        return none
    # Rounding can leave two ranks nearly equal.
    lower = min(lower, high - (high - rising[count // 2]) / 10)
    # One storm may go that far, but four do not go half as far.
    fourth, reach = (rising[[-4, -1]] - high) / (high - lower)
    if reach < _REACH and fourth < _REACH / 2:
        return none
    places = np.flatnonzero(values > high + (0.7 if fourth < _REACH / 2 else 0.5) * _REACH * (high - lower))
    true = reach < 5 * _REACH and _builds_up(readings, values, places, rising[: count - len(places)])
    return none if true else places


def _builds_up(readings: Readings, values: Floats, places: Indices, rest: Floats) -> bool:
    """Whether the values next to these are rare ones too, as they are around a true storm or flood."""
    beside = np.setdiff1d(np.clip(np.append(places - 1, places + 1), 0, len(values) - 1), places)
    rare = rest[-1 - min(int(readings.years) + 3, len(rest) // 100)]
    return bool(np.count_nonzero(values[beside] >= rare) >= len(beside) / 2)


def _lone(readings: Readings, values: Floats, rising: Floats) -> Indices:
    """High values that come from nowhere and leave no trace, in a record whose peaks rise and fall."""
    none, count = np.empty(0, np.intp), len(rising)
    if readings.step > 1.5 or count < 100 or readings.stated_kind in ("rain", "wind"):
        return none
    floor, usual = rising[count // 100], rising[count // 2]
    high = np.flatnonzero(values[1:-1] > rising[-max(40, count // 50)]) + 1
    high = high[readings.follow(high) & readings.follow(high + 1)]
    peak, before, after = (values[high + lag] - floor for lag in (0, -1, 1))
    beside = np.maximum(before, after)
    tops = peak >= beside
    if np.count_nonzero(tops) < 5 or usual == floor:
        return none
    sharpness = np.log(peak / np.maximum(beside, (usual - floor) / 10))
    limit = max(np.log(_SHARP), _SHARPER * ranked(sharpness[tops], 0.75))
    years = min(int(readings.years), count // 100)
    lone = high[
        (sharpness > limit) & (after - before < _RECESSION * peak) & (values[high] > rising[-3 - years])
    ]
    # A cloudburst can look the same, so one of them must be among the values that decide the fit.
    return lone if (values[lone] > rising[-3 - years // 5]).any() else none
