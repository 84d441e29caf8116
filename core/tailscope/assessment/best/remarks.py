"""What a best estimate says about itself."""

from collections.abc import Iterator

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.assessment.best import tuned
from tailscope.assessment.best.chances import Chances
from tailscope.assessment.best.watched import Watched
from tailscope.distributions.return_levels import far_level_notes
from tailscope.distributions.strays import find_stray
from tailscope.notes import Note
from tailscope.records.record import Axis, Record

NO_LONGEST_PERIOD = Note(
    "The record cannot rule out that such a value never comes, so the period has no real upper limit.",
    "end_point",
    "info",
)


def on_fit(chances: Chances, watched: Watched, axis: Axis) -> Iterator[Note]:
    if watched.record_years < tuned.SHORT_RECORD:
        yield Note(
            f"The record covers only {wording.counted(watched.record_years, 'year')}, which may all have "
            "been calm or all rough. Read the intervals, not the single figures.",
            "few_values",
        )
    if chances.posterior.step > tuned.COARSE * chances.posterior.spread:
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
        yield from _strays(chances, watched, axis)


def on_calm_years(calm: int, years: int, axis: Axis) -> Note:
    return Note(
        f"In {calm:,} of {years:,} years, {axis.name} stayed far short of its usual extremes. Such years "
        "count as calm, and do not shape the tail. If the gauge was not working then, mark them as missing.",
        "calm_years",
        "caution" if calm > 1 else "info",
    )


def _strays(chances: Chances, watched: Watched, axis: Axis) -> Iterator[Note]:
    """Would the fit hardly ever give a record with such largest annual maxima?"""
    rising, step = np.sort(watched.maxima), chances.posterior.step
    if not (
        stray := find_stray(chances.average, watched.covered_years, rising, step, unlikely=tuned.SURPRISING)
    ):
        return
    *_, second, first = rising
    if first - second > tuned.STANDS_APART * (second - np.median(rising)) > 0:
        value = wording.with_unit(
            wording.recorded(axis.real(float(first)), np.ptp(watched.values)), axis.unit
        )
        advice = f"One value, {value}, stands far from the rest. Check it for an error."
    elif stray.too_mild and first > second:
        advice = "Its rare levels may be too mild. Check whether the worst events had another cause."
    else:
        advice = "The extremes stop short. Check for a physical limit, or a gauge that tops out."
    yield Note(f"The best estimate strays from the record's extremes: {stray.found}. {advice}", "strays")


def on_period(chances: Chances, watched: Watched, asked: Floats) -> Iterator[Note]:
    levels = chances.level(asked)
    highest = min(float(levels.max()), chances.bound)
    yield from far_level_notes(highest, 1 / asked.min(), watched.values, watched.record_years)
    if watched.kind == "events" and levels.min() < watched.values.min():
        yield Note(
            f"The {wording.period(1 / asked.max())}-year level is milder than any event in the list, so it "
            "is a guess.",
            "extrapolation",
            advice="Choose a longer period, or use a list with smaller events too.",
        )


def on_prior(
    chances: Chances, alone: Chances, axis: Axis, span: float, asked: Floats, pooled: bool
) -> Iterator[Note]:
    """Would the record alone put the rarest of these levels well beyond the estimate?"""
    rarest = asked.min(keepdims=True)
    level, other = chances.level(rarest), np.minimum(alone.level(rarest), alone.bound)
    odds = (alone.each_level(rarest)[0] > level) @ alone.posterior.weights
    if odds > tuned.LIKELY_HIGHER and level < other and alone.average(level) > tuned.MUCH_COMMONER * rarest:
        value = wording.with_unit(wording.level(float(axis.real(other)[0]), span), axis.unit)
        cause = "The neighbours make" if pooled else "The prior makes"
        yield Note(
            f"{cause} the {wording.period(1 / rarest[0])}-year level milder than the record alone "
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
