"""Cutting a search into short chunks, however its work is spread over the roots.

The choices that a paused kernel has not tried are separate subtrees, so the rest of a chunk can be
dealt out again. Chunks depend on the graph alone, never on timing or on the number of threads.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, Callable, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, MAX_INDEX, Array
from ..network.stars import SimpleGraph
from ..runner import PerThread, Runner, spans
from . import dense, sparse
from .rings import Rings, standard_rings
from .tasks import Chunk, Found, Task

#: The chunks of one round.
WIDTH = 32
#: The steps of a chunk: about a hundredth of a second.
BUDGET = 2**19
#: A chunk is split at no more than this many depths at a time.
FORKS = 6
#: The nodes in one batch of rings.
BATCH = 2**17
#: A search takes a plan's graph and scratch, a ``Task``, a ``Found`` and the flag to stop.
#: The other function reads from the scratch what a paused search has not tried.
KERNELS: dict[str, tuple[Callable[..., Any], Callable[..., Iterator[tuple[int, Array]]]]] = {
    "bits": (dense.search_bits, dense.untried),
    "lists": (sparse.search_lists, sparse.untried),
}


class Plan(NamedTuple):
    """All that a worker needs, shipped once."""

    #: One of ``KERNELS``, by name: a kernel that was pickled would be compiled anew in each worker.
    kernel: str
    graph: Any
    scratch: PerThread[Any]
    root_count: int
    #: No hole has more nodes.
    largest: int
    #: The network's own graph, and its node for each node that the kernel sees.
    original: SimpleGraph
    origin: Array


class Order(NamedTuple):
    task: Task
    listing: bool


class Finding(NamedTuple):
    #: By size, from 0 to the order's ``max_size``.
    counts: Array
    rings: Rings | None
    steps: int
    cut: bool
    rest: Chunk | None
    #: The first depths of the rest that have untried choices, with the cursors of some of these.
    forks: list[tuple[int, list[int]]]


class Sweep:
    """One pass over all roots. ``max_size`` may be lowered while it runs."""

    def __init__(self, plan: Plan, min_size: int, max_size: int, listing: bool) -> None:
        self.plan = plan
        self.min_size = min_size
        self.max_size = max_size
        self.listing = listing

    def findings(self, runner: Runner, remote: bool = False) -> Iterator[Finding]:
        """Rounds of chunks, the latest rests first, so that few are ever waiting."""
        roots = self.plan.root_count
        width, full = WIDTH, BUDGET
        if remote and not self.listing:  # The order of rings must not depend on the executor.
            width, full = max(WIDTH, 4 * getattr(runner.executor, "slots", 0)), 16 * BUDGET
        waiting = [Chunk(*span) for span in spans(roots, -(-roots // width))]
        budget = full // (128 if self.listing else 4)
        quiet = runner.stage(0, 0)
        while waiting:
            orders = [
                Order(Task(chunk, self.min_size, self.max_size, budget), self.listing)
                for chunk in waiting[:width]
            ]
            left = sum(chunk.end_root - chunk.first_root for chunk in waiting)
            dealt, waiting, paused = waiting[:width], waiting[width:], []
            for chunk, finding in zip(dealt, quiet.map(work_on, self.plan, orders)):
                left -= (
                    finding.rest.first_root if finding.rest else chunk.end_root
                ) - chunk.first_root
                runner.check(max(0, 1 - left / roots))
                if finding.rest:
                    paused.append((finding.rest, finding.forks))
                yield finding
            more = (width - len(waiting)) // max(1, len(paused)) - 1
            waiting = [part for rest in paused for part in _split(*rest, more)] + waiting
            budget = min(full, 4 * budget)


def work_on(plan: Plan, order: Order, stop: Array) -> Finding:
    (chunk, min_size, max_size, _), listing = order
    counts = np.zeros(max_size + 2, COUNT)
    packed = np.empty(BATCH + max_size if listing else 0, INDEX)
    cursor = np.empty(max(max_size, len(chunk.resume)) + 2, INDEX)
    search, untried = KERNELS[plan.kernel]
    scratch = plan.scratch.get()
    found = Found(counts, packed, cursor)
    root, depth, steps, used, cut = search(plan.graph, scratch, order.task, found, stop)
    rest = rings = None
    forks = []
    if root < chunk.end_root:
        rest = chunk if root == chunk.first_root else Chunk(int(root), chunk.end_root)
        rest = rest._replace(resume=cursor[: depth + 1].copy())
        for fork, choices in islice(untried(scratch, rest.floor, rest.resume), FORKS):
            choices = choices[choices < rest.limit] if fork == rest.floor else choices
            forks.append((int(fork), choices[:: 1 + len(choices) // WIDTH].tolist()))
    if used:
        count = int(counts[min_size:].sum())
        rings = standard_rings(plan.original, plan.origin, packed[:used], count)
    return Finding(counts[:-1], rings, int(steps), bool(cut), rest, forks)


def _split(chunk: Chunk, forks: list[tuple[int, list[int]]], more: int) -> list[Chunk]:
    """Take up to ``more`` chunks off one: its later roots, or else its shallowest choices."""
    root, later = chunk.first_root, chunk.end_root - chunk.first_root - 1
    if later and more > 0:
        others = spans(later, -(-later // more))
        return [chunk._replace(end_root=root + 1)] + [
            Chunk(root + 1 + start, root + 1 + end) for start, end in others
        ]
    parts: list[Chunk] = []
    for depth, choices in forks:
        count = min(len(choices), more - len(parts))
        if count > 0:
            starts = [choices[part * len(choices) // count] for part in range(count)]
            ends = [*starts[1:], chunk.limit if depth == chunk.floor else MAX_INDEX]
            parts[:0] = [
                Chunk(root, root + 1, depth, end, np.append(chunk.resume[:depth], INDEX(start)))
                for start, end in zip(starts, ends)
            ]
            chunk = chunk._replace(floor=depth + 1, limit=MAX_INDEX)
    return [chunk, *parts] if not parts or chunk.floor < len(chunk.resume) else parts


class _Pinned(Executor):
    """An executor that has been given the plan, and need not be given it again each round."""

    def __init__(self, pool: Any, plan: Plan) -> None:
        self._pool = pool
        self._handle = pool.share(plan) if hasattr(pool, "share") else plan
        self.slots = getattr(pool, "slots", 0)

    def share(self, _: Plan) -> Any:
        return self._handle

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        return self._pool.submit(function, *arguments, **keywords)


@contextmanager
def workers_for(plan: Plan, runner: Runner) -> Iterator[Runner]:
    """A runner whose workers keep the plan and their scratch memory from round to round."""
    pool = runner.executor or ThreadPoolExecutor(max(1, runner.threads))
    try:
        yield replace(runner, executor=_Pinned(pool, plan))
    finally:
        if runner.executor is None:
            pool.shutdown(wait=False)
