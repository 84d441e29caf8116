"""A record's largest separate events, and how rare each was."""

import contextlib

import numpy as np
import pandas as pd

from tailscope.assessment.assess import assess
from tailscope.assessment.models import BEST
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_count
from tailscope.records.record import Record
from tailscope.records.separate_events import most_extreme_events


def largest_events(record: Record, count: int = 20) -> pd.DataFrame:
    """The record's largest separate events, the most extreme in x first. Values are as recorded.

    An event is what `select(decluster=True)` counts as one. `time` is its peak, and `start` and `end` are
    its first and last values beyond the threshold; without dates, all three number rows from 0. `y` is the
    second column's most extreme value during the event, or NaN. `return_period` is that of `x`, by the
    model that leads in `assess`, and NaN where years are unknown or no model fits.

    >>> from tailscope import select
    >>> flow = pd.DataFrame({"flow": 1.0}, pd.date_range("2000", "2000-12-31"))
    >>> flow.loc["2000-03-01":"2000-03-03", "flow"] = 5, 9, 7
    >>> flow.loc["2000-10-20", "flow"] = 8
    >>> largest_events(select(flow))[["time", "start", "end", "x"]]
            time      start        end    x
    0 2000-03-02 2000-03-01 2000-03-03  9.0
    1 2000-10-20 2000-10-20 2000-10-20  8.0
    """
    if not isinstance(record, Record):
        raise InputError(f"Events need a record, not a {type(record).__name__}.", "Make one with select.")
    events = most_extreme_events(record, check_count("count", count, 1))
    spans, times = events.spans, record.series.times
    rows = {"time": spans.peak, "start": spans.first, "end": spans.last}
    x, *y = (axis.real(peaks) for axis, peaks in zip(record.axes, events.peaks, strict=True))
    places = {name: each if times is None else times[each] for name, each in rows.items()}
    frame = pd.DataFrame({**places, "x": x, "y": y[0] if y else np.nan, "return_period": np.nan})
    if record.per_year is not None and len(frame):
        # The other models take longer, and lead only where there is no best estimate.
        fitted = assess(record, methods=[BEST.key]).fitted or assess(record).fitted
        with contextlib.suppress(IndexError, FitError):
            frame["return_period"] = fitted[0].return_period(x)
    return frame
