"""Resampling jobs that ask different things of one model need only one refit of each resample."""

import contextlib
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tailscope.arrays import Floats, Indices
from tailscope.errors import FitError, InputError
from tailscope.resampling import Bootstrap

Fit = TypeVar("Fit")


@dataclass(frozen=True, eq=False)
class SharedRefit(Generic[Fit]):
    """The `refit` of a job, in two steps: a `fit` to the resample, and `size` `statistics` of that fit.

    Jobs of the same `model` must draw from the same rows, and have the same `fit`.
    """

    model: Hashable
    fit: Callable[[Indices], Fit]
    statistics: Callable[[Fit, Indices], ArrayLike]
    size: int

    def __call__(self, resamples: Sequence[Indices]) -> Floats:
        return _answers([self], resamples)[0]


def refits_together(jobs: Sequence[Bootstrap[Any]]) -> list[list[Floats]]:
    """What each job's `summary` takes: the same numbers as if it had run alone."""
    groups: dict[Hashable, list[Bootstrap[Any]]] = {}
    for job in jobs:
        model = job.refit.model if isinstance(job.refit, SharedRefit) else job
        groups.setdefault((model, job.resamples, job.block, job.seed), []).append(job)
    found: dict[Bootstrap[Any], list[Floats]] = {}
    for group in groups.values():
        with ThreadPoolExecutor(group[0].threads) as pool:
            by_batch = pool.map(partial(_batch, group), group[0].batches)
            found.update(zip(group, map(list, zip(*by_batch, strict=True)), strict=True))
    return [found[job] for job in jobs]


def _batch(group: Sequence[Bootstrap[Any]], batch: range) -> list[Floats]:
    shared = [job.refit for job in group if isinstance(job.refit, SharedRefit)]
    return _answers(shared, group[0].drawn(batch)) if shared else [job.refits(batch) for job in group]


def _answers(questions: Sequence[SharedRefit[Any]], resamples: Sequence[Indices]) -> list[Floats]:
    answers = [np.full((len(resamples), each.size), np.nan) for each in questions]
    for number, rows in enumerate(resamples):
        try:
            fit = questions[0].fit(rows)
        except (FitError, InputError):
            continue
        for each, values in zip(questions, answers, strict=True):
            with contextlib.suppress(FitError, InputError):
                values[number] = each.statistics(fit, rows)
    return answers
