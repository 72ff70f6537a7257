"""The nodes from which the search on adjacency lists starts, and what each of them may use."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import inline, kernel
from ..network.stars import SimpleGraph
from ..uncompiled import unsigned

#: Nodes with more neighbours are searched from first, and measure their surroundings only once.
HUB = 16
#: After the hubs come the nodes with this many neighbours left, then those with ever fewer.
CROSSING = 4


class Lists(NamedTuple):
    """A graph as the search reads it. A hole is found from the first of ``roots`` on it."""

    pointer: Array
    neighbours: Array
    passage: Array
    #: For each slot; empty without a perimeter limit.
    lengths: Array
    roots: Array
    #: For each node, how many of the roots may use it.
    rank: Array
    #: Whether it has neither directions nor a perimeter limit.
    plain: bool
    max_perimeter: float


def as_lists(graph: SimpleGraph, pair_lengths: Array | None, plain: bool, limit: float) -> Lists:
    lengths = np.empty(0, REAL) if pair_lengths is None else pair_lengths[graph.pair_ids]
    star = graph.pointer, graph.neighbours, graph.passage
    return Lists(*star, lengths, *_choose_roots(graph), bool(plain), float(limit))


def _choose_roots(graph: SimpleGraph) -> tuple[Array, Array]:
    """The roots in their order, and for each node how many of them may use it.

    A root with more neighbours breaks more cycles, so taking those first needs fewer roots.
    """
    degree = np.diff(graph.pointer)
    hubs = np.flatnonzero(degree > HUB)
    hubs = hubs[np.argsort(-degree[hubs], kind="stable")]
    roots, rank = np.zeros((2, len(degree)), INDEX)
    left = np.empty((len(degree), 2), INDEX)
    count = _take_apart(graph.pointer, graph.neighbours, hubs, left, roots, rank)
    return roots[:count], rank


@kernel
def _take_apart(
    pointer: Array, neighbours: Array, hubs: Array, left: Array, roots: Array, rank: Array
) -> int:
    """Strip the trees, remove a root, strip again, and so on. O(n + m).

    Every cycle passes a root, and is whole until its first root goes. ``left`` holds the number
    of a node's remaining neighbours and their XOR, which for a leaf is the one neighbour.
    Returns the number of roots.
    """
    for node in range(len(left)):
        others = 0
        for slot in range(unsigned(pointer[node]), unsigned(pointer[node + 1])):
            others ^= neighbours[slot]
        left[node, 0], left[node, 1] = pointer[node + 1] - pointer[node], others
    count = 0
    for node in range(len(left)):
        if left[node, 0] == 1:
            _strip(left, rank, unsigned(node), count)
    for least in range(CROSSING + 1, 1, -1):
        for turn in range(len(hubs) if least > CROSSING else len(left)):
            root = hubs[turn] if least > CROSSING else turn
            if left[root, 0] < least:
                continue
            roots[count] = root
            count += 1
            left[root, 0], rank[root] = 0, count
            for slot in range(pointer[root], pointer[root + 1]):
                other = unsigned(neighbours[slot])
                left[other, 0] -= 1
                left[other, 1] ^= root
            for slot in range(pointer[root], pointer[root + 1]):
                other = unsigned(neighbours[slot])
                if left[other, 0] >= 0:
                    rank[other] = count
                    _strip(left, rank, other, count)
    return count


@inline
def _strip(left: Array, rank: Array, node: int, count: int) -> None:
    """Remove ``node`` if it is a leaf, and go on to its neighbour."""
    while left[node, 0] == 1:
        other = unsigned(left[node, 1])
        left[node, 0] = 0
        left[other, 0] -= 1
        left[other, 1] ^= node
        rank[other] = count
        node = other
