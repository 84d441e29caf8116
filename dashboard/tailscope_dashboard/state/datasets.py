"""From a source and a selection to the record that the tabs fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tailscope import InputError
from tailscope.assessment.stages import Stages
from tailscope.columns import measurement_columns
from tailscope.distributions.families import FAMILIES
from tailscope.distributions.simulation import simulate
from tailscope.notes import Note
from tailscope.records.daily import DAILY
from tailscope.records.pairing import AUTO, daily_statistic, is_finer_than_daily, pair_tables, paired_names
from tailscope.records.selection import Selection, select
from tailscope.table import ChoiceNeeded, Table
from tailscope.timing.warming import latest_year
from tailscope_dashboard.state.data_settings import (
    FAMILY_SETTINGS,
    FILE,
    MOST_DRAWS,
    NO_COLUMN,
    SIMULATION,
    Data,
    Simulation,
)
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.pinned_reading import READING, as_pinned
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.two_files import Pairing, renamed
from tailscope_data import EXAMPLES, load

DAYS_A_YEAR = 365.25
# Columns whose changes from row to row are this closely correlated are one measurement.
COPY = 0.995
NO_FILE = "These settings were made for an uploaded file. Upload it, and they are applied to it."
OTHER_STEPS = "The two files have different time steps, so they are not paired."
OF_DAILY_VALUES = (
    "daily",
    "daily_y",
    "x",
    "y",
    "low_x",
    "low_y",
    "quantity_x",
    "quantity_y",
    "unit_x",
    "unit_y",
)


@dataclass(frozen=True, eq=False)
class Source:
    """`table` holds the columns on offer as X and Y, and `parts` the tables it was made of."""

    table: Table
    parts: tuple[Table, ...]
    credit: str
    x: str
    y: str
    truth: Any = None
    per_year: float | None = None
    pairing: Mapping[str, Any] | None = None
    """The options of `pair_tables`, if the table is made of two."""
    unpaired: str = ""
    """Why a second file is no part of the table."""
    paired_names: Mapping[str, str] = field(default_factory=dict)
    """What the first file's columns are called in the table, if it is made of two."""
    title: str = ""
    """What stands beside results, if that is more than the table's name."""

    def usual_y(self, x: str) -> str:
        """Taking the usual Y as X swaps the two."""
        return self.x if x == self.y else self.y

    def partner(self, x: str) -> str:
        """The first column that could be Y, and is no mere copy of X in other units or less its trend."""
        frame, x = self.table.frame, self.paired_names.get(x, x) or self.x
        offered = dict.fromkeys([self.usual_y(x), *measurement_columns(frame)])
        usable = (name for name in offered if name in frame and name != x and frame[name].count())
        return next(
            (name for name in usable if x in frame and not _is_copy(frame[x], frame[name])), NO_COLUMN
        )


@dataclass(frozen=True, eq=False)
class Dataset:
    source: Source
    selection: Selection
    data: RecordView

    @property
    def truth(self) -> Any:
        """The simulation's distribution, while the selection leaves its values as they were drawn.

        That of a warming world is today's, so it also holds for a record that is moved there.
        """
        climate = self.data.record.climate
        return self.truth_in_time if climate is None or climate.year == latest_year() else None

    @property
    def truth_in_time(self) -> Any:
        """The same, whichever climate the record is moved to."""
        kept = ("per_year", "climate", "warming", "covariate", "trend", "trend_prior")
        plain = Selection(
            x=self.source.x,
            y=self.selection.y and "Y",
            **{name: getattr(self.selection, name) for name in kept},
        )
        return self.source.truth if self.selection == plain else None


class Library:
    """The sources and records that one window has lately used, with the fits made on each."""

    def __init__(self) -> None:
        # What is said in place of a result whose file is not here.
        self.absent = NO_FILE
        self.stage = Stages(depth=2)
        self._other_samples = Stages(depth=MOST_DRAWS)

    def source(self, values: Mapping[str, Any], files: tuple[DataFile, ...], draw: int = 0) -> Source:
        name = values.get("data.source", Data.param["source"].default)
        if name == SIMULATION:
            simulation = Simulation.among(values)
            family, seed = simulation["family"], int(simulation["seed"]) + 1000 * draw
            parameters = FAMILY_SETTINGS[family].among(values)
            return self._stage(draw)(_simulated, family, int(simulation["size"]), seed, **parameters)
        if name != FILE:
            return _example(name)
        if not files:
            raise InputError(self.absent)
        if values.get(READING):
            files = self.stage(as_pinned, files, tuple(values[READING]))
        data = Data.among(values)
        source = self.stage(_uploaded, files, data["by_position"])
        if source.unpaired != OTHER_STEPS:
            return source
        # Only files of different steps are paired in a way that depends on the columns.
        chosen = tuple((name, data[name]) for name in OF_DAILY_VALUES)
        by_day = Pairing.among(values)["by_day"]
        return self.stage(_paired_by_day, source, files, data["by_position"], by_day, chosen)

    def dataset(self, values: Mapping[str, Any], files: tuple[DataFile, ...], draw: int = 0) -> Dataset:
        source = self.source(values, files, draw)
        data = Data(**Data.among(renamed(values, source.paired_names)))
        selection = data.selection(x=source.x, y=source.usual_y(data.x), per_year=source.per_year)
        return self._stage(draw)(_selected, source, selection)

    def _stage(self, draw: int) -> Stages:
        return self._other_samples if draw else self.stage


def _selected(source: Source, selection: Selection) -> Dataset:
    if selection.daily == "sum" and selection.y and not selection.daily_y:
        # Y follows X's time step, but a sum of levels or temperatures would mean nothing.
        said = {"quantity_x": selection.quantity_y, "unit_x": selection.unit_y}
        quantity = select(source.table, x=selection.y, **said).axis().quantity
        if quantity.nature == "state":
            selection = replace(selection, daily_y=daily_statistic(quantity, selection.low_y))
    title = source.title or source.table.name
    return Dataset(source, selection, RecordView(select(source.table, selection), selection, title))


@cache
def _example(key: str) -> Source:
    example = EXAMPLES[key]
    table = Table(load(key), example.units, (), example.title)
    return Source(table, (table,), f"{example.description} Source: {example.source}.", example.x, example.y)


def _simulated(family: str, size: int, seed: int, **parameters: Any) -> Source:
    simulation = simulate(family, size=size, seed=seed, **parameters)
    table = Table(simulation.frame, {}, (), f"Simulated {FAMILIES[family].title}")
    credit = f"{size:,} independent draws with seed {seed}, taken as one a day."
    if family == "warming":
        credit = (
            f"{size:,} simulated days with seed {seed}. The truth that is drawn is that of today's climate."
        )
    return Source(table, (table,), credit, *_first_two(table, True), simulation.truth, DAYS_A_YEAR)


def _uploaded(files: tuple[DataFile, ...], by_position: bool) -> Source:
    parts, credit = tuple(file.table for file in files), f"Read from {' and '.join(f.name for f in files)}."
    alone = Source(parts[0], parts, credit, *_first_two(parts[0], by_position), title=files[0].title)
    return _paired(alone, files, by_position) if files[1:] else alone


def _paired(alone: Source, files: tuple[DataFile, ...], by_position: bool, **options: Any) -> Source:
    parts, title = alone.parts, " + ".join(file.title for file in files)
    try:
        table = pair_tables(*parts, **options)
    except ChoiceNeeded:
        why, advice = OTHER_STEPS, "To pair them, choose a daily Time step in the sidebar."
    except InputError as error:
        why = f"{parts[1].name} cannot be paired by time. {error.note.finding}"
        advice = f"{error.note.advice} The Tail density tab can still compare the two.".strip()
    else:
        x, y = _usual_pair(parts, by_position)
        names = paired_names(*parts)[0]
        return Source(table, parts, alone.credit, x, y, pairing=options, paired_names=names, title=title)
    note = Note(why, "pairing", advice=advice)
    table = replace(parts[0], notes=(note, *parts[0].notes))
    return replace(alone, table=table, unpaired=why if why == OTHER_STEPS else note)


def _paired_by_day(
    alone: Source,
    files: tuple[DataFile, ...],
    by_position: bool,
    automatic: bool,
    settings: tuple[tuple[str, Any], ...],
) -> Source:
    """The chosen Y takes `daily_y`, and other columns `daily`, or else what suits their quantity."""
    data, names = dict(settings), paired_names(*alone.parts)
    x, y = _usual_pair(alone.parts, by_position)
    columns = {"x": names[0].get(data["x"], data["x"]) or x}
    columns["y"] = names[0].get(data["y"], data["y"]) or (x if columns["x"] == y else y)
    is_column = any(columns["y"] in new.values() for new in names)
    own = {columns["y"]: data["daily_y"]} if data["daily_y"] and is_column else {}
    daily = data["daily"] or (AUTO if automatic else own.get(columns["y"]))
    if not daily:
        return alone
    told = []
    for part, new in zip(alone.parts, names, strict=True):
        for axis, name in ((axis, name) for axis in "xy" for name in new if new[name] == columns[axis]):
            said = {"quantity_x": data[f"quantity_{axis}"] or None, "unit_x": data[f"unit_{axis}"] or None}
            if not is_finer_than_daily(part) or not (daily == AUTO or (daily, axis) == ("sum", "y")):
                continue
            quantity = select(part, x=name, **said).axis().quantity
            statistic = daily_statistic(quantity, data[f"low_{axis}"])
            if daily == AUTO or quantity.nature == "state":
                if daily != AUTO or data[f"low_{axis}"] or any(said.values()):
                    own.setdefault(new[name], statistic)
                told.append(f"daily {DAILY[own.get(new[name], statistic)]} of {new[name]}")
    source = _paired(alone, files, by_position, daily=daily, **({"daily_of": own} if own else {}))
    return source if source.unpaired else replace(source, title=" · ".join([source.title, *told]))


def _usual_pair(parts: tuple[Table, ...], by_position: bool) -> list[str]:
    """The first column of each file."""
    return [
        new[_first_two(part, by_position)[0]] for new, part in zip(paired_names(*parts), parts, strict=True)
    ]


def _is_copy(column: "pd.Series[float]", other: "pd.Series[float]") -> bool:
    both = np.column_stack([column, other])
    changes = np.diff(both[~np.isnan(both).any(axis=1)], axis=0)
    with np.errstate(all="ignore"):
        return len(changes) > 10 and bool(abs(np.corrcoef(changes.T)[0, 1]) > COPY)


def _first_two(table: Table, by_position: bool) -> tuple[str, str]:
    frame = table.frame
    measured = [] if by_position else [name for name in measurement_columns(frame) if frame[name].count()]
    x, y, *_ = *(measured or list(frame.columns))[:2], NO_COLUMN
    return x, y
