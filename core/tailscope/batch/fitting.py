"""One series to one row of results. Whatever goes wrong becomes the row's reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from tailscope.arrays import Floats
from tailscope.assessment.models import MODELS
from tailscope.assessment.verdicts import Verdict, judge
from tailscope.batch.reference import Reference
from tailscope.batch.settings import CLIMATE, Settings, level_column
from tailscope.errors import FitError, InputError
from tailscope.inputs import require_per_year
from tailscope.methods.tail_density import tail_distance
from tailscope.records.selection import Record, Selection, select
from tailscope.table import Table

Row = dict[str, Any]
EMPTY = "The series holds no measurements."


def failed(reason: str) -> Row:
    return {"status": "failed", "reason": reason}


@contextmanager
def reasons_to(reasons: list[str], label: str = "") -> Iterator[None]:
    """Note an error instead of raising it. Even an unforeseen one must not end a run of hours."""
    try:
        yield
    except (InputError, FitError) as error:
        reasons.append(f"{label}{error}")
    except MemoryError:
        raise
    except Exception as error:
        reasons.append(f"{label}An unexpected {type(error).__name__} occurred: {error}. Please report it.")


def fit_series(table: Table, settings: Settings, reference: Reference | None = None) -> Row:
    """Fit the table's one column by each method."""
    if np.isnan(table.frame.to_numpy()[:, 0]).all():
        return failed(EMPTY) | {"notes": " ".join(table.notes)}
    reasons: list[str] = []
    with reasons_to(reasons):
        record = select(table, _of_column(settings.selection, str(table.frame.columns[0])))
        row = _record_figures(record)
        # The reader doubts far values too, and one fault is told once.
        twice = any(note.kind == "outliers" for note in record.notes)
        read = [note for note in table.notes if not (twice and "“Values far beyond the rest”" in note)]
        notes = [*read, *record.notes, *record.warnings]
    if reasons:
        return failed(reasons[0])
    fitted = False
    for model in map(MODELS.__getitem__, settings.methods):
        with reasons_to(reasons, label := f"{model.name}: "):
            verdict = judge(model, record, "x", settings, record.per_year)
            reasons += [label + "Set aside. " * bool(verdict.fit) + verdict.doubt] if verdict.doubt else []
            if verdict.fit is not None:
                row |= verdict.figures() | _by_period(verdict, settings, verdict.return_level(settings.years))
                notes += [label + remark for remark in (*verdict.notes, *verdict.cautions(settings.years))]
                fitted = True
            if verdict.fit is not None and settings.intervals:
                resampling = {key: getattr(settings, key) for key in ("level", "resamples", "seed", "block")}
                limits = verdict.interval(settings.years, **resampling)
                row |= _by_period(verdict, settings, limits.lower, "_lower")
                row |= _by_period(verdict, settings, limits.upper, "_upper")
                notes += [label + remark for remark in limits.notes]
    if reference is not None:
        with reasons_to(reasons, "Tail distance: "):
            fit, remarks = reference.fit_for(table, settings.selection.unit_x)
            row["tail_distance"] = tail_distance(record.x, fit, quantile=settings.quantile)
            notes += remarks
    status = "failed" if not fitted else "partial" if reasons else "ok"
    return row | {"status": status, "reason": " ".join(reasons), "notes": " ".join(notes)}


@lru_cache(maxsize=1)
def _of_column(selection: Selection, name: str) -> Selection:
    """The cells of a grid share their name, and need not each have the selection checked."""
    return replace(selection, x=name)


def _record_figures(record: Record) -> Row:
    observations, per_year = record.rows - record.missing_x, require_per_year(record.per_year)
    trend, moved = record.trend(), {}
    if record.climate is not None:
        (slope,) = record.climate.slopes
        trend_kind = "scale" if slope.scaled else "shift"
        moved = dict(zip(CLIMATE, (record.climate.name, trend_kind, slope.value, slope.error), strict=True))
    return moved | {
        "unit": record.x_axis.unit,
        "extremes": "high" if record.x_axis.sign > 0 else "low",
        "counts": record.counts,
        "observations": observations,
        "record_years": observations / per_year,
        "per_year": per_year,
        "extremal_index": record.extremal_index(),
        "trend_p_value": trend and trend.p_value,
    }


def _by_period(verdict: Verdict, settings: Settings, values: Floats, ending: str = "") -> Row:
    columns = (level_column(verdict.model.key, years) + ending for years in settings.years)
    return dict(zip(columns, values.tolist(), strict=True))
