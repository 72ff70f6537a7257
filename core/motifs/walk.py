"""Listing connected induced subgraphs, all of them or a sample, a batch at a time."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, offsets_of
from ..compiled import COMPILED, kernel
from ..network.stars import BACKWARD, FORWARD, SimpleGraph
from .chance import uniform

#: Occurrences in a batch: no power of two, whose rows would compete for the same cache lines.
BATCH = 16_400 if COMPILED else 1_000
#: Neighbours that one call may look at, so that a sparse sample also returns in good time.
STEPS = 500 * BATCH if COMPILED else 50 * BATCH


class Graph(NamedTuple):
    """The simple graph without the pairs that are closed both ways."""

    pointer: Array
    neighbours: Array
    passage: Array
    #: The first two nodes of every branch of the search: the open pairs, ascending.
    pairs: Array
    #: For each slot, its pair in the whole simple graph.
    pair_ids: Array

    @classmethod
    def of(cls, simple: SimpleGraph) -> Graph:
        if simple.passage.all():
            return cls(
                simple.pointer, simple.neighbours, simple.passage, simple.pairs, simple.pair_ids
            )
        kept = simple.passage > 0
        pair_ids = simple.pair_ids[kept]
        return cls(
            offsets_of(kept)[simple.pointer].astype(INDEX),
            simple.neighbours[kept],
            simple.passage[kept],
            simple.pairs[np.unique(pair_ids)],
            pair_ids,
        )


class Walker(NamedTuple):
    """The memory of one thread's search. Occurrence ``i`` of a batch is column ``i``."""

    nodes: Array
    #: Adjacency matrices, row by row, the first entry in the highest bit.
    matrices: Array
    #: For each node, its arcs with the members of the set that is growing.
    marks: Array
    #: The nodes by which that set may grow.
    extension: Array
    matrix_bits: Array

    @classmethod
    def of(cls, node_count: int, size: int) -> Walker:
        return cls(
            np.zeros((size, BATCH), np.uint32),
            np.zeros(BATCH, COUNT),
            np.zeros(node_count, np.uint16),
            np.empty(node_count + 1, np.uint32),
            _matrix_bits(size),
        )

    def batches(
        self, graph: Graph, branches: tuple[int, int], chances: Array, state: Array, stop: Array
    ) -> Iterator[int]:
        """Fill ``nodes`` and ``matrices`` again and again, and yield how far.

        The node at place ``d`` of an occurrence is taken with the chance ``chances[d]``.
        """
        misses = np.array([math.log1p(-one) if one < 1 else 0.0 for one in chances], REAL)
        stack = Stack(misses, state, *np.zeros((5, len(self.nodes)), COUNT))
        depth, branch = 0, branches[0]
        while not stop[0]:
            count, depth, branch = _extend(graph, self, stack, depth, branch, branches[1])
            if count:
                yield count
            if depth < 0:
                return


class Stack(NamedTuple):
    """Where the search of a chunk stands. All but ``state`` have an entry for each depth."""

    #: The log of the chance that a candidate is passed over; 0 if all are taken.
    misses: Array
    #: Of the random numbers.
    state: Array
    members: Array
    #: The span of ``Walker.extension`` that is still to be tried.
    cursor: Array
    end: Array
    #: The adjacency matrix of the members so far.
    matrix: Array
    #: The candidates that a sample passes over before it takes the next.
    gaps: Array


@functools.cache
def _matrix_bits(size: int) -> Array:
    """For a place and a mark, the entries that a node with that mark adds to the matrix."""
    marks = np.arange(4 ** (size - 1), dtype=COUNT)
    bits = np.zeros((size, len(marks)), COUNT)
    for place in range(size):
        for earlier in range(place):
            for way, row, column in ((FORWARD, earlier, place), (BACKWARD, place, earlier)):
                bits[place, marks >> 2 * earlier & way > 0] |= (
                    1 << size**2 - 1 - row * size - column
                )
    return bits


@kernel
def _gap(miss: float, state: Array) -> int:
    """How many candidates to pass over before the next that is taken; ``miss`` is log(1 - p)."""
    return int(min(math.log(uniform(state)) / miss, 1e18))


@kernel
def _extend(
    graph: Graph, walker: Walker, stack: Stack, depth: int, branch: int, last_branch: int
) -> tuple[int, int, int]:
    """ESU and RAND-ESU (Wernicke 2006), going on from where the last call stopped.

    ``members[:depth]`` is a connected set whose first node is its smallest. It may grow by
    ``extension[cursor[depth]:end[depth]]``, and so every set is reached once. Bits 2d and 2d + 1
    of a node's mark are its arcs with member d, so an occurrence costs O(size) and a smaller set
    the degree of its last member. Returns the occurrences written, the depth (-1 at the end) and
    the next branch.
    """
    pointer, neighbours, passage, pairs, _ = graph
    nodes, matrices, marks, extension, matrix_bits = walker
    misses, state, members, cursor, end, matrix, gaps = stack
    last = len(nodes) - 1
    count = steps = 0
    if depth == 0 and end[0] == 0:
        end[0] = 1
        for place in range(1, last + 1):
            gaps[place] = _gap(misses[place], state) if misses[place] else 0
        branch += int(gaps[1])
    while steps < STEPS:
        node = -1
        if depth == 0:
            if branch >= last_branch:
                return count, -1, branch
            node = int(pairs[branch, 0])
            members[0] = node
        elif depth == 1:
            if branch < last_branch and pairs[branch, 0] == members[0]:
                node = int(pairs[branch, 1])
                while extension[cursor[1]] != node:
                    cursor[1] += 1
                cursor[1] += 1
                branch += 1 + (_gap(misses[1], state) if misses[1] else 0)
        else:
            position, limit = cursor[depth] + gaps[depth], end[depth]
            if depth == last:
                while position < limit:
                    if count == len(matrices):
                        cursor[depth], gaps[depth] = position, 0
                        return count, depth, branch
                    for place in range(last):
                        nodes[place, count] = members[place]
                    nodes[last, count] = extension[position]
                    matrices[count] = matrix[last] | matrix_bits[last, marks[extension[position]]]
                    count += 1
                    position += 1 + (_gap(misses[last], state) if misses[last] else 0)
            if position < limit:
                node = int(extension[position])
                cursor[depth] = position + 1
                gaps[depth] = _gap(misses[depth], state) if misses[depth] else 0
            else:
                gaps[depth] = position - limit
        if node < 0:
            depth -= 1
            node = members[depth]
            below = (1 << 2 * depth) - 1
            for slot in range(np.uint32(pointer[node]), np.uint32(pointer[node + 1])):
                marks[np.uint32(neighbours[slot])] &= below
            continue
        members[depth] = node
        matrix[depth + 1] = matrix[depth] | matrix_bits[depth, marks[node]]
        cursor[depth + 1] = cursor[depth]
        top, root = end[depth] if depth else 0, members[0]
        for slot in range(np.uint32(pointer[node]), np.uint32(pointer[node + 1])):
            other = np.uint32(neighbours[slot])
            # Written always and kept if new: a branch here would be mispredicted half the time.
            extension[np.uint32(top)] = other
            top += int((marks[other] == 0) & (other > root))
            marks[other] |= int(passage[slot]) << 2 * depth
        steps += 1 + int(pointer[node + 1] - pointer[node])
        depth += 1
        end[depth] = top
    return count, depth, branch
