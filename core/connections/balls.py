"""Searches that stay within a radius, and the nodes that a link brings closer.

The *ball* of a node is the weighted nodes less than the radius from it, each with its distance. An
*arc* is a link taken in one sense, from its tail to its head.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, run_starts
from ..compiled import kernel
from ..network.network import Network
from ..routing.labelling import CostStar, Scratch, clear, search
from ..routing.search import Searcher, cost_star
from ..runner import PerThread, Runner, spans
from ..uncompiled import by_element, wide

#: Entries of balls that a thread keeps, so that neighbouring links share their searches.
POOL = 3_000_000
#: An arc is led on through at most this many nodes, which also ends its way round a ring.
MAX_PASSED = 64
#: A way must be below this share of another to be shorter by more than rounding.
SHORTER = 1 - 1e-12


class Graph(NamedTuple):
    """A star in which a search from ``node + back`` finds the distances *to* ``node``."""

    star: CostStar
    #: 0 if every edge is two-way. Else the number of nodes: a reversed copy follows the network.
    back: int

    @classmethod
    def of(cls, network: Network) -> Graph:
        star = cost_star(network)
        if not network.directed:
            return cls(star, 0)
        reverse = cost_star(network, backward=True)
        both = CostStar(
            np.append(star.pointer, reverse.pointer[1:] + len(star.heads)).astype(INDEX),
            np.append(star.heads, reverse.heads + network.node_count).astype(INDEX),
            np.append(star.rows, reverse.rows),
            np.append(star.costs, reverse.costs),
            star.per_cost,
        )
        return cls(both, network.node_count)

    def between(self, weights: Array) -> Graph:
        """A quicker graph whose searches, from any node, are right only at the weighted nodes."""
        star, weighted = self.star, np.tile(weights > 0, 2 if self.back else 1)
        if weighted.all() or not len(star.costs):
            return self
        heads, costs = star.heads.copy(), star.costs.copy()
        _pass_through(star, weighted, heads, costs)
        longer = float(np.median(costs)) / max(float(np.median(star.costs)), 1e-300)
        per_cost = star.per_cost / max(longer, 1.0)
        return Graph(star._replace(heads=heads, costs=costs, per_cost=per_cost), self.back)


class Balls(NamedTuple):
    """One thread's recent balls, and the two catchments of the arc that it looked at last.

    Catchment 0 is the nodes that the arc brings closer to its head, and catchment 1 those that it
    brings closer to its tail. Every trip that the arc shortens runs from the first to the second.
    """

    radius: float
    #: As in ``Graph``.
    back: int
    weights: Array
    #: Shared by all threads: for each node whose ball was found, the ball's weight, and its sum of
    #: weight x distance.
    sums: Array
    #: For each node of the graph, the start and end of its ball in the pool; -1 if it is not there.
    span: Array
    pool_nodes: Array
    pool_costs: Array
    pool_used: Array
    #: For each catchment: its size, its nodes, their distances to the near end of the arc, and to
    #: the far end without the arc, up to the radius.
    sizes: Array
    nodes: Array
    near: Array
    far: Array

    @classmethod
    def of(cls, graph: Graph, weights: Array, radius: float, sums: Array) -> Balls:
        count = len(weights)
        room = 4 * count + min(POOL, 2 * count**2)
        span = np.full((count + graph.back, 2), -1, COUNT)
        pool = np.empty(room, INDEX), np.empty(room), np.zeros(1, COUNT)
        catchments = np.zeros(2, COUNT), np.empty((2, count), INDEX), *np.empty((2, 2, count))
        return cls(radius, graph.back, weights, sums, span, *pool, *catchments)


def pair_costs(graph: Graph, pairs: Array, limits: Array, runner: Runner) -> Array:
    """The distance from the first node of each pair to the second, or its limit if that is less."""
    order = np.argsort(pairs[:, 0], kind="stable")
    sources, targets = pairs[order, 0], pairs[order, 1]
    groups = np.append(np.flatnonzero(run_starts(sources)), len(sources))
    found = limits[order].astype(float)
    scratch = PerThread(Scratch.of, graph.star)

    def task(_: None, span: tuple[int, int], stop: Array) -> None:
        offsets = groups[span[0] : span[1] + 1]
        _lower_to_distances(graph.star, scratch.get(), offsets, sources, targets, found, stop)

    list(runner.map(task, None, spans(len(groups) - 1, 512)))
    costs = np.empty(len(pairs))
    costs[order] = found
    return costs


def nodes_within(network: Network, sources: Array, limit: float, runner: Runner) -> Array:
    """For each node, whether it is within ``limit`` of a source, whatever the directions."""
    if network.directed:
        network = Network(network.node_count, network.edges, costs=network.lengths)
    star = runner.call(cost_star, network)
    return nearest_costs(star, sources, limit, runner) < np.inf


def nearest_costs(star: CostStar, sources: Array, limit: float, runner: Runner) -> Array:
    """For each node, the distance from the nearest of a few sources; inf beyond ``limit``."""

    def task(_: None, source: int, stop: Array) -> Array:
        return Searcher(star).run(source, stop, limit=limit)

    return np.min(list(runner.map(task, None, sources.tolist())), axis=0)


@by_element
@kernel
def _pass_through(star: CostStar, weighted: Array, heads: Array, costs: Array) -> None:
    """Lead each arc on while it ends at a node without weight that has just one way onward.

    No shortest way turns back, so the distances to weighted nodes stay. O(MAX_PASSED x arcs).
    """
    for arc in range(len(heads)):
        last = arc
        for _ in range(MAX_PASSED):
            node, onward, count = star.heads[last], last, 0
            if weighted[node] or star.pointer[node + 1] - star.pointer[node] > 2:
                break
            for other in range(star.pointer[node], star.pointer[node + 1]):
                if star.rows[other] != star.rows[last]:
                    onward, count = other, count + 1
            if count != 1:
                break
            last = onward
            heads[arc] = star.heads[last]
            costs[arc] += star.costs[last]


@by_element
@kernel
def _lower_to_distances(
    star: CostStar,
    scratch: Scratch,
    offsets: Array,
    sources: Array,
    targets: Array,
    limits: Array,
    stop: Array,
) -> None:
    """One search for each group of pairs with one source, as far as its last target or limit."""
    for group in range(len(offsets) - 1):
        first, end = offsets[group], offsets[group + 1]
        limit = 0.0
        for pair in range(first, end):
            limit = max(limit, limits[pair])
        count = search(star, scratch, wide(sources[first]), targets[first:end], limit, stop)
        for pair in range(first, end):
            limits[pair] = min(limits[pair], scratch.labels[targets[pair]])
        clear(scratch, count)


@by_element
@kernel
def find_balls(star: CostStar, scratch: Scratch, balls: Balls, arcs: Array, stop: Array) -> int:
    """Put the balls of the arcs' ends into the pool, and return how many arcs it had room for.

    That is at least one, since a full pool is emptied first. One search for each new ball.
    """
    labels, touched, weights, radius = scratch.labels, scratch.touched, balls.weights, balls.radius
    span, nodes, costs, used = balls.span, balls.pool_nodes, balls.pool_costs, balls.pool_used
    full = len(nodes) - 4 * len(weights)
    if used[0] > full:
        used[0] = 0
        for centre in range(len(span)):
            span[centre, 0] = -1
    for arc in range(len(arcs)):
        if used[0] > full or stop[0]:
            return arc
        for end in range(4):
            shift = balls.back if end >= 2 else 0
            centre = arcs[arc, end & 1] + shift
            if span[centre, 0] >= 0:
                continue
            entry = span[centre, 0] = used[0]
            spent = weight = 0.0
            for place in range(search(star, scratch, centre, touched[:0], radius, stop)):
                node, label = touched[place] - shift, labels[touched[place]]
                labels[touched[place]] = np.inf
                if weights[node] > 0 and label < radius:
                    nodes[entry], costs[entry] = node, label
                    weight += weights[node]
                    spent += weights[node] * label
                    entry += 1
            span[centre, 1] = used[0] = entry
            if shift == 0:
                balls.sums[centre, 0], balls.sums[centre, 1] = weight, spent
    return len(arcs)


@kernel
def find_catchments(balls: Balls, labels: Array, tail: int, head: int, length: float) -> None:
    """Fill the two catchments of an arc whose balls are in the pool, in time linear in those.

    If s -> tail -> head -> t beats both d(s, t) and the radius, then s -> tail -> head beats
    d(s, head), or s could go that way already; and so for t.
    """
    span, nodes, costs, back = balls.span, balls.pool_nodes, balls.pool_costs, balls.back
    members, to_near, to_far, radius = balls.nodes, balls.near, balls.far, balls.radius
    for which in range(2):
        near, far = (head, tail) if which else (tail + back, head + back)
        for entry in range(span[far, 0], span[far, 1]):
            labels[nodes[entry]] = costs[entry]
        size = 0
        for entry in range(span[near, 0], span[near, 1]):
            without = min(labels[nodes[entry]], radius)
            if costs[entry] + length < without * SHORTER:
                members[which, size] = nodes[entry]
                to_near[which, size], to_far[which, size] = costs[entry], without
                size += 1
        balls.sizes[which] = size
        for entry in range(span[far, 0], span[far, 1]):
            labels[nodes[entry]] = np.inf
