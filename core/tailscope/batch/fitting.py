"""One series to one row of results. Whatever goes wrong becomes the row's reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailscope.arrays import Floats
from tailscope.batch.columns import level_column
from tailscope.batch.settings import METHODS, Settings
from tailscope.diagnostics import suggest_block
from tailscope.distributions.gev import fit_gev
from tailscope.distributions.gpd import fit_gpd
from tailscope.distributions.return_levels import ReturnLevels
from tailscope.errors import FitError, InputError
from tailscope.inputs import require_per_year
from tailscope.methods.log_histospline import fit_log_histospline
from tailscope.methods.log_histospline.notes import HIGH_ONLY
from tailscope.methods.tail_density import TailDensity, tail_distance
from tailscope.reading.units import unit_clash
from tailscope.records.selection import Record, select
from tailscope.table import Table

Row = dict[str, Any]
EMPTY = "The series holds no measurements."


@dataclass(frozen=True)
class Reference:
    fit: TailDensity
    unit: str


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
    if table.frame.iloc[:, 0].isna().all():
        return failed(EMPTY)
    reasons: list[str] = []
    with reasons_to(reasons):
        record = select(table, settings.selection)
        row = _record_figures(record)
        notes = [*table.notes, *record.notes, *record.warnings]
    if reasons:
        return failed(reasons[0])
    fitted = 0
    for method in settings.methods:
        label = f"{METHODS[method]}: "
        with reasons_to(reasons, label):
            fit, figures, remarks = _FITS[method](record, settings)
            levels = record.x_axis.real(fit.return_level(np.array(settings.years)))
            row |= figures | _by_period(method, settings, levels)
            notes += [label + remark for remark in (*remarks, *fit.cautions(settings.years))]
            fitted += 1
            if settings.intervals:
                limits, remarks = _interval(method, fit, record, settings)
                row |= limits
                notes += [label + remark for remark in remarks]
    if reference is not None:
        if clash := unit_clash(record.x_axis.unit, reference.unit, "the reference"):
            reasons.append(f"Tail distance: {clash}")
        with reasons_to(reasons, "Tail distance: "):
            row["tail_distance"] = tail_distance(record.x, reference.fit, quantile=settings.quantile)
    status = "failed" if not fitted else "partial" if reasons else "ok"
    return row | {"status": status, "reason": " ".join(reasons), "notes": " ".join(notes)}


def _record_figures(record: Record) -> Row:
    observations, per_year, trend = (
        record.rows - record.missing_x,
        require_per_year(record.per_year),
        record.trend(),
    )
    return {
        "unit": record.x_axis.unit,
        "extremes": "high" if record.x_axis.sign > 0 else "low",
        "counts": record.counts,
        "observations": observations,
        "record_years": observations / per_year,
        "per_year": per_year,
        "extremal_index": record.extremal_index(),
        "trend_p_value": trend and trend.p_value,
    }


def _gpd(record: Record, settings: Settings) -> tuple[ReturnLevels, Row, tuple[str, ...]]:
    _require_series(record)
    fit = fit_gpd(record.x, quantile=settings.quantile, per_year=record.per_year)
    figures = {"gpd_threshold": record.x_axis.real(fit.threshold), "gpd_exceedances": fit.exceedances}
    return fit, figures | {"gpd_scale": fit.scale, "gpd_shape": fit.shape}, fit.notes


def _gev(record: Record, settings: Settings) -> tuple[ReturnLevels, Row, tuple[str, ...]]:
    maxima = record.annual_maxima()
    fit = fit_gev(maxima.values)
    figures = {"gev_maxima": len(maxima.values), "gev_location": record.x_axis.real(fit.location)}
    return fit, figures | {"gev_scale": fit.scale, "gev_shape": fit.shape}, maxima.notes + fit.notes


def _log_histospline(record: Record, settings: Settings) -> tuple[ReturnLevels, Row, tuple[str, ...]]:
    _require_series(record)
    if record.x_axis.sign < 0:
        raise InputError(HIGH_ONLY)
    fit = fit_log_histospline(
        record.x,
        per_year=record.per_year,
        smoothing=settings.smoothing,
        bins=settings.bins,
        extension=settings.extension,
        lower_bound=settings.lower_bound,
        rounding=settings.rounding,
        tail_check=settings.tail_check,
    )
    return fit, {"tail_index": fit.tail_index}, fit.notes


_FITS = {"gpd": _gpd, "gev": _gev, "log_histospline": _log_histospline}


def _require_series(record: Record) -> None:
    if record.kind == "annual":
        raise InputError("The series holds annual maxima, and this method needs all the observations.")


def _by_period(method: str, settings: Settings, values: Floats, ending: str = "") -> Row:
    return {
        level_column(method, years) + ending: float(v)
        for years, v in zip(settings.years, values, strict=True)
    }


def _interval(
    method: str, fit: ReturnLevels, record: Record, settings: Settings
) -> tuple[Row, tuple[str, ...]]:
    separate = method == "gev" or record.declustering is not None
    block = 1 if separate else settings.block or suggest_block(record.x, quantile=settings.quantile).block
    job = fit.interval_job(
        settings.years, level=settings.level, resamples=settings.resamples, seed=settings.seed, block=block
    )
    interval = job.run(threads=1)
    # For low extremes the limits change places.
    lower, upper = np.sort(record.x_axis.real(np.array([interval.lower, interval.upper])), axis=0)
    limits = _by_period(method, settings, lower, "_lower") | _by_period(method, settings, upper, "_upper")
    return limits, interval.notes
