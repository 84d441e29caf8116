"""A resampling job that is worked through a little at a time."""

import contextlib
import time
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

from tailscope import FitError, InputError
from tailscope.arrays import Floats, Indices
from tailscope.resampling import Bootstrap
from tailscope.shared_refits import refits_together

Summary = TypeVar("Summary")
# Limits from fewer refits than this jump about too much to be worth drawing.
FIRST_SHOWING = 20


class _Paced(list[Indices]):
    def __init__(self, resamples: Iterable[Indices], give_way: Callable[[], object]) -> None:
        super().__init__(resamples)
        self._give_way = give_way

    def __iter__(self) -> Iterator[Indices]:
        for rows in super().__iter__():
            self._give_way()
            yield rows


class Progress(Generic[Summary]):
    """`result` is the summary of the refits so far, or None; `error` says why there will be none."""

    def __init__(self, start: Callable[[], Bootstrap[Summary]]) -> None:
        self._start = start
        self._job: Bootstrap[Summary] | None = None
        self._refits: list[Floats] = []
        self.result: Summary | None = None
        self.error = ""
        self.finished = False
        self.done = 0
        self.failed = 0

    @property
    def fraction(self) -> float:
        return 1.0 if self.finished else self.done / self._job.resamples if self._job else 0.0

    def advance(
        self,
        seconds: float = np.inf,
        interrupted: Callable[[], bool] = lambda: False,
        give_way: Callable[[], object] = lambda: None,
    ) -> None:
        """`interrupted` is asked after each batch, and `give_way` may pause before each of its refits."""
        if self.finished:
            return
        deadline = time.monotonic() + seconds
        try:
            job = self._job = self._job or self._start()
            for batch in job.batches[len(self._refits) :]:
                self._add(job.refit(_Paced(job.drawn(batch), give_way)))
                if interrupted():
                    return
                if time.monotonic() > deadline:
                    break
            if self.done >= min(FIRST_SHOWING, job.resamples):
                self.result = job.summary(self._refits)
            self.finished = self.done == job.resamples
        except (FitError, InputError) as error:
            # Failures among the first few refits may be bad luck.
            if self._job is None or self.done == self._job.resamples or not self.failed:
                self.result, self.error, self.finished = None, str(error), True
        if self.finished:
            self._job, self._refits = None, []

    def unstarted(self) -> Bootstrap[Summary] | None:
        """The job, if all its refits are still to do. One that cannot start says why when it is advanced."""
        with contextlib.suppress(FitError, InputError):
            if not self.finished and not self.done:
                self._job = self._job or self._start()
                return self._job
        return None

    def finish_with(self, batches: Iterable[Floats]) -> None:
        for refits in batches:
            self._add(refits)
        self.advance()

    def _add(self, refits: Floats) -> None:
        self._refits.append(refits)
        self.done += len(refits)
        self.failed += int(np.isnan(refits).any(axis=1).sum())


class Jobs:
    """The resampling jobs of one view. A job is known by its fit and settings, so none can go stale.

    An `eager` collection runs each job to its end when first asked, as a report needs.
    """

    def __init__(self, eager: bool = False) -> None:
        self._eager = eager
        self._known: dict[Hashable, Progress[Any]] = {}

    def get(self, start: Callable[..., Bootstrap[Summary]], *args: Any, **options: Any) -> Progress[Summary]:
        key = (start, args, tuple(options.items()))
        progress = self._known.setdefault(key, Progress(lambda: start(*args, **options)))
        if self._eager:
            progress.advance()
        return progress

    def finish(self) -> None:
        """Run all that have been asked for at once, so that jobs on one fit share their refits."""
        jobs = {each: job for each in self._known.values() if (job := each.unstarted())}
        with contextlib.suppress(FitError, InputError):
            for each, batches in zip(jobs, refits_together(list(jobs.values())), strict=True):
                each.finish_with(batches)

    def to_the_end(self) -> "Jobs":
        """An eager collection that starts with the jobs finished here."""
        jobs = Jobs(eager=True)
        jobs._known = {key: job for key, job in list(self._known.items()) if job.finished}
        return jobs

    def keep(self, wanted: Collection[Progress[Any]]) -> None:
        self._known = {key: job for key, job in list(self._known.items()) if job in wanted}
