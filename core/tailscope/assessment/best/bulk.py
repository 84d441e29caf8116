"""The shape of a record's commoner large values, which hints at that of its rarest."""

import numpy as np

from tailscope.assessment.best import tuned
from tailscope.assessment.best.watched import SAME, Watched
from tailscope.distributions.lmoments import sample_lmoments
from tailscope.timing.calendars import YEAR_DAYS


def top_shape(record: Watched) -> tuple[float, float] | None:
    """The shape of the top twentieth of days by L-moments, and its error, if they outnumber the peaks."""
    if record.per_year < tuned.FEWEST_A_YEAR:
        return None
    watched = record.whole_years()
    ordered = np.sort(watched.daily_highs)
    # A list of events leaves out most of the days that were watched.
    days = YEAR_DAYS * watched.record_years if watched.kind == "events" else len(ordered)
    wet = np.count_nonzero(ordered > ordered[0] + SAME * np.ptp(ordered))
    count = int(min(tuned.TOP_SHARE * days, tuned.MOST_OF_WET_DAYS * wet))
    if count < max(tuned.FEWEST_AT_TOP, tuned.PEAKS_A_YEAR * watched.record_years):
        return None
    # Equal values are spread evenly over their rounding interval.
    firsts = np.flatnonzero(np.append(True, ordered[1:] > ordered[:-1]))
    edges = np.append((ordered[firsts] + ordered[np.maximum(firsts - 1, 0)]) / 2, ordered[-1])
    ranks = len(ordered) - count + np.append(0, np.arange(count) + 0.5)
    top = np.interp(ranks, np.append(firsts, len(ordered)), edges)
    mean, spread, _ = sample_lmoments(top[1:] - top[0])
    if not spread > 0:
        return None
    events = max(int(np.count_nonzero(watched.separate_peaks[0] >= top[0])), 1)
    return max(float(2 - mean / spread), -1.0), tuned.TOP_ERROR / events**0.5
