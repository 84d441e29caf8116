"""A lasting jump of the whole record, as from a change of datum or unit."""

from typing import NamedTuple

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.records.checks.readings import Readings, middle, ranked
from tailscope.timing.calendars import YEAR_DAYS

_FEWEST_YEARS, _MOST_BLOCKS, _SHORT_BLOCKS = 8, 160, 40
# The jump, in standard deviations of the yearly means, in standard errors, and in those of the yearly peaks.
_APART, _SURE, _PEAKS_APART = 3.5, 10, 2.0
# Within a few years, a season can pass for a jump.
_APART_IF_SHORT = 8
# The share of the jump that must be made at once, and that the peaks must make too.
_AT_ONCE = 0.55
_SMALLEST_FACTOR, _FEWEST_VALUES = 1.5, 4
_AMOUNTS = ("rain", "flow", "wind", "snow")

_TENS = (10, 100, 1000)
_FACTORS = {
    "rain": (25.4, 2.54, *_TENS),
    "snow": (25.4, 2.54, *_TENS),
    "flow": (35.3147, *_TENS),
    "wind": (1.94384, 3.6, 2.23694, 1.852, 1.60934, 10),
    "sea level": (3.28084, 30.48, *_TENS),
    "other": (3.28084, 25.4, 35.3147, *_TENS),
}
_DEGREES = ((1.8, 32), (1, 273.15), (1.8, -459.67), (10, 0))


class Jump(NamedTuple):
    """The values from place `first` up to `stop` match the others once multiplied by `factor` and shifted.

    With one jump they are the earlier part, and otherwise a stretch between two jumps.
    """

    first: int
    stop: int
    factor: float
    shift: float
    known: bool
    """Whether that is the conversion between two usual units, and not only an estimate."""


def find_jump(readings: Readings) -> Jump | None:
    values, kind, found = readings.values, readings.stated_kind, None
    if kind != "temperature" and (readings.rising[0] >= 0 or not readings.annual):
        sized = readings if values.all() else readings.where(values != 0)
        if ends := _odd_stretch(sized, np.log(np.abs(sized.values)), readings, np.log(_SMALLEST_FACTOR)):
            found = _measured(readings, *(_among_zeros(readings, end) for end in ends))
    # A shift may show in the logarithms too, but the values themselves date it better.
    if kind in _AMOUNTS or (found and found.factor != 1 and not found.shift):
        return found
    ends = _odd_stretch(readings, values, readings, 0)
    return _measured(readings, *ends) if ends else found


def _among_zeros(readings: Readings, count: int) -> int:
    """Where the first `count` values other than zero end: with a month, if dry days leave that open."""
    if not count:
        return 0
    last, following = np.flatnonzero(readings.values)[count - 1 : count + 1].tolist()
    if readings.stamps is None:
        return int(following)
    months = readings.stamps[last : following + 1].astype("M8[M]")
    return int(last + np.searchsorted(months, months[-1]) if months[0] < months[-1] else following)


def _blocks(readings: Readings, whole: Readings) -> tuple[Indices, bool]:
    """Where each block starts, and whether blocks are years, in which the seasons cancel."""
    days = readings.days
    years = (days[-1] - days[0]) / YEAR_DAYS
    if whole.annual:
        return np.arange(0, len(days), 1 + len(days) // _MOST_BLOCKS), True
    if years < _FEWEST_YEARS:
        return np.arange(0, len(days), max(1, len(days) // _SHORT_BLOCKS)), False
    length = YEAR_DAYS * (1 + years // _MOST_BLOCKS)
    # A few months at the end join the last year.
    starts = np.arange(days[0] - whole.step / 2, days[-1] - 0.7 * length, length)
    return np.unique(np.searchsorted(days, starts)), True


def _odd_stretch(readings: Readings, levels: Floats, whole: Readings, least: float) -> tuple[int, int] | None:
    """The places between which `levels` stand apart from the rest, by `least` or more."""
    if len(levels) < 12:
        return None
    starts, yearly = _blocks(readings, whole)
    counts = np.diff(starts, append=len(levels))
    means, peaks = np.add.reduceat(levels, starts) / counts, np.maximum.reduceat(levels, starts)
    # A year that lacks a season has a mean of its own.
    covered = np.diff(np.searchsorted(whole.rows, readings.rows[starts]), append=len(whole))
    full = covered >= (0.7 * middle(covered) if whole.step < 35 else 0)
    starts, stops, means, peaks = starts[full], (starts + counts)[full], means[full], peaks[full]
    if len(means) < _FEWEST_YEARS - 1 or np.ptp(means) <= max(least, 1e-9 * abs(means[0])):
        return None
    first, stop = _best_split(means)
    inside = np.zeros(len(means), bool)
    inside[first:stop] = True
    (size, spread), (peak_size, peak_spread) = (_apart(each, inside) for each in (means, peaks))
    weight = np.sqrt((stop - first) * (1 - (stop - first) / len(means)))
    needed = max(_APART if yearly else _APART_IF_SHORT, _SURE / weight) * spread
    if not spread or abs(size) <= max(least, needed):
        return None
    if peak_size / size < _AT_ONCE or abs(peak_size) < max(least, _PEAKS_APART * peak_spread):
        return None
    outside, ends = middle(means[~inside]), [0, len(levels)]
    for side, (edge, level, rise) in enumerate(((first, outside, size), (stop, outside + size, -size))):
        if edge in (0, len(means)):
            continue
        # Either block at the edge may hold the jump. A trend or a long swing changes little over so few.
        near = means[max(0, edge - 2) : edge + 2] / rise
        if near[-2:].max() - near[:2].min() < _AT_ONCE:
            return None
        window = slice(starts[edge - 1], stops[edge])
        ends[side] = window.start + _place(readings.where(window), levels[window] - level, rise)
    # Spikes can move a year's mean and its peak, but not most of its values.
    odd, rest = levels[slice(*ends)] / size, np.delete(levels, slice(*ends)) / size
    if min(len(odd), len(rest)) < _FEWEST_VALUES or ranked(odd, 0.4) - ranked(rest, 0.6) < 0.3:
        return None
    return (0, ends[0]) if ends[1] == len(levels) else (ends[0], ends[1])


def _best_split(means: Floats) -> tuple[int, int]:
    """The stretch whose mean differs most surely from that of the rest."""
    count = len(means)
    sums = np.append(0, np.cumsum(means - means.mean()))
    lengths = np.arange(count + 1)[None, :] - np.arange(count + 1)[:, None]
    gains = (sums[None, :] - sums[:, None]) ** 2 / np.where(
        (lengths > 0) & (lengths < count), lengths * (count - lengths), np.inf
    )
    first, stop = divmod(int(gains.argmax()), count + 1)
    return first, stop


def _apart(levels: Floats, inside: Flags) -> tuple[float, float]:
    """How far those inside lie above the others, and a standard deviation that a few strays do not move."""
    inner, outer = middle(levels[inside]), middle(levels[~inside])
    misses = np.abs(levels - np.where(inside, inner, outer))
    return inner - outer, max(ranked(misses, 0.75) / 1.15, ranked(misses, 0.9) / 3)


def _place(window: Readings, levels: Floats, rise: float) -> int:
    """Where `levels` most likely go from about zero to about `rise`, if each recalls the last."""
    misses = levels - np.where(levels / rise > 0.5, rise, 0)
    variance = max(float(np.mean(misses**2)), 1e-6 * rise**2)
    memory = np.clip(1 - np.mean(np.minimum(np.diff(levels) ** 2, 4 * variance)) / (2 * variance), 0, 0.99)
    news, lasting = levels[1:] - memory * levels[:-1], (1 - memory) * rise
    later = lasting * (2 * news - lasting)
    gains = (rise * (2 * news - rise) + later.sum() - np.cumsum(later)) / (2 * variance * (1 - memory**2))
    if window.stamps is not None:
        # Units and datums are mostly changed with the month or the year.
        for unit, odds in (("M8[M]", 30), ("M8[Y]", 12)):
            gains += np.log(odds) * (np.diff(window.stamps.astype(unit).view(np.intp)) > 0)
    return int(gains.argmax()) + 1


def _measured(readings: Readings, first: int, stop: int) -> Jump:
    """A shift leaves the values' spread as it was, and a new unit changes it with their size."""
    values, kind = readings.values, readings.stated_kind
    odd, rest = values[first:stop], np.append(values[:first], values[stop:])
    (odd_mean, odd_spread), (mean, spread) = _mean_and_spread(odd), _mean_and_spread(rest)
    wider = np.log(spread / odd_spread) if spread and odd_spread else 0.0
    # Few values tell their spread only roughly.
    doubt = 2 / np.sqrt(min(len(odd), len(rest)))
    if kind == "temperature" or (kind == "other" and not readings.quantity.is_level):
        for factor, shift in (*_DEGREES, *((1 / a, -b / a) for a, b in _DEGREES)):
            fits = abs(odd_mean * factor + shift - mean) < max(0.6 * spread, 0.07 * abs(mean - odd_mean))
            if fits and abs(wider - np.log(factor)) < (1 if kind == "temperature" else 0.15):
                return Jump(first, stop, factor, shift, known=True)
    larger = np.log(_size(rest) / _size(odd))
    usual = np.array([each**power for each in _FACTORS.get(kind, _FACTORS["other"]) for power in (1, -1.0)])
    nearest = float(usual[np.abs(np.log(usual) - larger).argmin()])
    # The weather of the two parts differs too, but far less than most units do.
    known = bool(abs(np.log(nearest) - larger) < 0.15 * abs(np.log(nearest)))
    scaled = abs(wider) - abs(wider - larger) > (0 if known else 0.3 + 2 * doubt)
    if kind in _AMOUNTS or (scaled and kind != "temperature"):
        return Jump(first, stop, nearest if known else float(f"{np.exp(larger):.3g}"), 0.0, known)
    # A trend is no part of the jump, so only the years next to it are compared.
    near = max(10, round(5 * YEAR_DAYS / readings.step))
    beside = np.append(values[max(0, first - near) : first], values[stop : stop + near])
    shift = _mean_and_spread(beside)[0] - _mean_and_spread(odd if first else odd[-near:])[0]
    # Where values change slowly, the step itself is a surer measure than wet and dry years.
    steps = np.abs(readings.changes[max(0, stop - 10) : stop + 10])
    if ranked(steps, 0.75) < spread / 3 and abs(readings.changes[stop - 1] - shift) < spread:
        shift = readings.changes[stop - 1] if readings.follow(np.array([stop]))[0] else shift
    return Jump(first, stop, 1.0, float(f"{shift:.4g}"), known=False)


def _without_strays(values: Floats) -> Floats:
    ends = len(values) // 100
    return np.sort(values)[ends : len(values) - ends]


def _mean_and_spread(values: Floats) -> tuple[float, float]:
    kept = _without_strays(values)
    return float(kept.mean()), float(np.abs(kept - kept.mean()).mean())


def _size(values: Floats) -> float:
    return float(_without_strays(np.abs(values[values != 0])).mean()) if values.any() else 1.0
