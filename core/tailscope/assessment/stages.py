"""Remembered stages of a fit, so that a slider redoes only what lies below it."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Stages:
    """A cache that keeps the last few results of each function.

    Arguments must be hashable; results of the core hash by identity, so a stage is redone exactly
    when one above it was.
    """

    def __init__(self, depth: int = 3) -> None:
        self._depth = depth
        self._results: dict[Hashable, dict[Hashable, Any]] = {}
        self._lock = threading.Lock()

    def __call__(
        self, stage: Callable[Arguments, Result], /, *args: Arguments.args, **options: Arguments.kwargs
    ) -> Result:
        return self.remember(stage, (args, tuple(options.items())), lambda: stage(*args, **options))

    def remember(self, stage: Hashable, key: Hashable, compute: Callable[[], Result]) -> Result:
        # Methods of different objects are one stage, or the cache would keep every object alive.
        function, owner = getattr(stage, "__func__", stage), getattr(stage, "__self__", None)
        key = (owner, key)
        with self._lock:
            results = self._results.setdefault(function, {})
            if key in results:
                result: Result = results.pop(key)
                results[key] = result
                return result
        result = compute()
        with self._lock:
            result = results.setdefault(key, result)
            while len(results) > self._depth:
                del results[next(iter(results))]
        return result
