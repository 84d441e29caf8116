"""Settings and checks that several tabs share."""

from collections.abc import Mapping, Sequence
from typing import Any

import param

from tailscope import InputError, select, wording
from tailscope.assessment.verdicts import Verdict
from tailscope.diagnostics.gaps import unpaired_extremes
from tailscope.notes import Note
from tailscope.records.record import FAULTS
from tailscope.table import Table
from tailscope_dashboard.plots.pairs import AXES
from tailscope_dashboard.state.record_view import Column, RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import Period, choice, even_steps, slider, switch

QUANTILES = [
    *even_steps(0.5, 0.75, 0.05),
    *even_steps(0.8, 0.88, 0.02),
    *even_steps(0.9, 0.94, 0.01),
    *even_steps(0.95, 0.99, 0.005),
    *even_steps(0.992, 0.999, 0.001),
]
PERIODS = [2, 3, 5, 10, 15, 20, 25, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 2000, 5000, 10_000]
DESIGN_LIVES = (50, 1, 5, 10, 20, 25, 30, 75, 100, 120, 200)


def as_quantile(value: float, scene: Scene | None) -> str:
    return wording.percent(value)


def as_level(value: float, scene: Scene | None) -> str:
    level = "" if scene is None else f" · {scene.data.say(scene.data.quantile(value))}"
    return wording.percent(value) + level


def as_period(value: float, scene: Scene | None) -> str:
    stretch, unit = (1, "year") if scene is None else (scene.data.period_multiplier, scene.data.period_unit)
    return wording.wait(value * stretch, unit)


def as_multiple(value: float, scene: Scene | None) -> str:
    return f"{wording.number(value)} ×"


def threshold(default: float | None, doc: str, *, label: str = "Threshold", of_x: bool = False) -> Any:
    return slider(
        default,
        steps=QUANTILES,
        label=label,
        doc=doc,
        reading=as_level if of_x else as_quantile,
        long_reading=of_x,
    )


def period() -> Any:
    return Period(
        100,
        steps=PERIODS,
        label="Return period",
        doc="The level to report: passed this rarely. Type any period.",
        reading=as_period,
    )


def band(default: bool | None = None) -> Any:
    """None draws it if that is quick."""
    return param.Boolean(
        default=default,
        allow_None=True,
        label="Show uncertainty",
        doc="Refit resampled records in the background, and draw their range.",
    )


def log_axes() -> Any:
    return switch(False, label="Log axes", doc="Spread out small values. It needs values above zero.")


def pair_axes() -> Any:
    return choice(
        AXES,
        label="Axes",
        doc="Automatic leaves linear axes only where the curves would pile up in a corner. Values below "
        "zero keep an axis linear.",
    )


def allows_log_axes(data: RecordView) -> bool:
    """Zeros can be left off a log axis, but negative values cannot."""
    return not any(data.lowest(column) < 0 for column in data.columns)


def require_series(data: RecordView) -> None:
    if data.record.kind == "annual":
        raise InputError(
            "This record holds one maximum a year, and this method needs all the observations.",
            "Use the Return levels tab. If the rows are not annual maxima, change Kind of record.",
        )


def trend_notes(data: RecordView, *columns: Column) -> list[str]:
    """What bears on every method: the selection's cautions, and any trend."""
    record, columns = data.record, columns or data.columns
    trends = [data.stage(record.trend, column) for column in columns if not record.jumps(column)]
    doubts = [note for note in _cautions(data, columns) if note.kind != "daily_mean"]
    unpaired = data.stage(unpaired_extremes, record) if len(columns) > 1 else []
    return [*doubts, *unpaired, *(trend.warning for trend in trends if trend is not None and trend.warning)]


def _cautions(data: RecordView, columns: Sequence[Column]) -> list[Note]:
    names = ("", *(data.axis(column).column for column in columns))
    return [note for note in data.record.notes if note.severity != "info" and note.column in names]


def _is_faulty(table: Table, column: str) -> bool:
    return any(note.kind in FAULTS for note in select(table, x=column).notes)


def record_notes(scene: Scene, *columns: Column) -> list[str]:
    """What the reader and the selection found that bears on a best estimate, which clusters do not."""
    record, source = scene.data.record, scene.dataset.source
    read = [note for column in columns for note in source.table.notes_on(record.axis(column).column)]
    unsure = [each for table in source.parts for each in table.choices if each.uncertain]
    # The checks tell of far values too, and only while they bear on the answer.
    checked = any(each.option == "outliers" for each in unsure) and any(
        scene.stage(_is_faulty, source.table, record.axis(column).column) for column in columns
    )
    doubts = [Note(each.reason, "doubt") for each in unsure if not (checked and each.option == "outliers")]
    found = (scene.named(note) for note in read if note.kind != "doubt")
    cautions = [note for note in found if note.severity != "info"]
    return list(
        dict.fromkeys(
            [*doubts, *cautions, *trend_notes(scene.data, *columns), *_cautions(scene.data, columns)]
        )
    )


def model_name(verdict: Verdict) -> str:
    """A model as a sentence quotes it, after "the"."""
    return wording.in_sentence(verdict.label)


def design_life(scene: Scene) -> int:
    return int(scene.analysis.values.get("summary.lifetime", DESIGN_LIVES[0]))


def true_levels(scene: Scene, like: Verdict, years: Any) -> Any:
    return like.true_levels(scene.truth.margins[like.column == "y"], years, scene.data.per_year)


def keywords(options: Mapping[str, Any]) -> str:
    """Options as Python. `repr` keeps users' text inside its quotes."""
    return ", ".join(f"{name}={value!r}" for name, value in options.items())
