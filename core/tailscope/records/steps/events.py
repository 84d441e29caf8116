"""Each cluster of extremes as one event."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.notes import percent
from tailscope.records.clusters import decluster
from tailscope.records.record import Record, Rows
from tailscope.records.settings import Selection
from tailscope.timing.calendars import DAY

_RUN_DAYS = 3


def without_overlap(record: Record) -> Record:
    """The record as a fit to all its values needs it: windows that overlap become one event."""
    return count_events(record, Selection()) if record.overlap and not record.declustering else record


def count_events(record: Record, chosen: Selection, _: pd.DataFrame | None = None) -> Record:
    if record.kind == "annual":
        return record.noted("Annual maxima are separate events already.", "declustered")
    series, sampling = record.series, record.series.samplings[0]
    positions, run_length, shared = np.arange(record.rows), _RUN_DAYS, 0
    if sampling is not None:
        steps = np.diff(series.stamps) / DAY / sampling.step
        # Rounding each interval suits jittered steps; rows closer than a step need the running time.
        elapsed = np.cumsum(np.round(steps)) if (steps > 0.5).all() else np.round(np.cumsum(steps))
        positions = np.append(0, elapsed).astype(np.intp)
        coarsest = np.quantile(sampling.row_days(series.stamps), 0.99) if sampling.step_changes else 0
        quiet_days = max(_RUN_DAYS if max(sampling.step, coarsest) > 0.9 else 1, coarsest)
        # Windows that share a row belong to one event, whatever run length is asked for.
        shared = round(record.overlap / sampling.step)
        run_length = min(max(1, round(quiet_days / sampling.step)) + shared, 1_000_000)
    run_length = max(chosen.run_length or run_length, shared)
    rows, columns, summary = decluster(list(series.columns), positions, run_length, chosen.decluster_quantile)
    record = record.noted(
        f"Declustered: {summary.exceedances:,} rows beyond the {percent(summary.quantile)} quantile form "
        f"{summary.clusters:,} events, each ended by {summary.run_length:,} quiet steps. With the smaller "
        f"peaks there are {summary.events:,} events, and quantiles refer to these.",
        "declustered",
    )
    if record.y is not None:
        note = "Each pair holds the two extremes of one event, which need not have come at one time."
        record = record.noted(note, "declustered")
    if record.per_year is not None:
        years, count = (record.rows - record.missing_x) / record.per_year, int((~np.isnan(columns[0])).sum())
        reason = f"{count:,} events in {years:,.1f} years of data, gaps aside."
        record = replace(record, per_year=count / years, per_year_reason=reason)
    times = None if series.times is None else series.times[rows]
    events = Rows(times, tuple(columns), end_intervals=series.end_intervals)
    return replace(record, events=events, kind="events", declustering=summary)
