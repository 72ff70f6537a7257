"""The one way to run a kernel in chunks, with progress and cancel."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any, Callable, Generic, TypeVar

import numpy as np

from .arrays import Array
from .errors import Cancelled

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")

POLL_SECONDS = 0.05


def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _ignore(_: Any) -> None:
    pass


@dataclass(frozen=True)
class Runner:
    """Where work runs, and whom it tells.

    ``executor`` is any ``concurrent.futures`` executor, used in place of ``threads`` threads. If
    it has a method ``share(value)``, that is asked for a handle, so that the network is shipped
    once and not with each chunk. ``progress`` gets a fraction from 0 to 1. All callbacks are
    called on the caller's thread.
    """

    #: The members that are kept from release to release. The others serve the core.
    _PUBLIC = ("threads", "executor", "progress", "cancelled", "info", "warn")

    threads: int = field(default_factory=_usable_cores)
    executor: Executor | None = None
    progress: Callable[[float], None] = _ignore
    cancelled: Callable[[], bool] = lambda: False
    info: Callable[[str], None] = _ignore
    warn: Callable[[str], None] = _ignore

    def check(self, done: float | None = None) -> None:
        """Report the fraction done, if given, and raise ``Cancelled`` if asked to stop."""
        if done is not None:
            self.progress(done)
        if self.cancelled():
            raise Cancelled("The run was cancelled.")

    def stage(self, start: float, end: float) -> Runner:
        """A runner whose whole progress is the span ``start`` to ``end`` of this one's."""
        return replace(self, progress=lambda done: self.progress(start + done * (end - start)))

    def local(self) -> Runner:
        """This runner on threads, for tasks that write into memory that they share."""
        return replace(self, executor=None)

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """One long call that cannot be cut into chunks; cancelling abandons it on its thread."""
        self.check()
        pool = ThreadPoolExecutor(1)
        try:
            return self._result(pool.submit(function, *arguments))
        finally:
            pool.shutdown(wait=False)

    def map(
        self,
        task: Callable[[Shared, Chunk, Array], Result],
        shared: Shared,
        chunks: Sequence[Chunk],
        ahead: int = 64,
    ) -> Iterator[Result]:
        """Yield ``task(shared, chunk, stop)`` for each chunk, in the order of the chunks.

        ``stop`` is a one-byte array that turns 1 when the results are no longer wanted: a kernel
        that may run long polls ``stop[0]`` and returns anything. At most ``ahead`` results a
        thread are held back, which bounds memory. For an executor with other processes, ``task``
        must be a module-level function and ``shared`` must pickle.
        """
        self.check()
        stop = np.zeros(1, np.uint8)
        pool = self.executor or ThreadPoolExecutor(max(1, self.threads))
        payload = pool.share(shared) if hasattr(pool, "share") else shared
        window = ahead * max(1, self.threads, getattr(pool, "slots", 0))
        pending: deque[Future[Result]] = deque()
        submitted = 0
        try:
            for done in range(1, len(chunks) + 1):
                while submitted < len(chunks) and len(pending) < window:
                    pending.append(pool.submit(task, payload, chunks[submitted], stop))
                    submitted += 1
                result = self._result(pending[0])
                pending.popleft()
                self.check(done / len(chunks))
                yield result
        finally:
            stop[0] = 1
            for future in pending:
                future.cancel()
            if self.executor is None:
                pool.shutdown(wait=False)

    def _result(self, future: Future[Result]) -> Result:
        while not future.done():
            wait([future], POLL_SECONDS)
            self.check()
        return future.result()


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """Cut ``range(count)`` into (start, end) chunks of at most ``size``."""
    return [(start, min(start + size, count)) for start in range(0, count, max(1, size))]


class PerThread(Generic[Result]):
    """Scratch memory that each thread makes once and reuses from chunk to chunk."""

    def __init__(self, make: Callable[..., Result], *arguments: Any) -> None:
        self._make = make
        self._arguments = arguments
        self._local = threading.local()

    def get(self) -> Result:
        if not hasattr(self._local, "value"):
            self._local.value = self._make(*self._arguments)
        return self._local.value

    def __reduce__(self) -> tuple[Any, ...]:
        return PerThread, (self._make, *self._arguments)
