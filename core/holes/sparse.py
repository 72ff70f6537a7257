"""The search for holes on adjacency lists: any graph, with directions and a perimeter limit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import kernel
from ..network.stars import BOTH, SimpleGraph
from ..uncompiled import wide
from .halves import MAX_HALVED, TABLE, join_halves
from .roots import HUB, choose_roots

#: Distances are measured no further once this many nodes have one.
MAX_BALL = 4096
#: The fewest steps without a hole before the path is tested for whether it can still close.
PATIENCE = 256
UNREACHABLE = 2**40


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


def as_lists(graph: SimpleGraph, link_lengths: Array | None) -> Lists:
    lengths = np.empty(0, REAL) if link_lengths is None else link_lengths[graph.links]
    return Lists(graph.pointer, graph.neighbours, graph.passage, lengths, *choose_roots(graph))


def make_scratch(node_count: int) -> tuple[Array, ...]:
    size = node_count + 2
    stack, table = np.empty(2 * size, INDEX), np.zeros(TABLE, np.uint64)
    return np.zeros((13, size), INDEX), np.zeros((3, size), REAL), stack, table


def untried(scratch: tuple[Array, ...], floor: int, cursor: Array) -> Iterator[tuple[int, Array]]:
    """Each depth from ``floor`` on at which a paused search has choices left, and their cursors."""
    ends = scratch[0][3]
    for depth in floor + np.flatnonzero(cursor[floor:] < ends[floor : len(cursor)]):
        yield depth, np.arange(cursor[depth], ends[depth])


@kernel
def search_lists(
    pointer: Array,
    neighbours: Array,
    passage: Array,
    lengths: Array,
    roots: Array,
    rank: Array,
    whole: Array,
    real: Array,
    stack: Array,
    table: Array,
    plain: bool,
    max_perimeter: float,
    first_root: int,
    end_root: int,
    floor: int,
    limit: int,
    resume: Array,
    min_size: int,
    max_size: int,
    budget: int,
    counts: Array,
    rings: Array,
    cursor: Array,
    stop: Array,
) -> tuple[int, int, int, int, bool]:
    """Grow chordless paths from each root (Sokhn et al.); see ``chunks`` for the arguments.

    A path leaves the root by one neighbour and must come back by a later one, a *target*.
    ``level`` is 1 + the depth of the first path node that a node is next to, so the nodes that a
    step newly marks are just those that may follow it; they wait in ``stack`` as slots. A path
    is dropped when no target is left or in reach. After a run of steps without a hole it is cut
    back to where it can still close (Uno and Satoh 2014), which without directions bounds the
    work between two holes by a polynomial.
    """
    level, closing, number, ends = whole[0], whole[1], whole[2], whole[3]
    path, ways, targets = whole[4], whole[5], whole[6]
    hops, seen, test_hops, test_seen = whole[7], whole[8], whole[9], whole[10]
    queue, queued = whole[11], whole[12]
    walked, metres, test_metres = real[0], real[1], real[2]
    measured = len(lengths) > 0
    radius = max_size - 3 if measured else max(1, max_size - 6)
    steps = used = ball = beyond = 0
    cut = False
    by_halves = plain and not len(rings) and max_size <= MAX_HALVED
    for index in range(first_root, end_root):
        root = roots[index]
        if by_halves and steps < budget and (index > first_root or not len(resume)):
            work = join_halves(pointer, neighbours, rank, number, table, root, max_size, counts)
            if work:
                steps += work
                cut = True
                continue
        firsts = 0
        for slot in range(pointer[root], pointer[root + 1]):
            if rank[neighbours[slot]] > index:
                closing[neighbours[slot]] = slot + 1
                stack[firsts] = slot
                firsts += 1
        level[root] = 1
        path[0], ways[0], walked[0], ends[0], cursor[0] = root, BOTH, 0.0, firsts, 0
        replay = len(resume) - 1 if index == first_root else -1
        bottom = floor if index == first_root else 0
        until = limit if index == first_root else UNREACHABLE
        if replay >= 0:
            cursor[0] = resume[0] - (replay > 0)
            for place in range(cursor[0]):
                level[neighbours[stack[place]]] = 1
        depth, stale = 0, True
        patience = PATIENCE
        due = steps + patience
        paused = False
        while depth >= bottom or depth < replay:
            place = cursor[depth]
            if depth >= replay:
                if replay >= 0:  # Or a path longer than the budget would never get further.
                    budget += steps
                replay = -1
                if steps >= budget or stop[0] or used + max_size >= len(rings) > 0:
                    paused = True
                    break
            steps += 1
            if place >= ends[depth] - (depth == 0) or (place >= until and depth == bottom):
                if depth:
                    for place in range(ends[depth - 1], ends[depth]):
                        level[neighbours[stack[place]]] = 0
                depth -= 1
                continue
            if steps > due and depth > 1 and replay < 0:
                # Bisect for the longest start of the path that can close.
                alive, dead, work = max(bottom - 1, 1), depth + 1, 0
                while dead - alive > 1:
                    trial = depth if work == 0 else (alive + dead) // 2
                    reached, further = _spread(
                        pointer, neighbours, passage, lengths, rank, level, queue, queued,
                        stack[cursor[0] : firsts], test_hops, test_metres, test_seen, index,
                        wide(trial), wide(ways[trial]), max_size - trial - 1,
                        max_perimeter - walked[trial], len(rank), wide(path[trial]),
                    )  # fmt: skip
                    if test_hops[path[trial]]:
                        alive = trial
                    else:
                        dead = trial
                        cut |= further < UNREACHABLE
                    for other in range(reached):
                        test_hops[test_seen[other]] = 0
                    work += reached + 1
                for place in range(ends[dead - 1], ends[depth]):
                    level[neighbours[stack[place]]] = 0
                depth = dead - 1
                steps += work
                patience = max(PATIENCE, 2 * work)
                due = steps + patience
                if 4 * work > budget:  # A pause forgets this long test, so first make use of it.
                    budget = max(budget, due)
                continue
            cursor[depth] = place + 1
            slot = stack[place]
            node = neighbours[slot]
            open_ways = ways[depth] & passage[slot]
            length = walked[depth] + lengths[slot] if measured else 0.0
            if depth == 0:
                level[node] = 1
                targets[0] = firsts - place - 1
            elif closing[node]:
                back = closing[node] - 1
                open_ways &= (passage[back] & 1) << 1 | passage[back] >> 1
                if measured:
                    length += lengths[back]
                size = depth + 2
                if open_ways and 4 <= size <= max_size and length <= max_perimeter:
                    due = steps + patience
                    counts[size] += 1
                    if len(rings) and size >= min_size:
                        rings[used] = size
                        for step in range(depth + 1):
                            rings[used + 1 + step] = path[step]
                        rings[used + size] = node
                        used += size + 1
                continue
            if replay < 0:
                if not open_ways or not targets[depth] or length > max_perimeter:
                    continue
                if depth:
                    away = 1
                    if depth > 1:
                        away = hops[node] - 1 if hops[node] else beyond
                        if measured and hops[node] and length + metres[node] > max_perimeter:
                            continue
                    if depth + 2 + away > max_size:
                        cut |= away < UNREACHABLE
                        continue
            top, left = ends[depth], targets[depth]
            depth += 1
            cursor[depth] = top
            for slot in range(pointer[node], pointer[node + 1]):
                other = neighbours[slot]
                if level[other] == 0 and rank[other] > index:
                    level[other] = depth + 1
                    stack[top] = slot
                    top += 1
                    left -= closing[other] > 0
            path[depth], ways[depth], walked[depth] = node, open_ways, length
            ends[depth], targets[depth] = top, left
            if depth <= replay:
                cursor[depth] = resume[depth] - (depth < replay)
            if depth == 1 and left and stale:
                # A hub's distances serve all its paths, so they may not assume this first step.
                stale = firsts <= HUB
                for other in range(ball):
                    hops[seen[other]] = 0
                ball, beyond = _spread(
                    pointer, neighbours, passage, lengths, rank, level, queue, queued,
                    stack[cursor[0] : firsts], hops, metres, seen, index,
                    wide(1 + stale), wide(open_ways if stale else BOTH), radius,
                    max_perimeter - (length if stale else 0.0),
                    wide(len(rank) if measured else MAX_BALL), wide(-1),
                )  # fmt: skip
                steps += ball
                due += ball
        for place in range(ends[max(depth, 0)]):
            level[neighbours[stack[place]]] = closing[neighbours[stack[place]]] = 0
        level[root] = 0
        for other in range(ball):
            hops[seen[other]] = 0
        ball = 0
        if paused:
            return index, depth, steps, used, cut
    return end_root, -1, steps, used, cut


@kernel
def _spread(
    pointer: Array,
    neighbours: Array,
    passage: Array,
    lengths: Array,
    rank: Array,
    level: Array,
    queue: Array,
    queued: Array,
    target_slots: Array,
    hops: Array,
    metres: Array,
    seen: Array,
    index: int,
    depth: int,
    ways: int,
    radius: int,
    max_metres: float,
    max_nodes: int,
    goal: int,
) -> tuple[int, int]:
    """Lower bounds on the way back to the root, past no node with a ``level`` up to ``depth``.

    Rounds of Bellman and Ford from the targets, which without lengths is a breadth-first search.
    ``hops`` gets 1 + the edges to a target. Ends early on reaching ``goal``. Returns the number
    of nodes ``seen``, and the fewest edges from any other node.
    """
    back = (ways & 1) << 1 | ways >> 1
    measured = len(lengths) > 0
    count = 0
    for slot in target_slots:
        node = neighbours[slot]
        if passage[slot] & back and not 0 < level[node] <= depth:
            hops[node] = queued[node] = 1
            metres[node] = lengths[slot] if measured else 0.0
            seen[count] = queue[count] = node
            count += 1
    head, tail, rounds = 0, count, 0
    while (
        head != tail and rounds < radius and count <= max_nodes and not (goal >= 0 and hops[goal])
    ):
        rounds += 1
        last = tail
        while head != last:
            node = queue[head]
            head = head + 1 if head + 1 < len(queue) else 0
            queued[node] = 0
            for slot in range(pointer[node], pointer[node + 1]):
                other = neighbours[slot]
                if rank[other] <= index or not passage[slot] & back:
                    continue
                if 0 < level[other] <= depth and other != goal:
                    continue
                if measured:
                    length = metres[node] + lengths[slot]
                    if length > max_metres or (hops[other] and length >= metres[other]):
                        continue
                    metres[other] = length
                elif hops[other]:
                    continue
                if not hops[other]:
                    hops[other] = rounds + 1
                    seen[count] = other
                    count += 1
                if not queued[other]:
                    queued[other] = 1
                    queue[tail] = other
                    tail = tail + 1 if tail + 1 < len(queue) else 0
    beyond = UNREACHABLE if head == tail else rounds + 1
    while head != tail:
        queued[queue[head]] = 0
        head = head + 1 if head + 1 < len(queue) else 0
    return count, beyond
