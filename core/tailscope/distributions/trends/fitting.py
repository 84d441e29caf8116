"""From maxima and covariates to a trend fit."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.distributions.annual import FEW_MAXIMA, checked_maxima
from tailscope.distributions.gev_likelihood import gev_mle, moved, trend_loss, trend_mle
from tailscope.distributions.lmoments import gev_lmoment_fit
from tailscope.distributions.shape_notes import few_values_note, shape_notes
from tailscope.distributions.trends.model import StandardTrend
from tailscope.distributions.trends.result import TrendFit
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, check_choice
from tailscope.notes import Note

MODELS = ("shift", "scale")
_FEWEST_MAXIMA = 10
_MAXIMA_PER_SLOPE = 5


def fit_trend(maxima: ArrayLike, covariates: ArrayLike | pd.DataFrame, model: str = "shift") -> TrendFit:
    """Fit a GEV that moves with one covariate G, or with each column of a table, by maximum likelihood.

    With "shift" the location is μ + b·G, which suits temperature and sea level. With "scale" location and
    scale are both multiplied by exp(b·G), which suits rain and flow. For annual minima, negate them.

    >>> warming = np.linspace(0, 1.5, 300)
    >>> hottest = np.random.default_rng(0).gumbel(30 + 2 * warming, 1)
    >>> fit = fit_trend(hottest, warming)
    >>> round(fit.slopes.item()), round(fit.at(1.5).return_level(10))
    (2, 35)
    """
    scaled = check_choice("model", model, MODELS) == "scale"
    names, values, table, notes = _complete_rows(maxima, covariates)
    _check(names, values, table, scaled)
    centres, spreads = table.mean(axis=1), table.std(axis=1)
    fitted, no_trend = _fit(values, (table - centres[:, None]) / spreads[:, None], scaled)
    loss = float(trend_loss(fitted.values[None], fitted.covariates, fitted.parameters, scaled)[0])
    location, scale, shape = fitted.parameters[0, :3].tolist()
    per_unit, errors = (1.0 if scaled else fitted.unit) / spreads, np.sqrt(np.diag(fitted.covariance[0]))
    slopes, count = fitted.parameters[0, 3:] * per_unit, len(values)
    lmoment_shape = float(gev_lmoment_fit(fitted.steady(np.zeros(len(names))))[2])
    notes += shape_notes(shape, lmoment_shape, count, "Compare the best estimate in the same climate.")
    if count < FEW_MAXIMA:
        notes.append(few_values_note(f"There are only {count} annual maxima"))
    with np.errstate(over="ignore"):
        at_zero = -slopes @ centres
        return TrendFit(
            model=model,
            names=names,
            slopes=slopes,
            slope_errors=errors[3:] * per_unit,
            location=float(moved(np.array(fitted.origin + fitted.unit * location), at_zero, scaled)),
            scale=fitted.unit * scale * (float(np.exp(at_zero)) if scaled else 1.0),
            shape=shape,
            shape_se=float(errors[2]),
            log_likelihood=-count * (loss + math.log(fitted.unit)),
            likelihood_ratio=max(0.0, 2 * count * (no_trend - loss)),
            notes=tuple(notes),
            _model=fitted,
            _centres=centres,
            _spreads=spreads,
        )


def _complete_rows(
    maxima: ArrayLike, covariates: ArrayLike | pd.DataFrame
) -> tuple[tuple[str, ...], Floats, Floats, list[Note]]:
    """Names, maxima, and covariates in rows. Labelled covariates are looked up by the maxima's labels."""
    values = as_column(maxima, "maxima")
    checked_maxima(maxima, "trend")
    if isinstance(covariates, pd.Series):
        table = covariates.to_frame("the covariate" if covariates.name is None else covariates.name)
    elif isinstance(covariates, pd.DataFrame | dict):
        table = pd.DataFrame(covariates)
    elif np.ndim(covariates) == 2:
        table = pd.DataFrame(np.asarray(covariates)).rename(columns=lambda index: f"covariate {index + 1}")
    else:
        table = pd.DataFrame({"the covariate": as_column(covariates, "covariates")})
    labelled = isinstance(covariates, pd.Series | pd.DataFrame)
    if labelled and isinstance(maxima, pd.Series) and not table.index.equals(maxima.index):
        if not (table.index.is_unique and maxima.index.isin(table.index).any()):
            raise InputError(
                "The maxima and the covariates have different labels in their indexes. Label both by year, "
                "or pass arrays to pair them by position."
            )
        table = table.reindex(maxima.index)
    if len(table) != len(values) or table.columns.empty:
        raise InputError(
            f"There are {len(values):,} maxima and {table.size and len(table):,} rows of covariates. "
            "Give one row for each maximum, with NaN where it is missing."
        )
    rows = np.array([as_column(column, str(name)) for name, column in table.items()])
    kept = ~np.isnan(values) & ~np.isnan(rows).any(axis=0)
    lost = int(np.count_nonzero(~np.isnan(values) & ~kept))
    note = Note(f"Left out for want of a covariate: {lost:,} of the maxima.", "missing_covariate")
    return tuple(map(str, table.columns)), values[kept], rows[:, kept], [note] if lost else []


def _check(names: tuple[str, ...], values: Floats, table: Floats, scaled: bool) -> None:
    if len(values) < (needed := _FEWEST_MAXIMA + _MAXIMA_PER_SLOPE * len(names)):
        raise FitError(
            f"There are only {len(values)} annual maxima with covariates, and this trend needs {needed}. "
            f"Use a longer record{' or fewer covariates' if len(names) > 1 else ''}."
        )
    for name, row in zip(names, table, strict=True):
        if not np.ptp(row):
            raise InputError(f"Every year has the same value of {name}.", "Choose a covariate that varies.")
    if len(names) > 1 and np.linalg.eigvalsh(np.corrcoef(table))[0] < 1e-8:
        raise InputError("One covariate follows from the others, so no slope can be told. Leave one out.")
    if scaled and not ((values > 0).all() or (values < 0).all()):
        raise InputError("The maxima reach or cross zero, so they cannot be scaled. Let them shift instead.")


def _fit(values: Floats, covariates: Floats, scaled: bool) -> tuple[StandardTrend, float]:
    """The model, and the least loss without a trend. Newton starts there, and from least squares."""
    response = np.log(np.abs(values)) if scaled else values
    slopes = np.linalg.lstsq(covariates.T, response - response.mean())[0]
    steady = moved(values, -slopes @ covariates, scaled)
    origin, unit = 0.0 if scaled else float(steady.mean()), float(steady.std())
    if len(np.unique(values)) >= 4 and unit > 1e-9 * np.ptp(values):
        standard = (np.array([values, steady, steady]) - origin) / unit
        start = np.column_stack([gev_mle(standard), np.outer([0, 1, 1], slopes / (1 if scaled else unit))])
        # The last start is a Gumbel, for when the other two have stopped at the lowest shape.
        start[2, :3] = standard[2].mean() - 0.45, 0.78, 0
        samples = standard[[0, 0, 0]]
        fits, covariances = trend_mle(samples, covariates, start, scaled)
        losses, no_trend = (trend_loss(samples, covariates, each, scaled) for each in (fits, start))
        if np.isfinite(losses[best := losses.argmin()]) and np.isfinite(no_trend[0]):
            model = StandardTrend(
                standard[0], covariates, scaled, origin, unit, fits[[best]], covariances[[best]]
            )
            return model, float(no_trend[0])
    raise FitError(
        f"No GEV with a trend fits these {len(values):,} maxima: they end abruptly, too many are equal, or a "
        "few lie far from the rest. Check for codes that stand for missing values, or use a longer record."
    )
