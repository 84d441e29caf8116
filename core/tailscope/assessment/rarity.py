"""How rare an event was by every method that applies, and what should give the reader pause."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailscope import wording
from tailscope.assessment.assess import Assessment
from tailscope.assessment.best import BestJointEstimate
from tailscope.assessment.estimates import Run
from tailscope.assessment.pairs import JointVerdict
from tailscope.assessment.stages import Stages
from tailscope.distributions.return_levels import RECORDS_AHEAD
from tailscope.errors import FitError, InputError
from tailscope.methods.tail_density import TailDensity
from tailscope.notes import Note, joined
from tailscope.records.record import Record

BOTH = "both"
# A kernel only echoes the record where fewer values than this reach the level.
FEWEST_FOR_A_KERNEL = 5
SHORTEST_FOR_MAXIMA = 2
DISAGREEMENT = 3


@dataclass(frozen=True)
class Rarity:
    """One method's return period for X, Y or both. With a `doubt`, it is shown but not relied on."""

    about: str
    method: str
    period: float = math.nan
    limits: tuple[float, float] | None = None
    doubt: str = ""
    leads: bool = False
    """Whether this method's answer is the headline."""


def rarity_alone(found: Assessment, value: float, run: Run, **resampling: Any) -> list[Rarity]:
    """`value` is in the column's own values."""
    answers = []
    for each in found:
        rarity = Rarity(each.column, each.name, doubt=each.doubt, leads=each.leads)
        period = math.nan if each.fit is None else each.return_period(value)
        if each.model.annual and each.record.kind != "annual" and period < SHORTEST_FOR_MAXIMA:
            rarity = replace(rarity, doubt="One value a year says little about a level passed in most years.")
        elif each.fit is not None:
            limits = each.period_interval(value, run=run, **resampling)
            rarity = replace(rarity, period=period, limits=limits and (limits.lower, limits.upper))
        answers.append(rarity)
    return answers


def rarity_by_kernel(record: Record, column: str, oriented: float, fit: Callable[[], TailDensity]) -> Rarity:
    try:
        if np.count_nonzero(record.values(column) >= oriented) < FEWEST_FOR_A_KERNEL:
            raise FitError("A kernel describes the record, and cannot reach this far into its tail.")
        return Rarity(column, TailDensity.name, float(fit().return_period(oriented)))
    except (FitError, InputError) as error:
        return Rarity(column, TailDensity.name, doubt=error.note)


def rarity_together(
    verdict: JointVerdict, x: float, y: float, per_year: float, run: Run, stage: Stages
) -> Rarity:
    def period(chance: Any) -> float:
        return 1 / (float(chance) * per_year) if chance > 0 else math.inf

    if (fit := verdict.fit) is None:
        return Rarity(BOTH, verdict.name, doubt=verdict.doubt)
    chance, limits = stage(fit.probability, x, y), run(fit.probability_job, x, y)
    periods = limits and (period(limits.upper), period(limits.lower))
    return Rarity(BOTH, verdict.name, period(chance), periods, verdict.doubt)


def best_rarity_together(fit: Callable[[], BestJointEstimate], x: float, y: float, run: Run) -> Rarity:
    """`x` and `y` are in the columns' own values."""
    try:
        best = fit()
    except (FitError, InputError) as error:
        return Rarity(BOTH, BestJointEstimate.name, doubt=error.note, leads=True)
    limits = run(best.period_interval_job, x, y, block=1)
    periods = limits and (limits.lower, limits.upper)
    return Rarity(BOTH, best.name, float(best.return_period(x, y)), periods, leads=True)


def relied_on(found: Sequence[Rarity], about: str) -> list[Rarity]:
    """The best estimate, or else the answers without a doubt, from the commonest to the rarest."""
    answers = [each for each in found if each.about == about and not each.doubt]
    return [each for each in answers if each.leads] or sorted(answers, key=lambda each: each.period)


def rarity_notes(
    found: Sequence[Rarity], names: Mapping[str, str], record_length: float, unit: str
) -> list[Note]:
    """`names` are those of the columns, and `unit` is what periods and the record's length count."""
    said = []
    answers = {about: relied_on(found, about) for about in (BOTH, *names)}
    for about, each in answers.items():
        name = names.get(about, "the pair")
        if each and min(each[-1].period, wording.LONGEST_PERIOD[unit]) > DISAGREEMENT * each[0].period:
            first, last = (
                f"{end.method} says {wording.once_in(end.period, unit)}" for end in (each[0], each[-1])
            )
            text = f"The methods disagree about {name}: {first}, and {last}. To be safe, plan on the first."
            said.append(Note(text, "disagreement"))
        if each and each[0].leads:
            others = [one for one in found if one.about == about and one is not each[0] and not one.doubt]
            if len(others) > 1 and max(one.period for one in others) * DISAGREEMENT < each[0].period > 10:
                text = (
                    f"For {name}, all the other methods make this much commoner. See the cross-check below."
                )
                said.append(Note(text, "disagreement"))
        if each and math.isinf(each[-1].period):
            text = f"For {name}, the event lies past the end of a fitted tail, which faults that fit."
            said.append(Note(text, "past_the_end"))
    together, *alone = answers.values()
    if together and any(each and together[-1].period < each[0].period for each in alone):
        text = (
            "The pair comes out commoner than one of its columns alone, because each method fits its own "
            "tail. Read them as about equally rare."
        )
        said.append(Note(text, "disagreement"))
    if any(each and each[-1].period > RECORDS_AHEAD * record_length for each in answers.values()):
        text = (
            f"The answer lies far beyond the record of {wording.counted(record_length, unit)}, so it rests "
            "on the models more than on the data."
        )
        said.append(Note(text, "extrapolation"))
    # Beside a best estimate the other methods are only a cross-check, and their table has their doubts.
    led = {each.about for each in found if each.leads and not each.doubt}
    doubted = [each for each in found if each.doubt and not math.isnan(each.period) and each.about not in led]
    return said + [
        joined([f"{each.method} does not suit this data.", each.doubt], "unsuited") for each in doubted
    ]
