"""What should give the brief's reader pause: the trend, and the caveats in order of weight."""

import contextlib
from statistics import NormalDist

from tailscope import FitError, InputError, wording
from tailscope.assessment.models import BEST
from tailscope.notes import Note
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.summary.rarity import best_pair, verdicts
from tailscope_dashboard.tabs.trend import climates_of

# A doubt about the whole answer comes before one about the record, and that before mere rarity.
_WEIGHTS = {"refused": 3, "unsuited": 4, "implausible": 2, "strays": 2, "few_values": 2, "extrapolation": -1}
LEFT_OUT = (
    "The extremes of {} show a trend. The figures describe the record's years taken together, not today or "
    "the years ahead."
)


def trend(answers: Answers, period: float) -> str:
    """It tells of a change that goes with the covariate, and never of its cause."""
    data, name = answers.data, answers.data.axis().name
    if not answers.leads:
        return ""
    try:
        climates = climates_of(answers.scene)
    except (FitError, InputError) as error:
        why = "The record has no dates." if data.record.times is None else answers.scene.named(error)
        return f"None could be estimated, so the figures assume no change. {why}"
    climate, slope, moved = climates.climate, climates.slope, data.record.climate is not None
    extremes = f"yearly {'highs' if data.axis().sign > 0 else 'lows'} of {name}"
    if not climates.told:
        told = f"No trend can be told in the {extremes} from these {slope.years} years."
        if not moved:
            reach = NormalDist().inv_cdf((1 + answers.scene.level) / 2) * slope.alone_error
            low, high = (climate.rate(slope.alone + side * reach) for side in (-1, 1))
            allowed = f"They allow anything from {low} to {high} {climate.covariate.per[1]}"
            return f"{told} {allowed}, and the figures assume no change."
        return f"{told} The figures, for {climate.name}, assume {climate.slope_text()}."
    told = f"The {extremes} have changed by {climate.slope_text()}."
    level = f"{wording.period(period)}-year {'level' if data.axis().sign > 0 else 'low'}"
    with contextlib.suppress(FitError, InputError):
        if moved:
            first = int(climates.maxima.index[0])
            then = data.quantity(float(climates.best(first).return_level(period)))
            return f"{told} The figures are for {climate.name}. In that of {first}, the {level} was {then}."
        now = data.quantity(float(climates.best().return_level(period)))
        return f"{told} The figures above leave that out: in {climate.name}, the {level} is {now}."
    return told


def caveats(answers: Answers, period: float) -> list[Note]:
    """The weightiest first. The last one always holds."""
    scene, data = answers.scene, answers.data
    notes: list[str] = []
    for column in data.columns:
        found, name = verdicts(scene, column), data.axis(column).name
        if refusal := found[BEST.key].doubt:
            rough = f"The figures for {name} come from a plainer model, and are only a rough guide. "
            notes.append(Note(rough * bool(found.fitted) + refusal, "refused"))
        for each in found.remarks(period) if found.fitted else ():
            plain = len(data.columns) == 1 or name in each or each.kind == "extrapolation"
            notes += [each if plain else each.prefixed(f"{name}: ")] * (each.kind != "refused")
    if (
        data.has_pairs
        and answers.pair is None
        and not any(scene.named(each).kind == "refused" for each in notes)
    ):
        try:
            best_pair(scene)
        except (FitError, InputError) as error:
            notes.append(Note(f"There is no estimate for both at once. {scene.named(error)}", "no_pair"))
    of_record = common.record_notes(scene, *data.columns)
    with contextlib.suppress(FitError, InputError):
        if data.record.climate is None and climates_of(scene).told:
            # These words stand in for the statistician's warning.
            of_record = [each for each in of_record if each not in common.trend_notes(data, "x")]
            notes.append(Note(LEFT_OUT.format(data.axis().name), "trend"))
    notes += of_record
    ranked = sorted(map(scene.named, dict.fromkeys(notes)), key=_weight, reverse=True)
    always = (
        "The figures rest on one record, and rare events may differ from any that it holds. Plan on the "
        "range, not on the single figure."
    )
    return [*ranked, Note(always, "general", "info")]


def _weight(note: Note) -> tuple[bool, int]:
    return note.severity == "serious", _WEIGHTS.get(note.kind, 0)
