"""The pairs of points that lie within a cost of each other, without a matrix of all pairs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of, ranges
from ..runner import PerThread, Runner, spans
from .labelling import CostStar
from .search import Searcher

#: So many searches show how many pairs there are in all.
SAMPLED_SEARCHES = 64
#: A chunk of searches finds about so many pairs at most.
PAIRS_A_CHUNK = 200_000


class Pairs(NamedTuple):
    #: The places of the two points among the sources and among the targets.
    source: Array
    target: Array
    cost: Array


class PairFinder:
    """Searches from sources to targets, which are nodes; -1 for a point that has none."""

    def __init__(self, star: CostStar, sources: Array, targets: Array, limit: float) -> None:
        self.sources, self.targets, self.limit = sources, targets, limit
        self.searchers = PerThread(Searcher, star, True)
        joined = np.flatnonzero(targets >= 0)
        self._by_node = joined[np.argsort(targets[joined], kind="stable")]
        self._counts = np.bincount(targets[joined], minlength=len(star.pointer) - 1)
        self._offsets = offsets_of(self._counts)
        self._target_nodes = np.flatnonzero(self._counts).astype(INDEX)

    def search(self, source: int, stop: Array) -> tuple[Array, Array]:
        """The targets within the limit of one source, in no order, and their costs.

        Takes time in proportion to the nodes within the limit.
        """
        if self.sources[source] < 0 or not len(self._target_nodes):
            return np.empty(0, COUNT), np.empty(0)
        searcher = self.searchers.get()
        labels = searcher.run(self.sources[source], stop, self._target_nodes, self.limit)
        nodes = searcher.touched[self._counts[searcher.touched] > 0]
        targets = self._by_node[ranges(self._offsets[nodes], self._counts[nodes])]
        return targets, labels[self.targets[targets]]

    def pairs(self, chunk: tuple[int, int], stop: Array) -> Pairs:
        """Those of a span of the sources, by source and then by target."""
        found = [self.search(source, stop) for source in range(*chunk)]
        sources = np.repeat(np.arange(*chunk, dtype=COUNT), [len(costs) for _, costs in found])
        targets, costs = map(np.concatenate, zip(*found))
        order = np.argsort(sources * len(self.targets) + targets)
        return Pairs(sources[order], targets[order], costs[order])

    def estimate(self, runner: Runner) -> float:
        """The number of pairs, from a seeded sample of the sources."""
        sample = np.random.RandomState(0).permutation(len(self.sources))[:SAMPLED_SEARCHES]
        found = runner.local().stage(0, 0).map(PairFinder.search, self, sample.tolist(), ahead=2)
        return sum(len(costs) for _, costs in found) * len(self.sources) / len(sample)

    def in_order(self, estimate: float, runner: Runner) -> Iterator[tuple[Array, Pairs]]:
        """Runs of the sources, each with its pairs."""
        count = len(self.sources)
        size = int(min(count // 16, 500, PAIRS_A_CHUNK * count // max(1, estimate)))
        chunks = spans(count, max(1, size))
        for number, pairs in enumerate(runner.map(PairFinder.pairs, self, chunks, ahead=4)):
            yield np.arange(*chunks[number], dtype=COUNT), pairs
