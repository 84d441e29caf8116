"""From a source and a selection to the record that the tabs fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from tailscope import InputError
from tailscope.assessment.stages import Stages
from tailscope.columns import measurement_columns
from tailscope.distributions.families import FAMILIES
from tailscope.distributions.simulation import simulate
from tailscope.notes import Note
from tailscope.records.pairing import pair_tables, paired_names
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
from tailscope_data import EXAMPLES, load

DAYS_A_YEAR = 365.25
NO_FILE = "These settings were made for an uploaded file. Upload it, and they are applied to it."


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

    def usual_y(self, x: str) -> str:
        """Taking the usual Y as X swaps the two."""
        return self.x if x == self.y else self.y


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
        # Only Y's own time step makes the pairing depend on the columns.
        names = ("daily", "daily_y", "x", "y") if data["daily_y"] else ("daily",)
        return self.stage(
            _uploaded, files, data["by_position"], **{name: data[name] for name in names if files[1:]}
        )

    def dataset(self, values: Mapping[str, Any], files: tuple[DataFile, ...], draw: int = 0) -> Dataset:
        source = self.source(values, files, draw)
        data = Data(**Data.among(values))
        selection = data.selection(x=source.x, y=source.usual_y(data.x), per_year=source.per_year)
        return self._stage(draw)(_selected, source, selection)

    def _stage(self, draw: int) -> Stages:
        return self._other_samples if draw else self.stage


def _selected(source: Source, selection: Selection) -> Dataset:
    return Dataset(
        source, selection, RecordView(select(source.table, selection), selection, source.table.name)
    )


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


def _uploaded(
    files: tuple[DataFile, ...],
    by_position: bool,
    x: str = "",
    y: str = "",
    daily: str = "",
    daily_y: str = "",
) -> Source:
    """If two files have different steps, the chosen `y` takes `daily_y`, and other columns `daily`."""
    parts, credit = tuple(file.table for file in files), f"Read from {' and '.join(f.name for f in files)}."
    alone = Source(parts[0], parts, credit, *_first_two(parts[0], by_position))
    if len(parts) == 1:
        return alone
    names = zip(paired_names(*parts), parts, strict=True)
    first, second = (new[_first_two(part, by_position)[0]] for new, part in names)
    paired = replace(alone, x=first, y=second)
    y = y or paired.usual_y(x)
    own = {y: daily_y} if daily_y and y != NO_COLUMN else {}
    pairing: dict[str, Any] = {
        name: value for name, value in (("daily", daily or own.get(y)), ("daily_of", own)) if value
    }
    try:
        return replace(paired, table=pair_tables(*parts, **pairing), pairing=pairing)
    except ChoiceNeeded:
        why = "The two files have different time steps, so they are not paired."
        advice = "To pair them, choose a daily Time step in the sidebar."
    except InputError as error:
        why = f"{parts[1].name} cannot be paired by time. {error.note.finding}"
        advice = f"{error.note.advice} The Tail density tab can still compare the two.".strip()
    notes = (Note(why, "pairing", advice=advice), *parts[0].notes)
    return replace(alone, table=replace(parts[0], notes=notes))


def _first_two(table: Table, by_position: bool) -> tuple[str, str]:
    frame = table.frame
    measured = [] if by_position else [name for name in measurement_columns(frame) if frame[name].count()]
    x, y, *_ = *(measured or list(frame.columns))[:2], NO_COLUMN
    return x, y
