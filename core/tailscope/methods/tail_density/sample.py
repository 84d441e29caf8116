"""The record as the estimators need it, with its ties, and the choice of a kernel for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailscope.arrays import Floats, Indices
from tailscope.distributions.gpd_likelihood import FEWEST_EXCEEDANCES
from tailscope.errors import FitError, InputError
from tailscope.inputs import LARGEST_VALUE
from tailscope.methods.tail_density import selectors
from tailscope.methods.tail_density.kernel import Kernel, Scale
from tailscope.notes import COLUMN, Note

# Spikes are a few values that each hold this share of the rows, and several times as many as any other.
_MOST_SPIKES = 3
_SPIKE_SHARE = 0.02
_SPIKE_RATIO = 4
_SPIKE_ROWS = 10
# With fewer different values than this, the commonest are just the middle of a coarse scale.
_FINE_SCALE = 20
FEWEST_ROWS = 20
# Kernels this many steps wide turn a comb of rounded values into a curve with a ripple of 0.2%.
_NARROWEST_IN_STEPS = 0.6


@dataclass(frozen=True, eq=False)
class Ties:
    """The ties of one column.

    `spikes` are single values that hold far more rows than rounding explains. `step` is a pair of
    neighbouring recorded values, as far apart as is typical; both are equal if most values are unique.
    """

    spikes: Floats
    step: Floats


def find_ties(ordered: Floats) -> Ties:
    """The ties of a sorted column with at least two different values."""
    changes = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    if np.count_nonzero(changes) > (1 - _SPIKE_SHARE / 2) * len(ordered):
        return Ties(np.empty(0), ordered[[0, 0]])
    starts = np.flatnonzero(changes)
    values, counts = ordered[starts], np.diff(starts, append=len(ordered))
    top = np.sort(counts)[::-1][: _MOST_SPIKES + 1]
    apart = (top[:-1] > _SPIKE_RATIO * top[1:]) & (len(values) >= _FINE_SCALE)
    apart &= top[:-1] >= max(_SPIKE_ROWS, _SPIKE_SHARE * len(ordered))
    spike = counts >= top[:-1][apart].min(initial=len(ordered))
    counts = np.where(spike, 0, counts)

    step = ordered[[0, 0]]
    if 2 * counts[counts > 1].sum() > counts.sum():
        gaps, rows = np.diff(values), np.minimum(counts[1:], counts[:-1])
        rank = np.argsort(gaps)
        gap = gaps[rank[np.searchsorted(np.cumsum(rows[rank]), rows.sum() / 2)]]
        middle = values[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
        step = np.array([middle, middle + gap])
    return Ties(values[spike], step)


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete rows as a (d, n) array, and each column sorted. Fits that differ in a slider share one."""

    columns: Floats
    ordered: Floats
    ties: tuple[Ties, ...]
    selector: str

    @classmethod
    def of(cls, columns: Floats, selector: str) -> "Sample":
        count = columns.shape[1]
        if count < FEWEST_ROWS:
            raise InputError(
                f"There are only {count} complete rows, and a tail density needs {FEWEST_ROWS}. "
                "Use a longer record."
            )
        ordered = np.sort(columns, axis=1)
        for name, column in zip("xy", ordered, strict=False):
            if column[-1] - column[0] < 1 / LARGEST_VALUE:
                raise InputError(
                    f"All values of {COLUMN[name]} are equal, or too close to tell apart, so it has no "
                    "density.",
                    "Choose another column.",
                )
        return cls(
            ordered if len(columns) == 1 else columns, ordered, tuple(map(find_ties, ordered)), selector
        )

    def above(self, threshold: Floats) -> Floats:
        """The rows above the threshold in every column, sorted if there is only one."""
        if len(self.columns) == 1:
            tail = self.ordered[:, np.searchsorted(self.ordered[0], threshold[0], side="right") :]
        else:
            tail = self.columns.compress((self.columns > threshold[:, None]).all(axis=0), axis=1)
        if tail.shape[1] < FEWEST_EXCEEDANCES:
            what = "values lie above the threshold" if len(tail) == 1 else "pairs lie above both thresholds"
            raise FitError(
                f"Only {tail.shape[1]} {what}, and a tail density needs {FEWEST_EXCEEDANCES}. "
                "Lower the threshold, or use a longer record."
            )
        return tail

    def count_beyond(self, points: Floats) -> Indices:
        """For each of the (d, m) points, the number of rows at or above it in every column."""
        if len(points) == 1:
            return np.asarray(self.ordered.shape[1] - np.searchsorted(self.ordered[0], points[0]))
        counts = [np.count_nonzero((self.columns >= point[:, None]).all(axis=0)) for point in points.T]
        return np.array(counts, dtype=np.intp)

    @cached_property
    def plain_kernel(self) -> Kernel:
        return self.kernel(None)[0]

    def kernel(self, origin: float | None) -> tuple[Kernel, tuple[Note, ...]]:
        """The selected kernel on the log scale, or on the data's own if `origin` is None, and notes on it."""
        low = self.ordered[:, :1]
        scale = Scale(low, self.ordered[:, -1:] - low, origin)
        data = scale.forward(self.columns)
        matrix, notes = self._select(data)
        steps = np.diff(scale.forward(np.array([ties.step for ties in self.ties])))[:, 0]
        widened = _at_least(matrix, _NARROWEST_IN_STEPS * steps)
        if widened is not matrix:
            note = "The values are rounded so coarsely that the kernel was widened to span the rounding step."
            notes.append(Note(note, "coarse_rounding", "info"))
        return Kernel(scale, data, widened), tuple(notes)

    def _select(self, data: Floats) -> tuple[Floats, list[Note]]:
        if self.selector == "normal":
            return selectors.normal_scale(data), []
        notes = []
        if any(len(ties.spikes) for ties in self.ties):
            spiked = [
                np.isin(column, ties.spikes) for column, ties in zip(self.columns, self.ties, strict=True)
            ]
            rest = data.compress(~np.any(spiked, axis=0), axis=1)
            found = f"{data.shape[1] - rest.shape[1]:,} rows repeat a single value, as dry days do"
            if rest.shape[1] < FEWEST_ROWS or not np.ptp(rest, axis=1).all():
                note = f"{found}. Too little else is left for this selector, so the normal scale was used."
                return selectors.normal_scale(data), [Note(note, "ties")]
            data = rest
            note = f"{found}. They count in the density, but the bandwidth was chosen without them."
            notes.append(Note(note, "ties", "info"))
        if self.selector == "plugin":
            return selectors.plug_in(data), notes
        smoothed = selectors.smoothed_cross_validation(data)
        if self.selector == "scv":
            return smoothed, notes
        unbiased = selectors.unbiased_cross_validation(data, smoothed)
        if unbiased is None:
            note = (
                "Unbiased cross-validation collapses here, as it does on tied or heaped values and at a "
                "sharp edge, so smoothed cross-validation was used instead."
            )
            return smoothed, [*notes, Note(note, "selector", "info")]
        if (unbiased.diagonal() < smoothed.diagonal() / 4).any():
            note = (
                "Unbiased cross-validation chose a kernel less than half as wide as the smoothed form does, "
                "so bumps in the tail are probably noise. Compare the other selectors."
            )
            notes.append(Note(note, "selector"))
        return unbiased, notes


def _at_least(matrix: Floats, deviations: Floats) -> Floats:
    """`matrix`, stretched in any direction in which it is narrower than diag(`deviations`²)."""
    root = np.linalg.cholesky(matrix)
    directions, ratios, _ = np.linalg.svd(np.linalg.solve(root, np.diag(deviations)))
    if ratios.max() <= 1:
        return matrix
    stretched = root @ directions * np.maximum(ratios, 1)
    return np.asarray(stretched @ stretched.T)
