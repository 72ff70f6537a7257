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
    """The memory of one fan at a time. ``waiting``, ``paths`` and ``beyond`` are 0 between fans."""

    #: The arcs on least-cost paths. Those that leave ``v`` are ``tight[first[v]:end[v]]``.
    tight: Array
    first: Array
    end: Array
    #: For each node, the tight arcs into it that are not yet in order.
    waiting: Array
    #: For each node, the fewest free arcs on a least-cost path to it.
    free_arcs: Array
    #: For each node, the number of its paths from the source, times ``ONE_PATH``.
    paths: Array
    #: For each node, the trips that pass through it.
    beyond: Array
    #: The nodes, and the tight arcs with their tails; each after all that lead to it.
    nodes: Array
    arcs: Array
    tails: Array

    @classmethod
    def of(cls, star: CostStar) -> Fan:
        nodes, arcs = len(star.pointer), len(star.heads) + 1
        return cls(
            tight=np.empty(arcs, INDEX),
            first=np.empty(nodes, INDEX),
            end=np.empty(nodes, INDEX),
            waiting=np.zeros(nodes, INDEX),
            free_arcs=np.empty(nodes, INDEX),
            paths=np.zeros(nodes, REAL),
            beyond=np.zeros(nodes, REAL),
            nodes=np.empty(nodes, INDEX),
            arcs=np.empty(arcs, INDEX),
            tails=np.empty(arcs, INDEX),
        )


@by_element
@kernel
def open_fan(star: CostStar, scratch: Scratch, fan: Fan, count: int) -> int:
    """Order the tight arcs of a search that touched ``count`` nodes, and count the paths.

    Returns the number of those arcs. An arc is listed once all arcs into its tail are, so the
    tail's paths are final by then (Kahn 1962). O(arcs of the touched nodes).
    """
    pointer, heads, costs = star.pointer, star.heads, star.costs
    labels, touched = scratch.labels, scratch.touched
    tight, first, end, waiting, _, paths, _, nodes, arcs, tails = fan
    listed = free = 0
    for place in range(count):
        node = unsigned(touched[place])
        label = labels[node]
        first[node] = listed
        for arc in range(unsigned(pointer[node]), unsigned(pointer[node + 1])):
            head = unsigned(heads[arc])
            offer = label + costs[arc]
            ties = int((labels[head] >= offer * (1 - TIE)) & (labels[head] < np.inf))
            tight[unsigned(listed)] = arc
            listed += ties
            waiting[head] += ties
            free |= ties & int(costs[arc] <= 2 * TIE * offer)
        end[node] = listed
    if free:
        _drop_needless_free_arcs(star, scratch, fan, count)
    nodes[0] = touched[0]
    paths[nodes[0]] = ONE_PATH
    ready, listed = 1, 0
    for place in range(count):
        node = unsigned(nodes[place])
        for entry in range(unsigned(first[node]), unsigned(end[node])):
            head = unsigned(heads[unsigned(tight[entry])])
            arcs[unsigned(listed)], tails[unsigned(listed)] = tight[entry], node
            listed += 1
            paths[head] += paths[node]
            waiting[head] -= 1
            nodes[unsigned(ready)] = head
            ready += int(waiting[head] == 0)
    return listed


@kernel
def _drop_needless_free_arcs(star: CostStar, scratch: Scratch, fan: Fan, count: int) -> None:
    """Of equally cheap paths, keep those with the fewest arcs that cost next to nothing.

    Every cycle of tight arcs has such an arc, so no cycle is left. Dijkstra's method, O(m log m).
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
        end[node] = kept


@by_element
@kernel
def carry_trips(
    star: CostStar, fan: Fan, listed: int, ending: Array, scale: float, on_rows: Array
) -> None:
    """Bring the trips ``ending`` at each node back along the ``listed`` arcs into ``fan.beyond``.

    Each row gets ``scale`` times what it carries. An arc takes its tail's share of its head's
    paths, after all arcs that leave the head. O(listed).
    """
    heads, rows = star.heads, star.rows
    paths, beyond, arcs, tails = fan.paths, fan.beyond, fan.arcs, fan.tails
    for entry in range(listed - 1, -1, -1):
        arc, tail = unsigned(arcs[unsigned(entry)]), unsigned(tails[unsigned(entry)])
        head = unsigned(heads[arc])
        trips = paths[tail] / paths[head] * (ending[head] + beyond[head])
        beyond[tail] += trips
        on_rows[unsigned(rows[arc])] += scale * trips
