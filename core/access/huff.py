"""Sums over the pairs of an origin and a destination, and trips shared by Huff's (1964) model.

A destination *pulls* an origin with its weight times the decay of the cost between them. An origin
shares its trips among the destinations in proportion to their pulls.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import kernel
from ..network.network import Network
from ..routing.search import cost_star
from ..routing.within import PairFinder
from ..runner import Runner, spans
from ..uncompiled import by_element

DECAYS = ("exponential", "gaussian", "power", "linear")
#: Each chunk of searches returns arrays as long as the origins, so there are only so many.
CHUNKS = 100


class Decay(NamedTuple):
    """A factor that is 1 at the cost 0 and a half at the cost ``half``."""

    kind: str
    half: float
    power: float

    def log2(self, costs: Array) -> Array:
        ratio = costs / self.half
        with np.errstate(divide="ignore"):
            if self.kind == "power":
                return np.minimum(0, -1 - self.power * np.log2(ratio))
            if self.kind == "linear":
                return np.log2(np.maximum(0, 1 - ratio / 2))
        return -(ratio**2) if self.kind == "gaussian" else -ratio


class Pulls(NamedTuple):
    """Pulls are measured against the decay at each origin's nearest destination, since far from
    all destinations they would otherwise round to 0.
    """

    decay: Decay
    #: For each destination.
    weights: Array
    #: For each origin, ``Decay.log2`` at its nearest destination that has a weight.
    base: Array

    def of(self, origins: Any, destinations: Any, costs: Array) -> Array:
        relative = np.minimum(self.decay.log2(costs) - self.base[origins], 0)
        return self.weights[destinations] * np.exp2(relative)


class PairSums:
    """Searches from the origins or, if they are fewer, back from the destinations."""

    def __init__(
        self, graph: Network, origins: Array, destinations: Array, limit: float, pulls: Pulls
    ) -> None:
        self._backward, self._pulls = len(destinations) < len(origins), pulls
        self._star = cost_star(graph, self._backward)
        ends = (destinations, origins) if self._backward else (origins, destinations)
        self._finder = PairFinder(self._star, *ends, limit)

    def by_origin(self, runner: Runner) -> Array:
        """(3, origins): the number of destinations within the limit, their weight and pull."""
        return self._summed(PairSums._by_origin, None, runner)

    def trips(self, per_pull: Array, runner: Runner) -> tuple[Array, Array]:
        """The trips to each destination, and along each row of the graph.

        ``per_pull`` is each origin's trips over its pull.
        """
        sums, count = self._summed(PairSums._trips, per_pull, runner), len(self._pulls.weights)
        loads = np.zeros(len(self._star.rows))
        loads[self._star.rows] = sums[count:]
        return sums[:count], loads

    def _summed(self, method: Callable[..., Array], extra: Array | None, runner: Runner) -> Array:
        count = len(self._finder.sources)
        chunks = spans(count, count // CHUNKS + 1)
        return np.asarray(sum(runner.map(_call, (method, self, extra), chunks, ahead=2)))

    def _by_origin(self, _: None, chunk: tuple[int, int], stop: Array) -> Array:
        sums = np.zeros((3, len(self._pulls.base)))
        for source in range(*chunk):
            if stop[0]:
                break
            targets, costs = self._finder.search(source, stop)
            origins, destinations = (targets, source) if self._backward else (source, targets)
            ones = np.ones(len(costs))
            _add(sums[0], origins, ones)
            _add(sums[1], origins, ones * self._pulls.weights[destinations])
            _add(sums[2], origins, self._pulls.of(origins, destinations, costs))
        return sums

    def _trips(self, per_pull: Array, chunk: tuple[int, int], stop: Array) -> Array:
        arrivals, nodes = np.zeros(len(self._pulls.weights)), len(self._star.pointer) - 1
        loads = _Loads(
            np.zeros(len(self._star.rows)), np.zeros(nodes, REAL), np.zeros(nodes, INDEX)
        )
        for source in range(*chunk):
            targets, costs = self._finder.search(source, stop)
            if stop[0]:
                break
            if len(targets):
                origins, destinations = (targets, source) if self._backward else (source, targets)
                trips = per_pull[origins] * self._pulls.of(origins, destinations, costs)
                _add(arrivals, destinations, trips)
                tree, ends = self._finder.searchers.get(), self._finder.targets[targets]
                _load_tree(tree.parents, tree.tails, tree.touched, ends, trips, loads)
        return np.concatenate([arrivals, loads.arcs])


def _call(shared: tuple[Any, ...], chunk: tuple[int, int], stop: Array) -> Array:
    method, sums, extra = shared
    return method(sums, extra, chunk, stop)


def _add(totals: Array, where: Any, values: Array) -> None:
    """``where`` is one place for all values, or a place of its own for each."""
    totals[where] += values.sum() if isinstance(where, int) else values


class _Loads(NamedTuple):
    arcs: Array
    #: For each node, the trips that it has yet to pass on, and its children that have; both are 0
    #: between searches.
    carried: Array
    waiting: Array


@by_element
@kernel
def _load_tree(
    parents: Array, tails: Array, nodes: Array, ends: Array, trips: Array, loads: _Loads
) -> None:
    """Add the trips between ``ends`` and the root ``nodes[0]`` of a tree to its arcs. O(nodes).

    A node passes on what it carries once all its children have, which holds with costs of 0 too.
    """
    arcs, carried, waiting = loads
    for place in range(len(ends)):
        carried[ends[place]] += trips[place]
    for node in nodes[1:]:
        waiting[tails[parents[node]]] += 1
    for start in nodes[1:]:
        node = start
        while node != nodes[0] and waiting[node] == 0:
            above = tails[parents[node]]
            arcs[parents[node]] += carried[node]
            carried[above] += carried[node]
            waiting[node] = -1
            waiting[above] -= 1
            node = above
    for node in nodes:
        carried[node], waiting[node] = 0.0, 0
