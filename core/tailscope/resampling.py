"""The one resampler: seeded moving blocks, a full refit each time, failed refits counted."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.errors import FitError, InputError
from tailscope.inputs import check_count
from tailscope.intervals import Band
from tailscope.notes import Note

Summary = TypeVar("Summary")
Drawn = TypeVar("Drawn")
Refit = Callable[[Sequence[Indices]], Floats]

FEWEST_REFITS = 10
# Below this size a refit is mostly interpreter time, and threads only queue for the interpreter.
ROWS_WORTH_THREADS = 20_000
# Once glibc has seen a block this large freed, it keeps twice as much at hand. Until then, every refit
# would return its arrays to the system and fetch them again, which takes up to a third of its time.
np.empty(4_000_000, np.uint8)


@dataclass(frozen=True, eq=False)
class Replicates:
    """One row of statistics for each refit that succeeded."""

    values: Floats
    failed: int

    @property
    def resamples(self) -> int:
        return len(self.values) + self.failed

    @property
    def notes(self) -> tuple[Note, ...]:
        if not self.failed:
            return ()
        text = (
            f"{self.failed} of {self.resamples} refits failed and are left out, so the range may be too "
            "narrow. A longer record, or a lower threshold, gives each refit more to work with."
        )
        return (Note(text, "failed_refits"),)

    def band(
        self, curve: Callable[[Floats], Floats], level: float, *heights: Floats, shown: int = 30
    ) -> Band:
        """The band with these lower, median and upper heights. `curve` turns heights into (m, 2) points."""
        lower, median, upper, mean = map(curve, (*heights, self.values.mean(axis=0)))
        examples = tuple(map(curve, self.values[:shown]))
        return Band(lower, upper, mean, median, examples, level, self.resamples, self.failed, self.notes)


@dataclass(frozen=True, eq=False)
class Bootstrap(Generic[Summary]):
    """A resampling job, to `run` at once or to step through batch by batch.

    `refit` takes the row numbers of several resamples and returns one row of statistics for each,
    with NaN where the refit failed. If it looks only at some rows, such as those above a fixed
    threshold, `watched` lists them in order, and it is given positions in that list instead.

    Each resample has its own random stream, so the result does not depend on threads or on order.
    Where a refit costs less than starting a stream, `one_stream` gives each batch one instead.
    """

    rows: int
    refit: Refit
    summarise: Callable[[Replicates], Summary]
    resamples: int = 250
    block: int = 1
    seed: int = 0
    batch: int = 5
    watched: Indices | None = None
    one_stream: bool = False

    def __post_init__(self) -> None:
        check_count("resamples", self.resamples, FEWEST_REFITS, 1_000_000)
        if check_count("block", self.block, 1) > (most := max(1, self.rows // 2)):
            raise InputError(
                f"Resampling needs two blocks or more. Shorten the block length to {most:,} rows."
            )
        check_count("seed", self.seed, 0)

    @property
    def batches(self) -> list[range]:
        starts = range(0, self.resamples, self.batch)
        return [range(start, min(start + self.batch, self.resamples)) for start in starts]

    @property
    def threads(self) -> int:
        size = self.rows if self.watched is None else len(self.watched)
        return min(os.cpu_count() or 1, 4) if size >= ROWS_WORTH_THREADS else 1

    def refits(self, batch: range) -> Floats:
        return self.refit(self.drawn(batch))

    def drawn(self, batch: range) -> list[Indices]:
        if self.one_stream and self.block == 1 and self.watched is None:
            random = np.random.default_rng([self.seed, batch.start])
            return list(random.integers(self.rows, size=(len(batch), self.rows), dtype=np.intp))
        return [self._draw(number) for number in batch]

    def summary(self, refits: Sequence[Floats]) -> Summary:
        """The result so far, from the batches refitted so far."""
        values = np.concatenate(refits)
        succeeded = ~np.isnan(values).any(axis=1)
        failed = len(values) - int(succeeded.sum())
        if len(values) - failed < max(FEWEST_REFITS, len(values) / 2):
            raise FitError(
                f"Only {len(values) - failed} of {len(values)} refits succeeded, too few for an honest "
                "range. Lower the threshold, or use a longer record."
            )
        return self.summarise(Replicates(values[succeeded], failed))

    def run(self, threads: int | None = None) -> Summary:
        threads = self.threads if threads is None else threads
        if threads == 1:
            return self.summary([self.refits(batch) for batch in self.batches])
        with ThreadPoolExecutor(threads) as pool:
            return self.summary(list(pool.map(self.refits, self.batches)))

    def _draw(self, number: int) -> Indices:
        random = np.random.default_rng([self.seed, number])
        if self.watched is None:
            return moving_blocks(random, self.rows, self.block)
        count = len(self.watched)
        if self.block == 1:
            return random.integers(count, size=random.binomial(self.rows, count / self.rows), dtype=np.intp)
        return _watched_in_blocks(random, self.rows, self.block, self.watched)


def _block_starts(random: np.random.Generator, rows: int, block: int) -> Indices:
    return random.integers(rows - block + 1, size=-(-rows // block), dtype=np.intp)


def moving_blocks(random: np.random.Generator, rows: int, block: int) -> Indices:
    """Row numbers of one resample: runs of `block` neighbouring rows, cut to the record's length."""
    starts = _block_starts(random, rows, block)
    return starts if block == 1 else (starts[:, None] + np.arange(block)).ravel()[:rows]


def _watched_in_blocks(random: np.random.Generator, rows: int, block: int, watched: Indices) -> Indices:
    starts = _block_starts(random, rows, block)
    ends = starts + block
    ends[-1] -= len(starts) * block - rows
    first = np.searchsorted(watched, starts)
    counts = np.searchsorted(watched, ends) - first
    positions: Indices = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    return positions


def one_by_one(statistics: Callable[[Drawn], ArrayLike], size: int) -> Callable[[Sequence[Drawn]], Floats]:
    """Adapt a refit of a single resample, which returns `size` numbers or raises, to `Bootstrap`."""

    def refit(resamples: Sequence[Drawn]) -> Floats:
        values = np.empty((len(resamples), size))
        for row, resample in zip(values, resamples, strict=True):
            try:
                row[:] = statistics(resample)
            except (FitError, InputError):
                row[:] = np.nan
        return values

    return refit
