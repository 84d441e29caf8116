"""A column's faults as notes: their dates, whether they bear on the answer, and their remedies."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope import wording
from tailscope.arrays import Flags, Floats, Indices
from tailscope.notes import Note, Remedy, Severity
from tailscope.records.axis import Axis
from tailscope.records.checks.faults import Faults, faults_of
from tailscope.records.checks.flat_runs import Runs
from tailscope.records.checks.jumps import Jump
from tailscope.records.checks.readings import Readings, ranked
from tailscope.records.checks.running_totals import find_schedule, is_running_total
from tailscope.records.corrections import Adjustment, ValidRange
from tailscope.records.rows import Rows
from tailscope.records.settings import Selection
from tailscope.timing.calendars import YEAR_DAYS, day_of_leap_year, days_of_months, wall_clock
from tailscope.timing.model_dates import column_texts

_MOST_NAMED = 3
# More dates than this would make a link too long, so their values are left out instead.
_MOST_EXCLUDED = 60
_MOST_SPANS = 500
# Fewer years than this after a jump are too few to start from.
_SHORT_YEARS = 10


@dataclass(frozen=True, eq=False)
class Checked:
    """One column, "x" or "y" as `letter` says, with its values as they were recorded."""

    rows: Rows
    axis: Axis
    letter: str
    calendar: str
    chosen: Selection

    def notes(self) -> Iterator[Note]:
        stamps = None if self.rows.times is None else wall_clock(self.rows.times)
        faults = faults_of(self.values, stamps, self.axis.quantity, self.chosen.per_year)
        if faults.running_total and not self.chosen.takes_differences(self.axis.column):
            yield self._on_running_total()
        if faults.partial_totals:
            yield self._on_partial_totals(*faults.partial_totals)
        if faults.jump:
            yield self._on_jump(faults.jump)
        for sign, spikes in ((1, faults.high_spikes), (-1, faults.low_spikes)):
            if len(spikes) and len(inside := spikes[self._in_months[spikes]]):
                yield self._on_spikes(inside, faults, sign)
        if len(faults.flat_firsts):
            counted = np.append(0, np.cumsum(self._in_months))
            selected = counted[faults.flat_lasts + 1] > counted[faults.flat_firsts]
            zero = self.values[faults.flat_firsts] == 0
            for runs in (selected & zero, selected & ~zero):
                if runs.any():
                    yield self._on_flat_runs(faults.flat_firsts[runs], faults.flat_lasts[runs])

    @property
    def values(self) -> Floats:
        return self.rows.columns[0]

    @property
    def sign(self) -> int:
        return -1 if getattr(self.chosen, f"low_{self.letter}") else 1

    @cached_property
    def _readings(self) -> Readings:
        stamps = None if self.rows.times is None else wall_clock(self.rows.times)
        return Readings.of(self.values, stamps, self.axis.quantity, self.chosen.per_year)

    @cached_property
    def _in_months(self) -> Flags:
        if self.rows.times is None or not self.chosen.months:
            return np.ones(len(self.values), bool)
        return days_of_months(self.chosen.months)[day_of_leap_year(self.rows.stamps)]

    def _on_running_total(self) -> Note:
        schedule, ends = find_schedule(self._readings), self._readings.rows[[0, -1]]
        named = () if isinstance(self.chosen.differences, bool) else self.chosen.differences
        resets = f"until it starts again each {schedule.cycle}" if schedule else "apart from any resets"
        return self._note(
            f"{self.axis.name} looks like a running total: {self._when(ends[:1], ends[1:])} it only rises, "
            f"{resets}. Its values and their sums are then far more than what came in one step.",
            "running_total",
            "serious",
            (ends[:1], ends[1:]),
            "Take its differences.",
            Remedy("Take differences", {"differences": (*named, self.axis.column)}),
        )

    def _on_partial_totals(self, firsts: Indices, lasts: Indices) -> Note:
        text = (
            f"{self.axis.name} looks like a running total {self._when(firsts, lasts)}, unlike the rest. "
            "Those values are then far more than what came in one step."
        )
        remedy = self._leaving_out(firsts, lasts, "total")
        return self._note(text, "running_total", "serious", (firsts, lasts), "", remedy)

    def _on_jump(self, jump: Jump) -> Note:
        readings, firsts, stops = self._readings, jump.edges[::2], jump.edges[1::2]
        span = firsts, readings.rows[np.searchsorted(readings.rows, stops) - 1]
        part = readings.where((readings.rows >= firsts[0]) & (readings.rows < stops[0]))
        if len(part) > 1 and is_running_total(part):
            return self._on_partial_totals(*span)
        if len(part) > 1 and len(firsts) == 1 and not np.ptp(part.values):
            # One value held for years is on no datum, and a shift would make peaks of it.
            return self._on_flat_runs(part.rows[:1], part.rows[-1:])
        mended = Adjustment("", "", jump.factor, jump.shift, self.axis.column)
        undone = mended._replace(factor=1 / jump.factor, shift=0 - jump.shift / jump.factor)
        cause, once = "datum" if jump.factor == 1 else "unit", len(stops) == 1 and not firsts[0]
        later = readings.where(readings.rows >= stops[-1])
        if once and len(later) > 1 and is_running_total(later):
            return self._on_partial_totals(later.rows[:1], later.rows[-1:])
        if once and len(later) > 1 and not np.ptp(later.values):
            return self._on_flat_runs(later.rows[:1], later.rows[-1:])
        short_end = once and len(later) < min(_SHORT_YEARS * YEAR_DAYS / readings.step, len(part) / 4)
        change = (undone if short_end else mended).change
        change = change if jump.known else change.replace(" by ", " by about ")
        if short_end:
            span = later.rows[:1], later.rows[-1:]
        if once:
            which = "from then on" if short_end else "before"
            found = f"jumps {self._when(stops)}, as if its {cause} had changed. The values {which}"
        else:
            found = f"seems to have another {cause} {self._when(*span)}. Those values"
        text = f"{self.axis.name} {found} match the rest if {change}. One fit cannot hold for both parts."
        text += f" Check which is in {self.axis.unit}." * bool(self.axis.unit and jump.factor != 1)
        if self.rows.times is None:
            return self._note(text, "jump", "serious", span, "Mend it in the file.")
        verb = "Shift" if jump.factor == 1 else "Convert" if jump.shift else "Scale"
        start, end = self._dates(stops)[-1], self._dates(part.rows[-1:])[0]
        others = np.append(np.append(0, jump.edges) if firsts[0] else jump.edges[1:], len(self.values))
        own = self._adjusting(f"{verb} {'the earlier part' if once else 'those values'}", mended, jump.edges)
        rest = self._adjusting(f"{verb} the {'later part' if once else 'rest'}", undone, others)
        if short_end:
            # A new datum or unit may have come to stay, but a temperature's long past is not the odd part.
            remedies = [Remedy(f"End in {end[:7]}", {"end": end}), rest]
            remedies += [own] * (readings.stated_kind != "temperature")
        else:
            cut = (
                Remedy(f"Start in {start[:7]}", {"start": start})
                if once
                else self._leaving_out(*span, "jump")
            )
            # Either part may be the one in the unit that the column states.
            remedies = [cut, own] + [rest] * (jump.factor != 1)
        return self._note(text, "jump", "serious", span, "", *remedies)

    def _on_spikes(self, spikes: Indices, faults: Faults, sign: int) -> Note:
        far, rest = sign * self.values[spikes], sign * self.values
        rest[faults.high_spikes if sign > 0 else faults.low_spikes] = np.nan
        for first, last in zip(faults.flat_firsts, faults.flat_lasts, strict=True):
            rest[first : last + 1] = np.nan
        edge, one, side = np.nanmax(rest), len(spikes) == 1, "above" if sign > 0 else "below"
        apart = far.min() > edge
        worst = np.sort(spikes[np.argsort(-far, kind="stable")[:_MOST_NAMED]])
        named = [f"{self._amount(self.values[row])} {self._when(np.array([row]))}" for row in worst]
        named += [f"{len(spikes) - len(worst):,} more"] * (len(spikes) > len(worst))
        others = (
            f"the rest, which reach {self._amount(sign * edge)}" if apart else "the values on either side"
        )
        text = (
            f"In {self.axis.name}, {wording.listed(named)} {'lies' if one else 'lie'} far {side} {others}, "
            f"and may be {'an error' if one else 'errors'}."
        )
        # Sums, means and anomalies mix the two tails, and a fit to annual extremes takes them all.
        daily = (self.letter == "y" and self.chosen.daily_y) or self.chosen.daily
        mixed = self.chosen.duration or self.chosen.remove_cycle or daily in ("sum", "mean")
        severity: Severity = "caution" if mixed or self._readings.annual else "info"
        ends = np.flatnonzero(np.diff(spikes) > 1)
        runs = spikes[np.append(0, ends + 1)], spikes[np.append(ends, -1)]
        remedy = self._leaving_out(*runs, "far value", one)
        if apart and (self.rows.times is None or len(runs[0]) > _MOST_EXCLUDED):
            remedy = self._limiting(remedy.label, sign, sign * edge)
        advice = f"Check {'it' if one else 'them'} at the source: a true extreme must stay in."
        return self._note(
            text, "outliers", "serious" if sign == self.sign else severity, runs, advice, remedy
        )

    def _on_flat_runs(self, firsts: Indices, lasts: Indices) -> Note:
        readings, held = self._readings, self.values[firsts]
        places = np.searchsorted(readings.rows, [firsts, lasts + 1])
        count = int((places[1] - places[0]).sum())
        years = count * readings.step / YEAR_DAYS
        in_tail = (self.sign * held >= ranked(self.sign * readings.values, 0.95)).any()
        severity: Severity = "caution" if years > 0.25 else "info"
        if in_tail or years > 0.9 or count > 0.05 * len(readings):
            severity = "serious"
        if not held.any():
            found, cause, reason = "is zero", "missing data keyed as zero", "false zeros"
        else:
            value = self._amount(held[0]) if not np.ptp(held) else "one value"
            found, cause, reason = f"stays at {value}", "a stuck sensor or filled gaps", "stuck"
        text = (
            f"{self.axis.name} {found} {self._when(firsts, lasts)}, which the rest of the record makes "
            f"hard to believe. It looks like {cause}."
        )
        remedy = self._leaving_out(firsts, lasts, reason, count == 1)
        only_zeros = not held.any() and count == np.count_nonzero(readings.values <= 0)
        if only_zeros and (self.rows.times is None or len(firsts) > _MOST_EXCLUDED):
            remedy = self._limiting(remedy.label, -1, readings.rising[count])
        return self._note(text, "false_zeros", severity, (firsts, lasts), "", remedy)

    def _note(
        self, text: str, kind: str, severity: Severity, runs: Runs, advice: str, *remedies: Remedy
    ) -> Note:
        dated = self.rows.times is not None
        spans = self._spans(runs[0][:_MOST_SPANS], runs[1][:_MOST_SPANS]) if dated else ()
        offered = tuple(each for each in remedies if dated or "exclude" not in each.options)
        return Note(
            text, kind, severity, advice=advice, column=self.axis.column, spans=spans, remedies=offered
        )

    def _leaving_out(self, firsts: Indices, lasts: Indices, reason: str, one: bool = False) -> Remedy:
        spans = tuple((*span, reason, self.axis.column) for span in self._spans(firsts, lasts))
        what = {"false zeros": "the zero", "stuck": "the stuck value", "far value": "the far value"}
        label = f"Leave out {what[reason]}{'s' * (not one)}" if reason in what else "Leave those values out"
        return Remedy(label, {"exclude": spans})

    def _adjusting(self, label: str, change: Adjustment, edges: Indices) -> Remedy:
        """A stretch that reaches an end of the record stays open there."""
        spans = zip(edges[::2], edges[1::2], self._spans(edges[::2], edges[1::2] - 1), strict=True)
        added = (
            change._replace(start=start * bool(first), end=end * bool(stop < len(self.values)))
            for first, stop, (start, end) in spans
        )
        return Remedy(label, {"adjust": (*self.chosen.adjust, *map(tuple, added))})

    def _limiting(self, label: str, sign: int, edge: float) -> Remedy:
        low, high = (None, float(edge))[::sign]
        kept = ValidRange(low, high, self.axis.column)
        return Remedy(label, {"valid": (*self.chosen.valid, tuple(kept))})

    def _amount(self, value: float) -> str:
        return wording.with_unit(wording.recorded(float(value)), self.axis.unit)

    def _spans(self, firsts: Indices, lasts: Indices) -> tuple[tuple[str, str], ...]:
        return tuple(zip(self._dates(firsts), self._dates(lasts), strict=True))

    def _when(self, firsts: Indices, lasts: Indices | None = None) -> str:
        """Such as "on 1955-08-19", or "from 2003-01-01 to 2004-12-31 and in 2 more stretches"."""
        lasts, told = firsts if lasts is None else lasts, []
        longest = np.sort(np.argsort(firsts - lasts, kind="stable")[:_MOST_NAMED])
        for span in self._spans(firsts[longest], lasts[longest]):
            first, last = (date.replace("T", " ") for date in span)
            told.append(
                f"from {first} to {last}"
                if first != last
                else f"{'on' if first[4:8:3] == '--' else 'in'} {first}"
            )
        more = len(firsts) - len(longest)
        return wording.listed(told + [f"at {wording.counted(more, 'other time')}"] * bool(more))

    def _dates(self, rows: Indices) -> list[str]:
        """ISO dates that are just fine enough to mean these rows and no others."""
        if self.rows.times is None:
            return [f"row {row + 1:,}" for row in rows.tolist()]
        if (step := self._readings.step) < 0.95:
            texts = column_texts(wall_clock(self.rows.times)[rows], self.calendar).tolist()
            return [f"{text} 00:00:00".replace(" ", "T", 1)[: 16 if step > 5e-4 else 19] for text in texts]
        stamps, length = self.rows.stamps, len("2000-01-01")
        if step > 27 and (stamps == stamps.astype("M8[M]")).all():
            length = len("2000") if (stamps == stamps.astype("M8[Y]")).all() else len("2000-01")
        return [text[:length] for text in column_texts(stamps[rows], self.calendar).tolist()]
