"""Every year's values moved to one climate, along the trend of the annual extremes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailscope.errors import InputError
from tailscope.inputs import as_column, present
from tailscope.notes import Note
from tailscope.records.axis import Axis
from tailscope.records.climate.covariates import WARMING, YEAR, Covariate
from tailscope.records.climate.fitting import column_slope
from tailscope.records.climate.move import Climate
from tailscope.records.climate.slopes import Slope
from tailscope.records.record import Record
from tailscope.records.settings import Selection
from tailscope.timing.calendars import dates_of, wall_clock, year_blocks


def move_to_climate(record: Record, chosen: Selection, frame: pd.DataFrame) -> Record:
    if None in record.series.samplings[: len(record.axes)]:
        raise InputError("The data has too few dates to tell its years. Take it as recorded.")
    covariate = _covariate(chosen.covariate, frame, record.year_start, chosen.months)
    slopes = tuple(_slope(record, column, covariate, chosen) for column in "xy"[: len(record.axes)])
    climate = Climate(covariate, chosen.warming or 0.0, None, slopes)
    if chosen.climate is not None:
        climate = climate.of_year(covariate.today if isinstance(chosen.climate, str) else chosen.climate)
    years = year_blocks(record.series.stamps, record.year_start)
    # A record has few years and many rows.
    span = np.arange(years[0], years[-1] + 1)
    steps = (climate.value - covariate.at(span))[years - span[0]]
    columns = tuple(
        axis.oriented(slope.moved(axis.real(values), steps))
        for axis, slope, values in zip(record.axes, slopes, record.series.columns, strict=True)
    )
    notes = []
    for number, axis in enumerate(record.axes):
        moved = (
            f"{axis.name} is moved to {climate.name}, by {climate.slope_text(number)}. "
            f"{climate.prior_text(number)}"
        )
        notes += [Note(moved, "climate", "info"), *climate.doubts(number, axis.name)]
    if len(lost := np.unique(years[np.isnan(steps) & ~np.isnan(record.series.columns[0])])):
        text = f"Left out for want of {covariate.name}: {len(lost):,} of the record's years."
        notes.append(Note(text, "missing_covariate"))
    notes += covariate.assumptions(int(years[0]), max(int(years[-1]), climate.year or 0))
    series = replace(record.series, columns=columns)
    axes = tuple(map(Axis.holding, record.axes, columns))
    notes = [*record.notes, *dict.fromkeys(notes)]
    return replace(record, axes=axes, series=series, climate=climate, notes=tuple(notes))


def _covariate(key: str, frame: pd.DataFrame, first_month: int, months: tuple[int, ...]) -> Covariate:
    if key in (WARMING, YEAR):
        return Covariate(key)
    names, dates = [str(name) for name in frame.columns], dates_of(frame.index)
    if key not in names or dates is None:
        raise InputError(
            f"There is no column {key!r} for the trend to follow. Choose global warming, the year, or a "
            "column of the table."
        )
    values = as_column(frame.iloc[:, names.index(key)], key)
    # An index that is given once a year may be dated outside the season.
    if months and not np.isnan(in_season := np.where(dates.month.isin(months), values, np.nan)).all():
        values = in_season
    return Covariate.of_column(key, values, year_blocks(wall_clock(dates), first_month))


def _slope(record: Record, column: str, covariate: Covariate, chosen: Selection) -> Slope:
    axis, maxima = record.axis(column), record.annual_maxima(column)
    try:
        return column_slope(
            axis.real(present(record.values(column))),
            axis.real(maxima.values),
            maxima.years,
            covariate,
            axis.quantity,
            low=axis.sign < 0,
            trend=chosen.trend,
            with_prior=chosen.trend_prior,
        )
    except InputError as error:
        if column == "x":
            raise
        raise InputError(error.note, "For X's answer alone, set Y to none.") from None
