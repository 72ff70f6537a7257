"""The fan of a source: all its least-cost paths, and the trips that they carry (Brandes 2001).

Brandes counts the paths while a heap settles the nodes. Here the routing's quicker bucket search
finds the costs first, and the arcs that lie on least-cost paths are put in order afterwards.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import kernel
from ..routing.heap import pop, push
from ..routing.labelling import CostStar, Scratch
from ..uncompiled import by_element, unsigned

#: Costs that differ by no more than this share are equal. Sums in another order differ by less.
TIE = 1e-10
#: Paths are counted in this unit, since a large grid has more of them than a float can count.
ONE_PATH = 1e-300


class Fan(NamedTuple):
    """The memory of one fan at a time. ``waiting`` and ``paths`` are 0 between fans."""

    #: The arcs on least-cost paths. Those that leave ``v`` are ``tight[first[v]:end[v]]``.
    tight: Array
    #: For each of those, its tail, and the next in the queue of arcs that can be put in order.
    owners: Array
    following: Array
    first: Array
    end: Array
    #: For each node, the tight arcs into it that are not yet in order.
    waiting: Array
    #: For each node, the fewest free arcs on a least-cost path to it.
    free_arcs: Array
    #: For each node, the number of its paths from the source, times ``ONE_PATH``.
    paths: Array
    #: For each node, the trips that end at it, and those that pass through it.
    ending: Array
    beyond: Array
    #: The tight arcs with their tails; each after all that lead to it.
    arcs: Array
    tails: Array

    @classmethod
    def of(cls, star: CostStar) -> Fan:
        nodes, arcs = len(star.pointer), len(star.heads) + 1
        return cls(
            tight=np.empty(arcs, INDEX),
            owners=np.empty(arcs, INDEX),
            following=np.empty(arcs, INDEX),
            first=np.empty(nodes, INDEX),
            end=np.empty(nodes, INDEX),
            waiting=np.zeros(nodes, INDEX),
            free_arcs=np.empty(nodes, INDEX),
            paths=np.zeros(nodes, REAL),
            ending=np.zeros(nodes, REAL),
            beyond=np.zeros(nodes, REAL),
            arcs=np.empty(arcs, INDEX),
            tails=np.empty(arcs, INDEX),
        )


@by_element
@kernel
def open_fan(star: CostStar, scratch: Scratch, fan: Fan, count: int) -> int:
    """Order the tight arcs of a search that touched ``count`` nodes, and count the paths.

    Returns the number of those arcs. An arc is listed once all arcs into its tail are, so the
    tail's paths are final by then (Kahn 1962). The queue is a linked list, which a node's arcs
    join without a loop or a branch; those would take most of the time. O(arcs of touched nodes).
    """
    pointer, heads, costs = star.pointer, star.heads, star.costs
    labels, touched = scratch.labels, scratch.touched
    tight, owners, following, first, end, waiting, _, paths, _, _, arcs, tails = fan
    listed = free = 0
    for place in range(count):
        node = unsigned(touched[place])
        label = labels[node]
        first[node] = listed
        for arc in range(unsigned(pointer[node]), unsigned(pointer[node + 1])):
            head = unsigned(heads[arc])
            offer = label + costs[arc]
            ties = int((labels[head] >= offer * (1 - TIE)) & (labels[head] < np.inf))
            entry = unsigned(listed)
            tight[entry], owners[entry], following[entry] = arc, node, listed + 1
            listed += ties
            waiting[head] += ties
            free |= ties & int(costs[arc] <= 2 * TIE * offer)
        end[node] = listed
    if free:
        listed -= _drop_needless_free_arcs(star, scratch, fan, count)
    source = touched[0]
    paths[source] = ONE_PATH
    entry, last = unsigned(first[source]), unsigned(max(end[source] - 1, 0))
    for place in range(listed):
        arc, tail = tight[entry], owners[entry]
        head = unsigned(heads[unsigned(arc)])
        arcs[place], tails[place] = arc, tail
        paths[head] += paths[unsigned(tail)]
        waiting[head] -= 1
        following[last] = first[head]
        joins = (waiting[head] == 0) & (end[head] > first[head])
        last = unsigned(end[head] - 1) if joins else last
        entry = unsigned(following[entry])
    return listed


@kernel
def _drop_needless_free_arcs(star: CostStar, scratch: Scratch, fan: Fan, count: int) -> int:
    """Of equally cheap paths, keep those with the fewest arcs that cost next to nothing.

    Every cycle of tight arcs has such an arc, so no cycle is left. Returns how many arcs were
    dropped. Dijkstra's method, O(m log m).
    """
    heads, costs = star.heads, star.costs
    labels, touched, keys, items = scratch.labels, scratch.touched, scratch.keys, scratch.items
    tight, first, end, fewest = fan.tight, fan.first, fan.end, fan.free_arcs
    for place in range(count):
        fewest[touched[place]] = count
    fewest[touched[0]] = 0
    size = push(keys, items, 0, 0.0, touched[0])
    while size > 0:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > fewest[node]:
            continue
        for entry in range(first[node], end[node]):
            cost, head = costs[tight[entry]], heads[tight[entry]]
            offer = fewest[node] + int(cost <= 2 * TIE * (labels[node] + cost))
            if offer < fewest[head]:
                fewest[head] = offer
                size = push(keys, items, size, float(offer), head)
    dropped = 0
    for place in range(count):
        node = touched[place]
        kept = first[node]
        for entry in range(first[node], end[node]):
            cost, head = costs[tight[entry]], heads[tight[entry]]
            if fewest[node] + int(cost <= 2 * TIE * (labels[node] + cost)) == fewest[head]:
                tight[kept] = tight[entry]
                kept += 1
            else:
                fan.waiting[head] -= 1
        dropped += int(end[node] - kept)
        end[node] = kept
    return dropped


@by_element
@kernel
def carry_trips(star: CostStar, fan: Fan, listed: int, scale: float, on_rows: Array) -> None:
    """Bring ``fan.ending`` back along the ``listed`` arcs into ``fan.beyond``, which starts at 0.

    Each row gets ``scale`` times what it carries. An arc takes its tail's share of its head's
    paths, after all arcs that leave the head. O(listed).
    """
    heads, rows = star.heads, star.rows
    paths, ending, beyond, arcs, tails = fan.paths, fan.ending, fan.beyond, fan.arcs, fan.tails
    for entry in range(listed - 1, -1, -1):
        arc, tail = unsigned(arcs[unsigned(entry)]), unsigned(tails[unsigned(entry)])
        head = unsigned(heads[arc])
        trips = paths[tail] / paths[head] * (ending[head] + beyond[head])
        beyond[tail] += trips
        on_rows[unsigned(rows[arc])] += scale * trips
