"""Checks at the door: every public function passes its data and options through here once."""

import math
from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.notes import COLUMN, Note
from tailscope.timing.calendars import dates_of, wall_clock
from tailscope.timing.years import find_sampling

# Squares and products of values must stay finite.
LARGEST_VALUE = 1e100


def as_column(values: ArrayLike, name: str = "x") -> Floats:
    """One column of floats, with NaN kept for missing values."""
    try:
        if getattr(getattr(values, "dtype", None), "kind", "f") in "mMc":
            raise TypeError
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        if isinstance(values, pd.Series):
            column = values.to_numpy(dtype=float, na_value=np.nan)
        else:
            column = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} holds something other than numbers. Pass one numeric column.") from None
    if column.ndim != 1:
        raise InputError(f"{name} has shape {column.shape}. Pass one column at a time.")
    if count := np.count_nonzero(column > LARGEST_VALUE) + np.count_nonzero(column < -LARGEST_VALUE):
        raise InputError(
            f"In {COLUMN.get(name, name)} there are {count:,} values that are infinite or beyond "
            f"{LARGEST_VALUE:g}. Mark them as missing, or change the units."
        )
    return column


def numbers(values: ArrayLike, name: str) -> Floats:
    """Finite numbers in an array of any shape."""
    try:
        given = np.asanyarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths. Give a regular array.") from None
    if type(given) is np.ndarray and given.dtype.kind in "fi" and (np.abs(given) <= LARGEST_VALUE).all():
        return given.astype(float, copy=False)
    if np.isnan(found := as_column(np.ravel(given), name)).any():
        raise InputError(f"{name} has a missing entry. Give numbers only.")
    return found.reshape(given.shape)


def flat(values: ArrayLike, name: str) -> Floats:
    if not len(found := numbers(values, name).ravel()):
        raise InputError(f"{name} is empty. Give one number or several.")
    return found


def _with_labels(values: ArrayLike) -> ArrayLike:
    """A one-dimensional xarray DataArray as a Series, so that its dates count. Others as given."""
    labelled = getattr(values, "ndim", 0) == 1 and hasattr(values, "coords")
    return values.to_series() if labelled and hasattr(values, "to_series") else values


def in_time_order(values: ArrayLike) -> ArrayLike:
    """A dated Series on rising timestamps, so that a block of rows is a stretch of time. Others as given."""
    values = _with_labels(values)
    if not isinstance(values, pd.Series) or (dates := dates_of(values.index)) is None:
        return values
    dated = values if dates is values.index else values.set_axis(dates)
    return dated if dates.is_monotonic_increasing else dated.sort_index(kind="stable")


def as_columns(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Two columns whose rows belong together, with NaN kept. Two Series are paired by time or label."""
    x, y = _with_labels(x), _with_labels(y)
    if isinstance(x, pd.Series) and isinstance(y, pd.Series):
        x, y = _paired(x, y)
    first, second = as_column(x, "x"), as_column(y, "y")
    if len(first) != len(second):
        raise InputError(
            f"x has {len(first):,} rows and y has {len(second):,}. Give one y for each x, NaN if missing."
        )
    return first, second


def _paired(x: pd.Series, y: pd.Series) -> tuple[ArrayLike, ArrayLike]:
    dates, others = dates_of(x.index), dates_of(y.index)
    if dates is not None and others is not None:
        x, y = x.set_axis(dates), y.set_axis(others)
        if not dates.equals(others):
            if not (dates.is_unique and others.is_unique) or (dates.tz is None) != (others.tz is None):
                raise InputError(
                    "x and y have different dates that cannot be matched: some repeat, or only one has a "
                    "time zone. Put both in one table first."
                )
            x, y = x.align(y, join="outer")
        return in_time_order(x), in_time_order(y)
    if dates is not None or others is not None or len(x) != len(y) or x.index.equals(y.index):
        return x, y
    if x.index.is_unique and x.index.isin(y.index).all():
        return x, y.reindex(x.index)
    raise InputError(
        "x and y have different labels in their indexes, so their rows may not belong together. "
        "Put both in one table to pair them by label, or pass arrays to pair them by position."
    )


def present(column: Floats) -> Floats:
    """The values that are not missing."""
    missing = np.isnan(column)
    return column[~missing] if missing.any() else column


def complete_pairs(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The rows in which neither value is missing."""
    missing = np.isnan(x) | np.isnan(y)
    return (x[~missing], y[~missing]) if missing.any() else (x, y)


def resolve_per_year(values: ArrayLike, per_year: float | None) -> tuple[float | None, tuple[Note, ...]]:
    """The given `per_year`, or else the one that a dated Series implies, with any doubts about it."""
    if per_year is not None:
        return check_between("per_year", per_year, 0, math.inf), ()
    values = _with_labels(values)
    if not isinstance(values, pd.Series) or (dates := dates_of(values.index)) is None:
        return None, ()
    sampling = find_sampling(wall_clock(dates), as_column(values))
    if sampling is None:
        return None, ()
    guess = f"The dates were taken to give {sampling.per_year:,.5g} observations a year."
    doubt = Note(" ".join([guess, *sampling.notes]), "sampling")
    return sampling.per_year, (doubt,) if sampling.notes else ()


def require_per_year(per_year: float | None) -> float:
    if per_year is None:
        raise InputError("The data has no dates. Give the observations per year: 365.25 for daily data.")
    return per_year


def check_between(name: str, value: float, low: float, high: float, *, closed: bool = False) -> float:
    """`value` as a float, if it lies between the bounds. They are allowed only when `closed`."""
    if isinstance(value, Real) and (low <= value <= high if closed else low < value < high):
        return float(value)
    wanted = f"above {low:g}" if math.isinf(high) else f"between {low:g} and {high:g}"
    raise InputError(f"{name} is {value!r}. Give a number {wanted}.")


def check_count(name: str, value: int, low: int, high: float = math.inf) -> int:
    if isinstance(value, Integral) and low <= value <= high:
        return int(value)
    wanted = f"of at least {low:,}" if math.isinf(high) else f"from {low:,} to {int(high):,}"
    raise InputError(f"{name} is {value!r}. Give a whole number {wanted}.")


def check_choice(name: str, value: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(map(repr, choices))}.")
