"""Costs and paths between the points that were joined to a network."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, run_starts
from ..network.network import Network
from ..packages import load_shapely
from ..runner import PerThread, Runner, spans
from .costs import cost_blocks, searches_a_chunk
from .search import Searcher, cost_star
from .sections import Arcs, Sections
from .turns import TurnTable, turn_network

#: The paths of this many pairs are held at once.
PAIRS_AT_ONCE = 2000
#: The costs of about this many pairs are handed over at once.
CELLS_AT_ONCE = 100_000


class Paths(NamedTuple):
    #: For each pair; inf if it has no path.
    costs: Array
    #: Ragged: the arcs of each path, in order.
    arcs: Array
    offsets: Array


@dataclass(frozen=True, eq=False)
class Router:
    """Searches between points, which are counted from 0."""

    sections: Sections
    arcs: Arcs
    #: For each point, its node of ``sections``; -1 if it did not join the network.
    nodes: Array
    #: What is searched: ``arcs.network``, or its turns.
    graph: Network
    #: For each point, its two nodes of ``graph``.
    departures: Array
    arrivals: Array

    @classmethod
    def of(
        cls,
        sections: Sections,
        piece_costs: Array,
        nodes: Array,
        turns: TurnTable | None,
        runner: Runner,
    ) -> Router:
        arcs = runner.call(sections.arcs, piece_costs)
        if turns is None:
            return cls(sections, arcs, nodes, arcs.network, nodes, nodes)
        stops = np.unique(nodes[nodes >= 0])
        graph = turn_network(sections, arcs, turns, stops, runner)
        departures = len(arcs.strand) + np.searchsorted(stops, nodes)
        return cls(sections, arcs, nodes, graph, departures, departures + len(stops))

    def cost_rows(
        self, origins: Array, destinations: Array, limit: float, runner: Runner
    ) -> Iterator[tuple[Array, Array]]:
        """Runs of the origins, in order, each with its rows of the cost matrix."""
        rows = np.flatnonzero(self.nodes[origins] >= 0)
        columns = np.flatnonzero(self.nodes[destinations] >= 0)
        sources, targets = self.departures[origins[rows]], self.arrivals[destinations[columns]]
        done = 0
        for first, block in cost_blocks(self.graph, sources, targets, limit, runner):
            found = rows[first : first + len(block)]
            until = len(origins) if first + len(block) == len(rows) else found[-1] + 1
            for start, end in spans(until - done, CELLS_AT_ONCE // len(destinations) + 1):
                low, high = np.searchsorted(found, [done + start, done + end])
                costs = np.full((end - start, len(destinations)), np.inf)
                costs[np.ix_(found[low:high] - done - start, columns)] = block[low:high]
                yield origins[done + start : done + end], costs
            done = until

    def paths(self, starts: Array, ends: Array, runner: Runner) -> Paths:
        """The cheapest path of each pair of points, with one search for each distinct start or,
        if they are fewer, for each distinct end.
        """
        pairs = np.flatnonzero((self.nodes[starts] >= 0) & (self.nodes[ends] >= 0))
        sources, targets = self.departures[starts[pairs]], self.arrivals[ends[pairs]]
        backward = 2 * len(np.unique(targets)) <= len(np.unique(sources))
        if backward:
            sources, targets = targets, sources
        order = np.argsort(sources, kind="stable")
        sources, targets, pairs = sources[order], targets[order].astype(INDEX), pairs[order]
        firsts = np.flatnonzero(run_starts(sources))
        searches = list(zip(sources[firsts].tolist(), np.split(targets, firsts[1:])))
        size = searches_a_chunk(self.graph, len(searches), 1)
        chunks = [searches[first:end] for first, end in spans(len(searches), size)]
        walkers = PerThread(Searcher, runner.call(cost_star, self.graph, backward), True)
        found = [path for chunk in runner.map(_walk, walkers, chunks) for path in chunk]

        costs = np.full(len(starts), np.inf)
        walks = [np.empty(0, INDEX)] * len(starts)
        for pair, (cost, rows) in zip(pairs.tolist(), found):
            costs[pair] = cost
            walks[pair] = self._arcs_of(rows if backward else rows[::-1])
        return Paths(
            costs, np.concatenate(walks), offsets_of(np.array(list(map(len, walks)), COUNT))
        )

    def lengths(self, paths: Paths) -> Array:
        """Metres along each path; NaN where there is none."""
        lengths = self.sections.lengths[self._sections_of(paths)]
        metres = np.bincount(groups_of(paths.offsets), lengths, len(paths.costs))
        return np.where(np.isfinite(paths.costs), metres, np.nan)

    def shapes(self, paths: Paths) -> Array:
        """A LineString for each path; None where there is none, or it has no length."""
        shapes = np.full(len(paths.costs), None, object)
        if len(paths.arcs):
            backward = self.arcs.backward[paths.arcs].astype(float)
            offsets = np.unique(paths.offsets)
            points, bounds = self.sections.lines(
                self._sections_of(paths), offsets, backward, 1 - backward
            )
            lines = load_shapely().linestrings(points, indices=groups_of(bounds))
            shapes[np.diff(paths.offsets) > 0] = lines
        return shapes

    def _sections_of(self, paths: Paths) -> Array:
        return self.sections.strand_section[self.arcs.strand[paths.arcs]]

    def _arcs_of(self, rows: Array) -> Array:
        if self.graph is self.arcs.network:
            return rows
        return self.graph.edges[rows[:-1], 1]


def all_pairs(starts: Array, ends: Array) -> Iterator[tuple[Array, Array]]:
    """Every start with every end, start by start, in batches whose paths fit in memory."""
    for first, end in spans(len(starts) * len(ends), PAIRS_AT_ONCE):
        row, column = np.divmod(np.arange(first, end, dtype=COUNT), len(ends))
        yield starts[row], ends[column]


def _walk(
    walkers: PerThread[Searcher], searches: list[tuple[int, Array]], stop: Array
) -> list[tuple[float, Array]]:
    """For each target, its cost and the rows of the graph from it back to the source."""
    search = walkers.get()
    found = []
    for source, targets in searches:
        labels = search.run(source, stop, targets)
        for target in targets.tolist():
            start = target if labels[target] < np.inf else source
            found.append((labels[target], search.rows_back_from(start)))
    return found
