"""What a task may use on a Dask worker."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from . import _native
from ._errors import LimitError
from ._families import Family
from ._values import Limits

_Result = TypeVar("_Result")

#: The part of its `memory_limit` that a worker may fill. Dask kills it at 95%, and a count's plan omits small things.
_USABLE = 0.85


class _Process:
    """The memory that this process holds apart from our tasks, which can only be measured while none runs."""

    def __init__(self) -> None:
        self._lock, self._tasks, self._idle = threading.Lock(), 0, 0

    @contextmanager
    def task(self, resident: Callable[[], int]) -> Iterator[int]:
        with self._lock:
            if self._tasks == 0:
                self._idle = resident()
            self._tasks += 1
        try:
            yield self._idle
        finally:
            with self._lock:
                self._tasks -= 1


_PROCESS = _Process()


def run_task(function: Callable[..., _Result], family: Family, *arguments: Any) -> _Result:
    """Calls `function` on the family, within the limits of `run_within`."""
    return run_within(family._limits, lambda limits: function(family._within(limits), *arguments))


def run_within(limits: Limits, work: Callable[[Limits], _Result]) -> _Result:
    """Does some work, held to one thread by default, and to that thread's share of the worker's memory."""
    from distributed import get_worker

    worker, limits = get_worker(), replace(limits, threads=limits.threads or 1)
    limit, threads = worker.memory_manager.memory_limit, worker.state.nthreads
    with _PROCESS.task(worker.monitor.get_process_memory) as idle:
        share = max(int(_USABLE * limit - idle) // threads, 1) if limit else None
        if share is None or (
            limits.memory is not None and _native.Resources.parse_size(str(limits.memory)) <= share
        ):
            return work(limits)
        try:
            return work(replace(limits, memory=share))
        except LimitError as error:
            # The caller's own `memory` is no way out here.
            if "memory" not in error._settings:
                raise
            cause = str(error).partition("; ")[0]
            raise LimitError(
                f"{cause}, one thread's share of its Dask worker; "
                "raise the workers' memory_limit, give them fewer threads, or use fewer points"
            ) from None
