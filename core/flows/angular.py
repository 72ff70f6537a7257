"""Trips between the middles of edges by least turning, as in space syntax (Turner 2007).

A search by cost finds the edges within a radius. A second search, by turning, keeps to those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import kernel
from ..routing.labelling import CostStar, Scratch, clear, search
from ..runner import PerThread
from ..uncompiled import by_element, unsigned
from .edge_costs import EdgeCosts
from .fans import TIE, Fan, carry_trips, open_fan
from .turning import Bends, Turns

#: A label that no search can better, which keeps it out of a node.
BARRED = -1.0


class TurnSums(NamedTuple):
    """Each has a row for each radius."""

    #: For each row of ``Turns``: the trips that take it, with weights and without.
    trips: Array
    choice: Array
    #: For each edge, over the other edges that it reaches: the sums of their weights, of
    #: weight / cost, of 1 and of the turning.
    reach: Array
    closeness: Array
    reached: Array
    depth: Array


class Memory(NamedTuple):
    by_cost: Scratch
    #: Its labels are BARRED between searches.
    by_turning: Scratch
    fan: Fan
    #: The edges within the radius.
    inside: Array
    #: For each way along such an edge, its share of the trips that end on the edge.
    shares: Array

    @classmethod
    def of(cls, star: CostStar) -> Memory:
        by_turning, nodes = Scratch.of(star), len(star.pointer)
        by_turning.labels.fill(BARRED)
        spare = np.empty(nodes, INDEX), np.empty(nodes, REAL)
        return cls(Scratch.of(star), by_turning, Fan.of(star), *spare)


class LeastTurningTrips:
    """As ``LeastCostTrips``, the searches run against the way of travel. Edges have the weights."""

    def __init__(self, costs: EdgeCosts, bends: Bends, radii: Array, weights: Array) -> None:
        self._turns = Turns.of(costs, bends)
        self._limits, self._weights = radii * (1 + TIE), weights
        self._node_count = costs.node_count
        self._memory = PerThread(Memory.of, self._turns.by_cost)
        #: Choice and depth count every open edge alike, and the other measures by its weight.
        self.chances = np.isfinite(costs.costs).any(axis=1) * (1 + weights / (weights.mean() or 1))

    def zeros(self) -> TurnSums:
        sizes = [len(self._turns.tails)] * 2 + [len(self._weights)] * 4
        return TurnSums(*(np.zeros((len(self._limits), size), REAL) for size in sizes))

    def add(self, sums: TurnSums, sources: Array, counts: Array, stop: Array) -> None:
        stars, memory = self._turns[:2], self._memory.get()
        _add_trips(*stars, memory, self._limits, self._weights, sources, counts, sums, stop)

    def on_edges(self, sums: TurnSums) -> Array:
        """A trip counts half on its first edge and half on its last."""
        through, arriving = self._by_edge(sums.trips)
        return through + (arriving + self._weights * sums.reach / 2) / 2

    def measures(self, sums: TurnSums) -> tuple[dict[str, Array], dict[str, Array]]:
        """Choice and integration are normalised after Hillier, Yang and Turner (2012)."""
        on_edges = {
            "btw": self.on_edges(sums),
            "rch": sums.reach,
            "cls": sums.closeness,
            "nach": np.log(self._by_edge(sums.choice)[0] + 1) / np.log(sums.depth + 3),
            "nain": (sums.reached + 1) ** 1.2 / (sums.depth + 2),
        }
        return on_edges, {"btw": _grouped(self._turns.junctions, sums.trips, self._node_count)}

    def _by_edge(self, on_turns: Array) -> tuple[Array, Array]:
        """For each edge, the trips that pass through it and those that end on it."""
        count = len(self._weights)
        sums = _grouped(self._turns.tails, on_turns, 3 * count)
        return sums[:, : 2 * count : 2] + sums[:, 1 : 2 * count : 2], sums[:, 2 * count :]


def _grouped(groups: Array, rows: Array, count: int) -> Array:
    return np.array([np.bincount(groups, row, count) for row in rows], REAL)


@kernel
def _add_trips(
    by_cost: CostStar,
    by_turning: CostStar,
    memory: Memory,
    limits: Array,
    weights: Array,
    sources: Array,
    counts: Array,
    sums: TurnSums,
    stop: Array,
) -> None:
    """Brandes (2001) on the graph of turns. A search by cost a source, and one for each radius."""
    no_targets = sources[:0]
    for place in range(len(sources)):
        source, times = sources[place], counts[place]
        start, weight = 2 * len(weights) + source, weights[source] * times
        touched = search(by_cost, memory.by_cost, start, no_targets, limits.max(), stop)
        for band in range(len(limits)):
            reach, closeness = sums.reach[band], sums.closeness[band]
            inside = _admit(memory, touched, source, limits[band], weight, reach, closeness)
            count = search(by_turning, memory.by_turning, start, no_targets, np.inf, stop)
            if stop[0]:
                return
            listed = open_fan(by_turning, memory.by_turning, memory.fan, count)
            _share_ends(memory, inside, times, sums.reached[band], sums.depth[band])
            _end_trips(memory, inside, weights)
            carry_trips(by_turning, memory.fan, listed, weight / 2, sums.trips[band])
            _end_trips(memory, inside, weights[:0])
            carry_trips(by_turning, memory.fan, listed, times, sums.choice[band])
            _bar(memory, inside)
        clear(memory.by_cost, touched)


@by_element
@kernel
def _admit(
    memory: Memory,
    touched: int,
    source: int,
    limit: float,
    weight: float,
    reach: Array,
    closeness: Array,
) -> int:
    """Unbar and list the other edges within the limit; add the source's weight to their sums."""
    costs, ways, labels = memory.by_cost.labels, memory.by_cost.touched, memory.by_turning.labels
    inside = 0
    for place in range(1, touched):
        way = unsigned(ways[place])
        edge, other = unsigned(way >> 1), unsigned(way ^ 1)
        if costs[way] <= limit and labels[way] == BARRED and edge != source:
            labels[way] = labels[other] = np.inf
            memory.inside[inside] = edge
            inside += 1
            cost = min(costs[way], costs[other])
            reach[edge] += weight
            if cost > 0:
                closeness[edge] += weight / cost
    return inside


@by_element
@kernel
def _share_ends(memory: Memory, inside: int, times: float, reached: Array, depth: Array) -> None:
    """A trip ends by the way along its edge that turns less; in a tie, by each path alike."""
    labels, paths, shares = memory.by_turning.labels, memory.fan.paths, memory.shares
    for edge in memory.inside[:inside]:
        way, other = unsigned(2 * edge), unsigned(2 * edge + 1)
        least = min(labels[way], labels[other])
        one = paths[way] if labels[way] <= least * (1 + TIE) else 0.0
        two = paths[other] if labels[other] <= least * (1 + TIE) else 0.0
        shares[way], shares[other] = one / (one + two), two / (one + two)
        reached[edge] += times
        depth[edge] += times * least


@by_element
@kernel
def _end_trips(memory: Memory, inside: int, weights: Array) -> None:
    """Without ``weights``, one trip ends on each edge."""
    ending, beyond, shares = memory.fan.ending, memory.fan.beyond, memory.shares
    for edge in memory.inside[:inside]:
        way, other = unsigned(2 * edge), unsigned(2 * edge + 1)
        weight = weights[edge] if len(weights) else 1.0
        ending[way], ending[other] = weight * shares[way], weight * shares[other]
        beyond[way] = beyond[other] = 0.0


@by_element
@kernel
def _bar(memory: Memory, inside: int) -> None:
    labels, paths = memory.by_turning.labels, memory.fan.paths
    for edge in memory.inside[:inside]:
        way, other = unsigned(2 * edge), unsigned(2 * edge + 1)
        labels[way] = labels[other] = BARRED
        paths[way] = paths[other] = 0.0
