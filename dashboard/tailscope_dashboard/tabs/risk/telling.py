"""The options in words and tables, for the page and for the brief."""

import contextlib
from itertools import product

import numpy as np
import pandas as pd

from tailscope import FitError, wording
from tailscope.assessment.best import BestJointEstimate
from tailscope.assessment.risk.counts import RecordedYears
from tailscope.notes import Note, joined
from tailscope.timing.model_dates import day_text
from tailscope_dashboard.plots.chart import Grid
from tailscope_dashboard.tabs import common
from tailscope_dashboard.tabs.risk.question import Option, Question

OPTIONS = "The options"
BACKWARDS = "What would it take?"
EVENTS = "Design events"
JOINT = "Why not size it from the joint curve?"
TARGETS = (0.1, 0.5, 0.2, 0.05, 0.02, 0.01)
# Smaller chances rest on the model alone.
_SLIGHT = 1e-4
# Cautions that bear on every chance, and so outrank any about one height.
_LEADING = ("weight", "few_values", "trend")


def is_wall(asked: Question) -> bool:
    """Whether the load is a height of the sea, which a wall holds back."""
    axis, first = asked.risk.axis, asked.data.axis(asked.columns[0])
    sea = first.quantity.kind == "sea level"
    return sea and axis.sign > 0 and first.unit in (axis.unit, "") and asked.kind != "either"


def chance(probability: float) -> str:
    return f"under {wording.chance(_SLIGHT)}" if probability < _SLIGHT else wording.chance(probability)


def chance_range(lower: float, upper: float) -> str:
    low, high = "0%" if lower < _SLIGHT else chance(lower), chance(upper)
    return high if upper < _SLIGHT or low == high else f"{low} to {high}"


def amount(asked: Question, height: float, typed: bool = False) -> str:
    """A height with its unit. For either of two limits, it is those limits."""
    data, say = asked.data, wording.recorded if typed else wording.level
    if asked.kind == "either":
        limits = asked.limits_at(height).items()
        return " or ".join(
            wording.with_unit(say(each, data.span(c)), data.axis(c).unit) for c, each in limits
        )
    return wording.with_unit(say(height, _span(asked)), asked.risk.axis.unit)


def rounded(asked: Question, height: float) -> float:
    return float(f"{height:.{wording.figures(height, _span(asked))}g}")


def label(asked: Question, option: Option) -> str:
    told = amount(asked, option.height, option.typed)
    return f"{option.name} ({told})" if option.name else told


def passing(asked: Question) -> str:
    """What befalls an option, after "being"."""
    return "overtopped" if is_wall(asked) else "passed"


def sentence(asked: Question, with_range: bool = False) -> str:
    return f"{chances_sentence(asked, asked.options)} {needed_sentence(asked, with_range)}"


def chances_sentence(asked: Question, options: list[Option]) -> str:
    risk, data = asked.risk, asked.data
    chances = [chance(each) for each in risk.lifetime_chance([option.height for option in options])]
    within, first = f"Within {wording.counted(risk.life, 'year')}", _a_chance(chances[0])
    if asked.kind == "either":
        limits = asked.limits_at(options[0].height).items()
        x, y = (
            f"{asked.names[column]} goes {data.beyond(column)} "
            f"{data.say_recorded(data.axis(column).oriented(limit), column)}"
            for column, limit in limits
        )
        return f"{within} there is {first} that {x} or {y}."
    if is_wall(asked):
        walls = [label(asked, each) if each.name else f"the {label(asked, each)} wall" for each in options]
        parts = [f"{walls[0]} has {first} of being overtopped"]
        parts += [f"{wall} {each}" for wall, each in zip(walls[1:], chances[1:], strict=True)]
    else:
        going = "going above" if risk.axis.sign > 0 else "falling below"
        subject = "the load" if asked.definition and "name" not in asked.arguments else risk.axis.name
        parts = [f"{subject} has {first} of {going} {label(asked, options[0])}"]
        parts += [
            f"{each} of {going} {label(asked, one)}"
            for one, each in zip(options[1:], chances[1:], strict=True)
        ]
    return f"{within} {', and '.join(filter(None, [', '.join(parts[:-1]), parts[-1]]))}."


def needed_sentence(asked: Question, with_range: bool = False) -> str:
    """The range is slow to find, so it is for readers who lack the table that holds it."""
    target, height = wording.chance(asked.tab.target), amount(asked, asked.safe_height)
    if not _meets(asked, asked.safe_height, asked.tab.target):
        return f"No height keeps the chance to {target}, since even {height} is reached more often."
    what = f"limits of {height.replace(' or ', ' and ')}" if asked.kind == "either" else height
    if with_range:
        level = asked.scene.level
        limits = asked.data.stage(asked.risk.height_interval, float(asked.tab.target), level=level)
        low, high = (
            amount(asked, float(end)).replace(" or ", " and ") for end in (limits.lower, limits.upper)
        )
        what += f" ({level:.0%} range {low} to {high})"
    return f"Keeping the chance to {target} takes {what}."


def worst_sentence(asked: Question) -> str:
    """The row with the worst load as it was recorded, which need not be that of the most extreme X."""
    risk, data, record = asked.risk, asked.data, asked.record
    values = data.stage(RecordedYears, record, tuple(asked.columns)).values
    loads = risk.load(values[0], values[-1])
    row = int(np.nanargmax(risk.axis.oriented(loads)))
    told = " with ".join(
        f"{asked.names[column]} {data.say_recorded(data.axis(column).oriented(each[row]), column)}"
        for column, each in zip(data.columns, values, strict=True)
        if column in asked.columns
    )
    if asked.definition:
        told = f"A load of {amount(asked, float(loads[row]))}, from {told}"
    if (times := record.series.times) is not None:
        day = day_text(times[row], record.calendar)
        told += f", in {times[row].year}" if record.kind == "annual" else f", on {day}"
    return f"{told}."


def assumptions(asked: Question) -> str:
    """The load and the future, in a line that must stand wherever the chances do."""
    risk, data, last = asked.risk, asked.data, int(asked.risk.years[-1])
    told = [f"The load is {asked.definition}."] * bool(asked.definition)
    allowed = [
        f"{asked.names[column]} {each.words(data.axis(column).unit)}"
        for column, each in asked.allowances.items()
    ]
    trending = [
        asked.names[each] for each in asked.columns if asked.tab.trend and not asked.allowances.get(each)
    ]
    allowed += [f"the fitted trend of {wording.listed(trending)}"] * bool(trending)
    future = f"It allows for {wording.listed(allowed)}." if allowed else "No change is allowed for."
    return " ".join([*told, f"The life runs from {risk.start} to {last}.", future])


def on_ranges(asked: Question, options: int) -> str:
    told = f"{'Shading is' if options == 1 else 'Each bar is'} the {asked.scene.level:.0%} range"
    return told + (", without the allowance's own doubt." if any(asked.allowances.values()) else ".")


def notes(asked: Question) -> list[str]:
    """The weightiest first."""
    risk, data = asked.risk, asked.data
    own = [note for note in risk.notes if note.severity != "info"]
    units = [data.axis(column).unit for column in asked.columns]
    if asked.kind == "sum" and all(units) and units[0] != units[1]:
        text = f"The load adds {units[0]} to {units[1]}, which means little."
        own.insert(0, Note(text, "units", "serious", advice="Use a weight that turns one into the other."))
    if asked.kind == "weighted" and asked.tab.weight is None:
        text = f"The weight of {asked.weight:g} is only a place to start, and says nothing of your site."
        own.insert(0, Note(text, "weight", advice="Set it to what one unit of Y adds to the load."))
    of_record = common.record_notes(asked.scene, *asked.columns)
    if asked.moves_record or any(note.kind == "trend" for note in own):
        of_record = [note for note in of_record if asked.scene.named(note).kind != "trend"]
    moved = [
        note for note in asked.record.notes if note.kind.startswith("climate") and note.severity != "info"
    ]
    return [*own, *moved, *of_record, *_on_rarest(asked)]


def with_lead(asked: Question, told: list[str]) -> list[str]:
    """Only a tab's first caution is sure to stand beside its sentence, so the leading ones become one."""
    named = [asked.scene.named(note) for note in told]
    cautions = [note for note in named if note.severity == "caution" and not note.remedies]
    firsts = (next((note for note in cautions if note.kind == kind), None) for kind in _LEADING)
    if not (leading := [note for note in firsts if note]):
        return told
    return [joined(leading, leading[-1].kind), *(note for note in named if note not in leading)]


def _on_rarest(asked: Question) -> list[Note]:
    """The fit speaks of a return level, which nobody asked for here."""
    rarest = max(asked.options, key=lambda option: asked.risk.axis.oriented(option.height))
    far = (
        f"The option {'' if rarest.name else 'of '}{label(asked, rarest)} lies beyond what the record can "
        "tell, so its chance rests on the model. Read its range, not the single figure."
    )
    return [
        Note(far, note.kind, note.severity) if note.kind == "extrapolation" else note
        for note in asked.data.stage(asked.risk.cautions, rarest.height)
        if note.severity != "info"
    ]


def options_grid(asked: Question) -> Grid:
    risk, level, options = asked.risk, asked.scene.level, asked.options
    heights, last = [option.height for option in options], int(risk.years[-1])
    within, limits = risk.lifetime_chance(heights), risk.lifetime_interval(heights, level=level)
    passed, life = [risk.passed(height) for height in heights], wording.counted(risk.life, "year")
    yearly = {f"Chance in {year}": risk.yearly_chance(heights, year) for year in (risk.start, last)}
    cells = {
        "Option": [label(asked, option) for option in options],
        **{heading: list(map(chance, each)) for heading, each in yearly.items()},
        f"Within {life}": list(map(chance, within)),
        f"{level:.0%} range": list(map(chance_range, np.ravel(limits.lower), np.ravel(limits.upper))),
        "Passed on record": [f"in {each.years:,} of {each.of:,} years" for each in passed],
    }
    numbers = {
        "Option": cells["Option"],
        **_heights(asked, heights),
        **yearly,
        f"Chance within {life}": within,
        f"Chance within {life}, lower": limits.lower,
        f"Chance within {life}, upper": limits.upper,
        "Years on record that passed it": [each.years for each in passed],
        "Years on record": [each.of for each in passed],
    }
    caption = "The range is what the record leaves unsure"
    caption += ". It does not cover the allowance's own doubt." if any(asked.allowances.values()) else "."
    return Grid(OPTIONS, pd.DataFrame(cells), caption, pd.DataFrame(numbers))


def backwards_grid(asked: Question) -> Grid:
    risk, level, targets = asked.risk, asked.scene.level, sorted(TARGETS, reverse=True)
    heights, limits = risk.height(targets), risk.height_interval(targets, level=level)
    heading = f"Chance within {wording.counted(risk.life, 'year')}"
    ends = zip(np.ravel(limits.lower), np.ravel(limits.upper), strict=True)
    cells = {
        heading: list(map(chance, targets)),
        "It takes": [
            amount(asked, each) if _meets(asked, each, target) else "No height"
            for each, target in zip(heights, targets, strict=True)
        ],
        f"{level:.0%} range": [f"{amount(asked, low)} to {amount(asked, high)}" for low, high in ends],
    }
    numbers = {heading: targets, **_heights(asked, heights)}
    numbers |= _heights(asked, limits.lower, ", lower") | _heights(asked, limits.upper, ", upper")
    caption = "No freeboard or safety factor is included."
    return Grid(BACKWARDS, pd.DataFrame(cells), caption, pd.DataFrame(numbers))


def events_grid(asked: Question) -> Grid:
    risk, data = asked.risk, asked.data
    years = [risk.start, *[int(risk.years[-1])] * (risk.changes and risk.life > 1)]
    rows = []
    for option, year in product(asked.options, years):
        with contextlib.suppress(FitError):
            rows.append((label(asked, option), year, *risk.event_at(option.height, year)))
    numbers = pd.DataFrame(rows, columns=["Option", "Year", f"X: {data.label('x')}", f"Y: {data.label('y')}"])
    cells = numbers.astype(str)
    for column, heading in zip(data.columns, numbers.columns[2:], strict=True):
        cells[heading] = [wording.level(value, data.span(column)) for value in numbers[heading]]
    caption = (
        "The likeliest pair that just reaches each option, with that year's allowance in it. Other pairs "
        "reach it too, so test a design against more than one."
    )
    return Grid(EVENTS, cells, caption, numbers)


def joint_grid(asked: Question, pair: BestJointEstimate, period: float) -> Grid:
    """Three ways to size for one period, and how often each is passed in the first year."""
    risk, curve, name = asked.risk, pair.curve(period), f"{wording.period(period)}-year"
    loads = risk.load(curve[:, 0], curve[:, 1], risk.start)
    odds = np.log(pair.x.return_period(curve[:, 0]) / pair.y.return_period(curve[:, 1]))
    ways = {
        f"The middle of the {name} joint curve": float(np.interp(0, np.maximum.accumulate(odds), loads)),
        "The worst point of that curve": float(risk.axis.real(np.nanmax(risk.axis.oriented(loads)))),
        f"The load's own {name} level": risk.return_level(period),
    }
    ways = {way: height for way, height in ways.items() if np.isfinite(height)}
    heights = list(ways.values())
    passed, periods = list(map(risk.passed, heights)), 1 / risk.yearly_chance(heights)
    cells = {
        "Sized from": list(ways),
        "Gives": [amount(asked, height) for height in heights],
        "Which the load passes": list(map(wording.in_years, periods)),
        "Passed on record": [f"in {each.years:,} of {each.of:,} years" for each in passed],
    }
    numbers = {"Sized from": list(ways), **_heights(asked, heights), "Return period (years)": periods}
    caption = (
        "The curve counts only years in which both values are passed at once. Other pairs do as much harm."
    )
    return Grid(JOINT, pd.DataFrame(cells), caption, pd.DataFrame(numbers))


def _heights(asked: Question, heights: object, suffix: str = "") -> dict[str, object]:
    """Columns of an export."""
    values, unit = np.ravel(np.asarray(heights, dtype=float)), asked.risk.axis.unit
    if asked.kind != "either":
        return {f"Height{suffix}" + f" ({unit})" * bool(unit): values}
    return {
        f"Limit of {column.upper()}{suffix}: {asked.data.label(column)}": [
            asked.limits_at(each)[column] for each in values
        ]
        for column in asked.data.columns
    }


def _meets(asked: Question, height: float, target: float) -> bool:
    """No intake is low enough for a river that often runs dry."""
    return (
        asked.risk.axis.oriented(height) < asked.risk.axis.bounds[1]
        or asked.risk.lifetime_chance(height) <= target
    )


def _span(asked: Question) -> float:
    """It decides the figures of a height. A column's own gives those of Return levels."""
    return 3 * (asked.stops[-1] - asked.stops[0]) if asked.definition else asked.data.span(asked.columns[0])


def _a_chance(told: str) -> str:
    if not told[0].isdigit():
        return f"a chance of {told}"
    return f"{'an' if told[0] == '8' or told[:3] in ('11%', '18%') else 'a'} {told} chance"
