"""Counting and listing holes: which kernel runs, and how deep it may go."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError, LimitError
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..network.stars import BOTH, SimpleGraph
from ..runner import PerThread, Runner
from . import dense, sparse
from .blocks import split_into_blocks
from .chunks import Plan, Sweep, workers_for
from .locality import gathered, is_scattered
from .rings import Rings
from .roots import as_lists

#: The default limit of ``count_holes``.
MAX_COUNTED = 100_000_000
#: A search up to this size is made in one pass.
SHALLOW = 14
#: A pass that only measures the growth aims at this many times fewer holes than are allowed.
SHORT_BY = 16
#: A pass may take this many steps for each hole allowed, and for at least MIN_ALLOWED holes.
STEPS_PER_HOLE = 200
MIN_ALLOWED = 10_000_000
#: Bit sets serve graphs of up to SMALL nodes, and up to MAX_DENSE if a row has fewer words than
#: a node has neighbours.
SMALL = 128
MAX_DENSE = 4096
#: A perimeter may pass its limit by this share, since the order of a sum changes its rounding.
ROUNDING = 1e-12


class TooManyHoles(LimitError):
    """A search that was given up. It succeeds up to the size ``fits``, if that is 4 or more."""

    def __init__(self, cause: str, fits: int = 0, count: int = 0) -> None:
        self.cause, self.fits, self.count = cause, fits, count
        super().__init__(self.sentence("max_size", "max_perimeter", "max_holes"))

    def sentence(self, size: str, perimeter: str, holes: str) -> str:
        """The message, with the given names for the three limits."""
        if self.fits < 4:
            return f"{self.cause}, even at the smallest size; set {perimeter} or raise {holes}."
        return (
            f"{self.cause}; the search fits up to size {self.fits} ({self.count:,} holes), so set "
            f"{size}={self.fits} or less, set {perimeter}, or raise {holes}."
        )


@dataclass(frozen=True)
class HoleSearch:
    """The holes of a graph within some limits."""

    graph: SimpleGraph
    min_size: int
    max_size: int
    max_perimeter: float = math.inf
    #: For each pair; only with a perimeter limit.
    lengths: Array | None = None

    @classmethod
    def of(
        cls, net: Network, min_size: Any, max_size: Any, max_perimeter: Any = None
    ) -> HoleSearch:
        """Check the limits. A largest size or perimeter of None or 0 is no limit."""
        try:
            least, most = operator.index(min_size), operator.index(max_size or 0)
        except TypeError:
            raise InputError("min_size and max_size must be whole numbers of nodes.") from None
        if most and most < max(least, 4):
            raise InputError(
                f"max_size is {most}, but the smallest hole wanted has {max(least, 4)} nodes; "
                "raise max_size, or give None for no limit."
            )
        least, most = max(least, 4), most or net.node_count
        if not max_perimeter or max_perimeter == math.inf:
            return cls(net.simple, least, most)
        if not max_perimeter > 0:
            raise InputError("max_perimeter must be a positive length, or None for no limit.")
        return cls(net.simple, least, most, max_perimeter * (1 + ROUNDING), pair_lengths(net))

    def counts(self, max_holes: int | None, runner: Runner) -> dict[int, int]:
        """The number of holes of each size that occurs; ``TooManyHoles`` past ``max_holes``."""
        if max_holes is not None and not max_holes >= 0:
            raise InputError("max_holes must be a positive number, or None for no limit.")
        plan = runner.call(lambda: self._plan)
        ceiling = min(self.max_size, plan.largest)
        if ceiling < self.min_size:
            return {}
        allowed, remote = max_holes or math.inf, runner.executor is not None
        with workers_for(plan, runner) as workers:
            counts = None
            if allowed == math.inf or SHALLOW < ceiling <= plan.largest <= SMALL:
                counts = self._count_at_once(ceiling, allowed, workers, remote)
            if counts is None:
                counts = self._count_deepening(ceiling, allowed, workers, remote)
        runner.check(1)
        return {int(s): int(counts[s]) for s in np.flatnonzero(counts) if s >= self.min_size}

    def rings(self, runner: Runner, largest: int | None = None) -> Iterator[Rings]:
        """Batches of holes, in the same order on every run.

        Unless the ``largest`` size is known, the search deepens in bands of sizes, so that it
        starts with the small holes and does not lose itself in a large one.
        """
        plan = runner.call(lambda: self._plan)
        ceiling = min(largest or self.max_size, plan.largest)
        low = self.min_size
        high = ceiling if largest else min(ceiling, max(low, SHALLOW))
        with workers_for(plan, runner) as workers:
            while low <= high:
                cut = False
                for finding in Sweep(plan, low, high, listing=True).findings(workers):
                    cut |= finding.cut
                    if finding.rings:
                        yield finding.rings
                if not cut:
                    return
                low, high = high + 1, min(ceiling, high + high // 2)

    def _count_at_once(
        self, size: int, allowed: float, runner: Runner, remote: bool
    ) -> Array | None:
        """One pass, which serves most small graphs; None as soon as it has too many holes."""
        counts = np.zeros(size + 1, COUNT)
        for finding in Sweep(self._plan, 4, size, listing=False).findings(runner, remote):
            counts += finding.counts
            if counts.sum() > allowed:
                return None
        return counts

    def _count_deepening(self, ceiling: int, allowed: float, runner: Runner, remote: bool) -> Array:
        """Passes to ever larger sizes, until one has met no path that was too long for it."""
        counts, size, done = np.zeros(4, COUNT), min(ceiling, SHALLOW), 0.0
        while True:
            until = 1 if size == ceiling else done + (1 - done) * (0.4 if done else 0.05)
            sweep = Sweep(self._plan, self.min_size, size, listing=False)
            counts, cut = self._count(sweep, allowed, counts, runner.stage(done, until), remote)
            if size == ceiling or not cut:
                return counts
            size, done = _next_size(counts, allowed, ceiling), until

    def _count(
        self, sweep: Sweep, allowed: float, known: Array, runner: Runner, remote: bool
    ) -> tuple[Array, bool]:
        """One pass. Once it has too many holes it goes on only to learn which size fits."""
        size = sweep.max_size
        counts, cut = np.zeros(size + 1, COUNT), False
        steps = STEPS_PER_HOLE * (max(allowed, MIN_ALLOWED) + len(self.graph.neighbours))
        for finding in sweep.findings(runner, remote):
            counts[: len(finding.counts)] += finding.counts
            cut |= finding.cut
            steps -= finding.steps
            while counts[self.min_size : sweep.max_size + 1].sum() > allowed:
                sweep.max_size -= 1
            if sweep.max_size < max(len(known), self.min_size) and sweep.max_size < size:
                counts = known
                break
            if steps < 0:
                fits = len(known) - 1 if len(known) > self.min_size else 0
                cause = "The search for these holes would take too long"
                raise TooManyHoles(cause, fits, int(known[self.min_size :].sum()))
        if sweep.max_size < size:
            fits = sweep.max_size if sweep.max_size >= self.min_size else 0
            count = int(counts[self.min_size : fits + 1].sum())
            raise TooManyHoles(f"There are more than {allowed:,} holes", fits, count)
        return counts, cut

    @cached_property
    def _plan(self) -> Plan:
        graph, lengths = self.graph, self.lengths
        largest = len(graph.pointer) - 1
        origin = np.arange(largest, dtype=INDEX)
        # Blocks pay for themselves only where a path could stray far into the wrong one.
        if self.max_size > SHALLOW and largest > SMALL:
            graph, origin, pair_ids, largest = split_into_blocks(graph)
            lengths = None if lengths is None else _by_pair(graph, lengths[pair_ids])
        if is_scattered(graph):
            graph, nodes = gathered(graph)
            origin, lengths = origin[nodes], None if lengths is None else _by_pair(graph, lengths)
        count = len(origin)
        plain = lengths is None and graph.passage.min(initial=BOTH) == BOTH
        crowded = count <= MAX_DENSE and 64 * len(graph.pairs) >= count**2
        if plain and count > 0 and (count <= SMALL or crowded):
            order = np.argsort(-np.diff(graph.pointer), kind="stable")
            bits = dense.as_bits(count, np.argsort(order)[graph.pairs])
            sets = PerThread(dense.Scratch.of, *bits.shape)
            return Plan("bits", bits, sets, count, largest, self.graph, origin[order])
        lists = as_lists(graph, lengths, plain, self.max_perimeter)
        scratch = PerThread(sparse.Scratch.of, count)
        return Plan("lists", lists, scratch, len(lists.roots), largest, self.graph, origin)


def pair_lengths(net: Network) -> Array:
    """For each pair of adjacent nodes, the length of its shortest edge."""
    lengths = np.full(len(net.simple.pairs) + 1, np.inf)
    np.minimum.at(lengths, net.simple.pair_of_row, net.lengths)
    return lengths[:-1]


def _by_pair(graph: SimpleGraph, row_values: Array) -> Array:
    values = np.empty(len(row_values))
    values[graph.pair_of_row] = row_values
    return values


def _next_size(counts: Array, allowed: float, ceiling: int) -> int:
    """The size at which the growth so far would pass the limit, but at most twice this one.

    A pass that overshoots the limit by a few sizes costs several times as much as one that just
    passes it. So from far below it, the next pass stops short, and measures the growth again.
    """
    size = len(counts) - 1
    back = max(2, size // 16 * 2)
    total, earlier = int(counts.sum()), int(counts[:-back].sum())
    if total == earlier:
        return min(ceiling, 2 * size)
    growth = math.log(total / max(earlier, 0.5)) / back
    room = math.log(max(allowed, 2 * total) / total) / growth
    if size + room < ceiling and allowed > SHORT_BY**2 * total / 4:
        room -= math.log(SHORT_BY) / growth
    return min(ceiling, 2 * size, size + max(2, math.ceil(room)))


def count_holes(
    net: LineNetwork | Network,
    min_size: int = 4,
    max_size: int | None = None,
    *,
    max_perimeter: float | None = None,
    max_holes: int | None = MAX_COUNTED,
    runner: Runner | None = None,
) -> dict[int, int]:
    """``{size: count}`` for the sizes that occur, ascending. No hole is stored.

    A perimeter is the sum of ``net.lengths``. Past ``max_holes`` holes (None for no limit), as on
    any city without ``max_size``, a ``LimitError`` says up to which size the search fits.
    """
    runner = runner or Runner()
    search = runner.call(HoleSearch.of, graph_of(net), min_size, max_size, max_perimeter)
    return search.counts(max_holes, runner)


def iter_holes(
    net: LineNetwork | Network,
    min_size: int = 4,
    max_size: int | None = None,
    *,
    max_perimeter: float | None = None,
    runner: Runner | None = None,
) -> Iterator[list[int]]:
    """Each hole once, as its nodes in order: lazily, in bounded memory, the same on every run.

    A ring starts at its smallest node and runs a way that can be travelled; if both can, towards
    the smaller neighbour.
    """
    search = HoleSearch.of(graph_of(net), min_size, max_size, max_perimeter)
    return node_rings(search, runner or Runner())


def node_rings(search: HoleSearch, runner: Runner) -> Iterator[list[int]]:
    for rings in search.rings(runner):
        nodes, offsets = rings.nodes.tolist(), rings.offsets.tolist()
        yield from map(nodes.__getitem__, map(slice, offsets, offsets[1:]))
