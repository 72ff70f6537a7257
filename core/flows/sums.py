"""Summing the trips of many sources: of all of them, or of a sample with its error."""

from __future__ import annotations

import time
from typing import Any, Protocol

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..errors import LimitError
from ..runner import Runner, spans

#: The sources are cut into this many chunks, whatever the threads, so that sums never differ.
CHUNKS = 128
LEAST_SOURCES_A_CHUNK = 8
#: A sample is drawn in this many independent groups, whose spread gives its error.
GROUPS = 10
#: This many sources are timed to foretell a run, and a run of more seconds than this is long.
TIMED_SOURCES = 12
LONG_RUN = 600


class Trips(Protocol):
    """A way of routing the trips of a source."""

    def zeros(self) -> Any:
        """A named tuple of arrays, each with a row for each radius."""

    def add(self, sums: Any, sources: Array, counts: Array, stop: Array) -> None:
        """Add the trips of each source to ``sums``, ``counts`` times."""

    def on_edges(self, sums: Any) -> Array:
        """(radii, edges): the betweenness."""


def summed(trips: Trips, sources: Array, runner: Runner, counts: Array | None = None) -> Any:
    """The sums over the sources, each of which stands for ``counts`` of its kind, or for itself."""
    sources = sources.astype(INDEX)
    counts = np.ones(len(sources), REAL) if counts is None else counts
    size = max(len(sources) // CHUNKS + 1, LEAST_SOURCES_A_CHUNK)
    chunks = [(sources[a:b], counts[a:b]) for a, b in spans(len(sources), size)]
    totals = trips.zeros()
    for sums in runner.map(_of_chunk, trips, chunks, ahead=2):
        _add_to(totals, sums)
    if not all(np.isfinite(total).all() for total in totals):
        raise LimitError(
            "There are too many equally cheap paths to count, or the weights are too large; use "
            "smaller RADII or smaller weights."
        )
    return totals


def sampled(
    trips: Trips, chances: Array, samples: int, seed: int | None, runner: Runner
) -> tuple[Any, Array]:
    """Unbiased sums from a sample of the sources, and the standard error of each betweenness.

    Sources are drawn in proportion to ``chances``. Each group draws one from each of its equal
    parts of their total (Hansen and Hurwitz 1943; for betweenness, Brandes and Pich 2007).
    """
    random = np.random.RandomState(seed)
    possible = np.flatnonzero(chances)
    ends = np.cumsum(chances[possible], dtype=REAL)
    totals, estimates = trips.zeros(), []
    for group in range(GROUPS):
        size = (samples + group) // GROUPS
        step = ends[-1] / size
        marks = (np.arange(size, dtype=REAL) + random.random_sample(size)) * step
        sources, times = np.unique(possible[np.searchsorted(ends[:-1], marks)], return_counts=True)
        stage = runner.stage(group / GROUPS, (group + 1) / GROUPS)
        sums = summed(trips, sources, stage, times * step / chances[sources] / GROUPS)
        _add_to(totals, sums)
        estimates.append(trips.on_edges(sums))
    return totals, np.std(estimates, axis=0, ddof=1) * np.sqrt(GROUPS)


def warn_if_long(trips: Trips, sources: Array, runner: Runner) -> None:
    """Time a few of the sources, and say so if all of them will take long."""
    if len(sources) < 100 * TIMED_SOURCES or runner.executor is not None:
        return
    few = sources[np.linspace(0, len(sources) - 1, TIMED_SOURCES, dtype=INDEX)].astype(INDEX)
    (each,) = runner.stage(0, 0).map(_seconds_a_source, trips, [few])
    seconds = each * len(sources) / max(1, runner.threads)
    if seconds > LONG_RUN:
        span = f"{seconds / 3600:.1f} hours" if seconds > 5400 else f"{seconds / 60:.0f} minutes"
        runner.warn(
            f"This exact run will take about {span}. For a quick estimate with a stated error, "
            "cancel it and set SAMPLES, say to 2000; or use smaller RADII."
        )


def _add_to(totals: Any, sums: Any) -> None:
    for total, part in zip(totals, sums):
        total += part


def _of_chunk(trips: Trips, chunk: tuple[Array, Array], stop: Array) -> Any:
    sums = trips.zeros()
    with np.errstate(over="ignore", invalid="ignore"):
        trips.add(sums, *chunk, stop)
    return sums


def _seconds_a_source(trips: Trips, sources: Array, stop: Array) -> float:
    """Of a second turn, since the first also compiles and touches new memory."""
    sums, counts = trips.zeros(), np.zeros(len(sources), REAL)
    for _ in range(2):
        start = time.perf_counter()
        trips.add(sums, sources, counts, stop)
    return (time.perf_counter() - start) / len(sources)
