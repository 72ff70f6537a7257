"""The labelling methods for least costs from one node (Zhan 1998, section 3).

The Dijkstra kernels list in ``touched`` the nodes that they label, so that a short search is
also quick to clear, and record each node's last arc in ``parents`` unless it is empty. They label
nothing above ``limit``, and end early once the labels of all ``targets`` are final.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import inline, kernel
from ..uncompiled import by_element, unsigned
from .heap import pop, push

#: Buckets in the ring; a power of two.
BUCKETS = 512


class CostStar(NamedTuple):
    """A forward star with the cost of each arc beside it."""

    pointer: Array
    heads: Array
    #: For each arc, its row of ``Network.edges``.
    rows: Array
    costs: Array
    #: Buckets in one unit of cost.
    per_cost: float


class Scratch(NamedTuple):
    """The memory of one search at a time. ``labels`` is infinite between searches."""

    labels: Array
    parents: Array
    touched: Array
    #: The heap.
    keys: Array
    items: Array
    #: The buckets' linked lists. Entry ``b`` is the empty front of bucket ``b``.
    entry_labels: Array
    entry_nodes: Array
    entry_next: Array
    last_entries: Array

    @classmethod
    def of(cls, star: CostStar, with_parents: bool = False, seeds: int = 1) -> Scratch:
        nodes, room = len(star.pointer) - 1, len(star.heads) + seeds
        return cls(
            labels=np.full(nodes, np.inf),
            parents=np.empty(nodes if with_parents else 0, INDEX),
            touched=np.empty(nodes + 1, INDEX),
            keys=np.empty(room, REAL),
            items=np.empty(room, INDEX),
            entry_labels=np.empty(room + BUCKETS, REAL),
            entry_nodes=np.empty(room + BUCKETS, INDEX),
            entry_next=np.empty(room + BUCKETS, INDEX),
            last_entries=np.empty(BUCKETS, INDEX),
        )


@inline
def search(
    star: CostStar, scratch: Scratch, source: int, targets: Array, limit: float, stop: Array
) -> int:
    """Label by buckets or, if the costs do not suit them, by the heap. Returns how many nodes."""
    count = bucket_search(star, scratch, source, targets, limit, stop)
    if count > 0:
        return count
    clear(scratch, -count)
    return heap_search(star, scratch, source, targets, limit, stop)


@kernel
def clear(scratch: Scratch, count: int) -> None:
    """Undo a search that touched ``count`` nodes."""
    labels, touched = scratch.labels, scratch.touched
    for place in range(count):
        labels[unsigned(touched[place])] = np.inf


@by_element
@kernel
def heap_search(
    star: CostStar, scratch: Scratch, source: int, targets: Array, limit: float, stop: Array
) -> int:
    """Label from one source with the heap. Returns the number of touched nodes."""
    scratch.labels[source] = scratch.keys[0] = 0.0
    scratch.touched[0] = scratch.items[0] = source
    return _settle(star, scratch, 1, targets, limit, stop)


@by_element
@kernel
def seeded_search(star: CostStar, scratch: Scratch, seeds: Array, limit: float, stop: Array) -> int:
    """Label onward from distinct nodes that have labels. They are the first of ``touched``."""
    for place in range(len(seeds)):
        scratch.touched[place] = seeds[place]
        push(scratch.keys, scratch.items, place, scratch.labels[seeds[place]], seeds[place])
    return _settle(star, scratch, len(seeds), seeds[:0], limit, stop)


@inline
def _settle(
    star: CostStar, scratch: Scratch, seeds: int, targets: Array, limit: float, stop: Array
) -> int:
    """Dijkstra (1959) from the ``seeds`` nodes that are in the heap and in ``touched``. O(m log m).

    The least label in the heap is final.
    """
    pointer, heads, costs = star.pointer, star.heads, star.costs
    labels, parents, touched = scratch.labels, scratch.parents, scratch.touched
    keys, items = scratch.keys, scratch.items
    count = size = seeds
    furthest, reached = 0.0, 0
    while size > 0 and not stop[0]:
        label, node = keys[0], items[0]
        while reached < len(targets) and labels[targets[reached]] < np.inf:
            furthest = max(furthest, labels[targets[reached]])
            reached += 1
            if reached == len(targets):
                limit = furthest
        if label > limit:
            break
        size = pop(keys, items, size)
        if label > labels[node]:
            continue
        for arc in range(pointer[node], pointer[node + 1]):
            head = heads[arc]
            offer = label + costs[arc]
            if offer < labels[head] and offer <= limit:
                if labels[head] == np.inf:
                    touched[count] = head
                    count += 1
                labels[head] = offer
                if len(parents):
                    parents[head] = arc
                size = push(keys, items, size, offer, head)
    return count


@by_element
@kernel
def bucket_search(
    star: CostStar, scratch: Scratch, source: int, targets: Array, limit: float, stop: Array
) -> int:
    """Dijkstra with approximate buckets (DIKBA of Cherkassky, Goldberg and Radzik 1993).

    A bucket is a first-in first-out list of the labels in a span of ``1 / per_cost``, so a node
    may be scanned again while its bucket lasts; all labels below the current bucket are final.
    Labels beyond the ring wait in a heap. Costs for which the buckets are too wide or too narrow
    show as steps that label no new node: the search then gives up, which bounds it by
    O((n + m) log m). Returns the number of touched nodes, negated if it gave up.

    Used entries go on a free list, which keeps the live ones in the processor's cache.
    """
    pointer, heads, _, costs, per_cost = star
    labels, parents, touched, keys, items, entry_labels, entry_nodes, entry_next, lasts = scratch
    for front in range(BUCKETS):
        entry_next[front], lasts[front] = -1, front
    labels[source] = keys[0] = origin = furthest = 0.0
    touched[0] = items[0] = source
    count = waiting = 1
    listed = bucket = reached = 0
    made, free = BUCKETS, -1
    steps = -len(heads) - 8 * BUCKETS
    while listed + waiting > 0:
        if listed == 0:
            origin, bucket = keys[0], 0
        front = bucket & (BUCKETS - 1)
        if waiting > 0 and (keys[0] - origin) * per_cost < bucket + 1:
            label, node = keys[0], unsigned(items[0])
            waiting = pop(keys, items, waiting)
        elif entry_next[front] < 0:
            bucket += 1
            steps += 1
            continue
        else:
            used = unsigned(entry_next[front])
            label, node = entry_labels[used], unsigned(entry_nodes[used])
            entry_next[front] = entry_next[used]
            lasts[front] = front if entry_next[used] < 0 else lasts[front]
            entry_next[used], free = free, int(used)
            listed -= 1
        while reached < len(targets) and labels[targets[reached]] < np.inf:
            furthest = max(furthest, labels[targets[reached]])
            reached += 1
            if reached == len(targets):
                limit = furthest
        if label > labels[node] or label > limit:
            continue
        first, end = unsigned(pointer[node]), unsigned(pointer[node + 1])
        degree = int(pointer[node + 1] - pointer[node])
        steps += degree
        if steps > 16 * count or stop[0] or max(made - BUCKETS, waiting) + degree > len(keys):
            return -count
        for arc in range(first, end):
            head = unsigned(heads[arc])
            offer = label + costs[arc]
            if offer < labels[head] and offer <= limit:
                touched[unsigned(count)] = head
                count += 1 if labels[head] == np.inf else 0
                labels[head] = offer
                if len(parents):
                    parents[head] = arc
                position = (offer - origin) * per_cost
                if position >= bucket + BUCKETS:
                    waiting = push(keys, items, waiting, offer, head)
                    continue
                if free >= 0:
                    entry = unsigned(free)
                    free = int(entry_next[entry])
                else:
                    entry = unsigned(made)
                    made += 1
                entry_labels[entry], entry_nodes[entry], entry_next[entry] = offer, head, -1
                slot = max(int(position), bucket) & (BUCKETS - 1)
                entry_next[unsigned(lasts[slot])] = entry
                lasts[slot] = entry
                listed += 1
    return count


@by_element
@kernel
def two_queue_search(
    star: CostStar, source: int, labels: Array, following: Array, stop: Array
) -> None:
    """Pallottino's (1984) graph growth with two queues, TWO-Q. O(n² m), far less on roads.

    Every node whose label fell since its last scan is in a queue: the urgent one if it was scanned
    before. The two are one linked list, urgent nodes first. ``following`` is -2 for a node that is
    not in it, as all are on entry, and -1 for the last. ``labels`` is infinite on entry.
    """
    pointer, heads, costs = star.pointer, star.heads, star.costs
    labels[source] = 0
    front = last = source
    following[source] = -1
    last_urgent = -1
    while front >= 0 and not stop[0]:
        node = front
        front = int(following[node])
        following[node] = -2
        if node == last_urgent:
            last_urgent = -1
        for arc in range(pointer[node], pointer[node + 1]):
            head = int(heads[arc])
            offer = labels[node] + costs[arc]
            if offer < labels[head]:
                if following[head] == -2:
                    if labels[head] < np.inf:
                        before = last_urgent
                        last_urgent = head
                    else:
                        before = last if front >= 0 else -1
                    if before < 0:
                        following[head] = front
                        front = head
                    else:
                        following[head] = following[before]
                        following[before] = head
                    if following[head] == -1:
                        last = head
                labels[head] = offer


@kernel
def follow_parents(parents: Array, tails: Array, source: int, target: int, arcs: Array) -> int:
    """List the arcs from a reached ``target`` back to ``source``, and return their number."""
    count = 0
    while target != source:
        arcs[count] = parents[target]
        target = int(tails[arcs[count]])
        count += 1
    return count
