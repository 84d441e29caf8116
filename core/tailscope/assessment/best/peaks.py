"""What a best estimate is fitted to: the separate peaks of a record, and the largest value of each year.

Peaks tell more about a tail, but only annual maxima speak of years when peaks come in bunches. So the two
likelihoods are weighted, by how nearly the peaks fall into years as if by chance.
"""

from dataclasses import dataclass

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.assessment.best import tuned
from tailscope.assessment.best.watched import SAME, Watched
from tailscope.distributions.rounding import recording_step

# Values are pooled into about this many groups, the lowest of them this narrow, for speed.
_GROUPS, _NARROW = 28, 0.05


@dataclass(frozen=True, eq=False)
class Peaks:
    """Excesses over `threshold`, in units of `spread`, as is the `step` to which they were rounded.

    Each of `excesses` was seen `counts` times, and nothing else passed each of `ceilings` in `years` years.
    """

    threshold: float
    spread: float
    step: float
    excesses: Floats
    counts: Floats
    ceilings: Floats
    years: Floats


def find_peaks(watched: Watched) -> Peaks | None:
    """The weighted peaks and maxima, or None if too few differ."""
    if len(np.unique(watched.maxima)) < 3:
        return None
    noise, years = SAME * float(np.ptp(watched.values)), watched.covered_years
    (peaks, peak_years), maxima = watched.separate_peaks, watched.maxima
    peak_floor = _floor(peaks, _wanted_peaks(watched), noise)
    # The lowest maxima are only counted: they say little about floods.
    watched_well = maxima[watched.well_watched]
    annual_floor = _floor(watched_well, (1 - tuned.CENSORED_SHARE) * len(watched_well), noise)
    if peak_floor is None or annual_floor is None:
        if (floor := peak_floor if annual_floor is None else annual_floor) is None:
            return None
        trust, peak_floor, annual_floor = float(annual_floor is None), floor, floor
    else:
        trust = _trust(watched, np.bincount(peak_years[peaks > peak_floor], minlength=len(maxima)))
    peaks, passing = peaks[peaks > peak_floor], maxima > annual_floor

    step = recording_step(np.append(peaks, maxima[passing & (maxima <= peak_floor)]) if trust else maxima)
    if step:
        peak_floor = max(peak_floor, peaks.min(initial=maxima.max()) - step / 2)
        annual_floor = max(annual_floor, maxima[passing].min() - step / 2)
    seen = (1 - trust) * watched.exposures[passing]
    excesses, counts = _tally(noise, (peaks, trust), (maxima[passing], 1 - trust))
    ceilings, quiet = _tally(
        noise,
        (np.array([peak_floor]), trust * years),
        (np.array([annual_floor]), max((1 - trust) * years - seen.sum(), 1e-9)),
        (np.maximum(maxima[passing] - step / 2, annual_floor), seen / 2),
        (maxima[passing] + step / 2, seen / 2),
    )
    threshold = float(ceilings[0])
    spread = float(np.average(excesses, weights=counts)) - threshold
    excesses, ceilings = (excesses - threshold) / spread, (ceilings - threshold) / spread
    return Peaks(threshold, spread, step / spread, *_pooled(excesses, counts), *_pooled(ceilings, quiet))


def _wanted_peaks(watched: Watched) -> float:
    wanted = max(tuned.PEAKS_A_YEAR * watched.record_years, tuned.WANTED_PEAKS)
    if watched.kind == "events":
        return wanted
    return max(min(wanted, len(watched.values) / tuned.ROWS_A_PEAK), watched.record_years)


def _floor(values: Floats, wanted: float, noise: float) -> float | None:
    """Just above the largest value that is left out when about this many are kept. One always is.

    Ties may push it lower, to keep two different values and at least half as many as wanted.
    """
    falling = np.sort(values)[::-1]
    kept = 1 + np.flatnonzero(-np.diff(falling) > 2 * noise)[1:]
    if not len(kept := kept[kept >= tuned.FEWEST_PEAKS]):
        return None
    best = np.clip(np.searchsorted(kept, wanted, "right") - 1, np.searchsorted(kept, wanted / 2), None)
    return float(falling[kept[min(int(best), len(kept) - 1)]] + noise)


def _trust(watched: Watched, counts: Indices) -> float:
    if watched.kind == "events" and not watched.dated:
        return 1.0
    if watched.kind != "events" and watched.per_year < tuned.ROWS_A_PEAK:
        return 0.0
    # A season has room for few long windows, so their count is not left to chance.
    if watched.days_apart > tuned.LONGEST_GAP:
        return 0.0
    rate = counts.sum() / watched.covered_years
    squares = np.sum((counts - rate * watched.exposures) ** 2) + rate**2 * watched.quiet_years
    return float(np.interp(squares / counts.sum(), tuned.DISPERSIONS, tuned.TRUSTS))


def _tally(noise: float, *groups: tuple[Floats, Floats | float]) -> tuple[Floats, Floats]:
    """The distinct values that have any weight, rising, and the sum of each one's weights."""
    values = np.concatenate([values for values, _ in groups])
    weights = np.concatenate([np.broadcast_to(weight, values.shape) for values, weight in groups])
    order = np.argsort(values)
    order = order[weights[order] > 0]
    starts = np.flatnonzero(np.diff(values[order], prepend=-np.inf) > 2 * noise)
    return values[order][starts], np.add.reduceat(weights[order], starts)


def _pooled(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Close neighbours at their mean, for speed. The largest values and the smallest stay apart."""
    if len(values) <= _GROUPS:
        return values, weights
    ranks = np.linspace(0, 1, _GROUPS)
    by_rank = len(values) - np.ceil(len(values) ** ranks).astype(np.intp)
    by_height = np.searchsorted(values, _NARROW * np.arange(1, 9) ** 1.5)
    starts = np.unique(np.clip(np.concatenate([[0, 1], by_rank, by_height]), 0, len(values) - 1))
    pooled = np.add.reduceat(weights, starts)
    return np.add.reduceat(values * weights, starts) / pooled, pooled
