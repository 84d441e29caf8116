"""What a best estimate says about itself."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best.chances import Chances
from tailscope.assessment.best.timeline import Timeline
from tailscope.distributions.return_levels import ABSURD_MULTIPLE, RECORDS_AHEAD
from tailscope.notes import Note
from tailscope.records.record import Axis, Record

_SHORT_RECORD = 15
_CHECKED_RANKS = np.array([1, 2, 3, 5, 10])
_SURPRISING = 0.01
_COARSE = 1.25
_LIKELY_HIGHER = 0.7

NO_LONGEST_PERIOD = Note(
    "The record cannot rule out that such a value never comes, so the period has no real upper limit.",
    "end_point",
    "info",
)


def on_fit(chances: Chances, timeline: Timeline, axis: Axis) -> Iterator[Note]:
    if timeline.record_years < _SHORT_RECORD:
        yield Note(
            f"The record covers only {wording.counted(timeline.record_years, 'year')}, which may all have "
            "been calm or all rough. Read the intervals, not the single figures.",
            "few_values",
        )
    if chances.posterior.step > _COARSE * chances.posterior.spread:
        yield Note(
            f"{axis.name} is rounded in steps of {wording.number(chances.posterior.step, 2)}, more than "
            "its extremes usually differ by, so the levels are rough. Use finer readings if there are any.",
            "coarse_rounding",
        )
    if chances.years_at_bound:
        yield Note(
            f"{axis.name} reached its limit of {wording.recorded(float(axis.real(chances.bound)))} in "
            f"{chances.years_at_bound:,} of {chances.years:,} years. They count as that share of years, and "
            "rarer levels stop there.",
            "bound",
            "info",
        )
    else:
        yield from _strays(chances, timeline, axis)


def _strays(chances: Chances, timeline: Timeline, axis: Axis) -> Iterator[Note]:
    """Would the fit hardly ever give a record with such largest annual maxima?"""
    years = max(round(timeline.exposures.sum() + timeline.quiet_years), 1)
    ranks = _CHECKED_RANKS[min(max(years / 3, 1), len(timeline.maxima)) >= _CHECKED_RANKS]
    values = np.sort(timeline.maxima)[-ranks]
    half_step = chances.posterior.step / 2
    reached, passed = chances.average(values - half_step), chances.average(values + half_step)
    so_high, so_low = bdtrc(ranks - 1, years, reached), bdtr(ranks - 1, years, passed)
    if min(so_high.min(), so_low.min()) >= _SURPRISING:
        return
    too_mild = so_high.min() < so_low.min()
    worst = np.argmin(so_high if too_mild else so_low)
    *_, second, first = np.sort(timeline.maxima)
    value, stray = (
        wording.with_unit(wording.recorded(float(axis.real(each)), np.ptp(timeline.values)), axis.unit)
        for each in (values[worst], first)
    )
    if first - second > 2 * (second - np.median(timeline.maxima)) > 0:
        advice = f"One value, {stray}, stands far from the rest. Check it for an error."
    elif too_mild and first > second:
        advice = "Its rare levels may be too mild. Check whether the worst events had another cause."
    else:
        advice = "The extremes stop short. Check for a physical limit, or a gauge that tops out."
    yield Note(
        f"The best estimate strays from the record's extremes: {ranks[worst]} of {years:,} years reached "
        f"{value}, where it expects {wording.number(years * reached[worst], 2)}. {advice}",
        "strays",
    )


def on_period(chances: Chances, timeline: Timeline, asked: Floats) -> Iterator[Note]:
    longest, levels = 1 / asked.min(), chances.level(asked)
    if longest > RECORDS_AHEAD * timeline.record_years:
        yield Note(
            f"The {wording.period(longest)}-year level lies far beyond the "
            f"{wording.counted(timeline.record_years, 'year')} of data, "
            "so it rests on the model more than on the record. Read its interval, not the single figure.",
            "extrapolation",
        )
    middle, largest = float(np.median(timeline.values)), float(timeline.maxima.max())
    multiple = (min(levels.max(), chances.bound) - middle) / (largest - middle) if largest > middle else 0.0
    if multiple > ABSURD_MULTIPLE:
        yield Note(
            f"The {wording.period(longest)}-year level is {wording.number(multiple, 2)} times as far from a "
            "typical value as the most extreme one on record, which may be physically impossible. The record "
            "says little so far out.",
            "implausible",
        )
    if timeline.kind == "events" and levels.min() < timeline.values.min():
        yield Note(
            f"The {wording.period(1 / asked.max())}-year level is milder than any event in the list, so it "
            "is a guess. Choose a longer period, or use a list with smaller events too.",
            "extrapolation",
        )


def on_prior(chances: Chances, alone: Chances, axis: Axis, span: float, asked: Floats) -> Iterator[Note]:
    """Would the record alone put the rarest of these levels well beyond the estimate?"""
    rarest = asked.min(keepdims=True)
    level, other = chances.level(rarest), np.minimum(alone.level(rarest), alone.bound)
    odds = (alone.each_level(rarest)[0] > level) @ alone.posterior.weights
    if odds > _LIKELY_HIGHER and level < other and alone.average(level) > 1.5 * rarest:
        value = wording.with_unit(wording.level(float(axis.real(other)[0]), span), axis.unit)
        yield Note(
            f"The prior makes the {wording.period(1 / rarest[0])}-year level milder than the record alone "
            f"would: that gives {value}. The record may have been unlucky, or this place may differ from "
            "others. Where much is at stake, plan for the far end of the interval.",
            "prior",
        )


def on_link(methods: tuple[str, ...], record: Record) -> Iterator[Note]:
    what = "an event in which" if record.declustering else "a time at which"
    what = (
        "a year's extremes both pass" if record.kind == "annual" else f"a year has {what} both columns pass"
    )
    yield Note(
        f"A period of T years is a chance of 1 in T that {what} their values. The link between the columns "
        f"comes from these methods, tied to the record's own years: {', '.join(methods).lower()}.",
        "method",
        "info",
    )


def on_columns(*columns: tuple[Axis, tuple[Note, ...]]) -> tuple[Note, ...]:
    """The notes of both columns. Those that only one has start with its name."""
    (_, first), (_, second) = columns
    own = [
        note if note.startswith(axis.name) else note.prefixed(f"{axis.name}: ")
        for axis, notes in columns
        for note in notes
        if note not in first or note not in second
    ]
    return (*(note for note in first if note in second), *own)
