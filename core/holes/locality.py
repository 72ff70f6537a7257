"""Renumbering a large graph whose neighbours lie far apart in memory."""

from __future__ import annotations

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..network.stars import SimpleGraph, simple_graph
from .blocks import pair_passage

#: A graph of fewer nodes fits the processor's cache in any order.
MIN_NODES = 2**17
#: Nodes whose numbers differ by less are near each other.
NEAR = 4096


def is_scattered(graph: SimpleGraph) -> bool:
    """Whether it is large, and under a third of its pairs join nodes that are near."""
    if len(graph.pointer) <= MIN_NODES:
        return False
    first, second = graph.pairs[:: 1 + len(graph.pairs) // 1000].T
    return 3 * np.count_nonzero(np.abs(second - first) < NEAR) < len(first)


def gathered(graph: SimpleGraph) -> tuple[SimpleGraph, Array]:
    """The graph in breadth-first order, with the old pairs as its rows; and each node's old number.

    On roads that were numbered at random, this halves the time of a search, itself included.
    """
    count = len(graph.pointer) - 1
    old, new = np.empty(count + 1, INDEX), np.full(count, -1, INDEX)
    _breadth_first(graph.pointer, graph.neighbours, old, new)
    return simple_graph(count, new[graph.pairs], pair_passage(graph)), old[:count]


@kernel
def _breadth_first(pointer: Array, neighbours: Array, old: Array, new: Array) -> None:
    """``old`` is the queue, with one spare entry, and ``new`` each node's place in it. O(n + m)."""
    head = tail = 0
    for start in range(len(new)):
        if new[start] < 0:
            old[tail], new[start] = start, tail
            tail += 1
        while head < tail:
            node = old[head]
            head += 1
            for slot in range(pointer[node], pointer[node + 1]):
                other = neighbours[slot]
                place = new[other]
                # Without a branch, the processor can wait for several nodes at once.
                old[tail], new[other] = other, tail if place < 0 else place
                tail += place < 0
