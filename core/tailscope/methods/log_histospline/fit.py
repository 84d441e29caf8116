"""The fitted log-histospline, and the function that fits it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.distributions.bounds import Bounds, checked_bounds
from tailscope.distributions.model_resampling import ranks_from_top, redrawn_probabilities
from tailscope.distributions.return_levels import LevelRefits, ReturnLevels, plotted_ranks
from tailscope.distributions.strays import stray_notes
from tailscope.errors import FitError, InputError
from tailscope.inputs import as_column, check_between, check_count, in_time_order, present, resolve_per_year
from tailscope.methods.log_histospline.density import LogDensity, bounded_exp, log_density
from tailscope.methods.log_histospline.histogram import SAME, LogHistogram, detect_rounding, log_histogram
from tailscope.methods.log_histospline.notes import fit_notes
from tailscope.methods.log_histospline.smoothing import SMOOTHING_RANGE, cross_validated, smoothed
from tailscope.notes import Note
from tailscope.shared_refits import SharedRefit

FEWEST_VALUES = 50
FEWEST_DISTINCT = 5
# The histogram reaches at most this many times as far below the median as above it, in log y.
_LONGEST_LOWER_TAIL = 3
_SMALLEST_VALUE = 1e-100
# A sample that understates the tail also understates its spread, so plain percentiles put the upper 97.5%
# limit below the truth in about 8% of samples. This factor, set by simulation, makes that about 3%.
_UPPER_WIDENING = 1.15
_FEWEST_RESAMPLED = 20


@dataclass(frozen=True, eq=False, repr=False)
class LogHistosplineFit(ReturnLevels):
    """A density for the positive values that falls as y^-(tail_index + 1) beyond the histogram.

    Probabilities are those of one observation, zeros included, so `pdf` integrates to `positive_rate`.
    Positive values below the histogram keep their share, spread by a power law. 1 / `tail_index` compares
    with a GPD's shape. `smoothing` is the λ used, with log y in units of its standard deviation.
    """

    name: ClassVar[str] = "Log-histospline"
    smoothing: float
    automatic: bool
    bins: int
    extension: float
    lower_bound: float | None
    rounding: bool
    tail_check: bool
    recording_step: float | None
    positive_rate: float
    tail_index: float
    per_year: float | None
    notes: tuple[Note, ...]
    _record: Floats = field(repr=False)
    _rising: Floats = field(repr=False)
    _histogram: LogHistogram = field(repr=False)
    _density: LogDensity = field(repr=False)
    bounds: Bounds = (0.0, math.inf)

    def __repr__(self) -> str:
        summary = (
            f"Log-histospline of {len(self._rising):,} positive values: tail index {self.tail_index:.3g}, "
            f"smoothing {self.smoothing:.3g} ({'automatic' if self.automatic else 'given'})"
        )
        return "\n".join([summary, *self.notes])

    @cached_property
    def cross_validated_smoothing(self) -> float:
        """The λ that cross-validation chooses for this histogram, before any tail check."""
        return cross_validated(self._histogram).smoothing

    @property
    def histogram_edges(self) -> Floats:
        """The edges of the bins in the data's units, the empty ones on the right included."""
        return bounded_exp(self._histogram.edges)

    @property
    def histogram_density(self) -> Floats:
        """The height of each bin, on the same scale as `pdf`."""
        counts = self._histogram.counts
        # Empty bins beyond the largest possible number have no width.
        widths: Floats = np.where(counts > 0, np.diff(self.histogram_edges), 1.0)
        return counts / (self.observations * widths)

    def qq(self, *, thinned: bool = True) -> Floats:
        """Fitted against observed quantiles of the positive values: thinned to 400, with all the largest."""
        count = len(self._rising)
        ranks = plotted_ranks(count, 400 if thinned else count)
        return np.column_stack([self._isf(self.positive_rate * ranks / (count + 1)), self._rising[-ranks]])

    @cached_property
    def _fitted_rate(self) -> float:
        return min(self._histogram.total / self.observations, self.positive_rate)

    @cached_property
    def _lower_power(self) -> float:
        """The maximum-likelihood power of the distribution function below the histogram."""
        left_out = self._rising[: max(1, math.ceil(len(self._rising) - self._histogram.total))]
        depth = self._histogram.start - float(np.log(left_out).mean())
        return 1 / max(depth, self._histogram.width)

    def _lower_share(self, logs: Floats) -> Floats:
        """The probability of a positive value below these, where they lie below the histogram."""
        depth = np.minimum(logs - self._histogram.start, 0)
        return (self.positive_rate - self._fitted_rate) * np.exp(self._lower_power * depth)

    def _pdf(self, values: Floats) -> Floats:
        values, positive, start = np.maximum(values, _SMALLEST_VALUE), values > 0, self._histogram.start
        logs = np.log(values)
        fitted = self._fitted_rate * self._density.pdf(np.maximum(logs, start))
        lower = self._lower_power * self._lower_share(logs)
        return np.where(positive, np.where(logs < start, lower, fitted) / values, 0.0)

    def _sf(self, values: Floats) -> Floats:
        logs, start = np.log(np.maximum(values, _SMALLEST_VALUE)), self._histogram.start
        fitted = self._fitted_rate * self._density.sf(np.maximum(logs, start))
        lower = self.positive_rate - self._lower_share(logs) * (values > 0)
        return np.where(values < 0, 1.0, np.where(logs < start, lower, np.minimum(fitted, self._fitted_rate)))

    def _isf(self, probabilities: Floats) -> Floats:
        logs = self._density.isf(np.minimum(probabilities / self._fitted_rate, 1))
        if (low := (self._fitted_rate < probabilities) & (probabilities < self.positive_rate)).any():
            share = (self.positive_rate - probabilities[low]) / (self.positive_rate - self._fitted_rate)
            logs[low] += np.log(share) / self._lower_power
        return np.where(probabilities < self.positive_rate, bounded_exp(logs), 0.0)

    def _level_refits(self, probabilities: Floats, block: int) -> LevelRefits:
        """Resampled rows take their values from the fitted density, so that they can pass the record."""
        values, density = present(self._record), self._density
        count = round(self._histogram.total)
        watched = np.sort(np.argpartition(values, -count)[-count:])
        ranks = ranks_from_top(values[watched])
        estimates = self._isf(probabilities)
        lowest, depths = float(np.exp(density.points[0])), -np.log(density.survival)

        def refit(positions: Indices) -> LogDensity:
            if len(positions) < _FEWEST_RESAMPLED:
                raise FitError("The resample holds too few positive values.")
            # In order, the probabilities are looked up several times faster.
            drawn = redrawn_probabilities(np.sort(ranks[positions]), count)
            logs = np.interp(-np.log(drawn), depths, density.points)
            if (far := drawn < density.survival[-1]).any():
                logs[far] = density.isf(drawn[far])
            histogram = log_histogram(np.sort(bounded_exp(logs)), lowest, self.bins, self.extension)
            smoothing = None if self.automatic else self.smoothing
            return log_density(smoothed(histogram, smoothing, self.tail_check))

        def log_levels(refitted: LogDensity, positions: Indices) -> Floats:
            return refitted.isf(np.minimum(probabilities * len(values) / len(positions), 1))

        def limits(refits: Floats, tails: Floats) -> Floats:
            """Percentiles, with the upper one at least as far from the estimate as the lower, and widened."""
            centre = density.isf(np.minimum(probabilities * len(values) / count, 1))
            down, up = np.quantile(refits, tails, axis=0, method="weibull") - centre
            offsets = np.array([np.minimum(down, 0), _UPPER_WIDENING * np.maximum(up, -down)])
            return np.asarray(estimates * np.exp(np.clip(offsets, -100, 100)))

        levels = SharedRefit(self, refit, log_levels, len(probabilities))
        return LevelRefits(levels, limits, max(1, 250_000 // (10_000 + count)), watched)


def fit_log_histospline(
    x: ArrayLike,
    *,
    per_year: float | None = None,
    smoothing: float | None = None,
    bins: int = 150,
    extension: float = 1 / 3,
    lower_bound: float | None = None,
    rounding: bool = True,
    tail_check: bool = True,
    bounds: Bounds | None = None,
) -> LogHistosplineFit:
    """Fit a penalised Poisson spline g to a histogram of log y, so that the density is exp(g(log y)) / y.

    From Huang, Nychka and Zhang, "Modeling precipitation extremes using log-histospline". It suits
    positive values with a heavy tail. Zeros are dry days: they count in the rate and are not fitted.

    `smoothing` is λ, from 1e-5 to 100. `tail_check` keeps the upper tenth from flattening, and chooses λ
    to suit the tail; without it λ is cross-validated as in the paper, which gives levels that are too high.
    `bins` cover the data, and `extension` adds that share of empty bins on the right. `rounding` spreads
    each value over its recording interval. Values below `lower_bound` are left out of the histogram.
    Levels are cut off at `bounds`, a (lowest, highest) pair.

    >>> rain = 40 * np.random.default_rng(0).pareto(5, 18_262)  # the true level is 287
    >>> 230 < fit_log_histospline(rain, per_year=365.25).return_level(100) < 350
    True
    """
    record = as_column(in_time_order(x)).copy()
    per_year, doubts = resolve_per_year(x, per_year)
    bins = check_count("bins", bins, 20, 1000)
    extension = check_between("extension", extension, 0, 2, closed=True)
    if smoothing is not None:
        lowest, highest = SMOOTHING_RANGE
        smoothing = check_between("smoothing", smoothing, lowest / 1.001, highest * 1.001, closed=True)
    if lower_bound is not None:
        lower_bound = check_between("lower_bound", lower_bound, 0, math.inf, closed=True)
    values = present(record)
    rising = _positive_values(values)
    _check_enough(rising, lower_bound)
    rounded = detect_rounding(rising)
    spread_by = rounded if rounding else None
    start = max(
        _lowest_edge(rising), rising[0] if spread_by is None else spread_by.points[0], lower_bound or 0
    )
    histogram = log_histogram(rising, start, bins, extension, spread_by)
    spline = smoothed(histogram, smoothing, tail_check)
    density = log_density(spline)
    fit = LogHistosplineFit(
        smoothing=spline.smoothing,
        automatic=smoothing is None,
        bins=bins,
        extension=extension,
        lower_bound=lower_bound,
        rounding=rounding,
        tail_check=tail_check,
        recording_step=rounded.step if rounded else None,
        positive_rate=len(rising) / len(values),
        tail_index=-float(density.slopes[-1]),
        per_year=per_year,
        notes=(*doubts, *fit_notes(spline, rising, cross_validated=smoothing is None and not tail_check)),
        _record=record,
        _rising=rising,
        _histogram=histogram,
        _density=density,
        bounds=checked_bounds(bounds or (0, math.inf), values),
    )
    strays = tuple(stray_notes(fit, rising, fit.recording_step or 0.0))
    # The spline's own check says it with better advice, but is never serious.
    said = any(note.kind == "strays" for note in fit.notes)
    return replace(
        fit, notes=(*fit.notes, *(note for note in strays if note.severity == "serious" or not said))
    )


def _positive_values(values: Floats) -> Floats:
    rising = np.sort(values)
    if negative := int(np.searchsorted(rising, 0)):
        raise InputError(
            f"{negative:,} of the {len(values):,} values are negative, and the log-histospline takes "
            "logarithms. It suits the high extremes of amounts such as rain or flow. Use the GPD or the "
            "tail density instead, or mark the negative values as missing if they are codes."
        )
    return rising[np.searchsorted(rising, _SMALLEST_VALUE) :]


def _check_enough(rising: Floats, lower_bound: float | None) -> None:
    kept = rising[np.searchsorted(rising, lower_bound or 0) :]
    if len(kept) < FEWEST_VALUES:
        where, advice = (
            ("lie above the lower bound", "Lower the bound.")
            if len(rising) >= FEWEST_VALUES
            else ("are positive", "Use a longer record, or a GEV fit for annual maxima.")
        )
        raise FitError(
            f"Only {len(kept)} values {where}, and the log-histospline needs {FEWEST_VALUES}. {advice}"
        )
    place = len(kept) // 2
    for _ in range(FEWEST_DISTINCT - 1):
        place = int(np.searchsorted(kept, (1 + SAME) * kept[min(place, len(kept) - 1)]))
    if place == len(kept):
        raise FitError(
            f"The upper half of the positive values holds fewer than {FEWEST_DISTINCT} different values, "
            "too few to show a tail. Use a more precise record, or another column."
        )


def _lowest_edge(rising: Floats) -> float:
    """A few minute values, such as a weather model's drizzle, would stretch the bins over the tail."""
    median = float(rising[len(rising) // 2])
    return median * math.pow(median / rising[-1], _LONGEST_LOWER_TAIL)
