"""The steps of `select`, in the order in which they are applied."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from tailscope.records.record import Record
from tailscope.records.settings import Selection
from tailscope.records.steps import (
    annual_cycle,
    climate,
    corrections,
    days,
    duration,
    events,
    exclusions,
    period,
    quantities,
    soundness,
    together,
)


class Step(NamedTuple):
    apply: Callable[[Record, Selection, pd.DataFrame], Record]
    """Takes the record so far, the selection and the whole table."""
    options: tuple[str, ...] = ()
    """The step runs if one of these is set, and always if there are none."""
    needs_dates: str = ""
    """What to call the step when refusing data without dates."""


STEPS = (
    Step(exclusions.leave_out, ("exclude",), "leaving dates out"),
    Step(corrections.take_differences, ("differences",)),
    Step(corrections.adjust_values, ("adjust",), "an adjustment"),
    Step(corrections.keep_valid_values, ("valid",)),
    Step(quantities.tell_quantities),
    Step(soundness.check_columns),
    Step(days.take_daily_values, ("daily", "daily_y"), "daily values"),
    Step(duration.take_windows, ("duration",), "a duration"),
    Step(annual_cycle.remove_cycle, ("remove_cycle",), "the removal of the annual cycle"),
    Step(period.turn_low_extremes),
    Step(period.keep_months_and_dates),
    Step(period.count_years),
    Step(soundness.note_daily_means),
    Step(climate.move_to_climate, ("climate", "warming"), "a move to another climate"),
    Step(events.count_events, ("decluster",)),
    Step(together.pair_within, ("within",), "a window for pairs"),
)
