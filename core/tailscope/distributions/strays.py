"""Does a fit stray from its own largest observations?"""

from collections.abc import Iterator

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


def stray_notes(fit: ReturnLevels, rising: Floats, step: float = 0.0) -> Iterator[Note]:
    """Set the ranks of the largest values against the numbers that the fit expects beyond them.

    `rising` ends with the record's largest values, and each may lie anywhere within half a `step`.
    """
    count = fit.observations
    top = rising[::-1][: min(_CHECKED, count // 3)]
    ranks = np.arange(1, len(top) + 1)
    fewest, most = count * fit.sf([np.nextafter(top + step / 2, np.inf), top - step / 2])
    if gammainc(ranks, most).min() > _UNLIKELY and gammaincc(ranks, fewest).min() > np.exp(-_MANY_MISSING):
        return
    size = _cluster_size(fit.values, rising[-min(_CLUSTERED, len(rising))])
    events = np.maximum(ranks / size, 1)
    too_light, too_heavy = gammainc(events, most / size), gammaincc(events, fewest / size)
    if too_light.min() < _UNLIKELY:
        yield Note(
            f"The fit falls short of the most extreme values: {_tally(too_light, most)}. Its return levels "
            "may be too mild. Check those values for errors or a second kind of event, and compare models.",
            "strays",
            "serious" if too_light.min() < _ALL_BUT_IMPOSSIBLE else "caution",
        )
    elif (
        missing := fewest[0] > max(_MANY_MISSING, _MISSING_EVENTS * size)
    ) or too_heavy.min() < _UNLIKELY / 10:
        middle = np.nanmedian(fit.values)
        far = fit.isf(1 / (count + 1)) - top[0] > _OVERSHOOT * (top[0] - middle)
        found = f"it expects {fewest[0]:,.0f} values beyond everything on record"
        found = found if fewest[0] > 3 else _tally(too_heavy, fewest)
        yield Note(
            f"The fit overshoots the most extreme values: {found}. "
            "Its return levels may be too severe, or the record may have been lucky. Compare other models.",
            "strays",
            "serious" if far and missing and fewest[0] > _FAR_TOO_MANY else "caution",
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
