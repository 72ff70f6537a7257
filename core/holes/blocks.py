"""The part of a graph on which holes can lie, cut into its biconnected components."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..network.low_links import low_links
from ..network.stars import SimpleGraph, simple_graph
from ..uncompiled import by_element

#: By default, nodes with more neighbours than this are not tested for being simplicial.
MAX_CLIQUE = 8


class Blocks(NamedTuple):
    """A graph with the same holes, in which a node that joins several blocks has a copy in each."""

    #: Its rows are the ``pair_ids``.
    graph: SimpleGraph
    #: For each of its nodes, the original node.
    nodes: Array
    #: The original pairs that it has kept.
    pair_ids: Array
    #: The most nodes in one block, which no hole can exceed.
    largest: int


def split_into_blocks(graph: SimpleGraph, max_clique: int = MAX_CLIQUE) -> Blocks:
    """Drop trees, bridges and fringes of triangles, and part what is left at its cut nodes."""
    count = len(graph.pointer) - 1
    degree = np.diff(graph.pointer)
    pending, clique = np.empty(count + 1, INDEX), np.empty(max_clique, INDEX)
    _strip_simplicial(graph.pointer, graph.neighbours, degree, pending, clique)
    visit, block, heads = _label_blocks(graph, degree == 0)
    found = len(heads)

    pair_ids = np.flatnonzero((degree > 0)[graph.pairs[:, 0]] & (degree > 0)[graph.pairs[:, 1]])
    first, second = graph.pairs[pair_ids].T
    owner = block[np.where(visit[first] > visit[second], first, second)]
    sizes = np.bincount(block, minlength=found + 1) + 1
    sizes[0] = 0
    keep = sizes[owner] >= 4
    pair_ids, owner = pair_ids[keep], owner[keep, None]
    ends = graph.pairs[pair_ids]
    ends = np.where(block[ends] == owner, ends, count + owner - 1)
    used = np.zeros(count + found, bool)
    used[ends] = True
    nodes = np.concatenate([np.arange(count, dtype=INDEX), heads])[used]
    ends = (np.cumsum(used, dtype=INDEX) - 1)[ends]
    parted = simple_graph(len(nodes), ends, pair_passage(graph)[pair_ids])
    return Blocks(parted, nodes, pair_ids, int(sizes.max()))


def _label_blocks(graph: SimpleGraph, removed: Array) -> tuple[Array, Array, Array]:
    """Hopcroft and Tarjan's (1973) biconnected components.

    For each node, its visit, and the block of the pair by which it was reached, counted from 1;
    and for each block, its one further node.
    """
    forest = low_links(graph.pointer, graph.neighbours, removed)
    starts = np.flatnonzero((forest.arc >= 0) & (forest.low >= forest.visit[forest.parent]))
    starts = starts[np.argsort(forest.finish[starts])]
    block = np.zeros(len(removed), INDEX)
    block[starts] = np.arange(1, len(starts) + 1, dtype=INDEX)
    _inherit(forest.order, forest.parent, block)
    return forest.visit, block, forest.parent[starts]


def pair_passage(graph: SimpleGraph) -> Array:
    """For each pair, its passage from the smaller node to the larger."""
    upward = graph.neighbours == graph.pairs[:, 1][graph.pair_ids]
    return graph.passage[upward]


@kernel
def find_slot(pointer: Array, neighbours: Array, node: int, other: int) -> int:
    """The slot that leads from ``node`` to ``other``, or -1. Bisection, O(log degree)."""
    low, high = int(pointer[node]), int(pointer[node + 1])
    while low < high:
        middle = (low + high) >> 1
        if neighbours[middle] == other:
            return middle
        if neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    return -1


@kernel
def _strip_simplicial(
    pointer: Array, neighbours: Array, degree: Array, pending: Array, clique: Array
) -> None:
    """Remove, again and again, each node whose few neighbours are all joined to each other.

    Such a node lies on no hole (Dirac 1961). ``degree`` ends as the number of neighbours left,
    0 for a removed node; while a node waits in ``pending`` it is negated. O(m log n).
    """
    for start in range(len(degree)):
        pending[0] = start
        waiting = 1
        while waiting:
            waiting -= 1
            node = pending[waiting]
            degree[node] = abs(degree[node])
            if degree[node] == 0 or degree[node] > len(clique):
                continue
            size, joined = 0, True
            for slot in range(pointer[node], pointer[node + 1]):
                other = neighbours[slot]
                if not joined:
                    break
                if degree[other]:
                    for member in range(size):
                        if find_slot(pointer, neighbours, clique[member], other) < 0:
                            joined = False
                    clique[size] = other
                    size += 1
            if joined:
                degree[node] = 0
                for member in range(size):
                    other = clique[member]
                    if degree[other] > 1:
                        pending[waiting] = other
                        waiting += 1
                    degree[other] = 1 - abs(degree[other])


@by_element
@kernel
def _inherit(order: Array, parent: Array, block: Array) -> None:
    """A node without a block gets its parent's, which ``order`` puts first. O(n)."""
    for node in order:
        if not block[node]:
            block[node] = block[parent[node]]
