"""The Data tab: the record, and how it was read and selected."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from tailscope import wording
from tailscope.notes import named
from tailscope.table import Table
from tailscope_dashboard.plots.chart import Chart, Grid, Remark
from tailscope_dashboard.plots.left_out import (
    scatter_with_excluded,
    series_with_excluded,
    with_set_aside,
    with_spans,
)
from tailscope_dashboard.plots.record import (
    has_seasons,
    histogram_chart,
    linked_series,
    scatter_chart,
    season_chart,
)
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common, data_details
from tailscope_dashboard.tabs.tab import Action, Detail, Tab, View

MOST_COLUMNS_LISTED = 40
CHANGE_VALUES = (
    "differences",
    "adjust",
    "daily",
    "daily_y",
    "duration",
    "remove_cycle",
    "climate",
    "warming",
)


class DataTab(Tab):
    key, title = "record", "Data"
    main = ("log",)
    overlays_pin = speaks_of_one_climate = False
    explanation = (
        "Check the record before you trust a fit: wrong units, a code for missing values or a change of "
        "instrument all end up in the tail. Hover over a point for its date and values.",
        "Drag across a plot, or along the strip under the series, to zoom. Every corner of the line is a "
        "real value at its own time, every value is drawn once they fit, and gaps stay open.",
        "Choose Drag to select, and the rows under a drag light up in the other plots. Months are always "
        "selected, on the plot of when in the year. Leave out only what is wrong or does not belong: without "
        "its real extremes, a record gives levels that are too mild.",
        "Every method assumes that the climate of the record does not change. If the extremes show a trend, "
        "a note says so; pin one period and compare it with another.",
    )

    actions: ClassVar[Mapping[str, Action]] = {
        "all_dates": Action("Use all dates and months", "Undo the choice of a period and a season."),
        "put_back": Action(
            "Put everything back",
            "Fit all the dates that were left out again. The sidebar puts them back one by one.",
        ),
    }

    log = common.log_axes()

    def hidden(self, scene: Scene) -> set[str]:
        return set() if common.allows_log_axes(scene.data) else {"log"}

    def view(self, scene: Scene) -> View:
        data, stage, source = scene.data, scene.stage, scene.dataset.source
        log = self.log and common.allows_log_axes(data)
        details: dict[str, Detail] = {}
        if "y" in data.columns:
            details["Both together"] = lambda: scatter_with_excluded(scatter_chart(data, log), data)
        for column in data.columns if stage(has_seasons, data) else ():
            details[f"When in the year: {column.upper()}"] = partial(stage, season_chart, data, column, log)
        for column in data.columns:
            details[f"Histogram of {column.upper()}"] = partial(
                stage, histogram_chart, data, column, scene.truth
            )
        details |= data_details.details(scene)
        details["This selection"] = partial(_selection, scene)
        details["How it was read"] = lambda: [
            each for table in source.parts for each in stage(_reading, table)
        ]
        told = [*common.record_notes(scene, *data.columns), *data.record.notes, *data.record.warnings]
        told += [note for note in map(named, source.table.notes) if note.kind in ("pairing", "daily")]
        series = [with_spans(_in_time(scene, column, log), data, column, told) for column in data.columns]
        return View(
            _sentence(data, source.table.name),
            series[0],
            list(dict.fromkeys(told)),
            details,
            beside=series[1] if series[1:] else None,
            changes=_undoings(data),
        )

    def picked(self, scene: Scene, row: int) -> dict[str, Any]:
        return data_details.picked(scene, row)

    def script(self, scene: Scene) -> str:
        return (
            "extreme = record.x_axis.real(np.nanmax(record.as_recorded()))\n"
            "numbers = [record.rows, record.missing_x, record.per_year, record.missing_y, extreme]"
        )


def _in_time(scene: Scene, column: Column, log: bool) -> Chart:
    data, chosen = scene.data, scene.dataset.selection
    chart = series_with_excluded(linked_series(data, column, log), data, column)
    aside = scene.data.record.provenances[scene.data.columns.index(column)].set_aside
    # A value as it was read has no place among sums, means or anomalies.
    if aside is None or any(vars(chosen).get(step) for step in CHANGE_VALUES):
        return chart
    if scene.data.record.times is not None:
        aside = aside.set_index("time").sort_index().loc[chosen.start : chosen.end].reset_index()
        aside = aside[aside["time"].dt.month.isin(chosen.months or range(1, 13))]
    return with_set_aside(chart, data, column, aside)


def _undoings(data: RecordView) -> dict[str, dict[str, Any]]:
    chosen, changes = data.selection, dict[str, dict[str, Any]]()
    if chosen.start or chosen.end or chosen.months:
        changes["all_dates"] = {"data.start": "", "data.end": "", "data.months": []}
    if chosen.exclude:
        changes["put_back"] = {"data.exclude": []}
    return changes


def _sentence(data: RecordView, name: str) -> str:
    record = data.record
    sentence = f"{name}: {wording.counted(record.rows, 'event' if record.counts == 'events' else 'row')}"
    if record.times is not None:
        sentence += f" from {data.when(record.times[0])} to {data.when(record.times[-1])}"
    if record.y is None:
        sentence += f", {record.missing_x:,} missing."
    else:
        x, y = data.names.values()
        missing = f"{record.missing_x:,} missing in {x} and {record.missing_y:,} in {y}"
        sentence += f", with {missing if record.missing_x or record.missing_y else 'none missing'}."
    if any(known.left_out for known in record.provenances):
        sentence += " That counts what was left out."
    sampling = record.series.samplings[0]
    all_year = sampling and sampling.kind == "regular" and sampling.season.all() and not sampling.step_changes
    if sampling and all_year and not sampling.unbroken(record.series.stamps):
        sentence += " Some stretches have no rows at all."
    data.ordered()
    extreme = data.recorded()[row := int(np.nanargmax(data.recorded()))]
    when = "" if record.times is None else data.when(record.times[row])
    when = when and f", {'in' if when.isdigit() else 'on'} {when}"
    most = "highest" if data.axis().sign > 0 else "lowest"
    most += " recorded" if record.climate else ""
    return f"{sentence} The {most} value of {data.axis().name} is {data.say_recorded(extreme)}{when}."


def _selection(scene: Scene) -> Grid:
    data, record = scene.data, scene.data.record
    facts = [("Source", scene.dataset.source.credit), ("Observations per year", record.per_year_reason)]
    facts += [(data.names[column], str(data.axis(column).quantity)) for column in data.columns]
    if record.y is not None:
        facts.append(("Complete pairs", f"{record.pairs:,}"))
    for column in data.columns if record.kind == "regular" else ():
        if (index := scene.stage(record.extremal_index, column)) is not None:
            meaning = f"{index:.2f}: its extremes come in runs of about {wording.number(1 / index, 2)}"
            facts.append((f"Extremal index of {data.axis(column).name}", meaning))
    return Grid("This selection", pd.DataFrame(facts, columns=["", " "]), data.basis, wide=False)


def _reading(table: Table) -> list[Grid | Remark]:
    columns = table.column_summary()
    shown = columns.head(MOST_COLUMNS_LISTED).map(
        lambda value: wording.recorded(value) if isinstance(value, float) else wording.cell(value)
    )
    more = len(columns) - len(shown)
    facts = [
        *table.facts(),
        *((choice.label, choice.alternatives.get(choice.value, choice.value)) for choice in table.choices),
    ]
    # A doubt's note names the reader's option, and here that is a control beside the plot.
    facts += [("Note", choice.reason) for choice in table.choices if choice.uncertain]
    facts += [("Note", note) for note in map(named, table.notes) if note.kind != "doubt"]
    return [
        Grid(f"Columns of {table.name}", shown, f"And {more:,} more." if more else "", columns),
        Grid(
            f"How {table.name} was read", pd.DataFrame([fact for fact in facts if fact[1]], columns=["", " "])
        ),
    ]
