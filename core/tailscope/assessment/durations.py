"""Depth, duration and frequency: the best estimate for each duration, kept in order."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import BestEstimate, best_estimate
from tailscope.errors import FitError, InputError
from tailscope.inputs import flat
from tailscope.notes import Note
from tailscope.records.record import Axis, Record
from tailscope.records.selection import Selection, select
from tailscope.records.settings import DURATION_BY
from tailscope.table import Table
from tailscope.timing.coverage import local_steps
from tailscope.timing.durations import Duration

_USUAL = [
    *(Duration(minutes, "min") for minutes in (5, 15, 30)),
    *(Duration(hours, "h") for hours in (1, 2, 3, 6, 12)),
    *(Duration(days, "D") for days in (1, 2, 3, 5, 7, 10)),
]
_CHECKED_PERIOD = 100


@dataclass(frozen=True, eq=False, repr=False)
class DepthDurationFrequency:
    """Each window's total, mean, minimum or maximum, as `by` says. `axis` is that of those values."""

    axis: Axis
    by: str
    durations: tuple[Duration, ...]
    estimates: tuple[BestEstimate, ...]
    notes: tuple[Note, ...]
    _anchor: int
    _never_negative: bool

    def __repr__(self) -> str:
        title = f"{DURATION_BY[self.by].capitalize()} of {self.axis.name}, by duration and return period"
        return "\n".join([title, self.table().to_string(float_format="{:.4g}".format), *self.notes])

    @property
    def days(self) -> Floats:
        return np.array([duration.days for duration in self.durations])

    def return_level(self, years: ArrayLike) -> Floats:
        """One row for each duration and one column for each period.

        A longer window has no more extreme a mean and, if no value is negative, no smaller a total. Going
        outwards from the selected duration, a level that breaks either rule is moved just enough to keep it.
        """
        days = self.days
        # A longer window has no higher a minimum and no lower a maximum, whichever tail is studied.
        sign = {"min": 1, "max": -1}.get(self.by, self.axis.sign)
        per_mean = days[:, None] if self.by == "sum" else 1.0
        means = (
            sign * np.array([each.return_level(flat(years, "years")) for each in self.estimates]) / per_mean
        )
        totals_rise = self._never_negative and sign > 0 and self.by in ("sum", "mean")
        for row in range(self._anchor + 1, len(days)):
            least = means[row - 1] * days[row - 1] / days[row] if totals_rise else -np.inf
            means[row] = np.clip(means[row], least, means[row - 1])
        for row in reversed(range(self._anchor)):
            most = means[row + 1] * days[row + 1] / days[row] if totals_rise else np.inf
            means[row] = np.clip(means[row], means[row + 1], most)
        return np.asarray(sign * means * per_mean + 0.0)

    def table(self, years: ArrayLike = (2, 5, 10, 25, 50, 100)) -> pd.DataFrame:
        durations = pd.Index(map(str, self.durations), name="duration")
        periods = pd.Index([f"{period:g}" for period in flat(years, "years")], name="years")
        return pd.DataFrame(self.return_level(years), durations, periods)


def depth_duration_frequency(
    table: Table | pd.DataFrame, selection: Selection | None = None, /, *, prior: bool = True, **options: Any
) -> DepthDurationFrequency:
    """Best estimates for durations from the record's step to 10 days. It takes the options of `select`.

    Unless `duration` or `duration_by` is given, rain gives totals, and flow or heat means.

    >>> days = pd.date_range("1970", "2019-12-31")
    >>> rain = pd.DataFrame({"rain": np.random.default_rng(0).exponential(10, len(days))}, days)
    >>> depth_duration_frequency(rain, duration_by="sum").table([10, 100]).shape
    (6, 2)
    """
    chosen = replace(selection or Selection(), **options)
    chosen = replace(chosen, y=None, decluster=False)
    plain = select(table, replace(chosen, duration=None, climate=None, warming=None, remove_cycle=False))
    by = chosen.duration_by
    if by == "auto":
        quantity = plain.x_axis.quantity
        known = chosen.duration or (quantity.nature and not chosen.remove_cycle)
        by = "sum" if known and quantity.adds_up else "mean"
    durations = _durations(plain)
    own = Duration.of(chosen.duration) if chosen.duration else durations[0]
    durations = [own, *(each for each in durations if abs(each.days / own.days - 1) > 1e-6)]
    fitted: dict[Duration, BestEstimate] = {}
    refusals: list[tuple[Duration, Exception]] = []
    for duration in sorted(durations, key=lambda each: each.days):
        try:
            record = select(table, replace(chosen, duration=duration.code, duration_by=by))
            fitted[duration] = best_estimate(record, prior=prior)
        except (InputError, FitError) as error:
            if duration == own:
                raise
            refusals.append((duration, error))
    notes = [*_on_losses(fitted, refusals), *_on_estimates(fitted)]
    axis = replace(fitted[own].axis, name=plain.x_axis.name)
    never_negative = bool(np.nanmin(plain.x_axis.real(plain.x)) >= 0) and not chosen.remove_cycle
    found = DepthDurationFrequency(
        axis, by, tuple(fitted), tuple(fitted.values()), tuple(notes), list(fitted).index(own), never_negative
    )
    return replace(found, notes=(*notes, *_on_crossing(found)))


def _on_estimates(fitted: dict[Duration, BestEstimate]) -> list[Note]:
    """Each kind of caution once, in the words for the shortest duration that has it."""
    by_kind: dict[str, dict[str, Note]] = {}
    for duration, estimate in fitted.items():
        for note in (*estimate.notes, *estimate.cautions(_CHECKED_PERIOD)):
            if note.severity != "info":
                by_kind.setdefault(note.kind, {})[str(duration)] = note
    notes = []
    for found in by_kind.values():
        (first, note), *_ = found.items()
        others = "the others" if len(found) == len(fitted) else wording.listed(list(found)[1:])
        notes.append(note.prefixed(f"{first}, and likewise {others}: " if len(found) > 1 else f"{first}: "))
    return notes


def _on_crossing(found: DepthDurationFrequency) -> list[Note]:
    """Did keeping the order move a level by over a tenth of its rise from the 2-year level?"""
    common, rare = np.transpose([each.return_level([2, _CHECKED_PERIOD]) for each in found.estimates])
    moved = np.abs(found.return_level(_CHECKED_PERIOD)[:, 0] - rare) > 0.1 * np.abs(
        rare - common
    ) + 1e-9 * abs(rare)
    if not moved.any():
        return []
    names = ", ".join(str(duration) for duration, flag in zip(found.durations, moved, strict=True) if flag)
    text = (
        f"Fitted alone, the durations contradict each other at {_CHECKED_PERIOD} years. The levels for "
        f"{names} were moved to agree with those for {found.durations[found._anchor]}, so read them as rough."
    )
    return [Note(text, "crossing")]


def _on_losses(
    fitted: dict[Duration, BestEstimate], refusals: list[tuple[Duration, Exception]]
) -> list[Note]:
    notes, most = [], max(each.record_years for each in fitted.values())
    if thin := next((key for key, each in fitted.items() if each.record_years < 0.75 * most), None):
        text = f"From {thin} on, gaps spoil over a quarter of the windows, so those levels are less sure."
        notes.append(Note(text, "gaps"))
    if refusals:
        names = " or ".join(str(duration) for duration, _ in refusals)
        notes.append(Note(f"No levels for {names}: {refusals[0][1]}", "refused"))
    return notes


def has_durations(record: Record) -> bool:
    sampling = record.series.samplings[0]
    return sampling is not None and sampling.kind == "regular" and sampling.step <= 5


def _durations(record: Record) -> list[Duration]:
    if (sampling := record.series.samplings[0]) is None or not has_durations(record):
        raise InputError("Durations need a dated series with a value every few days or more often.")
    changes = sampling.step_changes
    step = (
        float(np.quantile(local_steps(record.series.stamps), 0.99, method="lower"))
        if changes
        else sampling.step
    )
    ratios = [(each, each.days / step) for each in _USUAL]
    longer = [each for each, ratio in ratios if ratio > 1.5 and abs(ratio - round(ratio)) < 0.01]
    return [Duration.of_days(step), *longer]
