"""The record to which each tail's distance is measured, in the unit of the series at hand."""

import os
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.batch.inputs import File, default_series, input_files
from tailscope.batch.settings import Settings
from tailscope.errors import InputError
from tailscope.inputs import as_column, present
from tailscope.methods.tail_density import TailDensity, fit_tail_density
from tailscope.notes import Note
from tailscope.reading import read_series_table
from tailscope.reading.containers.grids.files import is_grid
from tailscope.reading.conversions import conversion
from tailscope.reading.pipeline import read_file
from tailscope.records.selection import Selection, select
from tailscope.table import Table
from tailscope.timing.calendars import DAY, STRETCHED_MONTHS, YEAR_DAYS, wall_clock, yearly_occurrences
from tailscope.timing.spacing import measure_steps


@dataclass(frozen=True, eq=False)
class Reference:
    """One column, as it was read. Without dates it has no `selection`, and is oriented already."""

    table: Table
    selection: Selection | None
    _fits: dict[tuple[str, float, float], TailDensity] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return self.table.units.get(self.table.frame.columns[0], "")

    def sample(self, unit: str = "", factor: float = 1, offset: float = 0) -> Floats:
        # Converted before it is selected, because a sum of temperatures does not convert as each does.
        frame = self.table.frame * factor + offset
        frame.attrs = self.table.frame.attrs
        if self.selection is None:
            return present(frame.to_numpy()[:, 0])
        return present(select(replace(self.table, frame=frame), self.selection, unit_x=unit or self.unit).x)

    def fit(self, unit: str = "", factor: float = 1, offset: float = 0) -> TailDensity:
        if (key := (unit, factor, offset)) not in self._fits:
            self._fits[key] = fit_tail_density(self.sample(*key))
        return self._fits[key]

    def fit_for(self, series: Table, unit: str | None) -> tuple[TailDensity, list[Note]]:
        """The reference's tail in the `unit` of the table's one column, and what was done to get it."""
        unit = unit or series.units.get(series.frame.columns[0], "")
        if self.selection and self.selection.remove_cycle:
            return self.fit(), []
        if not (unit and self.unit):
            text = f"The series names no unit, and is taken to be in {self.unit}, like the reference."
            return self.fit(unit), [Note(text, "units")] if self.unit else []
        step = _step(self.table.frame)
        try:
            factor, offset = conversion(self.unit, unit, step if step == _step(series.frame) else None)
        except InputError as error:
            raise InputError(
                f"The series is in {unit} and the reference in {self.unit}. {error} Convert one first."
            ) from None
        shift = f" {'+' if offset > 0 else '−'} {abs(offset):.6g}" if offset else ""
        text = f"The reference was converted from {self.unit} to {unit} (× {factor:.6g}{shift})."
        return self.fit(unit, factor, offset), [Note(text, "units", "info")] * ((factor, offset) != (1, 0))


def _step(frame: pd.DataFrame) -> float | None:
    """The seconds between the rows of a regular series, by its own calendar, if that is a fixed length."""
    if not isinstance(frame.index, pd.DatetimeIndex) or len(stamps := np.unique(wall_clock(frame.index))) < 2:
        return None
    steps, calendar = measure_steps(stamps), frame.attrs.get("calendar")
    if not steps.regular or steps.changes or steps.step > 27:
        return None
    days = steps.step
    if calendar in STRETCHED_MONTHS:
        days *= yearly_occurrences(calendar).sum() / YEAR_DAYS
        days = round(days) if days > 0.75 else 1 / round(1 / days)
    return float(round(days * (DAY / np.timedelta64(1, "s"))))


def read_reference(reference: File | ArrayLike, series: str | None, settings: Settings) -> Reference:
    """A file is read with the run's options. A pattern may name the files of one run."""
    selection = settings.selection
    if isinstance(reference, pd.Series) and isinstance(reference.index, pd.DatetimeIndex):
        return Reference(Table(reference.to_frame("The reference").astype(float), {}), selection)
    if not isinstance(reference, str | os.PathLike):
        oriented = as_column(reference, "reference") * (-1 if selection.low_x else 1)
        return Reference(Table(pd.DataFrame(oriented), {}), None)
    paths = input_files(reference)
    options = {key: value for key, value in settings.read_options.items() if key != "location"}
    if is_grid(paths[0]):
        table = read_file(paths, None, options | {"location": series}, every_station=False)
        ambiguous = any(choice.uncertain for choice in table.choices if choice.option == "location")
        series = None
    else:
        table = read_series_table(paths[0], **options)
        table = replace(table, frame=table.frame.dropna(axis=1, how="all"))
        series = series or next((name for name in settings.series if name in table.frame), None)
        ambiguous = series is None and len(default_series(table)) > 1
    if ambiguous:
        raise InputError(f"The reference {table.name} has several series. Name one with --reference-series.")
    name = select(table, replace(selection, x=series)).x_axis.column if series else default_series(table)[0]
    return Reference(replace(table, frame=table.frame[[name]]), selection)
