"""A record's separate events, by the rule with which `select` counts them."""

from dataclasses import dataclass, replace

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.inputs import check_choice
from tailscope.records.clusters import Declustering, Spans
from tailscope.records.record import Record
from tailscope.records.settings import Selection
from tailscope.records.steps.events import count_events
from tailscope.timing.calendars import wall_clock, year_blocks


@dataclass(frozen=True, eq=False)
class SeparateEvents:
    """The rows of `record.series` that each event takes, and each column's oriented peak, as recorded."""

    spans: Spans
    peaks: tuple[Floats, ...]
    rule: Declustering | None

    def __len__(self) -> int:
        return len(self.spans.peak)


def most_extreme_events(record: Record, count: int, column: str = "x") -> SeparateEvents:
    """Up to `count` events, the most extreme in `column` first. Of equal ones, the earlier comes first.

    If the record counts events, these are its own. Otherwise `column` alone decides what an event is, so
    that adding a second column changes nothing of the first one's.
    """
    number = int(check_choice("column", column, ("x", "y")[: len(record.axes)]) == "y")
    rule = _rule(record, number)
    spans = (rule and rule.spans) or Spans.of_single_rows(np.arange(len(record.series.columns[0])))
    columns = [_recorded_series(record, each) for each in range(len(record.axes))]
    if record.events is not None:
        peaks = [record.as_recorded(each) for each in "xy"[: len(columns)]]
    else:
        peaks = [spans.maxima(values) for values in columns]
        peaks[number] = columns[number][spans.peak]
    order = _largest_first(peaks[number], count)
    spans, peaks = spans.take(order), [each[order] for each in peaks]
    if record.within:
        other = 1 - number
        near = replace(record.series, columns=tuple(columns)).nearby(other, record.within)
        peaks[other] = np.fmax(peaks[other], near[spans.peak])
    return SeparateEvents(spans, tuple(peaks), rule)


def _recorded_series(record: Record, number: int) -> Floats:
    """A column of `record.series`, before any move to another climate."""
    values, axis, times = record.series.columns[number], record.axes[number], record.series.times
    if record.climate is None or times is None:
        return values
    years = year_blocks(wall_clock(times), record.year_start)
    return axis.oriented(record.climate.recorded(axis.real(values), years, number))


def _rule(record: Record, number: int) -> Declustering | None:
    """None where each row is an event, or where all are equal."""
    if record.events is not None:
        return record.declustering
    rows, values = record.series, record.series.columns[number]
    # Nothing tells how close the rows of an undated list are.
    if record.kind == "annual" or (record.kind == "events" and rows.times is None):
        return None
    if not (below := np.count_nonzero(values < np.nanmax(values))):
        return None
    # A gauge that tops out has no value beyond the usual threshold.
    quantile = min(Selection.decluster_quantile, (below - 0.5) / (np.count_nonzero(~np.isnan(values)) - 1))
    alone = replace(rows, columns=(values,), samplings=(rows.samplings[number],))
    record = replace(record, axes=(record.axes[number],), series=alone)
    return count_events(record, Selection(decluster_quantile=quantile)).declustering


def _largest_first(values: Floats, count: int) -> Indices:
    present = np.flatnonzero(~np.isnan(values))
    return present[np.argsort(-values[present], kind="stable")[:count]]
