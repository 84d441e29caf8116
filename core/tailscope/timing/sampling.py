"""How a record was observed, and so how much of a year each row stands for."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from tailscope.arrays import Flags, Floats
from tailscope.notes import Note
from tailscope.timing.calendars import (
    DAY,
    MONTH_OF_DAY,
    Stamps,
    day_of_leap_year,
    season_name,
    yearly_occurrences,
)
from tailscope.timing.coverage import covered_days, monthly_extremes, monthly_years
from tailscope.timing.seasons import whole_year

Kind = Literal["regular", "events", "annual"]
KINDS: dict[str, str] = {"regular": "Regular series", "events": "List of events", "annual": "Annual maxima"}

_BIAS_THAT_MATTERS = 0.1


@dataclass(frozen=True, eq=False)
class Sampling:
    """How a record was observed. `step` is in days, and `season` marks the 366 dates of the year."""

    kind: Kind
    per_year: float
    step: float
    reason: str
    season: Flags = field(default_factory=whole_year, repr=False)
    notes: tuple[Note, ...] = ()
    per_day: float = 0.0
    """The rows in a complete day of a regular series."""
    step_changes: bool = False
    day_weights: Floats | None = field(default=None, repr=False)
    """The share of a year that a day on each date stands for, unless all rows count alike."""
    watched: Stamps | None = field(default=None, repr=False)
    """The spans of time that a list of events is stated to cover, as (n, 2)."""

    def unbroken(self, stamps: Stamps) -> bool:
        """Whether nearly every step from the first time to the last has a row."""
        span = np.ptp(stamps.view(np.int64)).astype(stamps.dtype.str.replace("M", "m"))
        return len(stamps) > 0.98 * float(span / DAY) * self.per_day

    def row_days(self, stamps: Stamps) -> Floats:
        return covered_days(stamps) if self.step_changes else np.full(len(stamps), 1 / self.per_day)

    def row_years(self, stamps: Stamps) -> Floats:
        """The share of a year that each row with a value stands for. They add up to the record's years."""
        if self.day_weights is None:
            return np.full(len(stamps), 1 / self.per_year)
        return self.row_days(stamps) * self.day_weights[day_of_leap_year(stamps)]


def counted_by_time(sampling: Sampling, stamps: Stamps, calendar: str) -> Sampling:
    """A series whose step changes, with as many rows a year as the time that it covers gives."""
    weights = np.full(366, 1 / max(1.0, float(yearly_occurrences(calendar) @ sampling.season)))
    years = float(replace(sampling, day_weights=weights).row_years(stamps).sum())
    if not years:
        return sampling
    reason = f"{sampling.reason} The rows cover {years:,.1f} years."
    return replace(sampling, per_year=len(stamps) / years, reason=reason, day_weights=weights)


def weighted_by_month(sampling: Sampling, stamps: Stamps, values: Floats, calendar: str) -> Sampling:
    """The same, unless months are covered so unevenly that extremes would seem rarer or commoner.

    Each month's extremes are then divided by that month's own years, and the record counts for as many
    years as make its extremes come at the sum of those rates.
    """
    days = sampling.row_days(stamps)
    years, season = monthly_years(stamps, days, sampling.season, calendar)
    seen = years > 0
    even = not seen.any() or np.ptp(years[seen]) < 1.5
    if (
        not seen.any()
        or (even and seen.all())
        or not (extremes := monthly_extremes(stamps, values, days)).any()
    ):
        return sampling
    rates = extremes[seen] / years[seen]
    if extremes[~seen].sum() > 2 * _BIAS_THAT_MATTERS * extremes.sum():
        text = (
            f"Many extremes lie outside {season_name(season)}, in months that were seldom watched, so "
            "they are more frequent than the fits say."
        )
        note = Note(text, "uneven_seasons", advice="Choose the months that all years cover.")
        return replace(sampling, notes=(*sampling.notes, note))
    plain, weighted = len(stamps) / sampling.per_year, extremes[seen].sum() / rates.sum()
    if even or abs(weighted / plain - 1) < _BIAS_THAT_MATTERS:
        return sampling
    shares = np.zeros(12)
    # No month is quite free of extremes.
    shares[seen] = rates / rates.sum() + 1e-3
    lengths = np.bincount(MONTH_OF_DAY - 1, yearly_occurrences(calendar) * season)
    weights = season * (shares / shares.sum() / np.maximum(lengths, 1e-9))[MONTH_OF_DAY - 1]
    weighted = float(days @ weights[day_of_leap_year(stamps)])
    thin = seen & (years < (years[seen].min() + years.max()) / 2)
    text = (
        f"The seasons are covered unevenly: {season_name(thin[MONTH_OF_DAY - 1])} in about "
        f"{years[thin].mean():,.0f} years, and other months in up to {years.max():,.0f}. Months are weighted "
        f"by their share of the extremes, so the record counts as {weighted:,.1f} years, not {plain:,.1f}."
    )
    advice = "To avoid this, choose dates or months that are covered evenly."
    return replace(
        sampling,
        per_year=len(stamps) / weighted,
        reason=f"{len(stamps):,} values that count as {weighted:,.1f} years, as months are weighted.",
        season=season,
        notes=(*sampling.notes, Note(text, "uneven_seasons", advice=advice)),
        day_weights=weights,
    )
