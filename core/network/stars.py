"""The compact forward and reverse star (Zhan 1998), and the simple graph in the same form."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import inline, kernel
from ..uncompiled import by_element, unsigned

#: Bits of a passage: the ways in which an edge can be travelled.
CLOSED = 0
FORWARD = 1
BACKWARD = 2
BOTH = 3


class ForwardStar(NamedTuple):
    """The arcs that leave node ``v`` are ``pointer[v]`` to ``pointer[v + 1] - 1``."""

    pointer: Array
    #: For each arc, the node that it enters.
    heads: Array
    #: For each arc, its row of ``Network.edges``.
    rows: Array


class ReverseStar(NamedTuple):
    """The arcs that enter node ``v`` are ``trace[pointer[v]:pointer[v + 1]]``."""

    pointer: Array
    #: Arc numbers of the forward star.
    trace: Array
    #: For each entry of ``trace``, the node that the arc leaves.
    tails: Array


class SimpleGraph(NamedTuple):
    """The network without loops and with parallel edges as one, as a symmetric star.

    A *pair* is an edge of this graph. A *slot* is a place in ``neighbours``; a pair has two.
    """

    pointer: Array
    #: Ascending for each node.
    neighbours: Array
    #: For each slot, its pair.
    pair_ids: Array
    #: For each slot: FORWARD if one can go from the node to the neighbour, BACKWARD if back.
    passage: Array
    #: For each pair, its two nodes, the smaller first; the rows ascend.
    pairs: Array
    #: For each row of ``Network.edges``, its pair, or -1 for a loop.
    pair_of_row: Array


def reversed_passage(passage: Any) -> Any:
    """The same passage, or array of them, as seen from the other end."""
    return (passage & FORWARD) << 1 | (passage & BACKWARD) >> 1


#: ``reversed_passage`` for kernels.
reversed_ways = inline(reversed_passage)


def forward_star(node_count: int, edges: Array, passage: Array) -> ForwardStar:
    arcs = int(np.count_nonzero(passage & FORWARD) + np.count_nonzero(passage & BACKWARD))
    star = ForwardStar(np.zeros(node_count + 2, INDEX), *np.empty((2, arcs), INDEX))
    _fill_forward(edges, passage, *star)
    return star._replace(pointer=star.pointer[:-1])


def reverse_star(forward: ForwardStar) -> ReverseStar:
    arcs = len(forward.heads)
    star = ReverseStar(np.zeros(len(forward.pointer) + 1, INDEX), *np.empty((2, arcs), INDEX))
    _fill_reverse(forward.pointer, forward.heads, *star)
    return star._replace(pointer=star.pointer[:-1])


def simple_graph(node_count: int, edges: Array, passage: Array) -> SimpleGraph:
    rows = len(edges)
    pairs, pair_of_row = np.empty((rows, 2), INDEX), np.full(rows, -1, INDEX)
    neighbours, pair_ids = np.empty((2, 2 * rows), INDEX)
    ways, pointer = np.zeros(rows, np.uint8), np.zeros(node_count + 2, INDEX)
    # Until the star is filled, its arrays serve as scratch.
    count = _find_pairs(edges, passage, pointer, neighbours, pair_ids, pairs, ways, pair_of_row)
    slots = neighbours[: 2 * count], pair_ids[: 2 * count], np.empty(2 * count, np.uint8)
    pointer[:] = 0
    _fill_simple(pairs[:count], ways, pointer, *slots)
    return SimpleGraph(pointer[:-1], *slots, pairs[:count], pair_of_row)


@kernel
def _fill_forward(edges: Array, passage: Array, pointer: Array, heads: Array, rows: Array) -> None:
    """Counting sort of the arcs by tail, keeping the order of the rows. O(n + m).

    ``pointer`` has one spare entry: shifted by one, it serves as the cursor of each node.
    """
    for row in range(len(edges)):
        for end in range(2):
            if passage[row] >> end & 1:
                pointer[edges[row, end] + 2] += 1
    for node in range(2, len(pointer)):
        pointer[node] += pointer[node - 1]
    for row in range(len(edges)):
        for end in range(2):
            if passage[row] >> end & 1:
                arc = pointer[edges[row, end] + 1]
                pointer[edges[row, end] + 1] = arc + 1
                heads[arc] = edges[row, 1 - end]
                rows[arc] = row


@kernel
def _fill_reverse(forward: Array, heads: Array, pointer: Array, trace: Array, tails: Array) -> None:
    """Counting sort of the arcs by head. O(n + m)."""
    for arc in range(len(heads)):
        pointer[heads[arc] + 2] += 1
    for node in range(2, len(pointer)):
        pointer[node] += pointer[node - 1]
    for node in range(len(forward) - 1):
        for arc in range(forward[node], forward[node + 1]):
            place = pointer[heads[arc] + 1]
            pointer[heads[arc] + 1] = place + 1
            trace[place] = arc
            tails[place] = node


@by_element
@kernel
def _find_pairs(
    edges: Array,
    passage: Array,
    cursor: Array,
    by_larger: Array,
    by_smaller: Array,
    pairs: Array,
    ways: Array,
    pair_of_row: Array,
) -> int:
    """Counting sorts of the rows by their larger end, then their smaller; merge repeats. O(n + m).

    ``ways`` gets each pair's passage from its smaller node. Returns the number of pairs.
    """
    rows = len(edges)
    for row in range(rows):
        cursor[unsigned(max(edges[row, 0], edges[row, 1]) + 1)] += 1
    for node in range(1, len(cursor)):
        cursor[node] += cursor[node - 1]
    for row in range(rows):
        larger = unsigned(max(edges[row, 0], edges[row, 1]))
        by_larger[unsigned(cursor[larger])] = row
        cursor[larger] += 1
    for node in range(len(cursor)):
        cursor[node] = 0
    for row in range(rows):
        cursor[unsigned(min(edges[row, 0], edges[row, 1]) + 1)] += 1
    for node in range(1, len(cursor)):
        cursor[node] += cursor[node - 1]
    for place in range(rows):
        row = unsigned(by_larger[place])
        smaller = unsigned(min(edges[row, 0], edges[row, 1]))
        by_smaller[unsigned(cursor[smaller])] = row
        cursor[smaller] += 1
    pair = -1
    for place in range(rows):
        row = unsigned(by_smaller[place])
        start, end = edges[row, 0], edges[row, 1]
        if start == end:
            continue
        low, high = min(start, end), max(start, end)
        if pair < 0 or pairs[pair, 0] != low or pairs[pair, 1] != high:
            pair += 1
            pairs[pair, 0], pairs[pair, 1] = low, high
        way = passage[row]
        ways[pair] |= way if start < end else reversed_ways(way)
        pair_of_row[row] = pair
    return pair + 1


@by_element
@kernel
def _fill_simple(
    pairs: Array, ways: Array, pointer: Array, neighbours: Array, pair_ids: Array, passage: Array
) -> None:
    """Both slots of each pair. Since the pairs ascend, so do each node's neighbours. O(n + m)."""
    for pair in range(len(pairs)):
        pointer[unsigned(pairs[pair, 0] + 2)] += 1
        pointer[unsigned(pairs[pair, 1] + 2)] += 1
    for node in range(2, len(pointer)):
        pointer[node] += pointer[node - 1]
    for pair in range(len(pairs)):
        way = ways[pair]
        for end in range(2):
            after = unsigned(pairs[pair, end] + 1)
            slot = unsigned(pointer[after])
            pointer[after] += 1
            neighbours[slot], pair_ids[slot], passage[slot] = pairs[pair, 1 - end], pair, way
            way = reversed_ways(way)


@kernel
def label_components(edges: Array, labels: Array) -> None:
    """Number the components in the order of their first nodes. Union-find, about O(n + m)."""
    for node in range(len(labels)):
        labels[node] = node
    for row in range(len(edges)):
        first, second = edges[row, 0], edges[row, 1]
        while labels[first] != first:
            labels[first] = labels[labels[first]]
            first = labels[first]
        while labels[second] != second:
            labels[second] = labels[labels[second]]
            second = labels[second]
        labels[max(first, second)] = min(first, second)
    count = 0
    for node in range(len(labels)):
        if labels[node] == node:
            labels[node] = count
            count += 1
        else:
            labels[node] = labels[labels[node]]
