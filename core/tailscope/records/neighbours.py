"""Other stations' annual extremes, each selected like the site's."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tailscope.arrays import Floats, Indices
from tailscope.errors import FitError, InputError
from tailscope.reading.conversions import parse_unit
from tailscope.records.maxima import COMPLETE_SHARE
from tailscope.records.quantity import QUANTITIES, Quantity, _kinds_in, _parsed, find_quantity
from tailscope.records.settings import Selection
from tailscope.table import Table
from tailscope.timing.calendars import block_starts, dates_of, wall_clock, year_blocks

if TYPE_CHECKING:
    from tailscope.records.record import Record

FEWEST_YEARS = 10
# Annual extremes of two places never go together so closely, but a converted and rounded copy does.
_COPY, _FEWEST_SHARED = 0.9995, 5
_SHARED = (
    *("start", "end", "months", "exclude", "differences", "duration", "duration_by", "remove_cycle"),
    *("climate", "warming", "covariate", "trend", "trend_prior"),
)
_RESHAPING = ("start", "end", "months", "exclude", "differences", "adjust", "valid", "daily", "duration")


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The columns `names` of `table`, nearest first, beside one `column` of the `site`."""

    table: Table
    names: tuple[str, ...]
    site: "Record"
    selection: Selection
    column: str = "x"

    def __post_init__(self) -> None:
        if self.site.times is None or dates_of(self.table.frame.index) is None:
            raise InputError(
                "Neighbours need dates, as does the site, to tell which storms they share.",
                "Give both a date for each row, or leave the neighbours out.",
            )

    @property
    def maxima(self) -> pd.DataFrame:
        """Oriented, in the site's unit, with a row for each year. Years at a physical bound are left out."""
        return self._read[0]

    @property
    def passed_over(self) -> dict[str, str]:
        """Why each of the other stations is of no use."""
        return self._read[1]

    @cached_property
    def _read(self) -> tuple[pd.DataFrame, dict[str, str]]:
        axis, own = self.site.axis(self.column), self.site.annual_maxima(self.column)
        found, reasons = {}, {}
        for name in self.names:
            try:
                found[name] = self._station(name)
            except (InputError, FitError) as error:
                reasons[name] = error.note.finding
        series = [(own.years, own.values), *found.values()]
        years = np.unique(np.concatenate([each for each, _ in series]))
        maxima = np.full((len(years), len(series)), np.nan)
        for place, (dates, values) in enumerate(series):
            maxima[np.searchsorted(years, dates), place] = values
        names, kept, same = [axis.name, *found], [0], _correlations(maxima) > _COPY
        for place, name in enumerate(found, 1):
            if twins := [each for each in kept if same[place, each]]:
                reasons[name] = f"It is a copy of {names[twins[0]] if twins[0] else 'the site'}."
            else:
                kept.append(place)
        frame = pd.DataFrame(maxima[:, kept[1:]], years, [names[place] for place in kept[1:]])
        return frame, {name: reasons[name] for name in self.names if name in reasons}

    def _station(self, name: str) -> tuple[Indices, Floats]:
        """Its years and their extremes."""
        if name not in self._places:
            raise InputError("The table has no such column.")
        axis = self.site.axis(self.column)
        told = _labelled(self.table.provenance(name).name or name, self.table.units.get(name, ""))
        if _differs(told, axis.quantity):
            what = QUANTITIES[told.kind].lower() if told.kind != "other" else told.unit or told.name
            raise InputError(f"It measures another quantity ({what}).")
        years, values = self._plain.get(name) or self._selected(name)
        values = values * _factor(told.unit, axis.quantity.unit)
        usable = np.isfinite(values) & (values < axis.bounds[1])
        if usable.sum() < FEWEST_YEARS or len(np.unique(values[usable])) < FEWEST_YEARS / 2:
            raise InputError(f"It has under {FEWEST_YEARS} complete years, or their extremes hardly differ.")
        return years[usable], values[usable]

    @cached_property
    def _places(self) -> dict[str, int]:
        return {str(name): place for place, name in enumerate(self.table.frame.columns.tolist())}

    @cached_property
    def _plain(self) -> dict[str, tuple[Indices, Floats]]:
        """For speed, all at once: the stations that are sampled like the site, if nothing reshapes them."""
        chosen, site, frame = self.selection, self.site, self.table.frame
        dates, per_year = dates_of(frame.index), site.series_per_year_of(self.column)
        reshaped = chosen.moves or chosen.remove_cycle or chosen.daily_y
        if reshaped or any(getattr(chosen, each) for each in _RESHAPING) or site.kind == "events":
            return {}
        if dates is None or dates.hasnans or not len(dates) or not per_year:
            return {}
        names = [name for name in self.names if name in self._places]
        values = frame.iloc[:, [self._places[name] for name in names]].to_numpy().T
        if values.dtype != float or not (dates.is_monotonic_increasing and dates.is_unique):
            return {}
        stamps = wall_clock(dates)
        first, last = year_blocks(stamps[[0, -1]], site.year_start)
        years = np.arange(first, last + 1)
        starts = np.searchsorted(stamps, block_starts(years, site.year_start).astype(stamps.dtype))
        filled = np.diff(starts, append=len(stamps)) > 0
        sign, years, starts = site.axis(self.column).sign, years[filled], starts[filled]
        shares = np.add.reduceat(~np.isnan(values), starts, axis=1, dtype=np.int32) / per_year
        maxima = sign * (np.fmax if sign > 0 else np.fmin).reduceat(values, starts, axis=1)
        maxima[shares < COMPLETE_SHARE] = np.nan
        alike = np.abs(shares.max(axis=1) - 1) < 1 - COMPLETE_SHARE
        return {name: (years, row) for name, row, ok in zip(names, maxima, alike, strict=True) if ok}

    def _selected(self, name: str) -> tuple[Indices, Floats]:
        from tailscope.records.selection import select

        chosen, axis = self.selection, self.site.axis(self.column)
        daily = (chosen.daily, chosen.daily_y)[:: 1 if self.column == "x" else -1]
        like_site = Selection(
            **{option: getattr(chosen, option) for option in _SHARED},
            x=name,
            quantity_x=axis.quantity.kind if axis.quantity.kind != "other" else None,
            low_x=axis.sign < 0,
            daily=daily[0] or daily[1],
            year_start=self.site.year_start,
            # A correction that names no column was made for the site.
            adjust=tuple(tuple(each) for each in chosen.adjustments if each.column == name),
            valid=tuple(tuple(each) for each in chosen.valid_ranges if each.column == name),
        )
        found = select(self.table, like_site).annual_maxima()
        return found.years, found.values


@lru_cache(maxsize=4096)
def _labelled(name: str, unit: str) -> Quantity:
    return find_quantity(name, unit, np.empty(0), None, None)


def _differs(station: Quantity, site: Quantity) -> bool:
    """Whether the station's label rules out the site's quantity."""
    if station.unit and station.unit != site.unit:
        own, theirs = (set(_kinds_in(each.unit, _parsed(each.unit))) for each in (site, station))
        if (site.kind not in theirs) if site.kind != "other" else not own & theirs:
            return True
    return bool(station.told_by) and site.kind not in (station.kind, "other")


@lru_cache(maxsize=256)
def _factor(unit: str, wanted: str) -> float:
    """Only sizes are converted: where the zero is arbitrary, only differences are compared."""
    given, site = parse_unit(unit), parse_unit(wanted)
    return given.size / site.size if given and site and given.powers == site.powers else 1.0


def _correlations(columns: Floats) -> Floats:
    """Of each two columns over the years that they share, or 0 if those are few."""
    seen = (~np.isnan(columns)).astype(float)
    values = np.nan_to_num(columns)
    values = (values - values.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)) * seen
    count, sums = seen.T @ seen, values.T @ seen
    squares = count * ((values**2).T @ seen) - sums**2
    products = count * (values.T @ values) - sums * sums.T
    scales = np.sqrt(np.maximum(squares * squares.T, 0))
    found: Floats = np.divide(
        products, scales, out=np.zeros_like(count), where=(count >= _FEWEST_SHARED) & (scales > 0)
    )
    return found
