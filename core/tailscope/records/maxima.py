"""Annual maxima on calendar blocks. Incomplete years are left out and counted."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from tailscope.arrays import Flags, Floats, Indices
from tailscope.notes import Note
from tailscope.timing.calendars import DAY, Stamps, block_starts, year_blocks
from tailscope.timing.sampling import Sampling
from tailscope.timing.seasons import season_years, watched_years

COMPLETE_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class AnnualMaxima:
    """One oriented maximum for each complete year, named by the calendar year in which it starts."""

    values: Floats
    years: Indices
    times: pd.DatetimeIndex | None
    incomplete: int
    notes: tuple[Note, ...] = ()


def dated_maxima(
    values: Floats, stamps: Stamps, times: pd.DatetimeIndex, sampling: Sampling, first_month: int, sign: int
) -> AnnualMaxima:
    present = ~np.isnan(values)
    if not present.all():
        values, stamps, times = values[present], stamps[present], times[present]
    if sampling.kind == "annual":
        return AnnualMaxima(values, year_blocks(stamps, first_month), times, 0)
    ends = stamps[[0, -1]]
    if sampling.watched is not None:
        ends = np.sort(np.append(ends, sampling.watched[[0, -1], [0, 1]] - np.array([0, 1], "m8[s]")))
    first, last = year_blocks(ends[[0, -1]], first_month)
    years = np.arange(first, last + 1)
    starts = block_starts(np.arange(first, last + 2), first_month)
    edges = np.searchsorted(stamps, starts.astype("M8[s]").astype(np.result_type(stamps, "M8[s]")))
    edges[0], edges[-1] = 0, len(stamps)
    counts = np.diff(edges)
    unwatched = np.zeros(len(years), dtype=bool)
    if (spans := sampling.watched) is not None:
        shares = [watched_years(np.clip(spans, *year), sampling.season) for year in pairwise(starts)]
        unwatched = np.array(shares) < COMPLETE_SHARE
        complete = (counts > 0) & ~unwatched
    elif sampling.kind == "events":
        complete = counts > 0
        # A list does not say when watching began, so a silence of three mean intervals is allowed for.
        slack = max(1 - COMPLETE_SHARE, 3 / sampling.per_year)
        complete[0] &= season_years(starts[0], stamps[0], sampling.season) <= slack
        complete[-1] &= season_years(stamps[-1] + DAY, starts[-1], sampling.season) <= slack
    elif sampling.day_weights is not None:
        complete = np.diff(np.append(0, np.cumsum(sampling.row_years(stamps)))[edges]) >= COMPLETE_SHARE
    else:
        complete = counts >= max(1, COMPLETE_SHARE * sampling.per_year)
    rows = _peak_rows(values, edges, complete)
    notes = _left_out(complete, counts + unwatched, sampling.kind == "events", sign)
    return AnnualMaxima(values[rows], years[complete], times.take(rows), int((~complete).sum()), notes)


def undated_maxima(values: Floats, per_year: float, sign: int = 1) -> AnnualMaxima:
    """Year k starts at row k · per_year, rounded, so that blocks of 365.25 rows do not drift."""
    per_year = max(1.0, per_year)
    starts = np.round(np.arange(np.ceil(len(values) / per_year) + 1) * per_year)
    edges = np.unique(np.minimum(starts, len(values)).astype(np.intp))
    counts = np.add.reduceat(~np.isnan(values), edges[:-1], dtype=np.intp)
    complete = counts >= max(1, np.floor(COMPLETE_SHARE * per_year))
    rows = _peak_rows(np.where(np.isnan(values), -np.inf, values), edges, complete)
    notes = _left_out(complete, counts, False, sign)
    return AnnualMaxima(values[rows], np.flatnonzero(complete) + 1, None, int((~complete).sum()), notes)


def _peak_rows(values: Floats, edges: Indices, complete: Flags) -> Indices:
    starts = edges[:-1][complete]
    blocks = zip(starts.tolist(), edges[1:][complete].tolist(), strict=True)
    return starts + np.array([values[start:end].argmax() for start, end in blocks], dtype=np.intp)


def _left_out(complete: Flags, counts: Indices, events: bool, sign: int) -> tuple[Note, ...]:
    if complete.all():
        return ()
    why = f"with over {1 - COMPLETE_SHARE:.0%} of values missing"
    note = (
        f"Left out of the annual {'maxima' if sign > 0 else 'minima'}: {int((~complete).sum()):,} of "
        f"{len(complete):,} years, {'covered in part or without an event' if events else why}."
    )
    if events and (counts == 0).any():
        note += " If the years without an event were quiet, a GEV fit overstates the levels: prefer the GPD."
    return (Note(note, "incomplete_years", "info" if complete[1:-1].all() else "caution"),)
