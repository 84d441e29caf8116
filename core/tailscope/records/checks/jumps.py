"""A lasting jump of the whole record, as from a change of datum or unit."""

from typing import NamedTuple

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.records.checks.readings import Readings, middle, ranked
from tailscope.timing.calendars import DAY, YEAR_DAYS

_FEWEST_YEARS, _MOST_BLOCKS, _SHORT_BLOCKS = 8, 160, 40
# The jump, in standard deviations of the yearly means, in standard errors, and in those of the yearly peaks.
_APART, _SURE, _PEAKS_APART = 3.5, 10, 2.0
# More is asked of scattered years, and of a record so short that a season can pass for a jump.
_FAR_APART = 8
# The share of the jump that must be made at once, and that the peaks must make too.
_AT_ONCE = 0.55
_SMALLEST_FACTOR, _FEWEST_VALUES, _BLURRED_DAYS = 1.5, 4, 60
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
    """Stretches whose values match the others once multiplied by `factor` and shifted.

    `edges` holds the place of each one's first value, and the place after its last. The latest values are
    never among them.
    """

    edges: Indices
    factor: float
    shift: float
    known: bool
    """Whether that is the conversion between two usual units, and not only an estimate."""


def find_jump(readings: Readings) -> Jump | None:
    values, kind, found = readings.values, readings.stated_kind, None
    if kind != "temperature" and (readings.rising[0] >= 0 or not readings.annual):
        sized = readings if values.all() else readings.where(values != 0)
        if places := _jumps(sized, np.log(np.abs(sized.values)), readings, np.log(_SMALLEST_FACTOR)):
            found = _measured(readings, [_among_zeros(readings, place) for place in places])
    # A shift may show in the logarithms too, but the values themselves date it better.
    if kind in _AMOUNTS or (found and found.factor != 1 and not found.shift):
        return found
    places = _jumps(readings, values, readings, 0)
    return _measured(readings, places) if places else found


def _among_zeros(readings: Readings, count: int) -> int:
    """Where the first `count` values other than zero end: with a month, if dry days leave that open."""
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


def _jumps(readings: Readings, levels: Floats, whole: Readings, least: float) -> list[int]:
    """The places where `levels` go from one height to another or back, by `least` or more."""
    if len(levels) < 12:
        return []
    starts, yearly = _blocks(readings, whole)
    counts = np.diff(starts, append=len(levels))
    means, peaks = np.add.reduceat(levels, starts) / counts, np.maximum.reduceat(levels, starts)
    # A year that lacks a season has a mean of its own.
    covered = np.diff(np.searchsorted(whole.rows, readings.rows[starts]), append=len(whole))
    full = covered >= (0.7 * middle(covered) if whole.step < 35 else 0)
    starts, stops, means, peaks = starts[full], (starts + counts)[full], means[full], peaks[full]
    if len(means) < _FEWEST_YEARS - 1 or np.ptp(means) <= max(least, 1e-9 * abs(means[0])):
        return []
    splits = [(_best_stretch(means), _APART if yearly else _FAR_APART)]
    if yearly and not whole.annual:
        splits.insert(0, (_higher_group(means), _FAR_APART))
    elif readings.quantity.kind == "snow" and not yearly:
        return []
    for inside, apart in splits:
        if not (size := _rise(means, peaks, inside, apart, least)):
            continue
        outside, places = middle(means[~inside]), list[int]()
        for edge in np.flatnonzero(inside[1:] != inside[:-1]) + 1:
            level, rise = (outside, size) if inside[edge] else (outside + size, -size)
            # Either block at the edge may hold the jump. A trend or a long swing changes little over so few.
            near = means[max(0, edge - 2) : edge + 2] / rise
            if near[-2:].max() - near[:2].min() < _AT_ONCE:
                return []
            window = slice(max([starts[edge - 1], *places]), stops[edge])
            if window.stop - window.start < 2:
                return []
            places.append(window.start + _place(readings.where(window), levels[window] - level, rise))
        # Spikes can move a year's mean and its peak, but not most of its values.
        odd = _alternate(places, len(levels)) != inside[-1]
        if np.diff([0, *places, len(levels)]).min() < _FEWEST_VALUES:
            continue
        if (middle(levels[odd]) - middle(levels[~odd])) / size > _AT_ONCE:
            return places
    return []


def _alternate(places: list[int], count: int) -> Flags:
    """Which values lie an odd number of these places before the end."""
    return np.repeat(np.arange(len(places), -1, -1) % 2 == 1, np.diff([0, *places, count]))


def _best_stretch(means: Floats) -> Flags:
    """The stretch whose mean differs most surely from that of the rest."""
    count = len(means)
    sums, places = np.append(0, np.cumsum(means - means.mean())), np.arange(count + 1)
    lengths = places[None, :] - places[:, None]
    sizes = np.where((lengths > 0) & (lengths < count), lengths * (count - lengths), np.inf)
    first, stop = divmod(int(((sums[None, :] - sums[:, None]) ** 2 / sizes).argmax()), count + 1)
    return (places[:-1] >= first) & (places[:-1] < stop)


def _higher_group(means: Floats) -> Flags:
    """The upper of the two groups that fit best, wherever their years lie."""
    rising, below = np.sort(means), np.arange(1, len(means))
    gains = np.cumsum(rising - rising.mean())[:-1] ** 2 / (below * below[::-1])
    return np.asarray(means > rising[gains.argmax()])


def _rise(means: Floats, peaks: Floats, inside: Flags, apart: float, least: float) -> float:
    """How far the blocks inside lie above the others, or zero unless their means and peaks both show it."""
    size, spread = _apart(means, inside)
    weight = np.sqrt(np.count_nonzero(inside) * (1 - inside.mean()))
    if not spread or abs(size) <= max(least, max(apart, _SURE / weight) * spread):
        return 0.0
    peak_size, peak_spread = _apart(peaks, inside)
    # A very clear jump of the means needs only to matter to the peaks.
    needed = _PEAKS_APART * peak_spread * (0.5 if abs(size) > _FAR_APART * spread else 1)
    return size if peak_size / size >= _AT_ONCE and abs(peak_size) >= max(least, needed) else 0.0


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


def _by_whole_years(readings: Readings, places: list[int]) -> list[int]:
    """Where most jumps come with the new year, so do those that a spell of odd weather has blurred."""
    if readings.stamps is None or len(places) < 3:
        return places
    years = (readings.stamps[places] + 182 * DAY).astype("M8[Y]")
    firsts = np.searchsorted(readings.stamps, years.astype(readings.stamps.dtype)).clip(1, len(readings) - 1)
    near = np.abs(readings.days[firsts] - readings.days[places]) < _BLURRED_DAYS
    return sorted(np.where(near, firsts, places).tolist()) if np.mean(firsts == places) > 0.5 else places


def _measured(readings: Readings, places: list[int]) -> Jump:
    """A shift leaves the values' spread as it was, and a new unit changes it with their size."""
    values, kind = readings.values, readings.stated_kind
    places = _by_whole_years(readings, places)
    edges, inside = np.array([0] * (len(places) % 2) + places), _alternate(places, len(values))
    odd, rest, stop = values[inside], values[~inside], places[-1]
    (odd_mean, odd_spread), (mean, spread) = _mean_and_spread(odd), _mean_and_spread(rest)
    wider = np.log(spread / odd_spread) if spread and odd_spread else 0.0
    # Few values tell their spread only roughly.
    doubt = 2 / np.sqrt(min(len(odd), len(rest)))
    if kind == "temperature" or (kind == "other" and not readings.quantity.is_level):
        # A short part may be one season, or a few warm years.
        slack = 0.15 if kind == "temperature" else 0.07
        for factor, shift in (*_DEGREES, *((1 / a, -b / a) for a, b in _DEGREES)):
            fits = abs(odd_mean * factor + shift - mean) < max(0.6 * spread, slack * abs(mean - odd_mean))
            if fits and abs(wider - np.log(factor)) < (1 if kind == "temperature" else 0.15):
                return Jump(edges, factor, shift, known=True)
    larger = np.log(_size(rest) / _size(odd))
    usual = np.array([each**power for each in _FACTORS.get(kind, _FACTORS["other"]) for power in (1, -1.0)])
    nearest = float(usual[np.abs(np.log(usual) - larger).argmin()])
    # The weather of the two parts differs too, but far less than most units do.
    known = bool(abs(np.log(nearest) - larger) < 0.15 * abs(np.log(nearest)))
    scaled = abs(wider) - abs(wider - larger) > (0 if known else 0.3 + 2 * doubt)
    if kind in _AMOUNTS or (scaled and kind != "temperature"):
        return Jump(edges, nearest if known else float(f"{np.exp(larger):.3g}"), 0.0, known)
    # A trend is no part of the jump, so only the years next to it are compared.
    near = max(10, round(5 * YEAR_DAYS / readings.step))
    shift = _mean_and_spread(values[stop : stop + near])[0] - _mean_and_spread(odd[-near:])[0]
    # Where values change slowly, the step itself is a surer measure than wet and dry years.
    steps = np.abs(readings.changes[max(0, stop - 10) : stop + 10])
    if ranked(steps, 0.75) < spread / 3 and abs(readings.changes[stop - 1] - shift) < spread:
        shift = readings.changes[stop - 1] if readings.follow(np.array([stop]))[0] else shift
    return Jump(edges, 1.0, float(f"{shift:.4g}"), known=False)


def _without_strays(values: Floats) -> Floats:
    ends = len(values) // 100
    return np.sort(values)[ends : len(values) - ends]


def _mean_and_spread(values: Floats) -> tuple[float, float]:
    kept = _without_strays(values)
    return float(kept.mean()), float(np.abs(kept - kept.mean()).mean())


def _size(values: Floats) -> float:
    return float(_without_strays(np.abs(values[values != 0])).mean()) if values.any() else 1.0
