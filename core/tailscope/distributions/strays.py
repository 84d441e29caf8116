"""Does a fit stray from its own largest observations?"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.notes import Note

_CHECKED = 10
_CLUSTERED = 20
# Set by simulation. The false alarms are in docs/accuracy/gpd-gev.md.
_UNLIKELY, _ALL_BUT_IMPOSSIBLE = 2e-3, 1e-5
_MANY_MISSING, _FAR_TOO_MANY = 6, 8
_MISSING_EVENTS = 1.5
_OVERSHOOT = 0.25


class Stray(NamedTuple):
    """How a fit strays, in words. `missing` is the number of values that it expects beyond the record."""

    too_mild: bool
    found: str
    chance: float
    missing: float = 0.0


def find_stray(
    sf: Callable[[Floats], Floats],
    count: float,
    rising: Floats,
    step: float,
    cluster_size: Callable[[], float] = lambda: 1.0,
    unlikely: float = _UNLIKELY,
) -> Stray | None:
    """Set the ranks of the largest of `count` values against the numbers that a fit expects beyond them.

    `rising` ends with the record's largest values, and each may lie anywhere within half a `step`.
    """
    top = rising[::-1][: int(np.clip(count / 3, 1, _CHECKED))]
    ranks = np.arange(1, len(top) + 1)
    fewest, most = count * sf(np.array([np.nextafter(top + step / 2, np.inf), top - step / 2]))
    if gammainc(ranks, most).min() > unlikely and gammaincc(ranks, fewest).min() > np.exp(-_MANY_MISSING):
        return None
    size = cluster_size()
    events = np.maximum(ranks / size, 1)
    too_light, too_heavy = gammainc(events, most / size), gammaincc(events, fewest / size)
    if too_light.min() < unlikely:
        return Stray(True, _tally(too_light, most), too_light.min())
    missing = fewest[0] if fewest[0] > max(_MANY_MISSING, _MISSING_EVENTS * size) else 0.0
    if not missing and too_heavy.min() >= unlikely / 10:
        return None
    found = f"it expects {fewest[0]:,.0f} values beyond everything on record"
    return Stray(False, found if fewest[0] > 3 else _tally(too_heavy, fewest), too_heavy.min(), missing)


def stray_notes(fit: ReturnLevels, rising: Floats, step: float = 0.0) -> Iterator[Note]:
    """What `find_stray` says of a fit to observations, whose extremes may come in clusters."""
    size = partial(_cluster_size, fit.values, rising[-min(_CLUSTERED, len(rising))])
    if not (stray := find_stray(fit.sf, fit.observations, rising, step, size)):
        return
    if stray.too_mild:
        yield Note(
            f"The fit falls short of the most extreme values: {stray.found}. Its return levels "
            "may be too mild. Check those values for errors or a second kind of event, and compare models.",
            "strays",
            "serious" if stray.chance < _ALL_BUT_IMPOSSIBLE else "caution",
        )
        return
    overshoot = fit.isf(1 / (fit.observations + 1)) - rising[-1]
    far = overshoot > _OVERSHOOT * (rising[-1] - np.nanmedian(fit.values))
    yield Note(
        f"The fit overshoots the most extreme values: {stray.found}. "
        "Its return levels may be too severe, or the record may have been lucky. Compare other models.",
        "strays",
        "serious" if far and stray.missing > _FAR_TOO_MANY else "caution",
    )


def _tally(chances: Floats, expected: Floats) -> str:
    worst = int(chances.argmin())
    if not expected[worst] > 1e-6:
        return "it all but rules out a value that is on record"
    return (
        f"where it expects {wording.number(expected[worst], 2)} to reach a level, the record has {worst + 1}"
    )


def _cluster_size(record: Floats, lowest: float) -> float:
    """How many of the largest values an event holds. It ends after 1/1000 of the record without any."""
    rows = np.flatnonzero(record >= lowest)
    return len(rows) / (1 + int(np.count_nonzero(np.diff(rows) > len(record) // 1000)))
