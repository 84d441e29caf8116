"""What should give the brief's reader pause: the trend, and the caveats in order of weight."""

import contextlib
from collections.abc import Iterable

from tailscope import FitError, InputError, wording
from tailscope.notes import Note, joined
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.state.record_view import Column
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.summary.rarity import best_pair, verdicts
from tailscope_dashboard.tabs.trend import climates_of, trend_of

# A doubt about the whole answer comes before one about the record, and that before mere rarity.
_WEIGHTS = {"refused": 3, "unsuited": 4, "implausible": 2, "strays": 2, "few_values": 2, "extrapolation": -1}
LEFT_OUT = (
    "The extremes of {} show a trend. The figures describe the record's years taken together, not today or "
    "the years ahead."
)


def trend(answers: Answers, period: float) -> str:
    """The verdict on each column, and what the figures make of it."""
    data, told = answers.data, []
    for column in answers.leads:
        if (verdict := trend_of(answers.scene, column)) is None:
            told.append(f"The record of {data.axis(column).name} is too short to show a trend.")
            continue
        told.append(verdict.finding)
        # A record may show a trend and yet have too few years, or no dates, for a move to another climate.
        with contextlib.suppress(FitError, InputError):
            if verdict.warning:
                told.append(_in_another_climate(answers, column, period))
    if not told or (climate := data.record.climate) is None:
        return " ".join(told) + " The figures above assume no change." * bool(told)
    slopes = [f"{climate.slope_text(place)} for {name}" for place, name in enumerate(data.names.values())]
    return f"{' '.join(told)} The figures are for {climate.name}, and assume {wording.listed(slopes)}."


def _in_another_climate(answers: Answers, column: Column, period: float) -> str:
    """Today's level, or that of the first year if the figures are already for one climate."""
    data, climates = answers.data, climates_of(answers.scene, column)
    level = f"its {wording.period(period)}-year {'level' if data.axis(column).sign > 0 else 'low'}"
    year = None if data.record.climate is None else climates.first_year
    height = data.quantity(climates.best(year).return_level(period), column)
    if year is None:
        return f"In {climates.climate.name}, {level} is {height}."
    return f"In the climate of {year}, {level} was {height}."


def caveats(answers: Answers, period: float) -> list[Note]:
    scene, data = answers.scene, answers.data
    notes: list[str] = []
    for column in data.columns:
        found, name = verdicts(scene, column), data.axis(column).name
        if refusal := joined(each.doubt for each in found if each.leads):
            rough = f"The figures for {name} come from a plainer model, and are only a rough guide."
            notes.append(joined([rough * bool(found.fitted), refusal], "refused"))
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
            notes.append(joined(["There is no estimate for both at once.", scene.named(error)], "no_pair"))
    # Plain words for both columns stand in for the statistician's warning on each.
    trends = {name: data.record.trend(column) for column, name in data.names.items()}
    changing = [name for name, each in trends.items() if each and each.warning and not data.record.climate]
    notes += [Note(LEFT_OUT.format(wording.listed(changing)), "trend")] * bool(changing)
    notes += [each for each in common.record_notes(scene, *data.columns) if scene.named(each).kind != "trend"]
    return ranked(scene, notes)


def ranked(scene: Scene, notes: Iterable[str]) -> list[Note]:
    """The weightiest first, and last one that always holds."""
    always = (
        "The figures rest on one record, and rare events may differ from any that it holds. Plan on the "
        "range, not on the single figure."
    )
    return [
        *sorted(map(scene.named, dict.fromkeys(notes)), key=_weight, reverse=True),
        Note(always, "general", "info"),
    ]


def _weight(note: Note) -> tuple[bool, int]:
    return note.severity == "serious", _WEIGHTS.get(note.kind, 0)
