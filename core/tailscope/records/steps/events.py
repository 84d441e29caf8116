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


def count_events(record: Record, chosen: Selection, _: pd.DataFrame) -> Record:
    if record.kind == "annual":
        return record.noted("Annual maxima are separate events already.", "declustered")
    series, sampling = record.series, record.series.samplings[0]
    positions, run_length = np.arange(record.rows), _RUN_DAYS
    if sampling is not None:
        steps = np.diff(series.stamps) / DAY / sampling.step
        # Rounding each interval suits jittered steps; rows closer than a step need the running time.
        elapsed = np.cumsum(np.round(steps)) if (steps > 0.5).all() else np.round(np.cumsum(steps))
        positions = np.append(0, elapsed).astype(np.intp)
        run_length = min(max(1, round((_RUN_DAYS if sampling.step > 0.9 else 1) / sampling.step)), 1_000_000)
    rows, columns, summary = decluster(
        list(series.columns), positions, chosen.run_length or run_length, chosen.decluster_quantile
    )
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
    events = Rows(None if series.times is None else series.times[rows], tuple(columns))
    return replace(record, events=events, kind="events", declustering=summary)
