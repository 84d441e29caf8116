"""One row of a record, and which of several pairs is the rarest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailscope.arrays import Floats
from tailscope.inputs import complete_pairs


@dataclass(frozen=True)
class Observation:
    """Oriented values and their time. `y` is None for one column and NaN if missing."""

    time: pd.Timestamp
    x: float
    y: float | None


def joint_rarity(candidates: list[Floats], record: tuple[Floats, ...]) -> Floats:
    """Minus the number of the record's pairs beyond each candidate; NaN for those that cannot be rarest."""
    x, y = complete_pairs(*record)
    rows = np.flatnonzero(~(np.isnan(candidates[0]) | np.isnan(candidates[1])))
    rows = rows[np.lexsort((-candidates[1][rows], -candidates[0][rows]))]
    heights = candidates[1][rows]
    frontier = rows[heights > np.append(-np.inf, np.maximum.accumulate(heights))[:-1]]
    rarity = np.full(len(candidates[0]), np.nan)
    for row in frontier[:: 1 + len(frontier) // 200]:
        right, above = x > candidates[0][row], y > candidates[1][row]
        # The count expected under independence settles ties.
        rarity[row] = (
            -np.count_nonzero(right & above) - (right.sum() + 1) * (above.sum() + 1) / (len(x) + 2) ** 2
        )
    return rarity
