"""The worst detour between two nodes of a rim, for many rims, without measuring every pair.

Going from node to node along the rim is one way between two of them, so its length bounds their
distance. Only a pair whose bound is a worse detour than the worst so far needs a search.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, run_starts
from ..compiled import inline, kernel
from ..network.line_network import LineNetwork
from ..routing.labelling import CostStar, Scratch, clear, heap_search
from ..runner import PerThread, Runner, spans
from ..uncompiled import wide

#: A bound may pass the worst detour by this factor, which rounding can give, without a search.
TIE = 1 + 1e-10
#: The nodes in one leaf of a rim's tree.
LEAF = 16


class Rims(NamedTuple):
    """Ragged distinct nodes in their order along each rim. Paths join all nodes of one rim."""

    nodes: Array
    offsets: Array
    #: For each of ``nodes``, x, y and z in metres.
    points: Array
    #: Of the Earth; 0 on a plane.
    radius: float


class RimTree(NamedTuple):
    """One rim at a time. A *stop* is a node of it, counted from 0.

    The way from a stop to a later one is at most the difference of their ``along``, and at most
    ``along`` of the earlier plus ``around`` of the later. The branches form a binary tree over
    runs of stops: branch b has the children 2b and 2b + 1.
    """

    along: Array
    around: Array
    #: For each branch: the corners of its stops' box, their most ``around``, and its last stop.
    low: Array
    high: Array
    most_around: Array
    last: Array
    #: For each node of the network, its stop; -1 if it is not on this rim.
    stop_of: Array
    #: The nodes that the next search must reach.
    targets: Array

    @classmethod
    def of(cls, node_count: int, longest: int) -> RimTree:
        branches = 4 * (longest // LEAF + 1)
        return cls(
            along=np.empty(longest + 1, REAL),
            around=np.empty(longest, REAL),
            low=np.empty((branches, 3), REAL),
            high=np.empty((branches, 3), REAL),
            most_around=np.empty(branches, REAL),
            last=np.empty(branches, COUNT),
            stop_of=np.full(node_count, -1, INDEX),
            targets=np.empty(longest, INDEX),
        )


def worst_detours(lines: LineNetwork, nodes: Array, offsets: Array, runner: Runner) -> Array:
    """For ragged distinct nodes, the largest ratio of network to straight distance between two.

    Pairs that no path joins, or that lie in one place, do not count; NaN if no pair is left.
    Directions play no part. It is quickest if each node is close to the one before it.
    """
    worst = np.full(len(offsets) - 1, np.nan, REAL)
    if not len(nodes):
        return worst
    rims, owners = runner.call(_joined_rims, lines, nodes, offsets)
    star = runner.call(_two_way_star, lines)
    trees = PerThread(RimTree.of, lines.network.node_count, int(np.diff(rims.offsets).max()))
    shared = star, rims, PerThread(Scratch.of, star), trees
    chunks = spans(len(owners), max(8, len(owners) // 256))
    found = np.concatenate(list(runner.local().map(_measure, shared, chunks)))
    np.fmax.at(worst, owners[found > 0], found[found > 0])
    return worst


def _joined_rims(lines: LineNetwork, nodes: Array, offsets: Array) -> tuple[Rims, Array]:
    """A rim for each group and component, and its group."""
    groups, components, ground = groups_of(offsets), lines.network.components[nodes], lines.ground
    order = np.lexsort((components, groups))
    starts = np.flatnonzero(run_starts(groups[order], components[order]))
    points = ground.in_space(lines.shapes.xy[lines.node_vertices[nodes[order]]])
    radius = 0.0 if ground.ellipsoid is None else float(np.mean(ground.ellipsoid))
    rims = Rims(nodes[order].astype(INDEX), np.append(starts, len(nodes)), points, radius)
    return rims, groups[order[starts]]


def _two_way_star(lines: LineNetwork) -> CostStar:
    graph = lines.network.simple
    rows = lines.pair_rows[graph.pair_ids].astype(INDEX)
    return CostStar(graph.pointer, graph.neighbours, rows, lines.network.lengths[rows], 1.0)


def _measure(
    shared: tuple[CostStar, Rims, PerThread[Scratch], PerThread[RimTree]],
    span: tuple[int, int],
    cancel: Array,
) -> Array:
    star, rims, scratch, tree = shared
    worst = np.zeros(span[1] - span[0])
    own = rims._replace(offsets=rims.offsets[span[0] :])
    _worst_of_each(star, own, scratch.get(), tree.get(), worst, cancel)
    return worst


@kernel
def _worst_of_each(
    star: CostStar, rims: Rims, scratch: Scratch, tree: RimTree, worst: Array, cancel: Array
) -> None:
    """Search first for the pair with the worst bound, then for all that could still be worse.

    Where the rim is itself the shortest way, that is one search and O(k log k) for k nodes. At
    worst it is a search from each node.
    """
    for rim in range(len(worst)):
        start, end = rims.offsets[rim], rims.offsets[rim + 1]
        nodes, points = rims.nodes[start:end], rims.points[start:end]
        _walk_round(star, scratch, tree, nodes, cancel)
        leaves = _plant(tree, points)
        bound = ratio = 0.0
        source = target = wide(-1)
        for stop in range(len(nodes) - 1):
            if cancel[0]:
                return
            count, bound = _doubtful(tree, leaves, nodes, points, stop, bound, np.True_)
            if count:
                source, target = stop, wide(tree.targets[count - 1])
        if source >= 0:
            tree.targets[0] = target
            ratio, touched = _search(star, scratch, tree, rims, start, source, wide(1), cancel)
            clear(scratch, touched)
        for stop in range(len(nodes) - 1 if bound > ratio * TIE else 0):
            if cancel[0]:
                return
            count, _ = _doubtful(tree, leaves, nodes, points, stop, ratio, np.False_)
            if count:
                found, touched = _search(star, scratch, tree, rims, start, stop, count, cancel)
                _tighten(tree, leaves, stop, scratch.labels, scratch.touched[:touched])
                clear(scratch, touched)
                ratio = max(ratio, found)
        for node in nodes:
            tree.stop_of[node] = -1
        worst[rim] = ratio


@kernel
def _walk_round(
    star: CostStar, scratch: Scratch, tree: RimTree, nodes: Array, cancel: Array
) -> None:
    """Set ``stop_of``, and the bounds by the two ways round. Most steps are single edges."""
    pointer, heads, costs, along = star.pointer, star.heads, star.costs, tree.along
    along[0] = 0.0
    for stop in range(len(nodes)):
        node, following = nodes[stop], (stop + 1) % len(nodes)
        tree.stop_of[node] = stop
        step = math.inf
        for arc in range(pointer[node], pointer[node + 1]):
            if heads[arc] == nodes[following]:
                step = costs[arc]
        if step == math.inf:
            target = nodes[following : following + 1]
            touched = heap_search(star, scratch, wide(node), target, math.inf, cancel)
            step = scratch.labels[target[0]]
            clear(scratch, touched)
        along[stop + 1] = along[stop] + step
    for stop in range(len(nodes)):
        tree.around[stop] = along[len(nodes)] - along[stop]


@kernel
def _plant(tree: RimTree, points: Array) -> int:
    """Fill the branches, and return the number of leaves, which is also the first leaf. O(k)."""
    low, high = tree.low, tree.high
    leaves = 1
    while leaves * LEAF < len(points):
        leaves *= 2
    for branch in range(2 * leaves - 1, 0, -1):
        if branch >= leaves:
            # Leaves beyond the rim's end repeat its last stop.
            first = min((branch - leaves) * LEAF, len(points) - 1)
            tree.last[branch] = last = min(first + LEAF, len(points)) - 1
            tree.most_around[branch] = tree.around[first]
            for axis in range(3):
                low[branch, axis] = high[branch, axis] = points[first, axis]
                for stop in range(first + 1, last + 1):
                    low[branch, axis] = min(low[branch, axis], points[stop, axis])
                    high[branch, axis] = max(high[branch, axis], points[stop, axis])
        else:
            tree.last[branch] = tree.last[2 * branch + 1]
            tree.most_around[branch] = tree.most_around[2 * branch]
            for axis in range(3):
                low[branch, axis] = min(low[2 * branch, axis], low[2 * branch + 1, axis])
                high[branch, axis] = max(high[2 * branch, axis], high[2 * branch + 1, axis])
    return leaves


@kernel
def _doubtful(
    tree: RimTree,
    leaves: int,
    nodes: Array,
    points: Array,
    source: int,
    ratio: float,
    rise: np.bool_,
) -> tuple[int, float]:
    """List as ``targets`` the later stops whose detour from ``source`` may be above ``ratio``.

    With ``rise``, the ratio rises to each such bound. Returns their number and the ratio. A branch
    is passed over if its longest way is no such detour even to the nearest point of its box.
    """
    along, around, low, high, most_around, last, _, targets = tree
    count, branch = 0, 1
    while branch:
        way = min(along[last[branch]] - along[source], most_around[branch] + along[source])
        squared = 0.0
        for axis in range(3):
            at = points[source, axis]
            squared += max(low[branch, axis] - at, at - high[branch, axis], 0.0) ** 2
        if way > 0 and way**2 > (ratio * TIE) ** 2 * squared:
            if branch < leaves:
                branch *= 2
                continue
            for stop in range(max((branch - leaves) * LEAF, source + 1), last[branch] + 1):
                way = min(along[stop] - along[source], around[stop] + along[source])
                chord = _chord(points, source, stop)
                if chord > 0 and way > ratio * TIE * chord:
                    targets[count] = nodes[stop]
                    count += 1
                    ratio = way / chord if rise else ratio
        while branch & 1:
            branch >>= 1
        branch += branch > 0
    return count, ratio


@kernel
def _search(
    star: CostStar,
    scratch: Scratch,
    tree: RimTree,
    rims: Rims,
    start: int,
    source: int,
    count: int,
    cancel: Array,
) -> tuple[float, int]:
    """The worst detour from the stop ``source`` to ``count`` targets, and the nodes touched."""
    points, targets = rims.points[start:], tree.targets[:count]
    touched = heap_search(
        star, scratch, wide(rims.nodes[start + source]), targets, math.inf, cancel
    )
    ratio = 0.0
    for node in targets:
        straight = _chord(points, source, tree.stop_of[node])
        if straight > rims.radius / 5000 > 0:
            straight = 2 * rims.radius * math.asin(min(1.0, straight / (2 * rims.radius)))
        ratio = max(ratio, scratch.labels[node] / straight)
    return ratio, touched


@kernel
def _tighten(tree: RimTree, leaves: int, source: int, labels: Array, touched: Array) -> None:
    """Lower ``around`` by a search: later sources can go back to this one, and on from there."""
    around, most_around = tree.around, tree.most_around
    for node in touched:
        stop = tree.stop_of[node]
        if stop > source and labels[node] - tree.along[source] < around[stop]:
            around[stop] = labels[node] - tree.along[source]
            branch = leaves + stop // LEAF
            most = -math.inf
            for other in range(stop // LEAF * LEAF, tree.last[branch] + 1):
                most = max(most, around[other])
            while branch and most < most_around[branch]:
                most_around[branch] = most
                most = max(most, most_around[branch ^ 1])
                branch >>= 1


@inline
def _chord(points: Array, one: int, other: int) -> float:
    squared = 0.0
    for axis in range(3):
        squared += (points[other, axis] - points[one, axis]) ** 2
    return math.sqrt(squared)
