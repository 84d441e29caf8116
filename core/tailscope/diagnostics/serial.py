"""How long a record remembers, and the block length that resampling needs to keep that memory."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.fft import irfft, rfft

from tailscope.arrays import Floats, Indices
from tailscope.diagnostics.tails import checked_values
from tailscope.distributions.margins import quick_scores
from tailscope.errors import InputError
from tailscope.inputs import as_column, as_columns, check_between, check_count, in_time_order
from tailscope.notes import COLUMN

_LONGEST_LAG = 4096
_SHOWN_LAGS = 20, 400
# Blocks are long enough when they keep this share of the variance that clustering gives a count.
_KEPT_VARIANCE = 0.85
_FEWEST_BLOCKS = 20
_NEGLIGIBLE = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Autocorrelation:
    """At each lag in rows, the correlation of the ranks, and that of being above the `quantile`.

    For independent rows, about 95% of them lie within `noise` of zero.
    """

    lags: Indices
    ranks: Floats
    exceedances: Floats
    noise: float
    quantile: float

    def __repr__(self) -> str:
        return (
            f"Autocorrelation at lag 1: {self.ranks[0]:.2f} (ranks), {self.exceedances[0]:.2f} (exceedances)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class BlockSuggestion:
    """A block length in rows. Clustering multiplies the variance of a count of extremes by `inflation`."""

    block: int
    inflation: float
    reason: str

    def __repr__(self) -> str:
        return f"Blocks of {self.block:,}: {self.reason}"


def autocorrelation(x: ArrayLike, *, quantile: float = 0.95, lags: int | None = None) -> Autocorrelation:
    """Autocorrelations from lag 1 to `lags`, by default to well past the memory of the extremes.

    Missing values keep their place in the sequence.

    >>> steps = np.random.default_rng(0).normal(size=20_001)
    >>> autocorrelation(steps[1:] + steps[:-1]).ranks[:2].round(1).clip(0).tolist()
    [0.5, 0.0]
    """
    column = as_column(in_time_order(x))
    values, quantile = checked_values(column, "x"), check_between("quantile", quantile, 0, 1)
    if not np.ptp(values):
        raise InputError(f"Every row of {COLUMN['x']} has the same value.", "Choose another column.")
    longest = _longest_lag(column) if lags is None else check_count("lags", lags, 1, len(column) - 1)
    exceedances = _correlations(_exceeding(column, values, quantile), longest)
    if lags is None:
        longest = min(longest, int(np.clip(2 * _memory(exceedances, len(values)), *_SHOWN_LAGS)))
    ranks = column.copy()
    ranks[~np.isnan(column)] = quick_scores(values)
    noise = 1.96 / math.sqrt(len(values))
    return Autocorrelation(
        np.arange(1, longest + 1), _correlations(ranks, longest), exceedances[:longest], noise, quantile
    )


def suggest_block(x: ArrayLike, y: ArrayLike | None = None, *, quantile: float = 0.95) -> BlockSuggestion:
    """The shortest blocks that keep 85% of the variance of the number of values above `quantile`.

    Blocks of b rows keep 1 + 2 Σ (1 - k/b) ρₖ of the full 1 + 2 Σ ρₖ (Künsch 1989), where ρ is the
    autocorrelation of being above the quantile. Of two columns, the one that needs longer blocks decides.

    >>> suggest_block(np.random.default_rng(0).normal(size=5000)).block
    1
    """
    quantile = check_between("quantile", quantile, 0, 1)
    columns = (as_column(in_time_order(x)),) if y is None else as_columns(x, y)
    found = [_block(column, name, quantile) for column, name in zip(columns, "xy", strict=False)]
    return max(found, key=lambda each: each.block)


def _block(column: Floats, name: str, quantile: float) -> BlockSuggestion:
    values = checked_values(column, name)
    correlations = _correlations(_exceeding(column, values, quantile), _longest_lag(column))
    memory = _memory(correlations, len(values))
    lasting, lags = correlations[:memory], np.arange(1, memory + 1)
    inflation = 1 + 2 * float(lasting.sum())
    blocks = np.arange(1, max(2, min(len(values) // _FEWEST_BLOCKS, 20 * memory)) + 1)
    reached = np.minimum(blocks - 1, memory)
    total, moment = (np.append(0, np.cumsum(terms))[reached] for terms in (lasting, lags * lasting))
    enough = 1 + 2 * (total - moment / blocks) >= _KEPT_VARIANCE * inflation
    if enough[0]:
        reason = "An extreme says little about the rows that follow it, so rows can be resampled one by one."
        return BlockSuggestion(1, inflation, reason)
    block = int(blocks[enough.argmax()] if enough.any() else blocks[-1])
    reason = (
        f"After an extreme, another is more likely for about {memory:,} {'row' if memory == 1 else 'rows'}, "
        f"so {inflation:,.1f} extremes tell as much as one independent one. "
    )
    if enough.any():
        return BlockSuggestion(
            block, inflation, f"{reason}Blocks of {block:,} rows keep most of that clustering."
        )
    reason += (
        f"The record is too short for blocks longer than {block:,} rows, so ranges will be too narrow. "
        "Check for a trend or a season, or use a longer record."
    )
    return BlockSuggestion(block, inflation, reason)


def _longest_lag(column: Floats) -> int:
    return min(len(column) // 4, _LONGEST_LAG)


def _exceeding(column: Floats, values: Floats, quantile: float) -> Floats:
    """1 above the quantile and 0 below. A short record gets a lower one, to have enough of each."""
    threshold = np.quantile(values, min(quantile, max(0.5, 1 - 50 / len(values))))
    above = column > threshold if threshold < values.max() else column >= threshold
    return np.where(np.isnan(column), np.nan, above)


def _memory(correlations: Floats, count: int) -> int:
    """The number of lags before the correlation first sinks into Bartlett's noise."""
    noise = 2 * np.sqrt((1 + 2 * (np.cumsum(correlations**2) - correlations**2)) / count)
    faded = np.append(correlations < np.maximum(noise, _NEGLIGIBLE), True)
    return int(faded.argmax())


def _correlations(series: Floats, longest: int) -> Floats:
    """From lag 1, each over the pairs of rows that are both present."""
    here = ~np.isnan(series)
    products = _lagged_products(np.where(here, series - series[here].mean(), 0.0), longest)
    if not products[0] > 1e-9:
        return np.zeros(longest)
    pairs = len(series) - np.arange(longest + 1.0) if here.all() else _lagged_products(here * 1.0, longest)
    covariances = np.where(pairs > 0.5, products / np.maximum(pairs, 1), 0.0)
    return np.asarray(np.clip(covariances[1:] / covariances[0], -1, 1))


def _lagged_products(series: Floats, longest: int) -> Floats:
    """Σ xᵢ xᵢ₊ₖ for k from 0, by Fourier transforms of short pieces, which keeps the time linear."""
    size = 2 ** math.ceil(math.log2(max(4 * longest, 1024)))
    step = size - longest
    spectrum = np.zeros(size // 2 + 1, dtype=complex)
    for window in sliding_window_view(np.append(series, np.zeros(size - 1)), size)[::step]:
        spectrum += rfft(window) * rfft(window[:step], size).conj()
    return np.asarray(irfft(spectrum)[: longest + 1])
