"""The stations of a table and the cells of a grid share their times, which need to be judged only once."""

from functools import lru_cache

import numpy as np

from tailscope.arrays import Flags, Floats
from tailscope.timing.calendars import Stamps
from tailscope.timing.years import Sampling, find_sampling

_MOST_REMEMBERED = 500_000


class _Ticks(bytes):
    def __hash__(self) -> int:
        """Comparing them all is quicker than hashing them all."""
        return len(self)


def column_sampling(
    stamps: Stamps, values: Floats, *, kind: str | None, within: Flags, calendar: str, watched: Stamps | None
) -> Sampling | None:
    """`find_sampling`, at once if the last complete column had the same times."""
    if watched is None and len(stamps) <= _MOST_REMEMBERED and not np.isnan(values).any():
        found = _settled_by_times(
            _Ticks(stamps.tobytes()), stamps.dtype.str, kind, within.tobytes(), calendar
        )
        if found is not None:
            return found
    return find_sampling(stamps, values, kind=kind, within=within, calendar=calendar, watched=watched)


@lru_cache(maxsize=1)
def _settled_by_times(
    times: bytes, unit: str, kind: str | None, within: bytes, calendar: str
) -> Sampling | None:
    """The sampling of an unbroken regular series, which no values could change. None for any other."""
    stamps = np.frombuffer(times, unit)
    found = find_sampling(stamps, kind=kind, within=np.frombuffer(within, bool), calendar=calendar)
    if found is None or found.kind != "regular" or found.notes or found.step_changes:
        return None
    return found if found.unbroken(stamps) else None
