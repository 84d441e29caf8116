"""Running tasks here, on local processes or on Dask. Each yields (key, result) as tasks finish.

Only a few tasks are out at a time. The result is None for a task that keeps killing its worker.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from itertools import chain, islice
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from tailscope.batch.cluster import check_workers, connect, guarded
from tailscope.errors import InputError

Key = TypeVar("Key")
Result = TypeVar("Result")
Task = tuple[Key, Callable[[], Result]]


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Windows allows a pool no more than this.
    return min(cores, 61)


def run_on_processes(
    tasks: Iterator[Task[Key, Result]], workers: int
) -> Generator[tuple[Key, Result | None]]:
    first = list(islice(tasks, 2))
    tasks = chain(first, tasks)
    if workers == 1 or len(first) < 2:
        with threadpool_limits(1):
            yield from ((key, work()) for key, work in tasks)
        return
    while suspects := (yield from _until_broken(tasks, workers)):
        # A dead process takes the whole pool with it. Trying each task alone finds the one to blame.
        for task in suspects:
            if (yield from _until_broken(iter([task]), 1)):
                yield task[0], None


def _until_broken(
    tasks: Iterator[Task[Key, Result]], workers: int
) -> Generator[tuple[Key, Result | None], None, list[Task[Key, Result]]]:
    """Run tasks until they run out or a process dies, and return those left unfinished."""
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (lifeline,))
    running: dict[Future[Result], Task[Key, Result]] = {}
    lost: list[Task[Key, Result]] = []
    try:
        while True:
            for task in islice(tasks, 0 if lost else 2 * workers - len(running)):
                try:
                    with _main_module_hidden():
                        running[pool.submit(task[1])] = task
                except BrokenProcessPool:
                    lost.append(task)
            if not running:
                return lost
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool | MemoryError):
                    lost.append(task)
                else:
                    yield task[0], future.result()
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A spawned process reruns the user's script, unless it is guarded or out of sight."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _start_worker(lifeline: Connection) -> None:
    def leave_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    threading.Thread(target=leave_with_parent, daemon=True).start()


def run_on_cluster(tasks: Iterator[Task[Key, Result]], address: str) -> Generator[tuple[Key, Result | None]]:
    """Dask itself hands the tasks of a dead worker to another."""
    import distributed

    dask: Any = distributed
    with connect(address) as client:
        running: dict[Any, Key] = {}
        finished = dask.as_completed(loop=client.loop)
        known: set[str] | None = None
        try:
            while True:
                threads = client.nthreads()
                if not threads and known != set():
                    logging.getLogger("tailscope").warning("Waiting for a worker to join %s.", address)
                more = list(islice(tasks, max(0, 2 * max(2, sum(threads.values())) - len(running))))
                if not more and not running:
                    return
                check_workers(client, sorted(threads.keys() - (known or set())))
                known = set(threads)
                for key, work in more:
                    future = client.submit(guarded(work), pure=False)
                    running[future] = key
                    finished.add(future)
                future = next(finished)
                try:
                    result = future.result()
                except (dask.KilledWorker, MemoryError):
                    result = None
                except InputError:
                    raise
                except Exception as error:
                    check_workers(client, sorted(client.nthreads()))
                    raise _cluster_failure(error) from None
                yield running.pop(future), result
        except OSError as error:
            raise _cluster_failure(error) from None


def _cluster_failure(error: Exception) -> InputError:
    return InputError(
        f"The cluster could not go on ({type(error).__name__}: {error}). "
        "Check that it is up, then run again to resume."
    )
