"""Which kind of quantity a column's values look like, where its name and unit leave that open.

The limits lie between the kinds' features on the real stations that docs/selection.md lists.
"""

import numpy as np

from tailscope.arrays import Flags, Floats, Indices
from tailscope.distributions.lmoments import sample_lmoments
from tailscope.reading.conversions import LENGTH, SPEED, Unit
from tailscope.timing.calendars import YEAR_DAYS

_ROWS_JUDGED, _DAYS_JUDGED = 500_000, 12_000
# A day is dry below this share of a very wet day, which covers round-off and a weather model's drizzle.
_DRY = 0.01
# In metres. The wettest day of a year lies between these, and a year's highest wave or tide above them.
_YEARLY_RAIN = 0.01, 0.35
# In m/s. Currents are slower on average.
_CALM = 2


def resembled_kind(values: Floats, days: Indices | None, unit: Unit | None, possible: tuple[str, ...]) -> str:
    """One of the `possible` kinds, or "". Without a unit, the scale of the values does not matter."""
    if days is None or len(values) < 5 or not np.ptp(values):
        return ""
    values, days = values[-_ROWS_JUDGED:], days[-_ROWS_JUDGED:]
    firsts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))[-_DAYS_JUDGED:]
    highs, days = np.maximum.reduceat(values, firsts), days[firsts]
    if len(highs) < 5 or not np.ptp(highs):
        return ""
    ordered, follows = np.sort(highs), np.diff(days) == 1
    mean, spread, third = map(float, sample_lmoments(ordered))
    amount, skewness = ordered[0] >= -_DRY * ordered[-1] and ordered[-1] > 0, third / spread
    if unit and "wind" in possible and amount and mean * unit.size > _CALM:
        return "wind"
    if follows.mean() < 0.2 or np.count_nonzero(follows) < 30:
        # Peaks alone have only their size to go by.
        yearly = amount and spread > 0.09 * mean and np.median(np.diff(days)) > 45
        size = mean * unit.size if yearly and unit and unit.powers == LENGTH else 0
        return "rain" if _YEARLY_RAIN[0] < size < _YEARLY_RAIN[1] else ""
    wet = highs > _DRY * ordered[-1 - len(ordered) // 200]
    memory = _memory(highs, follows)
    if amount and "rain" in possible and _showery(highs, wet, np.diff(days), skewness):
        return "rain"
    if amount and "snow" in possible and wet.mean() < 0.85 and memory > 0.995:
        return "snow"
    cycle = _annual_cycle(highs, days)
    # A depth that behaves like a river may as well be its stage, or a wave.
    flowing = "flow" in possible and (unit is None or unit.powers == SPEED)
    if amount and flowing and skewness > 0.3 and memory > 0.4 and (cycle > 0.02 or memory > 0.6):
        return "flow"
    varied_amount = amount and spread > 0.22 * mean and skewness > 0.07
    if "temperature" in possible and cycle > 0.22 and -0.3 < skewness < 0.26 and not varied_amount:
        return "temperature"
    return ""


def _showery(highs: Floats, wet: Flags, waits: Indices, skewness: float) -> bool:
    """Wet days come in spells, and their amounts jump about. A river that runs dry recedes smoothly."""
    follows = waits == 1
    both = wet[1:] & wet[:-1] & follows
    if np.count_nonzero(both) < 3:
        return False
    # A list of wet days leaves the dry ones out. They too come in spells, as scattered gaps do not.
    filled = 1 / np.minimum(waits, 30).mean()
    listed = skewness > 0.25 and filled + 0.05 < follows.mean() < 0.85 and wet.mean() > 0.7
    in_spells = skewness > 0.4 and wet.mean() < 0.9 and _memory(wet.astype(float), follows) > 0.07
    logs = np.log(highs, where=wet, out=np.zeros(len(highs)))
    return bool(listed or in_spells) and bool(np.diff(logs)[both].var() > 0.7 * logs[wet].var())


def _memory(values: Floats, follows: Flags) -> float:
    """The correlation of one day with the next."""
    return 1 - float(np.diff(values)[follows].var() / values.var()) / 2


def _annual_cycle(highs: Floats, days: Indices) -> float:
    """The share of the variance that the time of year explains, beyond what chance would."""
    months = np.floor(days * (12 / YEAR_DAYS)).astype(np.intp) % 12
    explained = np.bincount(months, highs - highs.mean()) ** 2 @ (1 / np.maximum(np.bincount(months), 1))
    return float(explained / highs.var() - 25) / len(highs)
