"""Counting the small holes of one root by joining their halves: the short cut for roads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import inline, kernel
from ..uncompiled import wide
from .dense import NONE, ONE
from .roots import Lists
from .tasks import Task

#: The largest size of hole that is counted this way.
MAX_HALVED = 14
#: A root with more half paths, or with more than 64 nodes inside them, is left to the full search.
MAX_PATHS = 2048


class Halves(NamedTuple):
    """The chordless paths from one root, as a tree. All but ``number`` are unsigned words."""

    #: For each node, from 1 in the order of meeting it; 0 between two roots.
    number: Array
    #: For each path: its last node, the path without that, and the path before it to that node.
    tips: Array
    parents: Array
    earlier: Array
    #: For each node's number, the latest path to it.
    latest: Array
    #: For each path, its nodes and their neighbours, with a bit for each node by its number.
    inside: Array
    beside: Array
    #: The root's holes by size.
    found: Array

    @classmethod
    def of(cls, node_count: int) -> Halves:
        return cls(np.zeros(node_count, INDEX), *np.zeros((7, MAX_PATHS + 2), np.uint64))


@kernel
def count_by_halves(
    graph: Lists, halves: Halves, task: Task, first: int, steps: int, counts: Array
) -> tuple[int, int]:
    """Count from the root ``first`` on, until one has too many halves or the budget is spent.

    Returns the root that it stopped at, and ``steps`` with its own added.
    """
    for index in range(first, task.chunk.end_root):
        work = 0
        if steps < task.budget:
            work = _join_halves(graph, halves, graph.roots[index], task.max_size, counts)
        if not work:
            return index, steps
        steps += work
    return task.chunk.end_root, steps


@inline
def _join_halves(graph: Lists, halves: Halves, root: int, max_size: int, counts: Array) -> int:
    """Add the root's holes to ``counts`` and return the steps taken, or add none and return 0.

    A hole is two chordless paths from the root to one node that do not touch in between: one pair
    of equal length if its size is even, else two pairs that differ by an edge.
    The paths are grown breadth first, and a pair is tested by one AND of ``inside`` and ``beside``.
    Costs the paths of half the size. Indexes are unsigned, so that numba need not allow for one
    that counts from the end.
    """
    pointer, neighbours, rank = graph.pointer, graph.neighbours, graph.rank
    number, tips, parents, earlier, latest, inside, beside, found = halves
    index = rank[root]
    # Path 0 stands for none. Path 1 is the root, whose neighbours are ``barred`` to all others.
    tips[1], parents[1] = root, 0
    barred = ONE
    number[root] = 1
    nodes, start, end = 1, ONE, ONE + ONE
    top, steps = end, 1
    last = (max_size + 1) // 2
    fits = True
    for length in range(1, last + 1):
        if nodes > 64:
            fits = False
            break
        for path in range(start, end):
            tip, parent = tips[path], parents[path]
            taken, around = beside[parent] | barred, beside[parent]
            first, beyond = np.uint64(pointer[tip]), np.uint64(pointer[tip + ONE])
            if top + beyond - first > MAX_PATHS:
                fits = False
                break
            for slot in range(first, beyond):
                other = np.uint32(neighbours[slot])
                usable = rank[other] >= index
                new = usable & (number[other] == 0)
                nodes += new
                own = number[other] + nodes * new
                number[other] = own
                bit = np.uint64(usable & (own <= 64)) << np.uint64((own - 1) & 63)
                around |= bit
                tips[top], parents[top] = other, path
                top += np.uint64(usable & (bit & taken == NONE))
            beside[path] = around
            inside[path] = inside[parent] | ONE << np.uint64(number[tip] - 1)
        if not fits:
            break
        if length == 1:
            barred |= beside[1]
            inside[1] = beside[1] = NONE
        even = odd = 0
        for path in range(end, top):
            meeting = np.uint32(number[tips[path]])
            partner = earlier[path] = latest[meeting]
            latest[meeting] = path
            mine = inside[parents[path]]
            while partner >= start:
                apart = mine & beside[parents[partner]] == NONE
                even += apart & (partner >= end)
                odd += apart & (partner < end)
                partner = earlier[partner]
                steps += 1
        found[2 * length - 1], found[2 * length] = odd // 2, even
        start, end = end, top
    for path in range(ONE, top):
        latest[np.uint32(number[tips[path]])] = 0
        number[tips[path]] = 0
    if not fits:
        return 0
    for size in range(4, max_size + 1):
        counts[size] += np.int64(found[size])
    return steps // 4 + wide(top)
